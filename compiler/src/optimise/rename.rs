//! Renaming: changes the variables, labels and origins of code that is moved or copied.

use rustc_hash::FxHashMap;

use crate::ir::walk::VisitMut;
use crate::ir::{Body, Expr, ExprKind, LabelId, Origin, Place, PlaceKind, Stmt, StmtKind};

/// Lets `change` replace each variable in a body.
pub fn variables(body: &mut Body, change: impl FnMut(&mut PlaceKind)) {
    struct Variables<F>(F);
    impl<F: FnMut(&mut PlaceKind)> VisitMut for Variables<F> {
        fn place(&mut self, place: &mut Place) {
            match place.kind {
                PlaceKind::Local(_) | PlaceKind::Global(_) => self.0(&mut place.kind),
                _ => place.walk_mut(self),
            }
        }
    }
    Variables(change).body(body);
}

/// Gives each block in a copied body a new label. `labels` counts those of its function.
pub fn blocks(body: &mut Body, labels: &mut u32) {
    struct Blocks<'a>(&'a mut u32, FxHashMap<LabelId, LabelId>);
    impl VisitMut for Blocks<'_> {
        fn stmt(&mut self, stmt: &mut Stmt) {
            match &mut stmt.kind {
                StmtKind::Block(label, _) => {
                    self.1.insert(std::mem::replace(label, LabelId(*self.0)), LabelId(*self.0));
                    *self.0 += 1;
                }
                StmtKind::Leave(label) => *label = self.1.get(label).copied().unwrap_or(*label),
                _ => {}
            }
            stmt.walk_mut(self);
        }
    }
    Blocks(labels, FxHashMap::default()).body(body);
}

/// Lets `change` replace each origin in a body.
pub fn origins(body: &mut Body, change: impl FnMut(&mut Origin)) {
    struct Origins<F>(F);
    impl<F: FnMut(&mut Origin)> VisitMut for Origins<F> {
        fn stmt(&mut self, stmt: &mut Stmt) {
            self.0(&mut stmt.origin);
            if let StmtKind::Call(.., origin) | StmtKind::SystemCall(.., origin) = &mut stmt.kind {
                self.0(origin);
            }
            stmt.walk_mut(self);
        }

        fn expr(&mut self, expr: &mut Expr) {
            if let ExprKind::Binary(.., origin)
            | ExprKind::InBounds { origin, .. }
            | ExprKind::NonNull(_, origin)
            | ExprKind::Call(.., origin)
            | ExprKind::SystemCall(.., origin)
            | ExprKind::Grow(_, origin) = &mut expr.kind
            {
                self.0(origin);
            }
            expr.walk_mut(self);
        }
    }
    Origins(change).body(body);
}
