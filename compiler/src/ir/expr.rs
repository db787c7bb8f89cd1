//! Expressions, which compute a scalar, and places, which name storage.

use super::{Body, FunctionId, GlobalId, LocalId, Origin, Scalar, SystemCall, Type};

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
    /// The index, once it is known to be from 0 to below the length, which is never negative.
    InBounds {
        index: Box<Expr>,
        length: Box<Expr>,
        /// False once the optimiser has shown that only the upper test is needed.
        may_be_negative: bool,
        origin: Origin,
    },
    /// The pointer, once it is known not to be null.
    NonNull(Box<Expr>, Origin),
    Call(FunctionId, Vec<Expr>, Origin),
    /// A service that has a result. Its reals are `Double`s.
    SystemCall(SystemCall, Vec<Expr>, Origin),
    /// The address of so many new units of heap, just below the last ones, or a failure if there
    /// is no room. They hold nothing yet.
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

/// Naming a place checks nothing: front ends use `InBounds` and `NonNull` for that. A scalar is read
/// as the type that it was stored as, and is reached as a field or as an element, never both.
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
