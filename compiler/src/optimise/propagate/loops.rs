//! Range analysis of induction variables, and the hoisting of loop-invariant loads.
//!
//! At a loop's header, each local that the loop assigns has a new value. Its range is first
//! guessed: after `i = 0`, a loop with `i = i + 1` is taken to keep `i >= 0`. A *trial* then walks
//! a copy of the loop to see whether an iteration ends within the guess. If not, the range is
//! widened.

use std::rc::Rc;

use super::Propagator;
use super::expr::is_fixed;
use super::value_numbering::{Fact, Value};
use crate::ir::range::Range;
use crate::ir::{Body, Expr, ExprKind, LocalId, Scalar, StmtKind};
use crate::optimise::alias_analysis::{Direction, LoopEffects};

/// A loop deeper than this is taken to do all that the one around it does, which saves a walk.
const DEEPEST_LOOP: usize = 8;

const MOST_TRIALS: usize = 3;

/// More values than this would not find registers.
const MOST_HOISTED: usize = 16;

pub struct Loop {
    effects: Rc<LoopEffects>,
    /// The mark of what was known before it.
    start: usize,
    /// The loads that now come before it, each with the temporary that takes it.
    hoisted: Vec<(Value, LocalId, Expr)>,
}

/// The range of a local at the head of a loop, and that of its type.
struct Guess {
    local: LocalId,
    range: Range,
    widest: Range,
}

impl Propagator<'_> {
    /// Walks a loop, and gives the statements that must come before it.
    pub(super) fn while_loop(&mut self, condition: &mut Expr, body: &mut Body) -> Vec<StmtKind> {
        let effects = match self.loops.last() {
            Some(outer) if self.loops.len() >= DEEPEST_LOOP => outer.effects.clone(),
            _ => Rc::new(LoopEffects::new(condition, body, &self.storage)),
        };
        let mut guesses = self.guess(&effects);
        if !self.confirm(&mut guesses, &effects, condition, body) {
            guesses.iter_mut().for_each(|guess| guess.range = guess.widest);
        }
        let (hoisted, _) = self.iteration(&mut guesses, &effects, condition, body);
        hoisted
            .into_iter()
            .map(|(_, local, load)| self.function.place(local).assign(load))
            .collect()
    }

    fn guess(&self, effects: &LoopEffects) -> Vec<Guess> {
        let guess = |(&local, &direction): (&LocalId, &Direction)| {
            let ty = self.function.local(local).ty.scalar().expect("it is tracked");
            let (start, widest) = (self.known.range(self.known.value_of(local)), Range::of(ty));
            let range = match direction {
                _ if !matches!(ty, Scalar::Int | Scalar::Long) => widest,
                Direction::Rises => Range { low: start.low, ..widest },
                Direction::Falls => Range { high: start.high, ..widest },
                Direction::Varies if start.low >= 0 => Range { low: 0, ..widest },
                Direction::Varies => widest,
            };
            Guess { local, range, widest }
        };
        effects.assigned.iter().map(guess).collect()
    }

    /// Widens the guesses until an iteration keeps to them, and says whether that fixed point was
    /// found.
    fn confirm(
        &mut self,
        guesses: &mut [Guess],
        effects: &Rc<LoopEffects>,
        condition: &Expr,
        body: &Body,
    ) -> bool {
        (0..MOST_TRIALS).any(|_| {
            if guesses.iter().all(|guess| guess.range == guess.widest) {
                return true;
            }
            // A trial within a trial doubles the work, so the deepest loops get none.
            if (self.on_trial && self.loops.len() > 2) || !self.trials.spend(effects.size) {
                return false;
            }
            let (mark, outer) = (self.known.mark(), std::mem::replace(&mut self.on_trial, true));
            let (_, held) =
                self.iteration(guesses, effects, &mut condition.clone(), &mut body.clone());
            self.known.undo(mark);
            (self.on_trial, self.reachable) = (outer, true);
            held
        })
    }

    /// Walks the loop under some guesses, and leaves what is known after it. It gives the hoisted
    /// loads, and whether the guesses held. Those that did not are widened.
    fn iteration(
        &mut self,
        guesses: &mut [Guess],
        effects: &Rc<LoopEffects>,
        condition: &mut Expr,
        body: &mut Body,
    ) -> (Vec<(Value, LocalId, Expr)>, bool) {
        let start = self.known.mark();
        self.loops.push(Loop { effects: effects.clone(), start, hoisted: Vec::new() });
        self.write(effects.writes);
        for guess in &*guesses {
            let value = self.known.unknown(guess.range);
            self.known.assign(guess.local, value);
            self.assigned.push(guess.local);
        }
        let test = self.value(condition).value;
        let mark = self.known.mark();
        self.known.assume(test, true);
        self.body(body);
        let mut held = true;
        for guess in guesses.iter_mut().filter(|_| self.reachable) {
            let end = self.known.range(self.known.value_of(guess.local));
            held &= guess.range.contains(end);
            if end.low < guess.range.low {
                guess.range.low = if end.low >= 0 { 0 } else { guess.widest.low };
            }
            if end.high > guess.range.high {
                guess.range.high = guess.widest.high;
            }
        }
        self.known.undo(mark);
        self.known.assume(test, false);
        self.reachable = condition.as_integer() != Some(1);
        (self.loops.pop().map_or_else(Vec::new, |done| done.hoisted), held)
    }

    /// Replaces a load with a temporary that is set before the loop, if the loop cannot change its
    /// value and its address is known to be good there.
    pub(super) fn hoist_load(&mut self, load: &mut Expr, value: Value) {
        let nearest = self.loops.iter().rev().take(DEEPEST_LOOP);
        if let Some(&(_, local, _)) = nearest.flat_map(|it| &it.hoisted).find(|it| it.0 == value) {
            *load = self.function.place(local).load();
            return;
        }
        let (Some(current), ExprKind::Load(place)) = (self.loops.last_mut(), &load.kind) else {
            return;
        };
        // A variable is as quick to read as a temporary. But once a pointer is hoisted, the loads
        // through it can be too.
        let pays = match is_fixed(place) {
            true => load.ty == Scalar::Pointer,
            false => self.known.knew(Fact::Loaded(value), current.start),
        };
        let changes = |local| current.effects.assigned.contains_key(&local);
        if pays
            && !self.on_trial
            && current.hoisted.len() < MOST_HOISTED
            && self.known.holder(value).is_none_or(changes)
            && current.effects.is_invariant(load, &self.storage, Expr::is_pure_alone)
        {
            let local = self.function.add_local("t", load.ty, None);
            self.known.add_local(load.ty);
            let temporary = self.function.place(local).load();
            current.hoisted.push((value, local, std::mem::replace(load, temporary)));
        }
    }
}
