//! Breakpoints and watchpoints, and whether the machine has just met one.

use std::ops::Range;

use pq_vm::p::Cell;
use pq_vm::{Machine, Probe};

use crate::error::{Error, Result};
use crate::expression::{self, Expression};
use crate::inspect::location::{self, CodeAddress, Location};
use crate::program::Program;
use crate::state::{Change, Frame, Owner, Place, Reader, Scope, Site, Snapshot};

/// The most values under one watchpoint. All are read again whenever one is written.
const LARGEST_WATCH: usize = 100_000;

/// A breakpoint or a watchpoint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Breakpoint {
    /// Its number, from 1. None is used twice.
    pub id: u64,
    /// Whether it is turned on.
    pub enabled: bool,
    /// What must be true for it to stop the program.
    pub condition: Option<Expression>,
    /// How many times it has stopped the program in this run.
    pub hits: u64,
    trigger: Trigger,
}

#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    /// The location is kept to find it again when the file is reloaded.
    Code(Location, Vec<CodeAddress>),
    Data(Watch),
}

/// A place, and what it held when it was last read.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    text: String,
    place: Place,
    seen: Snapshot,
    /// The memory that `seen` came from, or what the register held.
    extents: Vec<Range<u64>>,
    register: Option<Cell>,
}

/// Something that the program has met, and that stops it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Hit {
    /// The next instruction has the breakpoint with this id.
    Breakpoint(u64),
    /// The last instruction has made these changes under the watchpoint with this id. Going
    /// backwards, the next instruction is the one that makes them.
    Watchpoint(u64, Vec<Change>),
    /// The condition of the breakpoint or watchpoint with this id cannot be evaluated.
    BadCondition(u64, Box<Error>),
    /// Q's `GT(-1)` has run.
    BreakInstruction,
}

impl Watch {
    pub fn new(text: &str, place: Place, scope: Scope) -> Result<Watch> {
        let mut reader = Reader::new(scope, LARGEST_WATCH + 2);
        reader.place(place);
        if reader.parts_left == 0 {
            return Err(Error::TooLargeToWatch { text: text.into(), limit: LARGEST_WATCH });
        }
        Ok(Watch {
            text: text.into(),
            place,
            seen: Snapshot::Undefined,
            extents: Vec::new(),
            register: None,
        })
    }

    fn is_on_register(&self) -> bool {
        matches!(self.place.site, Site::Register(_))
    }

    /// Reads the place again, and gives what it held before.
    fn read(&mut self, scope: Scope) -> Snapshot {
        let mut reader = Reader::new(scope, LARGEST_WATCH + 2);
        let seen = reader.place(self.place);
        self.extents = reader.extents;
        self.register = self.place.site.read(scope.machine);
        std::mem::replace(&mut self.seen, seen)
    }

    /// How the place has changed since it was last read.
    fn changes(&mut self, program: &Program, machine: &Machine, wrote: bool) -> Vec<Change> {
        let may_differ = match self.is_on_register() {
            true => self.place.site.read(machine) != self.register,
            false => wrote,
        };
        let mut found = Vec::new();
        if may_differ {
            let old = self.read(Scope::current(program, machine));
            if self.place.owner.is_none_or(|owner| is_live(owner, program, machine)) {
                old.compare(&self.seen, &self.text, &mut found);
            }
        }
        // A new frame of compiled P-code starts undefined, which is no change to a variable.
        found.retain(|it| self.place.shape.is_none() || it.new != Snapshot::Undefined.to_string());
        found
    }
}

/// Whether the instruction that has just run did so while a local variable existed.
fn is_live(owner: Owner, program: &Program, machine: &Machine) -> bool {
    Frame::unwind(program, machine).find(|frame| frame.level <= owner.frame.level).is_some_and(
        |frame| {
            let pc = frame.pc.saturating_sub(usize::from(frame.inner == 0));
            frame.level == owner.frame.level
                && program.routine_start(pc) == program.routine_start(owner.frame.pc)
                && (owner.lines.0..=owner.lines.1).contains(&program.line(pc).number)
        },
    )
}

/// All the breakpoints and watchpoints, which share one numbering.
#[derive(Clone, Debug, Default)]
pub(crate) struct Breakpoints {
    pub all: Vec<Breakpoint>,
    made: u64,
}

impl Breakpoints {
    pub fn add(&mut self, trigger: Trigger, condition: Option<Expression>) -> &Breakpoint {
        self.made += 1;
        self.all.push(Breakpoint { id: self.made, enabled: true, condition, hits: 0, trigger });
        &self.all[self.all.len() - 1]
    }

