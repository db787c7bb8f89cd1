//! Works out what a call may change, and so which copies and checks a program can do without.
//!
//! Everything in JajaLANG is a value, but copying an array for every call would be slow. An argument
//! can be lent instead if nothing changes it while the call lasts. Likewise the old storage of a
//! `T[]` can be reclaimed only if nothing still points into it. The checker notes [`Facts`] as it
//! goes, and [`Aliasing`] draws the conclusions once the whole program is known.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::typed::{Expr, ExprKind, Home, Program, Root};
use super::types::Type;

/// A set of regions of memory. The globals share out all the bits but [`INDIRECT`]; if two of them
/// get the same one, the only harm is a needless copy.
type Regions = u128;

/// Whatever is reached through a pointer or a `&` parameter.
const INDIRECT: Regions = 1 << 127;

/// What a function may do to memory that is not its own.
#[derive(Clone, Copy, Default, PartialEq)]
struct Effects {
    writes: Regions,
    /// Where it may give a `T[]` new storage, and reclaim the old.
    replaces: Regions,
    /// Whether it may make a pointer out of a `&` parameter.
    leaks: bool,
}

impl Effects {
    fn and(self, other: Effects) -> Effects {
        Effects {
            writes: self.writes | other.writes,
            replaces: self.replaces | other.replaces,
            leaks: self.leaks || other.leaks,
        }
    }
}

/// A place inside the storage of an `array`, which is in use while some `calls` run.
struct Hold {
    array: Type,
    root: Root,
    calls: Range<usize>,
    /// Whether the last of the calls receives the place as a `&` parameter.
    lent: bool,
}

#[derive(Default)]
pub struct Facts {
    /// The function being checked. Top-level code has none, and is never called.
    pub function: Option<usize>,
    /// The effects of each function's own statements.
    effects: Vec<(usize, Effects)>,
    /// The caller and the callee of each call.
    calls: Vec<(Option<usize>, usize)>,
    holds: Vec<Hold>,
    /// The arrays with an element whose address is taken.
    pinned: Vec<Type>,
    /// The type of each place whose address is taken, and whether it may be inside a `nuevo` block.
    addressed: Vec<(Type, bool)>,
    freed: Vec<Type>,
}

impl Facts {
    /// The number that the next call will get.
    pub fn calls(&self) -> usize {
        self.calls.len()
    }

    pub fn note_call(&mut self, callee: usize) {
        self.calls.push((self.function, callee));
    }

    fn note_effects(&mut self, effects: Effects) {
        if let Some(function) = self.function.filter(|_| effects != Effects::default()) {
            self.effects.push((function, effects));
        }
    }
}

impl Program {
    /// The region that is written when a place with this root is. A local is in none.
    fn region(&self, root: Root) -> Regions {
        match root {
            Root::Variable(variable) => match self.variables[variable].home {
                Home::Global => 1 << (variable % 127),
                Home::Reference => INDIRECT,
                Home::Local => 0,
            },
            Root::Target => INDIRECT,
            Root::Value => 0,
        }
    }

    /// The innermost `T[]` whose storage has this place in it.
    fn enclosing_array(&self, place: &Expr) -> Option<Type> {
        let mut wholes = std::iter::successors(place.whole(), |part| part.whole());
        wholes.find(|whole| self.types.is_array(whole.ty)).map(|array| array.ty)
    }

    fn note_overwritten(&mut self, writes: Regions, ty: Type) {
        let replaces = if self.types.holds_arrays(ty) { writes } else { 0 };
        self.facts.note_effects(Effects { writes, replaces, leaks: false });
    }

    pub fn note_assignment(&mut self, place: &Expr) {
        let root = place.root();
        if let Root::Variable(variable) = root {
            self.variables[variable].changes = true;
        }
        self.note_overwritten(self.region(root), place.ty);
    }

    pub fn note_freed(&mut self, target: Type) {
        self.facts.freed.push(target);
        self.note_overwritten(INDIRECT, target);
    }

    /// Notes that a place is passed for a `&` parameter, or has its address taken.
    pub fn note_exposed(&mut self, place: &Expr) {
        if let Root::Variable(variable) = place.root() {
            let variable = &mut self.variables[variable];
            (variable.changes, variable.exposed) = (true, true);
        }
    }

    pub fn note_address(&mut self, place: &Expr) {
        // `&@p` is just `p`.
        if matches!(place.kind, ExprKind::Target(_)) {
            return;
        }
        self.note_exposed(place);
        let (root, array) = (place.root(), self.enclosing_array(place));
        let is_indirect = self.region(root) == INDIRECT;
        self.facts.pinned.extend(array);
        self.facts.addressed.push((place.ty, is_indirect));
        self.facts.note_effects(Effects {
            leaks: is_indirect && root != Root::Target,
            ..Effects::default()
        });
    }

