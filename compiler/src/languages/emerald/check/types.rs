//! Emerald's types, and what is known of a method's result.

use super::super::ast::{Expr, ExprKind, Program};

/// What arrays and fields hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Simple {
    Integer,
    Float,
    Char,
    Boolean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Simple(Simple),
    Nil,
    Array(Simple),
    /// An instance of the class at this position in the program.
    Instance(usize),
}

impl Type {
    pub const INTEGER: Type = Type::Simple(Simple::Integer);
    pub const FLOAT: Type = Type::Simple(Simple::Float);
    pub const CHAR: Type = Type::Simple(Simple::Char);
    pub const BOOLEAN: Type = Type::Simple(Simple::Boolean);
    pub const STRING: Type = Type::Array(Simple::Char);

    pub fn name(self, program: &Program) -> String {
        match self {
            Type::Simple(simple) => format!("{simple:?}"),
            Type::Nil => "Nil".to_owned(),
            Type::STRING => "String".to_owned(),
            Type::Array(element) => format!("Array<{element:?}>"),
            Type::Instance(class) => program.classes[class].name.text.to_string(),
        }
    }

    /// The type of a literal that is not a string.
    pub fn of_literal(literal: &Expr) -> Type {
        match literal.kind {
            ExprKind::Integer(_) => Type::INTEGER,
            ExprKind::Float(_) => Type::FLOAT,
            ExprKind::Char(_) => Type::CHAR,
            ExprKind::Boolean(_) => Type::BOOLEAN,
            _ => Type::Nil,
        }
    }

    /// The truth of an operand of this type, if it is known without running the program.
    pub fn truth(self, operand: &Expr) -> Option<bool> {
        match (self, &operand.kind) {
            (_, ExprKind::Boolean(value)) => Some(*value),
            (Type::BOOLEAN, _) => None,
            _ => Some(self != Type::Nil),
        }
    }
}

/// A method's result so far. It only ever moves down this list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Unknown,
    /// No path gives a value. As a value this is Nil, but it leaves other results as they are.
    Never,
    Value(Type),
    /// Two of the types that its paths give.
    Mixed(Type, Type),
    /// It depends on an error.
    Invalid,
}

impl Outcome {
    /// The result with one more path.
    pub fn join(self, path: Outcome) -> Outcome {
        match (self, path) {
            (_, Outcome::Unknown | Outcome::Never) | (Outcome::Invalid, _) => self,
            (Outcome::Unknown | Outcome::Never, _) | (_, Outcome::Invalid) => path,
            (Outcome::Mixed(..), _) => self,
            (Outcome::Value(first), Outcome::Value(second)) if first != second => {
                Outcome::Mixed(first, second)
            }
            _ => path,
        }
    }
}
