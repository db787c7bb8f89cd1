//! Q code as text.

mod syntax;

pub use pq_vm::q::{
    BinaryOp, COMPILED_Z, Declaration, Expr, Instruction, IntRegister, RealRegister, Register,
    Type, UnaryOp, Value,
};
pub use syntax::Item;
