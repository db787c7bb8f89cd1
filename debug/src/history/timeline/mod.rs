//! Checkpoints and replay: a run that can be taken to any time. A time is a count of steps.
//!
//! Given its input and the edits that the user made, a run always does the same. So nothing is
//! kept about single instructions: the run is cut into intervals, each with the memory pages that
//! undo it, and a time is reached by undoing intervals and running forward again.
//!
//! To bound the memory, old intervals are joined, and at last forgotten. What they covered can
//! still be reached, as a new machine is at time 0.

use std::ops::Range;
use std::sync::Arc;

use pq_asm::Typed;
use pq_vm::p::Cell;
use pq_vm::q::trace;
use pq_vm::{Event, Fault, Host, InputWarning, Machine, OutOfMemory, Probe, Stop, Undo};

use super::io_log::{Client, Cursor, IoLog, ReplayHost};
use crate::error::{self, Error};
use crate::state::Site;

/// The most instructions that run between two checks of the client and of the history's size.
pub(super) const SLICE: u64 = 1 << 17;

/// A seek leaves checkpoints this far before its goal, as the next one is likely to be near.
const APPROACH: [u64; 3] = [1 << 20, 1 << 15, 1 << 9];

/// Limits on the size of the history.
#[derive(Clone, Copy, Debug)]
struct Limits {
    /// The instructions in an interval. The longest bounds the time of a step back.
    shortest: u64,
    longest: u64,
    /// The bytes in one interval, and in all that are over.
    largest: usize,
    total: usize,
    intervals: usize,
}

const LIMITS: Limits = Limits {
    shortest: 1 << 20,
    longest: 1 << 23,
    largest: 48 << 20,
    total: 128 << 20,
    intervals: 256,
};

/// Something that happened to the machine between two instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edit {
    Store(Site, Cell),
    Execute(Typed),
    /// The next instruction failed, which may have used up some input.
    Failure,
}

/// An edit of the run, with its time and the addresses that it wrote to.
pub(crate) struct Record {
    pub time: u64,
    pub edit: Edit,
    pub writes: Vec<Range<u64>>,
}

/// The part of a checkpoint that is not in the machine.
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
    log: IoLog,
    past: Vec<Interval>,
    /// The start of the interval that is being recorded.
    current: Mark,
    /// The edits, and how many of them the machine has had.
    edits: Vec<Record>,
    applied: usize,
    /// The earliest time from which the future has been discarded, until someone asks.
    divergence: Option<u64>,
    /// Whether the next instruction has just failed, and whether that was for lack of input.
    failed: bool,
    out_of_input: bool,
    /// A probe that stops nowhere.
    plain: Probe,
    limits: Limits,
}

