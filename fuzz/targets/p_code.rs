//! Assembles P-code, and runs it.

#![no_main]

pq_fuzz::target!(|bytes| pq_fuzz::assemble(pq_driver::MachineKind::P, bytes));
