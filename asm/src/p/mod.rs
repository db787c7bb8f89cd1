//! P-code as text.

mod syntax;

pub use pq_vm::p::{Cell, Instruction, Op, Suffix};
pub use syntax::Item;
