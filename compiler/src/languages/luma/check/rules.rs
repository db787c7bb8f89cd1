//! Luma's typing rules: the implicit conversions, and the operand types of each operator.

use super::super::ast::{Operator, Prefix, Type};
use crate::ir::BinaryOp;

/// Whether a value converts where a fixed type is needed.
pub fn converts(from: Type, to: Type) -> bool {
    from == to
        || to.is_text()
        || matches!(
            (from, to),
            (Type::Character | Type::Input, Type::Integer)
                | (Type::Integer | Type::Input, Type::Real)
                | (Type::Integer, Type::Character)
        )
}

/// The type that the operand is converted to, which is also that of the result.
pub fn unary(prefix: Prefix, operand: Type) -> Option<Type> {
    match prefix {
        Prefix::Not => (operand == Type::Boolean).then_some(operand),
        Prefix::Plus | Prefix::Minus => numbers(operand, operand),
    }
}

/// The type that both operands are converted to. It is also that of the result, except in
/// comparisons.
pub fn binary(operator: Operator, left: Type, right: Type) -> Option<Type> {
    let both_text = left.is_text() && right.is_text();
    match operator {
        Operator::And | Operator::Or => (left == right && left == Type::Boolean).then_some(left),
        Operator::Compare(_) | Operator::Arithmetic(BinaryOp::Add) if both_text => Some(Type::Text),
        Operator::Compare(_) => numbers(left, right).or((left == right).then_some(left)),
        Operator::Arithmetic(BinaryOp::Add) => {
            numbers(left, right).or((left.is_text() || right.is_text()).then_some(Type::Text))
        }
        Operator::Arithmetic(BinaryOp::Remainder) => {
            numbers(left, right).filter(|&ty| ty == Type::Integer)
        }
        Operator::Arithmetic(_) => numbers(left, right),
    }
}

/// The type in which two values are taken as numbers, if they can be.
fn numbers(left: Type, right: Type) -> Option<Type> {
    let is_number = |ty| matches!(ty, Type::Integer | Type::Real | Type::Input);
    let is_real = left == Type::Real || right == Type::Real;
    (is_number(left) && is_number(right)).then_some(if is_real {
        Type::Real
    } else {
        Type::Integer
    })
}
