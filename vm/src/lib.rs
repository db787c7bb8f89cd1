//! The P-machine and the Q-machine.

mod arithmetic;
mod block;
mod extras;
mod flow;
mod history;
mod host;
mod inspect;
mod interpreter;
mod journal;
mod machine;
#[cfg(feature = "jit")]
mod native;
pub mod p;
mod program;
pub mod q;
mod runner;
mod service;
mod stop;
mod text;

pub use history::Undo;
pub use host::{Halt, Host, InputWarning, MemoryHost};
pub use inspect::{Event, Probe, Profile};
pub use machine::Machine;
pub use program::Program;
pub use runner::{Engine, Runner, Statistics};
pub use service::{Failure, Service, Word};
pub use stop::{Expected, Fault, OutOfMemory, Stop};
