//! Space's abstract syntax tree.

use pq_source::Span;

use crate::front::{Name, Operator};
use crate::ir::BinaryOp;

pub struct Program {
    pub headers: Vec<Header>,
    pub routines: Vec<Routine>,
    /// The word `START`.
    pub start: Span,
    pub main: Block,
    /// The word `END`.
    pub end: Span,
}

pub struct Header {
    /// A `proc` has none.
    pub result: Option<Basic>,
    pub name: Name,
    pub parameters: Vec<Type>,
}

pub struct Routine {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Block,
    /// The final `return` statement, and its value.
    pub result: Option<(Span, Expr)>,
}

crate::front::spellings! {
    pub enum Basic { Int = "int", Float = "float", Bool = "bool", Char = "char" }
}

pub struct Type {
    pub basic: Basic,
    pub sizes: Vec<Expr>,
}

pub type Block = crate::front::ast::Block<StmtKind>;
pub type Stmt = crate::front::ast::Stmt<StmtKind>;

pub enum StmtKind {
    Declare(Type, Name),
    Assign { target: Place, equals: Span, value: Expr },
    Call(Call),
    If(Expr, Block, Option<Block>),
    While(Expr, Block),
    Switch { selector: Expr, cases: Vec<Case>, default: Block },
}

pub struct Case {
    /// The word `case` and the number.
    pub span: Span,
    pub number: Expr,
    pub body: Block,
}

pub struct Place {
    pub name: Name,
    pub indexes: Vec<Expr>,
    pub span: Span,
}

pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expr>,
}

pub struct Expr {
    pub kind: ExprKind,
    /// With its parentheses, if it has any.
    pub span: Span,
}

pub enum ExprKind {
    /// Every value is an integer: a `float` has lost its fraction, and a `char` is its code.
    Literal(Basic, i64),
    Place(Place),
    Call(Call),
    Prefix(Prefix, Span, Box<Expr>),
    Infix(Operator, Span, Box<Expr>, Box<Expr>),
}

crate::front::spellings! {
    pub enum Prefix { Minus = "-", Not = "~" }
}

/// The operators that are not the usual ones.
pub const OPERATORS: &[(&str, Operator)] = &[
    ("/", Operator::Arithmetic(BinaryOp::FloorDivide)),
    ("%", Operator::Arithmetic(BinaryOp::Modulo)),
];
