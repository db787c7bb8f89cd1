//! A project's own library routines: the entries of `Qlib.bind`, and those made of `Qlib.c`.

use super::{Expr, Register, Type, Value};

/// One routine: `L label RET(operand): actions`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// The label that calls it, -10 or below.
    pub label: i32,
    /// The label to return to, which is read on entry.
    pub returns_to: Operand,
    /// What it does, in order. Each action may have a condition.
    pub actions: Vec<(Option<Expr<Operand>>, Action)>,
}

/// A value, or the content of memory.
#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    /// `R1`, `7`
    Value(Value),
    /// `I(R7+4)`
    Memory(Type, Box<Expr<Operand>>),
}

/// One statement of a routine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// `PRINT(format)` or `PRINT(format,operand)`
    Print(Format, Option<Operand>),
    /// `SCAN(format)`, with the result dropped.
    Scan(Format),
    /// `GT(operand)`
    Jump(Operand),
    /// `R1=source`
    Assign(Register, Source),
    /// `I(address)=source`
    Store(Type, Expr<Operand>, Source),
    /// Runs the program's [compiled C](super::c::Code) from this index on, until it leaves.
    RunC(usize),
}

/// The right side of an assignment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// An expression.
    Expr(Expr<Operand>),
    /// `SCAN(format)`
    Scan(Format),
    /// `HEAP(size)`
    Heap(Operand),
    /// `POW(base,exponent)`
    Power(Operand, Operand),
}

/// The format of a `PRINT` or a `SCAN`.
#[derive(Clone, Debug, PartialEq)]
pub enum Format {
    /// A string, without the final zero.
    Literal(Vec<u8>),
    /// The address of a Q string.
    At(Operand),
}
