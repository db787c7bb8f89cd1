//! The shadow state that all the rules share. It records, and judges nothing.

mod call_stack;
mod marks;
mod memory;
mod register_index;
mod registers;
mod statics;
mod tag;

pub use call_stack::{Activation, Call, CallStack, PerActivation};
pub use marks::{Cause, MarkId, Marks};
pub use memory::{Byte, Class, Memory, WIDEST};
pub use register_index::{R0, R1, R2, R3, R6, R7, RR0, Reg};
pub use registers::{ShadowRegisters, Source, Usage};
pub use statics::Statics;
pub use tag::{Base, Tag};
