//! Runs towards a goal, forwards or backwards, until it or something else stops the run.
//!
//! A machine only runs forwards. Going back is a search: a window of the recent past is run again
//! and what would have stopped it is noted. The latest wins; if there is none, the search moves to
//! an earlier and wider window.

use pq_vm::{Event, Fault, Stop};

use crate::calls::{Arrival, has_arrived};
use crate::command::Direction;
use crate::debuggee::Debuggee;
use crate::points::Hit;
use crate::program::Program;
use crate::screen::Screen;

const FIRST_WINDOW: u64 = 1 << 8;
/// This bounds the memory for a window's arrivals.
const WIDEST_WINDOW: u64 = 1 << 20;
/// Without arrivals to keep, a window may be as wide as this.
const WIDEST_PLAIN_WINDOW: u64 = 1 << 24;

/// Why the program is not running.
#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// It is where the command wanted it.
    Done,
    Hits(Vec<Hit>),
    Ended(u8),
    Failed(Fault),
    Interrupted,
    /// There is no going further back.
    Beginning,
}

type Test<'a> = Box<dyn FnMut(&Program, Arrival) -> bool + 'a>;

/// Where a run is heading.
pub(crate) struct Goal<'a> {
    /// It is done after this many instructions.
    pub distance: u64,
    /// It is also done when `accepts` says so of an arrival at one of these instructions.
    traps: Vec<usize>,
    accepts: Test<'a>,
}

impl<'a> Goal<'a> {
    pub fn after(distance: u64) -> Goal<'a> {
        Goal { distance, ..Goal::at(Vec::new(), |_, _| false) }
    }

    pub fn at(
        mut traps: Vec<usize>,
        accepts: impl FnMut(&Program, Arrival) -> bool + 'a,
    ) -> Goal<'a> {
        traps.sort_unstable();
        Goal { distance: u64::MAX, traps, accepts: Box::new(accepts) }
    }
}

/// What is found at one pause of a run.
#[derive(Default)]
struct Findings {
    /// What the last instruction set off, and what waits before the next.
    changes: Vec<Hit>,
    stops: Vec<Hit>,
    arrival: Option<Arrival>,
}

/// What a window has in it. Nothing before its last hit matters.
#[derive(Default)]
struct Window {
    last_hit: Option<(u64, Vec<Hit>)>,
    arrivals: Vec<Arrival>,
}

impl Window {
    /// Adds what was found at the moment `time`, in a search that started from `origin`.
    fn add(&mut self, time: u64, origin: u64, Findings { changes, stops, arrival }: Findings) {
        // Going back, a watchpoint stops before the instruction that sets it off.
        for (time, hits) in [(time.saturating_sub(1), changes), (time, stops)] {
            if !hits.is_empty() && time < origin {
                self.last_hit = Some((time, hits));
                self.arrivals.clear();
            }
        }
        let is_after_hit = self.last_hit.as_ref().is_none_or(|(hit, _)| *hit < time);
        self.arrivals.extend(arrival.filter(|_| is_after_hit && time < origin));
    }
}

impl Debuggee {
    pub fn travel(&mut self, direction: Direction, goal: Goal, screen: &mut Screen) -> Reason {
        self.probe.set_breakpoints(goal.traps.iter().copied().chain(self.points.traps()));
        match direction {
            Direction::Forward => self.forward(goal, screen),
            Direction::Backward => self.backward(goal, screen),
        }
    }

    fn forward(&mut self, mut goal: Goal, screen: &mut Screen) -> Reason {
        let until = self.timeline.now().saturating_add(goal.distance);
        self.look();
        loop {
            let (event, Findings { mut changes, stops, arrival }) = self.leg(until, &goal, screen);
            self.show_warnings(screen);
            changes.extend(stops);
            match (event, self.timeline.machine().exit_status()) {
                (Event::Stopped(Stop::Fault(fault)), _) => return Reason::Failed(fault),
                (Event::Stopped(Stop::Halted), _) => return Reason::Interrupted,
                (_, Some(status)) => return Reason::Ended(status),
                _ if !changes.is_empty() => return Reason::Hits(changes),
                _ => {}
            }
            if arrival.is_some_and(|it| (goal.accepts)(&self.program, it))
                || self.timeline.now() >= until
            {
                return Reason::Done;
            } else if screen.frontend.is_interrupted() {
                return Reason::Interrupted;
            }
        }
    }

