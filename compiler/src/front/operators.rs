//! Operators: from a token to the operation that it stands for, and back.

use crate::ir::{BinaryOp, Comparison, Expr, Origin};

/// A binary operator of a language in which each stands for one operation of the IR.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Arithmetic(BinaryOp),
    Compare(Comparison),
    And,
    Or,
}

/// The usual symbols. A language's own table comes first, and its grammar says which of these it has.
const USUAL: &[(&str, Operator)] = &[
    ("+", Operator::Arithmetic(BinaryOp::Add)),
    ("-", Operator::Arithmetic(BinaryOp::Subtract)),
    ("*", Operator::Arithmetic(BinaryOp::Multiply)),
    ("/", Operator::Arithmetic(BinaryOp::Divide)),
    ("%", Operator::Arithmetic(BinaryOp::Remainder)),
    ("^", Operator::Arithmetic(BinaryOp::Power)),
    ("==", Operator::Compare(Comparison::Equal)),
    ("!=", Operator::Compare(Comparison::NotEqual)),
    ("<", Operator::Compare(Comparison::Less)),
    ("<=", Operator::Compare(Comparison::LessOrEqual)),
    (">", Operator::Compare(Comparison::Greater)),
    (">=", Operator::Compare(Comparison::GreaterOrEqual)),
    ("&&", Operator::And),
    ("||", Operator::Or),
];

impl Operator {
    /// The operator for a token that the grammar has matched as one.
    pub fn from_token(text: &str, own: &[(&str, Operator)]) -> Operator {
        let mut rows = own.iter().chain(USUAL);
        rows.find(|row| row.0 == text).expect("the grammar has no other operator").1
    }

    pub fn spelling(self, own: &[(&'static str, Operator)]) -> &'static str {
        let mut rows = own.iter().chain(USUAL);
        rows.find(|row| row.1 == self).expect("the operator came from these tables").0
    }

    /// The operation on two scalars. `And` and `Or` evaluate the second only if they need it.
    pub fn apply(self, left: Expr, right: Expr, origin: Origin) -> Expr {
        match self {
            Operator::Arithmetic(operation) => Expr::binary(operation, left, right, origin),
            Operator::Compare(comparison) => Expr::compare(comparison, left, right),
            Operator::And => left.and(right),
            Operator::Or => left.or(right),
        }
    }
}

/// Declares an enum whose variants each stand for one token, with the way from a token to its
/// variant and back.
macro_rules! spellings {
    ($(#[$attribute:meta])* pub enum $name:ident { $($variant:ident = $text:literal),* $(,)? }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant,)*
        }

        impl $name {
            /// The variant for a token that the grammar has matched as one.
            pub fn from_token(text: &str) -> $name {
                match text {
                    $($text => $name::$variant,)*
                    _ => unreachable!("the grammar has no such token"),
                }
            }

            pub fn spelling(self) -> &'static str {
                match self {
                    $($name::$variant => $text,)*
                }
            }
        }
    };
}

pub(crate) use spellings;
