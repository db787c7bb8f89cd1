//! The Q-machine's memory and registers.

use std::ops::Range;

use super::{Number, Register, Segments, Type, Value};
use crate::journal::{Journal, page_range};
use crate::{OutOfMemory, block};

/// The registers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[repr(C)]
pub struct Registers {
    /// R0 to R7.
    pub integers: [i32; 8],
    /// RR0 to RR3.
    pub reals: [f64; 4],
}

impl Registers {
    /// What a register holds.
    #[inline]
    pub fn get(&self, register: Register) -> Number {
        match register {
            Register::Int(register) => self.integers[register as usize].into(),
            Register::Real(register) => self.reals[register as usize].into(),
        }
    }

    /// What an operand stands for.
    #[inline(always)]
    pub(super) fn value(&self, value: Value) -> Number {
        match value {
            Value::Register(register) => self.get(register),
            Value::Int(integer) => Number::Int(integer),
            Value::Real(real) => Number::Real(real),
        }
    }

    /// Assigns to a register, converting as an instruction would.
    #[inline]
    pub fn set(&mut self, register: Register, number: Number) {
        match register {
            Register::Int(register) => self.integers[register as usize] = number.to_int(),
            Register::Real(register) => self.reals[register as usize] = number.to_real(),
        }
    }
}

/// The stack segment and the heap segment, as one block.
pub(crate) struct Memory {
    /// The bytes in reverse, with address `a` at index `h - 1 - a`, which turns every big-endian
    /// access into a little-endian one.
    pub(crate) bytes: Box<[u8]>,
    pub(crate) segments: Segments,
    pub(crate) journal: Journal,
}

/// Every address here must exist. [`Segments`] says whether the program may use it.
impl Memory {
    pub(super) fn new(segments: Segments) -> Result<Memory, OutOfMemory> {
        let bytes = block::zeroed((segments.h - segments.floor()).into())?;
        Ok(Memory { bytes, segments, journal: Journal::default() })
    }

    /// Where `size` bytes from an address on lie in the block.
    #[inline]
    pub(super) fn indices(&self, address: u32, size: usize) -> Range<usize> {
        let end = (self.segments.h - address) as usize;
        end - size..end
    }

    /// `size` bytes from an address on, last first.
    #[inline]
    pub(super) fn reversed(&self, address: u32, size: usize) -> &[u8] {
        &self.bytes[self.indices(address, size)]
    }

    /// The bytes from an address to the end of its segment, last first, if it is usable.
    pub(super) fn usable_from(&self, address: u32) -> &[u8] {
        let Segments { z, h, .. } = self.segments;
        let end = if address < z { z } else { h };
        if self.segments.contains(address, 1) {
            self.reversed(address, (end - address) as usize)
        } else {
            &[]
        }
    }

    /// `size` bytes from an address on, last first, to be written.
    #[inline]
    pub(super) fn reversed_mut(&mut self, address: u32, size: usize) -> &mut [u8] {
        let indices = self.indices(address, size);
        if self.journal.is_kept() {
            let copy = |page| self.bytes[page_range(page, self.bytes.len())].into();
            self.journal.open(indices.clone(), copy);
            self.journal.note(indices.clone());
        }
        &mut self.bytes[indices]
    }

    #[inline(always)]
    pub(super) fn load(&self, ty: Type, address: u32) -> Number {
        Number::decode(ty, self.reversed(address, ty.size() as usize))
    }

    #[inline]
    pub(super) fn store(&mut self, ty: Type, address: u32, number: Number) {
        number.encode(ty, self.reversed_mut(address, ty.size() as usize));
    }

    pub(super) fn write(&mut self, address: u32, text: &[u8]) {
        let bytes = self.reversed_mut(address, text.len());
        bytes.copy_from_slice(text);
        bytes.reverse();
    }

    pub(super) fn fill(&mut self, address: u32, size: usize, byte: u8) {
        block::fill(self.reversed_mut(address, size), byte);
    }

    /// Copies bytes as if through a buffer.
    pub(super) fn copy(&mut self, to: u32, from: u32, size: usize) {
        self.reversed_mut(to, size);
        let (from, to) = (self.indices(from, size), self.indices(to, size));
        self.bytes.copy_within(from, to.start);
    }

    /// Puts back a page that the journal saved.
    pub(crate) fn restore(&mut self, page: usize, content: &[u8]) {
        let range = page_range(page, self.bytes.len());
        self.bytes[range].copy_from_slice(content);
    }
}
