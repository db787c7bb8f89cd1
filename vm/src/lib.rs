//! The P-machine and the Q-machine.

mod host;
pub mod p;
pub mod q;
mod service;

pub use host::{Halt, Host, InputWarning};
pub use service::{Failure, Service, Word};
