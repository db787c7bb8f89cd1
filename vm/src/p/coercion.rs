//! Implicit conversions, for the dialect in which kinds mix as they do in JavaScript.
//!
//! A boolean counts as 0 or 1, a real such as 5.0 serves as an address, and anything is true or
//! false. So `ldc 2.5; ldc true; add` gives 3.5, where the other dialects stop with an error.

use super::operator::{Domain, Operator, compare, on_integers, on_reals};
use super::{Cell, Kind, Machine, Op};
use crate::Stop;
use crate::arithmetic::divisor;

/// The payload that a cell has as one of another kind, if it can be converted without loss.
pub(super) fn coerce(cell: Cell, kind: Kind) -> Option<i64> {
    match (cell, kind) {
        (Cell::Real(real), Kind::Boolean) => Some((real.abs() > 0.0).into()),
        (_, Kind::Boolean) => Some((cell.bits() != 0).into()),
        (Cell::Undefined, _) => None,
        (Cell::Real(real), Kind::Integer) => whole(real),
        (Cell::Real(_), _) | (_, Kind::Integer) => Some(cell.bits()),
        _ => Some(Cell::Real(cell.bits() as f64).bits()),
    }
}

/// The integer that a real is equal to.
#[inline(always)]
pub(super) fn whole(real: f64) -> Option<i64> {
    Some(real as i64).filter(|&integer| integer as f64 == real)
}

impl Machine {
    /// An arithmetic operator or a comparison: on reals if either operand is one, else on integers.
    pub(super) fn calculate_mixed(&self, op: Op) -> Result<Cell, Stop> {
        let count = op.stack_effect().pops();
        let (x, y) = (self.any(count - 1)?, self.any(0)?);
        let has = |kind| x.kind() == kind || y.kind() == kind;
        if matches!(op, Op::Equ | Op::Neq) && has(Kind::Undefined) {
            Ok(Cell::Boolean((x == y) == (op == Op::Equ)))
        } else if self.program.rules.flat || has(Kind::Real) {
            mixed_reals(op, self.real(count - 1)?, self.real(0)?)
        } else {
            mixed_integers(op, self.integer(count - 1)?, self.integer(0)?)
        }
    }
}

/// Dividing by zero gives an infinity, and is no error.
fn mixed_reals(op: Op, x: f64, y: f64) -> Result<Cell, Stop> {
    Ok(Cell::Real(match (op, Operator::of(op)) {
        (Op::Neg, _) => -y,
        (Op::Inc(q), _) => y + q as f64,
        (Op::Dec(q), _) => y - q as f64,
        (Op::Div, _) => x / y,
        (_, Some(operator)) => on_reals(operator, x, y)?,
        (_, None) => return Ok(Cell::Boolean(compare(op, x, y))),
    }))
}

/// Integers have 64 bits, and division truncates.
fn mixed_integers(op: Op, x: i64, y: i64) -> Result<Cell, Stop> {
    Ok(Cell::Integer(match (op, Operator::of(op)) {
        (Op::Neg, _) => y.wrapping_neg(),
        (Op::Inc(q), _) => y.wrapping_add(q),
        (Op::Dec(q), _) => y.wrapping_sub(q),
        (Op::Div, _) => x.wrapping_div(divisor(y)?),
        (Op::Mod, _) => x.wrapping_rem(divisor(y)?),
        (_, Some(operator)) => on_integers(operator, Domain::Wide, x, y)?,
        (_, None) => return Ok(Cell::Boolean(compare(op, x, y))),
    }))
}
