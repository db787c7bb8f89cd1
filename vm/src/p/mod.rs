//! The P-machine: the stack machine of Wilhelm and Maurer's *Compiler Design*.

mod fault;
mod instruction;
mod program;
mod store;

pub use fault::Fault;
pub use instruction::{Description, Instruction, Op, Operand, OperandKind, Suffix, SuffixRule};
pub use program::{Layout, Program};
pub use store::{Cell, Kind, Registers};
