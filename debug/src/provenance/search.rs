//! Finds the last write to some registers or memory, by replaying ever earlier windows of the run.
//!
//! A window is replayed at full speed: memory has a watchpoint, and a register has a breakpoint on
//! each instruction that may write it. Windows start narrow, since most writes are recent.

use std::ops::Range;

use pq_vm::p::Cell;
use pq_vm::q::Type;
use pq_vm::{Event, Machine, Probe};

use super::dependences;
use crate::history::{Client, Edit, Timeline};
use crate::program::Program;
use crate::state::{Place, Reader, Register, Scope, Site, scalar_of};

/// The first window is replayed a step at a time, which needs no breakpoints to be set up.
const FIRST_WINDOW: u64 = 1 << 6;
const WIDEST_WINDOW: u64 = 1 << 22;
/// How many parts of an array or record are looked for.
const MOST_PARTS: usize = 1 << 24;

/// What a write is looked for in.
pub(super) enum Target {
    Register(Register),
    /// Addresses as in [`Site::extent`], in order, and the site if they hold one value.
    Memory(Vec<Range<u64>>, Option<Site>),
}

impl Target {
    pub(super) fn of(scope: Scope, place: Place) -> Target {
        if let Site::Register(register) = place.site {
            return Target::Register(register);
        } else if scope.form(place).is_none_or(|form| scalar_of(form).is_some()) {
            let extent = place.site.extent(scope.machine);
            return Target::Memory(extent.into_iter().collect(), Some(place.site));
        }
        let mut reader = Reader::new(scope, MOST_PARTS);
        reader.place(place);
        reader.extents.sort_by_key(|extent| extent.start);
        reader.extents.dedup_by(|next, joined| {
            let touches = next.start <= joined.end;
            if touches {
                joined.end = joined.end.max(next.end);
            }
            touches
        });
        Target::Memory(reader.extents, None)
    }

    pub(super) fn is_single(&self) -> bool {
        !matches!(self, Target::Memory(_, None))
    }

    /// The step at which the user last wrote it, with `set`, `jump` or a typed instruction.
    pub(super) fn last_edit(&self, timeline: &Timeline) -> Option<u64> {
        let writes_it = |edit: &Edit, writes: &[Range<u64>]| match (self, *edit) {
            (Target::Memory(..), _) => self.first_address_in(writes).is_some(),
            (Target::Register(register), Edit::Store(site, _)) => site == Site::Register(*register),
            (Target::Register(Register::Pc), _) | (_, Edit::Failure) => false,
            (Target::Register(register), Edit::Execute(it)) => dependences::writes(it, *register),
        };
        let last = timeline.past_edits().iter().rfind(|it| writes_it(&it.edit, &it.writes));
        last.map(|record| record.time)
    }

    fn extents(&self) -> &[Range<u64>] {
        if let Target::Memory(extents, _) = self { extents } else { &[] }
    }

    fn first_address_in(&self, writes: &[Range<u64>]) -> Option<u64> {
        writes.iter().find_map(|write| {
            let extents = self.extents();
            let extent = extents.get(extents.partition_point(|it| it.end <= write.start))?;
            (extent.start < write.end).then_some(extent.start.max(write.start))
        })
    }
}

/// What one step has written.
pub(super) struct Writes {
    registers: Vec<Register>,
    memory: Vec<Range<u64>>,
}

impl Writes {
    /// The part of a target that was written, if any was.
    pub(super) fn written_part(&self, target: &Target, machine: &Machine) -> Option<Site> {
        let site = match *target {
            Target::Register(it) => {
                return self.registers.contains(&it).then_some(Site::Register(it));
            }
            Target::Memory(_, site) => site,
        };
        let first = target.first_address_in(&self.memory)? as i64;
        let address =
            if let Machine::P(machine) = machine { machine.address(first) } else { first };
        Some(site.unwrap_or(Site::Memory(address, Type::Byte)))
    }
}

/// Runs the next instruction of the recorded run.
pub(super) fn step(timeline: &mut Timeline) -> Writes {
    // By their bits, as a NaN is not equal to itself.
    let read = |register, machine: &Machine| match Site::Register(register).read(machine) {
        Some(Cell::Real(real)) => Some(Cell::Integer(real.to_bits() as i64)),
        cell => cell,
    };
    let machine = timeline.machine();
    let look = |it| (it, dependences::is_about_to_write(machine, it), read(it, machine));
    let before: Vec<_> = Register::all(machine).into_iter().map(look).collect();
    let memory = timeline.step_writing();
    let written = before.into_iter().filter_map(|(register, is_written, old)| {
        (is_written || old != read(register, timeline.machine())).then_some(register)
    });
    Writes { registers: written.collect(), memory }
}

pub(super) struct Search<'a> {
    program: &'a Program,
    probe: Probe,
}

impl<'a> Search<'a> {
    pub(super) fn new(program: &'a Program) -> Search<'a> {
        Search { program, probe: Probe::default() }
    }

    /// The last of these steps that writes one of the targets, unless the client interrupts.
    pub(super) fn last_write(
        &mut self,
        timeline: &mut Timeline,
        targets: &[&Target],
        steps: Range<u64>,
        client: &mut dyn Client,
    ) -> Option<Option<u64>> {
        let (mut end, mut width, mut writers) = (steps.end, FIRST_WINDOW, None);
        while steps.start < end {
            if width > FIRST_WINDOW && writers.is_none() {
                writers = Some(self.set_traps(targets));
            }
            let start = end.saturating_sub(width).max(steps.start);
            timeline.seek(start);
            if let found @ Some(_) =
                self.replay(timeline, targets, writers.as_deref(), end, client)?
            {
                return Some(found);
            }
            (end, width) = (start, WIDEST_WINDOW.min(width * 8));
        }
        Some(None)
    }

    /// Sets the watchpoints and breakpoints, and gives the instructions that have the latter.
    fn set_traps(&mut self, targets: &[&Target]) -> Vec<usize> {
        let registers = targets.iter().filter_map(|target| match target {
            Target::Register(register) => Some(*register),
            Target::Memory(..) => None,
        });
        let writers =
            dependences::writers(self.program.assembly.program(), &Vec::from_iter(registers));
        self.probe.set_breakpoints(writers.iter().copied());
        self.probe.set_watchpoints(targets.iter().flat_map(|it| it.extents()).cloned());
        writers
    }

    /// Runs to step `end`, and gives the last write on the way. With no `writers`, every step is
    /// looked at.
    fn replay(
        &mut self,
        timeline: &mut Timeline,
        targets: &[&Target],
        writers: Option<&[usize]>,
        end: u64,
        client: &mut dyn Client,
    ) -> Option<Option<u64>> {
        let mut last = None;
        while timeline.now() < end {
            if client.should_pause() {
                return None;
            }
            let (time, pc) = (timeline.now(), timeline.machine().pc());
            // A library routine that takes several steps stays at the jump that called it.
            let wrote = if writers.is_none_or(|all| all.binary_search(&pc).is_ok()) {
                let writes = step(timeline);
                targets.iter().any(|it| writes.written_part(it, timeline.machine()).is_some())
            } else {
                timeline.run(&mut self.probe, end, None) == Event::Wrote
            };
            if wrote && timeline.now() > time {
                last = Some(timeline.now() - 1);
            }
            if !timeline.apply_edits() && timeline.now() == time {
                break;
            }
        }
        Some(last)
    }
}
