//! Stepping: what "step into", "step over" and "step out" mean, in either direction.
//!
//! As in gdb, a motion sets temporary breakpoints, here called traps, and runs at full speed
//! between them. At each it tests whether to stop: a trap may be reached in a deeper call of a
//! recursion.

use std::cmp::Ordering;

use pq_vm::Machine;
use rustc_hash::FxHashSet;

use crate::program::Program;
use crate::state::{Arrival, CallDepth, Frame};

/// Which way the program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards its end.
    Forward,
    /// Towards its start.
    Backward,
}

/// How far the program runs, unless something stops it first. Without a source, the two motions
/// that go by lines go by instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Motion {
    /// As far as it can.
    Continue,
    /// To the start of another line, going into calls.
    StepInto,
    /// To the start of another line, running calls whole.
    StepOver,
    /// So many instructions.
    Instructions(u64),
    /// One instruction, or a whole call.
    InstructionOver,
    /// Out of this frame: to just after its call, or backwards to just before it.
    Finish(Frame),
    /// To one of these instructions, or out of the running routine.
    RunTo(Vec<usize>),
    /// To a later line of the running routine, or out of it.
    PastLoop,
}

/// Where a run is heading. It is plain data, so a run that is cut short can go on later.
pub(crate) struct Goal {
    pub direction: Direction,
    /// The step at which the run set out. It is done after `distance` steps from there.
    pub origin: u64,
    pub distance: u64,
    /// It is also done on an arrival at one of these instructions that passes the test.
    pub traps: Vec<usize>,
    test: Test,
    pub follow_up: Option<FollowUp>,
    pub ignores_breakpoints: bool,
}

enum Test {
    /// Any arrival will do.
    Any,
    /// The depth compares with that of a frame as this, or less.
    Depth(CallDepth, Ordering),
    /// A wanted instruction is reached, or the frame is left.
    Until { depth: CallDepth, wanted: FxHashSet<usize>, in_callees_too: bool },
    /// A statement starts. Forwards, those that go on with the line of `last` are passed.
    Statement { last: Arrival, over_calls: bool, entry_call: Option<usize> },
}

/// What may be left of a motion when its goal is reached.
#[derive(Clone, Copy)]
pub(crate) enum FollowUp {
    /// Run the rest of any call that has been entered, to the library or in the program.
    LeaveCall(CallDepth),
    /// Backwards, a line's last statement is met first: go on to its first.
    StartOfLine { over_calls: bool },
}

impl Goal {
    pub fn of(motion: Motion, direction: Direction, program: &Program, machine: &Machine) -> Goal {
        let here = Arrival::of(program, machine);
        let (depth, current) =
            (|frame| CallDepth::new(frame, here), || Frame::current(program, machine));
        let unbounded = Goal {
            direction,
            origin: here.time,
            distance: u64::MAX,
            traps: Vec::new(),
            test: Test::Any,
            follow_up: None,
            ignores_breakpoints: false,
        };
        let in_callees_too = motion != Motion::PastLoop;
        let wanted = match motion {
            Motion::Continue => return unbounded,
            Motion::Instructions(distance) => return Goal { distance, ..unbounded },
            Motion::StepInto | Motion::StepOver if program.has_source() => {
                return unbounded.next_statement(motion == Motion::StepOver, program, machine);
            }
            Motion::StepInto => return Goal { distance: 1, ..unbounded },
            Motion::StepOver | Motion::InstructionOver => {
                let follow_up = FollowUp::LeaveCall(depth(Frame::innermost(program, machine)));
                return Goal { distance: 1, follow_up: Some(follow_up), ..unbounded };
            }
            Motion::Finish(frame) => return unbounded.leave(depth(frame), Ordering::Less, program),
            Motion::RunTo(wanted) => wanted,
            Motion::PastLoop => later_code(program, current().pc),
        };
        let traps = [wanted.clone(), exits(program, direction), CallDepth::traps(program)].concat();
        let wanted = wanted.into_iter().collect();
        unbounded.with(traps, Test::Until { depth: depth(current()), wanted, in_callees_too })
    }

    pub fn ignoring_breakpoints(self) -> Goal {
        Goal { ignores_breakpoints: true, ..self }
    }