    pub fn position(&self, id: u64) -> Result<usize> {
        self.all.iter().position(|it| it.id == id).ok_or(Error::NoBreakpoint { number: id })
    }

    /// Counts the hits that have stopped the program. A search backwards meets others on its way.
    pub fn count(&mut self, hits: &[Hit]) {
        for point in &mut self.all {
            let is_its = |hit: &Hit| matches!(hit, Hit::Breakpoint(id) | Hit::Watchpoint(id, _) if *id == point.id);
            point.hits += u64::from(hits.iter().any(is_its));
        }
    }

    fn enabled(&self) -> impl Iterator<Item = &Breakpoint> {
        self.all.iter().filter(|point| point.enabled)
    }

    fn watches(&self) -> impl Iterator<Item = &Watch> {
        self.enabled().filter_map(Breakpoint::watch)
    }

    /// The instructions at which a run must pause to test the breakpoints.
    pub fn traps(&self) -> impl Iterator<Item = usize> {
        self.enabled()
            .flat_map(Breakpoint::addresses)
            .flat_map(|it| it.pc - usize::from(it.by_fall_through)..=it.pc)
    }

    /// Whether a run must pause after every instruction.
    pub fn watch_a_register(&self) -> bool {
        self.watches().any(Watch::is_on_register)
    }

    /// Takes what the watched places hold now as their known values.
    pub fn read_watched(&mut self, program: &Program, machine: &Machine, probe: &mut Probe) {
        for point in self.all.iter_mut().filter(|point| point.enabled) {
            if let Trigger::Data(watch) = &mut point.trigger {
                watch.read(Scope::current(program, machine));
            }
        }
        self.arm(probe);
    }

    fn arm(&self, probe: &mut Probe) {
        probe.set_watchpoints(self.watches().flat_map(|watch| watch.extents.iter().cloned()));
    }

    /// The watchpoints that the last instruction has set off.
    pub fn changed(
        &mut self,
        program: &Program,
        machine: &Machine,
        wrote: bool,
        probe: &mut Probe,
    ) -> Vec<Hit> {
        let mut hits = Vec::new();
        for point in self.all.iter_mut().filter(|point| point.enabled) {
            let Trigger::Data(watch) = &mut point.trigger else { continue };
            let changes = watch.changes(program, machine, wrote);
            if !changes.is_empty() {
                hits.extend(point.test(program, machine, Hit::Watchpoint(point.id, changes)));
            }
        }
        if wrote {
            // A pointer on the way to a watched value may have moved.
            self.arm(probe);
        }
        hits
    }

    /// The breakpoints at the next instruction.
    pub fn reached(&self, program: &Program, machine: &Machine, fell_through: bool) -> Vec<Hit> {
        let is_here =
            |it: &CodeAddress| it.pc == machine.pc() && (fell_through || !it.by_fall_through);
        let here = self.enabled().filter(|it| it.addresses().iter().any(is_here));
        here.filter_map(|point| point.test(program, machine, Hit::Breakpoint(point.id))).collect()
    }
}

impl Breakpoint {
    /// The instructions that it stops before. A watchpoint has none.
    pub fn instructions(&self) -> impl Iterator<Item = usize> {
        self.addresses().iter().map(|address| address.pc)
    }

    /// The text of the place that it watches, if it is a watchpoint.
    pub fn watched(&self) -> Option<&str> {
        self.watch().map(|watch| watch.text.as_str())
    }

    /// Finds its location in a new version of the program, and says whether it could.
    pub(crate) fn relocate(&mut self, scope: Scope) -> bool {
        let Trigger::Code(location, addresses) = &mut self.trigger else { return false };
        self.hits = 0;
        location::resolve(scope, location).map(|found| *addresses = found).is_ok()
    }

    fn addresses(&self) -> &[CodeAddress] {
        if let Trigger::Code(_, addresses) = &self.trigger { addresses } else { &[] }
    }

    fn watch(&self) -> Option<&Watch> {
        if let Trigger::Data(watch) = &self.trigger { Some(watch) } else { None }
    }

    /// Tests the condition, and gives `hit` if it holds or there is none.
    fn test(&self, program: &Program, machine: &Machine, hit: Hit) -> Option<Hit> {
        let Some(condition) = &self.condition else { return Some(hit) };
        let mut scope = Scope::current(program, machine);
        // A condition on a local variable is about its call, whichever routine changes it.
        if let Some(watch) = self.watch() {
            scope.lenient = true;
            scope.frame = watch.place.owner.map_or(scope.frame, |owner| owner.frame);
        }
        match expression::holds(scope, &condition.tree) {
            Ok(holds) => holds.then_some(hit),
            Err(error) => Some(Hit::BadCondition(self.id, error.into())),
        }
    }
}
