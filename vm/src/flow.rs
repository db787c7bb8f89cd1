//! Control flow from one instruction to the next, as both machines have it.

use std::ops::Range;

use crate::Stop;
use crate::journal::Journal;

/// Where control goes after an instruction that succeeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    /// To the next instruction.
    Next,
    /// To the next instruction, after Q's breakpoint `GT(-1)`.
    Break,
    /// To this instruction.
    Jump(usize),
    /// To the library routine at this label, which another has returned into.
    Routine(i32),
    /// To the rest of the routine in C at this label, which takes more than one step.
    Unfinished(i32),
    /// Nowhere: the program ends with this status.
    Finish(u8),
}

/// What the next step will do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Run the instruction at the program counter. Only then may anything but `step` run code.
    #[default]
    Running,
    /// Run the library routine at this label. The program counter stays on the first call.
    InLibrary(i32),
    /// Go on with the routine in C at this label. The program counter stays likewise.
    Unfinished(i32),
    /// Nothing, as the program has ended with this status.
    Finished(u8),
}

impl Flow {
    /// Moves a machine's program counter and phase on.
    #[inline]
    pub(crate) fn follow(self, pc: &mut usize, phase: &mut Phase) -> Result<Flow, Stop> {
        (*pc, *phase) = match self {
            Flow::Next | Flow::Break => (*pc + 1, Phase::Running),
            Flow::Jump(target) => (target, Phase::Running),
            Flow::Routine(label) => (*pc, Phase::InLibrary(label)),
            Flow::Unfinished(label) => (*pc, Phase::Unfinished(label)),
            Flow::Finish(status) => (*pc, Phase::Finished(status)),
        };
        if let Flow::Finish(status) = self { Err(Stop::Finished(status)) } else { Ok(self) }
    }
}

/// A hook into the interpreter's loop, for profilers and debuggers. It may pause the run.
pub(crate) trait Observer {
    /// Whether it must be told of every jump and straight run, which slows each jump down.
    const TRACKS_JUMPS: bool = true;

    /// Called after each taken jump, call or return. Says whether to pause at its target.
    fn jumped(&mut self, _target: usize) -> bool {
        false
    }

    /// Called after each of these instructions has run once.
    fn ran(&mut self, _instructions: Range<usize>) {}

    /// Whether to pause before an instruction that takes the slow path.
    fn pauses_before(&mut self, _pc: usize, _steps: u64) -> bool {
        false
    }

    /// Whether to pause after an instruction that took the slow path.
    fn pauses_after(&mut self, _flow: Flow, _journal: &mut Journal) -> bool {
        false
    }
}

/// No observer, which compiles to nothing.
impl Observer for () {
    const TRACKS_JUMPS: bool = false;
}
