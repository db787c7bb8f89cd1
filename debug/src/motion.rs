//! What `step`, `next`, `finish` and the like mean, each as a [`Goal`] for either direction.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use crate::calls::{Arrival, Call, Gauge, has_arrived};
use crate::command::{Direction, Location, Motion};
use crate::debuggee::Debuggee;
use crate::mistake::{Mistake, Result};
use crate::program::Program;
use crate::screen::Screen;
use crate::travel::{Goal, Reason};
use crate::view::Detail;

impl Debuggee {
    /// Carries out a motion so many times, and shows where that has led.
    pub fn go(
        &mut self,
        motion: Motion,
        direction: Direction,
        times: u64,
        screen: &mut Screen,
    ) -> Result {
        self.check_can_go(direction)?;
        let motion = match motion {
            Motion::Step if !self.program.has_source() => Motion::Stepi,
            Motion::Next if !self.program.has_source() => Motion::Nexti,
            motion => motion,
        };
        let before = self.observe();
        let reason = match motion {
            Motion::Stepi => self.travel(direction, Goal::after(times), screen),
            Motion::Finish => self.finish(direction, screen)?,
            _ => self.repeat(motion, direction, times, screen),
        };
        let by_instruction = matches!(motion, Motion::Stepi | Motion::Nexti);
        self.announce(
            reason,
            &before,
            if by_instruction { Detail::Instruction } else { Detail::Line },
            screen,
        );
        Ok(())
    }

    /// Runs to a location, or else to a later line, unless the current call returns first.
    pub fn until(&mut self, location: Option<&Location>, screen: &mut Screen) -> Result {
        self.check_can_go(Direction::Forward)?;
        let (program, call) = (&self.program, self.current_call());
        let wanted: Vec<usize> = match location {
            Some(location) => self.scope().locate(location)?.iter().map(|spot| spot.pc).collect(),
            None if program.has_source() => {
                let statements =
                    program.debug().routine(call.pc).map(|it| program.statements_in(it));
                let line = program.line(call.pc).number;
                let is_later = |&pc: &usize| program.line(pc).number > line;
                statements.unwrap_or_default().iter().copied().filter(is_later).collect()
            }
            None => (call.pc + 1..program.size()).collect(),
        };
        let traps = [wanted.clone(), program.returns(), Gauge::needs(program)].concat();
        let (wanted, mut gauge) = (FxHashSet::from_iter(wanted), Gauge::new(call, self.arrival()));
        let goal = Goal::at(traps, |program, arrival| match gauge.pass(program, arrival) {
            Ordering::Less => !program.is_runtime(arrival.pc),
            depth => wanted.contains(&arrival.pc) && (depth.is_eq() || location.is_some()),
        });
        let before = self.observe();
        let reason = self.travel(Direction::Forward, goal, screen);
        self.announce(reason, &before, Detail::Line, screen);
        Ok(())
    }

    fn check_can_go(&self, direction: Direction) -> Result {
        match (direction, self.timeline.machine().exit_status()) {
            (Direction::Forward, Some(_)) => Err(Mistake::Ended),
            _ => Ok(()),
        }
    }

    fn repeat(
        &mut self,
        motion: Motion,
        direction: Direction,
        times: u64,
        screen: &mut Screen,
    ) -> Reason {
        let mut left = times;
        loop {
            let reason = match motion {
                Motion::Continue => self.resume(direction, screen),
                Motion::Nexti => self.pass_instruction(direction, screen),
                _ => self.pass_line(direction, motion == Motion::Next, screen),
            };
            left -= 1;
            match (&reason, motion) {
                (Reason::Done, _) | (Reason::Hits(_), Motion::Continue) if left > 0 => {}
                _ => return reason,
            }
            self.count_hits(&reason);
            if screen.frontend.is_interrupted() {
                return Reason::Interrupted;
            }
        }
    }

