//! Q code as text.
//!
//! Tokens flow one at a time from `lex` through `preprocess` to the parser in `parse`. `load` makes
//! a program of what that reads, and `print` goes back to text. `c` reads a project's `Qlib.c`.

mod c;
mod errors;
mod lex;
mod literal;
mod load;
mod parse;
mod preprocess;
mod print;
mod shunting_yard;
mod split;
mod syntax;

pub(crate) use load::{load, read_instruction};
pub use pq_vm::q::{
    BinaryOp, COMPILED_Z, Declaration, Expr, Instruction, IntRegister, RealRegister, Register,
    Type, UnaryOp, Value,
};
pub use print::{print, show};
pub use syntax::{Item, register_name, register_named};