    fn backward(&mut self, mut goal: Goal, screen: &mut Screen) -> Reason {
        let origin = self.timeline.now();
        let floor = origin.saturating_sub(goal.distance);
        let widest = if goal.traps.is_empty() { WIDEST_PLAIN_WINDOW } else { WIDEST_WINDOW };
        let (mut end, mut width) = (origin, FIRST_WINDOW);
        let (time, reason) = loop {
            if end == floor {
                break (
                    floor,
                    if origin < goal.distance { Reason::Beginning } else { Reason::Done },
                );
            }
            let start = end.saturating_sub(width).max(floor);
            let Some(window) = self.search(start, end, origin, &goal, screen) else {
                break (end, Reason::Interrupted);
            };
            let mut arrivals = window.arrivals.into_iter().rev();
            if let Some(arrival) = arrivals.find(|&it| (goal.accepts)(&self.program, it)) {
                break (arrival.time, Reason::Done);
            } else if let Some((time, hits)) = window.last_hit {
                break (time, Reason::Hits(hits));
            }
            (end, width) = (start, widest.min(width * 4));
        };
        self.timeline.seek(time);
        reason
    }

    /// Goes over the moments after `start` up to `end`, unless the user interrupts it.
    fn search(
        &mut self,
        start: u64,
        end: u64,
        origin: u64,
        goal: &Goal,
        screen: &mut Screen,
    ) -> Option<Window> {
        let mut window = Window::default();
        self.timeline.seek(start);
        self.look();
        if start == 0 {
            window.add(0, origin, self.findings(false, goal));
        }
        while self.timeline.now() < end {
            if screen.frontend.is_interrupted() {
                return None;
            }
            let (_, findings) = self.leg(end, goal, screen);
            window.add(self.timeline.now(), origin, findings);
        }
        Some(window)
    }

    /// Runs as far as the next pause.
    fn leg(&mut self, until: u64, goal: &Goal, screen: &mut Screen) -> (Event, Findings) {
        let (time, pc) = (self.timeline.now(), self.timeline.machine().pc());
        let until = if self.points.watch_a_register() { time + 1 } else { until };
        let event = self.timeline.run(&mut self.probe, until, Some(screen.frontend));
        let (machine, wrote) = (self.timeline.machine(), event == Event::Wrote);
        let changes = self.points.changed(&self.program, machine, wrote, &mut self.probe);
        // What the user changed at this moment sets off no watchpoint.
        if self.timeline.settle() {
            self.look();
        }
        let from_above = (self.timeline.now(), self.timeline.machine().pc()) == (time + 1, pc + 1);
        let mut findings = Findings { changes, ..self.findings(from_above, goal) };
        if event == Event::Break {
            findings.stops.insert(0, Hit::Break);
        }
        (event, findings)
    }

    fn findings(&self, from_above: bool, goal: &Goal) -> Findings {
        let (program, machine) = (&self.program, self.timeline.machine());
        if !has_arrived(machine) {
            return Findings::default();
        }
        let is_trap = goal.traps.binary_search(&machine.pc()).is_ok();
        Findings {
            changes: Vec::new(),
            stops: self.points.reached(program, machine, from_above),
            arrival: is_trap.then(|| Arrival::of(program, machine)),
        }
    }

    fn look(&mut self) {
        self.points.look(&self.program, self.timeline.machine(), &mut self.probe);
    }

    pub fn show_warnings(&mut self, screen: &mut Screen) {
        let Program { assembly, sources, .. } = &self.program;
        for (pc, warning) in self.timeline.take_warnings() {
            screen.report(&[assembly.warning(pc, &warning, sources)], sources);
        }
    }
}
