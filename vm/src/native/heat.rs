//! Finding the code that is worth compiling, and deciding when it can be afforded.

use crate::flow::Watcher;

/// How many jumps to an instruction make it hot.
const HOT: i32 = 1000;

/// Counts the interpreter's jumps to each instruction, and pauses it at a hot one.
pub(super) struct Heat {
    counts: Vec<i32>,
    /// What one jump adds.
    weight: i32,
}

impl Heat {
    /// With `eager`, every instruction is hot the first time that it is jumped to.
    pub(super) fn new(instructions: usize, eager: bool) -> Heat {
        Heat { counts: vec![0; instructions + 1], weight: if eager { HOT } else { 1 } }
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

/// Keeps the time spent compiling in proportion to the time that interpreting would have taken,
/// so that no program is much slower for having native code. Both are counted in steps, which
/// makes runs repeatable.
#[derive(Default)]
pub(super) struct Budget {
    spent: u64,
}

impl Budget {
    /// What any compilation costs, whatever its size.
    const OVERHEAD: u64 = 100_000;
    /// Up to this many steps, compiling may take as long as running has.
    const HEAD_START: u64 = 6_000_000;
    /// After that it may take one part in so many.
    const SHARE: u64 = 8;

    /// Whether, `steps` into the run, a compilation of this cost can be afforded.
    pub(super) fn allows(&self, cost: u64, steps: u64) -> bool {
        self.spent + cost + Budget::OVERHEAD
            <= steps.min(Budget::HEAD_START) + steps / Budget::SHARE
    }

    pub(super) fn spend(&mut self, cost: u64) {
        self.spent += cost + Budget::OVERHEAD;
    }
}
