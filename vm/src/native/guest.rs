//! The *guest* machine, P or Q, as the JIT compiler sees it. The *host* is the real processor.

use super::code::Operands;
use super::emit::Translate;
use super::optimise::Memory;
use crate::flow::Phase;
use crate::interpreter::Core;
use crate::{Host, Stop};

/// One of the words that native code has just stored. Left alone, the Rust compiler loads two at a
/// time, which makes the processor wait for both stores to finish.
pub(super) fn word(words: &[i64], index: usize) -> i64 {
    std::hint::black_box(words[index])
}

/// A machine whose state can be passed to native code and back.
pub(super) trait Guest: Core {
    /// The analysis of its program, which also translates its instructions.
    type Analysis: Translate<Machine = Self>;

    fn pc(&self) -> usize {
        self.progress().0
    }

    fn steps(&self) -> u64 {
        self.progress().1
    }

    /// Whether the next step is an instruction of the program.
    fn is_running(&self) -> bool {
        self.progress().2 == Phase::Running
    }

    /// Changes when the stack grows, after which a frame guard that has failed may pass.
    fn stack_extent(&self) -> i64 {
        0
    }

    /// The words that native functions take, after the fuel: the base, the frame and the registers.
    fn pack(&mut self, words: &mut [i64]);

    /// Takes back the registers that are in those words.
    fn unpack(&mut self, words: &[i64]);

    /// Writes as the library's routine at a Q `label` does. The machine's registers are stale, so
    /// the `operands` bring all that it needs of them.
    fn print(&mut self, label: i32, operands: Operands, host: &mut dyn Host) -> Result<(), Stop>;

    /// Where the machine keeps its `Registers`.
    fn registers_address(&mut self) -> usize;

    /// Where it keeps its memory.
    fn memory(&self) -> Memory;
}
