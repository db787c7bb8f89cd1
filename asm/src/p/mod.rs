//! P-code as text.

mod print;
mod syntax;

pub use pq_vm::p::{Cell, Instruction, Op, Suffix};
pub use print::{print, print_classic, show, show_cell};
pub use syntax::Item;
pub(crate) use syntax::{COMMENT, retarget, suffix_name};
