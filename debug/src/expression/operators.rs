//! What the operators of an expression do. Integers have 64 bits and divide as in C.

use std::cmp::Ordering;

use pq_vm::p::Cell;
use pq_vm::q::{BinaryOp, Type, UnaryOp};

use super::convert::{dereference, to_bytes, to_integer, to_real, to_scalar, to_truth};
use crate::error::{Error, Result};
use crate::state::{Place, Scope, Site, Value, integer};

pub(super) fn unary(scope: Scope, op: UnaryOp, operand: &Value) -> Result<Value> {
    Ok(Value::Plain(match (op, to_scalar(scope, operand)?) {
        (UnaryOp::Not, _) => Cell::Boolean(!to_truth(scope, operand)?),
        (UnaryOp::Plus, cell) => cell,
        (UnaryOp::Negate, Cell::Real(real)) => Cell::Real(-real),
        (UnaryOp::Negate, _) => Cell::Integer(to_integer(scope, operand)?.wrapping_neg()),
        (UnaryOp::Complement, _) => Cell::Integer(!to_integer(scope, operand)?),
    }))
}

pub(super) fn binary(scope: Scope, left: &Value, op: BinaryOp, right: &Value) -> Result<Value> {
    use BinaryOp::*;
    let holds: fn(Ordering) -> bool = match op {
        Equal => Ordering::is_eq,
        NotEqual => Ordering::is_ne,
        Less => Ordering::is_lt,
        Greater => Ordering::is_gt,
        LessOrEqual => Ordering::is_le,
        GreaterOrEqual => Ordering::is_ge,
        _ => return calculate(scope, left, op, right).map(Value::Plain),
    };
    Ok(Value::Plain(Cell::Boolean(compare(scope, left, right)?.map_or(op == NotEqual, holds))))
}

/// There is no order with a NaN or an undefined cell.
fn compare(scope: Scope, left: &Value, right: &Value) -> Result<Option<Ordering>> {
    if let (Some(left), Some(right)) = (to_bytes(scope, left), to_bytes(scope, right)) {
        return Ok(Some(left.cmp(&right)));
    }
    let (x, y) = (to_scalar(scope, left)?, to_scalar(scope, right)?);
    if let (Some(x), Some(y)) = (integer(x), integer(y)) {
        return Ok(Some(x.cmp(&y)));
    } else if x == Cell::Undefined || y == Cell::Undefined {
        return Ok(None);
    }
    // A single that is shown as 0.1 should be equal to 0.1.
    let is_single = |value: &Value| {
        let value = dereference(scope, value.clone());
        matches!(value, Value::Place(Place { site: Site::Memory(_, Type::Float), .. }))
    };
    let (x, y) = (to_real(scope, left)?, to_real(scope, right)?);
    Ok(match is_single(left) || is_single(right) {
        true => (x as f32).partial_cmp(&(y as f32)),
        false => x.partial_cmp(&y),
    })
}

fn calculate(scope: Scope, left: &Value, op: BinaryOp, right: &Value) -> Result<Cell> {
    use BinaryOp::*;
    let is_real = |value| Ok(matches!(to_scalar(scope, value)?, Cell::Real(_)));
    if matches!(op, Add | Subtract | Multiply | Divide) && (is_real(left)? || is_real(right)?) {
        let (x, y) = (to_real(scope, left)?, to_real(scope, right)?);
        return Ok(Cell::Real(match op {
            Add => x + y,
            Subtract => x - y,
            Multiply => x * y,
            _ => x / y,
        }));
    }
    let (x, y) = (to_integer(scope, left)?, to_integer(scope, right)?);
    Ok(Cell::Integer(match op {
        Add => x.wrapping_add(y),
        Subtract => x.wrapping_sub(y),
        Multiply => x.wrapping_mul(y),
        Divide | Remainder if y == 0 => return Err(Error::DivisionByZero),
        Divide => x.wrapping_div(y),
        Remainder => x.wrapping_rem(y),
        ShiftLeft => x.wrapping_shl(y as u32),
        ShiftRight => x.wrapping_shr(y as u32),
        BitAnd => x & y,
        BitXor => x ^ y,
        _ => x | y,
    }))
}
