//! Registers, virtual and physical, and sets of them.

use std::ops::BitOr;

use pq_asm::q::{IntRegister, RealRegister, Register};

use crate::ir::Scalar;

/// A *temporary*: a virtual register, which may be assigned many times. The first [`REGISTERS`]
/// stand for the machine's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Temp(pub u32);

/// How many physical registers there are.
pub const REGISTERS: usize = 12;

/// One of the two sorts of register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bank {
    Int,
    Real,
}

impl Bank {
    pub fn of(scalar: Scalar) -> Bank {
        match scalar {
            Scalar::Float | Scalar::Double => Bank::Real,
            _ => Bank::Int,
        }
    }

    /// The registers that may hold values, with R0 last.
    pub fn registers(self) -> &'static [Temp] {
        match self {
            Bank::Int => &[Temp(1), Temp(2), Temp(3), Temp(4), Temp(5), Temp(6), Temp::LINK],
            Bank::Real => &[Temp(8), Temp(9), Temp(10), Temp(11)],
        }
    }

    /// The registers that arguments travel in, in order.
    pub fn arguments(self) -> &'static [Temp] {
        let registers = self.registers();
        registers.strip_suffix(&[Temp::LINK]).unwrap_or(registers)
    }

    pub fn result(self) -> Temp {
        self.registers()[0]
    }

    /// How a whole register lies in memory.
    pub fn stored(self) -> pq_asm::q::Type {
        match self {
            Bank::Int => pq_asm::q::Type::Int,
            Bank::Real => pq_asm::q::Type::Double,
        }
    }
}

impl Temp {
    /// R0.
    pub const LINK: Temp = Temp(0);
    /// R7, wherever it is. See also `Operand::Frame`.
    pub const STACK: Temp = Temp(7);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_register(self) -> bool {
        self.index() < REGISTERS
    }

    /// The bank of one of the machine's registers.
    pub fn bank(self) -> Bank {
        if self <= Temp::STACK { Bank::Int } else { Bank::Real }
    }

    pub fn register(self) -> Register {
        match self.bank() {
            Bank::Int => Register::Int(IntRegister::ALL[self.index()]),
            Bank::Real => Register::Real(RealRegister::ALL[self.index() - IntRegister::ALL.len()]),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegisterSet(u16);

impl RegisterSet {
    pub const NONE: RegisterSet = RegisterSet(0);
    pub const ALL: RegisterSet = RegisterSet(u16::MAX);

    pub fn contains(self, register: Temp) -> bool {
        self.0 & (1 << register.0) != 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn insert(&mut self, register: Temp) {
        self.0 |= 1 << register.0;
    }
}

impl BitOr for RegisterSet {
    type Output = RegisterSet;

    fn bitor(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 | other.0)
    }
}

impl FromIterator<Temp> for RegisterSet {
    fn from_iter<I: IntoIterator<Item = Temp>>(registers: I) -> RegisterSet {
        RegisterSet(registers.into_iter().fold(0, |set, register| set | (1 << register.0)))
    }
}
