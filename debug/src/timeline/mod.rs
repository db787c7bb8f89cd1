//! A run that can be taken to any of its moments. A moment is a count of instructions.
//!
//! Given its input and the changes that the user made, a run always does the same. So nothing is
//! kept about single instructions: the run is cut into intervals, each with the memory pages that
//! undo it, and a moment is reached by undoing intervals and running forward again.
//!
//! To bound the memory, old intervals are joined, and at last forgotten. What they covered can
//! still be reached, as a new machine is at moment 0.

use std::ops::Range;
use std::sync::Arc;

use pq_asm::Typed;
use pq_vm::p::Cell;
use pq_vm::{Event, Fault, InputWarning, Machine, OutOfMemory, Probe, Stop, Undo};

use crate::Frontend;
use crate::site::Site;
use crate::tape::{Cursor, Player, Tape};

/// The most instructions that run between two looks at Ctrl-C and at the size of the history.
const SLICE: u64 = 1 << 17;

/// A seek leaves checkpoints this far before its goal, as the next one is likely to be near.
const APPROACH: [u64; 3] = [1 << 20, 1 << 15, 1 << 9];

/// How much is kept.
#[derive(Clone, Copy, Debug)]
struct Budget {
    /// The instructions in an interval. The longest bounds the time of a step back.
    shortest: u64,
    longest: u64,
    /// The bytes in one interval, and in all that are over.
    largest: usize,
    total: usize,
    intervals: usize,
}

const BUDGET: Budget = Budget {
    shortest: 1 << 20,
    longest: 1 << 23,
    largest: 48 << 20,
    total: 128 << 20,
    intervals: 256,
};

/// Something that happened to the machine between two instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Store(Site, Cell),
    Execute(Typed),
    /// The next instruction failed, which may have used up some input.
    Failure,
}

/// What a machine's checkpoint leaves out.
#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    time: u64,
    cursor: Cursor,
    applied: usize,
}

struct Interval {
    start: Mark,
    undo: Undo,
    size: usize,
}

pub(crate) struct Timeline {
    program: pq_vm::Program,
    machine: Machine,
    tape: Tape,
    past: Vec<Interval>,
    /// The start of the interval that is being recorded.
    current: Mark,
    /// Each change with its moment, and how many of them the machine has had.
    changes: Vec<(u64, Change)>,
    applied: usize,
    /// Whether the next instruction has just failed, and whether that was for lack of input.
    failed: bool,
    starved: bool,
    /// A probe that stops nowhere.
    plain: Probe,
    budget: Budget,
}

