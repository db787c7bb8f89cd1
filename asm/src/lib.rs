//! Reads, prints and loads P-code and Q code.

pub mod debug;
mod header;
mod listing;
pub mod p;
pub mod q;
mod text;

pub use header::Header;
pub use pq_vm::{Failure, Service, Word};
