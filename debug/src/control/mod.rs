//! Execution control: where a run should stop, and taking it there in either direction.

mod breakpoints;
mod goal;
mod runner;

pub use breakpoints::{Breakpoint, Hit};
pub(crate) use breakpoints::{Breakpoints, Trigger, Watch};
pub(crate) use goal::Goal;
pub use goal::{Direction, Motion};
pub(crate) use runner::Runner;
pub use runner::Stop;
