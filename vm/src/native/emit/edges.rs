//! Jumps within a region.
//!
//! An edge forward is left as an empty block until its target's turn comes. By then all the ways
//! into the target are known, so a state can be chosen that suits them, and each edge is filled
//! with the loads and stores that bring its own state to that one.

use cranelift_codegen::ir::{Block, BlockCall, InstBuilder, JumpTableData, Value};

use super::{Emitter, State, Translate, block_arguments};
use crate::native::region::is_doomed;

/// The ways into one of the region's blocks.
#[derive(Default)]
pub(super) struct Arrival {
    waiting: Vec<(Block, State)>,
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
            self.guard_program_test(failed);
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

    /// Joins the edges that wait for `block` and moves there. False if nothing leads to it.
    pub(super) fn begin_block(&mut self, block: usize) -> bool {
        let mut waiting = std::mem::take(&mut self.arrivals[block].waiting);
        (self.block, self.arrivals[block].begun) = (block, true);
        if waiting.len() > 1 {
            self.join(block, waiting);
        } else if let Some((edge, state)) = waiting.pop() {
            self.builder.switch_to_block(edge);
            self.state = state;
        } else {
            return false;
        }
        self.open = true;
        if self.job.region.is_header(block) {
            self.open_loop(block);
        }
        true
    }

    fn join(&mut self, block: usize, waiting: Vec<(Block, State)>) {
        let states: Vec<&State> = waiting.iter().map(|(_, state)| state).collect();
        let agreement = self.agree(block, &states);
        for (edge, state) in waiting {
            self.builder.switch_to_block(edge);
            self.state = state;
            self.stand_before(self.job.region.blocks[block].instructions.start);
            if let Some(arguments) = self.conform(&agreement) {
                self.ins().jump(agreement.block, &block_arguments(&arguments));
            }
        }
        self.adopt(&agreement);
    }
}
