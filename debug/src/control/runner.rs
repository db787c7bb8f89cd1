//! Forward and reverse execution: runs towards a goal until it or something else stops the run.
//!
//! A machine only runs forwards, so going back is a search: a window of the recent past is
//! replayed, and all that would have stopped it is noted. The latest wins; if there is none, the
//! search moves to an earlier and wider window.

use std::cmp::Ordering;

use pq_vm::{Event, Fault, Probe};

use super::breakpoints::{Breakpoints, Hit};
use super::goal::{Direction, FollowUp, Goal, Motion, continues_line};
use crate::history::{Client, Scout, Timeline};
use crate::program::Program;
use crate::state::{Arrival, has_arrived, next_reads};

const FIRST_WINDOW: u64 = 1 << 8;
/// This bounds the memory for a window's arrivals.
const WIDEST_WINDOW: u64 = 1 << 20;
/// Without arrivals to keep, a window may be as wide as this.
const WIDEST_PLAIN_WINDOW: u64 = 1 << 24;

/// Why the program has stopped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Stop {
    /// The motion is done.
    Done,
    /// It has met these breakpoints and watchpoints.
    Hit(Vec<Hit>),
    /// The next instruction fails, and has changed nothing. [`pq_asm::Assembly::report`] explains
    /// it.
    Fault(Fault),
    /// It has ended with this status.
    Ended(u8),
    /// There is no going further back.
    StartOfHistory,
    /// The next instruction reads, and the client has no input yet.
    WaitingForInput,
    /// The client has asked for a pause.
    Interrupted,
    /// It has moved as many steps as its budget allows.
    BudgetSpent,
}

/// What is found at one pause of a run.
#[derive(Default)]
struct Findings {
    /// The watchpoints that the last instruction set off, and the breakpoints before the next.
    watchpoints: Vec<Hit>,
    breakpoints: Vec<Hit>,
    /// There is one if the next instruction is a trap of the goal.
    arrival: Option<Arrival>,
}

/// What a replayed window has in it, in order of time.
#[derive(Default)]
struct Window {
    /// Whether a hit may be ignored. If none is, nothing before the last one matters.
    keeps_all: bool,
    hits: Vec<(u64, Vec<Hit>)>,
    arrivals: Vec<Arrival>,
}

impl Window {
    /// Adds what was found at step `time`, in a search that started from `origin`.
    fn add(&mut self, time: u64, origin: u64, found: Findings) {
        // Going back, a watchpoint stops before the instruction that sets it off.
        for (time, hits) in [(time.saturating_sub(1), found.watchpoints), (time, found.breakpoints)]
        {
            if hits.is_empty() || time >= origin {
                continue;
            }
            let at_once = self.hits.pop_if(|last| last.0 == time).map(|last| last.1);
            if !self.keeps_all {
                self.hits.clear();
                self.arrivals.clear();
            }
            self.hits.push((time, [hits, at_once.unwrap_or_default()].concat()));
        }
        self.arrivals.extend(found.arrival.filter(|_| time < origin));
    }
}

/// The parts of a debugger that a run needs.
pub(crate) struct Runner<'a> {
    pub program: &'a Program,
    pub timeline: &'a mut Timeline,
    pub breakpoints: &'a mut Breakpoints,
    /// The sanitizer, if it is on.
    pub scout: Option<&'a mut Scout>,
    pub probe: &'a mut Probe,
    pub client: &'a mut dyn Client,
    /// How many more steps it may move.
    pub budget: u64,
}

