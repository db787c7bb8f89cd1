//! The guards that keep the frame, and each computed address, within usable memory.
//!
//! They also serve alias analysis: the guard of a computed address says which slots it may overlap.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Opcode, Value, types};

use super::Emitter;
use super::memory::FARTHEST;
use crate::native::profile::{Speculation, Zone};
use crate::native::slot::{Area, Span};
use crate::q::Segments;

impl Emitter<'_> {
    /// The address that frames stay below.
    fn frame_ceiling(&self) -> i64 {
        if self.statics().is_empty() { self.segments().z.into() } else { self.statics().start }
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

    /// The index of an access in the reversed memory: past its end, for an address outside it.
    fn index_of(&mut self, address: Value, size: i64) -> Value {
        let (root, offset) = self.split(address);
        let mut index = self.constant_like(address, i64::from(self.segments().h) - size - offset);
        if let Some(root) = root {
            index = self.ins().isub(index, root);
        }
        self.ins().uextend(types::I64, index)
    }

    /// Guards that an access lies within these addresses.
    fn guard_addresses(&mut self, index: Value, size: i64, addresses: Span) {
        let end = i64::from(self.segments().h);
        let indices = Span { start: end - addresses.end, end: end - addresses.start - size + 1 };
        self.guard_within(index, indices);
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
    pub(super) fn locate_load(&mut self, address: Value, size: i64, seen: Option<Zone>) -> Value {
        let zone = seen.unwrap_or(Zone::Heap);
        let is_apart = match seen {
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
    pub(super) fn locate(&mut self, address: Value, size: i64) -> (Value, Vec<(Area, Span)>) {
        self.locate_in_frame(address, size).unwrap_or_else(|| {
            let index = self.index_of(address, size);
            (index, self.guard_apart(index, size))
        })
    }

    /// The same for a bounds-checked element of a local array, which the frame's guard can cover.
    fn locate_in_frame(&mut self, address: Value, size: i64) -> Option<(Value, Vec<(Area, Span)>)> {
        let (root, offset) = self.split(address);
        let distance =
            self.less_frame(root.filter(|_| self.speculation() == Speculation::Full)?)?;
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
        [(x, y), (y, x)].into_iter().find_map(|(addend, other)| match self.frame_offset(addend) {
            Some(offset) => Some(self.add_constant(other, offset)),
            None => {
                let [start, row] = self.operands_of(addend, Opcode::Iadd)?;
                (self.frame_offset(start) == Some(0)).then(|| self.add(row, other))
            }
        })
    }

    /// Guards that a computed access is allowed, and returns what it may overlap.
    fn guard_apart(&mut self, index: Value, size: i64) -> Vec<(Area, Span)> {
        let Segments { z, h, flat, .. } = *self.segments();
        let is_disjoint = self.speculation() != Speculation::MayAlias;
        match self.site().likely_zone() {
            Zone::Heap if flat => {
                self.guard_addresses(index, size, Span { start: z.into(), end: h.into() });
                Vec::new()
            }
            Zone::Heap => {
                self.guard_usable(index, size, Zone::Heap);
                Vec::new()
            }
            Zone::Static(seen) if is_disjoint && self.claim_static(self.static_data()) => {
                let gap =
                    self.job.plan.gap_around(Area::Static, seen).intersection(self.static_data());
                self.guard_addresses(index, size, gap);
                vec![(Area::Static, gap)]
            }
            Zone::Frame(seen) if is_disjoint && seen.start.abs() < FARTHEST => {
                vec![(Area::Frame, self.guard_in_stack(index, size, seen.shifted(self.state.top)))]
            }
            zone => {
                self.guard_usable(index, size, zone);
                vec![(Area::Frame, Span::ALL), (Area::Static, Span::ALL)]
            }
        }
    }

    /// Guards that a store goes between the frame slots that `seen` lies between, and returns that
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
        if gap.end != i64::MAX && !self.job.plan.is_first_pass() {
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
}
