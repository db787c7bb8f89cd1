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

/// One of `add sub mul div mod pow` on integers.
#[inline(always)]
pub(super) fn on_integers(op: Op, domain: Domain, x: i64, y: i64) -> Result<i64, Fault> {
    let narrow = domain == Domain::Narrow;
    let wrap = |value: i64| if narrow { (value as i32).into() } else { value };
    let (x, y) = (wrap(x), wrap(y));
    Ok(wrap(match op {
        Op::Add => x.wrapping_add(y),
        Op::Sub => x.wrapping_sub(y),
        Op::Mul => x.wrapping_mul(y),
        Op::Div if narrow => (x as i32).wrapping_div(divisor(y)? as i32).into(),
        Op::Mod if narrow => (x as i32).wrapping_rem(divisor(y)? as i32).into(),
        Op::Div => divide_down(x, divisor(y)?).0,
        Op::Mod => divide_down(x, divisor(y)?).1,
        _ => power(x, y)?,
    }))
}

/// One of `add sub mul div mod pow` on reals.
#[inline(always)]
pub(super) fn on_reals(op: Op, x: f64, y: f64) -> Result<f64, Fault> {
    Ok(match op {
        Op::Add => x + y,
        Op::Sub => x - y,
        Op::Mul => x * y,
        Op::Div | Op::Mod if y == 0.0 => return Err(Fault::DivisionByZero),
        Op::Div => x / y,
        Op::Mod => x % y,
        _ => x.powf(y),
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