    /// Heads for the nearest exit from a call at which the depth is no more than `limit`.
    pub fn leave(self, depth: CallDepth, limit: Ordering, program: &Program) -> Goal {
        let traps = [exits(program, self.direction), CallDepth::traps(program)].concat();
        self.with(traps, Test::Depth(depth, limit))
    }

    fn next_statement(mut self, over_calls: bool, program: &Program, machine: &Machine) -> Goal {
        let is_backward = self.direction == Direction::Backward;
        self.follow_up = is_backward.then_some(FollowUp::StartOfLine { over_calls });
        let Frame { pc, level, .. } = Frame::current(program, machine);
        let (last, mut traps) =
            (Arrival { time: self.origin, pc, level }, program.statements.clone());
        let mut over_calls = over_calls && !program.is_runtime(pc);
        // The main routine is the program itself, and not a call to be stepped over.
        let call = program.entry_call();
        let entry_call = call.map(|call| call + usize::from(is_backward));
        if over_calls {
            // No other routine can be reached without going deeper, so those need no traps.
            let callers = Frame::unwind(program, machine).map(|frame| frame.pc);
            let active = callers.chain(call.and_then(|call| program.target(call)));
            let active: FxHashSet<_> = active.map(|pc| program.routine_start(pc)).collect();
            traps.extend(exits(program, self.direction));
            traps.retain(|&pc| active.contains(&program.routine_start(pc)));
            traps.extend(entry_call);
            over_calls = entry_call != Some(pc);
        }
        self.with(traps, Test::Statement { last, over_calls, entry_call })
    }

    fn with(self, mut traps: Vec<usize>, test: Test) -> Goal {
        traps.sort_unstable();
        Goal { traps, test, ..self }
    }

    /// Whether the run is done. It must be asked about each arrival at a trap, in order.
    pub fn is_reached(&mut self, program: &Program, arrival: Arrival) -> bool {
        match &mut self.test {
            Test::Any => true,
            Test::Depth(depth, limit) => depth.update(program, arrival) <= *limit,
            Test::Until { depth, wanted, in_callees_too } => match depth.update(program, arrival) {
                Ordering::Less => !program.is_runtime(arrival.pc),
                depth => wanted.contains(&arrival.pc) && (depth.is_eq() || *in_callees_too),
            },
            Test::Statement { last, over_calls, entry_call } => {
                *over_calls &= *entry_call != Some(arrival.pc);
                if *over_calls && arrival.level > last.level {
                    return false;
                }
                let is_statement = program.starts_statement(arrival.pc);
                let goes_on =
                    self.direction == Direction::Forward && continues_line(program, *last, arrival);
                if is_statement || arrival.level < last.level {
                    *last = arrival;
                }
                is_statement && !goes_on
            }
        }
    }
}

/// The instructions at which a run in this direction comes out of a call.
fn exits(program: &Program, direction: Direction) -> Vec<usize> {
    match direction {
        Direction::Forward => program.return_addresses(),
        Direction::Backward => program.calls.clone(),
    }
}

/// The statements on later lines of the routine at `pc`, or with no source all later code.
fn later_code(program: &Program, pc: usize) -> Vec<usize> {
    if !program.has_source() {
        return (pc + 1..program.size()).collect();
    }
    let line = program.line(pc).number;
    program
        .statements_around(pc)
        .iter()
        .copied()
        .filter(|&it| program.line(it).number > line)
        .collect()
}

/// Whether `later` belongs to the same pass over a line as `earlier`. A jump back starts a new pass
/// if the whole loop is on that line. Otherwise it joins two parts of a loop's header, as from
/// `i++` to `i < n` in `for (i = 0; i < n; i++)`.
pub(super) fn continues_line(program: &Program, earlier: Arrival, later: Arrival) -> bool {
    let (line, statements) = (program.line(later.pc), &program.statements);
    let from_later = &statements[statements.partition_point(|&pc| pc < later.pc)..];
    let mut between = from_later.iter().take_while(|&&pc| pc < earlier.pc);
    earlier.level == later.level
        && program.line(earlier.pc) == line
        && (earlier.pc < later.pc || between.any(|&pc| program.line(pc) != line))
}
