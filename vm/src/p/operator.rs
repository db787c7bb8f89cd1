//! The P-machine's operators, on 64-bit integers, 32-bit integers or reals as the suffix says.

use super::{Cell, Machine, Op, Suffix};
use crate::arithmetic::{divide_down, divisor, power, truncate};
use crate::{Fault, Stop};

impl Machine {
    /// The result of an operator on the top of the stack.
    pub(super) fn calculate(&self, op: Op, suffix: Option<Suffix>) -> Result<Cell, Stop> {
        let (domain, rules) = (Domain::of(suffix), self.program.rules);
        let real = domain == Domain::Real;
        let integer = |op, x, y| on_integers(op, domain, x, y).map(Cell::Integer);
        let result = match op {
            _ if rules.coercion && op.is_numeric() => self.calculate_mixed(op)?,
            Op::Neg if real => Cell::Real(-self.real(0)?),
            Op::Inc(q) if real => Cell::Real(self.real(0)? + q as f64),
            Op::Dec(q) if real => Cell::Real(self.real(0)? - q as f64),
            Op::Neg => integer(Operator::Sub, 0, self.integer(0)?)?,
            Op::Inc(q) => integer(Operator::Add, self.integer(0)?, q)?,
            Op::Dec(q) => integer(Operator::Sub, self.integer(0)?, q)?,
            Op::Not => Cell::Boolean(!self.boolean(0)?),
            Op::And => Cell::Boolean(self.boolean(1)? & self.boolean(0)?),
            Op::Or => Cell::Boolean(self.boolean(1)? | self.boolean(0)?),
            Op::Xor => Cell::Boolean(self.boolean(1)? ^ self.boolean(0)?),
            Op::Sng => Cell::Real((self.real(0)? as f32).into()),
            Op::Conv(to) => self.convert(suffix, to)?,
            Op::Ixa(q) => {
                Cell::Integer(self.integer(1)?.wrapping_add(self.integer(0)?.wrapping_mul(q)))
            }
            _ => match Operator::of(op) {
                Some(op) if real => Cell::Real(on_reals(op, self.real(1)?, self.real(0)?)?),
                Some(op) => integer(op, self.integer(1)?, self.integer(0)?)?,
                None => Cell::Boolean(self.comparison(op, suffix)?),
            },
        };
        let wraps = rules.wraps_to_byte(op, suffix);
        Ok(if wraps { Cell::Integer((result.bits() as i8).into()) } else { result })
    }

    fn comparison(&self, op: Op, suffix: Option<Suffix>) -> Result<bool, Stop> {
        Ok(match suffix {
            _ if matches!(op, Op::Equ | Op::Neq) => {
                (self.any(1)? == self.any(0)?) == (op == Op::Equ)
            }
            Some(Suffix::Real) => compare(op, self.real(1)?, self.real(0)?),
            Some(Suffix::Boolean)
                if self.program.rules.ordered_booleans && self.boolean(0).is_ok() =>
            {
                compare(op, self.boolean(1)?, self.boolean(0)?)
            }
            _ => compare(op, self.integer(1)?, self.integer(0)?),
        })
    }

    fn convert(&self, from: Option<Suffix>, to: Suffix) -> Result<Cell, Stop> {
        let integer = match (from, to) {
            (Some(Suffix::Real), Suffix::Real) => return Ok(Cell::Real(self.real(0)?)),
            (Some(Suffix::Real), Suffix::Boolean) => {
                return Ok(Cell::Boolean(self.real(0)? != 0.0));
            }
            (Some(Suffix::Real), _) => truncate(self.real(0)?, 32),
            (Some(Suffix::Boolean), _) => self.boolean(0)?.into(),
            _ => self.integer(0)?,
        };
        Ok(match to {
            Suffix::Boolean => Cell::Boolean(integer != 0),
            Suffix::Real => Cell::Real(integer as f64),
            _ => Cell::Integer(integer),
        })
    }
}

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
