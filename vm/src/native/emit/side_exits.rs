//! Emitting side exits: cold blocks that write the cached state back and return to the interpreter.
//!
//! A failed guard need not resume at its own instruction. Until something is stored, the code since
//! a [`ResumePoint`] has had no side effect, and the interpreter can run it again. So all the
//! guards of `lod 0 5; ind; inc 1; ind` share one exit, to the `lod`, which rebuilds no operand.

use cranelift_codegen::ir::{Block, InstBuilder, Value, types};

use super::tails::Tails;
use super::{Emitter, State, Translate};
use crate::native::code::{load_words, store_word};
use crate::native::side_exit::{Cause, NO_RETURN, SideExit, outcome};
use crate::native::slot::{Area, Span};

/// A point at which the interpreter could take over.
#[derive(Clone)]
pub(super) struct ResumePoint {
    state: State,
    pc: usize,
    /// Positions in the emitter's pending exits.
    exits: Vec<usize>,
}

/// A cold block that is filled when the region's own blocks are done.
pub(super) struct PendingExit {
    block: Block,
    state: State,
    cause: Cause,
    /// Where the interpreter resumes, and the last instruction with a guard that leads here.
    first: usize,
    last: usize,
    /// The outcome, if this only passes on a side exit that a private callee has taken.
    callee_outcome: Option<Value>,
}

impl<T: Translate> Emitter<'_, T> {
    /// Makes the current state, just before `pc`, the only one that guards can resume from.
    pub(super) fn resume_at(&mut self, pc: usize) {
        self.resume_point = None;
        self.advance_to(pc);
    }

    /// Moves on to the instruction after the last one.
    pub(super) fn advance_to(&mut self, pc: usize) {
        self.pc = pc;
        let here = ResumePoint { state: self.state.clone(), pc, exits: Vec::new() };
        if self.resume_point.is_none() || self.site().precise {
            self.resume_point = Some(here.clone());
        }
        self.instruction_start = Some(here);
    }

    /// Records a write to the machine, after which earlier instructions cannot be run again. The
    /// current one still can, as its own effects come after its guards.
    pub(in crate::native) fn note_side_effect(&mut self) {
        self.resume_point = None;
    }

    /// A guard that always fails, for what the translation can see will go wrong.
    pub(in crate::native) fn fail(&mut self) {
        let failed = self.ins().iconst(types::I8, 1);
        self.exit_if(failed, self.exit_cause);
    }

    pub(in crate::native) fn exit_if(&mut self, condition: Value, cause: Cause) {
        // Cranelift lays a branch's second block out directly after it.
        let (exit, next) = (self.exit_block(cause), self.builder.create_block());
        self.ins().brif(condition, exit, &[], next, &[]);
        self.builder.switch_to_block(next);
    }

    /// Takes a side exit unconditionally.
    pub(in crate::native) fn side_exit(&mut self) {
        self.side_exit_for(Cause::Interpret);
    }

    pub(super) fn side_exit_for(&mut self, cause: Cause) {
        let exit = self.exit_block(cause);
        self.ins().jump(exit, &[]);
        self.open = false;
    }

    pub(in crate::native) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn exit_block(&mut self, cause: Cause) -> Block {
        let resume_point = self.resume_point.as_mut().or(self.instruction_start.as_mut());
        let resume_point = resume_point.expect("the emitter stands before an instruction");
        let pending = &mut self.pending_exits;
        if let Some(&index) =
            resume_point.exits.iter().find(|&&index| pending[index].cause == cause)
        {
            pending[index].last = self.pc;
            return pending[index].block;
        }
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        resume_point.exits.push(pending.len());
        let (state, first) = (resume_point.state.clone(), resume_point.pc);
        pending.push(PendingExit {
            block,
            state,
            cause,
            first,
            last: self.pc,
            callee_outcome: None,
        });
        block
    }

    /// If a private callee has taken a side exit, makes this frame real too and passes that on.
    pub(super) fn unwind_if(&mut self, outcome: Value) {
        let (block, next) = (self.cold_block(), self.builder.create_block());
        self.ins().brif(outcome, block, &[], next, &[]);
        self.builder.switch_to_block(next);
        let (state, cause, pc) = (self.state.clone(), Cause::Escape, self.pc);
        let callee_outcome = Some(outcome);
        self.pending_exits.push(PendingExit {
            block,
            state,
            cause,
            first: pc,
            last: pc,
            callee_outcome,
        });
    }

    /// Registers an exit that resumes at the current instruction, for guards up to the `last`, and
    /// returns its outcome with `address` in it.
    pub(super) fn new_outcome(&mut self, cause: Cause, last: usize, address: u32) -> Value {
        let assumed = (self.pc..=last).map(|pc| self.job.profile.site(pc)).collect();
        let mut exit = SideExit::new(self.pc, cause, self.entry(), assumed);
        exit.inlined_at = self.inlined_at().map(|call| call.pc);
        self.links.exits.push(exit);
        let outcome = outcome(self.links.exits.len() - 1, address);
        self.ins().iconst(types::I64, outcome)
    }

    /// Fills the cold blocks. They leave everything in memory for a shared epilogue to load. If
    /// each had to fill the return registers, that would constrain the hot code's registers.
    pub(super) fn fill_exits(&mut self) {
        let epilogue = self.epilogue;
        let outcome = self.builder.block_params(epilogue)[0];
        let (exits, mut tails) = (std::mem::take(&mut self.pending_exits), Tails::default());
        let paths: Vec<Vec<usize>> = exits.iter().map(|exit| tails.add(&exit.state)).collect();
        for (exit, path) in exits.into_iter().zip(paths).rev() {
            self.builder.switch_to_block(exit.block);
            (self.state, self.pc) = (exit.state, exit.first);
            self.flush_where(|cached| cached.slot.area != Area::Frame);
            let outcome = if let Some(outcome) = exit.callee_outcome {
                // The callee has left its own words, and lacks only the fuel that was held back.
                self.state.fuel = load_words(&mut self.builder, self.links, &[types::I64])[0];
                outcome
            } else {
                for (index, word) in (2..).zip(T::frame_words(self, self.frame_start())) {
                    store_word(&mut self.builder, self.links, index, word);
                }
                self.new_outcome(exit.cause, exit.last, NO_RETURN)
            };
            self.charge_fuel(0);
            store_word(&mut self.builder, self.links, 0, self.state.fuel);
            self.store_frame(&mut tails, &path, outcome);
        }

        self.builder.set_cold_block(epilogue);
        self.builder.switch_to_block(epilogue);
        if let Some(convention) = self.private() {
            return self.abandon_private(convention, outcome);
        }
        self.discard(Area::Register, Span::ALL);
        let mut words =
            load_words(&mut self.builder, self.links, &vec![types::I64; 2 + T::FRAME_WORDS]);
        words.extend(T::PASSED.iter().map(|&slot| self.reload(slot)));
        self.return_words(outcome, &words);
    }
}
