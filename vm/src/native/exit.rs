//! How native code tells the driver where and why it stopped.
//!
//! A native function returns an *outcome*. Its high half is the number of an [`Exit`]. Its low half
//! is the address that the machine's routine returned to, or [`NO_RETURN`]. A native caller that
//! finds the address it expects goes on; any other outcome it returns in turn. The native stack
//! holds nothing of the machine's state, so it can be unwound like this at any time.

use super::profile::Site;

/// The low half of an outcome that is not a return.
pub(super) const NO_RETURN: u32 = u32::MAX;

/// The exit after an instruction that the interpreter executed, which has set `pc` itself.
pub(super) const ASSISTED_EXIT: usize = 0;

pub(super) fn outcome(exit: usize, address: u32) -> i64 {
    (exit as i64) << 32 | i64::from(address)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// Control went to code that is not compiled.
    Onward,
    /// The routine returned, to the address in the outcome.
    Returned,
    /// The interpreter must take the next step: the fuel is low, or the
    /// instruction is one that ends the program.
    Handover,
    /// A guard of the instruction failed.
    Guard,
    /// The frame is not where the region assumes.
    Frame,
    /// A variable that was loaded ahead of need is not of the kind assumed.
    Preload,
    /// A guard that was moved out of a loop failed on the way in.
    Gate,
}

/// One way out of native code.
pub(super) struct Exit {
    /// The instruction that runs next.
    pub(super) pc: usize,
    pub(super) cause: Cause,
    /// The entry of the region that this is in.
    pub(super) region: usize,
    /// What was known, when it was compiled, of the instructions from `pc` whose guards lead here.
    pub(super) assumed: Vec<Site>,
    /// How often it has been taken since the step in `since`.
    count: u32,
    since: u64,
    /// The extent of the stack when it was last taken.
    extent: i64,
}

impl Exit {
    pub(super) fn new(pc: usize, cause: Cause, region: usize, assumed: Vec<Site>) -> Exit {
        Exit { pc, cause, region, assumed, count: 0, since: 0, extent: 0 }
    }

    /// Counts one more failure, and says whether they are frequent enough to compile again for.
    /// One that was cured by the stack's growing does not count.
    pub(super) fn is_troublesome(&mut self, steps: u64, extent: i64, eager: bool) -> bool {
        const STEPS_THAT_HIDE_A_FAILURE: u64 = 20_000;
        let is_rare = steps - self.since > u64::from(self.count) * STEPS_THAT_HIDE_A_FAILURE;
        if is_rare || (self.cause == Cause::Frame && extent != self.extent) {
            (self.count, self.since, self.extent) = (0, steps, extent);
        }
        self.count += 1;
        self.count >= if eager { 2 } else { 50 }
    }
}
