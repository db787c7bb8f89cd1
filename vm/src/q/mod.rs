//! The Q-machine: eight integer registers, four real ones, and big-endian memory.

mod binding;
mod fault;
mod instruction;
mod memory;
mod program;
mod segments;

pub use binding::{Action, Binding, Format, Operand, Source};
pub use fault::Fault;
pub use instruction::{
    BinaryOp, Declaration, Expr, Instruction, IntRegister, RealRegister, Register, Type, UnaryOp,
    Value,
};
pub use memory::{COMPILED_Z, Registers};
pub use program::{LoadError, Misplaced, Parts, Program};
pub use segments::{Layout, Segments};
