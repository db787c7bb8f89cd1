//! Record and replay: reaching any step of a run again, without repeating its input and output.

mod io_log;
mod scout;
mod shadow_stack;
mod timeline;

pub use io_log::Client;
pub(crate) use scout::Scout;
pub(crate) use shadow_stack::ShadowStack;
pub(crate) use timeline::{Edit, Timeline};
