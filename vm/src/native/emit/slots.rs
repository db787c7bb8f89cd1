//! Keeping the machine's registers and variables at hand.
//!
//! A variable is stored as soon as it is assigned, and also held, so that it need not be loaded
//! again. Registers and P's operands change too often for that: they are only held, marked dirty,
//! and stored if native code is left while they still matter.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::{Emitter, Translate};
use crate::native::exit::Cause;
use crate::native::plan::Event;
use crate::native::slot::{Area, Held, Slot, Span};

/// The most slots that are held at once, which keeps translation linear.
const MOST_HELD: usize = 64;

impl<T: Translate> Emitter<'_, T> {
    /// What is held at `offset`, of whatever sort.
    pub(in crate::native) fn held_at(&self, area: Area, offset: i64) -> Option<Held> {
        let here = |held: &&Held| held.slot.area == area && held.slot.offset == offset;
        self.state.held.iter().find(here).copied()
    }

    /// Whether the machine lacks the value of some slot of the area.
    pub(in crate::native) fn is_dirty(&self, area: Area) -> bool {
        self.state.held.iter().any(|held| held.dirty && held.slot.area == area)
    }

    /// The slot's content, which is loaded unless it is held.
    pub(in crate::native) fn read(&mut self, slot: Slot) -> Value {
        self.record(Event::Read(slot));
        if slot.area == Area::Frame {
            self.require(slot.span());
        }
        if let Some(held) = self.state.held.iter().find(|held| held.slot == slot) {
            return held.value;
        }
        self.flush(slot.area, slot.span());
        let value = if slot.area == Area::Register { self.peek(slot) } else { T::load(self, slot) };
        self.hold(Held { slot, value, dirty: false, sort_stored: true });
        value
    }

    /// Changes the slot without storing it yet. A frame slot must have been required.
    pub(in crate::native) fn write(&mut self, slot: Slot, value: Value) {
        self.record(Event::Write(slot));
        let sort_stored = self.state.held.iter().any(|held| held.slot == slot && held.sort_stored);
        self.hold(Held { slot, value, dirty: true, sort_stored });
    }

    /// Changes the slot and stores it.
    pub(in crate::native) fn write_through(&mut self, slot: Slot, value: Value) {
        self.write(slot, value);
        self.flush(slot.area, slot.span());
    }

    /// Replaces what is held of the slot with a value that is equal but tells more.
    pub(in crate::native) fn refine(&mut self, slot: Slot, value: Value) {
        for held in self.state.held.iter_mut().filter(|held| held.slot == slot) {
            held.value = value;
        }
    }

    fn hold(&mut self, new: Held) {
        self.state.held.retain(|held| !held.slot.overlaps(new.slot.area, new.slot.span()));
        if self.state.held.len() >= MOST_HELD {
            let oldest = self.state.held[0].slot;
            self.flush(oldest.area, oldest.span());
            self.state.held.remove(0);
        }
        self.state.held.push(new);
    }

    /// Stores the dirty slots in this part of an area.
    pub(in crate::native) fn flush(&mut self, area: Area, span: Span) {
        self.flush_where(|slot| slot.overlaps(area, span));
    }

    pub(super) fn flush_where(&mut self, chosen: impl Fn(Slot) -> bool) {
        let mut memory = Vec::new();
        for index in 0..self.state.held.len() {
            let held = self.state.held[index];
            if !held.dirty || !chosen(held.slot) {
                continue;
            }
            self.commit();
            self.state.held[index] = Held { dirty: false, sort_stored: true, ..held };
            if held.slot.area == Area::Register {
                let (registers, offset) = self.register_address(held.slot);
                self.ins().store(MemFlagsData::trusted(), held.value, registers, offset);
            } else {
                memory.push(held);
            }
        }
        if !memory.is_empty() {
            T::store(self, &memory);
        }
    }

    /// Stops holding this part of an area, which is about to change by other means.
    pub(in crate::native) fn forget(&mut self, area: Area, span: Span) {
        self.flush(area, span);
        self.discard(area, span);
    }

    /// Stops holding this part of an area, whose content no longer matters.
    pub(in crate::native) fn discard(&mut self, area: Area, span: Span) {
        self.record(Event::Forget(area, span));
        self.state.held.retain(|held| !held.slot.overlaps(area, span));
    }

    /// Makes sure that this part of the frame is usable. When that takes a test, the test also
    /// covers what the code ahead will need.
    pub(in crate::native) fn require(&mut self, span: Span) {
        self.record(Event::Require(span));
        if self.state.checked.covers(span) {
            return;
        }
        let window = span.hull(self.job.plan.window(self.pc)).hull(self.state.checked);
        let blame = std::mem::replace(&mut self.blame, Cause::Frame);
        T::check_frame(self, window);
        self.blame = blame;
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
        if self.job.plan.is_blind() { self.log.statics } else { self.job.plan.statics }
    }

    /// A register's content, for a use that is no reason to keep it at hand.
    pub(in crate::native) fn glance(&mut self, slot: Slot) -> Value {
        self.held_at(slot.area, slot.offset).map_or_else(|| self.peek(slot), |held| held.value)
    }

    /// Loads a register as the machine has it, without holding it.
    pub(super) fn peek(&mut self, slot: Slot) -> Value {
        let (registers, offset) = self.register_address(slot);
        self.ins().load(slot.sort.value_type(), MemFlagsData::trusted(), registers, offset)
    }

    fn register_address(&mut self, slot: Slot) -> (Value, i32) {
        let registers = self.links.registers as i64;
        (self.ins().iconst(types::I64, registers), slot.offset as i32)
    }
}
