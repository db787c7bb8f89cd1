//! What is known of each register: its tag, who set it and how, and whether it has been read.

use std::fmt;
use std::ops::{Index, IndexMut};

use pq_vm::q::{Expr, Register, Registers, Type, Value};

use super::call_stack::Activation;
use super::marks::MarkId;
use super::memory::{Byte, WIDEST};
use super::tag::Tag;

const INTEGERS: u8 = 8;
const COUNT: usize = 12;

/// A register of either type, as one index: R0 to R7, and then RR0 to RR3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(u8);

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

/// How a register got its value. A copy from another register has that one's source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Unset,
    Constant,
    Computed,
    Library,
    /// A load from this address. `piece` is its type if it did not match one store, in which case
    /// [`ShadowRegisters::pieces`] has the records of the bytes.
    Loaded {
        address: u32,
        piece: Option<Type>,
    },
}

/// What has been done with a register's value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Usage {
    #[default]
    Unread,
    /// Nothing but one store, by the instruction `by`.
    Saved {
        address: u32,
        by: u32,
    },
    Read,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ShadowRegister {
    pub tag: Tag,
    pub source: Source,
    pub usage: Usage,
    /// The instruction that set it, and the activation that ran that.
    pub set_at: u32,
    pub set_by: Activation,
    /// Its value, while the activation that set it waits in a call and has not read it.
    pub waiting: Option<f64>,
}

pub struct ShadowRegisters {
    all: [ShadowRegister; COUNT],
    pieces: [[Byte; WIDEST]; COUNT],
}

impl ShadowRegisters {
    pub fn new() -> ShadowRegisters {
        let mut registers = ShadowRegisters { all: Default::default(), pieces: Default::default() };
        (registers[R7].tag, registers[R7].source) = (Tag::STACK, Source::Computed);
        registers
    }

    /// Puts a mark on a register, in place of all that was known of its value.
    #[inline]
    pub fn mark(&mut self, register: Reg, mark: MarkId) {
        if register != R7 {
            (self[register].tag, self[register].source) =
                (Tag::number(Some(mark)), Source::Computed);
        }
    }

    /// The records of the bytes that a register was loaded from. See [`Source::Loaded`].
    pub fn pieces(&mut self, register: Reg) -> &mut [Byte; WIDEST] {
        &mut self.pieces[usize::from(register.0)]
    }
}

impl Index<Reg> for ShadowRegisters {
    type Output = ShadowRegister;

    #[inline]
    fn index(&self, register: Reg) -> &ShadowRegister {
        &self.all[usize::from(register.0)]
    }
}

impl IndexMut<Reg> for ShadowRegisters {
    #[inline]
    fn index_mut(&mut self, register: Reg) -> &mut ShadowRegister {
        &mut self.all[usize::from(register.0)]
    }
}
