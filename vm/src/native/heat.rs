//! Finding the code that is worth compiling.

use crate::flow::Watcher;

/// How many jumps to an instruction make it hot. Fewer take less time than the smallest compilation.
pub(super) const HOT: i32 = 8000;

/// Counting jumps slows the interpreter. Once it has counted for so many steps more than native
/// code has run, it only takes samples.
const PATIENCE: i64 = 400_000;

/// The steps of one sample.
const SAMPLE: i64 = 8_000;

/// How many times as long as a sample it is from one to the next.
const SAMPLING_PERIOD: i32 = 16;

/// Counts the interpreter's jumps to each instruction, and pauses it at a hot one.
pub(super) struct Heat {
    counts: Vec<i32>,
    /// What one jump adds.
    weight: i32,
    eager: bool,
    /// For how many more steps jumps are counted.
    patience: i64,
}

impl Heat {
    /// With `eager`, every instruction is hot the first time that it is jumped to.
    pub(super) fn new(instructions: usize, eager: bool) -> Heat {
        let weight = if eager { HOT } else { 1 };
        Heat { counts: vec![0; instructions + 1], weight, eager, patience: PATIENCE }
    }

    /// For how many steps from now jumps should be counted.
    pub(super) fn attention(&self) -> u64 {
        if self.eager { u64::MAX } else { self.patience.max(0) as u64 }
    }

    /// Notes that jumps were counted for so many steps.
    pub(super) fn counted(&mut self, steps: u64) {
        self.patience -= steps as i64;
    }

    /// Notes that native code has taken so many steps, which makes up for the counting.
    pub(super) fn repaid(&mut self, steps: u64) {
        self.patience = (self.patience + steps as i64).min(PATIENCE);
        if self.patience == PATIENCE && !self.eager {
            self.weight = 1;
        }
    }

    /// Gives the steps to run without counting before the next sample, whose jumps stand for them.
    pub(super) fn rest(&mut self) -> u64 {
        (self.patience, self.weight) = (SAMPLE, SAMPLING_PERIOD);
        SAMPLE as u64 * (SAMPLING_PERIOD as u64 - 1)
    }

    pub(super) fn is_hot(&self, pc: usize) -> bool {
        self.counts.get(pc).is_some_and(|&count| count >= HOT)
    }

    /// Counts as many as `jumps` to `pc`.
    pub(super) fn warm(&mut self, pc: usize, jumps: i32) -> bool {
        let Some(count) = self.counts.get_mut(pc) else { return false };
        *count = (*count + jumps * self.weight).min(HOT);
        *count == HOT
    }

    /// Makes `pc` wait `times` as long as at first before it is hot again.
    pub(super) fn cool(&mut self, pc: usize, times: i32) {
        self.counts[pc] = HOT.saturating_sub(HOT.saturating_mul(times));
    }
}

impl Watcher for Heat {
    #[inline]
    fn jumped(&mut self, target: usize) -> bool {
        self.warm(target, 1)
    }
}
