//! Reading and writing cells, at addresses that are known or computed.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Opcode, Type, Value, types};

use super::{Emitter, NP};
use crate::native::profile::{Speculation, Zone};
use crate::native::slot::{Area, Cached, Slot, SlotType, Span};
use crate::p::Kind;
use crate::p::frame::HEADER;

pub(super) const STORE: MemFlagsData = MemFlagsData::new().with_notrap();

/// Up to this many new variables are only noted to be undefined, as most are soon assigned.
const FEW_CELLS: i64 = 12;

/// A cell's payload, with the kind that it is known to have.
#[derive(Clone, Copy)]
pub(super) struct Typed {
    pub(super) value: Value,
    pub(super) kind: Kind,
}

/// A cell's address as a variable part, if there is one, and a constant.
pub(super) type Address = (Option<Value>, i64);

pub(super) fn cell_slot(area: Area, offset: i64, kind: Kind) -> Slot {
    Slot { area, offset, ty: SlotType::Cell(kind) }
}

fn kind_in(slot: Slot) -> Kind {
    match slot.ty {
        SlotType::Cell(kind) => kind,
        SlotType::Bytes(_) => Kind::Integer,
    }
}

impl Emitter<'_> {
    /// Whether the region runs with MP = 0, so that addresses are also offsets in its frame.
    pub(super) fn is_main(&self) -> bool {
        self.job.machine.registers.mp == 0 && self.speculation() == Speculation::Full
    }

    pub(super) fn anchor(&mut self) -> Value {
        if self.is_main() { self.ins().iconst(types::I64, 0) } else { self.state.anchor }
    }

    /// The address at this distance from the anchor.
    pub(super) fn in_frame(&mut self, offset: i64) -> Value {
        let anchor = self.anchor();
        self.add_constant(anchor, offset)
    }

    /// How far an address is from the anchor, if that is plain to see.
    pub(super) fn frame_offset(&self, address: Value) -> Option<i64> {
        let (root, offset) = self.split(address);
        (root == (!self.is_main()).then_some(self.state.anchor)).then_some(offset)
    }

    /// The cell in a slot. Unless it is cached, it is guarded to be of the `likely` kind.
    pub(super) fn cell(&mut self, area: Area, offset: i64, likely: Kind) -> Typed {
        let kind = self.cached_at(area, offset).map_or(likely, |cached| kind_in(cached.slot));
        Typed { value: self.read(cell_slot(area, offset, kind)), kind }
    }

    /// The live cell at `address`.
    pub(super) fn fetch(&mut self, address: Value, likely: Kind, zone: Zone) -> Typed {
        if let Some((area, offset)) = self.slot_at(address) {
            return self.cell(area, offset, likely);
        }
        let address = self.position(address, zone);
        if !self.is_known_to_hold(address, SlotType::Cell(likely)) {
            let overlaps = self.guard_live(address, zone);
            overlaps.iter().for_each(|&(area, span)| self.flush(area, span));
            self.guard_kind(self.split(address), likely);
            if overlaps.is_empty() {
                self.note_holding(address, SlotType::Cell(likely));
            }
        }
        Typed { value: self.load_payload(self.split(address), likely), kind: likely }
    }

    /// Stores a cell at `address`, which must be live.
    pub(super) fn assign(&mut self, address: Value, cell: Typed) {
        if let Some((area, offset)) = self.slot_at(address) {
            return self.write(cell_slot(area, offset, cell.kind), cell.value);
        }
        let address = self.position(address, self.site().likely_zone());
        if !self.is_known_to_hold(address, SlotType::Cell(cell.kind)) {
            for (area, span) in self.guard_live(address, self.site().likely_zone()) {
                self.forget(area, span);
            }
            self.store_kinds(self.split(address), &[cell.kind]);
            self.note_overwriting(Some(SlotType::Cell(cell.kind)));
        }
        self.note_side_effect();
        self.store_payload(self.split(address), cell);
    }

    /// Where in the store a computed address is. That differs from the address only in a heap
    /// whose addresses are negative, which the guards of the other zones keep out anyway.
    pub(super) fn position(&mut self, address: Value, zone: Zone) -> Value {
        let bias = self.job.machine.heap_bias();
        if bias == 0 || matches!(zone, Zone::Frame(_) | Zone::Static(_)) {
            return address;
        }
        let is_negative = self.ins().icmp_imm_s(IntCC::SignedLessThan, address, 0);
        let biased = self.add_constant(address, bias);
        let (position, heap) = (self.ins().select(is_negative, biased, address), self.read(NP));
        let in_heap = self.ins().icmp(IntCC::SignedGreaterThanOrEqual, position, heap);
        let wrong_side = self.ins().bxor(is_negative, in_heap);
        self.guard(wrong_side);
        position
    }

    /// Makes these cells of the frame undefined.
    pub(super) fn undefine(&mut self, span: Span) {
        if span.end - span.start <= FEW_CELLS {
            let value = self.ins().iconst(types::I64, 0);
            let undefined = Typed { value, kind: Kind::Undefined };
            return (span.start..span.end).for_each(|offset| self.put(offset, undefined));
        }
        self.discard(Area::Frame, span);
        self.note_side_effect();
        let address = self.address_of(Area::Frame, span.start);
        self.store_kinds(address, &vec![Kind::Undefined; (span.end - span.start) as usize]);
    }

    /// The live cells from the anchor on, without a virtual frame's header, which is its caller's.
    pub(super) fn live_frame(&self) -> Span {
        let start = if self.private().is_some() { HEADER } else { 0 };
        Span { start, end: self.state.top + 1 }
    }

    pub(super) fn slot_at(&mut self, address: Value) -> Option<(Area, i64)> {
        let (root, offset) = self.split(address);
        let span = Span { start: offset, end: offset.checked_add(1)? };
        if self.frame_offset(address).is_some() {
            let is_passed = self.private().is_some_and(|convention| convention.passes(offset));
            // Wrong code may have popped an argument, which is then as dead as any other cell.
            let is_passed = is_passed && offset <= self.state.top;
            (is_passed || self.live_frame().covers(span)).then_some((Area::Frame, offset))
        } else {
            (root.is_none() && self.claim_below_frame(span)).then_some((Area::Static, offset))
        }
    }

    /// Whether these addresses can be relied on to lie below the frame, and so to be live.
    fn claim_below_frame(&mut self, span: Span) -> bool {
        let below = Span { start: 0, end: self.job.machine.registers.mp };
        below.covers(span) && self.speculation() != Speculation::MayAlias && self.claim_static(span)
    }

    /// Guards that a computed address is live, and returns what it may overlap.
    pub(super) fn guard_live(&mut self, address: Value, zone: Zone) -> Vec<(Area, Span)> {
        let in_frame = self.distance_from_frame(address);
        if let Some(span) = self.bounds(in_frame).filter(|&span| self.live_frame().covers(span)) {
            return vec![(Area::Frame, span)];
        }
        if let Some(span) = self.bounds(address).filter(|&span| self.claim_below_frame(span)) {
            return vec![(Area::Static, span)];
        }
        match self.seen_from_anchor(zone) {
            Zone::Heap => {
                let outside = self.outside_heap(address);
                self.guard(outside);
                Vec::new()
            }
            Zone::Frame(seen) => {
                let gap =
                    self.job.plan.gap_around(Area::Frame, seen).intersection(self.live_frame());
                self.guard_within(in_frame, gap);
                vec![(Area::Frame, gap)]
            }
            Zone::Static(seen) => {
                let gap = self.job.plan.gap_around(Area::Static, seen);
                let gap = Span { start: gap.start.max(0), ..gap };
                if gap.end <= self.statics().end {
                    self.guard_within(address, gap);
                } else {
                    self.guard_below_frames(address, gap.start);
                }
                vec![(Area::Static, gap)]
            }
            Zone::Anywhere if self.private().is_some() => {
                let (floor, outside_heap) = (self.virtual_floor(), self.outside_heap(address));
                let above = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, address, floor);
                let escapes = self.ins().band(above, outside_heap);
                self.or_escape(|emitter| emitter.guard(escapes));
                vec![(Area::Static, Span::ALL)]
            }
            Zone::Anywhere => {
                let (frame, size) = (self.anchor(), self.live_frame().end);
                let end = self.add_constant(frame, size);
                let past_stack = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, address, end);
                let outside_heap = self.outside_heap(address);
                let dead = self.ins().band(past_stack, outside_heap);
                self.guard(dead);
                vec![(Area::Frame, Span::ALL), (Area::Static, Span::ALL)]
            }
        }
    }

    /// Guards that an address is at least `start`, and below the frames that may be cached. The
    /// frame's guard has shown that they are not below `start`.
    fn guard_below_frames(&mut self, address: Value, start: i64) {
        let distance = self.add_constant(address, -start);
        let outside = |emitter: &mut Self, end: Value| {
            let size = emitter.add_constant(end, -start);
            emitter.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, distance, size)
        };
        if self.private().is_some() {
            let floor = self.virtual_floor();
            let outside = outside(self, floor);
            self.or_escape(|emitter| emitter.guard(outside));
        } else {
            let anchor = self.anchor();
            let outside = outside(self, anchor);
            self.guard(outside);
        }
    }

    /// A profile counts from the MP of the instruction's own routine. If that is inlined, part of
    /// what lies below its frame is in the region's.
    fn seen_from_anchor(&self, zone: Zone) -> Zone {
        match zone {
            _ if self.inlined_at().is_none() => zone,
            Zone::Frame(seen) => Zone::Frame(seen.shifted(self.frame_start())),
            Zone::Static(seen) if self.is_main() => Zone::Frame(seen),
            Zone::Static(seen) if seen.end > self.job.machine.registers.mp => Zone::Anywhere,
            _ => zone,
        }
    }

    fn outside_heap(&mut self, address: Value) -> Value {
        // Cranelift moves a subtraction out of a loop only if neither operand is a constant.
        let (start, end) = (self.read(NP), &raw const *self.job.analysis.store_size);
        let end = self.ins().iconst(types::I64, end as i64);
        let end = self.ins().load(types::I64, STORE.with_readonly().with_can_move(), end, 0);
        let (distance, size) = (self.ins().isub(address, start), self.ins().isub(end, start));
        self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, distance, size)
    }

    /// `address - MP`, without the subtraction if the address was made by adding to MP.
    fn distance_from_frame(&mut self, address: Value) -> Value {
        let (frame, (root, offset)) = (self.anchor(), self.split(address));
        match root.and_then(|root| self.operands_of(root, Opcode::Iadd)) {
            Some([start, index]) if start == frame => self.add_constant(index, offset),
            _ => self.subtract(address, frame),
        }
    }

    pub(super) fn address_of(&self, area: Area, offset: i64) -> Address {
        ((area == Area::Frame && !self.is_main()).then_some(self.state.anchor), offset)
    }

    pub(super) fn load_slot(&mut self, slot: Slot) -> Value {
        let address = self.address_of(slot.area, slot.offset);
        self.guard_kind(address, kind_in(slot));
        self.load_payload(address, kind_in(slot))
    }

    pub(super) fn store_slots(&mut self, slots: &[Cached]) {
        for cached in slots {
            let address = self.address_of(cached.slot.area, cached.slot.offset);
            self.store_payload(address, Typed { value: cached.value, kind: kind_in(cached.slot) });
        }
        let mut new_kinds: Vec<Slot> =
            slots.iter().filter(|h| !h.tag_stored).map(|h| h.slot).collect();
        new_kinds.sort_by_key(|slot| slot.offset);
        for run in new_kinds.chunk_by(|a, b| a.area == b.area && a.offset + 1 == b.offset) {
            let kinds: Vec<Kind> = run.iter().copied().map(kind_in).collect();
            self.store_kinds(self.address_of(run[0].area, run[0].offset), &kinds);
        }
    }

    fn guard_kind(&mut self, address: Address, kind: Kind) {
        let (pointer, displacement) = self.kind_pointer(address);
        let found = self.ins().load(types::I8, STORE, pointer, displacement);
        let differs = self.ins().icmp_imm_u(IntCC::NotEqual, found, kind as i64);
        self.guard(differs);
    }

    fn load_payload(&mut self, address: Address, kind: Kind) -> Value {
        if kind == Kind::Undefined {
            return self.ins().iconst(types::I64, 0);
        }
        let (pointer, displacement) = self.payload_pointer(address);
        self.ins().load(SlotType::Cell(kind).value_type(), STORE, pointer, displacement)
    }

    fn store_payload(&mut self, address: Address, cell: Typed) {
        if cell.kind != Kind::Undefined {
            let (pointer, displacement) = self.payload_pointer(address);
            self.ins().store(STORE, cell.value, pointer, displacement);
        }
    }

    /// Stores the kinds of consecutive cells, up to four at a time.
    fn store_kinds(&mut self, (root, mut offset): Address, mut kinds: &[Kind]) {
        while !kinds.is_empty() {
            let fits = |width: &Type| width.bytes() as usize <= kinds.len();
            let width = [types::I32, types::I16].into_iter().find(fits).unwrap_or(types::I8);
            let (now, later) = kinds.split_at(width.bytes() as usize);
            let bytes = now.iter().rev().fold(0, |bytes, &kind| bytes << 8 | kind as i64);
            let bytes = self.ins().iconst(width, bytes);
            let (pointer, displacement) = self.kind_pointer((root, offset));
            self.ins().store(STORE, bytes, pointer, displacement);
            (offset, kinds) = (offset.wrapping_add(now.len() as i64), later);
        }
    }

    pub(super) fn payload_pointer(&mut self, (root, offset): Address) -> (Value, i32) {
        let scaled = root.map(|root| self.ins().ishl_imm_u(root, 3));
        self.pointer(scaled, offset.wrapping_mul(8))
    }

    pub(super) fn kind_pointer(&mut self, (root, offset): Address) -> (Value, i32) {
        self.pointer(root, offset.wrapping_add(self.job.analysis.kinds_distance))
    }

    fn pointer(&mut self, index: Option<Value>, displacement: i64) -> (Value, i32) {
        let base = self.state.base;
        let pointer = index.map_or(base, |index| self.ins().iadd(base, index));
        self.displaced(pointer, displacement)
    }
}
