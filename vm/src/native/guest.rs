//! What the native engine needs from each of the two machines.

use cranelift_codegen::ir::Value;

use super::emit::Emitter;
use super::profile::Site;
use super::region::Route;
use super::slot::{Held, Slot, Span};
use crate::flow::Phase;
use crate::interpreter::Core;

/// The most words that native functions hand to each other: as many as hosts pass in registers.
pub(super) const MOST_WORDS: usize = 6;

/// One of the words that native code has just stored. Left alone, the Rust compiler loads two at a
/// time, which makes the processor wait for both stores to finish.
pub(super) fn word(words: &[i64], index: usize) -> i64 {
    std::hint::black_box(words[index])
}

/// A machine, as the driver sees it.
pub(super) trait Guest: Core {
    /// What is worked out once about the program.
    type Survey: Translate<Machine = Self>;

    fn pc(&self) -> usize;
    fn steps(&self) -> u64;

    fn resume_at(&mut self, pc: usize, steps: u64) {
        let (old_pc, old_steps, _) = self.progress();
        (*old_pc, *old_steps) = (pc, steps);
    }

    /// Whether the next step is an instruction of the program.
    fn is_running(&mut self) -> bool {
        self.progress().2 == Phase::Running
    }

    /// A number that changes when the stack is given more room, after which a test of the frame
    /// that failed may pass.
    fn stack_extent(&self) -> i64 {
        0
    }

    /// The words that native functions take, after the fuel: the base, the frame and the registers.
    fn pack(&mut self, words: &mut [i64]);

    /// Takes back the registers that are in those words.
    fn unpack(&mut self, words: &[i64]);

    /// Where the machine keeps its `Registers`.
    fn registers_address(&mut self) -> usize;
}

/// The translation of one machine's instructions.
pub(super) trait Translate: Sized {
    type Machine;

    /// How many words say where the frame is. The first is the anchor.
    const FRAME_WORDS: usize;
    /// The registers that native functions hand to each other in the host's own.
    const PASSED: &[Slot];
    /// The most instructions in a region.
    const REGION_LIMIT: usize;
    /// Roughly what it costs to compile an instruction, in steps of the interpreter.
    const COMPILE_COST: u64;
    /// The steps of a return that native code leaves for the caller to count.
    const UNCOUNTED_RETURN: i64;

    fn survey(machine: &Self::Machine) -> Self;

    /// Where control goes from `pc`, which may be past the end of the program.
    fn route(&self, pc: usize) -> Route;

    /// Notes what the machine's next instruction is about to do.
    fn observe(&self, machine: &Self::Machine, site: &mut Site);

    /// The top of the stack, from the anchor, in a region that is entered in the machine's state.
    fn entry_top(machine: &Self::Machine) -> i64;

    /// Takes up the frame's words, on entry or after a call. Gives the condition on which they do
    /// not suit the code, if there is one.
    fn take_frame(emitter: &mut Emitter<Self>, words: &[Value]) -> Option<Value>;

    /// The frame's words for a call or an exit.
    fn frame_words(emitter: &mut Emitter<Self>) -> Vec<Value>;

    /// Moves the anchor so that the top of the stack is `top` from it, if the machine allows that.
    fn move_anchor(emitter: &mut Emitter<Self>, top: i64) -> bool;

    /// Guards that this part of the frame is usable and clear of the plan's fixed addresses.
    fn check_frame(emitter: &mut Emitter<Self>, window: Span);

    /// Reads a slot of memory, guarding that it is of its sort.
    fn load(emitter: &mut Emitter<Self>, slot: Slot) -> Value;

    /// Writes slots of memory.
    fn store(emitter: &mut Emitter<Self>, slots: &[Held]);

    /// Translates the instruction at the emitter's `pc`.
    fn translate(emitter: &mut Emitter<Self>);
}
