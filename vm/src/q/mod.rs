//! The Q-machine: eight integer registers, four real ones, and big-endian memory.

mod instruction;
mod memory;

pub use instruction::{
    BinaryOp, Declaration, Expr, Instruction, IntRegister, RealRegister, Register, Type, UnaryOp,
    Value,
};
pub use memory::{COMPILED_Z, Registers};
