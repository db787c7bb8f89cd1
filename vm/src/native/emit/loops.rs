//! Loop headers, and loop-invariant code motion for guards.
//!
//! A header is translated before its back edges, so it takes its merge state from the plan. A guard
//! that depends only on loop-invariant values is hoisted into the *preheader*, a block that runs
//! once before the loop: `loop { guard(n != 0); x /= n }` becomes `guard(n != 0); loop { x /= n }`.
//! If the loop turns out to change such a value, the plan is amended and the translation redone.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Inst, InstBuilder, Value};

use super::merge::{BlockParameter, MergeState};
use super::{Emitter, State, Translate, block_arguments};
use crate::native::plan::Event;
use crate::native::side_exit::Cause;
use crate::native::slot::{Area, SlotType};

/// How deep an expression is followed to see whether a loop can change it.
const DEEPEST_SEARCH: u32 = 8;

/// A loop whose header has been translated.
pub(super) struct Loop {
    header: usize,
    /// What each iteration starts with.
    merge: MergeState,
    /// The block for the hoisted guards, and the state in it.
    preheader: (Block, State),
    /// The jump to the preheader, before which the guards' conditions are computed.
    entry_jump: Inst,
    /// How many values the function had before the loop.
    earlier_values: usize,
    guards: Vec<Value>,
}

