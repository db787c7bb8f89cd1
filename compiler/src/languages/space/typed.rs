//! Space's typed tree: a checked program, with names resolved and a type on every expression.

use std::fmt;
use std::rc::Rc;

use pq_source::Span;

pub use super::ast::{Basic, Prefix};
use crate::front::{Name, Operator};

pub struct Program {
    /// In the order of their definitions.
    pub routines: Vec<Routine>,
    pub main: Routine,
    /// The word `END`.
    pub end: Span,
}

pub struct Routine {
    pub name: Name,
    /// How many of the first variables are parameters.
    pub parameters: usize,
    pub variables: Vec<Variable>,
    pub result: Option<Basic>,
    pub body: Vec<Stmt>,
}

pub struct Variable {
    pub name: Name,
    pub ty: Type,
    pub scope: Span,
    /// Whether any statement assigns it, or a part of it.
    pub assigned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Basic(Basic),
    Array(Rc<Type>, u32),
}

pub type Stmt = crate::front::ast::Stmt<StmtKind>;

pub enum StmtKind {
    /// Sets the variable at this position to zero.
    Declare(usize),
    Assign(Place, Expr),
    Call(Call),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
    /// The selector, the cases from 1 up, and the default.
    Switch(Expr, Vec<Vec<Stmt>>, Vec<Stmt>),
    Return(Expr),
}

pub struct Place {
    pub variable: usize,
    pub indexes: Vec<(Expr, Span)>,
}

pub struct Call {
    pub routine: usize,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
}

pub enum ExprKind {
    Literal(i64),
    /// The only expression that can be an array.
    Place(Place),
    Call(Call),
    Prefix(Prefix, Box<Expr>),
    Infix(Operator, Span, Box<Expr>, Box<Expr>),
}

impl Type {
    pub const INT: Type = Type::Basic(Basic::Int);
    pub const FLOAT: Type = Type::Basic(Basic::Float);
    pub const BOOL: Type = Type::Basic(Basic::Bool);
    pub const CHAR: Type = Type::Basic(Basic::Char);

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Basic(Basic::Int | Basic::Float))
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Type::Array(..))
    }

    /// Whether a value of this type may stand where `wanted` is needed.
    pub fn fits(&self, wanted: &Type) -> bool {
        self == wanted || (*self == Type::INT && *wanted == Type::FLOAT)
    }

    /// The type of the innermost elements, and the sizes from the outside in.
    pub fn flatten(&self) -> (Basic, Vec<u32>) {
        let (mut ty, mut sizes) = (self, Vec::new());
        loop {
            match ty {
                Type::Basic(basic) => return (*basic, sizes),
                Type::Array(element, size) => {
                    sizes.push(*size);
                    ty = element;
                }
            }
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (basic, sizes) = self.flatten();
        formatter.write_str(basic.spelling())?;
        sizes.iter().try_for_each(|size| write!(formatter, "[{size}]"))
    }
}
