//! Luma's abstract syntax tree. Name resolution fills in the parts marked "Resolved".

use pq_source::Span;

use crate::front::Name;
pub use crate::front::Operator;
use crate::front::variables::{Slot, Variables};
use crate::ir::{BinaryOp, Comparison};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Integer,
    Real,
    Character,
    Boolean,
    Text,
    /// What `lee` gives: text that is parsed where a number is needed.
    Input,
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Type::Integer => "entero",
            Type::Real => "real",
            Type::Character => "caracter",
            Type::Boolean => "booleano",
            Type::Text => "cadena",
            Type::Input => "entrada",
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Type::Text | Type::Input)
    }
}

pub struct Program {
    /// The statements outside functions. Its variables are the globals.
    pub main: Body,
    pub functions: Vec<Function>,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Body,
}

pub struct Parameter {
    pub name: Name,
    pub declared: Option<Type>,
}

pub struct Body {
    pub statements: Vec<Stmt>,
    pub span: Span,
    /// Resolved.
    pub variables: Variables,
    /// Resolved: how many expressions it has.
    pub expressions: usize,
    /// Resolved: whether it has a `devuelve`.
    pub has_return: bool,
}

pub type Stmt = crate::front::ast::Stmt<StmtKind>;

pub enum StmtKind {
    Assign(Expr, Expr),
    /// A call or a `lee`.
    Evaluate(Expr),
    Write(Expr),
    Return(Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// Resolved: its number within its body.
    pub id: usize,
    /// Resolved: whether it calls a function.
    pub calls: bool,
}

pub enum ExprKind {
    Integer(i32),
    Real(f64),
    Character(char),
    Boolean(bool),
    Text(String),
    /// A name, with its arguments if it has parentheses. Resolving makes it one of the next two.
    Named(Name, Option<Vec<Expr>>),
    Variable(Slot),
    /// A function's position in the program, and the arguments.
    Call(usize, Vec<Expr>),
    /// `lee`, with the type that it gives.
    Read(Type),
    Unary(Prefix, Box<Expr>),
    /// The span is the operator's.
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
}

crate::front::spellings! {
    pub enum Prefix { Plus = "+", Minus = "-", Not = "no" }
}

/// The operators that are not the usual ones.
pub const OPERATORS: &[(&str, Operator)] = &[
    ("modulo", Operator::Arithmetic(BinaryOp::Remainder)),
    ("igual", Operator::Compare(Comparison::Equal)),
    ("distinto", Operator::Compare(Comparison::NotEqual)),
    ("menor", Operator::Compare(Comparison::Less)),
    ("menorigual", Operator::Compare(Comparison::LessOrEqual)),
    ("mayor", Operator::Compare(Comparison::Greater)),
    ("mayorigual", Operator::Compare(Comparison::GreaterOrEqual)),
    ("y", Operator::And),
    ("o", Operator::Or),
];

impl Program {
    /// The body of a function, or of the main program.
    pub fn body(&self, function: Option<usize>) -> &Body {
        function.map_or(&self.main, |position| &self.functions[position].body)
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span, id: 0, calls: false }
    }

    /// Whether a variable is named in it.
    pub fn mentions(&self, slot: Slot) -> bool {
        match &self.kind {
            ExprKind::Variable(named) => *named == slot,
            ExprKind::Call(_, arguments) => arguments.iter().any(|part| part.mentions(slot)),
            ExprKind::Unary(_, operand) => operand.mentions(slot),
            ExprKind::Binary(_, _, left, right) => left.mentions(slot) || right.mentions(slot),
            _ => false,
        }
    }
}
