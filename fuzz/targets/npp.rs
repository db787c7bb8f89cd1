//! Compiles Ñ++ for every target, and runs what comes out.

#![no_main]

pq_fuzz::target!(|bytes| pq_fuzz::compile(pq_compiler::Language::Npp, bytes));
