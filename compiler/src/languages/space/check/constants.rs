//! Constant evaluation of array sizes and case numbers, with the same arithmetic as at run time.

use super::Checked;
use crate::front::{At, Operator};
use crate::ir::BinaryOp;
use crate::languages::space::ast::{Basic, Expr, ExprKind, Prefix};
use crate::languages::space::messages::Semantic;

pub fn evaluate(expr: &Expr) -> Checked<i64> {
    match &expr.kind {
        ExprKind::Literal(Basic::Int, value) => Ok(*value),
        ExprKind::Prefix(Prefix::Minus, _, operand) => Ok(evaluate(operand)?.wrapping_neg()),
        ExprKind::Infix(operator, at, left, right) => {
            let left = evaluate(left)?;
            let Operator::Arithmetic(operation) = *operator else {
                return Err(Semantic::NotConstant.at(*at));
            };
            let value = apply(operation, left, evaluate(right)?);
            value.ok_or_else(|| Semantic::UndefinedConstant.at(*at))
        }
        _ => Err(Semantic::NotConstant.at(expr.span)),
    }
}

fn apply(operation: BinaryOp, left: i64, right: i64) -> Option<i64> {
    let (wide, divisor) = (i128::from(left), i128::from(right));
    let quotient = || (wide * divisor.signum()).checked_div_euclid(divisor.abs());
    Some(match operation {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Subtract => left.wrapping_sub(right),
        BinaryOp::Multiply => left.wrapping_mul(right),
        BinaryOp::FloorDivide => quotient()? as i64,
        BinaryOp::Modulo => (wide - quotient()? * divisor) as i64,
        _ => power(left, right.try_into().ok()?),
    })
}

/// The standard library's powers take only 32 bits of exponent, so a longer one is halved.
fn power(base: i64, exponent: u64) -> i64 {
    match u32::try_from(exponent) {
        Ok(exponent) => base.wrapping_pow(exponent),
        Err(_) => {
            let odd_factor = power(base, exponent % 2);
            power(base.wrapping_mul(base), exponent / 2).wrapping_mul(odd_factor)
        }
    }
}
