//! Q code as text.

mod print;
mod syntax;

pub use pq_vm::q::{
    BinaryOp, COMPILED_Z, Declaration, Expr, Instruction, IntRegister, RealRegister, Register,
    Type, UnaryOp, Value,
};
pub use print::{print, show};
pub(crate) use syntax::{COMMENT, LIBRARY_NAMES};
pub use syntax::{Item, register_name, register_named};