impl Runner<'_> {
    /// Runs to a goal and its follow-ups. If it is cut short, `goal` is what remains to be done.
    pub fn pursue(&mut self, goal: &mut Goal) -> Stop {
        loop {
            let stop = self.run(goal);
            let follow_up = goal.follow_up.filter(|_| matches!(stop, Stop::Done));
            match follow_up.and_then(|it| self.next_goal(it, goal.direction)) {
                Some(next) => *goal = next,
                None => return stop,
            }
        }
    }

    /// Goes back to the start of a statement that is half done, and says whether there was one.
    pub fn undo_statement(&mut self) -> bool {
        !self.program.starts_statement(self.timeline.machine().pc()) && self.back_a_statement(true)
    }

    pub fn pass_on_warnings(&mut self) {
        let Program { assembly, sources, .. } = self.program;
        for (pc, warning) in self.timeline.take_warnings() {
            self.client.warn(assembly.warning(pc, &warning, sources), sources);
        }
    }

    fn next_goal(&mut self, follow_up: FollowUp, direction: Direction) -> Option<Goal> {
        match follow_up {
            FollowUp::LeaveCall(mut depth) => {
                let (program, machine) = (self.program, self.timeline.machine());
                let mut goal = Goal::of(Motion::Continue, direction, program, machine);
                if machine.is_in_library() {
                    // A routine of the library may take many steps, and may go on to any instruction.
                    (goal.traps, goal.follow_up) = ((0..program.size()).collect(), Some(follow_up));
                    return Some(goal);
                }
                let is_inside = has_arrived(machine)
                    && depth.update(program, Arrival::of(program, machine)).is_gt();
                is_inside.then(|| goal.leave(depth, Ordering::Equal, program))
            }
            FollowUp::StartOfLine { over_calls } => {
                self.is_mid_line(over_calls).then(|| self.previous_statement(over_calls))
            }
        }
    }

    fn previous_statement(&self, over_calls: bool) -> Goal {
        let motion = if over_calls { Motion::StepOver } else { Motion::StepInto };
        Goal::of(motion, Direction::Backward, self.program, self.timeline.machine())
    }

    /// Whether the statement that is about to run has followed another of its line.
    fn is_mid_line(&mut self, over_calls: bool) -> bool {
        let (program, here) = (self.program, Arrival::of(self.program, self.timeline.machine()));
        let shares_line = |&pc: &usize| pc != here.pc && program.line(pc) == program.line(here.pc);
        if !program.statements_around(here.pc).iter().any(shares_line) {
            return false;
        }
        let follows = self.back_a_statement(over_calls)
            && continues_line(program, Arrival::of(program, self.timeline.machine()), here);
        self.timeline.seek(here.time);
        follows
    }

    /// Goes back a statement whatever the breakpoints and the budget, or else stays where it is.
    fn back_a_statement(&mut self, over_calls: bool) -> bool {
        let mut goal = self.previous_statement(over_calls).ignoring_breakpoints();
        let budget = std::mem::replace(&mut self.budget, u64::MAX);
        let is_done = matches!(self.run(&mut goal), Stop::Done);
        self.budget = budget;
        if !is_done {
            self.timeline.seek(goal.origin);
        }
        is_done
    }

    fn run(&mut self, goal: &mut Goal) -> Stop {
        let set_aside = goal.ignores_breakpoints.then(|| std::mem::take(self.breakpoints));
        let scout = self.scout.take_if(|_| goal.ignores_breakpoints);
        self.probe.set_breakpoints(goal.traps.iter().copied().chain(self.breakpoints.traps()));
        let start = self.timeline.now();
        let stop = match goal.direction {
            Direction::Forward => self.forward(goal),
            Direction::Backward => self.backward(goal),
        };
        self.budget = self.budget.saturating_sub(start.abs_diff(self.timeline.now()));
        set_aside.into_iter().for_each(|breakpoints| *self.breakpoints = breakpoints);
        self.scout = self.scout.take().or(scout);
        stop
    }

    fn forward(&mut self, goal: &mut Goal) -> Stop {
        let until = goal.origin.saturating_add(goal.distance);
        let limit = until.min(self.timeline.now().saturating_add(self.budget));
        self.read_watched();
        while self.timeline.now() < limit {
            let horizon = match self.scout_ahead() {
                Ok(horizon) => horizon,
                Err(stop) => return stop,
            };
            let (event, found) = self.run_to_pause(limit.min(horizon), goal);
            self.pass_on_warnings();
            let hits = [found.watchpoints, found.breakpoints].concat();
            match (event, self.timeline.machine().exit_status()) {
                (Event::Stopped(pq_vm::Stop::Fault(fault)), _) => return Stop::Fault(fault),
                (Event::Stopped(pq_vm::Stop::Halted), _) => return Stop::WaitingForInput,
                (_, Some(status)) => return Stop::Ended(status),
                _ => {}
            }
            let hits = self.breakpoints.count(hits);
            if !hits.is_empty() {
                return Stop::Hit(hits);
            } else if found.arrival.is_some_and(|it| goal.is_reached(self.program, it)) {
                return Stop::Done;
            } else if self.timeline.now() < limit && self.client.should_pause() {
                return Stop::Interrupted;
            }
        }
        if limit == until { Stop::Done } else { Stop::BudgetSpent }
    }

    /// Lets the sanitizer get ahead, and gives the step up to which its findings are known.
    fn scout_ahead(&mut self) -> Result<u64, Stop> {
        let Some(scout) = &mut self.scout else { return Ok(u64::MAX) };
        let missed = scout.advance(self.program, self.timeline, || self.client.should_pause());
        match missed.ok_or(Stop::Interrupted)? {
            none if none.is_empty() => Ok(scout.horizon(self.timeline.now())),
            missed => {
                Err(Stop::Hit(missed.into_iter().map(|it| Hit::Finding(it.into())).collect()))
            }
        }
    }

    fn backward(&mut self, goal: &mut Goal) -> Stop {
        let (mut end, mut width) = (self.timeline.now(), FIRST_WINDOW);
        let floor = goal.origin.saturating_sub(goal.distance);
        let limit = floor.max(end.saturating_sub(self.budget));
        let is_plain = goal.traps.is_empty() && !self.breakpoints.ignore_some();
        let widest = if is_plain { WIDEST_PLAIN_WINDOW } else { WIDEST_WINDOW };
        let (time, stop) = loop {
            if end == floor {
                break (
                    end,
                    if goal.origin < goal.distance { Stop::StartOfHistory } else { Stop::Done },
                );
            } else if end == limit {
                break (end, Stop::BudgetSpent);
            }
            let start = end.saturating_sub(width).max(limit);
            let Some(window) = self.search(start, end, goal) else {
                break (end, Stop::Interrupted);
            };
            if let Some(found) = self.last_stop(window, goal) {
                break found;
            }
            (end, width) = (start, widest.min(width * 4));
        };
        self.timeline.seek(time);
        stop
    }

    /// Goes through a window from its end, to the first thing that stops the run and its time.
    fn last_stop(&mut self, mut window: Window, goal: &mut Goal) -> Option<(u64, Stop)> {
        loop {
            let last_arrival = window.arrivals.last().map(|arrival| arrival.time);
            if let Some((time, hits)) = window.hits.pop_if(|hit| Some(hit.0) >= last_arrival) {
                let hits = self.breakpoints.count(hits);
                if !hits.is_empty() {
                    return Some((time, Stop::Hit(hits)));
                }
            } else if goal.is_reached(self.program, window.arrivals.pop()?) {
                return last_arrival.map(|time| (time, Stop::Done));
            }
        }
    }

    /// Replays the steps after `start` up to `end`, unless the client interrupts it.
    fn search(&mut self, start: u64, end: u64, goal: &Goal) -> Option<Window> {
        let mut window = Window { keeps_all: self.breakpoints.ignore_some(), ..Window::default() };
        self.timeline.seek(start);
        self.read_watched();
        if start == 0 {
            window.add(0, goal.origin, self.findings(false, goal));
        }
        while self.timeline.now() < end {
            if self.client.should_pause() {
                return None;
            }
            let (_, found) = self.run_to_pause(end, goal);
            window.add(self.timeline.now(), goal.origin, found);
        }
        Some(window)
    }

    /// Runs to the next trap, breakpoint or watched access, and at most to step `until`.
    fn run_to_pause(&mut self, until: u64, goal: &Goal) -> (Event, Findings) {
        let (time, pc) = (self.timeline.now(), self.timeline.machine().pc());
        let until = if self.breakpoints.need_single_steps() { time + 1 } else { until };
        let until =
            self.scout.as_ref().and_then(|it| it.next_stop(time)).unwrap_or(until).min(until);
        let (event, mut watchpoints) = match self.breakpoints.watch_reads() {
            true => self.step_reading(),
            false => (self.timeline.run(self.probe, until, Some(self.client)), Vec::new()),
        };
        let (machine, wrote) = (self.timeline.machine(), event == Event::Wrote);
        // An instruction that fails has read nothing.
        watchpoints.retain(|_| machine.steps() > time);
        watchpoints.extend(self.breakpoints.changed(self.program, machine, wrote, self.probe));
        // What the user changed at this step sets off no watchpoint.
        if self.timeline.apply_edits() {
            self.read_watched();
        }
        let fell_through =
            (self.timeline.now(), self.timeline.machine().pc()) == (time + 1, pc + 1);
        let mut found = Findings { watchpoints, ..self.findings(fell_through, goal) };
        if event == Event::Break && !goal.ignores_breakpoints {
            found.breakpoints.insert(0, Hit::BreakInstruction);
        }
        (event, found)
    }

    /// Runs one instruction, and gives the watchpoints that it sets off by reading.
    fn step_reading(&mut self) -> (Event, Vec<Hit>) {
        let Some(reads) = next_reads(self.timeline.machine()) else {
            let (event, reads) = self.timeline.step_library(self.client);
            return (event, self.breakpoints.read(&reads, self.program, self.timeline.machine()));
        };
        let hits = self.breakpoints.read(&reads, self.program, self.timeline.machine());
        (self.timeline.run(self.probe, self.timeline.now() + 1, Some(self.client)), hits)
    }

    fn findings(&self, fell_through: bool, goal: &Goal) -> Findings {
        let (program, machine) = (self.program, self.timeline.machine());
        let sanitizer = self.scout.iter().flat_map(|scout| scout.findings_at(machine.steps()));
        let mut breakpoints: Vec<Hit> =
            sanitizer.map(|it| Hit::Finding(it.clone().into())).collect();
        if !has_arrived(machine) {
            return Findings { breakpoints, ..Findings::default() };
        }
        breakpoints.extend(self.breakpoints.reached(program, machine, fell_through));
        let is_trap = goal.traps.binary_search(&machine.pc()).is_ok();
        Findings {
            watchpoints: Vec::new(),
            breakpoints,
            arrival: is_trap.then(|| Arrival::of(program, machine)),
        }
    }

    fn read_watched(&mut self) {
        self.breakpoints.read_watched(self.program, self.timeline.machine(), self.probe);
    }
}
