//! The IR as text: what `--emit ir` prints, and what the runtime is written in.
//!
//! `docs/ir.md` gives the syntax. Reading is lazy: [`Module::link`] finds one item by its name and
//! reads it and what it mentions, so a program pays only for the part of the runtime that it uses.

mod lex;
mod parse;
mod parse_expr;
mod print;

use super::module::Linked;
use super::{BinaryOp, Comparison, Format, FunctionId, Module, RecordId, Scalar};
pub use print::print;

/// Each scalar's name, and the suffix of its literals.
const SCALARS: [(Scalar, &str, &str); 7] = [
    (Scalar::Int, "int", ""),
    (Scalar::Double, "double", ""),
    (Scalar::Bool, "bool", ""),
    (Scalar::Byte, "byte", "B"),
    (Scalar::Long, "long", "L"),
    (Scalar::Float, "float", "F"),
    (Scalar::Pointer, "pointer", "P"),
];

const FORMATS: [(Format, &str); 5] = [
    (Format::Decimal, "decimal"),
    (Format::Byte, "raw"),
    (Format::Character, "character"),
    (Format::Fixed, "fixed"),
    (Format::Shortest, "shortest"),
];

#[derive(Clone, Copy, PartialEq)]
enum Infix {
    OrElse,
    AndThen,
    Compare(Comparison),
    Binary(BinaryOp),
}

/// Each infix operator, with how tightly it binds. All group to the left.
const INFIXES: [(Infix, &str, u8); 18] = [
    (Infix::OrElse, "||", 1),
    (Infix::AndThen, "&&", 2),
    (Infix::Binary(BinaryOp::Or), "|", 3),
    (Infix::Binary(BinaryOp::And), "&", 4),
    (Infix::Compare(Comparison::Equal), "==", 5),
    (Infix::Compare(Comparison::NotEqual), "!=", 5),
    (Infix::Compare(Comparison::Less), "<", 5),
    (Infix::Compare(Comparison::LessOrEqual), "<=", 5),
    (Infix::Compare(Comparison::Greater), ">", 5),
    (Infix::Compare(Comparison::GreaterOrEqual), ">=", 5),
    (Infix::Binary(BinaryOp::Add), "+", 6),
    (Infix::Binary(BinaryOp::Subtract), "-", 6),
    (Infix::Binary(BinaryOp::Multiply), "*", 7),
    (Infix::Binary(BinaryOp::Divide), "/", 7),
    (Infix::Binary(BinaryOp::Remainder), "%", 7),
    (Infix::Binary(BinaryOp::FloorDivide), "div", 7),
    (Infix::Binary(BinaryOp::Modulo), "mod", 7),
    (Infix::Binary(BinaryOp::Power), "**", 8),
];

/// The texts are the compiler's own, so a mistake in one is a bug, and panics.
impl Module {
    /// The function called `name` in `texts`, which is added with all it needs if it is new.
    pub fn link(&mut self, texts: &[&str], name: &str) -> FunctionId {
        match parse::link(self, texts, name) {
            Ok(Linked::Function(function)) => function,
            other => panic!("cannot link the function `{name}`: {other:?}"),
        }
    }

    /// The record called `name` in `texts`, which is added if it is new.
    pub fn link_record(&mut self, texts: &[&str], name: &str) -> RecordId {
        match parse::link(self, texts, name) {
            Ok(Linked::Record(record)) => record,
            other => panic!("cannot link the record `{name}`: {other:?}"),
        }
    }

    /// Every item in `texts`.
    #[cfg(test)]
    pub fn parse(texts: &[&str]) -> Result<Module, String> {
        let mut module = Module::default();
        for (name, ..) in parse::items(texts) {
            parse::link(&mut module, texts, name)?;
        }
        Ok(module)
    }
}
