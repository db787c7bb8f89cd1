//! The call stack: finding its frames by unwinding, and comparing the depth of two steps of a run.
//!
//! On P and in compiled Q code the stack tells which calls are in progress. Hand-written Q code
//! follows no fixed calling convention, so there the calls and returns are counted as they go by.

use std::cmp::Ordering;

use pq_vm::Machine;
use pq_vm::p::Op;

use super::site::integer;
use crate::program::Program;

/// A call in progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The next instruction in the innermost frame, and in the others the call that is under way.
    pub pc: usize,
    /// `MP` on P, and on Q what R7 was on entry.
    pub base: i64,
    /// The instruction that made the call. The outermost frame has none.
    pub call_site: Option<usize>,
    /// How many calls, the runtime's too, are in progress inside it.
    pub(crate) inner: usize,
    /// Grows with the call depth. It is always 0 where the stack does not tell.
    pub(crate) level: i64,
}

impl Frame {
    /// The name of its routine, or of the label that was called.
    pub fn name<'a>(&self, program: &'a Program) -> Option<&'a str> {
        let routine = program.debug().routine(self.pc).map(|routine| routine.name.as_str());
        routine.or_else(|| program.labels_at(program.target(self.call_site?)?).next())
    }

    /// The frames that the stack tells of, innermost first.
    pub(crate) fn unwind<'a>(
        program: &'a Program,
        machine: &'a Machine,
    ) -> impl Iterator<Item = Frame> {
        let mut frames = program.assembly.frames(machine).enumerate().peekable();
        std::iter::from_fn(move || {
            let (inner, frame) = frames.next()?;
            let call_site = frames.peek().map(|(_, caller)| caller.pc);
            let level = match machine {
                // `smp` has already moved `MP` to the frame that `cupi` is about to enter.
                Machine::P(it) => match it.program().instructions().get(frame.pc).map(|it| it.op) {
                    Some(Op::Cupi(..)) if inner == 0 => {
                        let caller = it.cell(frame.base.saturating_add(2)).and_then(integer);
                        caller.filter(|&base| base != 0).unwrap_or(-1)
                    }
                    // A main program with no cells has the same base as what it calls.
                    _ if frame.base == 0 && call_site.is_none() => -1,
                    _ => frame.base,
                },
                Machine::Q(_) if program.needs_shadow_stack() => 0,
                // A main program with no frame has the same base as what it calls.
                Machine::Q(_) => -2 * frame.base + i64::from(call_site.is_some()),
            };
            Some(Frame { pc: frame.pc, base: frame.base, call_site, inner, level })
        })
    }

    pub(crate) fn innermost(program: &Program, machine: &Machine) -> Frame {
        Frame::unwind(program, machine).next().expect("there is always one frame")
    }

    /// The innermost frame of a routine that the user wrote, or else the innermost of all.
    pub(crate) fn current(program: &Program, machine: &Machine) -> Frame {
        let users = Frame::unwind(program, machine).find(|frame| !program.is_runtime(frame.pc));
        users.unwrap_or_else(|| Frame::innermost(program, machine))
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
        Arrival {
            time: machine.steps(),
            pc: machine.pc(),
            level: Frame::innermost(program, machine).level,
        }
    }
}

/// Follows the call depth from one arrival to the next, and compares it with that of a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CallDepth {
    level: i64,
    /// In hand-written Q code: how many calls deeper than the frame the last arrival was.
    depth: i64,
    last: Arrival,
}

impl CallDepth {
    pub fn new(frame: Frame, start: Arrival) -> CallDepth {
        CallDepth { level: frame.level, depth: frame.inner as i64, last: start }
    }

    /// The instructions at which it must be updated on every arrival.
    pub fn traps(program: &Program) -> Vec<usize> {
        match program.needs_shadow_stack() {
            true => [program.calls.clone(), program.return_addresses()].concat(),
            false => Vec::new(),
        }
    }

    /// Takes the next arrival, in either direction of time. `Greater` is deeper.
    pub fn update(&mut self, program: &Program, arrival: Arrival) -> Ordering {
        if !program.needs_shadow_stack() {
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
