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

    /// Whether an operand of this type is true, if that is known at compile time.
    pub fn truth(self, operand: &Expr) -> Option<bool> {
        match (self, &operand.kind) {
            (_, ExprKind::Boolean(value)) => Some(*value),
            (Type::BOOLEAN, _) => None,
            _ => Some(self != Type::Nil),
        }
    }
}

/// The type of a method's result so far. It is a lattice: inference only moves down this list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResultType {
    Unknown,
    /// No path gives a value. As a value this is Nil, but it leaves other results as they are.
    Never,
    Value(Type),
    /// Two of the types that its paths give.
    Mixed(Type, Type),
    /// It depends on an error.
    Invalid,
}

impl ResultType {
    /// The lattice's join: the result type once one more path is taken into account.
    pub fn join(self, path: ResultType) -> ResultType {
        match (self, path) {
            (_, ResultType::Unknown | ResultType::Never) | (ResultType::Invalid, _) => self,
            (ResultType::Unknown | ResultType::Never, _) | (_, ResultType::Invalid) => path,
            (ResultType::Mixed(..), _) => self,
            (ResultType::Value(first), ResultType::Value(second)) if first != second => {
                ResultType::Mixed(first, second)
            }
            _ => path,
        }
    }
}
