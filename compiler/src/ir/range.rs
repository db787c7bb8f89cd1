//! Intervals of integers, the abstract values of *range analysis*.
//!
//! The optimiser and the Q back end both compute with them: if `i` is in 0..=9, then `2 * i + 1` is
//! in 1..=19, and needs no check as an index into 20 elements.

use super::{BinaryOp, Scalar};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const ANY_INT: Range = Range::new(i32::MIN as i64, i32::MAX as i64);

    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    /// Any value of a type. Nothing is ever learnt of a real.
    pub fn of(ty: Scalar) -> Range {
        match ty {
            Scalar::Bool => Range { low: 0, high: 1 },
            Scalar::Byte => Range { low: 0, high: u8::MAX.into() },
            Scalar::Int => Range::ANY_INT,
            _ => Range { low: i64::MIN, high: i64::MAX },
        }
    }

    pub fn exactly(value: i64) -> Range {
        Range { low: value, high: value }
    }

    pub fn at_least(low: i64) -> Range {
        Range { low, high: i64::MAX }
    }

    pub fn at_most(high: i64) -> Range {
        Range { low: i64::MIN, high }
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, other: Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The smallest range that contains both.
    pub fn hull(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn intersection(self, other: Range) -> Option<Range> {
        let both = Range { low: self.low.max(other.low), high: self.high.min(other.high) };
        (both.low <= both.high).then_some(both)
    }

    /// The results of an operation that does not fail. If it may wrap, they are any of the type.
    pub fn apply(op: BinaryOp, x: Range, y: Range, ty: Scalar) -> Range {
        let corners = |operation: fn(i64, i64) -> Option<i64>| {
            let corner = |a, b| operation(a, b).map(Range::exactly);
            let low_side = corner(x.low, y.low)?.hull(corner(x.low, y.high)?);
            Some(low_side.hull(corner(x.high, y.low)?).hull(corner(x.high, y.high)?))
        };
        let result = match op {
            BinaryOp::Add => corners(i64::checked_add),
            BinaryOp::Subtract => corners(i64::checked_sub),
            BinaryOp::Multiply => corners(i64::checked_mul),
            BinaryOp::Divide if y.low > 0 => corners(i64::checked_div),
            BinaryOp::FloorDivide if y.low > 0 => corners(i64::checked_div_euclid),
            BinaryOp::Modulo if y.low >= 0 && y.high > 0 => {
                Some(Range { low: 0, high: y.high - 1 })
            }
            BinaryOp::Remainder => {
                let most = (y.low.abs().max(y.high.abs()) - 1).max(0);
                Some(Range { low: x.low.clamp(-most, 0), high: x.high.clamp(0, most) })
            }
            _ => None,
        };
        result.filter(|&result| Range::of(ty).contains(result)).unwrap_or(Range::of(ty))
    }
}
