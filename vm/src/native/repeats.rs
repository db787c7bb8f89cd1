//! The bound on how often one instruction is compiled.
//!
//! Regions overlap: one may start at any instruction that native code is left at, and it takes in
//! all that follows. Unchecked, a long routine with an exit on each line would be compiled once for
//! each of its lines. The default engine's [budget](super::budget) makes that rare, but the eager
//! engine has no budget, and rations what it compiles again.

use std::ops::Range;

/// No instruction is compiled more often than this, apart from the copies that inlining makes.
const MAX_COMPILATIONS: u8 = 48;

/// A region that starts no loop or routine stops at this many, to leave the rest to those that do.
const MAX_FOR_OTHER_ENTRIES: u8 = 16;

/// How many instructions the eager engine may compile again from the start of a run.
const HEAD_START: u64 = 10_000;

/// After that it earns one more for each of this many steps.
const STEPS_PER_REPEAT: u64 = 1000;

pub(super) struct Repeats {
    /// By instruction, how often it has been compiled.
    counts: Vec<u8>,
    /// How many times in all an instruction has been compiled again.
    total: u64,
}

impl Repeats {
    pub(super) fn new(instructions: usize) -> Repeats {
        // A region may take in the place after the last instruction.
        Repeats { counts: vec![0; instructions + 1], total: 0 }
    }

    fn counts_of(&self, runs: &[Range<usize>]) -> impl Iterator<Item = u8> {
        runs.iter().flat_map(|run| &self.counts[run.clone()]).copied()
    }

    /// Whether one of these instructions has been compiled as often as it may be.
    pub(super) fn is_exhausted(&self, runs: &[Range<usize>], is_primary: bool) -> bool {
        let most = if is_primary { MAX_COMPILATIONS } else { MAX_FOR_OTHER_ENTRIES };
        self.counts_of(runs).any(|count| count >= most)
    }

    pub(super) fn is_new(&self, pc: usize) -> bool {
        self.counts[pc] == 0
    }

    /// Whether at least half of these instructions have never been compiled. All such regions
    /// together are at most twice the size of the program.
    pub(super) fn is_mostly_new(&self, runs: &[Range<usize>]) -> bool {
        self.counts_of(runs).map(|count| if count == 0 { 1 } else { -1 }).sum::<i64>() >= 0
    }

    /// Whether, `steps` into the run, the eager engine may compile a region that is not new.
    pub(super) fn has_ration(&self, steps: u64) -> bool {
        self.total < HEAD_START + steps / STEPS_PER_REPEAT
    }

    pub(super) fn record(&mut self, runs: &[Range<usize>]) {
        for pc in runs.iter().cloned().flatten() {
            self.total += u64::from(self.counts[pc] > 0);
            self.counts[pc] += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_instruction_that_is_compiled_too_often_stops_its_regions() {
        let mut repeats = Repeats::new(10);
        for round in 0..MAX_COMPILATIONS {
            assert_eq!(repeats.is_exhausted(&[0..2, 4..6], false), round >= MAX_FOR_OTHER_ENTRIES);
            assert!(!repeats.is_exhausted(&[0..2, 4..6], true));
            repeats.record(&[5..7, 8..9]);
        }
        assert!(repeats.is_exhausted(&[0..2, 4..6], true));
        assert!(!repeats.is_exhausted(&[0..5, 7..8], true));
    }
}
