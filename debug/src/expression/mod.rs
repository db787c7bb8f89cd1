//! The expressions of `print`, `set`, `watch` and conditions.
//!
//! They are written as in C whatever the program's language. `lex` and `parse` make an [`Expr`]
//! without looking at the program, and `evaluate` gives its value in a frame.

mod convert;
mod evaluate;
mod lex;
mod operators;
mod parse;

pub(crate) use convert::{dereference, to_integer, to_scalar, to_stored};
pub(crate) use evaluate::{check_names, container, evaluate, evaluate_integer, holds, place};
pub(crate) use parse::{parse, parse_assignment, parse_with_count};
use pq_vm::q::{BinaryOp, Type, UnaryOp};

use crate::state::Scope;

/// An expression as in C, such as `v[i].next == null` or `I(R7+4)`, made by `str::parse`.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub(crate) text: String,
    pub(crate) tree: Expr,
}

impl Expression {
    /// The text that it was read from.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same text, in brackets if an index or a field could not follow it.
    pub(crate) fn as_operand(text: &str) -> String {
        if text.starts_with('*') || text.contains('@') { format!("({text})") } else { text.into() }
    }
}

impl std::str::FromStr for Expression {
    type Err = crate::error::Error;

    fn from_str(text: &str) -> Result<Expression, Self::Err> {
        parse(text)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Integer(i64),
    Real(f64),
    Character(char),
    Text(String),
    Name(String),
    /// A name that [`Expr::bind_globals`] has tied to the global at this position.
    Global(usize),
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
    /// `place@count`
    Repeat(Box<Expr>, Box<Expr>),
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
            Expr::Index(left, right) | Expr::Repeat(left, right) | Expr::Binary(left, _, right) => {
                [left.names(), right.names()].concat()
            }
            Expr::Memory(_, inner)
            | Expr::Field(inner, _)
            | Expr::Follow(inner)
            | Expr::At(inner)
            | Expr::Address(inner)
            | Expr::Unary(_, inner) => inner.names(),
            Expr::Integer(_)
            | Expr::Real(_)
            | Expr::Character(_)
            | Expr::Text(_)
            | Expr::Global(_) => Vec::new(),
        }
    }

    /// Ties each name of a global variable to the one that it means in `scope`, so that it means
    /// the same in another routine or file.
    pub fn bind_globals(&mut self, scope: Scope) {
        match self {
            Expr::Name(name) => {
                if let Some(index) = scope.visible_global(name) {
                    *self = Expr::Global(index);
                }
            }
            Expr::Index(left, right) | Expr::Repeat(left, right) | Expr::Binary(left, _, right) => {
                [left, right].into_iter().for_each(|operand| operand.bind_globals(scope));
            }
            Expr::Memory(_, inner)
            | Expr::Field(inner, _)
            | Expr::Follow(inner)
            | Expr::At(inner)
            | Expr::Address(inner)
            | Expr::Unary(_, inner) => inner.bind_globals(scope),
            _ => {}
        }
    }
}
