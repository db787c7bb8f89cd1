//! Follows jumps, and tells the calls and returns among them.
//!
//! [`CallSites`](pq_asm::debug::CallSites) says which jumps look like calls. One of those is a call
//! when it runs if this activation has put its return label in a register or a stack slot that
//! nobody has read since. Nothing is assumed about frames, or about where results go.

use std::mem::swap;

use pq_vm::q::Value;

use super::Step;
use super::state::{Call, R0, Reg, Source, Usage};
use super::uses::Use;

/// The most stored constants that an activation is watched for. Real code has a few.
const MOST_LABELS: usize = 32;

/// A real call takes room on the stack, so only this many can be in progress beyond its bytes.
const SPARE_DEPTH: usize = 1024;

/// A slot in which an activation has stored a constant that is some call's return label.
#[derive(Clone, Copy)]
pub(super) struct StoredLabel {
    label: i32,
    address: u32,
    store: usize,
}

/// None, one or several of something.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Count<T> {
    None,
    One(T),
    Several,
}

impl<T> Count<T> {
    #[inline]
    fn of(mut items: impl Iterator<Item = T>) -> Count<T> {
        match (items.next(), items.next()) {
            (None, _) => Count::None,
            (Some(item), None) => Count::One(item),
            _ => Count::Several,
        }
    }
}

impl Step<'_> {
    /// A jump that was taken.
    #[inline]
    pub(super) fn jump(&mut self, target: Value, label: i32) {
        let is_return = match target {
            Value::Register(register) => self.jump_through(register.into(), label),
            _ => false,
        };
        if is_return || self.failed || label < 0 {
            return;
        }
        match self.shadow.sites.at(self.pc) {
            Some(site) if self.shadow.sites.is_call(self.pc) => self.call(site.return_label, label),
            None if !matches!(target, Value::Register(_)) => self.check_drift(label),
            _ => {}
        }
    }

    /// `GT(register)`. Says whether it is a return.
    fn jump_through(&mut self, register: Reg, label: i32) -> bool {
        let tag = self.read_register(register);
        let is_diverted = self.check_link(register, label);
        if !is_diverted {
            self.use_value(tag, Use::Target);
        }
        let Some(site) = self.shadow.sites.returning_to(&self.shadow.program, label) else {
            return false;
        };
        if !self.shadow.calls.is_open(site) {
            if !is_diverted {
                self.check_return(site, label);
            }
            return false;
        }
        self.mark_label_register(register, site);
        self.return_to(site);
        true
    }

    #[inline]
    pub(super) fn note_stored_constant(&mut self, address: u32, label: i32) {
        let shadow = &mut *self.shadow;
        let site = shadow.sites.returning_to(&shadow.program, label);
        if !site.is_some_and(|site| shadow.sites.is_call(site)) {
            return;
        }
        let (current, labels) = (shadow.calls.current(), &mut shadow.labels);
        let mut entry = StoredLabel { label, address, store: self.pc };
        // The new entry goes first. It displaces its slot's earlier one, or a full list's oldest.
        let is_displaced = |(index, it): (usize, &mut StoredLabel)| {
            it.address == address || index + 1 == MOST_LABELS
        };
        let displaced = labels.of(current).enumerate().position(is_displaced);
        match displaced {
            Some(last) => labels.of(current).take(last + 1).for_each(|it| swap(it, &mut entry)),
            None => labels.push(current, entry),
        }
    }

    fn call(&mut self, return_label: i32, target: i32) {
        let (current, shadow) = (self.shadow.calls.current(), &mut *self.shadow);
        let holds_label = |&register: &Reg| {
            let it = &shadow.registers[register];
            (it.source, it.usage, it.set_by) == (Source::Constant, Usage::Unread, current)
                && register.value(self.before) == f64::from(return_label)
        };
        let (registers, is_linked_by_r0) =
            (Count::of(Reg::all().filter(holds_label)), holds_label(&R0));
        let stored = shadow.labels.of(current).filter(|it| {
            it.label == return_label
                && shadow.memory.get(it.address).writer() == Some(it.store)
                && !shadow.rules.stack.was_read(it.address)
        });
        let slots = Count::of(stored.map(|it| it.address));
        let has_room = shadow.calls.depth() < shadow.rules.stack.size() + SPARE_DEPTH;
        if (registers, slots) == (Count::None, Count::None) || !has_room {
            return self.note_plain_jump();
        }
        let slot = if let Count::One(address) = slots { Some(address) } else { None };
        let (site, entry_r7) = (self.pc, self.r7());
        let mut call = Call { site, return_label, entry_r7, slot, mark: None, is_linked_by_r0 };
        self.mark_label(&mut call, target, registers, slots);
        self.note_waiting_registers();
        self.shadow.rules.stack.begin_call();
        self.shadow.rules.frame_base.begin_call();
        self.shadow.calls.push(call);
    }

    /// Ends the innermost call that `site` has made, and any that are in progress inside it.
    pub(super) fn return_to(&mut self, site: usize) {
        while let Some(call) = self.shadow.calls.pop() {
            let caller = self.shadow.calls.current();
            self.pop_stores_of_callee(&call);
            self.mark_clobbered_registers(&call);
            self.shadow.labels.drop_after(caller);
            self.shadow.rules.loops.end_call(caller);
            self.shadow.rules.frame_base.end_call(caller, call.site);
            if call.site == site {
                break;
            }
        }
    }
}
