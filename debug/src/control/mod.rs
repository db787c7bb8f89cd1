//! Execution control: where a run should stop, and taking it there in either direction.

mod breakpoints;
mod goal;
mod runner;
mod watch;

pub use breakpoints::{Breakpoint, Hit};
pub(crate) use breakpoints::{Breakpoints, Trigger};
pub(crate) use goal::Goal;
pub use goal::{Direction, Motion};
pub(crate) use runner::Runner;
pub use runner::Stop;
pub use watch::Access;
pub(crate) use watch::Watch;
