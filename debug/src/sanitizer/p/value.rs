//! Shadow values: what the sanitizer knows of the content of a cell, beyond its bits.

use pq_vm::p::Suffix;

use super::frames::FrameId;
use crate::sanitizer::Code;

#[derive(Clone, Copy, Debug, Default)]
pub struct Value {
    pub class: Class,
    /// The instruction that made it. An address keeps its origin when a number is added to it.
    pub origin: u32,
    /// Its type, if a suffix has given it one.
    pub ty: Option<Suffix>,
    /// Whether it has been in a variable, or is the result of a call.
    pub was_stored: bool,
}

/// What a value is. For an address this is its *provenance*: the memory that it may be used to reach.
#[derive(Clone, Copy, Debug, Default)]
pub enum Class {
    /// No rule speaks of it: a link, a cast address, or the result of something already reported.
    #[default]
    Unknown,
    /// A number, character or boolean.
    Number,
    /// An address from `lda`, with the height that its frame had then.
    Local { frame: FrameId, serial: u16, height: u32 },
    /// An address from `new`, with the low 32 bits of its block's first address.
    Heap { start: u32, size: u32 },
    /// A suspect value. A stale one has its offset in the frame, and the instruction that wrote it.
    Marked { code: Code, offset: u32, writer: u32 },
}

impl Value {
    pub fn new(class: Class, origin: usize, ty: Option<Suffix>) -> Value {
        Value { class, origin: origin as u32, ty, was_stored: false }
    }

    pub fn marked(code: Code, origin: usize) -> Value {
        Value::new(Class::Marked { code, offset: 0, writer: 0 }, origin, None)
    }

    pub fn is_address(self) -> bool {
        matches!(self.class, Class::Local { .. } | Class::Heap { .. })
    }

    pub fn is_number(self) -> bool {
        matches!(self.class, Class::Number)
    }

    /// Whether it is a number that is not meant as an address, as that of `ldc a 5` is.
    pub fn is_plain_number(self) -> bool {
        self.is_number() && self.ty != Some(Suffix::Address)
    }

    pub fn mark(self) -> Option<Code> {
        if let Class::Marked { code, .. } = self.class { Some(code) } else { None }
    }

    /// The same value, of the type that an instruction's suffix says, if it has one.
    pub fn typed(self, suffix: Option<Suffix>) -> Value {
        Value { ty: suffix.or(self.ty), ..self }
    }

    pub fn stored(self) -> Value {
        Value { was_stored: true, ..self }
    }
}
