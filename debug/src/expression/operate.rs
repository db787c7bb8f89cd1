//! What the operators of an expression do. Integers have 64 bits and divide as in C.

use std::cmp::Ordering;

use pq_source::phrase;
use pq_vm::p::Cell;
use pq_vm::q::{BinaryOp, Type, UnaryOp};

use super::{Expr, Value};
use crate::mistake::{Mistake, Result};
use crate::scope::{Place, Scope};
use crate::site::{Site, integer};

impl Scope<'_> {
    pub(super) fn truth(&self, value: &Value) -> Result<bool> {
        Ok(self.real(value)? != 0.0)
    }

    pub(super) fn unary(&self, op: UnaryOp, operand: &Value) -> Result<Value> {
        Ok(Value::Plain(match (op, self.scalar(operand)?) {
            (UnaryOp::Not, _) => Cell::Boolean(!self.truth(operand)?),
            (UnaryOp::Plus, cell) => cell,
            (UnaryOp::Negate, Cell::Real(real)) => Cell::Real(-real),
            (UnaryOp::Negate, _) => Cell::Integer(self.whole(operand)?.wrapping_neg()),
            (UnaryOp::Complement, _) => Cell::Integer(!self.whole(operand)?),
        }))
    }

    pub(super) fn binary(&self, left: &Value, op: BinaryOp, right: &Expr) -> Result<Value> {
        use BinaryOp::*;
        let truth = |truth| Ok(Value::Plain(Cell::Boolean(truth)));
        match op {
            And => return truth(self.truth(left)? && self.holds(right)?),
            Or => return truth(self.truth(left)? || self.holds(right)?),
            _ => {}
        }
        let right = &self.evaluate(right)?;
        let holds: fn(Ordering) -> bool = match op {
            Equal => Ordering::is_eq,
            NotEqual => Ordering::is_ne,
            Less => Ordering::is_lt,
            Greater => Ordering::is_gt,
            LessOrEqual => Ordering::is_le,
            GreaterOrEqual => Ordering::is_ge,
            _ => return self.calculate(left, op, right).map(Value::Plain),
        };
        truth(self.compare(left, right)?.map_or(op == NotEqual, holds))
    }

    /// There is no order with a NaN or an undefined cell.
    fn compare(&self, left: &Value, right: &Value) -> Result<Option<Ordering>> {
        if let (Some(left), Some(right)) = (self.text(left), self.text(right)) {
            return Ok(Some(left.cmp(&right)));
        }
        let (x, y) = (self.scalar(left)?, self.scalar(right)?);
        if let (Some(x), Some(y)) = (integer(x), integer(y)) {
            return Ok(Some(x.cmp(&y)));
        } else if x == Cell::Undefined || y == Cell::Undefined {
            return Ok(None);
        }
        // A single that is shown as 0.1 should be equal to 0.1.
        let is_single = |value: &Value| {
            let value = self.through(value.clone());
            matches!(value, Value::Place(Place { site: Site::Memory(_, Type::Float), .. }))
        };
        let (x, y) = (self.real(left)?, self.real(right)?);
        Ok(match is_single(left) || is_single(right) {
            true => (x as f32).partial_cmp(&(y as f32)),
            false => x.partial_cmp(&y),
        })
    }

    fn calculate(&self, left: &Value, op: BinaryOp, right: &Value) -> Result<Cell> {
        use BinaryOp::*;
        let is_real = |value| Ok(matches!(self.scalar(value)?, Cell::Real(_)));
        if matches!(op, Add | Subtract | Multiply | Divide) && (is_real(left)? || is_real(right)?) {
            let (x, y) = (self.real(left)?, self.real(right)?);
            return Ok(Cell::Real(match op {
                Add => x + y,
                Subtract => x - y,
                Multiply => x * y,
                _ => x / y,
            }));
        }
        let (x, y) = (self.whole(left)?, self.whole(right)?);
        Ok(Cell::Integer(match op {
            Add => x.wrapping_add(y),
            Subtract => x.wrapping_sub(y),
            Multiply => x.wrapping_mul(y),
            Divide | Remainder if y == 0 => return Err(Mistake::DivisionByZero),
            Divide => x.wrapping_div(y),
            Remainder => x.wrapping_rem(y),
            ShiftLeft => x.wrapping_shl(y as u32),
            ShiftRight => x.wrapping_shr(y as u32),
            BitAnd => x & y,
            BitXor => x ^ y,
            _ => x | y,
        }))
    }

    pub fn real(&self, value: &Value) -> Result<f64> {
        match self.scalar(value)? {
            Cell::Real(real) => Ok(real),
            cell => integer(cell)
                .map(|integer| integer as f64)
                .ok_or_else(|| self.needs(phrase!("a number", "un número"), &Value::Plain(cell))),
        }
    }

    /// The bytes of a value that is a string.
    fn text(&self, value: &Value) -> Option<Vec<u8>> {
        match self.through(value.clone()) {
            Value::Text(text) => Some(text.into()),
            Value::Place(place) => self.string(&self.elements(place).ok()??, usize::MAX),
            _ => None,
        }
    }
}
