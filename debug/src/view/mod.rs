//! The commands that show something and change nothing, and what is shown at a stop.

mod changes;
mod frames;
mod listing;
mod memory;
mod stack;
mod stop;
mod values;

pub(crate) use changes::{differences, registers, written_sites};
pub(crate) use stop::Detail;