impl Timeline {
    pub fn new(program: &pq_vm::Program, input: Option<Arc<[u8]>>) -> error::Result<Self> {
        Ok(Timeline {
            program: program.clone(),
            machine: boot(program).map_err(|_| Error::NoMemory)?,
            log: IoLog::new(input),
            past: Vec::new(),
            current: Mark::default(),
            edits: Vec::new(),
            applied: 0,
            divergence: None,
            failed: false,
            out_of_input: false,
            plain: Probe::default(),
            limits: LIMITS,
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

    pub(super) fn log(&self) -> &IoLog {
        &self.log
    }

    /// The edits of the whole recorded run, in order.
    pub(super) fn edits(&self) -> &[Record] {
        &self.edits
    }

    /// The edits that the machine has had.
    pub fn past_edits(&self) -> &[Record] {
        &self.edits[..self.applied]
    }

    /// The time from which the run is no longer what it was at the last call, if there is one.
    pub(super) fn take_divergence(&mut self) -> Option<u64> {
        self.divergence.take()
    }

    pub fn take_warnings(&mut self) -> Vec<(usize, InputWarning)> {
        std::mem::take(&mut self.log.warnings)
    }

    /// Runs some of the way to the time `until`. [`Timeline::apply_edits`] must come next.
    pub fn run(&mut self, probe: &mut Probe, until: u64, client: Option<&mut dyn Client>) -> Event {
        self.advance(until, client, |machine, host, steps| probe.run(machine, host, steps))
    }

    /// The same for one step of a project's own Q routine, and also gives the addresses it reads.
    pub fn step_library(&mut self, client: &mut dyn Client) -> (Event, Vec<Range<u64>>) {
        let mut events = Vec::new();
        let event = self.advance(self.now() + 1, Some(client), |machine, host, _| {
            let outcome = match machine {
                Machine::Q(machine) => machine.step_tracing(host, &mut events),
                Machine::P(machine) => machine.step(host),
            };
            // It may have written anywhere.
            outcome.map_or_else(Event::Stopped, |()| Event::Wrote)
        });
        let reads = events.into_iter().filter_map(|event| match event {
            trace::Event::Read(trace::Place::Memory(address, size)) => {
                Some(u64::from(address)..u64::from(address) + u64::from(size))
            }
            _ => None,
        });
        (event, reads.collect())
    }

    /// Has `run` take at most so many steps towards `until`, and keeps the history up to date.
    fn advance(
        &mut self,
        until: u64,
        client: Option<&mut dyn Client>,
        run: impl FnOnce(&mut Machine, &mut dyn Host, u64) -> Event,
    ) -> Event {
        self.record_failure();
        let next_edit = self.edits.get(self.applied).map_or(u64::MAX, |record| record.time);
        let steps = until.min(next_edit).saturating_sub(self.now()).min(SLICE);
        let event = run(&mut self.machine, &mut ReplayHost { log: &mut self.log, client }, steps);
        self.failed = matches!(event, Event::Stopped(Stop::Fault(_)));
        self.out_of_input = matches!(event, Event::Stopped(Stop::Fault(Fault::EndOfInput)));
        if !self.failed && self.interval_is_full() {
            self.checkpoint();
        }
        event
    }

    /// Applies the edits that were recorded at this time, and says whether there were any.
    pub fn apply_edits(&mut self) -> bool {
        let before = self.applied;
        while let Some(&Record { time, edit, .. }) = self.edits.get(self.applied)
            && time == self.now()
        {
            let _ = apply(
                edit,
                &mut self.machine,
                &mut ReplayHost { log: &mut self.log, client: None },
            );
            self.applied += 1;
        }
        self.applied > before
    }

    /// Goes to a time that the run has been at.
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

    /// Lets `visit` go to other times of the recorded run, and comes back.
    pub fn revisit<T>(&mut self, visit: impl FnOnce(&mut Timeline) -> T) -> T {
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
        self.machine.step_writing(&mut ReplayHost { log: &mut self.log, client: None }).1
    }

    /// Changes a register or a place in memory, unless the machine refuses. The future is lost.
    pub fn store(&mut self, site: Site, cell: Cell) -> Option<()> {
        self.record_failure();
        site.write(&mut self.machine, cell)?;
        self.record(Edit::Store(site, cell), site.extent(&self.machine).into_iter().collect());
        Some(())
    }

    /// Runs an instruction that is not in the program, and gives the addresses that it writes to.
    /// The future is lost. If it fails, the machine is as it was.
    pub fn execute(
        &mut self,
        typed: Typed,
        client: &mut dyn Client,
    ) -> Result<Vec<Range<u64>>, Stop> {
        self.record_failure();
        self.forget_future();
        let host = &mut ReplayHost { log: &mut self.log, client: Some(client) };
        match self.machine.writing(|machine| apply(Edit::Execute(typed), machine, host)) {
            (Ok(()) | Err(Stop::Finished(_)), writes) => {
                self.record(Edit::Execute(typed), writes.clone());
                Ok(writes)
            }
            (Err(stop), _) => {
                self.undo_unrecorded();
                Err(stop)
            }
        }
    }

    /// A failure becomes part of the past only when the user goes on from it. Until then, a replay
    /// ends in the same error. The end of input is not recorded, as more may be typed after Ctrl-D.
    fn record_failure(&mut self) {
        match (std::mem::take(&mut self.failed), self.out_of_input) {
            (true, true) => self.undo_unrecorded(),
            (true, false) => self.record(Edit::Failure, Vec::new()),
            (false, _) => {}
        }
    }

    /// Undoes whatever has happened at this time but is not recorded.
    fn undo_unrecorded(&mut self) {
        let now = self.now();
        self.back_to_checkpoint(now);
        self.seek(now);
        self.forget_future();
    }

    fn record(&mut self, edit: Edit, writes: Vec<Range<u64>>) {
        self.forget_future();
        self.edits.push(Record { time: self.now(), edit, writes });
        self.applied += 1;
    }

    fn forget_future(&mut self) {
        self.divergence = Some(self.now().min(self.divergence.unwrap_or(u64::MAX)));
        self.edits.truncate(self.applied);
        self.log.truncate();
    }

    fn replay(&mut self, until: u64) {
        let mut plain = std::mem::take(&mut self.plain);
        self.apply_edits();
        while self.now() < until {
            let before = self.now();
            self.run(&mut plain, until, None);
            if !self.apply_edits() && self.now() == before {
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
        (self.log.cursor, self.applied) = (self.current.cursor, self.current.applied);
        self.failed = false;
    }

    /// Saving a byte costs about half an instruction, so an interval may end once it has run four
    /// instructions for each byte saved: recording has then cost little.
    fn interval_is_full(&self) -> bool {
        let Limits { shortest, longest, largest, .. } = self.limits;
        let (length, size) = (self.now() - self.current.time, self.machine.interval_size());
        length >= (4 * size as u64).clamp(shortest, longest) || size >= largest
    }

    fn checkpoint(&mut self) {
        let mark = Mark { time: self.now(), cursor: self.log.cursor, applied: self.applied };
        let (start, undo) = (std::mem::replace(&mut self.current, mark), self.machine.checkpoint());
        self.past.push(Interval { start, size: undo.size(), undo });
        while self.past.len() > self.limits.intervals || self.past_size() > self.limits.total {
            self.join_intervals();
        }
    }

    fn past_size(&self) -> usize {
        self.past.iter().map(|interval| interval.size).sum()
    }

    /// Joins the two intervals that are shortest for their age, so that going back takes a time in
    /// proportion to the distance. The latest is never joined.
    fn join_intervals(&mut self) {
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

/// A machine at time 0, which is being recorded.
fn boot(program: &pq_vm::Program) -> Result<Machine, OutOfMemory> {
    let mut machine = Machine::new(program)?;
    machine.checkpoint();
    Ok(machine)
}

pub(super) fn apply(edit: Edit, machine: &mut Machine, host: &mut dyn Host) -> Result<(), Stop> {
    match (edit, machine) {
        (Edit::Store(site, cell), machine) => site.write(machine, cell).ok_or(Stop::Halted),
        (Edit::Execute(Typed::P(it)), Machine::P(machine)) => machine.execute(it, host),
        (Edit::Execute(Typed::Q(it)), Machine::Q(machine)) => machine.execute(it, host),
        (Edit::Execute(_), _) => unreachable!("an instruction is read for its own machine"),
        (Edit::Failure, machine) => machine.step(host),
    }
}

#[cfg(test)]
mod tests;
