//! Loads and stores, at addresses that are known or computed.
//!
//! The guard of a computed address says which slots it may overlap. Those are stored before a
//! computed load, and forgotten before a computed store.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Opcode, Value, types};

use super::Emitter;
use super::expression::Number;
use crate::arithmetic::{READ_NAN, READ_NAN_AS_SINGLE};
use crate::native::profile::{Speculation, Zone};
use crate::native::slot::{Area, Slot, SlotType, Span};
use crate::q::{Segments, Type};

const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();

/// How far from the anchor a frame slot may be.
pub(super) const FARTHEST: i64 = 1 << 29;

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
    pub(super) fn segments(&self) -> &Segments {
        &self.job.machine.memory.segments
    }

    /// The address from which static data may lie.
    pub(super) fn static_data(&self) -> Span {
        Span { start: self.job.analysis.program.stack_start.into(), end: self.segments().z.into() }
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

    pub(super) fn fetch(&mut self, ty: Type, address: Value) -> Number {
        self.fetch_from(self.site().zone, ty, address)
    }

    /// Loads from an address that, if it is computed, has been seen in this zone.
    pub(super) fn fetch_from(&mut self, zone: Option<Zone>, ty: Type, address: Value) -> Number {
        let value = match self.slot_at(address, host_type(ty)) {
            Some(slot) => {
                let known = self.half_of_long(slot).or_else(|| self.long_of_halves(slot));
                known.unwrap_or_else(|| self.read(slot))
            }
            None => {
                let size = i64::from(ty.size());
                let index = self.locate_load(address, size, zone);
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

    fn is_cached(&self, slot: Slot) -> bool {
        self.cached_at(slot.area, slot.offset).is_some_and(|cached| cached.slot == slot)
    }

    /// A `J` that was copied as two `I`s. To load it, the host would wait for both stores.
    fn long_of_halves(&mut self, slot: Slot) -> Option<Value> {
        let half = |by| Slot { offset: slot.offset + by, ty: SlotType::Bytes(types::I32), ..slot };
        let (halves, is_long) = ([0, 4].map(half), slot.ty == SlotType::Bytes(types::I64));
        (is_long && halves.iter().all(|&half| self.is_cached(half))).then_some(())?;
        let [high, low] = halves.map(|half| {
            let value = self.read(half);
            self.ins().uextend(types::I64, value)
        });
        let high = self.ins().ishl_imm_u(high, 32);
        Some(self.ins().bor(high, low))
    }

    /// An `I` that is half of a cached `J`, as a 64-bit index is read. The `J` stays cached.
    fn half_of_long(&mut self, slot: Slot) -> Option<Value> {
        let long =
            |before| Slot { offset: slot.offset - before, ty: SlotType::Bytes(types::I64), ..slot };
        let is_int = slot.ty == SlotType::Bytes(types::I32);
        // Memory is big-endian, so the high half comes first.
        let (before, shift) = [(0, 32), (4, 0)]
            .into_iter()
            .find(|&(before, _)| is_int && self.is_cached(long(before)))?;
        let whole = self.read(long(before));
        let half = if shift == 0 { whole } else { self.ins().ushr_imm_u(whole, shift) };
        Some(self.narrow(half))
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
        self.note_side_effect();
        let pointer = self.pointer(index);
        self.store_value(value, (pointer, 0));
    }

    fn assign_slot(&mut self, slot: Slot, value: Value) {
        if slot.area == Area::Frame {
            self.require(slot.span());
            // A dirty slot of another size may be overwritten only in part.
            if self.cached_at(slot.area, slot.offset).is_none_or(|cached| cached.slot != slot) {
                self.flush(slot.area, slot.span());
            }
        }
        self.write(slot, value);
    }

    fn slot_at(&mut self, address: Value, value_type: ir::Type) -> Option<Slot> {
        if self.speculation() == Speculation::MayAlias {
            return None;
        }
        let ty = SlotType::Bytes(value_type);
        if let Some(offset) = self.frame_offset(address) {
            return Some(Slot { area: Area::Frame, offset, ty });
        }
        let slot = Slot { area: Area::Static, offset: self.constant(address)?, ty };
        // Programs also keep variables under their declarations, and move R7 below them.
        let r7 = i64::from(self.job.machine.registers.integers[7]);
        let start = r7.min(self.static_data().start).max(self.segments().low.into());
        let above_stack = Span { start, ..self.static_data() };
        (above_stack.covers(slot.span()) && self.claim_static(slot.span())).then_some(slot)
    }

    fn pointer(&mut self, index: Value) -> Value {
        let base = self.state.base;
        self.ins().iadd(base, index)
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
        self.ins().load(slot.ty.value_type(), MEMORY, pointer, displacement)
    }

    pub(super) fn store_slot(&mut self, slot: Slot, value: Value) {
        let place = self.slot_pointer(slot);
        self.store_value(value, place);
    }

    /// Stores a value, or the canonical NaN in place of a computed one.
    fn store_value(&mut self, value: Value, (pointer, displacement): (Value, i32)) {
        self.ins().store(MEMORY, value, pointer, displacement);
        let value_type = self.type_of(value);
        if !value_type.is_float() {
            return;
        }
        let (canonicalise, next) = (self.cold_block(), self.builder.create_block());
        let is_nan = self.ins().fcmp(FloatCC::Unordered, value, value);
        self.ins().brif(is_nan, canonicalise, &[], next, &[]);
        self.builder.switch_to_block(canonicalise);
        let (bits_type, canonical, read) = match value_type {
            types::F32 => (types::I32, 0xffc0_0000, READ_NAN_AS_SINGLE.into()),
            _ => (types::I64, 0xfff8 << 48, READ_NAN.to_bits() as i64),
        };
        let bits = self.ins().bitcast(bits_type, MemFlagsData::new(), value);
        let [canonical, read] = [canonical, read].map(|it| self.ins().iconst(bits_type, it));
        let was_read = self.ins().icmp(IntCC::Equal, bits, read);
        let bits = self.ins().select(was_read, bits, canonical);
        self.ins().store(MEMORY, bits, pointer, displacement);
        self.ins().jump(next, &[]);
        self.builder.switch_to_block(next);
    }
}
