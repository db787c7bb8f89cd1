//! Guards, and the cold blocks that they lead to.
//!
//! A guard that fails need not resume at its own instruction. Until something is stored, the
//! instructions since a [`Checkpoint`] have changed nothing but values in the host's registers, so
//! the interpreter can run them again. All the guards of a statement can therefore share one exit,
//! and its intermediate results need never be made.

use cranelift_codegen::ir::{Block, InstBuilder, Value, types};

use super::{Emitter, State, Translate, block_arguments};
use crate::native::code::{load_words, store_word};
use crate::native::exit::{Cause, Exit, NO_RETURN, outcome};
use crate::native::slot::{Area, Span};

/// A point at which the interpreter could take over.
#[derive(Clone)]
pub(super) struct Checkpoint {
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
}

impl<T: Translate> Emitter<'_, T> {
    /// Makes the current state, just before `pc`, the only one that guards can resume from.
    pub(super) fn stand_before(&mut self, pc: usize) {
        self.checkpoint = None;
        self.advance_to(pc);
    }

    /// Moves on to the instruction after the last one.
    pub(super) fn advance_to(&mut self, pc: usize) {
        self.pc = pc;
        let here = Checkpoint { state: self.state.clone(), pc, exits: Vec::new() };
        if self.checkpoint.is_none() || self.site().precise {
            self.checkpoint = Some(here.clone());
        }
        self.instruction_start = Some(here);
    }

    /// Notes that the machine has been written to, so that what came before cannot be run again.
    /// The current instruction still can, as its own effects come after its guards.
    pub(in crate::native) fn commit(&mut self) {
        self.checkpoint = None;
    }

    /// A guard that always fails, for what the translation can see will go wrong.
    pub(in crate::native) fn fail(&mut self) {
        let failed = self.ins().iconst(types::I8, 1);
        self.exit_if(failed, self.blame);
    }

    pub(in crate::native) fn exit_if(&mut self, condition: Value, cause: Cause) {
        // Cranelift lays a branch's second block out directly after it.
        let (exit, next) = (self.exit_block(cause), self.builder.create_block());
        self.ins().brif(condition, exit, &[], next, &[]);
        self.builder.switch_to_block(next);
    }

    /// Hands over to the interpreter.
    pub(in crate::native) fn hand_over(&mut self) {
        let exit = self.exit_block(Cause::Handover);
        self.ins().jump(exit, &[]);
        self.open = false;
    }

    pub(in crate::native) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn exit_block(&mut self, cause: Cause) -> Block {
        let checkpoint = self.checkpoint.as_mut().or(self.instruction_start.as_mut());
        let checkpoint = checkpoint.expect("the emitter stands before an instruction");
        let pending = &mut self.pending_exits;
        if let Some(&index) = checkpoint.exits.iter().find(|&&index| pending[index].cause == cause)
        {
            pending[index].last = self.pc;
            return pending[index].block;
        }
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        checkpoint.exits.push(pending.len());
        let (state, first) = (checkpoint.state.clone(), checkpoint.pc);
        pending.push(PendingExit { block, state, cause, first, last: self.pc });
        block
    }

    /// Registers an exit that resumes at the current instruction, for guards up to the `last`, and
    /// gives its outcome with `address` in it.
    pub(super) fn new_outcome(&mut self, cause: Cause, last: usize, address: u32) -> Value {
        let assumed = (self.pc..=last).map(|pc| self.job.profile.site(pc)).collect();
        self.links.exits.push(Exit::new(self.pc, cause, self.entry(), assumed));
        let outcome = outcome(self.links.exits.len() - 1, address);
        self.ins().iconst(types::I64, outcome)
    }

    /// Fills the cold blocks. They leave everything in memory, where one last block picks the words
    /// up: had each to put them in particular registers, hot code would be bent to suit.
    pub(super) fn fill_exits(&mut self) {
        let epilogue = self.cold_block();
        let outcome = self.builder.append_block_param(epilogue, types::I64);
        while let Some(exit) = self.pending_exits.pop() {
            self.builder.switch_to_block(exit.block);
            (self.state, self.pc) = (exit.state, exit.first);
            self.flush_where(|_| true);
            self.settle_debt(0);
            store_word(&mut self.builder, self.links, 0, self.state.fuel);
            for (index, word) in (2..).zip(T::frame_words(self)) {
                store_word(&mut self.builder, self.links, index, word);
            }
            let outcome = self.new_outcome(exit.cause, exit.last, NO_RETURN);
            self.ins().jump(epilogue, &block_arguments(&[outcome]));
        }

        self.builder.switch_to_block(epilogue);
        self.discard(Area::Register, Span::ALL);
        let mut words =
            load_words(&mut self.builder, self.links, &vec![types::I64; 2 + T::FRAME_WORDS]);
        words.extend(T::PASSED.iter().map(|&slot| self.peek(slot)));
        self.return_words(outcome, &words);
    }
}
