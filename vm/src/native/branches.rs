//! Branch profiling: how often each instruction went another way than it did the time before.
//!
//! That one count tells both a branch that the processor will mispredict and a loop that is short.

use rustc_hash::FxHashMap;

/// What one instruction has been seen to do.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    pub(super) runs: u32,
    /// How often it went on to another instruction than the last time.
    pub(super) flips: u32,
    last_successor: usize,
}

#[derive(Default)]
pub(super) struct Branches {
    histories: FxHashMap<usize, History>,
    /// The last step that was profiled, and its instruction.
    last: Option<(u64, usize)>,
}

impl Branches {
    /// Records that the instruction at `pc` runs as this step.
    pub(super) fn observe(&mut self, step: u64, pc: usize) {
        if let Some((_, from)) = self.last.replace((step, pc)).filter(|last| last.0 + 1 == step) {
            let history = self.histories.entry(from).or_default();
            history.flips += u32::from(history.runs > 0 && history.last_successor != pc);
            (history.runs, history.last_successor) = (history.runs + 1, pc);
        }
    }

    pub(super) fn history(&self, pc: usize) -> History {
        self.histories.get(&pc).copied().unwrap_or_default()
    }
}
