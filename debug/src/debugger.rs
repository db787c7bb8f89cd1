//! The core of the debugger: a program, its recorded run and its breakpoints, behind one type.
//!
//! Every method answers with data. How that looks on a terminal, in an editor or on a page is up
//! to the client.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use pq_asm::Typed;
use pq_source::{Diagnostic, Locale, Phrase, phrase};
use pq_vm::p::Cell;
use pq_vm::{Machine, Probe};

use crate::control::{
    Access, Breakpoint, Breakpoints, Direction, Goal, Motion, Runner, Stop, Trigger, Watch,
};
use crate::error::{Error, Result};
use crate::expression::{self, Expression};
use crate::history::{Client, Scout, ShadowStack, Timeline};
use crate::inspect::{
    Inspector, Location, Observation, Stack, Variable, changes, location, returned, stack,
};
use crate::program::{Line, Program};
use crate::provenance::{self, Provenance};
use crate::state::{Change, Frame, Place, Reader, Register, Scope, Site, Value, scalar_of};

/// A program that can be run forwards and backwards, inspected and changed.
///
/// Where a method takes an `Option<Frame>`, names are looked up in that frame, or with `None` in
/// the innermost routine that the user wrote. A frame is good until the program moves.
pub struct Debugger {
    pub(crate) program: Program,
    input: Option<Arc<[u8]>>,
    timeline: Timeline,
    /// Where Q's stack starts, under the static data.
    pub(crate) stack_start: i64,
    /// Whether the run has not moved since it started.
    is_new: bool,
    shadow_stack: ShadowStack,
    breakpoints: Breakpoints,
    scout: Option<Box<Scout>>,
    probe: Probe,
    budget: u64,
    /// The motion that [`Debugger::proceed`] goes on with.
    unfinished: Option<Goal>,
}

/// What [`Debugger::assign`] has done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The register or memory that was written.
    pub site: Site,
    /// Its old and new values.
    pub change: Change,
    /// Whether a statement that had failed was undone first, so that all of it sees the new value.
    pub undid_statement: bool,
}

impl Debugger {
    /// Loads a program, stopped before its first instruction. If `input` is given, it is the whole
    /// input of every run, in place of [`Client::input`].
    pub fn new(program: Program, input: Option<Arc<[u8]>>) -> Result<Debugger> {
        let timeline = Timeline::new(program.assembly.program(), input.clone())?;
        let stack_start = match timeline.machine() {
            Machine::P(_) => 0,
            Machine::Q(machine) => machine.registers().integers[7].into(),
        };
        Ok(Debugger {
            program,
            input,
            timeline,
            stack_start,
            is_new: true,
            shadow_stack: ShadowStack::default(),
            breakpoints: Breakpoints::default(),
            scout: None,
            probe: Probe::default(),
            budget: u64::MAX,
            unfinished: None,
        })
    }

    /// The program, with its lines and instructions.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The machine as it is now. Its count of steps is the position in the run.
    pub fn machine(&self) -> &Machine {
        self.timeline.machine()
    }

    /// Forgets the run and the hit counts, and stops before the first instruction.
    pub fn restart(&mut self) -> Result {
        self.timeline = Timeline::new(self.program.assembly.program(), self.input.clone())?;
        (self.is_new, self.shadow_stack, self.unfinished) = (true, ShadowStack::default(), None);
        self.breakpoints.all.iter_mut().for_each(|breakpoint| breakpoint.hits = 0);
        if self.is_sanitized() {
            self.sanitize()?;
        }
        Ok(())
    }

    /// Turns the sanitizer on, and gives the verifier's warnings. From now on each finding stops the
    /// program with [`Hit::Finding`](crate::Hit::Finding), in either direction.
    pub fn sanitize(&mut self) -> Result<&[Diagnostic]> {
        Ok(self.scout.insert(Scout::new(&self.program)?.into()).verifier_warnings())
    }

    /// Whether the sanitizer is on.
    pub fn is_sanitized(&self) -> bool {
        self.scout.is_some()
    }

    /// Runs until the motion is done or something else stops it. It is an error to go forwards
    /// from the program's end, or to finish the outermost frame.
    pub fn resume(
        &mut self,
        motion: Motion,
        direction: Direction,
        client: &mut dyn Client,
    ) -> Result<Stop> {
        self.check_can_resume(direction)?;
        if let Motion::Finish(frame) = motion {
            let Some(frames) = self.frames(client) else { return Ok(Stop::Interrupted) };
            if frames.last().is_none_or(|outermost| outermost.inner <= frame.inner) {
                return Err(Error::Outermost);
            }
        }
        // A breakpoint is hit on arrival, and nothing arrives at the first instruction of a run.
        if std::mem::take(&mut self.is_new)
            && (&motion, direction) == (&Motion::Continue, Direction::Forward)
        {
            let hits = self.breakpoints.reached(&self.program, self.machine(), false);
            let hits = self.breakpoints.count(hits);
            if !hits.is_empty() {
                return Ok(Stop::Hit(hits));
            }
        }
        Ok(self.pursue(Goal::of(motion, direction, &self.program, self.machine()), client))
    }