    fn resume(&mut self, direction: Direction, screen: &mut Screen) -> Reason {
        // Nothing has arrived at the first instruction, but a breakpoint there must stop a new run.
        if std::mem::take(&mut self.is_new) && direction == Direction::Forward {
            let hits = self.points.reached(&self.program, self.timeline.machine(), false);
            if !hits.is_empty() {
                return Reason::Hits(hits);
            }
        }
        self.travel(direction, Goal::after(u64::MAX), screen)
    }

    /// Passes one instruction, and then the rest of any call that this has led into.
    fn pass_instruction(&mut self, direction: Direction, screen: &mut Screen) -> Reason {
        let mut gauge = Gauge::new(self.program.innermost(self.timeline.machine()), self.arrival());
        let mut reason = self.travel(direction, Goal::after(1), screen);
        if matches!(reason, Reason::Done) && self.timeline.machine().is_in_library() {
            // A routine of the library may take many steps, and may go on to any instruction.
            let anywhere = (0..self.program.size()).collect();
            reason = self.travel(direction, Goal::at(anywhere, |_, _| true), screen);
        }
        let is_inside = matches!(reason, Reason::Done)
            && has_arrived(self.timeline.machine())
            && gauge.pass(&self.program, self.arrival()).is_gt();
        if is_inside { self.leave(gauge, Ordering::Equal, direction, screen) } else { reason }
    }

    fn finish(&mut self, direction: Direction, screen: &mut Screen) -> Result<Reason> {
        let innermost = self.program.innermost(self.timeline.machine());
        let call = match self.chosen {
            None if self.detail == Detail::Instruction && self.program.is_runtime(innermost.pc) => {
                innermost
            }
            _ => self.scope().call,
        };
        let Some(calls) = self.calls(screen) else { return Ok(Reason::Interrupted) };
        if calls.last().is_none_or(|outermost| outermost.inner <= call.inner) {
            return Err(Mistake::Outermost);
        }
        Ok(self.leave(Gauge::new(call, self.arrival()), Ordering::Less, direction, screen))
    }

    /// Goes to the nearest end of a call at which the depth is no more than `depth`.
    fn leave(
        &mut self,
        mut gauge: Gauge,
        depth: Ordering,
        direction: Direction,
        screen: &mut Screen,
    ) -> Reason {
        let traps = [self.program.doors(direction), Gauge::needs(&self.program)].concat();
        let goal = Goal::at(traps, |program, arrival| gauge.pass(program, arrival) <= depth);
        self.travel(direction, goal, screen)
    }

    /// Goes to the start of another line, or of another round of the same.
    fn pass_line(&mut self, direction: Direction, over_calls: bool, screen: &mut Screen) -> Reason {
        let mut reason = self.pass_statement(direction, over_calls, screen);
        // Backwards it is a line's last statement that is met first.
        while direction == Direction::Backward
            && matches!(reason, Reason::Done)
            && self.is_mid_line(over_calls, screen)
        {
            reason = self.pass_statement(direction, over_calls, screen);
        }
        reason
    }

    /// Whether the statement that is about to run has followed another of its line.
    fn is_mid_line(&mut self, over_calls: bool, screen: &mut Screen) -> bool {
        let (program, here) = (&self.program, self.arrival());
        let statements = program.debug().routine(here.pc).map(|it| program.statements_in(it));
        let shares_line = |&pc: &usize| pc != here.pc && program.line(pc) == program.line(here.pc);
        if !statements.unwrap_or_default().iter().any(shares_line) {
            return false;
        }
        let follows =
            self.back_quietly(over_calls, screen) && self.program.continues(self.arrival(), here);
        self.timeline.seek(here.time);
        follows
    }

    /// Goes back to the start of a statement that is half done, and says whether there was one.
    pub fn undo_statement(&mut self, screen: &mut Screen) -> bool {
        let is_half_done = !self.program.statements.contains(&self.timeline.machine().pc());
        self.chosen.take_if(|_| is_half_done);
        is_half_done && self.back_quietly(true, screen)
    }

