//! The edges of a region's control-flow graph: jumps, branches and jump tables.
//!
//! A forward edge is left as an empty block until its target is translated. By then all the edges
//! into the target are known, so a merge state can be chosen, and each edge is filled to match it.

use cranelift_codegen::ir::{Block, BlockCall, InstBuilder, JumpTableData, SourceLoc, Value};

use super::{Emitter, State, Translate, block_arguments};
use crate::native::region::is_error_path;

/// The ways into one of the region's blocks.
#[derive(Default)]
pub(super) struct Incoming {
    waiting: Vec<(Block, State)>,
    begun: bool,
}

impl<T: Translate> Emitter<'_, T> {
    /// Ends an instruction that jumps to `target`.
    pub(in crate::native) fn jump(&mut self, target: usize) {
        if target != self.pc + 1 {
            self.state.pending_fuel += 1;
            self.follow_edge(target);
        }
    }

    /// Ends an instruction that goes to one of two places, the first if `condition` holds. A branch
    /// to an error path becomes a guard.
    pub(in crate::native) fn branch(&mut self, condition: Value, targets: [usize; 2]) {
        if let Some(error_path) = targets.iter().position(|&target| self.is_error_path(target)) {
            let failed = if error_path == 0 { condition } else { self.opposite(condition) };
            self.guard_program_test(failed);
            return self.jump(targets[1 - error_path]);
        }
        self.state.pending_fuel += 1;
        let edges = [self.builder.create_block(), self.builder.create_block()];
        let unlikely = |target| self.block_at(target).is_none();
        let returns = |target| self.is_backward(target);
        let first_is_hot = returns(targets[0]) || unlikely(targets[1]);
        let second_is_hot = returns(targets[1]) || unlikely(targets[0]);
        // Cranelift lays a branch's second block out directly after it.
        let swap =
            if first_is_hot == second_is_hot { targets[0] < targets[1] } else { first_is_hot };
        let branch = if swap {
            let opposite = self.opposite(condition);
            self.ins().brif(opposite, edges[1], &[], edges[0], &[])
        } else {
            self.ins().brif(condition, edges[0], &[], edges[1], &[])
        };
        // By this the optimiser finds the branch's profile.
        self.builder.func.set_srcloc(branch, SourceLoc::new(self.pc as u32));
        self.follow_edges(&edges, &targets);
    }

    /// Ends an instruction that goes to the target at `index`, a 32-bit value that is in range.
    pub(in crate::native) fn switch(&mut self, index: Value, targets: &[usize]) {
        self.state.pending_fuel += 1;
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

    pub(in crate::native) fn is_error_path(&self, target: usize) -> bool {
        is_error_path(target, |pc| self.job.analysis.route(pc))
    }

    fn is_backward(&self, target: usize) -> bool {
        self.block_at(target).is_some_and(|block| self.incoming[block].begun)
    }

    fn block_at(&self, pc: usize) -> Option<usize> {
        self.job.region.block_at(self.point(pc))
    }

    /// Ends the current Cranelift block by going on at `target`.
    pub(super) fn follow_edge(&mut self, target: usize) {
        self.logged_point = None;
        self.resume_at(target);
        match self.block_at(target) {
            Some(block) if !self.incoming[block].begun => {
                let edge = self.builder.create_block();
                self.ins().jump(edge, &[]);
                self.incoming[block].waiting.push((edge, self.state.clone()));
            }
            Some(header) => self.close_loop(header),
            None if self.is_error_path(target) => self.side_exit(),
            None => self.chain(),
        }
        self.open = false;
    }

    /// Joins the edges that wait for `block` and moves there. False if nothing leads to it.
    pub(super) fn begin_block(&mut self, block: usize) -> bool {
        let mut waiting = std::mem::take(&mut self.incoming[block].waiting);
        (self.block, self.incoming[block].begun) = (block, true);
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
        let merge = self.merge_states(block, &states);
        for (edge, state) in waiting {
            self.builder.switch_to_block(edge);
            self.state = state;
            self.resume_at(self.job.region.blocks[block].instructions.start);
            if let Some(arguments) = self.reconcile(&merge) {
                self.ins().jump(merge.block, &block_arguments(&arguments));
            }
        }
        self.enter_merge(&merge);
    }
}
