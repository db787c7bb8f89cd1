//! Reads, prints and loads P-code and Q code.

pub mod debug;
mod header;
pub mod p;
pub mod q;

pub use header::Header;
pub use pq_vm::{Failure, Service, Word};
