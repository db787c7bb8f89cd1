//! Statements.

use super::Lowering;
use crate::backend::q::quad::{Op, Trap};
use crate::backend::q::routine::End;
use crate::backend::q::statics::stored;
use crate::ir::walk::Visit;
use crate::ir::{Body, Expr, ExprKind, Failure, Place, Scalar, Stmt, StmtKind};

impl Lowering<'_, '_> {
    pub(super) fn body(&mut self, body: &[Stmt]) {
        let outer = (self.origin, self.assigns_nothing, self.longs_in_use);
        for stmt in body {
            self.origin = stmt.origin;
            self.assigns_nothing = assigns_nothing(stmt);
            self.statement(stmt);
            self.longs_in_use = outer.2;
        }
        (self.origin, self.assigns_nothing) = (outer.0, outer.1);
    }

    fn statement(&mut self, stmt: &Stmt) {
        let is_new_step = self.last_statement != stmt.origin;
        if is_new_step && !matches!(stmt.kind, StmtKind::While(..) | StmtKind::Block(..)) {
            self.mark_statement();
        }
        match &stmt.kind {
            StmtKind::Assign(place, value) => self.assign_place(place, value),
            StmtKind::Copy { to, from, count } => self.copy(to, from, count),
            StmtKind::Clear { place, count } => self.clear(place, count),
            StmtKind::Discard(value) => _ = self.low_word(value),
            StmtKind::Call(callee, arguments, origin) => _ = self.call(*callee, arguments, *origin),
            StmtKind::SystemCall(call, arguments, origin) => {
                self.system_call(*call, arguments, *origin);
            }
            StmtKind::Print(pieces) => self.print(pieces),
            StmtKind::If(condition, then, otherwise) => {
                self.either(condition, |this| this.body(then), |this| this.body(otherwise));
            }
            StmtKind::While(condition, body) => self.repeat(
                |this, yes, no| {
                    this.mark_statement();
                    this.branch(condition, yes, no);
                },
                |this| this.body(body),
            ),
            StmtKind::Switch { selector, cases, default } => self.switch(selector, cases, default),
            StmtKind::Block(label, body) => {
                let after = self.new_block();
                self.exits.insert(*label, after);
                self.body(body);
                self.fall_into(after);
            }
            StmtKind::Leave(label) => self.end_unreachable(End::Jump(self.exits[label])),
            StmtKind::Return(value) => self.leave_routine(value.as_ref()),
            StmtKind::Fail(failure, values) => self.fail(*failure, values),
            StmtKind::Exit => self.end_unreachable(End::Exit),
        }
    }

    fn mark_statement(&mut self) {
        if self.origin.is_some() {
            self.push(Op::Statement);
            self.last_statement = self.origin;
        }
    }

    pub(super) fn assign_place(&mut self, place: &Place, value: &Expr) {
        if let Some(variable) = self.variable(place) {
            return self.assign(variable, value);
        }
        let location = self.locate(place);
        if value.ty == Scalar::Long {
            return self.assign_long(place, location, value);
        }
        let operand = self.wide_value(value);
        self.store(stored(value.ty), location, operand);
    }

    fn switch(&mut self, selector: &Expr, cases: &[(i64, Body)], default: &Body) {
        let targets: Vec<_> = cases.iter().map(|(number, _)| (*number, self.new_block())).collect();
        let [otherwise, after] = [(); 2].map(|()| self.new_block());
        if selector.ty == Scalar::Long {
            self.dispatch_long(selector, &targets, otherwise);
        } else {
            let selector = self.value(selector);
            self.dispatch(selector, &targets, otherwise);
        }
        for ((_, body), (_, block)) in cases.iter().zip(targets) {
            self.start(block);
            self.body(body);
            self.end(End::Jump(after));
        }
        self.start(otherwise);
        self.body(default);
        self.fall_into(after);
    }

    fn fail(&mut self, failure: Failure, values: &[Expr]) {
        let values = [0, 1].map(|index| values.get(index).map(|value| self.value(value)));
        self.end_unreachable(End::Fail(Box::new(Trap { values, ..Trap::plain(failure) })));
    }
}

/// Whether nothing in a statement's own expressions can assign a variable.
fn assigns_nothing(stmt: &Stmt) -> bool {
    struct Search(bool);
    impl Visit for Search {
        fn body(&mut self, _: &[Stmt]) {}

        fn expr(&mut self, expr: &Expr) {
            match expr.kind {
                ExprKind::Call(..) | ExprKind::Sequence(..) => self.0 = false,
                _ => expr.walk(self),
            }
        }
    }
    let mut search = Search(true);
    stmt.walk(&mut search);
    search.0
}
