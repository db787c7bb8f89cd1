//! Loads and stores, at addresses that are known or computed.
//!
//! Variables are stored whenever they change, so a computed load usually only has to be in range,
//! whereas a computed store must also keep clear of the slots that are held. Reals in the frame are
//! the exception, and wait: Q can round to a single only by storing it and loading it again, so most
//! such stores are soon overwritten.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Opcode, Value, types};

use super::Emitter;
use super::expression::Number;
use crate::native::profile::{Caution, Zone};
use crate::native::slot::{Area, Slot, Sort, Span};
use crate::q::{Segments, Type};

const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();

/// How far from the anchor a frame slot may be.
const FARTHEST: i64 = 1 << 29;

fn host_type(ty: Type) -> ir::Type {
    match ty {
        Type::Byte => types::I8,
        Type::Short => types::I16,
        Type::Int | Type::Pointer => types::I32,
        Type::Long => types::I64,
        Type::Float => types::F32,
        Type::Double | Type::Extended => types::F64,
    }
}

impl Emitter<'_> {
    fn segments(&self) -> &Segments {
        &self.job.machine.memory.segments
    }

    /// The address from which static data may lie.
    fn static_data(&self) -> Span {
        Span { start: self.job.survey.program.stack_start.into(), end: self.segments().z.into() }
    }

    /// The address that frames stay below.
    fn frame_ceiling(&self) -> i64 {
        if self.statics().is_empty() { self.segments().z.into() } else { self.statics().start }
    }

    /// R7.
    pub(super) fn stack_pointer(&mut self) -> Value {
        let (end, anchor) = (self.segments().h, self.state.anchor);
        let end = self.ins().iconst(types::I64, i64::from(end));
        let address = self.ins().isub(end, anchor);
        let address = self.ins().ireduce(types::I32, address);
        self.add_constant(address, self.state.top)
    }

    pub(super) fn set_stack_pointer(&mut self, value: Value) {
        if let Some(offset) = self.frame_offset(value) {
            self.state.top = offset;
            return;
        }
        let (end, value) = (self.segments().h, self.widen(value));
        let end = self.ins().iconst(types::I64, i64::from(end));
        let anchor = self.ins().isub(end, value);
        self.set_anchor(anchor);
        self.state.top = 0;
    }

    /// How far an address is from the anchor's, if it was computed from [`Self::stack_pointer`].
    pub(super) fn frame_offset(&self, address: Value) -> Option<i64> {
        let (root, offset) = self.split(address);
        let [end, anchor] =
            self.operands_of(self.operand_of(root?, Opcode::Ireduce)?, Opcode::Isub)?;
        let is_frame =
            anchor == self.state.anchor && self.constant(end) == Some(self.segments().h.into());
        (is_frame && offset.abs() < FARTHEST).then_some(offset)
    }

    pub(super) fn guard_frame(&mut self, window: Span) {
        let (end, anchor) = (i64::from(self.segments().h), self.state.anchor);
        let start = end + window.end - self.frame_ceiling();
        if self.segments().flat {
            let last = end + window.start - i64::from(self.segments().low);
            return self.guard_within(anchor, Span { start, end: last + 1 });
        }
        let too_high = self.ins().icmp_imm_s(IntCC::SignedLessThan, anchor, start);
        self.guard(too_high);
        let too_low = self.is_below(anchor, -window.start, &raw const self.segments().low);
        self.guard(too_low);
    }

    pub(super) fn fetch(&mut self, ty: Type, address: Value) -> Number {
        let value = match self.slot_at(address, host_type(ty)) {
            Some(slot) => self.read(slot),
            None => {
                let size = i64::from(ty.size());
                let index = self.locate_load(address, size);
                let pointer = self.pointer(index);
                if ty == Type::Byte {
                    return Number::Integer(self.ins().uload8(types::I32, MEMORY, pointer, 0));
                }
                self.ins().load(host_type(ty), MEMORY, pointer, 0)
            }
        };
        match ty {
            Type::Byte => Number::Integer(self.ins().uextend(types::I32, value)),
            Type::Short => Number::Integer(self.ins().sextend(types::I32, value)),
            Type::Pointer => Number::Integer(self.ins().uextend(types::I64, value)),
            Type::Int | Type::Long => Number::Integer(value),
            Type::Float => Number::Real(self.ins().fpromote(types::F64, value)),
            Type::Double | Type::Extended => Number::Real(value),
        }
    }

    /// Stores a value, whose type is that of the memory.
    pub(super) fn assign(&mut self, address: Value, value: Value) {
        let value_type = self.type_of(value);
        if let Some(slot) = self.slot_at(address, value_type) {
            return self.assign_slot(slot, value);
        }
        let size = i64::from(value_type.bytes());
        let (index, overlaps) = self.locate(address, size);
        for (area, span) in overlaps {
            self.forget(area, span);
        }
        self.commit();
        let pointer = self.pointer(index);
        self.store_value(value, (pointer, 0));
    }

    fn assign_slot(&mut self, slot: Slot, value: Value) {
        if slot.area != Area::Frame {
            return self.write_through(slot, value);
        }
        self.require(slot.span());
        if self.held_at(slot.area, slot.offset).is_none_or(|held| held.slot != slot) {
            self.flush(slot.area, slot.span());
        }
        if self.type_of(value).is_float() {
            self.write(slot, value);
        } else {
            self.write_through(slot, value);
        }
    }

    fn slot_at(&mut self, address: Value, value_type: ir::Type) -> Option<Slot> {
        if self.caution() == Caution::Overlapping {
            return None;
        }
        let sort = Sort::Bytes(value_type);
        if let Some(offset) = self.frame_offset(address) {
            return Some(Slot { area: Area::Frame, offset, sort });
        }
        let slot = Slot { area: Area::Static, offset: self.constant(address)?, sort };
        // Programs also keep variables under their declarations, and move R7 below them.
        let r7 = i64::from(self.job.machine.registers.integers[7]);
        let start = r7.min(self.static_data().start).max(self.segments().low.into());
        let above_stack = Span { start, ..self.static_data() };
        (above_stack.covers(slot.span()) && self.claim_static(slot.span())).then_some(slot)
    }

    /// Where an access of `size` bytes starts in the reversed memory. An address outside memory
    /// gives an index past its end.
    fn index_of(&mut self, address: Value, size: i64) -> Value {
        let (root, offset) = self.split(address);
        let mut index = self.constant_like(address, i64::from(self.segments().h) - size - offset);
        if let Some(root) = root {
            index = self.ins().isub(index, root);
        }
        self.ins().uextend(types::I64, index)
    }

    fn pointer(&mut self, index: Value) -> Value {
        let base = self.state.base;
        self.ins().iadd(base, index)
    }

    /// Guards that an access lies within these addresses.
    fn guard_addresses(&mut self, index: Value, size: i64, addresses: Span) {
        let end = i64::from(self.segments().h);
        self.guard_within(
            index,
            Span { start: end - addresses.end, end: end - addresses.start - size + 1 },
        );
    }

    /// Whether an access starts below a limit that moves as the program runs.
    fn is_below(&mut self, index: Value, size: i64, limit: *const u32) -> Value {
        let end = i64::from(self.segments().h);
        let limit = self.ins().iconst(types::I64, limit as i64);
        let limit = self.ins().uload32(MemFlagsData::trusted(), limit, 0);
        let sum = self.ins().iadd(index, limit);
        self.ins().icmp_imm_s(IntCC::SignedGreaterThan, sum, end - size)
    }

    /// Guards that the machine allows an access, which in classic memory is probably in `zone`.
    fn guard_usable(&mut self, index: Value, size: i64, zone: Zone) {
        let Segments { low, z, h, flat, .. } = *self.segments();
        if flat {
            return self.guard_addresses(index, size, Span { start: low.into(), end: h.into() });
        }
        let outside_heap =
            |emitter: &mut Self| emitter.is_below(index, size, &raw const emitter.segments().hp);
        let outside_stack = |emitter: &mut Self| {
            let above = emitter.ins().icmp_imm_s(IntCC::SignedLessThan, index, i64::from(h - z));
            [above, emitter.is_below(index, size, &raw const emitter.segments().low)]
        };
        match zone {
            Zone::Heap => {
                let outside = outside_heap(self);
                self.guard(outside);
            }
            Zone::Static(_) => self.guard_addresses(index, size, self.static_data()),
            Zone::Frame(_) => {
                outside_stack(self).into_iter().for_each(|outside| self.guard(outside))
            }
            Zone::Anywhere => {
                let ([above, below], outside_heap) = (outside_stack(self), outside_heap(self));
                let outside_stack = self.ins().bor(above, below);
                let outside = self.ins().band(outside_stack, outside_heap);
                self.guard(outside);
            }
        }
    }

    /// The index of a computed load, once it is known to be allowed and memory has what it is to
    /// read. It is guarded as a store would be where that costs no more, as one often follows.
    fn locate_load(&mut self, address: Value, size: i64) -> Value {
        let zone = self.site().likely_zone();
        let is_apart = match self.site().zone {
            Some(Zone::Heap) => true,
            Some(Zone::Static(_)) => self.is_dirty(Area::Frame),
            _ => false,
        };
        let (index, overlaps) = if is_apart {
            self.locate(address, size)
        } else {
            self.locate_in_frame(address, size).unwrap_or_else(|| {
                let index = self.index_of(address, size);
                self.guard_usable(index, size, zone);
                (index, vec![(Area::Frame, Span::ALL)])
            })
        };
        for (area, span) in overlaps {
            self.flush(area, span);
        }
        index
    }

    /// The index of a computed access, once it is known to be allowed, and what it may overlap.
    fn locate(&mut self, address: Value, size: i64) -> (Value, Vec<(Area, Span)>) {
        self.locate_in_frame(address, size).unwrap_or_else(|| {
            let index = self.index_of(address, size);
            (index, self.guard_apart(index, size))
        })
    }

    /// The same for an element of an array in the frame whose index has been checked, which the
    /// test of the frame can cover.
    fn locate_in_frame(&mut self, address: Value, size: i64) -> Option<(Value, Vec<(Area, Span)>)> {
        let (root, offset) = self.split(address);
        let distance = self.less_frame(root.filter(|_| self.caution() == Caution::None)?)?;
        let bounds = self.bounds(distance)?.shifted(offset);
        let span = Span { end: bounds.end + size - 1, ..bounds };
        if !(Span { start: -FARTHEST, end: FARTHEST }).covers(span) {
            return None;
        }
        self.require(span);
        let (anchor, distance) = (self.state.anchor, self.widen(distance));
        let index = self.ins().isub(anchor, distance);
        Some((self.add_constant(index, -offset - size), vec![(Area::Frame, span)]))
    }

    /// The other terms of a sum, if one of them is the anchor's address.
    fn less_frame(&mut self, sum: Value) -> Option<Value> {
        let [x, y] = self.operands_of(sum, Opcode::Iadd)?;
        [(x, y), (y, x)].into_iter().find_map(|(term, other)| match self.frame_offset(term) {
            Some(offset) => Some(self.add_constant(other, offset)),
            None => {
                let [start, row] = self.operands_of(term, Opcode::Iadd)?;
                (self.frame_offset(start) == Some(0)).then(|| self.add(row, other))
            }
        })
    }

    /// Guards that a computed access is allowed, and gives what it may overlap.
    fn guard_apart(&mut self, index: Value, size: i64) -> Vec<(Area, Span)> {
        let Segments { z, h, flat, .. } = *self.segments();
        let is_tidy = self.caution() < Caution::Overlapping;
        match self.site().likely_zone() {
            Zone::Heap if flat => {
                self.guard_addresses(index, size, Span { start: z.into(), end: h.into() });
                Vec::new()
            }
            Zone::Heap => {
                self.guard_usable(index, size, Zone::Heap);
                Vec::new()
            }
            Zone::Static(seen) if is_tidy && self.claim_static(self.static_data()) => {
                let gap =
                    self.job.plan.gap_around(Area::Static, seen).intersection(self.static_data());
                self.guard_addresses(index, size, gap);
                vec![(Area::Static, gap)]
            }
            Zone::Frame(seen) if is_tidy && seen.start.abs() < FARTHEST => {
                vec![(Area::Frame, self.guard_in_stack(index, size, seen.shifted(self.state.top)))]
            }
            zone => {
                self.guard_usable(index, size, zone);
                vec![(Area::Frame, Span::ALL), (Area::Static, Span::ALL)]
            }
        }
    }

    /// Guards that a store goes between the frame slots that `seen` lies between, and gives that
    /// gap. Above the last slot, the gap takes in the frames of the callers.
    fn guard_in_stack(&mut self, index: Value, size: i64, seen: Span) -> Span {
        let gap = self.job.plan.gap_around(Area::Frame, seen);
        let start = match gap.start {
            i64::MIN if self.segments().flat => seen.start.min(self.state.top),
            i64::MIN => seen.start,
            start => start,
        };
        let anchor = self.state.anchor;
        let distance = self.ins().isub(anchor, index);
        if gap.end != i64::MAX && !self.job.plan.is_blind() {
            self.require(Span { start, ..gap });
            self.guard_within(distance, Span { start: start + size, end: gap.end + 1 });
        } else {
            self.require(Span::at(start, 1));
            let too_low = self.ins().icmp_imm_s(IntCC::SignedLessThan, distance, start + size);
            self.guard(too_low);
            let lowest_index = i64::from(self.segments().h) - self.frame_ceiling();
            let too_high = self.ins().icmp_imm_s(IntCC::SignedLessThan, index, lowest_index);
            self.guard(too_high);
        }
        Span { start, ..gap }
    }

    fn slot_pointer(&mut self, slot: Slot) -> (Value, i32) {
        let (pointer, origin) = match slot.area {
            Area::Frame => (self.pointer(self.state.anchor), 0),
            _ => (self.state.base, i64::from(self.segments().h)),
        };
        self.displaced(pointer, origin - slot.span().end)
    }

    pub(super) fn load_slot(&mut self, slot: Slot) -> Value {
        let (pointer, displacement) = self.slot_pointer(slot);
        self.ins().load(slot.sort.value_type(), MEMORY, pointer, displacement)
    }

    pub(super) fn store_slot(&mut self, slot: Slot, value: Value) {
        let place = self.slot_pointer(slot);
        self.store_value(value, place);
    }

    /// Stores a value, or the canonical NaN in place of any other.
    fn store_value(&mut self, value: Value, (pointer, displacement): (Value, i32)) {
        self.ins().store(MEMORY, value, pointer, displacement);
        let value_type = self.type_of(value);
        if !value_type.is_float() {
            return;
        }
        let (mend, next) = (self.cold_block(), self.builder.create_block());
        let is_nan = self.ins().fcmp(FloatCC::Unordered, value, value);
        self.ins().brif(is_nan, mend, &[], next, &[]);
        self.builder.switch_to_block(mend);
        let canonical = if value_type == types::F32 {
            self.ins().iconst(types::I32, 0xffc0_0000)
        } else {
            self.ins().iconst(types::I64, 0xfff8_u64.wrapping_shl(48) as i64)
        };
        self.ins().store(MEMORY, canonical, pointer, displacement);
        self.ins().jump(next, &[]);
        self.builder.switch_to_block(next);
    }
}
