//! A shadow stack for hand-written Q code, which is exact even where its own stack is damaged.
//!
//! The calls are those of [`CallSites`](pq_asm::debug::CallSites), as for the sanitizer.
//! It is built when it is asked for, by replaying the run with a pause at each call and return.

use pq_vm::{Machine, Probe};

use super::io_log::Client;
use super::timeline::Timeline;
use crate::program::Program;
use crate::state::{Frame, has_arrived};

/// The calls that hand-written Q code had in progress at step `time`.
#[derive(Debug, Default)]
pub(crate) struct ShadowStack {
    time: u64,
    /// Each call's instruction, and R7 when it was made. The outermost is first.
    open: Vec<(usize, i64)>,
    probe: Probe,
}

impl ShadowStack {
    /// The calls in progress now, innermost first, unless the client interrupts the replay.
    pub fn frames(
        &mut self,
        program: &Program,
        timeline: &mut Timeline,
        stack_start: i64,
        client: &mut dyn Client,
    ) -> Option<Vec<Frame>> {
        let now = timeline.now();
        if now < self.time {
            *self = ShadowStack::default();
        }
        if !program.calls.is_empty() && self.time < now {
            timeline.revisit(|timeline| self.catch_up(program, timeline, now, client))?;
        }
        let callers = self.open.iter().rev();
        let pcs = std::iter::once(timeline.machine().pc()).chain(callers.clone().map(|it| it.0));
        let entries = callers.map(|it| (it.1, Some(it.0))).chain([(stack_start, None)]);
        let frame =
            |(inner, (pc, (base, call_site)))| Frame { pc, base, call_site, inner, level: 0 };
        Some(pcs.zip(entries).enumerate().map(frame).collect())
    }

    fn catch_up(
        &mut self,
        program: &Program,
        timeline: &mut Timeline,
        until: u64,
        client: &mut dyn Client,
    ) -> Option<()> {
        self.probe.set_breakpoints(program.calls.iter().copied().chain(program.return_addresses()));
        timeline.seek(self.time);
        while self.time < until {
            if client.should_pause() {
                return None;
            }
            let Machine::Q(machine) = timeline.machine() else { return None };
            if program.is_call(timeline.machine().pc()) {
                self.open.push((timeline.machine().pc(), machine.registers().integers[7].into()));
            }
            timeline.run(&mut self.probe, until, None);
            timeline.apply_edits();
            self.time = timeline.now();
            let pc = timeline.machine().pc();
            if has_arrived(timeline.machine())
                && program.follows_call(pc)
                && let Some(call) = self.open.iter().rposition(|(call, _)| call + 1 == pc)
            {
                self.open.truncate(call);
            }
        }
        Some(())
    }
}
