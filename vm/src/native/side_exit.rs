//! Side exits: how native code reports where and why it stopped.
//!
//! A native function returns an *outcome*: in its high half the number of a [`SideExit`], and in
//! its low half the address that the machine's routine returned to, or [`NO_RETURN`]. A native
//! caller goes on if that is the address it expects, and otherwise returns the same outcome. So the
//! host's stack is only a *shadow stack* that predicts returns, and can be unwound at any time.

use super::profile::Site;

/// The low half of an outcome that is not a return.
pub(super) const NO_RETURN: u32 = u32::MAX;

/// The exit after an instruction that the interpreter executed, which has set `pc` itself.
pub(super) const INTERPRETER_EXIT: usize = 0;

pub(super) fn outcome(exit: usize, address: u32) -> i64 {
    (exit as i64) << 32 | i64::from(address)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// Control went to code that is not compiled.
    NotCompiled,
    /// The routine returned, to the address in the outcome.
    Returned,
    /// The interpreter must take the next step: fuel is low, or the instruction ends the program.
    Interpret,
    /// A guard of the instruction failed.
    Guard,
    /// The frame is not where the region assumes.
    Frame,
    /// A variable that was loaded ahead of need is not of the kind assumed.
    Preload,
    /// A guard that was hoisted out of a loop failed in the preheader.
    Hoisted,
    /// Something is about to see frames that have been kept virtual, or an uncommon call is made.
    Escape,
}

/// One way out of native code.
pub(super) struct SideExit {
    /// The instruction that runs next.
    pub(super) pc: usize,
    pub(super) cause: Cause,
    /// The entry of the region that this is in.
    pub(super) region: usize,
    /// The call, if it is in a routine that was inlined there.
    pub(super) inlined_at: Option<usize>,
    /// The profile, at compile time, of the instructions from `pc` on whose guards lead here.
    pub(super) assumed: Vec<Site>,
    /// How often it has been taken since the step in `since`.
    count: u32,
    since: u64,
    /// The extent of the stack when it was last taken.
    extent: i64,
}

impl SideExit {
    pub(super) fn new(pc: usize, cause: Cause, region: usize, assumed: Vec<Site>) -> SideExit {
        SideExit { pc, cause, region, inlined_at: None, assumed, count: 0, since: 0, extent: 0 }
    }

    /// Counts a failure, and says whether they are frequent enough to deoptimise for. One that was
    /// cured by the stack's growing does not count.
    pub(super) fn fails_often(&mut self, steps: u64, extent: i64, eager: bool) -> bool {
        const STEPS_PER_RARE_FAILURE: u64 = 20_000;
        let is_rare = steps - self.since > u64::from(self.count) * STEPS_PER_RARE_FAILURE;
        if is_rare || (self.cause == Cause::Frame && extent != self.extent) {
            (self.count, self.since, self.extent) = (0, steps, extent);
        }
        self.count += 1;
        self.count >= if eager { 2 } else { 50 }
    }
}
