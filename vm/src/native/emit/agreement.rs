//! The state that all the edges into a block agree on, and how an edge is brought to it.

use cranelift_codegen::ir::{Block, Value, types};

use super::facts::Facts;
use super::{Emitter, State, Translate};
use crate::native::exit::Cause;
use crate::native::profile::Caution;
use crate::native::slot::{Area, Held, Slot, Span};

/// What every edge into a block must provide.
#[derive(Clone)]
pub(super) struct Agreement {
    pub(super) block: Block,
    pub(super) debt: i64,
    pub(super) top: i64,
    pub(super) checked: Span,
    /// The base and the anchor, if they are the same on every edge.
    pub(super) origin: Option<[Value; 2]>,
    pub(super) terms: Vec<Term>,
    pub(super) facts: Facts,
}

/// A slot that is at hand in the block.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) slot: Slot,
    pub(super) may_be_dirty: bool,
    /// Its value, if that is the same on every edge. Otherwise it is a parameter of the block.
    pub(super) value: Option<Value>,
}

impl Agreement {
    /// The part of the frame that every edge must have tested, which includes the slots held.
    fn usable(&self) -> Span {
        let frame = self.terms.iter().filter(|term| term.slot.area == Area::Frame);
        frame.fold(self.checked, |window, term| window.hull(term.slot.span()))
    }
}

impl<T: Translate> Emitter<'_, T> {
    /// Whether to load a slot on the way into a block, ahead of need.
    pub(super) fn may_preload(&self, start: usize, slot: Slot) -> bool {
        let has_failed = self.job.profile.site(start).no_preload;
        slot.area == Area::Register || (self.caution() == Caution::None && !has_failed)
    }

    /// What suits the edges that go forward into a block.
    pub(super) fn agree(&mut self, block: usize, states: &[&State]) -> Agreement {
        let start = self.job.region.blocks[block].instructions.start;
        let (first, live) = (states[0], &self.job.plan.wishes[block].live);
        let is_level = states.iter().all(|state| state.top == first.top);
        let mut terms: Vec<Term> = Vec::new();
        for &Held { slot, value, .. } in states.iter().flat_map(|state| &state.held) {
            let copies =
                states.iter().filter_map(|state| state.held.iter().find(|h| h.slot == slot));
            let everywhere = copies.clone().count() == states.len();
            let dirty = copies.clone().any(|held| held.dirty);
            let same = everywhere && copies.clone().all(|held| held.value == value);
            let wanted = live.contains(&slot) && (everywhere || self.may_preload(start, slot));
            let taken = terms.iter().any(|term| term.slot.overlaps(slot.area, slot.span()));
            let moved = slot.area == Area::Frame && !is_level;
            if (wanted || everywhere && dirty) && !taken && !moved {
                terms.push(Term { slot, may_be_dirty: dirty, value: same.then_some(value) });
            }
        }

        // Where one path has tested the frame, it is cheaper for the others to catch up than for
        // all to test again after the join.
        let ahead = self.job.plan.window(start);
        let windows = states.iter().map(|state| state.checked);
        let mut checked = Span::EMPTY;
        if is_level {
            checked = windows.clone().fold(first.checked, Span::intersection);
        }
        if windows.clone().any(|window| window.covers(ahead)) {
            checked = checked.hull(ahead);
        }

        let origin = |state: &State| [state.base, state.anchor];
        let stays = is_level && states.iter().all(|state| origin(state) == origin(first));
        Agreement {
            block: self.builder.create_block(),
            debt: states.iter().map(|state| state.debt).max().unwrap_or(0),
            top: first.top,
            checked,
            origin: stays.then(|| origin(first)),
            terms,
            facts: states.iter().fold(first.facts.clone(), |facts, it| facts.shared(&it.facts)),
        }
    }

    /// Brings the state to what is agreed, and gives the block's arguments. If that cannot be
    /// done, leaves the region.
    pub(super) fn conform(&mut self, agreement: &Agreement) -> Option<Vec<Value>> {
        if self.state.top != agreement.top && !T::move_anchor(self, agreement.top) {
            self.hand_over();
            return None;
        }
        let terms = &agreement.terms;
        self.flush_where(|slot| !terms.iter().any(|term| term.slot == slot && term.may_be_dirty));
        self.stand_before(self.pc);
        self.require(agreement.usable());
        self.blame = Cause::Preload;
        let varying = terms.iter().filter(|term| term.value.is_none());
        let mut arguments: Vec<Value> = varying.map(|term| self.read(term.slot)).collect();
        self.blame = Cause::Guard;
        self.settle_debt(agreement.debt);
        arguments.push(self.state.fuel);
        if agreement.origin.is_none() {
            arguments.extend([self.state.base, self.state.anchor]);
        }
        Some(arguments)
    }

    /// Moves to the agreed block, whose parameters make the new state.
    pub(super) fn adopt(&mut self, agreement: &Agreement) {
        let mut parameter =
            |value_type| self.builder.append_block_param(agreement.block, value_type);
        let held = agreement.terms.iter().map(|&Term { slot, may_be_dirty, value }| Held {
            slot,
            value: value.unwrap_or_else(|| parameter(slot.sort.value_type())),
            dirty: may_be_dirty,
            sort_stored: !may_be_dirty,
        });
        let (held, fuel) = (held.collect(), parameter(types::I64));
        let [base, anchor] = agreement.origin.unwrap_or_else(|| [types::I64; 2].map(parameter));
        self.state = State {
            fuel,
            debt: agreement.debt,
            base,
            anchor,
            top: agreement.top,
            checked: agreement.usable(),
            held,
            facts: agreement.facts.clone(),
        };
        self.builder.switch_to_block(agreement.block);
    }

    /// Subtracts from the fuel until only `left` steps are owed.
    pub(super) fn settle_debt(&mut self, left: i64) {
        self.state.fuel = self.add_constant(self.state.fuel, left - self.state.debt);
        self.state.debt = left;
    }
}
