//! Takes directives, macros and included files through the preprocessor of Q code.

#![no_main]

pq_fuzz::target!(pq_fuzz::preprocess);
