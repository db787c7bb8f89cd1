//! The expressions of `print`, `set`, `watch` and conditions.
//!
//! They are written as in C whatever the program's language. `lex` and `parse` make an [`Expr`]
//! without looking at the program, and `evaluate` and `operate` give its value in a frame.

mod evaluate;
mod lex;
mod operate;
mod parse;

pub(crate) use evaluate::Value;
pub(crate) use parse::{parse, parse_assignment, parse_with_count};
use pq_vm::q::{BinaryOp, Type, UnaryOp};

/// An expression with the text that it was read from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    pub text: String,
    pub tree: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Integer(i64),
    Real(f64),
    Character(char),
    Text(String),
    Name(String),
    /// `I(address)`
    Memory(Type, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, String),
    /// `*pointer`
    Follow(Box<Expr>),
    /// `@pointer`
    At(Box<Expr>),
    /// `&place`
    Address(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(Box<Expr>, BinaryOp, Box<Expr>),
}

impl Expr {
    /// The names in it, but for those of fields.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Expr::Name(name) => vec![name],
            // This may be the store of the P-machine, which has no name of its own.
            Expr::Index(array, index) if **array == Expr::Name("S".into()) => index.names(),
            Expr::Index(left, right) | Expr::Binary(left, _, right) => {
                [left.names(), right.names()].concat()
            }
            Expr::Memory(_, inner)
            | Expr::Field(inner, _)
            | Expr::Follow(inner)
            | Expr::At(inner)
            | Expr::Address(inner)
            | Expr::Unary(_, inner) => inner.names(),
            Expr::Integer(_) | Expr::Real(_) | Expr::Character(_) | Expr::Text(_) => Vec::new(),
        }
    }
}
