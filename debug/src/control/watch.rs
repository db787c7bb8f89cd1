//! What a watchpoint watches: a place, its last value, and the memory which that came from.

use std::ops::Range;

use pq_source::phrase;
use pq_vm::Machine;
use pq_vm::p::Cell;

use crate::error::{Error, Result};
use crate::expression::Expression;
use crate::program::Program;
use crate::state::{Change, Frame, Owner, Place, Reader, Scope, Site, Snapshot};

/// The most values under one watchpoint. All are read again whenever one is written.
const LARGEST_WATCH: usize = 100_000;

/// What sets off a watchpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// A change of the value, as with gdb's `watch`.
    Change,
    /// A read, as with `rwatch`.
    Read,
    /// Either, as with `awatch`.
    ReadOrChange,
}

/// A place, and what it held when it was last read.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    pub text: String,
    pub place: Place,
    pub access: Access,
    pub seen: Snapshot,
    /// The memory that `seen` came from, or what the register held.
    pub extents: Vec<Range<u64>>,
    register: Option<Cell>,
}

impl Watch {
    pub fn new(text: &str, place: Place, access: Access, scope: Scope) -> Result<Watch> {
        let mut reader = Reader::new(scope, LARGEST_WATCH + 2);
        reader.place(place);
        if reader.parts_left == 0 {
            return Err(Error::TooLargeToWatch { text: text.into(), limit: LARGEST_WATCH });
        } else if access != Access::Change && place.site.address().is_none() {
            return Err(Error::WrongKind {
                needed: phrase!("a place in memory", "una posición de memoria"),
                found: phrase!("a register", "un registro"),
            });
        }
        let (seen, extents) = (Snapshot::Undefined, Vec::new());
        Ok(Watch { text: text.into(), place, access, seen, extents, register: None })
    }

    pub fn is_on_register(&self) -> bool {
        matches!(self.place.site, Site::Register(_))
    }

    /// Reads the place again, and gives what it held before.
    pub fn read(&mut self, scope: Scope) -> Snapshot {
        let mut reader = Reader::new(scope, LARGEST_WATCH + 2);
        let seen = reader.place(self.place);
        self.extents = reader.extents;
        self.register = self.place.site.read(scope.machine);
        std::mem::replace(&mut self.seen, seen)
    }

    /// How the place has changed since it was last read, if that sets it off.
    pub fn changes(&mut self, program: &Program, machine: &Machine, wrote: bool) -> Vec<Change> {
        let may_differ = match self.is_on_register() {
            true => self.place.site.read(machine) != self.register,
            false => wrote,
        };
        let mut found = Vec::new();
        if may_differ {
            let old = self.read(Scope::current(program, machine));
            if self.access != Access::Read && self.exists(program, machine, true) {
                let name = self.place.count.map(|_| Expression::as_operand(&self.text));
                old.compare(&self.seen, name.as_ref().unwrap_or(&self.text), &mut found);
            }
        }
        // A new frame of compiled P-code starts undefined, which is no change to a variable.
        found.retain(|it| self.place.shape.is_none() || it.new != Snapshot::Undefined.to_string());
        found
    }

    /// Whether the next instruction sets it off by reading these addresses.
    pub fn is_read(&self, reads: &[Range<u64>], program: &Program, machine: &Machine) -> bool {
        let is_watched = |read: &Range<u64>| {
            self.extents.iter().any(|it| it.start < read.end && read.start < it.end)
        };
        self.access != Access::Change
            && reads.iter().any(is_watched)
            && self.exists(program, machine, false)
    }

    /// Whether the variable exists during the instruction that has just run, or else the next one.
    fn exists(&self, program: &Program, machine: &Machine, has_run: bool) -> bool {
        let Some(Owner { frame: owner, lines }) = self.place.owner else { return true };
        let mut frames = Frame::unwind(program, machine);
        frames.find(|frame| frame.level <= owner.level).is_some_and(|frame| {
            let pc = frame.pc.saturating_sub(usize::from(has_run && frame.inner == 0));
            // The prologue sets variables up, and the calls that release them have no position.
            let is_in_body = program.statements_around(pc).first().is_some_and(|&it| it <= pc)
                && (frame.inner == 0 || program.debug().position(pc).is_some());
            is_in_body
                && frame.level == owner.level
                && program.routine_start(pc) == program.routine_start(owner.pc)
                && (lines.0..=lines.1).contains(&program.line(pc).number)
        })
    }
}
