//! Debug info: what compiled code says, in its comments, about the source that it came from.
//!
//! A compiler leaves its entries, the [`Note`]s, among the instructions. Read back, they make a
//! [`DebugInfo`]. They are only comments, so a damaged one is skipped and none can change what
//! runs.

mod call_sites;
pub(crate) mod epilogues;
mod gather;
mod info;
mod note;
mod read;
mod unwind;
mod write;

pub use call_sites::{CallSite, CallSites, Callee};
pub use info::{DebugInfo, Routine};
pub use note::{Form, Home, Import, InlinedCall, Note, Position, Scalar, Shape, ShapeId, Variable};
pub(crate) use read::notes;
pub use unwind::Frame;
