//! What the native engine needs from each of the two machines.

use super::emit::Translate;
use crate::flow::Phase;
use crate::interpreter::Core;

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