    /// Goes to where `step` instructions have run, past any breakpoint.
    pub fn seek(&mut self, step: u64, client: &mut dyn Client) -> Stop {
        self.timeline.seek(step.min(self.timeline.now()));
        let steps = Motion::Instructions(step.saturating_sub(self.timeline.now()));
        let goal = Goal::of(steps, Direction::Forward, &self.program, self.machine());
        self.pursue(goal.ignoring_breakpoints(), client)
    }

    /// Makes each call that runs the program return after moving at most so many steps, with
    /// [`Stop::BudgetSpent`]. At first there is no limit.
    pub fn set_budget(&mut self, steps: u64) {
        self.budget = steps;
    }

    /// Goes on with the motion that was cut short by the budget, an interruption or a wait for
    /// input. If there is none, it is done at once.
    pub fn proceed(&mut self, client: &mut dyn Client) -> Stop {
        self.unfinished.take().map_or(Stop::Done, |goal| self.pursue(goal, client))
    }

    /// The breakpoints and watchpoints, oldest first.
    pub fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints.all
    }

    /// Stops the program whenever it reaches a location and the condition holds.
    pub fn add_breakpoint(
        &mut self,
        mut location: Location,
        condition: Option<Expression>,
        frame: Option<Frame>,
    ) -> Result<&Breakpoint> {
        let scope = self.inspect(frame).scope;
        // With its file named, a line can be found again after a reload.
        if let Location::Line(path @ None, number) = &mut location {
            *path = Some(self.program.path(location::find_line(scope, None, *number)?.file));
        }
        let addresses = location::resolve(scope, &location)?;
        let trigger = Trigger::Code(location, addresses);
        let condition = condition.map(|it| trigger.check(it, scope)).transpose()?;
        Ok(self.breakpoints.add(trigger, condition))
    }

    /// Stops the program whenever the value at a place changes and the condition holds.
    pub fn add_watchpoint(
        &mut self,
        place: &Expression,
        condition: Option<Expression>,
        frame: Option<Frame>,
    ) -> Result<&Breakpoint> {
        self.add_access_watchpoint(place, Access::Change, condition, frame)
    }

    /// Stops the program at each such access to a place, if the condition holds. Watching reads
    /// makes it run an instruction at a time.
    pub fn add_access_watchpoint(
        &mut self,
        place: &Expression,
        access: Access,
        condition: Option<Expression>,
        frame: Option<Frame>,
    ) -> Result<&Breakpoint> {
        let scope = Scope { lenient: true, ..self.inspect(frame).scope };
        let watch = Watch::new(&place.text, expression::place(scope, place)?, access, scope)?;
        let trigger = Trigger::Data(watch);
        let condition = condition.map(|it| trigger.check(it, scope)).transpose()?;
        Ok(self.breakpoints.add(trigger, condition))
    }

    /// Gives a breakpoint or watchpoint another condition, or none.
    pub fn set_condition(
        &mut self,
        id: u64,
        condition: Option<Expression>,
        frame: Option<Frame>,
    ) -> Result {
        let index = self.breakpoints.position(id)?;
        let mut point = self.breakpoints.all[index].clone();
        point.set_condition(condition, self.inspect(frame).scope)?;
        self.breakpoints.all[index] = point;
        Ok(())
    }

    /// Lets the program pass so many hits of a breakpoint or watchpoint, in either direction.
    pub fn set_ignore_count(&mut self, id: u64, count: u64) -> Result {
        self.breakpoints.position(id).map(|index| self.breakpoints.all[index].ignore_count = count)
    }

    /// Has a breakpoint or watchpoint deleted once it stops the program.
    pub fn make_temporary(&mut self, id: u64) -> Result {
        self.breakpoints.position(id).map(|index| self.breakpoints.all[index].temporary = true)
    }

    /// Turns a breakpoint or watchpoint on or off.
    pub fn enable_breakpoint(&mut self, id: u64, enabled: bool) -> Result {
        self.breakpoints.position(id).map(|index| self.breakpoints.all[index].enabled = enabled)
    }

    /// Deletes a breakpoint or watchpoint.
    pub fn remove_breakpoint(&mut self, id: u64) -> Result {
        self.breakpoints.position(id).map(|index| _ = self.breakpoints.all.remove(index))
    }

    /// Takes over the breakpoints of an earlier version of the program, in place of its own. Gives
    /// the ids of those that are lost: watchpoints, and locations that no longer exist.
    pub fn inherit_breakpoints(&mut self, old: Debugger) -> Vec<u64> {
        let (mut breakpoints, scope) = (old.breakpoints, self.inspect(None).scope);
        let lost = breakpoints.all.extract_if(.., |it| !it.relocate(scope));
        let lost = lost.map(|breakpoint| breakpoint.id).collect();
        self.breakpoints = breakpoints;
        lost
    }

    /// The call stack, innermost first and without the runtime's routines. It is never empty.
    /// Hand-written Q code is replayed to find it, and there is none if the client interrupts that.
    pub fn frames(&mut self, client: &mut dyn Client) -> Option<Vec<Frame>> {
        let mut frames = self.all_frames(usize::MAX, client)?;
        frames.retain(|frame| !self.program.is_runtime(frame.pc));
        Some(if frames.is_empty() { vec![self.innermost_frame()] } else { frames })
    }

    /// The frame of the next instruction, even if that is in the runtime.
    pub fn innermost_frame(&self) -> Frame {
        Frame::innermost(&self.program, self.machine())
    }

    /// The variables, registers and expressions of a frame.
    pub fn inspect(&self, frame: Option<Frame>) -> Inspector<'_> {
        let (program, machine) = (&self.program, self.machine());
        let frame = frame.unwrap_or_else(|| Frame::current(program, machine));
        Inspector::new(Scope { program, machine, frame, lenient: machine.exit_status().is_some() })
    }

    /// The layout of some rows of the stack, counted from its top. The client may interrupt this as
    /// it may [`Debugger::frames`].
    pub fn stack(&mut self, rows: Range<usize>, client: &mut dyn Client) -> Option<Stack> {
        let frames = self.all_frames(rows.end.saturating_add(1), client)?;
        Some(stack::lay_out(self.inspect(None).scope, self.stack_start, &frames, rows))
    }

    /// The variables as they are now, to compare with [`Observation::changes`] after a motion.
    pub fn observe(&self) -> Observation {
        Observation::new(Scope::current(&self.program, self.machine()))
    }

    /// The same, but told apart from `earlier` if its call has returned and been made again since.
    /// That takes a replay, so over millions of steps it is assumed.
    pub fn observe_since(&mut self, earlier: &Observation) -> Observation {
        Observation::since(earlier, &self.program, &mut self.timeline)
    }

    /// The result of the function that the last instruction has returned from, as after
    /// [`Motion::Finish`]. Hand-written Q code has none.
    pub fn returned_value(&mut self) -> Option<Variable> {
        let place = self.returned_place()?;
        Some(self.inspect(None).read("", Some(Value::Place(place))))
    }

    pub(crate) fn returned_place(&mut self) -> Option<Place> {
        returned::place(&self.program, &mut self.timeline)
    }

    /// What the last instruction has done to registers and memory or, `Backward`, what undoing the
    /// next one has done.
    pub fn last_effects(&mut self, direction: Direction) -> Vec<Change> {
        let undone = direction == Direction::Backward;
        let Some(step) = self.timeline.now().checked_sub(u64::from(!undone)) else { return vec![] };
        self.timeline.revisit(|timeline| changes::effects(&self.program, timeline, step, undone))
    }

    /// Who last wrote a variable, a register or a place in memory, and what from. The run is
    /// replayed to find out, and there is no answer if the client interrupts that.
    pub fn why(
        &mut self,
        place: &Expression,
        frame: Option<Frame>,
        client: &mut dyn Client,
    ) -> Result<Option<Provenance>> {
        let scope = self.inspect(frame).scope;
        let question =
            (place.text(), scope.referent(expression::place(scope, place)?), scope.frame);
        if question.1.shape.is_none() {
            scope.load(question.1.site)?;
        }
        Ok(provenance::trace(&self.program, &mut self.timeline, question, client))
    }

    /// The line of the last instruction that has run, such as the one that set off a watchpoint.
    pub fn last_line(&mut self) -> Line {
        self.timeline.revisit(|timeline| {
            timeline.seek(timeline.now().saturating_sub(1));
            self.program.line(Frame::current(&self.program, timeline.machine()).pc)
        })
    }

    /// Changes a variable, a register or a place in memory. The recorded future is discarded.
    pub fn assign(
        &mut self,
        target: &Expression,
        value: &Expression,
        frame: Option<Frame>,
        client: &mut dyn Client,
    ) -> Result<Assignment> {
        let (scope, name) = (self.inspect(frame).scope, target.text.clone());
        let place = scope.referent(expression::place(scope, target)?);
        let (site, value) = (place.site, expression::evaluate(scope, &value.tree)?);
        if scope.form(place).is_some_and(|form| scalar_of(form).is_none()) {
            return Err(Error::NotOneValue { text: name });
        }
        let shown = Reader::new(scope, 16).value(&value).brief();
        let misfit = Error::DoesNotFit { text: name.clone(), value: shown };
        let cell = expression::to_stored(scope, &value, place).ok_or_else(|| misfit.clone())?;
        scope.load(site)?;
        let refusal = if site.address().is_some() { scope.unreachable(site) } else { misfit };
        let old = Some(Reader::new(scope, 1).place(place).to_string());
        if let (Site::Register(Register::Pc), Cell::Integer(address)) = (site, cell) {
            self.program.check_address(address)?;
        }
        // The statement that failed has read its variables already, and would not see the change.
        let undid_statement = self.timeline.has_failed()
            && place.shape.is_some()
            && self.runner(client).undo_statement();
        self.store(site, cell).ok_or(refusal)?;
        let new = Reader::new(self.inspect(None).scope, 1).place(place).to_string();
        Ok(Assignment { site, change: Change { name, old, new }, undid_statement })
    }

    /// Makes a location the next to run. A line or a name must be in the running routine. The
    /// recorded future is discarded.
    pub fn jump(&mut self, location: &Location, frame: Option<Frame>) -> Result {
        let routine = |pc| self.program.routine_start(pc);
        let is_allowed = |&pc: &usize| {
            !self.program.has_source()
                || location.is_address()
                || routine(pc) == routine(self.machine().pc())
        };
        let pc = self.inspect(frame).locate(location)?.into_iter().find(is_allowed);
        self.store(
            Site::Register(Register::Pc),
            Cell::Integer(pc.ok_or(Error::OtherRoutine)? as i64),
        );
        Ok(())
    }

    /// Runs an instruction that is not in the program. The recorded future is discarded.
    pub(crate) fn execute(&mut self, typed: Typed, client: &mut dyn Client) -> Result<Vec<Change>> {
        let before = changes::registers(self.machine());
        let outcome = self.timeline.execute(typed, client);
        (self.shadow_stack, self.unfinished) = (ShadowStack::default(), None);
        self.runner(client).pass_on_warnings();
        let writes = outcome.map_err(|it| Error::InstructionFailed { reason: self.reason(it) })?;
        Ok(changes::typed_effects(self.inspect(None).scope, typed, &before, &writes))
    }

    /// How many checkpoints there are, and about how many bytes they take.
    pub(crate) fn history_size(&self) -> (usize, usize) {
        self.timeline.footprint()
    }

    pub(crate) fn check_can_resume(&self, direction: Direction) -> Result {
        match (direction, self.machine().exit_status()) {
            (Direction::Forward, Some(_)) => Err(Error::Ended),
            _ => Ok(()),
        }
    }

    fn pursue(&mut self, mut goal: Goal, client: &mut dyn Client) -> Stop {
        let stop = self.runner(client).pursue(&mut goal);
        let is_cut_short =
            matches!(stop, Stop::BudgetSpent | Stop::Interrupted | Stop::WaitingForInput);
        (self.is_new, self.unfinished) = (false, is_cut_short.then_some(goal));
        stop
    }

    fn runner<'a>(&'a mut self, client: &'a mut dyn Client) -> Runner<'a> {
        let Debugger { program, timeline, breakpoints, scout, probe, budget, .. } = self;
        let scout = scout.as_deref_mut();
        Runner { program, timeline, breakpoints, scout, probe, client, budget: *budget }
    }

    /// At most so many frames, innermost first and with the runtime's.
    fn all_frames(&mut self, limit: usize, client: &mut dyn Client) -> Option<Vec<Frame>> {
        let (program, timeline) = (&self.program, &mut self.timeline);
        match program.needs_shadow_stack() {
            true => self.shadow_stack.frames(program, timeline, self.stack_start, client),
            false => Some(Frame::unwind(program, timeline.machine()).take(limit).collect()),
        }
    }

    fn store(&mut self, site: Site, cell: Cell) -> Option<()> {
        // The shadow stack may have been built from the future that is now discarded.
        (self.shadow_stack, self.unfinished) = (ShadowStack::default(), None);
        self.is_new &= site != Site::Register(Register::Pc);
        self.timeline.store(site, cell)
    }

    fn reason(&self, stop: pq_vm::Stop) -> Phrase {
        let pq_vm::Stop::Fault(fault) = stop else {
            return phrase!("it was interrupted", "se ha interrumpido");
        };
        let error = self.program.assembly.report(self.machine(), &fault, &self.program.sources);
        Phrase::new(error.message(Locale::English), error.message(Locale::Spanish))
    }
}

impl fmt::Debug for Debugger {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Debugger").field("step", &self.timeline.now()).finish_non_exhaustive()
    }
}