impl<T: Translate> Emitter<'_, T> {
    /// Goes on from the current state into the header of a loop.
    pub(super) fn open_loop(&mut self, header: usize) {
        let start = self.job.region.blocks[header].instructions.start;
        let planned = &self.job.plan.blocks[header];
        let mut merge = MergeState {
            params: self.header_params(header, start),
            block: self.builder.create_block(),
            pending_fuel: 0,
            top: self.state.top,
            checked: self.job.plan.window(self.point(start)).hull(self.state.checked),
            origin: planned.can_hoist.then_some([self.state.base, self.state.anchor]),
            facts: self.state.facts.lasting(),
        };
        self.resume_at(start);
        let values = self.reconcile(&merge).expect("the merge state has this top");
        for (param, &value) in merge.params.iter_mut().zip(&values) {
            param.value = planned.is_invariant(param.slot).then_some(value);
        }

        let preheader = (self.builder.create_block(), self.state.clone());
        let entry_jump = self.ins().jump(preheader.0, &[]);
        let earlier_values = self.builder.func.dfg.num_values();
        self.enter_merge(&merge);
        let guards = Vec::new();
        self.loops.push(Loop { header, merge, preheader, entry_jump, earlier_values, guards });
    }

    /// The slots that the loop uses, and those that are cached now and will be wanted after it.
    fn header_params(&self, header: usize, start: usize) -> Vec<BlockParameter> {
        let (plan, cached) = (self.job.plan, &self.state.cached);
        let planned = &plan.blocks[header];
        let used = planned.live.iter().copied().filter(|&slot| self.may_preload(start, slot));
        let kept = cached.iter().map(|cached| cached.slot).filter(|&slot| {
            planned.is_invariant(slot) && plan.is_live_after(self.job.region, header, slot)
        });
        let mut params: Vec<BlockParameter> = Vec::new();
        let carried = planned.carried.iter().copied().filter(|&slot| self.may_preload(start, slot));
        for slot in carried.chain(used).chain(kept) {
            let stays_dirty = slot.area == Area::Register
                && planned.is_invariant(slot)
                && cached.iter().any(|cached| cached.slot == slot && cached.dirty);
            if !params.iter().any(|it| it.slot.overlaps(slot.area, slot.span())) {
                let may_be_dirty = stays_dirty || planned.carried.contains(&slot);
                let tag_stored = matches!(slot.ty, SlotType::Cell(_));
                params.push(BlockParameter { slot, may_be_dirty, tag_stored, value: None });
            }
        }
        params
    }

    /// Ends the current Cranelift block by going back to a header.
    pub(super) fn close_loop(&mut self, header: usize) {
        let dirty =
            self.state.cached.iter().filter(|it| it.dirty && it.slot.area == Area::Register);
        self.log.dirty_at_latch.extend(dirty.map(|cached| (header, cached.slot)));
        let open = self.loops.iter().find(|it| it.header == header);
        let Some(merge) = open.map(|it| it.merge.clone()) else {
            return self.chain();
        };
        if self.state.top != merge.top {
            self.log.variant_loops.insert(header);
        }
        if let Some(arguments) = self.reconcile(&merge) {
            self.resume_at(self.pc);
            let (fuel, exit) = (self.state.fuel, self.exit_block(Cause::Interpret));
            let spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
            self.ins().brif(spent, exit, &[], merge.block, &block_arguments(&arguments));
        }
    }

    fn is_inside(&self, header: usize) -> bool {
        self.job.plan.blocks[header].body.binary_search(&self.block).is_ok()
    }

    /// Logs the loops around the current block that the plan is wrong about, in view of an event.
    pub(super) fn check_plan(&mut self, event: Event) {
        for &Loop { header, ref merge, .. } in &self.loops {
            let breaks = match event {
                Event::Unchecked => merge.origin.is_some(),
                _ => merge.params.iter().any(|it| it.value.is_some() && event.changes(it.slot)),
            };
            if breaks && self.is_inside(header) {
                self.log.variant_loops.insert(header);
            }
        }
    }

    /// Hoists a guard to the preheader of the innermost loop, if its condition is loop-invariant.
    /// One on a path that has not been seen to run stays, as it may well fail.
    pub(super) fn hoist(&mut self, failed: Value) -> bool {
        let Some(index) = self.loops.iter().rposition(|it| self.is_inside(it.header)) else {
            return false;
        };
        let header = self.loops[index].header;
        let start = self.job.region.blocks[header].instructions.start;
        let mut steps = Vec::new();
        if !self.job.plan.blocks[header].can_hoist
            || self.job.profile.site(start).no_hoisting
            || !self.logged_point.is_some_and(|point| self.job.profile.has_seen(point.pc))
            || !self.is_invariant(failed, &self.loops[index], DEEPEST_SEARCH, &mut steps)
        {
            return false;
        }
        let (layout, entry_jump) = (&mut self.builder.func.layout, self.loops[index].entry_jump);
        for step in steps {
            let mut outside =
                self.loops[..=index].iter().map(|it| layout.inst_block(it.entry_jump));
            if !outside.any(|block| block == layout.inst_block(step)) {
                layout.remove_inst(step);
                layout.insert_inst(step, entry_jump);
            }
        }
        self.loops[index].guards.push(failed);
        true
    }

    /// Whether a value is loop-invariant. If so, lists the `steps` that compute it.
    fn is_invariant(&self, value: Value, around: &Loop, depth: u32, steps: &mut Vec<Inst>) -> bool {
        if (value.as_u32() as usize) < around.earlier_values {
            return true;
        }
        let Some(step) = self.pure_instruction(value).filter(|_| depth > 0) else { return false };
        let mut operands = self.builder.func.dfg.inst_args(step).iter();
        let is_invariant = operands.all(|&it| self.is_invariant(it, around, depth - 1, steps));
        steps.push(step);
        is_invariant
    }

    /// Fills the preheaders, once all their guards are known.
    pub(super) fn fill_preheaders(&mut self) {
        let loops = std::mem::take(&mut self.loops);
        for Loop { header, merge, preheader: (block, state), guards, .. } in loops {
            self.builder.switch_to_block(block);
            self.state = state;
            self.resume_at(self.job.region.blocks[header].instructions.start);
            self.exit_cause = Cause::Hoisted;
            guards.into_iter().for_each(|failed| self.guard(failed));
            let arguments = self.reconcile(&merge).expect("the preheader has the same top");
            self.ins().jump(merge.block, &block_arguments(&arguments));
        }
    }
}
