//! One numbering of the integer and the real registers, for the tables that have a row for each.

use std::fmt;

use pq_vm::q::{Expr, Register, Registers, Value};

const INTEGERS: u8 = 8;
pub(super) const COUNT: usize = 12;

/// A register of either type, as one index: R0 to R7, and then RR0 to RR3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(pub(super) u8);

pub const R0: Reg = Reg(0);
pub const R1: Reg = Reg(1);
pub const R2: Reg = Reg(2);
pub const R3: Reg = Reg(3);
pub const R6: Reg = Reg(6);
pub const R7: Reg = Reg(7);
pub const RR0: Reg = Reg(INTEGERS);

impl Reg {
    #[inline]
    pub fn all() -> impl Iterator<Item = Reg> {
        (0..COUNT as u8).map(Reg)
    }

    #[inline]
    pub fn is_real(self) -> bool {
        self.0 >= INTEGERS
    }

    /// Whether it is an operand of an expression.
    #[inline]
    pub fn is_named_by(self, expr: &Expr) -> bool {
        let is_it = |value: Value| matches!(value, Value::Register(it) if Reg::from(it) == self);
        match *expr {
            Expr::Value(x) | Expr::Unary(_, x) => is_it(x),
            Expr::Binary(x, _, y) => is_it(x) || is_it(y),
        }
    }

    /// Its value among a machine's registers. A double holds any of them exactly.
    #[inline]
    pub fn value(self, registers: &Registers) -> f64 {
        match self.0.checked_sub(INTEGERS) {
            None => registers.integers[usize::from(self.0)].into(),
            Some(number) => registers.reals[usize::from(number)],
        }
    }
}

impl From<Register> for Reg {
    #[inline]
    fn from(register: Register) -> Reg {
        match register {
            Register::Int(register) => Reg(register as u8),
            Register::Real(register) => Reg(INTEGERS + register as u8),
        }
    }
}

impl fmt::Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0.checked_sub(INTEGERS) {
            None => write!(f, "R{}", self.0),
            Some(number) => write!(f, "RR{number}"),
        }
    }
}
