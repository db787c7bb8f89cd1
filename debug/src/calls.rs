//! The calls in progress, and how deep in them a moment is.
//!
//! On P and in compiled Q code the stack tells. Hand-written Q code follows no fixed convention, so
//! there the calls and returns are counted as they go by.

use std::cmp::Ordering;

use pq_vm::p::Op;
use pq_vm::{Machine, Probe};

use crate::Frontend;
use crate::program::Program;
use crate::site::integer;
use crate::timeline::Timeline;

/// A call in progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Call {
    /// The next instruction in the innermost call, and in the others the one that made the next.
    pub pc: usize,
    /// `MP` on P, and on Q what R7 was on entry.
    pub base: i64,
    /// How many calls, the runtime's too, are in progress inside it.
    pub inner: usize,
    /// Grows with the depth. It is always 0 where the stack does not tell.
    pub level: i64,
}

impl Program {
    /// The calls that the stack tells of, innermost first.
    pub(crate) fn unwind<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = Call> + 'a {
        let mut frames = self.assembly.frames(machine).enumerate().peekable();
        std::iter::from_fn(move || {
            let (inner, frame) = frames.next()?;
            let level = match machine {
                // `smp` has already moved `MP` to the frame that `cupi` is about to enter.
                Machine::P(it) => match it.program().instructions().get(frame.pc).map(|it| it.op) {
                    Some(Op::Cupi(..)) if inner == 0 => {
                        it.cell(frame.base.saturating_add(2)).and_then(integer).unwrap_or(0)
                    }
                    _ => frame.base,
                },
                Machine::Q(_) if self.hides_calls() => 0,
                // A main program with no frame has the same base as what it calls.
                Machine::Q(_) => -2 * frame.base + i64::from(frames.peek().is_some()),
            };
            Some(Call { pc: frame.pc, base: frame.base, inner, level })
        })
    }

    pub(crate) fn innermost(&self, machine: &Machine) -> Call {
        self.unwind(machine).next().expect("there is always one frame")
    }

    /// Whether no routine of the user's has made this call.
    pub(crate) fn is_main(&self, call: Call, machine: &Machine) -> bool {
        self.unwind(machine).skip(call.inner + 1).all(|outer| self.is_runtime(outer.pc))
    }

    /// The innermost call of a routine that the user wrote, if there is any.
    pub(crate) fn current_call(&self, machine: &Machine) -> Call {
        let users = self.unwind(machine).find(|call| !self.is_runtime(call.pc));
        users.unwrap_or_else(|| self.innermost(machine))
    }
}

/// The calls that hand-written Q code had in progress at some moment, found by replaying the run.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    time: u64,
    /// Each call's instruction, and R7 when it was made. The outermost is first.
    open: Vec<(usize, i64)>,
    probe: Probe,
}

impl Ledger {
    /// The calls in progress now, innermost first, unless the user will not wait for them.
    pub fn calls(
        &mut self,
        program: &Program,
        timeline: &mut Timeline,
        stack_start: i64,
        frontend: &mut dyn Frontend,
    ) -> Option<Vec<Call>> {
        let now = timeline.now();
        if now < self.time {
            *self = Ledger::default();
        }
        if !program.calls.is_empty() && self.time < now {
            timeline.excursion(|timeline| self.catch_up(program, timeline, now, frontend))?;
        }
        let callers = self.open.iter().rev();
        let pcs = std::iter::once(timeline.machine().pc()).chain(callers.clone().map(|it| it.0));
        let bases = callers.map(|it| it.1).chain([stack_start]);
        let call = |(inner, (pc, base))| Call { pc, base, inner, level: 0 };
        Some(pcs.zip(bases).enumerate().map(call).collect())
    }

    fn catch_up(
        &mut self,
        program: &Program,
        timeline: &mut Timeline,
        until: u64,
        frontend: &mut dyn Frontend,
    ) -> Option<()> {
        self.probe.set_breakpoints(program.calls.iter().copied().chain(program.returns()));
        timeline.seek(self.time);
        while self.time < until {
            if frontend.is_interrupted() {
                return None;
            }
            let Machine::Q(machine) = timeline.machine() else { return None };
            if program.is_call(timeline.machine().pc()) {
                self.open.push((timeline.machine().pc(), machine.registers().integers[7].into()));
            }
            timeline.run(&mut self.probe, until, None);
            timeline.settle();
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

/// Whether the instruction at the program counter is still to run.
pub(crate) fn has_arrived(machine: &Machine) -> bool {
    machine.exit_status().is_none() && !machine.is_in_library()
}

/// The machine's arrival at an instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    pub time: u64,
    pub pc: usize,
    pub level: i64,
}

impl Arrival {
    pub fn of(program: &Program, machine: &Machine) -> Arrival {
        Arrival { time: machine.steps(), pc: machine.pc(), level: program.innermost(machine).level }
    }
}

/// Tells whether each of a series of arrivals is deeper than some call.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gauge {
    level: i64,
    /// Where calls are counted: how many deeper the last arrival was.
    depth: i64,
    last: Arrival,
}

impl Gauge {
    pub fn new(call: Call, start: Arrival) -> Gauge {
        Gauge { level: call.level, depth: call.inner as i64, last: start }
    }

    /// The instructions at which it must hear of every arrival.
    pub fn needs(program: &Program) -> Vec<usize> {
        match program.hides_calls() {
            true => [program.calls.clone(), program.returns()].concat(),
            false => Vec::new(),
        }
    }

    /// Takes the next arrival, in either direction of time. `Greater` is deeper.
    pub fn pass(&mut self, program: &Program, arrival: Arrival) -> Ordering {
        if !program.hides_calls() {
            return arrival.level.cmp(&self.level);
        }
        let rise = |earlier: Arrival, later: Arrival| {
            i64::from(program.is_call(earlier.pc)) - i64::from(program.follows_call(later.pc))
        };
        match arrival.time.cmp(&self.last.time) {
            Ordering::Greater => self.depth += rise(self.last, arrival),
            Ordering::Less => self.depth -= rise(arrival, self.last),
            Ordering::Equal => {}
        }
        self.last = arrival;
        self.depth.cmp(&0)
    }
}
