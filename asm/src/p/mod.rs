//! P-code as text.
//!
//! Reading goes from `lex` through `parse` to `load`, which backpatches the labels. Before that,
//! `detect` tells which course's [`Dialect`] a file is in. `print` goes back to text.

mod detect;
mod errors;
mod lex;
mod load;
mod parse;
mod print;
mod syntax;
mod tail;
mod verify;

pub(crate) use errors::undefined_label;
pub(crate) use load::{load, read_instruction};
pub use pq_vm::p::{Cell, Dialect, Instruction, Op, Suffix};
pub(crate) use print::show_as_written;
pub use print::{print, print_classic, show, show_cell, word_cell};
pub use syntax::Item;
pub use verify::Verification;
