//! SSA construction where control flow merges. A slot whose value differs between the incoming
//! edges becomes a *block parameter*, Cranelift's form of a φ-function. So
//! `if c { x = 1 } else { x = 2 }` ends in `jump join(1)` and `jump join(2)`.

use cranelift_codegen::ir::{Block, Value, types};

use super::guards::Facts;
use super::{Emitter, State, Translate};
use crate::native::profile::Speculation;
use crate::native::side_exit::Cause;
use crate::native::slot::{Area, Cached, Slot, Span};

/// What every edge into a block must provide.
#[derive(Clone)]
pub(super) struct MergeState {
    pub(super) block: Block,
    pub(super) pending_fuel: i64,
    pub(super) top: i64,
    pub(super) checked: Span,
    /// The base and the anchor, if they are the same on every edge.
    pub(super) origin: Option<[Value; 2]>,
    pub(super) params: Vec<BlockParameter>,
    pub(super) facts: Facts,
}

/// A slot that is cached on entry to the block.
#[derive(Clone, Copy)]
pub(super) struct BlockParameter {
    pub(super) slot: Slot,
    pub(super) may_be_dirty: bool,
    /// Whether every edge leaves the slot's tag stored, even if its value is dirty.
    pub(super) tag_stored: bool,
    /// Its value, if that is the same on every edge, in which case no real parameter is needed.
    pub(super) value: Option<Value>,
}

impl BlockParameter {
    /// Whether a dirty slot can be passed as this parameter without being stored first.
    fn takes_dirty(&self, cached: &Cached) -> bool {
        self.slot == cached.slot && self.may_be_dirty && (cached.tag_stored || !self.tag_stored)
    }
}

impl MergeState {
    /// The part of the frame that every edge must have tested, which includes the cached slots.
    fn usable(&self) -> Span {
        let frame = self.params.iter().filter(|it| it.slot.area == Area::Frame);
        frame.fold(self.checked, |window, param| window.hull(param.slot.span()))
    }
}

impl<T: Translate> Emitter<'_, T> {
    /// Whether to load a slot on the way into a block, ahead of need.
    pub(super) fn may_preload(&self, start: usize, slot: Slot) -> bool {
        let has_failed = self.job.profile.site(start).no_preload;
        slot.area == Area::Register || (self.speculation() == Speculation::Full && !has_failed)
    }

    /// Chooses the merge state for the forward edges into a block.
    pub(super) fn merge_states(&mut self, block: usize, states: &[&State]) -> MergeState {
        let start = self.job.region.blocks[block].instructions.start;
        let (first, live) = (states[0], &self.job.plan.blocks[block].live);
        let is_level = states.iter().all(|state| state.top == first.top);
        let mut params: Vec<BlockParameter> = Vec::new();
        for &Cached { slot, value, .. } in states.iter().flat_map(|state| &state.cached) {
            let copies =
                states.iter().filter_map(|state| state.cached.iter().find(|h| h.slot == slot));
            let everywhere = copies.clone().count() == states.len();
            let dirty = copies.clone().any(|cached| cached.dirty);
            let same = everywhere && copies.clone().all(|cached| cached.value == value);
            let wanted = live.contains(&slot) && (everywhere || self.may_preload(start, slot));
            let taken = params.iter().any(|it| it.slot.overlaps(slot.area, slot.span()));
            let moved = slot.area == Area::Frame && !is_level;
            if (wanted || everywhere && dirty) && !taken && !moved {
                let value = same.then_some(value);
                let tag_stored = copies.clone().all(|cached| cached.tag_stored);
                params.push(BlockParameter { slot, may_be_dirty: dirty, tag_stored, value });
            }
        }

        // Where one path has tested the frame, it is cheaper for the others to catch up than for
        // all to test again after the join.
        let ahead = self.job.plan.window(self.job.region.blocks[block].start());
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
        MergeState {
            block: self.builder.create_block(),
            pending_fuel: states.iter().map(|state| state.pending_fuel).max().unwrap_or(0),
            top: first.top,
            checked,
            origin: stays.then(|| origin(first)),
            params,
            facts: states.iter().fold(first.facts.clone(), |facts, it| facts.shared(&it.facts)),
        }
    }

    /// Emits the loads and stores that turn this edge's state into the merge state, and returns the
    /// block's arguments. If that cannot be done, takes a side exit.
    pub(super) fn reconcile(&mut self, merge: &MergeState) -> Option<Vec<Value>> {
        if self.state.top != merge.top && !T::move_anchor(self, merge.top) {
            self.side_exit();
            return None;
        }
        let params = &merge.params;
        self.flush_where(|cached| !params.iter().any(|it| it.takes_dirty(cached)));
        self.resume_at(self.pc);
        self.require(merge.usable());
        self.exit_cause = Cause::Preload;
        let varying = params.iter().filter(|it| it.value.is_none());
        let mut arguments: Vec<Value> = varying.map(|it| self.read(it.slot)).collect();
        self.exit_cause = Cause::Guard;
        self.charge_fuel(merge.pending_fuel);
        arguments.push(self.state.fuel);
        if merge.origin.is_none() {
            arguments.extend([self.state.base, self.state.anchor]);
        }
        Some(arguments)
    }

    /// Moves to the merge block, whose parameters make the new state.
    pub(super) fn enter_merge(&mut self, merge: &MergeState) {
        let mut parameter = |value_type| self.builder.append_block_param(merge.block, value_type);
        let cached = merge.params.iter().map(|param| Cached {
            slot: param.slot,
            value: param.value.unwrap_or_else(|| parameter(param.slot.ty.value_type())),
            dirty: param.may_be_dirty,
            tag_stored: param.tag_stored || !param.may_be_dirty,
        });
        let (cached, fuel) = (cached.collect(), parameter(types::I64));
        let [base, anchor] = merge.origin.unwrap_or_else(|| [types::I64; 2].map(parameter));
        self.state = State {
            context: self.state.context,
            fuel,
            pending_fuel: merge.pending_fuel,
            base,
            anchor,
            top: merge.top,
            checked: merge.usable(),
            cached,
            facts: merge.facts.clone(),
        };
        self.builder.switch_to_block(merge.block);
    }

    /// Subtracts pending steps from the fuel, until only `left` are pending.
    pub(super) fn charge_fuel(&mut self, left: i64) {
        self.state.fuel = self.add_constant(self.state.fuel, left - self.state.pending_fuel);
        self.state.pending_fuel = left;
    }
}
