//! Breakpoints and watchpoints, and whether the machine has just met one.

use std::ops::Range;

use pq_vm::p::Cell;
use pq_vm::{Machine, Probe};

use crate::command::Location;
use crate::datum::{Datum, Difference, Reader};
use crate::expression::Expression;
use crate::locate::Spot;
use crate::mistake::{Mistake, Result};
use crate::program::Program;
use crate::scope::{Owner, Place, Scope};
use crate::site::Site;

/// The most values under one watchpoint. All are read again whenever one is written.
const LARGEST_WATCH: usize = 100_000;

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub number: u64,
    pub enabled: bool,
    pub condition: Option<Expression>,
    /// How many times it has stopped the program.
    pub hits: u64,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// The location is kept to find it again when the file is reloaded.
    Break(Location, Vec<Spot>),
    Watch(Watch),
}

/// A place, and what it held when it was last looked at.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    pub text: String,
    place: Place,
    seen: Datum,
    /// The memory that `seen` came from, or what the register held.
    extents: Vec<Range<u64>>,
    register: Option<Cell>,
}

/// Why the program should stop.
#[derive(Clone, Debug)]
pub(crate) enum Hit {
    Breakpoint(u64),
    Watchpoint(u64, Vec<Difference>),
    /// The condition of this point could not be evaluated.
    Doubt(u64, Box<Mistake>),
    /// Q's `GT(-1)` has run.
    Break,
}

impl Watch {
    pub fn new(text: &str, place: Place, scope: Scope) -> Result<Watch> {
        let mut reader = Reader::new(scope, LARGEST_WATCH + 2);
        reader.place(place);
        if reader.room == 0 {
            return Err(Mistake::TooLargeToWatch { text: text.into(), limit: LARGEST_WATCH });
        }
        Ok(Watch {
            text: text.into(),
            place,
            seen: Datum::Undefined,
            extents: Vec::new(),
            register: None,
        })
    }

    fn is_on_register(&self) -> bool {
        matches!(self.place.site, Site::Register(_))
    }

    /// Reads the place again, and gives what it held before.
    fn look(&mut self, scope: Scope) -> Datum {
        let mut reader = Reader::new(scope, LARGEST_WATCH + 2);
        let seen = reader.place(self.place);
        self.extents = reader.extents;
        self.register = self.place.site.read(scope.machine);
        std::mem::replace(&mut self.seen, seen)
    }

    /// How the place has changed since the last look.
    fn changes(&mut self, program: &Program, machine: &Machine, wrote: bool) -> Vec<Difference> {
        let may_differ = match self.is_on_register() {
            true => self.place.site.read(machine) != self.register,
            false => wrote,
        };
        let mut found = Vec::new();
        if may_differ {
            let old = self.look(Scope::current(program, machine));
            if self.place.owner.is_none_or(|owner| is_live(owner, program, machine)) {
                old.compare(&self.seen, &self.text, &mut found);
            }
        }
        // A new frame of compiled P-code starts undefined, which is no change to a variable.
        found.retain(|it| self.place.shape.is_none() || it.new != Datum::Undefined.to_string());
        found
    }
}

/// Whether the instruction that has just run did so while a local variable existed.
fn is_live(owner: Owner, program: &Program, machine: &Machine) -> bool {
    let routine = |pc| program.debug().routine(pc).map(|routine| routine.code.start);
    program.unwind(machine).find(|call| call.level <= owner.call.level).is_some_and(|call| {
        let pc = call.pc.saturating_sub(usize::from(call.inner == 0));
        call.level == owner.call.level
            && routine(pc) == routine(owner.call.pc)
            && (owner.lines.0..=owner.lines.1).contains(&program.line(pc).number)
    })
}

/// All the breakpoints and watchpoints, which share one numbering.
#[derive(Clone, Debug, Default)]
pub(crate) struct Points {
    pub all: Vec<Point>,
    made: u64,
}

impl Points {
    pub fn add(&mut self, kind: Kind, condition: Option<Expression>) -> u64 {
        self.made += 1;
        self.all.push(Point { number: self.made, enabled: true, condition, hits: 0, kind });
        self.made
    }

    /// Fails unless each of these numbers is a point's.
    pub fn check(&self, numbers: &[u64]) -> Result {
        let missing = numbers.iter().find(|&&number| self.all.iter().all(|it| it.number != number));
        missing.map_or(Ok(()), |&number| Err(Mistake::NoPoint { number }))
    }

    pub fn enabled(&self) -> impl Iterator<Item = &Point> {
        self.all.iter().filter(|point| point.enabled)
    }

    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        self.enabled().flat_map(|point| match &point.kind {
            Kind::Break(_, spots) => spots.iter().copied(),
            Kind::Watch(_) => [].iter().copied(),
        })
    }

    fn watches(&self) -> impl Iterator<Item = &Watch> {
        self.enabled().filter_map(|point| match &point.kind {
            Kind::Watch(watch) => Some(watch),
            Kind::Break(..) => None,
        })
    }

    /// The instructions at which a run must pause for the breakpoints' sake.
    pub fn traps(&self) -> impl Iterator<Item = usize> {
        self.spots().flat_map(|spot| spot.pc - usize::from(spot.from_above)..=spot.pc)
    }

    /// Whether a run must pause after every instruction.
    pub fn watch_a_register(&self) -> bool {
        self.watches().any(Watch::is_on_register)
    }

    /// Takes what the watched places hold now as their known values.
    pub fn look(&mut self, program: &Program, machine: &Machine, probe: &mut Probe) {
        for point in self.all.iter_mut().filter(|point| point.enabled) {
            if let Kind::Watch(watch) = &mut point.kind {
                watch.look(Scope::current(program, machine));
            }
        }
        self.aim(probe);
    }

    fn aim(&self, probe: &mut Probe) {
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
            let Kind::Watch(watch) = &mut point.kind else { continue };
            let changes = watch.changes(program, machine, wrote);
            if !changes.is_empty() {
                hits.extend(point.test(program, machine, Hit::Watchpoint(point.number, changes)));
            }
        }
        if wrote {
            // A pointer on the way to a watched value may have moved.
            self.aim(probe);
        }
        hits
    }

    /// The breakpoints at the next instruction.
    pub fn reached(&self, program: &Program, machine: &Machine, from_above: bool) -> Vec<Hit> {
        let is_here = |spot: &Spot| spot.pc == machine.pc() && (from_above || !spot.from_above);
        let here = self
            .enabled()
            .filter(|it| matches!(&it.kind, Kind::Break(_, spots) if spots.iter().any(is_here)));
        here.filter_map(|point| point.test(program, machine, Hit::Breakpoint(point.number)))
            .collect()
    }
}

impl Point {
    /// `hit`, if the condition allows it.
    fn test(&self, program: &Program, machine: &Machine, hit: Hit) -> Option<Hit> {
        let Some(condition) = &self.condition else { return Some(hit) };
        let mut scope = Scope::current(program, machine);
        // A condition on a local variable is about its call, whichever routine changes it.
        if let Kind::Watch(watch) = &self.kind {
            scope.lenient = true;
            scope.call = watch.place.owner.map_or(scope.call, |owner| owner.call);
        }
        match scope.holds(&condition.tree) {
            Ok(holds) => holds.then_some(hit),
            Err(mistake) => Some(Hit::Doubt(self.number, mistake.into())),
        }
    }
}
