//! The P-machine: the stack machine of Wilhelm and Maurer's *Compiler Design*.

mod access;
mod fast;
mod fault;
mod instruction;
mod io;
mod machine;
mod operator;
mod program;
mod step;
mod store;

pub use fault::Fault;
pub use instruction::{Description, Instruction, Op, Operand, OperandKind, Suffix, SuffixRule};
pub use machine::Machine;
pub use program::{Layout, Program};
pub use store::{Cell, Kind, Registers};
