//! Lowers places (lvalues), and the values that are built directly in their destination.

use super::Lowerer;
use super::storage::handle;
use crate::ir::{self, Place, PlaceKind, StmtKind};
use crate::languages::jajalang::typed::{Expr, ExprKind};
use crate::runtime;

impl Lowerer<'_> {
    pub(super) fn variable(&self, variable: usize) -> Place {
        self.places[variable].clone().expect("a variable is declared before it is used")
    }

    /// Where a value is. If that is a temporary, the caller must see to its release.
    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        let origin = Some(expr.span);
        match &expr.kind {
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::Target(pointer) => {
                let pointer = self.scalar(pointer);
                self.dereference(pointer, expr.ty, expr.span)
            }
            ExprKind::Field(record, position) => self.place(record).field(*position, &self.module),
            ExprKind::Element { array, index, calls } if self.types.is_array(array.ty) => {
                let vector = self.borrow(array);
                // The vector is needed twice, and a call in the index could assign the variable.
                let is_variable = vector.is_variable();
                let (before, vector) = self
                    .capture(|this| if is_variable && !calls { vector } else { this.save(vector) });
                let index = self
                    .scalar(index)
                    .in_bounds(runtime::length(&mut self.module, vector.clone()), origin);
                self.array_element(ir::Expr::sequence(before, vector), array.ty, index)
            }
            ExprKind::Element { array, index, .. } => {
                self.place(array).checked_element(self.scalar(index), origin)
            }
            _ => self.temporary(expr, true).target(self.storage(expr.ty)),
        }
    }

    /// The [`handle`] of a value that is only read.
    pub(super) fn borrow(&mut self, expr: &Expr) -> ir::Expr {
        if expr.is_stored() { handle(self.place(expr)) } else { self.temporary(expr, true) }
    }

    /// The handle of a new copy of a value. Unless it is `lent`, whoever receives it owns it.
    pub(super) fn temporary(&mut self, expr: &Expr, lent: bool) -> ir::Expr {
        self.sequence(|this| {
            let place = this.fresh(expr);
            if lent && this.types.holds_arrays(expr.ty) {
                this.frame.temporaries.push((place.clone(), expr.ty));
            }
            handle(place)
        })
    }

    /// Evaluates a value now, into a new local.
    pub(super) fn fresh(&mut self, expr: &Expr) -> Place {
        let storage = self.storage(expr.ty);
        let place = self.frame.function.temporary(storage);
        self.build(place.clone(), expr);
        place
    }

    /// Releases all the temporaries except the first `earlier`.
    pub(super) fn release_temporaries(&mut self, earlier: usize) {
        for (place, ty) in self.frame.temporaries.split_off(earlier) {
            self.release(place, ty);
        }
    }

    /// Evaluates a value directly into `to`. That place must own nothing, must not be read by the
    /// value, and must be free of side effects.
    pub(super) fn build(&mut self, to: Place, expr: &Expr) {
        match &expr.kind {
            _ if to.ty.scalar().is_some() => {
                let value = self.scalar(expr);
                self.emit(to.assign(value));
            }
            ExprKind::Zero => self.zero(to, expr.ty),
            ExprKind::Array(elements) => {
                for (index, element) in (0..).zip(elements) {
                    self.build(to.clone().element(ir::Expr::int(index)), element);
                }
            }
            ExprKind::Record(fields) => {
                for (position, value) in fields {
                    self.build(to.clone().field(*position, &self.module), value);
                }
            }
            ExprKind::Choose(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                let [then, otherwise] = [then, otherwise]
                    .map(|value| self.capture(|this| this.build(to.clone(), value)).0);
                self.emit(StmtKind::If(condition, then, otherwise));
            }
            ExprKind::Call(call) => self.emit_call(call, Some(to)),
            _ => {
                let earlier = self.frame.temporaries.len();
                let from = self.place(expr);
                self.copy(to, from, expr.ty);
                self.release_temporaries(earlier);
            }
        }
    }

    /// Evaluates the indices and pointers of a place once, so that it can be used twice:
    /// `a[f()] += 1` becomes `t = f(); a[t] = a[t] + 1`. With `calls`, a function may run between.
    pub(super) fn stabilise(&mut self, place: Place, calls: bool) -> Place {
        let kind = match place.kind {
            PlaceKind::Field(record, position) => {
                PlaceKind::Field(Box::new(self.stabilise(*record, calls)), position)
            }
            PlaceKind::Element(array, index) => PlaceKind::Element(
                Box::new(self.stabilise(*array, calls)),
                Box::new(self.save(*index)),
            ),
            PlaceKind::Target(pointer) => {
                PlaceKind::Target(Box::new(self.stabilise_pointer(*pointer, calls)))
            }
            variable => variable,
        };
        Place { kind, ..place }
    }

    fn stabilise_pointer(&mut self, pointer: ir::Expr, calls: bool) -> ir::Expr {
        match pointer.kind {
            ir::ExprKind::Address(place) => self.stabilise(*place, calls).address(),
            ir::ExprKind::Sequence(before, pointer) => {
                self.frame.function.body.extend(before);
                self.stabilise_pointer(*pointer, calls)
            }
            _ if pointer.as_local().is_some() && !calls => pointer,
            _ => self.save(pointer),
        }
    }
}
