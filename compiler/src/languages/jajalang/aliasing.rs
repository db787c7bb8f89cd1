//! Alias and escape analysis: works out what each call may modify, and so which copies and run-time
//! checks are needless.
//!
//! Everything in JajaLANG is a value, but copying an array for every call would be slow. `f(a)` can
//! pass the address of `a` instead, if nothing modifies `a` during the call. Likewise the old
//! storage of a `T[]` can be reclaimed only if no pointer into it escapes. The checker records
//! [`Facts`] as it goes, and [`Aliasing`] propagates them over the call graph once the whole
//! program is known.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::typed::{Expr, ExprKind, Program, Root, VariableKind};
use super::types::Type;

/// A bit set of memory regions. Globals are hashed to the bits other than [`INDIRECT`]; if two get
/// the same one, the only harm is a needless copy.
type Regions = u128;

/// Whatever is reached through a pointer or a `&` parameter.
const INDIRECT: Regions = 1 << 127;

/// A function's side effects on memory that is not its own.
#[derive(Clone, Copy, Default, PartialEq)]
struct Effects {
    writes: Regions,
    /// Where it may give a `T[]` new storage, and reclaim the old.
    replaces: Regions,
    /// Whether the address of a `&` parameter may escape into a pointer.
    escapes: bool,
}

impl Effects {
    fn and(self, other: Effects) -> Effects {
        Effects {
            writes: self.writes | other.writes,
            replaces: self.replaces | other.replaces,
            escapes: self.escapes || other.escapes,
        }
    }
}

/// An address inside the storage of an `array` that is in use while some `calls` run. In
/// `a[0] = f()`, the storage of `a` must survive even if `f` assigns `a`.
struct Borrow {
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
    borrows: Vec<Borrow>,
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

    fn note_overwritten(&mut self, program: &Program, writes: Regions, ty: Type) {
        let replaces = if program.types.holds_arrays(ty) { writes } else { 0 };
        self.note_effects(Effects { writes, replaces, escapes: false });
    }

    pub fn note_assignment(&mut self, program: &mut Program, place: &Expr) {
        let root = place.root();
        if let Root::Variable(variable) = root {
            program.variables[variable].changes = true;
        }
        self.note_overwritten(program, program.region(root), place.ty);
    }

    pub fn note_freed(&mut self, program: &Program, target: Type) {
        self.freed.push(target);
        self.note_overwritten(program, INDIRECT, target);
    }

    pub fn note_address(&mut self, program: &mut Program, place: &Expr) {
        // `&@p` is just `p`.
        if matches!(place.kind, ExprKind::Target(_)) {
            return;
        }
        program.expose(place);
        let (root, array) = (place.root(), program.enclosing_array(place));
        let is_indirect = program.region(root) == INDIRECT;
        self.pinned.extend(array);
        self.addressed.push((place.ty, is_indirect));
        self.note_effects(Effects {
            escapes: is_indirect && root != Root::Target,
            ..Effects::default()
        });
    }

    /// Records that the address of `place` has been in use since before call number `first`.
    pub fn note_borrow(&mut self, program: &Program, place: &Expr, first: usize, lent: bool) {
        let calls = first..self.calls();
        if !calls.is_empty()
            && let Some(array) = program.enclosing_array(place)
        {
            self.borrows.push(Borrow { array, root: place.root(), calls, lent });
        }
    }
}

impl Program {
    /// Records that a place is passed for a `&` parameter, or has its address taken.
    pub fn expose(&mut self, place: &Expr) {
        if let Root::Variable(variable) = place.root() {
            let variable = &mut self.variables[variable];
            (variable.changes, variable.exposed) = (true, true);
        }
    }

    /// The region that is written when a place with this root is. A local is in none.
    fn region(&self, root: Root) -> Regions {
        match root {
            Root::Variable(variable) => match self.variables[variable].kind {
                VariableKind::Global => 1 << (variable % 127),
                VariableKind::Reference => INDIRECT,
                VariableKind::Local => 0,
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
}

/// The result of the analysis. Each type in it is the representative of its class.
pub struct Aliasing<'a> {
    program: &'a Program,
    facts: &'a Facts,
    /// Of each function, with those that it calls.
    effects: Vec<Effects>,
    /// The regions of the globals that a pointer may lead to.
    exposed: Regions,
    pinned: FxHashSet<Type>,
    addressed: FxHashSet<Type>,
    inside_blocks: FxHashSet<Type>,
    freed: FxHashSet<Type>,
}

/// The use-after-free check that `@p` needs.
pub enum FreedCheck {
    /// The target cannot have been freed.
    Unneeded,
    /// The target is a whole `nuevo` block, whose mark says whether it is live.
    ReadMark,
    /// The target may be anywhere, so the block around it must be looked for.
    FindBlock,
}

impl<'a> Aliasing<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts) -> Aliasing<'a> {
        let class = |ty: &Type| program.types.class(*ty);
        let inside_blocks = facts.addressed.iter().filter(|(_, inside)| *inside);
        let exposed = program.variables.iter().enumerate().filter(|(_, variable)| variable.exposed);
        let mut aliasing = Aliasing {
            program,
            facts,
            effects: propagate(facts, program.functions.len()),
            exposed: exposed.fold(0, |regions, (variable, _)| {
                regions | program.region(Root::Variable(variable))
            }),
            pinned: facts.pinned.iter().map(class).collect(),
            addressed: facts.addressed.iter().map(|(ty, _)| class(ty)).collect(),
            inside_blocks: inside_blocks.map(|(ty, _)| class(ty)).collect(),
            freed: facts.freed.iter().map(class).collect(),
        };
        for Borrow { array, root, calls, lent } in &facts.borrows {
            let escapes = *lent && aliasing.effects_of(calls.end - 1..calls.end).escapes;
            let replaced = aliasing.effects_of(calls.clone()).replaces;
            if escapes || replaced & aliasing.reached_by(*root) != 0 {
                aliasing.pinned.insert(class(array));
            }
        }
        aliasing
    }

    fn effects_of(&self, calls: Range<usize>) -> Effects {
        let callees = self.facts.calls[calls].iter().map(|&(_, callee)| self.effects[callee]);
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

    /// Whether none of these calls can modify a stored value.
    pub fn is_unchanged(&self, value: &Expr, calls: Range<usize>) -> bool {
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

    pub fn freed_check(&self, target: Type) -> FreedCheck {
        let target = self.program.types.class(target);
        let is_inside_freed = self.inside_blocks.contains(&target) && !self.freed.is_empty();
        match (self.is_freed(target) || is_inside_freed, self.addressed.contains(&target)) {
            (false, _) => FreedCheck::Unneeded,
            (true, false) => FreedCheck::ReadMark,
            (true, true) => FreedCheck::FindBlock,
        }
    }
}

/// Adds to each function's effects those of its callees, until a fixed point. Each has only a few
/// hundred bits to gain, which bounds the worklist.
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
