//! Jumps within a region, and agreeing on a state where paths meet.
//!
//! An edge forward is left as an empty block until its target's turn comes. By then all the ways
//! into the target are known, so a state can be chosen that suits them, and each edge is filled
//! with the loads and stores that bring its own state to that one. A loop's header cannot wait for
//! the edges that come back to it, and takes its state from the plan.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, BlockCall, InstBuilder, JumpTableData, Value, types};

use super::{Emitter, State, block_arguments};
use crate::native::exit::Cause;
use crate::native::guest::Translate;
use crate::native::profile::Caution;
use crate::native::region::is_doomed;
use crate::native::slot::{Area, Held, Slot, Span};

/// What every edge into a block must provide.
#[derive(Clone)]
struct Agreement {
    block: Block,
    debt: i64,
    top: i64,
    checked: Span,
    /// Each slot, and whether it may be dirty.
    slots: Vec<(Slot, bool)>,
}

/// The ways into one of the region's blocks.
#[derive(Default)]
pub(super) struct Arrival {
    waiting: Vec<(Block, State)>,
    /// Set when the block has been begun, for the edges that lead back to it.
    agreement: Option<Agreement>,
    begun: bool,
}

impl<T: Translate> Emitter<'_, T> {
    /// Ends an instruction that jumps to `target`.
    pub(in crate::native) fn jump(&mut self, target: usize) {
        if target != self.pc + 1 {
            self.state.debt += 1;
            self.follow_edge(target);
        }
    }

    /// Ends an instruction that goes to one of two places, the first if `condition` holds. A way
    /// that leads only to the program's end is no more than a guard.
    pub(in crate::native) fn branch(&mut self, condition: Value, targets: [usize; 2]) {
        if let Some(doomed) = targets.iter().position(|&target| self.is_doomed(target)) {
            let failed = if doomed == 0 { condition } else { self.opposite(condition) };
            self.guard(failed);
            return self.jump(targets[1 - doomed]);
        }
        self.state.debt += 1;
        let edges = [self.builder.create_block(), self.builder.create_block()];
        let unlikely = |target| self.job.region.block_at(target).is_none();
        let returns = |target| self.is_backward(target);
        let first_is_hot = returns(targets[0]) || unlikely(targets[1]);
        let second_is_hot = returns(targets[1]) || unlikely(targets[0]);
        // Cranelift lays a branch's second block out directly after it.
        let swap =
            if first_is_hot == second_is_hot { targets[0] < targets[1] } else { first_is_hot };
        if swap {
            let opposite = self.opposite(condition);
            self.ins().brif(opposite, edges[1], &[], edges[0], &[]);
        } else {
            self.ins().brif(condition, edges[0], &[], edges[1], &[]);
        }
        self.follow_edges(&edges, &targets);
    }

    /// Ends an instruction that goes to the target at `index`, a 32-bit value that is in range.
    pub(in crate::native) fn switch(&mut self, index: Value, targets: &[usize]) {
        self.state.debt += 1;
        let edges: Vec<Block> = targets.iter().map(|_| self.builder.create_block()).collect();
        let lists = &mut self.builder.func.dfg.value_lists;
        let calls: Vec<_> = edges.iter().map(|&edge| BlockCall::new(edge, [], lists)).collect();
        let (last, others) = calls.split_last().expect("a table has a target");
        let table = self.builder.create_jump_table(JumpTableData::new(*last, others));
        self.ins().br_table(index, table);
        self.follow_edges(&edges, targets);
    }

    fn follow_edges(&mut self, edges: &[Block], targets: &[usize]) {
        let state = self.state.clone();
        for (&edge, &target) in edges.iter().zip(targets) {
            self.builder.switch_to_block(edge);
            self.state = state.clone();
            self.follow_edge(target);
        }
    }

    pub(in crate::native) fn is_doomed(&self, target: usize) -> bool {
        is_doomed(target, |pc| self.job.survey.route(pc))
    }

    fn is_backward(&self, target: usize) -> bool {
        self.job.region.block_at(target).is_some_and(|block| self.arrivals[block].begun)
    }

    /// Ends the current Cranelift block by going on at `target`.
    pub(super) fn follow_edge(&mut self, target: usize) {
        self.owner = None;
        self.stand_before(target);
        match self.job.region.block_at(target) {
            Some(block) if !self.arrivals[block].begun => {
                let edge = self.builder.create_block();
                self.ins().jump(edge, &[]);
                self.arrivals[block].waiting.push((edge, self.state.clone()));
            }
            Some(header) => self.close_loop(header),
            None if self.is_doomed(target) => self.hand_over(),
            None => self.chain(),
        }
        self.open = false;
    }

    fn close_loop(&mut self, header: usize) {
        let dirty = self.state.held.iter().filter(|held| held.dirty);
        self.log.dirty_at_latch.extend(dirty.map(|held| (header, held.slot)));
        let Some(agreement) = self.arrivals[header].agreement.clone() else {
            return self.chain();
        };
        if let Some(arguments) = self.conform(&agreement) {
            self.stand_before(self.pc);
            let exit = self.exit_block(Cause::Handover);
            // With the header as the first block, a turn of the loop takes one jump and not two.
            let goes_on = self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, arguments[0], 0);
            self.ins().brif(goes_on, agreement.block, &block_arguments(&arguments), exit, &[]);
        }
    }

    /// Joins the edges that wait for `block` and moves there. False if nothing leads to it.
    pub(super) fn begin_block(&mut self, block: usize) -> bool {
        let mut waiting = std::mem::take(&mut self.arrivals[block].waiting);
        self.arrivals[block].begun = true;
        let start = self.job.region.blocks[block].instructions.start;
        let is_header = self.job.region.is_header(block);
        self.open = !waiting.is_empty();
        if waiting.len() <= 1 && !is_header || !self.open {
            if let Some((edge, state)) = waiting.pop() {
                self.builder.switch_to_block(edge);
                self.state = state;
            }
            return self.open;
        }

        let states: Vec<&State> = waiting.iter().map(|(_, state)| state).collect();
        let agreement = if is_header {
            self.agree_on_loop(block, states[0])
        } else {
            self.agree(block, &states)
        };
        for (edge, state) in waiting {
            self.builder.switch_to_block(edge);
            self.state = state;
            self.stand_before(start);
            if let Some(arguments) = self.conform(&agreement) {
                self.ins().jump(agreement.block, &block_arguments(&arguments));
            }
        }
        self.adopt(&agreement);
        self.arrivals[block].agreement = Some(agreement);
        self.open = true;
        true
    }

    /// Whether to load a slot on the way into a block, ahead of need.
    fn may_preload(&self, start: usize, slot: Slot) -> bool {
        let has_failed = self.job.profile.site(start).no_preload;
        slot.area == Area::Register || (self.caution() == Caution::None && !has_failed)
    }

    fn agree_on_loop(&mut self, header: usize, first: &State) -> Agreement {
        let start = self.job.region.blocks[header].instructions.start;
        let wishes = &self.job.plan.wishes[header];
        let mut slots: Vec<(Slot, bool)> =
            wishes.carried.iter().map(|&slot| (slot, true)).collect();
        for &slot in &wishes.live {
            if !wishes.carried.contains(&slot) && self.may_preload(start, slot) {
                slots.push((slot, false));
            }
        }
        let checked = self.job.plan.window(start);
        Agreement { block: self.builder.create_block(), debt: 0, top: first.top, checked, slots }
    }

    fn agree(&mut self, block: usize, states: &[&State]) -> Agreement {
        let start = self.job.region.blocks[block].instructions.start;
        let live = &self.job.plan.wishes[block].live;
        let top = states[0].top;
        let mut slots: Vec<(Slot, bool)> = Vec::new();
        for slot in states.iter().flat_map(|state| &state.held).map(|held| held.slot) {
            let copies =
                states.iter().filter_map(|state| state.held.iter().find(|h| h.slot == slot));
            let everywhere = copies.clone().count() == states.len();
            let dirty = copies.clone().any(|held| held.dirty);
            let wanted = live.contains(&slot) && (everywhere || self.may_preload(start, slot));
            let taken = slots.iter().any(|(other, _)| other.overlaps(slot.area, slot.span()));
            let moved = slot.area == Area::Frame && states.iter().any(|state| state.top != top);
            if (wanted || everywhere && dirty) && !taken && !moved {
                slots.push((slot, dirty));
            }
        }
        // Where one path has tested the frame, it is cheaper for the others to catch up than for
        // all to test again after the join.
        let ahead = self.job.plan.window(start);
        let checked = if states.iter().any(|state| !ahead.is_empty() && state.checked.covers(ahead))
        {
            ahead
        } else {
            Span::EMPTY
        };
        let debt = states.iter().map(|state| state.debt).max().unwrap_or(0);
        Agreement { block: self.builder.create_block(), debt, top, checked, slots }
    }

    /// Brings the state to what is agreed, and gives the block's arguments. If that cannot be
    /// done, leaves the region.
    fn conform(&mut self, agreement: &Agreement) -> Option<Vec<Value>> {
        if self.state.top != agreement.top && !T::move_anchor(self, agreement.top) {
            self.hand_over();
            return None;
        }
        self.flush_where(|slot| !agreement.slots.contains(&(slot, true)));
        self.stand_before(self.pc);
        self.require(agreement.usable());
        self.blame = Cause::Preload;
        let values: Vec<Value> = agreement.slots.iter().map(|&(slot, _)| self.read(slot)).collect();
        self.blame = Cause::Guard;
        self.settle_debt(agreement.debt);
        Some([&[self.state.fuel, self.state.base, self.state.anchor], &values[..]].concat())
    }

    /// Moves to the agreed block, whose parameters make the new state. Cranelift removes those
    /// that turn out to be the same on every edge.
    fn adopt(&mut self, agreement: &Agreement) {
        let mut parameter =
            |value_type| self.builder.append_block_param(agreement.block, value_type);
        let [fuel, base, anchor] = [types::I64; 3].map(&mut parameter);
        let held = agreement.slots.iter().map(|&(slot, dirty)| Held {
            slot,
            value: parameter(slot.sort.value_type()),
            dirty,
            sort_stored: !dirty,
        });
        self.state = State {
            fuel,
            debt: agreement.debt,
            base,
            anchor,
            top: agreement.top,
            checked: agreement.usable(),
            held: held.collect(),
            bounded: Vec::new(),
        };
        self.builder.switch_to_block(agreement.block);
    }

    /// Subtracts from the fuel until only `left` steps are owed.
    pub(super) fn settle_debt(&mut self, left: i64) {
        self.state.fuel = self.add_constant(self.state.fuel, left - self.state.debt);
        self.state.debt = left;
    }
}

impl Agreement {
    /// The part of the frame that every edge must have tested, which includes the slots held.
    fn usable(&self) -> Span {
        let frame = self.slots.iter().filter(|(slot, _)| slot.area == Area::Frame);
        frame.fold(self.checked, |window, (slot, _)| window.hull(slot.span()))
    }
}
