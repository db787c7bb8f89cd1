//! A loaded program with its run, and all that the user has set up around it.
//!
//! [`Debuggee::act`] hands each action to the module that carries it out. Those that only keep
//! lists are here.

use std::sync::Arc;

use pq_source::phrase;
use pq_vm::{Machine, Probe};

use crate::calls::{Call, Ledger};
use crate::command::{Action, Direction, Location, Motion, Radix, Subject};
use crate::expression::{Expr, Expression};
use crate::mistake::{Mistake, Result};
use crate::points::{Kind, Points, Watch};
use crate::program::{Line, Program};
use crate::scope::Scope;
use crate::screen::Screen;
use crate::timeline::Timeline;
use crate::view::Detail;

/// An expression that is shown at every stop.
#[derive(Clone, Debug)]
pub(crate) struct Display {
    pub number: u64,
    pub expression: Expression,
    pub radix: Option<Radix>,
}

pub(crate) struct Debuggee {
    pub program: Program,
    input: Option<Arc<[u8]>>,
    pub timeline: Timeline,
    /// Where Q's stack starts, under the static data.
    pub stack_start: i64,
    /// Whether the run has not moved since it started.
    pub is_new: bool,
    pub ledger: Ledger,
    pub points: Points,
    pub probe: Probe,
    pub displays: Vec<Display>,
    displays_made: u64,
    /// The call that `frame` has chosen, with its number.
    pub chosen: Option<(usize, Call)>,
    /// How the last stop was shown, and the registers and memory that it showed as changed.
    pub detail: Detail,
    pub changed: Vec<String>,
    /// Where `list` goes on from.
    pub unlisted: Option<Line>,
}

impl Debuggee {
    pub fn new(program: Program, input: Option<Arc<[u8]>>) -> Result<Debuggee> {
        let timeline = new_run(&program, &input)?;
        let stack_start = match timeline.machine() {
            Machine::P(_) => 0,
            Machine::Q(machine) => machine.registers().integers[7].into(),
        };
        Ok(Debuggee {
            program,
            input,
            timeline,
            stack_start,
            is_new: true,
            ledger: Ledger::default(),
            points: Points::default(),
            probe: Probe::default(),
            displays: Vec::new(),
            displays_made: 0,
            chosen: None,
            detail: Detail::Line,
            changed: Vec::new(),
            unlisted: None,
        })
    }

    /// Takes over what still has a meaning from an earlier version of the program.
    pub fn inherit(&mut self, old: Debuggee, screen: &mut Screen) {
        (self.displays, self.displays_made) = (old.displays, old.displays_made);
        let mut points = old.points;
        points.all.retain_mut(|point| {
            if let Kind::Break(location, spots) = &mut point.kind
                && let Ok(found) = self.scope().locate(location)
            {
                (*spots, point.hits) = (found, 0);
                return true;
            }
            let number = point.number;
            screen.say(phrase!(
                "Point {number} could not be kept.",
                "No se ha podido conservar el punto {number}."
            ));
            false
        });
        self.points = points;
    }

    pub fn act(&mut self, action: &Action, screen: &mut Screen) -> Result {
        match action {
            Action::Run => {
                self.restart()?;
                self.go(Motion::Continue, Direction::Forward, 1, screen)?;
            }
            Action::Restart => self.restart().map(|()| self.show_start(screen))?,
            Action::Move(motion, direction, times) => {
                self.go(*motion, *direction, *times, screen)?
            }
            Action::Until(location) => self.until(location.as_ref(), screen)?,
            Action::Break(location, condition) => {
                self.add_breakpoint(location, condition, screen)?
            }
            Action::Watch(place, condition) => self.add_watchpoint(place, condition, screen)?,
            Action::Delete(numbers) => self.delete(numbers, screen)?,
            Action::Enable(numbers, enabled) => {
                self.points.check(numbers)?;
                let chosen = self.points.all.iter_mut().filter(|it| selects(numbers, it.number));
                chosen.for_each(|point| point.enabled = *enabled);
            }
            Action::Print(expression, radix) => self.print(expression, *radix, screen)?,
            Action::Whatis(place) => self.whatis(place, screen)?,
            Action::Display(expression, radix) => self.add_display(expression, *radix, screen)?,
            Action::Undisplay(numbers) => self.remove_displays(numbers)?,
            Action::Info(subject) => self.info(*subject, screen),
            Action::Backtrace(limit) => self.backtrace(*limit, screen),
            Action::Frame(number) => {
                self.choose(i64::try_from(*number).unwrap_or(i64::MAX), screen)?
            }
            Action::Climb(calls) => {
                self.choose(self.chosen.map_or(0, |it| it.0 as i64) + calls, screen)?
            }
            Action::List(location, last) => self.list(location.as_ref(), *last, screen)?,
            Action::ListFile => self.list_file(screen),
            Action::ListCode => self.list_code(screen),
            Action::Disassemble(location) => self.disassemble(location.as_ref(), screen)?,
            Action::Examine(address, layout) => self.examine(address, *layout, screen)?,
            Action::Stack(rows) => self.draw_stack(*rows, screen),
            Action::View { registers } => {
                if *registers {
                    self.info(Subject::Registers, screen);
                }
                self.dump(screen);
            }
            Action::Set(place, value) => self.set(place, value, screen)?,
            Action::Jump(location) => self.jump(location, screen)?,
            Action::Execute(text) => self.execute(text, screen)?,
        }
        Ok(())
    }