    /// Notes that `place` was found before the call numbered `first`, and is still in use.
    pub fn note_hold(&mut self, place: &Expr, first: usize, lent: bool) {
        let calls = first..self.facts.calls();
        if !calls.is_empty()
            && let Some(array) = self.enclosing_array(place)
        {
            self.facts.holds.push(Hold { array, root: place.root(), calls, lent });
        }
    }
}

/// The conclusions. All the types in it stand for their classes.
pub struct Aliasing<'a> {
    program: &'a Program,
    /// Of each function, with those that it calls.
    effects: Vec<Effects>,
    /// The regions of the globals that a pointer may lead to.
    exposed: Regions,
    pinned: FxHashSet<Type>,
    addressed: FxHashSet<Type>,
    inside_blocks: FxHashSet<Type>,
    freed: FxHashSet<Type>,
}

/// How `@p` finds out that its target has been freed.
pub enum Liveness {
    /// It cannot have been.
    Certain,
    /// The target is a whole `nuevo` block, which says so itself.
    Marked,
    /// The target may be anywhere, so the block around it must be looked for.
    Searched,
}

impl<'a> Aliasing<'a> {
    pub fn new(program: &'a Program) -> Aliasing<'a> {
        let (facts, class) = (&program.facts, |ty: &Type| program.types.class(*ty));
        let exposed = program.variables.iter().enumerate().filter(|(_, variable)| variable.exposed);
        let mut aliasing = Aliasing {
            program,
            effects: propagate(facts, program.functions.len()),
            exposed: exposed.fold(0, |regions, (variable, _)| {
                regions | program.region(Root::Variable(variable))
            }),
            pinned: facts.pinned.iter().map(class).collect(),
            addressed: facts.addressed.iter().map(|(ty, _)| class(ty)).collect(),
            inside_blocks: facts
                .addressed
                .iter()
                .filter(|(_, inside)| *inside)
                .map(|(ty, _)| class(ty))
                .collect(),
            freed: facts.freed.iter().map(class).collect(),
        };
        for hold in &facts.holds {
            let leaks = hold.lent && aliasing.effects_of(hold.calls.end - 1..hold.calls.end).leaks;
            if leaks
                || aliasing.effects_of(hold.calls.clone()).replaces & aliasing.reached_by(hold.root)
                    != 0
            {
                aliasing.pinned.insert(class(&hold.array));
            }
        }
        aliasing
    }

    fn effects_of(&self, calls: Range<usize>) -> Effects {
        let callees =
            self.program.facts.calls[calls].iter().map(|&(_, callee)| self.effects[callee]);
        callees.fold(Effects::default(), Effects::and)
    }

    /// The regions through which a callee could change a place with this root.
    fn reached_by(&self, root: Root) -> Regions {
        match (self.program.region(root), root) {
            (INDIRECT, _) => INDIRECT | self.exposed,
            (region, Root::Variable(variable)) if self.program.variables[variable].exposed => {
                region | INDIRECT
            }
            (region, _) => region,
        }
    }

    /// Whether a stored value stays as it is while these calls run.
    pub fn is_steady(&self, value: &Expr, calls: Range<usize>) -> bool {
        let regions = self.reached_by(value.root());
        regions == 0 || self.effects_of(calls).writes & regions == 0
    }

    /// Whether the storage of arrays of this type must never be reclaimed.
    pub fn is_pinned(&self, array: Type) -> bool {
        self.pinned.contains(&self.program.types.class(array))
    }

    pub fn is_freed(&self, target: Type) -> bool {
        self.freed.contains(&self.program.types.class(target))
    }

    pub fn liveness(&self, target: Type) -> Liveness {
        let target = self.program.types.class(target);
        let is_inside_freed = self.inside_blocks.contains(&target) && !self.freed.is_empty();
        match (self.is_freed(target) || is_inside_freed, self.addressed.contains(&target)) {
            (false, _) => Liveness::Certain,
            (true, false) => Liveness::Marked,
            (true, true) => Liveness::Searched,
        }
    }
}

/// Adds to each function's effects those of its callees. They can grow only a few hundred times.
fn propagate(facts: &Facts, functions: usize) -> Vec<Effects> {
    let (mut effects, mut callers) =
        (vec![Effects::default(); functions], vec![Vec::new(); functions]);
    for &(function, own) in &facts.effects {
        effects[function] = effects[function].and(own);
    }
    for &(caller, callee) in &facts.calls {
        callers[callee].extend(caller);
    }
    let mut pending: Vec<usize> = (0..functions).rev().collect();
    while let Some(callee) = pending.pop() {
        for &caller in &callers[callee] {
            let joined = effects[caller].and(effects[callee]);
            if std::mem::replace(&mut effects[caller], joined) != joined {
                pending.push(caller);
            }
        }
    }
    effects
}
