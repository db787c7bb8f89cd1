//! The Q-machine: eight integer registers, four real ones, and big-endian memory.

mod binding;
mod bound;
pub mod c;
mod fast;
mod fault;
mod instruction;
pub(crate) mod label;
mod library;
mod machine;
mod memory;
mod number;
mod observe;
mod program;
mod segments;
mod statics;
mod step;
pub mod trace;

pub use binding::{Action, Binding, Format, Operand, Source};
pub use fault::Fault;
pub use instruction::{
    BinaryOp, Declaration, Expr, Instruction, IntRegister, RealRegister, Register, Type, UnaryOp,
    Value,
};
pub use machine::Machine;
pub use memory::Registers;
pub use number::Number;
pub use program::{LoadError, Parts, Program};
pub use segments::{COMPILED_Z, Layout, Segments};
pub use statics::Misplaced;
