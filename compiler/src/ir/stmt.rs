//! Statements. Control flow is structured: the only jump leaves a block from inside it.

use super::{Expr, Failure, FunctionId, Origin, Place, SystemCall};

/// Names a block within its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelId(pub u32);

pub type Body = Vec<Stmt>;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The source statement that this is part of. Consecutive statements with one origin are one
    /// step in the debugger. For `If`, `While` and `Switch` it covers the heading alone.
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Finds the place, evaluates the value, and stores it.
    Assign(Place, Expr),
    /// Copies `count` consecutive values of the places' type. The two runs are the same or apart.
    Copy {
        to: Place,
        from: Place,
        count: Expr,
    },
    /// Sets `count` consecutive values of the place's type to zero.
    Clear {
        place: Place,
        count: Expr,
    },
    /// Evaluates an expression for its effects.
    Discard(Expr),
    /// Calls a function and drops its result, if it has one.
    Call(FunctionId, Vec<Expr>, Origin),
    /// Calls a service that has no result.
    SystemCall(SystemCall, Vec<Expr>, Origin),
    /// Evaluates all the pieces, and then writes them.
    Print(Vec<Piece>),
    If(Expr, Body, Body),
    While(Expr, Body),
    /// Runs the one case whose number is the selector, an `Int` or a `Long`, or else the default.
    /// The numbers ascend.
    Switch {
        selector: Expr,
        cases: Vec<(i64, Body)>,
        default: Body,
    },
    Block(LabelId, Body),
    /// Goes on after the enclosing block with this label.
    Leave(LabelId),
    Return(Option<Expr>),
    /// Stops with a run-time error about up to two `Int`s.
    Fail(Failure, Vec<Expr>),
    /// Ends the program normally.
    Exit,
}

/// A part of what a `Print` writes.
#[derive(Clone, Debug)]
pub enum Piece {
    Text(Vec<u8>),
    Value(Format, Expr),
    /// The bytes at a pointer, and how many.
    Bytes(Expr, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// An `Int` or a `Long`, in decimal.
    Decimal,
    /// A `Byte`, as it is.
    Byte,
    /// An `Int` that is a Unicode scalar value, in UTF-8.
    Character,
    /// A real with six decimals.
    Fixed,
    /// A `Float` with the fewest digits that identify it.
    Shortest,
}