    /// The scope of the chosen call.
    pub fn scope(&self) -> Scope<'_> {
        let scope = Scope::current(&self.program, self.timeline.machine());
        let call = self.chosen.map_or(scope.call, |(_, call)| call);
        Scope { call, lenient: scope.machine.exit_status().is_some(), ..scope }
    }

    /// The calls in progress, innermost first and without the runtime's. There is at least one,
    /// unless the user has interrupted the search.
    pub fn calls(&mut self, screen: &mut Screen) -> Option<Vec<Call>> {
        let (program, timeline) = (&self.program, &mut self.timeline);
        if program.hides_calls() {
            return self.ledger.calls(program, timeline, self.stack_start, screen.frontend);
        }
        let users = program.unwind(timeline.machine()).filter(|call| !program.is_runtime(call.pc));
        let calls: Vec<Call> = users.collect();
        Some(if calls.is_empty() { vec![program.innermost(timeline.machine())] } else { calls })
    }

    fn restart(&mut self) -> Result {
        self.timeline = new_run(&self.program, &self.input)?;
        (self.is_new, self.ledger, self.chosen) = (true, Ledger::default(), None);
        self.points.all.iter_mut().for_each(|point| point.hits = 0);
        Ok(())
    }

    fn add_breakpoint(
        &mut self,
        location: &Option<Location>,
        condition: &Option<Expression>,
        screen: &mut Screen,
    ) -> Result {
        let scope = self.scope();
        let here = self.program.line(scope.call.pc);
        let location = match location.clone() {
            None if self.program.has_source() => {
                Location::Line(Some(self.program.path(here.file)), here.number)
            }
            None => Location::Address(Expr::Integer(scope.call.pc as i64)),
            Some(Location::Line(None, line)) => {
                Location::Line(Some(self.program.path(scope.find_line(None, line)?.file)), line)
            }
            Some(location) => location,
        };
        let spots = scope.locate(&location)?;
        let there = Scope { call: Call { pc: spots[0].pc, ..scope.call }, ..scope };
        condition.iter().try_for_each(|condition| there.check_names(condition))?;
        let place = self.describe_spots(&spots);
        let number = self.points.add(Kind::Break(location, spots), condition.clone());
        screen
            .say(phrase!("Breakpoint {number} at {place}", "Punto de parada {number} en {place}"));
        Ok(())
    }

    fn add_watchpoint(
        &mut self,
        place: &Expression,
        condition: &Option<Expression>,
        screen: &mut Screen,
    ) -> Result {
        let (scope, text) = (Scope { lenient: true, ..self.scope() }, &place.text);
        let watch = Watch::new(text, scope.place(place)?, scope)?;
        condition.iter().try_for_each(|condition| scope.check_names(condition))?;
        let number = self.points.add(Kind::Watch(watch), condition.clone());
        screen.say(phrase!("Watchpoint {number}: {text}", "Punto de vigilancia {number}: {text}"));
        Ok(())
    }

    fn delete(&mut self, numbers: &[u64], screen: &mut Screen) -> Result {
        self.points.check(numbers)?;
        let deleted = self.points.all.extract_if(.., |point| selects(numbers, point.number));
        match deleted.map(|point| point.number.to_string()).collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => self.info(Subject::Breakpoints, screen),
            deleted => screen.say(phrase!("Deleted: {deleted}.", "Se ha borrado: {deleted}.")),
        }
        Ok(())
    }

    fn add_display(
        &mut self,
        expression: &Expression,
        radix: Option<Radix>,
        screen: &mut Screen,
    ) -> Result {
        // A variable of another routine is shown when the program gets there.
        match self.scope().check_names(expression) {
            Ok(()) | Err(Mistake::OutOfScope { .. }) => {}
            Err(mistake) => return Err(mistake),
        }
        self.displays_made += 1;
        let display = Display { number: self.displays_made, expression: expression.clone(), radix };
        self.show_display(&display, true, screen);
        self.displays.push(display);
        Ok(())
    }

    fn remove_displays(&mut self, numbers: &[u64]) -> Result {
        let is_missing = |&&number: &&u64| self.displays.iter().all(|it| it.number != number);
        if let Some(&number) = numbers.iter().find(is_missing) {
            return Err(Mistake::NoDisplay { number });
        }
        self.displays.retain(|display| !selects(numbers, display.number));
        Ok(())
    }
}

impl Scope<'_> {
    /// Fails if the expression has a name that means nothing here.
    fn check_names(&self, expression: &Expression) -> Result {
        expression.tree.names().into_iter().try_for_each(|name| match self.look_up(name) {
            // A field of a method's object is known only while the method runs.
            Err(Mistake::UnknownName { .. }) if self.receiver().is_some() => Ok(()),
            outcome => outcome.map(drop),
        })
    }
}

fn new_run(program: &Program, input: &Option<Arc<[u8]>>) -> Result<Timeline> {
    Timeline::new(program.assembly.program(), input.clone()).map_err(|_| Mistake::NoMemory)
}

/// Whether a command's list of numbers takes in this one. An empty list takes in all.
fn selects(numbers: &[u64], number: u64) -> bool {
    numbers.is_empty() || numbers.contains(&number)
}
