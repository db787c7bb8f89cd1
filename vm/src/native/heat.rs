//! Finding the code that is worth compiling.
//!
//! Counting jumps slows the interpreter, so after the start of a run it only takes samples.

use crate::flow::Watcher;

/// How many jumps to an instruction make it hot. Fewer take less time than the least compilation.
pub(super) const HOT: i32 = 8000;

/// For how many of the interpreter's steps every jump is counted.
const START: u64 = 400_000;

/// The steps of one sample.
const SAMPLE: u64 = 4_000;

/// How many times as long as a sample it is from one to the next.
const PERIOD: u64 = 16;

/// What the interpreter does next, and for how many steps.
pub(super) enum Stretch {
    Counting(u64),
    Resting(u64),
}

/// Counts the interpreter's jumps to each instruction, and pauses it at a hot one.
pub(super) struct Heat {
    counts: Vec<i32>,
    eager: bool,
    /// The steps that the interpreter has taken.
    steps: u64,
}

impl Heat {
    /// With `eager`, every instruction is hot the first time that it is jumped to.
    pub(super) fn new(instructions: usize, eager: bool) -> Heat {
        Heat { counts: vec![0; instructions + 1], eager, steps: 0 }
    }

    pub(super) fn stretch(&self) -> Stretch {
        let phase = self.steps % (SAMPLE * PERIOD);
        match self.steps {
            _ if self.eager => Stretch::Counting(u64::MAX),
            ..START => Stretch::Counting(START - self.steps),
            _ if phase < SAMPLE => Stretch::Counting(SAMPLE - phase),
            _ => Stretch::Resting(SAMPLE * PERIOD - phase),
        }
    }

    /// Notes that the interpreter has taken so many more steps.
    pub(super) fn pass(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// The jumps to `pc` since it last cooled, as far as they are known.
    pub(super) fn count(&self, pc: usize) -> i32 {
        self.counts.get(pc).copied().unwrap_or(0)
    }

    pub(super) fn is_hot(&self, pc: usize) -> bool {
        self.count(pc) >= HOT
    }

    /// Counts as many as `jumps` to `pc`, and says whether it is now hot.
    pub(super) fn warm(&mut self, pc: usize, jumps: i32) -> bool {
        let Some(count) = self.counts.get_mut(pc) else { return false };
        *count = if self.eager { count.saturating_add(HOT) } else { *count + jumps }.min(HOT);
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
        self.warm(target, if self.steps < START { 1 } else { PERIOD as i32 })
    }
}

/// Counts nothing, but pauses the interpreter at a hot instruction that its handlers decline.
pub(super) struct Lookout<'a> {
    pub(super) heat: &'a Heat,
    /// The step at which the interpreter took over, and which it has to take.
    pub(super) first_step: u64,
}

impl Watcher for Lookout<'_> {
    const LISTENS: bool = false;

    fn pauses_before(&mut self, pc: usize, steps: u64) -> bool {
        steps > self.first_step && self.heat.is_hot(pc)
    }
}
