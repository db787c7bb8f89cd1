//! Data layout: the sizes of types and the offsets of fields. Data is packed, with no padding.
//!
//! Sizes saturate rather than overflow. Variables that are too large are refused before a back end
//! sees them, but a type behind a pointer may have any size.

use super::{Module, RecordId, Scalar, Type};

/// What a machine counts its memory in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Byte,
    /// A cell holds any one scalar.
    Cell,
}

/// The sizes of a module's types in one unit.
pub struct Layout {
    unit: Unit,
    /// For each record, the offset of each field and then the record's size.
    records: Vec<Vec<u64>>,
}

impl Layout {
    pub fn new(module: &Module, unit: Unit) -> Layout {
        let mut layout = Layout { unit, records: Vec::new() };
        for record in &module.records {
            let ends = record.fields.iter().scan(0u64, |end, (_, ty)| {
                *end = end.saturating_add(layout.size(ty));
                Some(*end)
            });
            let offsets = std::iter::once(0).chain(ends).collect();
            layout.records.push(offsets);
        }
        layout
    }

    pub fn scalar(&self, scalar: Scalar) -> u64 {
        match self.unit {
            Unit::Byte => scalar.bytes().into(),
            Unit::Cell => 1,
        }
    }

    pub fn size(&self, ty: &Type) -> u64 {
        match ty {
            Type::Scalar(scalar) => self.scalar(*scalar),
            Type::Array(element, length) => self.size(element).saturating_mul((*length).into()),
            Type::Record(record) => self.records[record.0 as usize].last().copied().unwrap_or(0),
        }
    }

    /// The value of [`crate::ir::ExprKind::SizeOf`].
    pub fn size_of(&self, ty: &Type) -> i32 {
        i32::try_from(self.size(ty)).unwrap_or(i32::MAX)
    }

    /// How far a field is from the start of its record.
    pub fn offset(&self, record: RecordId, field: u32) -> u64 {
        self.records[record.0 as usize][field as usize]
    }
}
