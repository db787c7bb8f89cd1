//! Hotness counters, which find the code that is worth compiling.
//!
//! Counting jumps slows the interpreter, so after the start of a run it only takes samples.

use crate::flow::Observer;

/// How many jumps to an instruction make it hot. Fewer run in less time than any compilation takes.
pub(super) const HOT: i32 = 8000;

/// For how many of the interpreter's steps every jump is counted.
const START: u64 = 400_000;

/// The steps of one sample.
const SAMPLE: u64 = 4_000;

/// One step in this many is sampled.
const PERIOD: u64 = 16;

/// What the interpreter does next, and for how many steps.
pub(super) enum Sampling {
    On(u64),
    Off(u64),
}

/// Counts the interpreter's jumps to each instruction, and pauses it at a hot one.
pub(super) struct Hotness {
    counts: Vec<i32>,
    eager: bool,
    /// The steps that the interpreter has taken.
    pub(super) steps: u64,
}

impl Hotness {
    /// With `eager`, every instruction is hot the first time that it is jumped to.
    pub(super) fn new(instructions: usize, eager: bool) -> Hotness {
        Hotness { counts: vec![0; instructions + 1], eager, steps: 0 }
    }

    pub(super) fn sampling(&self) -> Sampling {
        let phase = self.steps % (SAMPLE * PERIOD);
        match self.steps {
            _ if self.eager => Sampling::On(u64::MAX),
            ..START => Sampling::On(START - self.steps),
            _ if phase < SAMPLE => Sampling::On(SAMPLE - phase),
            _ => Sampling::Off(SAMPLE * PERIOD - phase),
        }
    }

    /// The estimated jumps to `pc` since its counter was last reset.
    pub(super) fn count(&self, pc: usize) -> i32 {
        self.counts.get(pc).copied().unwrap_or(0)
    }

    pub(super) fn is_hot(&self, pc: usize) -> bool {
        self.count(pc) >= HOT
    }

    /// Adds `jumps` to the counter of `pc`, and says whether it is now hot.
    pub(super) fn bump(&mut self, pc: usize, jumps: i32) -> bool {
        let Some(count) = self.counts.get_mut(pc) else { return false };
        *count = if self.eager { count.saturating_add(HOT) } else { *count + jumps }.min(HOT);
        *count == HOT
    }

    /// Resets a counter, with back-off: it will take `times` as many jumps to be hot again.
    pub(super) fn reset(&mut self, pc: usize, times: i32) {
        self.counts[pc] = HOT.saturating_sub(HOT.saturating_mul(times));
    }
}

impl Observer for Hotness {
    #[inline]
    fn jumped(&mut self, target: usize) -> bool {
        self.bump(target, if self.steps < START { 1 } else { PERIOD as i32 })
    }
}

/// Between samples, pauses the interpreter at the patched entry of a compiled region.
pub(super) struct EntryObserver<'a> {
    pub(super) hotness: &'a Hotness,
    /// The step at which the interpreter took over, and which it has to take.
    pub(super) first_step: u64,
}

impl Observer for EntryObserver<'_> {
    const TRACKS_JUMPS: bool = false;

    fn pauses_before(&mut self, pc: usize, steps: u64) -> bool {
        steps > self.first_step && self.hotness.is_hot(pc)
    }
}
