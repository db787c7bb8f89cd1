//! What is known of each register: its tag, who set it and how, and whether it has been read.

use std::ops::{Index, IndexMut};

use pq_vm::q::Type;

use super::call_stack::Activation;
use super::marks::MarkId;
use super::memory::{Byte, WIDEST};
use super::register_index::{COUNT, R7, Reg};
use super::tag::Tag;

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
