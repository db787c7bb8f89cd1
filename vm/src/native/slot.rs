//! Slots: the registers and variables of a machine that native code can cache in host registers.

use cranelift_codegen::ir::{Type, Value, types};

use crate::p::Kind;

/// The addresses or offsets from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) start: i64,
    pub(super) end: i64,
}

impl Span {
    pub(super) const EMPTY: Span = Span { start: 0, end: 0 };
    pub(super) const ALL: Span = Span { start: i64::MIN, end: i64::MAX };

    pub(super) fn at(start: i64, size: i64) -> Span {
        Span { start, end: start + size }
    }

    pub(super) fn is_empty(self) -> bool {
        self.start >= self.end
    }

    pub(super) fn shifted(self, by: i64) -> Span {
        Span { start: self.start + by, end: self.end + by }
    }

    pub(super) fn covers(self, other: Span) -> bool {
        other.is_empty() || (self.start <= other.start && other.end <= self.end)
    }

    /// The least span that covers both.
    pub(super) fn hull(self, other: Span) -> Span {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Span { start: self.start.min(other.start), end: self.end.max(other.end) },
        }
    }

    pub(super) fn intersection(self, other: Span) -> Span {
        Span { start: self.start.max(other.start), end: self.end.min(other.end) }
    }
}

/// Slots in different areas never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Area {
    /// The machine's registers, by their offsets in its `Registers`.
    Register,
    /// Memory, by distance from the frame's anchor.
    Frame,
    /// Memory, by address.
    Static,
}

/// The type that a slot is assumed to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum SlotType {
    /// The bytes of a value of this type.
    Bytes(Type),
    /// A P cell of this kind.
    Cell(Kind),
}

impl SlotType {
    /// False for an undefined cell, of which there is nothing to know but its type.
    pub(super) fn has_value(self) -> bool {
        self != SlotType::Cell(Kind::Undefined)
    }

    /// The type of the host's value.
    pub(super) fn value_type(self) -> Type {
        match self {
            SlotType::Bytes(value_type) => value_type,
            SlotType::Cell(Kind::Real) => types::F64,
            SlotType::Cell(_) => types::I64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub(super) area: Area,
    pub(super) offset: i64,
    pub(super) ty: SlotType,
}

impl Slot {
    /// The register at `offset` in the machine's `Registers`.
    pub(super) const fn register(offset: usize, value_type: Type) -> Slot {
        Slot { area: Area::Register, offset: offset as i64, ty: SlotType::Bytes(value_type) }
    }

    pub(super) fn span(self) -> Span {
        match self.ty {
            SlotType::Bytes(value_type) => Span::at(self.offset, value_type.bytes().into()),
            SlotType::Cell(_) => Span::at(self.offset, 1),
        }
    }

    pub(super) fn overlaps(self, area: Area, span: Span) -> bool {
        self.area == area && !self.span().intersection(span).is_empty()
    }
}

/// A slot whose value is cached as an SSA value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cached {
    pub(super) slot: Slot,
    pub(super) value: Value,
    /// The machine does not have the value yet.
    pub(super) dirty: bool,
    /// The machine's copy, however stale, has the slot's type: on P, the tag need not be stored.
    pub(super) tag_stored: bool,
}
