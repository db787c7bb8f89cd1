//! Deciding when a compilation can be afforded.
//!
//! Compiling may take a small share of the time that the interpreter alone would have needed, so
//! that no program is much slower for having native code, and some of the time that native code has
//! saved. It may not take much longer than has been lost for want of it. All of this is counted in
//! steps of the interpreter, and not with a clock, which makes runs repeatable.

/// What any compilation costs, whatever its size.
const OVERHEAD: u64 = 200_000;

/// What it costs to watch one step.
const WATCH_COST: u64 = 40;

/// Up to this many steps, compiling may take twice as long as running has.
const HEAD_START: u64 = 5_000_000;

/// After that it may take one part in so many.
const SHARE: u64 = 9;

/// How many times as long as has been lost it may take.
const EAGERNESS: u64 = 8;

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
        self.spent + cost + OVERHEAD <= affordable.min(lost.saturating_mul(EAGERNESS))
    }

    pub(super) fn spend(&mut self, cost: u64) {
        self.spent += cost + OVERHEAD;
    }

    /// Notes that a step has been watched.
    pub(super) fn spend_on_watching(&mut self) {
        self.spent += WATCH_COST;
    }

    /// Notes a trip into native code, which took so many steps.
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