    /// Goes back a statement past any breakpoint, or else stays where it is.
    fn back_quietly(&mut self, over_calls: bool, screen: &mut Screen) -> bool {
        let (now, points) = (self.timeline.now(), std::mem::take(&mut self.points));
        let reason = self.pass_statement(Direction::Backward, over_calls, screen);
        let is_done = matches!(reason, Reason::Done);
        self.points = points;
        if !is_done {
            self.timeline.seek(now);
        }
        is_done
    }

    /// Goes to the nearest statement. Forwards, those that continue the line are passed.
    fn pass_statement(
        &mut self,
        direction: Direction,
        over_calls: bool,
        screen: &mut Screen,
    ) -> Reason {
        let Call { pc, level, .. } = self.current_call();
        let mut last = Arrival { time: self.timeline.now(), pc, level };
        let (program, mut traps) = (&self.program, self.program.statements.clone());
        let mut over_calls = over_calls && !program.is_runtime(pc);
        // The main routine is the program itself, and not a call to be passed over.
        let launch = program.launch();
        let gate = launch.map(|call| call + usize::from(direction == Direction::Backward));
        if over_calls {
            // No other routine can be reached without going deeper, so those run at full speed.
            let routine = |pc| program.debug().routine(pc).map(|routine| routine.code.start);
            let calls = program.unwind(self.timeline.machine()).map(|call| call.pc);
            let main = launch.and_then(|call| program.target(call));
            let in_progress: FxHashSet<_> = calls.chain(main).map(routine).collect();
            traps.extend(program.doors(direction));
            traps.retain(|&pc| in_progress.contains(&routine(pc)));
            traps.extend(gate);
            over_calls = gate != Some(pc);
        }
        let goal = Goal::at(traps, |program, arrival| {
            over_calls &= gate != Some(arrival.pc);
            if over_calls && arrival.level > last.level {
                return false;
            }
            let is_statement = program.statements.binary_search(&arrival.pc).is_ok();
            let goes_on = direction == Direction::Forward && program.continues(last, arrival);
            if is_statement || arrival.level < last.level {
                last = arrival;
            }
            is_statement && !goes_on
        });
        self.travel(direction, goal, screen)
    }

    fn current_call(&self) -> Call {
        self.program.current_call(self.timeline.machine())
    }

    fn arrival(&self) -> Arrival {
        Arrival::of(&self.program, self.timeline.machine())
    }
}

impl Program {
    /// The instructions at which a run in this direction comes out of a call.
    fn doors(&self, direction: Direction) -> Vec<usize> {
        match direction {
            Direction::Forward => self.returns(),
            Direction::Backward => self.calls.clone(),
        }
    }

    /// Whether `later` belongs to the same pass over a line as `earlier`. A jump back starts another
    /// pass if the whole loop is on that line, and otherwise it joins the parts of a loop's heading.
    fn continues(&self, earlier: Arrival, later: Arrival) -> bool {
        let line = self.line(later.pc);
        let from_later = &self.statements[self.statements.partition_point(|&pc| pc < later.pc)..];
        let mut between = from_later.iter().take_while(|&&pc| pc < earlier.pc);
        earlier.level == later.level
            && self.line(earlier.pc) == line
            && (earlier.pc < later.pc || between.any(|&pc| self.line(pc) != line))
    }

    /// The call with which a program that has a main routine hands over to it. Its place in the
    /// source is that routine's name, on a line with no statement of the caller's.
    fn launch(&self) -> Option<usize> {
        let entry = self.debug().routines().first()?;
        let call = *self.calls.iter().rfind(|&&pc| {
            entry.code.contains(&pc) && self.target(pc).is_some_and(|it| !self.is_runtime(it))
        })?;
        let span = self.assembly.source_span(call, &self.sources)?;
        let text =
            self.sources.file(span.file).text().get(span.start as usize..span.end as usize)?;
        let has_statement =
            self.statements_in(entry).iter().any(|&pc| self.line(pc) == self.line(call));
        (text == self.debug().routine(self.target(call)?)?.name && !has_statement).then_some(call)
    }
}
