//! Loops: their headers, and the guards that are moved out of them.
//!
//! A header cannot wait for the edges that come back to it, so it takes its state from the plan.
//! Slots that the plan expects the loop to leave alone keep the values that they had before it. A
//! guard that depends on nothing else is tested once, at a *gate* on the way in. If the loop turns
//! out to change such a slot, the log says so and the translation is thrown away.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Inst, InstBuilder, Value};

use super::agreement::{Agreement, Term};
use super::{Emitter, State, Translate, block_arguments};
use crate::native::exit::Cause;
use crate::native::plan::Event;
use crate::native::slot::Area;

/// How deep an expression is followed to see whether a loop can change it.
const DEEPEST_SEARCH: u32 = 8;

/// A loop whose header has been translated.
pub(super) struct Loop {
    header: usize,
    /// What each turn starts with.
    turn: Agreement,
    /// The block that holds the guards, and the state in it.
    gate: (Block, State),
    /// The jump to the gate, before which their conditions are computed.
    approach: Inst,
    /// How many values the function had before the loop.
    earlier_values: usize,
    guards: Vec<Value>,
}

impl<T: Translate> Emitter<'_, T> {
    /// Goes on from the current state into the header of a loop.
    pub(super) fn open_loop(&mut self, header: usize) {
        let start = self.job.region.blocks[header].instructions.start;
        let wishes = &self.job.plan.wishes[header];
        let mut turn = Agreement {
            terms: self.terms_of_loop(header, start),
            block: self.builder.create_block(),
            debt: 0,
            top: self.state.top,
            checked: self.job.plan.window(start).hull(self.state.checked),
            origin: wishes.is_steady.then_some([self.state.base, self.state.anchor]),
            facts: self.state.facts.lasting(),
        };
        self.stand_before(start);
        let values = self.conform(&turn).expect("the top of the stack is as agreed");
        for (term, &value) in turn.terms.iter_mut().zip(&values) {
            term.value = wishes.is_fixed(term.slot).then_some(value);
        }

        let gate = (self.builder.create_block(), self.state.clone());
        let approach = self.ins().jump(gate.0, &[]);
        let earlier_values = self.builder.func.dfg.num_values();
        self.adopt(&turn);
        self.loops.push(Loop { header, turn, gate, approach, earlier_values, guards: Vec::new() });
    }

    /// The slots that the loop uses, and those that are held now and will be wanted after it.
    fn terms_of_loop(&self, header: usize, start: usize) -> Vec<Term> {
        let (plan, held) = (self.job.plan, &self.state.held);
        let wishes = &plan.wishes[header];
        let used = wishes.live.iter().copied().filter(|&slot| self.may_preload(start, slot));
        let kept = held.iter().map(|held| held.slot).filter(|&slot| {
            wishes.is_fixed(slot) && plan.is_live_after(self.job.region, header, slot)
        });
        let mut terms: Vec<Term> = Vec::new();
        for slot in wishes.carried.iter().copied().chain(used).chain(kept) {
            let stays_dirty = slot.area == Area::Register
                && wishes.is_fixed(slot)
                && held.iter().any(|held| held.slot == slot && held.dirty);
            if !terms.iter().any(|term| term.slot.overlaps(slot.area, slot.span())) {
                let may_be_dirty = stays_dirty || wishes.carried.contains(&slot);
                terms.push(Term { slot, may_be_dirty, value: None });
            }
        }
        terms
    }

    /// Ends the current Cranelift block by going back to a header.
    pub(super) fn close_loop(&mut self, header: usize) {
        let dirty = self.state.held.iter().filter(|held| held.dirty);
        self.log.dirty_at_latch.extend(dirty.map(|held| (header, held.slot)));
        let Some(turn) = self.loops.iter().find(|it| it.header == header).map(|it| it.turn.clone())
        else {
            return self.chain();
        };
        if self.state.top != turn.top {
            self.log.unsteady.insert(header);
        }
        if let Some(arguments) = self.conform(&turn) {
            self.stand_before(self.pc);
            let (fuel, exit) = (self.state.fuel, self.exit_block(Cause::Handover));
            let spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
            self.ins().brif(spent, exit, &[], turn.block, &block_arguments(&arguments));
        }
    }

    fn is_inside(&self, header: usize) -> bool {
        self.job.plan.wishes[header].body.binary_search(&self.block).is_ok()
    }

    /// Logs the loops around the current block that the plan is wrong about, in view of an event.
    pub(super) fn check_plan(&mut self, event: Event) {
        for &Loop { header, ref turn, .. } in &self.loops {
            let breaks = match event {
                Event::Unchecked => turn.origin.is_some(),
                _ => turn.terms.iter().any(|term| term.value.is_some() && event.changes(term.slot)),
            };
            if breaks && self.is_inside(header) {
                self.log.unsteady.insert(header);
            }
        }
    }

    /// Moves a guard to the gate of the innermost loop, if no turn can change its outcome. One on
    /// a path that has not been seen to run stays, as it may well fail.
    pub(super) fn hoist(&mut self, failed: Value) -> bool {
        let Some(index) = self.loops.iter().rposition(|it| self.is_inside(it.header)) else {
            return false;
        };
        let header = self.loops[index].header;
        let start = self.job.region.blocks[header].instructions.start;
        let mut steps = Vec::new();
        if !self.job.plan.wishes[header].is_steady
            || self.job.profile.site(start).no_hoisting
            || !self.owner.is_some_and(|pc| self.job.profile.has_seen(pc))
            || !self.is_invariant(failed, &self.loops[index], DEEPEST_SEARCH, &mut steps)
        {
            return false;
        }
        let (layout, approach) = (&mut self.builder.func.layout, self.loops[index].approach);
        for step in steps {
            let mut outside = self.loops[..=index].iter().map(|it| layout.inst_block(it.approach));
            if !outside.any(|block| block == layout.inst_block(step)) {
                layout.remove_inst(step);
                layout.insert_inst(step, approach);
            }
        }
        self.loops[index].guards.push(failed);
        true
    }

    /// Whether a value is the same on every turn. If so, lists the `steps` that compute it.
    fn is_invariant(&self, value: Value, around: &Loop, depth: u32, steps: &mut Vec<Inst>) -> bool {
        if (value.as_u32() as usize) < around.earlier_values {
            return true;
        }
        let Some(step) = self.pure_step(value).filter(|_| depth > 0) else { return false };
        let mut operands = self.builder.func.dfg.inst_args(step).iter();
        let is_invariant = operands.all(|&it| self.is_invariant(it, around, depth - 1, steps));
        steps.push(step);
        is_invariant
    }

    /// Fills the gates, once all their guards are known.
    pub(super) fn fill_gates(&mut self) {
        for Loop { header, turn, gate: (block, state), guards, .. } in
            std::mem::take(&mut self.loops)
        {
            self.builder.switch_to_block(block);
            self.state = state;
            self.stand_before(self.job.region.blocks[header].instructions.start);
            self.blame = Cause::Gate;
            guards.into_iter().for_each(|failed| self.guard(failed));
            let arguments = self.conform(&turn).expect("the gate's state is as agreed");
            self.ins().jump(turn.block, &block_arguments(&arguments));
        }
    }
}
