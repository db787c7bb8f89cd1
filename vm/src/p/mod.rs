//! The P-machine: the stack machine of Wilhelm and Maurer's *Compiler Design*.

mod instruction;
mod store;

pub use instruction::{Description, Instruction, Op, Operand, OperandKind, Suffix, SuffixRule};
pub use store::{Cell, Kind, Registers};