impl Timeline {
    pub fn new(program: &pq_vm::Program, input: Option<Arc<[u8]>>) -> Result<Self, OutOfMemory> {
        Ok(Timeline {
            program: program.clone(),
            machine: boot(program)?,
            tape: Tape::new(input),
            past: Vec::new(),
            current: Mark::default(),
            changes: Vec::new(),
            applied: 0,
            failed: false,
            starved: false,
            plain: Probe::default(),
            budget: BUDGET,
        })
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn now(&self) -> u64 {
        self.machine.steps()
    }

    /// Whether the next instruction has just failed.
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    /// How many checkpoints there are, and about how many bytes they take.
    pub fn footprint(&self) -> (usize, usize) {
        (self.past.len() + 1, self.past_size() + self.machine.interval_size())
    }

    pub fn take_warnings(&mut self) -> Vec<(usize, InputWarning)> {
        std::mem::take(&mut self.tape.warnings)
    }

    /// Runs some of the way to the moment `until`. [`Timeline::settle`] must come next.
    pub fn run(
        &mut self,
        probe: &mut Probe,
        until: u64,
        frontend: Option<&mut dyn Frontend>,
    ) -> Event {
        self.record_failure();
        let next_change = self.changes.get(self.applied).map_or(u64::MAX, |(time, _)| *time);
        let steps = until.min(next_change).saturating_sub(self.now()).min(SLICE);
        let event =
            probe.run(&mut self.machine, &mut Player { tape: &mut self.tape, frontend }, steps);
        self.failed = matches!(event, Event::Stopped(Stop::Fault(_)));
        self.starved = matches!(event, Event::Stopped(Stop::Fault(Fault::EndOfInput)));
        if !self.failed && self.interval_is_full() {
            self.checkpoint();
        }
        event
    }

    /// Makes the changes that were recorded at this moment, and says whether there were any.
    pub fn settle(&mut self) -> bool {
        let before = self.applied;
        while let Some(&(time, change)) = self.changes.get(self.applied)
            && time == self.now()
        {
            let _ =
                apply(change, &mut self.machine, Player { tape: &mut self.tape, frontend: None });
            self.applied += 1;
        }
        self.applied > before
    }

    /// Goes to a moment that the run has been at.
    pub fn seek(&mut self, time: u64) {
        if time < self.now() || self.failed {
            self.back_to_checkpoint(time);
        }
        for gap in APPROACH {
            if time.saturating_sub(self.now()) > 2 * gap {
                self.replay(time - gap);
                self.checkpoint();
            }
        }
        self.replay(time);
    }

    /// Lets `visit` go to other moments of the recorded run, and comes back.
    pub fn excursion<T>(&mut self, visit: impl FnOnce(&mut Timeline) -> T) -> T {
        let (now, failed) = (self.now(), self.failed);
        self.seek(now);
        let found = visit(self);
        self.seek(now);
        if failed {
            self.replay(now + 1);
        }
        found
    }

    /// Runs one recorded instruction, and gives the addresses that it writes to.
    pub fn step_writing(&mut self) -> Vec<Range<u64>> {
        self.machine.step_writing(&mut Player { tape: &mut self.tape, frontend: None }).1
    }

    /// Changes a register or a place in memory, unless the machine refuses. The future is lost.
    pub fn store(&mut self, site: Site, cell: Cell) -> Option<()> {
        self.record_failure();
        site.write(&mut self.machine, cell)?;
        self.record(Change::Store(site, cell));
        Some(())
    }

    /// Runs an instruction that is not in the program, and gives the addresses that it writes to.
    /// The future is lost. If it fails, the machine is as it was.
    pub fn execute(
        &mut self,
        typed: Typed,
        frontend: &mut dyn Frontend,
    ) -> Result<Vec<Range<u64>>, Stop> {
        self.record_failure();
        self.forget_future();
        let player = Player { tape: &mut self.tape, frontend: Some(frontend) };
        match self.machine.writing(|machine| apply(Change::Execute(typed), machine, player)) {
            (Ok(()) | Err(Stop::Finished(_)), writes) => {
                self.record(Change::Execute(typed));
                Ok(writes)
            }
            (Err(stop), _) => {
                self.retract();
                Err(stop)
            }
        }
    }

    /// A failure becomes part of the past only when the user goes on from it. Until then, a replay
    /// ends in the same error. The end of input is not recorded, as more may be typed after Ctrl-D.
    fn record_failure(&mut self) {
        match (std::mem::take(&mut self.failed), self.starved) {
            (true, true) => self.retract(),
            (true, false) => self.record(Change::Failure),
            (false, _) => {}
        }
    }

    /// Undoes whatever has happened at this moment but is not recorded.
    fn retract(&mut self) {
        let now = self.now();
        self.back_to_checkpoint(now);
        self.seek(now);
        self.forget_future();
    }

    fn record(&mut self, change: Change) {
        self.forget_future();
        self.changes.push((self.now(), change));
        self.applied += 1;
    }

    fn forget_future(&mut self) {
        self.changes.truncate(self.applied);
        self.tape.cut();
    }

    fn replay(&mut self, until: u64) {
        let mut plain = std::mem::take(&mut self.plain);
        self.settle();
        while self.now() < until {
            let before = self.now();
            self.run(&mut plain, until, None);
            if !self.settle() && self.now() == before {
                break;
            }
        }
        self.plain = plain;
    }

    /// Goes to the last checkpoint that is not after `time`.
    fn back_to_checkpoint(&mut self, time: u64) {
        let oldest = self.past.first().map_or(self.current, |interval| interval.start);
        if time < oldest.time
            && let Ok(machine) = boot(&self.program)
        {
            (self.machine, self.current) = (machine, Mark::default());
            self.past.clear();
        }
        self.machine.rewind();
        while let Some(last) = self.past.pop_if(|_| self.current.time > time) {
            self.machine.undo(&last.undo);
            self.current = last.start;
        }
        (self.tape.cursor, self.applied) = (self.current.cursor, self.current.applied);
        self.failed = false;
    }

    /// Saving a byte costs about half an instruction, so an interval that has run several for each
    /// byte has not been slowed much.
    fn interval_is_full(&self) -> bool {
        let Budget { shortest, longest, largest, .. } = self.budget;
        let (length, size) = (self.now() - self.current.time, self.machine.interval_size());
        length >= (4 * size as u64).clamp(shortest, longest) || size >= largest
    }

    fn checkpoint(&mut self) {
        let mark = Mark { time: self.now(), cursor: self.tape.cursor, applied: self.applied };
        let (start, undo) = (std::mem::replace(&mut self.current, mark), self.machine.checkpoint());
        self.past.push(Interval { start, size: undo.size(), undo });
        while self.past.len() > self.budget.intervals || self.past_size() > self.budget.total {
            self.thin();
        }
    }

    fn past_size(&self) -> usize {
        self.past.iter().map(|interval| interval.size).sum()
    }

    /// Joins the two intervals that are shortest for their age, so that going back takes a time in
    /// proportion to the distance. The latest is never joined.
    fn thin(&mut self) {
        let share = |&first: &usize| {
            let (start, end) = (self.past[first].start.time, self.past[first + 2].start.time);
            (u128::from(end - start) << 32) / u128::from(self.now() - start + 1)
        };
        match (0..self.past.len().saturating_sub(2)).min_by_key(share) {
            Some(first) => {
                let later = self.past.remove(first + 1);
                let joined = &mut self.past[first];
                joined.undo.join(later.undo);
                joined.size = joined.undo.size();
            }
            None => drop(self.past.remove(0)),
        }
    }
}

/// A machine at moment 0, which is being recorded.
fn boot(program: &pq_vm::Program) -> Result<Machine, OutOfMemory> {
    let mut machine = Machine::new(program)?;
    machine.checkpoint();
    Ok(machine)
}

fn apply(change: Change, machine: &mut Machine, mut player: Player) -> Result<(), Stop> {
    match (change, machine) {
        (Change::Store(site, cell), machine) => site.write(machine, cell).ok_or(Stop::Halted),
        (Change::Execute(Typed::P(it)), Machine::P(machine)) => machine.execute(it, &mut player),
        (Change::Execute(Typed::Q(it)), Machine::Q(machine)) => machine.execute(it, &mut player),
        (Change::Execute(_), _) => unreachable!("an instruction is read for its own machine"),
        (Change::Failure, machine) => machine.step(&mut player),
    }
}

#[cfg(test)]
mod tests;
