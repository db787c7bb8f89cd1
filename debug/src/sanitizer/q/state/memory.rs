//! Shadow memory: each byte remembers the store that wrote it.

use pq_vm::q::{Declaration, Machine, Type};

use super::tag::Tag;
use crate::sanitizer::shadow::Shadow;

/// The size of the widest type, `E`.
pub const WIDEST: usize = 16;

/// In place of an instruction, for static data.
const DECLARED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    #[default]
    Unwritten,
    Integer,
    Real,
    /// Plain bytes that may be read as any type, such as those of a `FIL`.
    Untyped,
}

/// The record of one byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Byte {
    /// The tag of the value that was stored.
    pub tag: Tag,
    writer: u32,
    pub class: Class,
    /// The size of the store, and which of its bytes this is.
    pub size: u8,
    offset: u8,
    /// Whether the whole store was zero, which reads the same in every type.
    pub is_zero: bool,
}

impl Class {
    #[inline]
    fn of(ty: Type) -> Class {
        if ty.is_real() { Class::Real } else { Class::Integer }
    }
}

impl Byte {
    /// The first byte of a store by the instruction at `pc`, or of static data.
    #[inline]
    pub fn stored(pc: Option<usize>, ty: Type, tag: Tag, is_zero: bool) -> Byte {
        let writer = pc.map_or(DECLARED, |pc| pc as u32);
        Byte { tag, writer, class: Class::of(ty), size: ty.size() as u8, offset: 0, is_zero }
    }

    pub fn untyped(pc: Option<usize>, is_zero: bool) -> Byte {
        Byte { class: Class::Untyped, ..Byte::stored(pc, Type::Byte, Tag::CLEAN, is_zero) }
    }

    /// The instruction that wrote it, if one did.
    #[inline]
    pub fn writer(self) -> Option<usize> {
        (self.class != Class::Unwritten && self.writer != DECLARED).then_some(self.writer as usize)
    }

    /// Whether some bytes are exactly those of one store of this type.
    #[inline]
    pub fn are_one_store(bytes: &[Byte], ty: Type) -> bool {
        let first = bytes[0];
        (first.class, usize::from(first.size)) == (Class::of(ty), bytes.len())
            && (0..).zip(bytes).all(|(offset, byte)| *byte == Byte { offset, ..first })
    }
}

pub struct Memory {
    /// By address, less `floor`.
    bytes: Shadow<Byte>,
    /// The lowest address that the machine has.
    floor: u32,
}

impl Memory {
    /// The memory of a new machine. A `FIL` may be huge, so its bytes are recorded on first use.
    pub fn new(machine: &Machine) -> Memory {
        let segments = machine.segments();
        let floor = if segments.flat { segments.low } else { 0 };
        let mut memory = Memory { bytes: Shadow::default(), floor };
        let mut declare = |address: i64, ty| {
            let is_zero = machine.load(ty, address as u32).is_some_and(|it| !it.is_true());
            memory.store(address as u32, Byte::stored(None, ty, Tag::CLEAN, is_zero));
        };
        for declaration in machine.program().declarations() {
            match *declaration {
                Declaration::Data(address, ty, _) => declare(address, ty),
                Declaration::Text(address, ref text) => {
                    (address..=address + text.len() as i64).for_each(|at| declare(at, Type::Byte));
                }
                Declaration::Reserve(..) | Declaration::Fill(..) => {}
            }
        }
        memory
    }

    #[inline]
    fn index(&self, address: u32) -> usize {
        address.wrapping_sub(self.floor) as usize
    }

    #[inline]
    pub fn get(&self, address: u32) -> Byte {
        self.bytes.get(self.index(address))
    }

    #[inline]
    pub fn set(&mut self, address: u32, byte: Byte) {
        self.bytes.set(self.index(address), byte);
    }

    /// The records of `size` bytes, if they lie together.
    #[inline]
    pub fn slice(&self, address: u32, size: u32) -> Option<&[Byte]> {
        self.bytes.slice(self.index(address), size as usize)
    }

    /// Records a store, given its first byte.
    #[inline]
    pub fn store(&mut self, address: u32, first: Byte) {
        let byte = |offset| Byte { offset, ..first };
        match self.bytes.slice_mut(self.index(address), first.size.into()) {
            Some(bytes) => (0..).zip(bytes).for_each(|(offset, place)| *place = byte(offset)),
            None => (0..first.size).for_each(|it| self.set(address + u32::from(it), byte(it))),
        }
    }

    /// Makes some bytes count as never written, without allocating records for them.
    pub fn forget(&mut self, address: u32, size: u32) {
        for address in address..address + size {
            if self.get(address) != Byte::default() {
                self.set(address, Byte::default());
            }
        }
    }
}
