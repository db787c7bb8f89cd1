//! The compile-time budget: when a compilation is worth its cost.
//!
//! Compile time is capped at a ninth of what the interpreter alone would have needed, plus a head
//! start and the time that native code has saved. It is also capped at 8 times the time spent
//! interpreting so far. Time is counted in interpreter steps, so that runs repeat exactly.

/// What any compilation costs, whatever its size.
const OVERHEAD: u64 = 200_000;

/// What it costs to compile one more of Cranelift's instructions.
const OPTIMISING_COST: u64 = 1200;

/// What it costs to profile one step.
const PROFILE_COST: u64 = 40;

/// Up to this many steps, compiling may take twice as long as running has.
const HEAD_START: u64 = 5_000_000;

/// After that it may take the run's time divided by this.
const SHARE: u64 = 9;

/// The cap, as a multiple of the time spent outside native code.
const MAX_RATIO: u64 = 8;

/// Roughly what a trip into native code and back costs.
pub(super) const TRIP_COST: u64 = 24;

#[derive(Default)]
pub(super) struct Budget {
    spent: u64,
    native_steps: u64,
    trips: u64,
}

impl Budget {
    /// Whether, `steps` into the run, a compilation of this cost can be afforded.
    pub(super) fn allows(&self, cost: u64, steps: u64) -> bool {
        let saved = (self.native_steps / 3 * 2).saturating_sub(self.trips * TRIP_COST);
        let lost = steps - self.native_steps + self.trips * TRIP_COST;
        let affordable = 2 * steps.min(HEAD_START) + steps / SHARE + saved;
        self.spent + cost + OVERHEAD <= affordable.min(lost.saturating_mul(MAX_RATIO))
    }

    pub(super) fn spend(&mut self, cost: u64) {
        self.spent += cost + OVERHEAD;
    }

    /// Records that a region has been given this many more of Cranelift's instructions.
    pub(super) fn spend_on_optimising(&mut self, added: usize) {
        self.spent += added as u64 * OPTIMISING_COST;
    }

    /// Records that a step has been profiled.
    pub(super) fn spend_on_profiling(&mut self) {
        self.spent += PROFILE_COST;
    }

    /// Records a trip into native code and the steps that it ran.
    pub(super) fn earn(&mut self, native_steps: u64) {
        self.native_steps += native_steps;
        self.trips += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_native_code_has_saved_may_be_spent() {
        let (mut budget, steps, cost) = (Budget::default(), 100_000_000, 40_000_000);
        assert!(!budget.allows(cost, steps));
        budget.earn(80_000_000);
        assert!(budget.allows(cost, steps));
    }

    #[test]
    fn little_is_spent_on_a_run_that_is_native_already() {
        let mut budget = Budget::default();
        budget.earn(999_000_000);
        assert!(budget.allows(1_000_000, 1_000_000_000));
        assert!(!budget.allows(20_000_000, 1_000_000_000));
    }
}
