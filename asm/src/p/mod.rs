//! P-code as text.
//!
//! Reading goes from `lex` through `parse` to `load`, which resolves the labels. `print` goes back.

mod errors;
mod lex;
mod load;
mod parse;
mod print;
mod syntax;

pub(crate) use load::{load, read_instruction};
pub use pq_vm::p::{Cell, Instruction, Op, Suffix};
pub use print::{print, print_classic, show, show_cell};
pub use syntax::Item;
