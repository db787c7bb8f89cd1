//! Reads commands of the debugger, and carries them out.

#![no_main]

pq_fuzz::target!(pq_fuzz::debug);
