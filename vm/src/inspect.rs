//! Running a machine under observation: breakpoints, watchpoints, traces and profiles.
//!
//! All of these drive the interpreter, never native code. Addresses are of bytes on Q. On P they
//! are the [positions](p::Machine::position) of cells.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::flow::{Flow, Observer, Phase};
use crate::interpreter::{Core, ThreadedCode, interpret};
use crate::journal::Journal;
use crate::machine::either;
use crate::{Host, Machine, Stop, p, q};

/// Where a debugger wants a run to stop. It belongs to one program.
#[derive(Debug, Default)]
pub struct Probe {
    breakpoints: BTreeSet<usize>,
    watchpoints: Vec<Range<u64>>,
    /// The program as threaded code in which breakpoints take the slow path. Made on first use.
    p_code: Option<ThreadedCode<p::Machine>>,
    q_code: Option<ThreadedCode<q::Machine>>,
}

/// Why a run under a [`Probe`] has ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// The machine stopped, or has taken all its steps.
    Stopped(Stop),
    /// The next instruction has a breakpoint.
    Breakpoint,
    /// The last instruction was Q's `GT(-1)`. The next may have a breakpoint too.
    Break,
    /// The last instruction wrote to a watched address, perhaps what was there already. The next
    /// may have a breakpoint too.
    Wrote,
}

impl Probe {
    /// Stops before each of these instructions, and no others.
    pub fn set_breakpoints(&mut self, instructions: impl IntoIterator<Item = usize>) {
        let breakpoints = instructions.into_iter().collect();
        if breakpoints != self.breakpoints {
            (self.breakpoints, self.p_code, self.q_code) = (breakpoints, None, None);
        }
    }

    /// Stops after each write to these addresses, and no others.
    pub fn set_watchpoints(&mut self, addresses: impl IntoIterator<Item = Range<u64>>) {
        self.watchpoints = addresses.into_iter().collect();
    }

    /// Runs up to `at_most_steps`. A breakpoint counts when control arrives at it, so one on the
    /// first instruction is passed, and one after the last step is reported.
    pub fn run(&mut self, machine: &mut Machine, host: &mut dyn Host, at_most_steps: u64) -> Event {
        let watched = self.watchpoints.iter().map(|range| machine.mirror(range.clone()));
        let watched = watched.filter(|range| !range.is_empty()).map(clamp).collect::<Vec<_>>();
        if !watched.is_empty() {
            machine.kept_journal().watch(watched);
        }
        let mut probe =
            ProbeRun { breakpoints: &self.breakpoints, start: machine.steps(), event: None };
        let until = probe.start.saturating_add(at_most_steps);
        let event = match machine {
            Machine::P(machine) => probe.run(machine, &mut self.p_code, host, until),
            Machine::Q(machine) => probe.run(machine, &mut self.q_code, host, until),
        };
        either!(machine, machine => machine.journal()).watch(Vec::new());
        event
    }
}

/// The observer of one run under a probe.
struct ProbeRun<'a> {
    breakpoints: &'a BTreeSet<usize>,
    /// The count of steps when the run started.
    start: u64,
    event: Option<Event>,
}

impl ProbeRun<'_> {
    fn run<C: Core>(
        &mut self,
        machine: &mut C,
        code: &mut Option<ThreadedCode<C>>,
        host: &mut dyn Host,
        until: u64,
    ) -> Event {
        let code = code
            .get_or_insert_with(|| ThreadedCode::new(machine, |pc| self.breakpoints.contains(&pc)));
        let stop = interpret(machine, code, host, until, self);
        let (pc, steps, phase) = machine.progress();
        match self.event.take() {
            Some(event) => event,
            None if stop == Stop::Paused
                && phase == Phase::Running
                && self.pauses_before(pc, steps) =>
            {
                Event::Breakpoint
            }
            None => Event::Stopped(stop),
        }
    }
}

impl Observer for ProbeRun<'_> {
    const TRACKS_JUMPS: bool = false;

    fn pauses_before(&mut self, pc: usize, steps: u64) -> bool {
        steps > self.start && self.breakpoints.contains(&pc)
    }

    fn pauses_after(&mut self, flow: Flow, journal: &mut Journal) -> bool {
        if journal.saw_watched_write() {
            self.event = Some(Event::Wrote);
        } else if flow == Flow::Break {
            self.event = Some(Event::Break);
        }
        self.event.is_some()
    }
}

/// How often each instruction of one program has run.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// A difference array: each instruction's count less that of the one before it. So a straight
    /// run of any length changes only two entries.
    differences: Vec<i64>,
}

impl Profile {
    /// Runs up to `at_most_steps`, and counts them.
    pub fn run(&mut self, machine: &mut Machine, host: &mut dyn Host, at_most_steps: u64) -> Stop {
        self.differences.resize(either!(&*machine, machine => machine.code_size()) + 2, 0);
        machine.interpret(host, machine.steps().saturating_add(at_most_steps), self)
    }

    /// The count of each instruction, in order. There are none before the first run.
    pub fn counts(&self) -> impl Iterator<Item = u64> {
        self.differences[..self.differences.len().saturating_sub(2)].iter().scan(
            0,
            |count, difference| {
                *count += difference;
                Some(*count as u64)
            },
        )
    }
}

impl Observer for Profile {
    fn ran(&mut self, instructions: Range<usize>) {
        self.differences[instructions.start] += 1;
        self.differences[instructions.end] -= 1;
    }
}

impl Machine {
    /// The status that the program has ended with, if it has ended.
    pub fn exit_status(&self) -> Option<u8> {
        match either!(self, machine => machine.phase) {
            Phase::Finished(status) => Some(status),
            _ => None,
        }
    }

    /// Runs one instruction, and also returns the addresses that it wrote to.
    pub fn step_writing(&mut self, host: &mut dyn Host) -> (Result<(), Stop>, Vec<Range<u64>>) {
        self.writing(|machine| machine.step(host))
    }

    /// Lets `act` step or change the machine, and also returns the addresses that it wrote to.
    pub fn writing<T>(&mut self, act: impl FnOnce(&mut Machine) -> T) -> (T, Vec<Range<u64>>) {
        self.kept_journal().writes = Some(Vec::new());
        let outcome = act(self);
        let writes = self.kept_journal().writes.take().into_iter().flatten();
        (outcome, writes.map(|it| self.mirror(it.start as u64..it.end as u64)).collect())
    }

    /// The journal, which is started if none is being kept.
    pub(crate) fn kept_journal(&mut self) -> &mut Journal {
        let (size, journal) = match self {
            Machine::P(machine) => (machine.store.kinds.len(), &mut machine.store.journal),
            Machine::Q(machine) => (machine.memory.bytes.len(), &mut machine.memory.journal),
        };
        journal.start(size);
        journal
    }

    /// Turns addresses into positions in the machine's block, and the other way round.
    fn mirror(&self, range: Range<u64>) -> Range<u64> {
        match self {
            Machine::P(_) => range,
            Machine::Q(machine) => {
                let h = u64::from(machine.segments().h);
                h.saturating_sub(range.end)..h.saturating_sub(range.start)
            }
        }
    }
}

/// Clamps positions so that arithmetic on them cannot overflow.
fn clamp(range: Range<u64>) -> Range<usize> {
    let position = |it: u64| it.min(isize::MAX as u64) as usize;
    position(range.start)..position(range.end)
}
