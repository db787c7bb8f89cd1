//! Address arithmetic and addressing modes. The constant parts of a place are folded into one
//! offset, which the access itself adds: `a[i + 1]` becomes `t=i*4; I(t+c)`, where `c` is `&a[1]`.

use pq_asm::q::{BinaryOp, Type as Stored};

use super::{Lowering, Storage};
use crate::backend::q::quad::{Access, Formula, Op, Operand, Region, SlotId, Temp};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::Global;
use crate::backend::q::statics::stored;
use crate::ir::{self, Expr, ExprKind, GlobalId, Place, PlaceKind, Scalar, Type};

/// An address as a sum whose additions have not been emitted yet.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    /// If there is one, the sum is counted from its start.
    slot: Option<SlotId>,
    terms: [Option<Operand>; 2],
    /// Addresses wrap at 32 bits.
    offset: i32,
    /// The part of `offset` that is the address of a static variable.
    start: i32,
    pub region: Region,
}

impl Location {
    pub fn fixed(address: u32) -> Location {
        let start = address as i32;
        Location { slot: None, terms: [None; 2], offset: start, start, region: Region::Fields }
    }

    pub fn in_slot(slot: SlotId) -> Location {
        Location { slot: Some(slot), ..Location::fixed(0) }
    }

    pub fn at(pointer: Operand) -> Location {
        Location { terms: [Some(pointer), None], region: Region::Anywhere, ..Location::fixed(0) }
    }

    pub fn plus(self, bytes: i64) -> Location {
        Location { offset: self.offset.wrapping_add(bytes as i32), ..self }
    }

    pub fn within(self, region: Region) -> Location {
        Location { region, ..self }
    }
}

impl Lowering<'_, '_> {
    /// The temporary that a place is, if it is one.
    pub(super) fn variable(&mut self, place: &Place) -> Option<Temp> {
        match place.kind {
            PlaceKind::Local(local) => match self.locals[local.0 as usize] {
                Storage::Temp(temp) => Some(temp),
                _ => None,
            },
            PlaceKind::Global(global) => self.global_variable(global, place.ty.scalar()?),
            _ => None,
        }
    }

    fn global_variable(&mut self, global: GlobalId, scalar: Scalar) -> Option<Temp> {
        let statics = &self.program.statics;
        if !self.program.options.optimise || !statics.is_plain(global) {
            return None;
        }
        Some(*self.globals.entry(global).or_insert_with(|| {
            let temp = self.routine.temp(Bank::of(scalar));
            let (address, bit) = (statics.global(global), 1 << (global.0 % u128::BITS));
            self.routine.globals.insert(temp, Global { address, ty: stored(scalar), bit });
            temp
        }))
    }

    /// Finds a place that is in memory.
    pub(super) fn locate(&mut self, place: &Place) -> Location {
        match &place.kind {
            PlaceKind::Local(local) => match self.locals[local.0 as usize] {
                Storage::Slot(slot) => Location::in_slot(slot),
                Storage::Static(address) => Location::fixed(address),
                Storage::Temp(_) => unreachable!("a local whose address is needed is in memory"),
            },
            PlaceKind::Global(global) => Location::fixed(self.program.statics.global(*global)),
            PlaceKind::Target(pointer) => match &pointer.kind {
                ExprKind::Address(target) => self.locate(target).within(Region::Anywhere),
                _ => Location::at(self.value(pointer)),
            },
            PlaceKind::Field(record, field) => {
                let Type::Record(id) = record.ty else { unreachable!("only records have fields") };
                let offset = self.program.layout.offset(id, *field);
                self.locate(record).plus(offset as i64).within(Region::Fields)
            }
            PlaceKind::Element(array, index) => {
                let start = self.locate(array).within(Region::Elements);
                self.element(start, index, self.program.layout.size(&place.ty) as i32)
            }
        }
    }

    fn element(&mut self, start: Location, index: &Expr, size: i32) -> Location {
        let bytes = |count: i64| count.wrapping_mul(size.into());
        if let Some(count) = index.as_integer() {
            return start.plus(bytes(count));
        }
        if let ExprKind::Binary(op, left, right, _) = &index.kind
            && let Some(count) = right.as_integer()
        {
            match op {
                ir::BinaryOp::Add => return self.element(start.plus(bytes(count)), left, size),
                ir::BinaryOp::Subtract => {
                    return self.element(start.plus(bytes(count.wrapping_neg())), left, size);
                }
                _ => {}
            }
        }
        let mut term = self.low_word(index);
        if matches!(index.kind, ExprKind::InBounds { .. })
            && size > 0
            && self.program.options.optimise
        {
            self.push(Op::Indexes(term));
        }
        if size != 1 {
            term = self.integer(term, BinaryOp::Multiply, Operand::Int(size.into()));
        }
        let terms = match start.terms {
            [None, _] => [term.into(), None],
            [first, None] => [first, term.into()],
            [Some(first), Some(second)] => {
                [self.integer(first, BinaryOp::Add, second).into(), term.into()]
            }
        };
        Location { terms, ..start }
    }

    /// Emits all but the last addition, which a load or a store does for itself.
    pub(super) fn address(&mut self, location: Location) -> Formula {
        let Location { slot, terms, offset, start, .. } = location;
        let variable = match terms {
            [Some(first), Some(second)] if slot.is_none() && offset == 0 => {
                return Formula::Binary(first, BinaryOp::Add, second);
            }
            [Some(first), Some(second)] => Some(self.integer(first, BinaryOp::Add, second)),
            [first, _] => first,
        };
        match (variable, slot) {
            (None, None) => Formula::Value(Operand::Int(offset.into())),
            (None, Some(slot)) => Formula::in_frame(slot, offset),
            (Some(variable), None)
                if offset != start && self.program.statics.starts_array(offset.into()) =>
            {
                let rest = Operand::Int(offset.wrapping_sub(start).into());
                Formula::displaced(self.integer(variable, BinaryOp::Add, rest), start.into())
            }
            (Some(variable), None) => Formula::displaced(variable, offset.into()),
            (Some(variable), Some(slot)) => {
                let base = self.integer(Operand::Frame, BinaryOp::Add, variable);
                Formula::Binary(base, BinaryOp::Add, Operand::Offset(slot, offset))
            }
        }
    }

    pub(super) fn pointer(&mut self, location: Location) -> Operand {
        match self.address(location) {
            Formula::Value(pointer) => pointer,
            address => self.compute(Bank::Int, address).into(),
        }
    }

    /// The same location, with nothing left to add up at each of several accesses.
    pub(super) fn summed(&mut self, location: Location) -> Location {
        match location {
            Location { terms: [None, _], .. } | Location { terms: [_, None], slot: None, .. } => {
                location
            }
            _ => Location::at(self.pointer(location)).within(location.region),
        }
    }

    pub(super) fn load(&mut self, ty: Stored, location: Location) -> Temp {
        self.load_into(if ty.is_real() { Bank::Real } else { Bank::Int }, ty, location)
    }

    pub(super) fn load_into(&mut self, bank: Bank, ty: Stored, location: Location) -> Temp {
        let address = self.address(location);
        let temp = self.routine.temp(bank);
        self.push(Op::Load(temp, Access { ty, address, region: location.region }));
        temp
    }

    pub(super) fn store(&mut self, ty: Stored, location: Location, value: Operand) {
        let address = self.address(location);
        self.push(Op::Store(Access { ty, address, region: location.region }, value));
    }
}
