//! All that a running program sees of the outside world.

use std::collections::VecDeque;

/// The host wants the run to stop, and knows why: a closed pipe, a limit, an interruption.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the host halted the run")]
pub struct Halt;

/// A line of input, cut short if it is long, that was read as a number but was not quite one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputWarning {
    /// The line has no number, so it was read as zero.
    NoNumber(String),
    /// The text after the line's number was dropped.
    TextIgnored(String),
}

/// Supplies a program's input and takes its output.
pub trait Host {
    /// Takes output.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt>;

    /// The input not yet consumed: at least one byte, or none at the end of input. May block.
    fn peek(&mut self) -> Result<&[u8], Halt>;

    /// Drops the first `count` bytes of what [`Host::peek`] gave.
    fn consume(&mut self, count: usize);

    /// Hears of doubtful input, read by the instruction at `pc`.
    fn warn(&mut self, pc: usize, warning: InputWarning) {
        let _ = (pc, warning);
    }

    /// Takes what a routine of `Qlib.c` writes to `stderr`.
    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let _ = bytes;
        Ok(())
    }

    /// Lets the host halt a routine of `Qlib.c` between steps, which can far outlast instructions.
    fn poll(&mut self) -> Result<(), Halt> {
        Ok(())
    }
}

/// A host whose input and output are in memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryHost {
    /// The input not yet consumed.
    pub input: VecDeque<u8>,
    /// The output so far.
    pub output: Vec<u8>,
    /// The warnings so far, each with the instruction that caused it.
    pub warnings: Vec<(usize, InputWarning)>,
}

impl MemoryHost {
    /// A host that supplies this input.
    pub fn new(input: impl Into<Vec<u8>>) -> MemoryHost {
        MemoryHost { input: input.into().into(), ..MemoryHost::default() }
    }
}

impl Host for MemoryHost {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.output.extend_from_slice(bytes);
        Ok(())
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        Ok(self.input.as_slices().0)
    }

    fn consume(&mut self, count: usize) {
        self.input.drain(..count);
    }

    fn warn(&mut self, pc: usize, warning: InputWarning) {
        self.warnings.push((pc, warning));
    }
}
