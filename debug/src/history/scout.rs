//! The sanitizer under the debugger.
//!
//! Its shadow state cannot run backwards, so it has a machine of its own, which scouts a little
//! ahead of the user's. Each finding is noted with its step, and from then on acts as a breakpoint
//! at that time, in either direction. So the user stops *before* the instruction at fault.
//!
//! When the user changes the run, what the scout saw after that step is void. It then starts again
//! from step 0, and makes the user's edits as it meets them.

use pq_asm::Typed;
use pq_source::Diagnostic;
use pq_vm::{Halt, Host, Machine, Stop, q};

use super::io_log::IoLog;
use super::timeline::{Edit, SLICE, Timeline, apply};
use crate::error::{Error, Result};
use crate::program::Program;
use crate::sanitizer::{Finding, Sanitizer};
use crate::state::{Register, Site};

pub(crate) struct Scout {
    sanitizer: Sanitizer,
    machine: Machine,
    /// How many bytes of input it has read, and how many of the user's edits it has made.
    read: usize,
    edits: usize,
    /// Whether its next instruction fails, or the program has ended.
    is_stopped: bool,
    /// Each finding with the step before its instruction, in order.
    findings: Vec<(u64, Finding)>,
    /// The step from which findings are still to be noted. The scout may be catching up with it.
    noted_until: u64,
    /// The findings of the step at which the user changed the run, who has seen those.
    seen: Vec<(u64, Finding)>,
}

impl Scout {
    pub fn new(program: &Program) -> Result<Scout> {
        let machine = Machine::new(program.assembly.program()).map_err(|_| Error::NoMemory)?;
        Ok(Scout {
            sanitizer: Sanitizer::new(&program.assembly, &program.sources, &machine),
            machine,
            read: 0,
            edits: 0,
            is_stopped: false,
            findings: Vec::new(),
            noted_until: 0,
            seen: Vec::new(),
        })
    }

    pub fn verifier_warnings(&self) -> &[Diagnostic] {
        self.sanitizer.verifier_warnings()
    }

    /// The findings of the instruction that runs after `time` steps.
    pub fn findings_at(&self, time: u64) -> impl Iterator<Item = &Finding> {
        self.findings_from(time).iter().take_while(move |it| it.0 == time).map(|it| &it.1)
    }

    /// The first step after `time` that has a finding.
    pub fn next_stop(&self, time: u64) -> Option<u64> {
        self.findings_from(time.saturating_add(1)).first().map(|it| it.0)
    }

    /// How far the user's machine may go from `now`, knowing the findings of the step that it
    /// arrives at. If the scout cannot get ahead, as when it needs input, that is one step.
    pub fn horizon(&self, now: u64) -> u64 {
        self.machine.steps().saturating_sub(1).max(now + 1)
    }

    /// Gets ahead of the timeline, unless `should_pause` interrupts that. Gives the findings that
    /// the timeline has met without stopping: those of its first instruction, and of one that has
    /// just read input.
    pub fn advance(
        &mut self,
        program: &Program,
        timeline: &mut Timeline,
        mut should_pause: impl FnMut() -> bool,
    ) -> Option<Vec<Finding>> {
        if let Some(time) = timeline.take_divergence() {
            self.start_again(program, time);
        }
        let (now, known) = (timeline.now(), self.findings.len());
        while self.machine.steps() <= now + 1 && self.run(timeline) {
            if self.machine.steps() < now && should_pause() {
                return None;
            }
        }
        let is_missed = |it: &&(u64, Finding)| (now.saturating_sub(1)..=now).contains(&it.0);
        let missed = self.findings[known..].iter().filter(is_missed);
        Some(missed.filter(|it| !self.seen.contains(it)).map(|it| it.1.clone()).collect())
    }

    fn findings_from(&self, time: u64) -> &[(u64, Finding)] {
        &self.findings[self.findings.partition_point(|it| it.0 < time)..]
    }

    /// Forgets the run from step `time` on.
    fn start_again(&mut self, program: &Program, time: u64) {
        let seen = self.findings_at(time).map(|finding| (time, finding.clone())).collect();
        self.findings.retain(|it| it.0 < time);
        let (findings, noted_until) =
            (std::mem::take(&mut self.findings), self.noted_until.min(time));
        match Scout::new(program) {
            Ok(fresh) => *self = Scout { findings, noted_until, seen, ..fresh },
            Err(_) => (self.findings, self.is_stopped) = (findings, true),
        }
    }

    /// Runs a slice, to the next finding or edit at most. Says whether it can go on.
    fn run(&mut self, timeline: &Timeline) -> bool {
        if self.is_stopped {
            return false;
        }
        let mut host = Lookahead { log: timeline.log(), read: &mut self.read };
        let edits = timeline.edits();
        while let Some(record) = edits.get(self.edits).filter(|it| it.time <= self.machine.steps())
        {
            let _ = apply(record.edit, &mut self.machine, &mut host);
            record.writes.iter().for_each(|written| self.sanitizer.trust_memory(written.clone()));
            if let Edit::Store(Site::Register(Register::Q(register)), _)
            | Edit::Execute(Typed::Q(
                q::Instruction::Assign(register, _) | q::Instruction::Load(register, ..),
            )) = record.edit
            {
                self.sanitizer.trust_register(register);
            }
            self.edits += 1;
        }
        let (start, next_edit) = (self.machine.steps(), edits.get(self.edits));
        let steps = next_edit.map_or(SLICE, |edit| SLICE.min(edit.time - start));
        let stop = self.sanitizer.run(&mut self.machine, &mut host, steps);
        // An instruction that fails or waits for input has not been counted.
        let has_run = matches!(stop, Stop::Paused | Stop::Finished(_));
        let time = self.machine.steps().saturating_sub(has_run.into());
        let found = self.sanitizer.take_findings().into_iter().filter(|_| time >= self.noted_until);
        self.findings.extend(found.map(|finding| (time, finding)));
        self.noted_until = self.noted_until.max(self.machine.steps());
        let is_edited = next_edit.is_some_and(|edit| edit.time == self.machine.steps());
        self.is_stopped = !matches!(stop, Stop::Paused | Stop::Halted) && !is_edited;
        stop == Stop::Paused || is_edited
    }
}

/// The scout's host. It drops the output, and has only the input that the user has given so far.
struct Lookahead<'a> {
    log: &'a IoLog,
    read: &'a mut usize,
}

impl Host for Lookahead<'_> {
    fn write(&mut self, _: &[u8]) -> std::result::Result<(), Halt> {
        Ok(())
    }

    fn peek(&mut self) -> std::result::Result<&[u8], Halt> {
        self.log.known_input(*self.read).ok_or(Halt)
    }

    fn consume(&mut self, count: usize) {
        *self.read += count;
    }
}
