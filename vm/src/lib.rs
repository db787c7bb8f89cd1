//! The P-machine and the Q-machine.

mod host;
pub mod p;
mod program;
pub mod q;
mod service;
mod stop;

pub use host::{Halt, Host, InputWarning};
pub use program::Program;
pub use service::{Failure, Service, Word};
pub use stop::{Expected, Fault, OutOfMemory, Stop};
