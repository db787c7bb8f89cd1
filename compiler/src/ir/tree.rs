//! The IR's trees: expressions compute a scalar, places name storage, and statements act.
//!
//! Control flow is structured: the only jump leaves a block from inside it.

use std::rc::Rc;

use super::{Failure, Origin, Scalar, SystemCall};

/// Indexes [`Module::records`](super::Module::records).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordId(pub u32);

/// Indexes [`Module::globals`](super::Module::globals).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(pub u32);

/// Indexes [`Module::functions`](super::Module::functions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// Indexes [`Function::locals`](super::Function::locals).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub u32);

/// The type of a place. Pointers do not say what they point to, so no type is recursive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Scalar(Scalar),
    /// An element type and a length. A length of 0 stands for however many follow in a heap block.
    Array(Rc<Type>, u32),
    Record(RecordId),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Scalar,
}

/// A constant of the type that its context gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constant {
    /// An integer, a truth value as 0 or 1, or the null pointer as 0.
    Integer(i64),
    Real(f64),
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    Load(Box<Place>),
    Address(Box<Place>),
    /// The size of a type in the target's units, as an `Int`, or the largest `Int` if it is more.
    SizeOf(Type),
    /// The opposite of a `Bool`.
    Not(Box<Expr>),
    /// A number with the other sign. For a real that includes zero.
    Negate(Box<Expr>),
    /// Both operands have the expression's type. The origin is where a failure is reported.
    Binary(BinaryOp, Box<Expr>, Box<Expr>, Origin),
    /// Both operands have one type. Of `Bool`s only equality is asked.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// The operand as the expression's type. Integers, which here include `Bool` and `Pointer`,
    /// widen or wrap; an `Int` or a real becomes the nearest real. Nothing converts to `Bool`, and
    /// no real to an integer.
    Convert(Box<Expr>),
    /// A condition, and two values of which only the chosen one is evaluated. Short-circuit "and"
    /// and "or" are this with a constant for one of the two.
    Choose(Box<Expr>, Box<Expr>, Box<Expr>),
    /// A bounds check: gives the index, and fails unless `0 <= index < length`. The length is never
    /// negative.
    InBounds {
        index: Box<Expr>,
        length: Box<Expr>,
        /// False once the optimiser has shown that only the upper test is needed.
        may_be_negative: bool,
        origin: Origin,
    },
    /// A null check: gives the pointer, and fails if it is null.
    NonNull(Box<Expr>, Origin),
    Call(FunctionId, Vec<Expr>, Origin),
    /// A system call that has a result. Its reals are `Double`s.
    SystemCall(SystemCall, Vec<Expr>, Origin),
    /// Extends the heap downward by this many units and gives their address, or fails if there is
    /// no room. They are uninitialised.
    Grow(Box<Expr>, Origin),
    /// Statements, then a value. The statements do not return, nor leave a block outside them.
    Sequence(Body, Box<Expr>),
}

/// Arithmetic wraps on `Byte`, `Int` and `Long`, and is rounded to the type on reals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Toward zero on `Byte` and `Int`. Fails for a zero divisor, on reals too.
    Divide,
    /// With the sign of the dividend, on `Int`. Fails for a zero divisor.
    Remainder,
    /// Rounded down, on `Long`. Fails for a zero divisor.
    FloorDivide,
    /// With the sign of the divisor, on `Long`. Fails for a zero divisor.
    Modulo,
    /// On `Int` and `Long`. Fails for a negative exponent.
    Power,
    /// On `Bool`, with both operands evaluated.
    And,
    /// On `Bool`, with both operands evaluated.
    Or,
}

/// On reals, all but `NotEqual` are false if an operand is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub kind: PlaceKind,
    pub ty: Type,
}

/// Naming a place checks nothing: front ends use `InBounds` and `NonNull` for that. A scalar is
/// read as the type that it was stored as, and is reached as a field or as an element, never both.
#[derive(Clone, Debug)]
pub enum PlaceKind {
    Local(LocalId),
    Global(GlobalId),
    /// What a pointer points to, taken as the place's type.
    Target(Box<Expr>),
    /// A record's field, by position.
    Field(Box<Place>, u32),
    /// An array's element. The index is an `Int` or a `Long`.
    Element(Box<Place>, Box<Expr>),
}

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
    /// Calls a system call that has no result.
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
    /// Stops with a run-time error, whose message shows up to two `Int`s.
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
