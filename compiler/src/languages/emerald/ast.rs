//! Emerald's abstract syntax tree. Name resolution fills in the parts marked "Resolved".

use std::ops::Range;

use pq_source::Span;

use crate::front::Name;
pub use crate::front::Operator;
use crate::front::variables::{Slot, Variables};

pub struct Program {
    pub main: Body,
    pub methods: Vec<Method>,
    pub classes: Vec<Class>,
    /// Resolved: the globals and the constants.
    pub globals: Variables,
}

pub struct Method {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Body,
}

pub struct Class {
    pub name: Name,
    /// Each name, without its `@`, and the literal that the field starts as.
    pub fields: Vec<(Name, Expr)>,
}

pub struct Body {
    pub statements: Vec<Stmt>,
    pub span: Span,
    /// Resolved.
    pub variables: Variables,
    /// Resolved: how many expressions it has.
    pub expressions: usize,
    /// Resolved: whether some path through it leaves no value.
    pub may_return_nil: bool,
    /// Resolved: whether a statement may follow the one that gives the result.
    pub goes_on_after_result: bool,
}

pub struct Stmt {
    pub kind: StmtKind,
    /// For a statement that has a body, the span of its heading only.
    pub span: Span,
    /// Resolved: whether its value may be the result of its method.
    pub is_result: bool,
}

pub enum StmtKind {
    Assign(Expr, Expr),
    Evaluate(Expr),
    Puts(Expr),
    Exit,
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
    Each(Expr, Box<Block>),
}

pub struct Block {
    pub parameter: Name,
    pub statements: Vec<Stmt>,
    pub span: Span,
    /// Resolved: its locals, of which the first is the parameter.
    pub locals: Range<usize>,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// Resolved: its number within its body.
    pub id: usize,
    /// Resolved: whether it calls a method or reads input.
    pub has_effects: bool,
}

pub enum ExprKind {
    Integer(i32),
    Float(f32),
    Char(u8),
    Boolean(bool),
    Nil,
    /// A run of plain text, which occurs only among the parts of a string.
    Text(String),
    String(Vec<Expr>),
    /// A name alone. Resolving makes it a variable or a call.
    Named(Name),
    Variable(Slot),
    Call(Name, Vec<Expr>),
    Read(Read),
    Array(Vec<Expr>),
    /// `Array.new`, with the length and the value.
    Filled(Box<Expr>, Box<Expr>),
    New(Name),
    Index(Box<Expr>, Box<Expr>),
    /// A field, or `length`.
    Field(Box<Expr>, Name),
    Sign {
        negative: bool,
        operand: Box<Expr>,
    },
    Not(Box<Expr>),
    /// The span is the operator's.
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug)]
pub enum Read {
    Integer,
    Float,
    Char,
    Line,
}

/// The operators that are not the usual ones.
pub const OPERATORS: &[(&str, Operator)] = &[("and", Operator::And), ("or", Operator::Or)];

/// Whether a name is written as those of constants and classes are.
pub fn is_capitalised(name: &Name) -> bool {
    name.text.starts_with(|first: char| first.is_ascii_uppercase())
}

impl Program {
    /// The body of a method, or of the main program.
    pub fn body(&self, method: Option<usize>) -> &Body {
        method.map_or(&self.main, |position| &self.methods[position].body)
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span, id: 0, has_effects: false }
    }
}

pub fn sign(negative: bool) -> &'static str {
    if negative { "-" } else { "+" }
}
