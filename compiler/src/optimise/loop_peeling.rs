//! Loop peeling: runs a loop's first iteration before the loop.
//!
//! ```text
//! while i < n { s = s + nonnull(p)@int; … }                                       before
//! if i < n { s = s + nonnull(p)@int; …  t = p@int; while i < n { s = s + t; … } }    after
//! ```
//!
//! A loop-invariant check cannot simply be hoisted: the loop may not run, or may print or fail
//! before it gets there. The peeled iteration makes each check in its right order. `propagate` then
//! finds the loop's own checks redundant, and its loads safe to hoist.
//!
//! This is the P-machine's only peeling: its back end translates the trees as they are, and never
//! sees the graph that the Q back end peels.

use super::alias_analysis::{LoopEffects, Storage};
use super::{Budget, Context, rename, size};
use crate::ir::walk::{Visit, VisitMut};
use crate::ir::{Expr, ExprKind, Function, PlaceKind, Stmt, StmtKind};

/// The largest loop that is peeled, in nodes.
const LARGEST_LOOP: usize = 600;

/// Says whether it has peeled any loop.
pub fn run(function: &mut Function, context: &Context, budget: &mut Budget) -> bool {
    let (storage, before) = (Storage::new(function, &context.effects), budget.0);
    let labels = &mut function.labels;
    Peeler { storage, labels, budget, is_barred: false }.body(&mut function.body);
    budget.0 < before
}

struct Peeler<'a> {
    storage: Storage<'a>,
    labels: &'a mut u32,
    budget: &'a mut Budget,
    /// Whether the current loop must stay as it is: an inner one was peeled, or is too large to be.
    is_barred: bool,
}

impl VisitMut for Peeler<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if !matches!(stmt.kind, StmtKind::While(..)) {
            return stmt.walk_mut(self);
        }
        let earlier = std::mem::take(&mut self.is_barred);
        stmt.walk_mut(self);
        self.is_barred = self.is_barred || self.peel(stmt);
        self.is_barred |= earlier;
    }
}

impl Peeler<'_> {
    /// Peels a loop if that pays, and says whether the loops around it are barred.
    fn peel(&mut self, stmt: &mut Stmt) -> bool {
        let StmtKind::While(condition, body) = &stmt.kind else { return false };
        let effects = LoopEffects::new(condition, body, &self.storage);
        if effects.size > LARGEST_LOOP {
            return true;
        }
        let mut search = Search { effects: &effects, storage: &self.storage, found: false };
        search.expr(condition);
        search.body(body);
        if !search.found || !self.budget.spend(size(body) + 1) {
            return false;
        }
        let mut first =
            vec![StmtKind::If(condition.clone(), body.clone(), Vec::new()).at(stmt.origin)];
        rename::blocks(&mut first, self.labels);
        let rest = std::mem::replace(stmt, first.remove(0));
        if let StmtKind::If(_, iteration, _) = &mut stmt.kind {
            iteration.push(rest);
        }
        true
    }
}

/// Looks for an invariant check, or an invariant load through a pointer or an index, that every
/// iteration makes.
struct Search<'a> {
    effects: &'a LoopEffects,
    storage: &'a Storage<'a>,
    found: bool,
}

impl Visit for Search<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::If(first, ..)
            | StmtKind::While(first, _)
            | StmtKind::Switch { selector: first, .. } => {
                self.expr(first);
            }
            _ => stmt.walk(self),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        let is_costly = match &expr.kind {
            ExprKind::Choose(first, ..) => return self.expr(first),
            ExprKind::InBounds { .. } | ExprKind::NonNull(..) => true,
            ExprKind::Load(place) => matches!(place.root().kind, PlaceKind::Target(_)),
            _ => false,
        };
        self.found |= is_costly && self.effects.is_invariant(expr, self.storage, |_| true);
        expr.walk(self);
    }
}
