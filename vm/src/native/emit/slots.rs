//! Caching slots in SSA values, which removes redundant loads and dead stores.
//!
//! Static variables are *write-through*: stored when assigned, and also cached. Registers and the
//! frame are *write-back*: marked dirty, and stored only when something may read them or a side
//! exit is taken. So of several stores to a temporary only the last is made, and a loop's counter
//! need not be stored until the loop ends.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::{Emitter, Translate};
use crate::native::plan::Event;
use crate::native::side_exit::Cause;
use crate::native::slot::{Area, Cached, Slot, Span};

/// The most slots that are cached at once, which keeps translation linear.
const MAX_CACHED: usize = 64;

impl<T: Translate> Emitter<'_, T> {
    /// What is cached at `offset`, of whatever type.
    pub(in crate::native) fn cached_at(&self, area: Area, offset: i64) -> Option<Cached> {
        let here = |cached: &&Cached| cached.slot.area == area && cached.slot.offset == offset;
        self.state.cached.iter().find(here).copied()
    }

    /// Whether the machine lacks the value of some slot of the area.
    pub(in crate::native) fn is_dirty(&self, area: Area) -> bool {
        self.state.cached.iter().any(|cached| cached.dirty && cached.slot.area == area)
    }

    /// The slot's content, which is loaded unless it is cached.
    pub(in crate::native) fn read(&mut self, slot: Slot) -> Value {
        self.record(Event::Read(slot));
        if slot.area == Area::Frame {
            self.require(slot.span());
        }
        if let Some(cached) = self.state.cached.iter().find(|cached| cached.slot == slot) {
            return cached.value;
        }
        self.flush(slot.area, slot.span());
        let value =
            if slot.area == Area::Register { self.reload(slot) } else { T::load(self, slot) };
        self.cache(Cached { slot, value, dirty: false, tag_stored: true });
        value
    }

    /// Changes the slot, and stores it only if it is static. A frame slot must have been required.
    pub(in crate::native) fn write(&mut self, slot: Slot, value: Value) {
        self.record(Event::Write(slot));
        let tag_stored =
            self.state.cached.iter().any(|cached| cached.slot == slot && cached.tag_stored);
        self.cache(Cached { slot, value, dirty: true, tag_stored });
        if slot.area == Area::Static {
            self.flush(slot.area, slot.span());
        }
    }

    /// Replaces a cached value with an equal one about which more is known, such as a constant.
    pub(in crate::native) fn refine(&mut self, slot: Slot, value: Value) {
        for cached in self.state.cached.iter_mut().filter(|cached| cached.slot == slot) {
            cached.value = value;
        }
    }

    fn cache(&mut self, new: Cached) {
        self.state.cached.retain(|cached| !cached.slot.overlaps(new.slot.area, new.slot.span()));
        if self.state.cached.len() >= MAX_CACHED {
            let oldest = self.state.cached[0].slot;
            self.flush(oldest.area, oldest.span());
            self.state.cached.remove(0);
        }
        self.state.cached.push(new);
    }

    /// Stores the dirty slots in this part of an area.
    pub(in crate::native) fn flush(&mut self, area: Area, span: Span) {
        self.flush_where(|cached| cached.slot.overlaps(area, span));
    }

    pub(super) fn flush_where(&mut self, chosen: impl Fn(&Cached) -> bool) {
        let mut memory = Vec::new();
        for index in 0..self.state.cached.len() {
            let cached = self.state.cached[index];
            if !cached.dirty || !chosen(&cached) {
                continue;
            }
            self.note_side_effect();
            self.state.cached[index] = Cached { dirty: false, tag_stored: true, ..cached };
            if cached.slot.area == Area::Register {
                let (registers, offset) = self.register_address(cached.slot);
                self.ins().store(MemFlagsData::trusted(), cached.value, registers, offset);
            } else {
                memory.push(cached);
            }
        }
        if !memory.is_empty() {
            T::store(self, &memory);
        }
    }

    /// Stops caching this part of an area, which is about to change by other means.
    pub(in crate::native) fn forget(&mut self, area: Area, span: Span) {
        self.flush(area, span);
        self.discard(area, span);
    }

    /// Stops caching this part of an area, whose content no longer matters.
    pub(in crate::native) fn discard(&mut self, area: Area, span: Span) {
        self.record(Event::Forget(area, span));
        self.state.cached.retain(|cached| !cached.slot.overlaps(area, span));
    }

    /// Makes sure that this part of the frame is usable. When that takes a test, the test also
    /// covers what the code ahead will need.
    pub(in crate::native) fn require(&mut self, span: Span) {
        self.record(Event::Require(span));
        if self.state.checked.covers(span) {
            return;
        }
        let window = span.hull(self.job.plan.window(self.point(self.pc))).hull(self.state.checked);
        let exit_cause = std::mem::replace(&mut self.exit_cause, Cause::Frame);
        T::check_frame(self, window);
        self.exit_cause = exit_cause;
        self.state.checked = window;
    }

    /// Counts the frame from a new anchor, about which nothing is known yet.
    pub(in crate::native) fn set_anchor(&mut self, anchor: Value) {
        self.forget(Area::Frame, Span::ALL);
        self.record(Event::Unchecked);
        self.state.anchor = anchor;
        self.state.checked = Span::EMPTY;
    }

    /// Whether these fixed addresses may be taken to lie apart from the frame.
    pub(in crate::native) fn claim_static(&mut self, span: Span) -> bool {
        self.log.statics = self.log.statics.hull(span);
        self.job.plan.statics.covers(span)
    }

    /// The fixed addresses that a test of the frame must keep clear of.
    pub(in crate::native) fn statics(&self) -> Span {
        if self.job.plan.is_first_pass() { self.log.statics } else { self.job.plan.statics }
    }

    /// A register's content, for a use that is no reason to cache it.
    pub(in crate::native) fn read_uncached(&mut self, slot: Slot) -> Value {
        self.cached_at(slot.area, slot.offset)
            .map_or_else(|| self.reload(slot), |cached| cached.value)
    }

    /// Loads a register as the machine has it, without caching it.
    pub(super) fn reload(&mut self, slot: Slot) -> Value {
        let (registers, offset) = self.register_address(slot);
        self.ins().load(slot.ty.value_type(), MemFlagsData::trusted(), registers, offset)
    }

    fn register_address(&mut self, slot: Slot) -> (Value, i32) {
        let registers = self.links.registers as i64;
        (self.ins().iconst(types::I64, registers), slot.offset as i32)
    }
}
