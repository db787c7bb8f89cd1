//! The shared epilogue of a function with many arrays, whose code would otherwise grow with the
//! number of returns times the number of arrays.
//!
//! A return stores the number of the innermost owner in scope, and jumps to the epilogue. That has
//! a step for each owner, last first: `if next == 2 { release(v2); next = 1 }`.

use super::Lowerer;
use crate::ir::{Comparison, Expr, LabelId, Place, Scalar, StmtKind};

#[derive(Clone)]
pub struct Exit {
    label: LabelId,
    /// The next variable to release.
    next: Place,
    result: Option<Place>,
}

impl Lowerer<'_> {
    /// Returns `result`, which may have taken over the arrays of the variable `moved`.
    pub(super) fn return_by_exit(&mut self, result: Option<Expr>, moved: Option<usize>) {
        let function = &mut self.frame.function;
        let exit = self.frame.exit.get_or_insert_with(|| Exit {
            label: function.new_label(),
            next: function.temporary(Scalar::Int),
            result: function.result.map(|ty| function.temporary(ty)),
        });
        let Exit { label, next, result: place } = exit.clone();
        if let Some((place, result)) = place.zip(result) {
            self.emit(place.assign(result));
        }
        if let Some(variable) = moved {
            self.zero(self.variable(variable), self.program.variables[variable].ty);
        }
        self.emit(next.assign(number(self.frame.owners.last().copied())));
        self.emit(StmtKind::Leave(label));
    }

    /// Ends the current function with its exit, if any return has gone that way.
    pub(super) fn write_exit(&mut self) {
        let Some(Exit { label, next, result }) = self.frame.exit.take() else { return };
        let body = std::mem::take(&mut self.frame.function.body);
        self.frame.origin = None;
        self.emit(StmtKind::Block(label, body));
        for (owner, outer) in std::mem::take(&mut self.frame.all_owners).into_iter().rev() {
            let is_next =
                Expr::compare(Comparison::Equal, next.clone().load(), number(Some(owner)));
            self.emit_if(is_next, |this| {
                this.release(this.variable(owner), this.program.variables[owner].ty);
                this.emit(next.clone().assign(number(outer)));
            });
        }
        self.emit(StmtKind::Return(result.map(Place::load)));
    }
}

fn number(variable: Option<usize>) -> Expr {
    Expr::int(variable.map_or(-1, |position| position as i32))
}
