//! Breakpoints and watchpoints, and whether the machine has just met one.

use std::ops::Range;

use pq_vm::{Machine, Probe};

use super::watch::{Access, Watch};
use crate::error::{Error, Result};
use crate::expression::{self, Expression};
use crate::inspect::location::{self, CodeAddress, Location};
use crate::program::Program;
use crate::sanitizer::Finding;
use crate::state::{Change, Frame, Scope, library_call};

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
    /// How many times it has stopped the program in this run, or been ignored.
    pub hits: u64,
    /// How many of its next hits will not stop the program, in either direction.
    pub ignore_count: u64,
    /// Whether it is deleted once it stops the program.
    pub temporary: bool,
    trigger: Trigger,
}

#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    /// The location is kept to find it again when the file is reloaded.
    Code(Location, Vec<CodeAddress>),
    Data(Watch),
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
    /// The last instruction has read the place under the watchpoint with this id, which has this
    /// value. Going backwards, the next instruction is the one that reads it.
    Read(u64, String),
    /// The condition of the breakpoint or watchpoint with this id cannot be evaluated.
    BadCondition(u64, Box<Error>),
    /// Q's `GT(-1)` has run.
    BreakInstruction,
    /// The next instruction has this finding of the sanitizer. If it reads input, it has just run.
    Finding(Box<Finding>),
}

impl Hit {
    /// The breakpoint or watchpoint that it counts as a hit of.
    fn point(&self) -> Option<u64> {
        match *self {
            Hit::Breakpoint(id) | Hit::Watchpoint(id, _) | Hit::Read(id, _) => Some(id),
            _ => None,
        }
    }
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
        let (id, hits, ignore_count, temporary) = (self.made, 0, 0, false);
        self.all.push(Breakpoint {
            id,
            enabled: true,
            condition,
            hits,
            ignore_count,
            temporary,
            trigger,
        });
        &self.all[self.all.len() - 1]
    }

    pub fn position(&self, id: u64) -> Result<usize> {
        self.all.iter().position(|it| it.id == id).ok_or(Error::NoBreakpoint { number: id })
    }

    /// Counts the hits that the run has come to, and gives those that stop it. The others are used
    /// up by ignore counts. A temporary breakpoint that stops it is deleted.
    pub fn count(&mut self, mut hits: Vec<Hit>) -> Vec<Hit> {
        self.all.retain_mut(|point| {
            if !hits.iter().any(|hit| hit.point() == Some(point.id)) {
                return true;
            }
            point.hits += 1;
            let Some(fewer) = point.ignore_count.checked_sub(1) else { return !point.temporary };
            point.ignore_count = fewer;
            hits.retain(|hit| hit.point() != Some(point.id));
            true
        });
        hits
    }

    /// Whether some hit may not stop the program.
    pub fn ignore_some(&self) -> bool {
        self.enabled().any(|point| point.ignore_count > 0)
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
    pub fn need_single_steps(&self) -> bool {
        self.watch_reads() || self.watches().any(Watch::is_on_register)
    }

    /// Whether a run must find out what each instruction reads.
    pub fn watch_reads(&self) -> bool {
        self.watches().any(|watch| watch.access != Access::Change)
    }

    /// The watchpoints that reading these addresses sets off.
    pub fn read(&self, reads: &[Range<u64>], program: &Program, machine: &Machine) -> Vec<Hit> {
        let hit = |point: &Breakpoint| {
            let watch = point.watch().filter(|watch| watch.is_read(reads, program, machine))?;
            point.test(program, machine, Hit::Read(point.id, watch.seen.brief()))
        };
        self.enabled().filter_map(hit).collect()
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
        let is_here = |it: &CodeAddress| {
            it.pc == machine.pc()
                && (fell_through || !it.by_fall_through)
                && it.library.is_none_or(|call| call.label == library_call(machine))
        };
        let here = self.enabled().filter(|it| it.addresses().iter().any(is_here));
        here.filter_map(|point| point.test(program, machine, Hit::Breakpoint(point.id))).collect()
    }
}

impl Trigger {
    /// Checks the names in a condition. A breakpoint's are those at its location. A watchpoint's
    /// globals are those of `scope`, wherever the program is when it is set off.
    pub fn check(&self, mut condition: Expression, scope: Scope) -> Result<Expression> {
        let scope = match self {
            Trigger::Code(_, addresses) => {
                Scope { frame: Frame { pc: addresses[0].pc, ..scope.frame }, ..scope }
            }
            Trigger::Data(watch) => {
                let frame = watch.place.owner.map_or(scope.frame, |owner| owner.frame);
                let scope = Scope { frame, lenient: true, ..scope };
                condition.tree.bind_globals(scope);
                scope
            }
        };
        expression::check_names(scope, &condition).and(Ok(condition))
    }
}

impl Breakpoint {
    /// The instructions that it stops before. A watchpoint has none.
    pub fn instructions(&self) -> impl Iterator<Item = usize> {
        location::instructions(self.addresses())
    }

    /// The text of the place that it watches, if it is a watchpoint.
    pub fn watched(&self) -> Option<&str> {
        self.watch().map(|watch| watch.text.as_str())
    }

    /// What sets it off, if it is a watchpoint.
    pub fn access(&self) -> Option<Access> {
        self.watch().map(|watch| watch.access)
    }

    /// The routine of the library whose calls it stops before, if it is such a breakpoint.
    pub fn library_routine(&self) -> Option<&str> {
        match &self.trigger {
            Trigger::Code(Location::Name(name), addresses) if addresses[0].library.is_some() => {
                Some(name)
            }
            _ => None,
        }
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

    /// Gives it another condition, or none. `scope` is where the user is.
    pub(crate) fn set_condition(&mut self, condition: Option<Expression>, scope: Scope) -> Result {
        self.condition = condition.map(|it| self.trigger.check(it, scope)).transpose()?;
        Ok(())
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
