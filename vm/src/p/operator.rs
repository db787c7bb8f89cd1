//! The P-machine's arithmetic and comparisons, in each of the three ways that a suffix selects.

use super::{Op, Suffix};
use crate::Fault;
use crate::arithmetic::{divide_down, divisor, power};

/// Which numbers an instruction works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Domain {
    /// The original's integers: 64 bits, with division that rounds down.
    Wide,
    /// C's integers: 32 bits, with division that truncates.
    Narrow,
    /// Doubles.
    Real,
}

impl Domain {
    #[inline]
    pub(super) fn of(suffix: Option<Suffix>) -> Domain {
        match suffix {
            None => Domain::Wide,
            Some(Suffix::Real) => Domain::Real,
            Some(_) => Domain::Narrow,
        }
    }
}

/// An operator on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
}

impl Operator {
    #[inline]
    pub(super) fn of(op: Op) -> Option<Operator> {
        match op {
            Op::Add => Some(Operator::Add),
            Op::Sub => Some(Operator::Sub),
            Op::Mul => Some(Operator::Mul),
            Op::Div => Some(Operator::Div),
            Op::Mod => Some(Operator::Mod),
            Op::Pow => Some(Operator::Pow),
            _ => None,
        }
    }
}

impl Op {
    /// Whether it is an arithmetic operator or a comparison.
    pub(crate) fn is_numeric(self) -> bool {
        Operator::of(self).is_some()
            || self.is_comparison()
            || matches!(self, Op::Neg | Op::Inc(_) | Op::Dec(_))
    }

    pub(crate) fn is_comparison(self) -> bool {
        matches!(self, Op::Equ | Op::Neq | Op::Les | Op::Leq | Op::Grt | Op::Geq)
    }
}

/// An operator on integers.
#[inline(always)]
pub(super) fn on_integers(op: Operator, domain: Domain, x: i64, y: i64) -> Result<i64, Fault> {
    let narrow = domain == Domain::Narrow;
    let wrap = |value: i64| if narrow { (value as i32).into() } else { value };
    Ok(wrap(match op {
        Operator::Add => x.wrapping_add(y),
        Operator::Sub => x.wrapping_sub(y),
        Operator::Mul => x.wrapping_mul(y),
        Operator::Div if narrow => (x as i32).wrapping_div(divisor(wrap(y))? as i32).into(),
        Operator::Mod if narrow => (x as i32).wrapping_rem(divisor(wrap(y))? as i32).into(),
        Operator::Div => divide_down(x, divisor(y)?).0,
        Operator::Mod => divide_down(x, divisor(y)?).1,
        Operator::Pow => power(wrap(x), wrap(y))?,
    }))
}

/// An operator on reals.
#[inline(always)]
pub(super) fn on_reals(op: Operator, x: f64, y: f64) -> Result<f64, Fault> {
    Ok(match op {
        Operator::Add => x + y,
        Operator::Sub => x - y,
        Operator::Mul => x * y,
        Operator::Div | Operator::Mod if y == 0.0 => return Err(Fault::DivisionByZero),
        Operator::Div => x / y,
        Operator::Mod => x % y,
        Operator::Pow => x.powf(y),
    })
}

/// One of `equ neq les leq grt geq`.
#[inline(always)]
pub(super) fn compare<T: PartialOrd>(op: Op, x: T, y: T) -> bool {
    match op {
        Op::Equ => x == y,
        Op::Neq => x != y,
        Op::Les => x < y,
        Op::Leq => x <= y,
        Op::Grt => x > y,
        _ => x >= y,
    }
}

/// One of `and or xor`.
#[inline(always)]
pub(super) fn on_booleans(op: Op, x: bool, y: bool) -> bool {
    match op {
        Op::And => x & y,
        Op::Or => x | y,
        _ => x ^ y,
    }
}
