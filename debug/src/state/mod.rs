//! Reading a stopped machine: its registers, memory, frames and variables.

mod frames;
mod reads;
mod scope;
mod site;
mod snapshot;

pub use frames::Frame;
pub(crate) use frames::{Arrival, CallDepth, has_arrived};
pub(crate) use reads::{library_call, next_reads};
pub(crate) use scope::{Owner, Place, Scope, Value, scalar_of};
pub use site::{Register, Site};
pub(crate) use site::{integer, show_address, word_at};
pub use snapshot::{Change, Radix};
pub(crate) use snapshot::{LONGEST_UNFOLDED, Reader, Snapshot, quote, repeats, shorten};
