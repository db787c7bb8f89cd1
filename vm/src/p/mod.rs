//! The P-machine: the stack machine of Wilhelm and Maurer's *Compiler Design*.

mod access;
mod aggregate;
mod coercion;
mod dialect;
mod fast;
mod fault;
pub mod frame;
mod instruction;
mod io;
mod machine;
mod operator;
mod program;
mod step;
mod store;

pub use dialect::Dialect;
pub(crate) use dialect::Rules;
pub use fault::Fault;
pub use instruction::{
    Description, Instruction, Op, Operand, OperandKind, StackEffect, Suffix, SuffixRule,
};
pub use machine::Machine;
pub use program::{Layout, Program};
pub use store::{Cell, Kind, Registers};
