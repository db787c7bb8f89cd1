//! The syntax tree of a piece of C.

use pq_source::Span;
use pq_vm::q::c::Scalar;
use pq_vm::q::{BinaryOp, Number, UnaryOp};

use super::types::Type;

#[derive(Clone)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

/// A helper function.
pub(super) struct Function {
    pub(super) name: Name,
    pub(super) result: Type,
    pub(super) parameters: Vec<(Option<Name>, Type)>,
    pub(super) body: Statement,
}

/// One of the names that a declaration declares.
pub(super) struct Variable {
    pub(super) name: Name,
    pub(super) is_static: bool,
    /// Its type, or for an array that of the innermost elements.
    pub(super) element: Type,
    /// The lengths of an array, outermost first. The first may be left to the initialiser.
    pub(super) dimensions: Vec<Option<Expr>>,
    pub(super) initialiser: Option<Initialiser>,
}

pub(super) enum Initialiser {
    Value(Expr),
    List(Vec<Initialiser>),
}

pub(super) enum Statement {
    Block(Vec<Statement>),
    Declare(Vec<Variable>),
    Evaluate(Expr),
    /// `L label:`
    Entry(Expr),
    /// `GT(label);`
    Leave(Expr),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(Expr, Box<Statement>),
    /// `case value:`, or without a value `default:`
    Case(Option<Expr>, Span),
    Break(Span),
    Continue(Span),
    Return(Option<Expr>, Span),
    Goto(Name),
    Label(Name),
}

/// A `while`, a `do`, or a `for` without its first clause.
pub(super) struct Loop {
    pub(super) condition: Option<Expr>,
    /// Whether it is a `do`, whose body runs before the first test.
    pub(super) tests_last: bool,
    pub(super) step: Option<Expr>,
    pub(super) body: Statement,
}

pub(super) struct Expr {
    pub(super) kind: Box<Kind>,
    pub(super) span: Span,
}

pub(super) enum Kind {
    Number(Number, Scalar),
    Text(Vec<u8>),
    Name(String),
    /// A call, or a memory operand such as `I(R7)`.
    Call(Name, Vec<Expr>),
    Unary(UnaryOp, Expr),
    /// `*pointer`. `a[i]` is read as `*(a+i)`.
    Dereference(Expr),
    AddressOf(Expr),
    Cast(Type, Expr),
    SizeOf(Expr),
    SizeOfType(Type),
    Binary(Expr, BinaryOp, Expr),
    /// `a = b`, or with an operator `a += b`. `++a` is read as `a += 1`.
    Assign(Expr, Option<BinaryOp>, Expr),
    /// `a++` or `a--`
    Postfix(Expr, BinaryOp),
    /// `a ? b : c`
    Choice(Expr, Expr, Expr),
    Comma(Expr, Expr),
}

impl Expr {
    pub(super) fn new(kind: Kind, span: Span) -> Expr {
        Expr { kind: Box::new(kind), span }
    }

    pub(super) fn int(value: i32, span: Span) -> Expr {
        Expr::new(Kind::Number(value.into(), Scalar::Int), span)
    }
}
