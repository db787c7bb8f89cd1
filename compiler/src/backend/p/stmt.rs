//! Code for statements.

use pq_asm::p::{Cell, Op};

use super::Generator;
use super::code::Label;
use super::expr::Location;
use crate::ir::{Body, Expr, Origin, Piece, Scalar, Stmt, StmtKind, SystemCall};

/// A switch gets a jump table if at least one entry in so many is a case.
const SPARSEST_TABLE: i128 = 4;

impl<'a> Generator<'a> {
    pub(super) fn body(&mut self, body: &'a [Stmt]) {
        body.iter().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        if let StmtKind::While { .. } = stmt.kind {
            self.notes.end_statement();
        }
        self.code.notes(self.notes.statement(stmt.origin));
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                let location = self.locate(place, 0);
                self.value(value);
                self.code.typed(location.store(), value.ty);
            }
            StmtKind::Copy { to, from, count } => self.copy(to, from, count),
            StmtKind::Clear { place, count } => self.clear(place, count),
            StmtKind::Discard(value) => {
                self.value(value);
                self.code.drop(1);
            }
            StmtKind::Call(callee, arguments, origin) => {
                self.call(*callee, arguments, *origin);
                self.code.drop(self.module.function(*callee).result.is_some().into());
            }
            StmtKind::SystemCall(system_call, arguments, origin) => {
                self.system_call(*system_call, arguments, *origin)
            }
            StmtKind::Print(pieces) => self.print(pieces, stmt.origin),
            StmtKind::If(condition, then, otherwise) => self.if_else(condition, then, otherwise),
            StmtKind::While(condition, body) => self.while_loop(condition, body, stmt.origin),
            StmtKind::Switch { selector, cases, default } => self.switch(selector, cases, default),
            StmtKind::Block(label, body) => {
                let end = self.code.label("end");
                let outer = self.exits[label.0 as usize].replace(end);
                self.body(body);
                self.exits[label.0 as usize] = outer;
                self.code.place(end);
            }
            StmtKind::Leave(_) => self.code.jump(self.exit_of(stmt).expect("it is in its block")),
            StmtKind::Return(Some(value)) => {
                self.value(value);
                self.code.typed(Location::Frame(0).store(), value.ty);
                self.code.op(Op::Retf);
            }
            StmtKind::Return(None) => self.finish(),
            StmtKind::Fail(failure, values) => {
                self.code.number(failure.code().into());
                values.iter().for_each(|value| self.value(value));
                (values.len()..2).for_each(|_| self.code.number(0));
                self.at(stmt.origin);
                self.fail(SystemCall::Fail);
            }
            StmtKind::Exit => self.stop(),
        }
    }

    /// Raises the failure whose code and two values are on the stack.
    pub(super) fn fail(&mut self, system_call: SystemCall) {
        if self.options.classic {
            // All that the classic machine can do is stop, here with the code outside a range.
            self.code.drop(2);
            self.code.ops([Op::Chk(0, 0), Op::Stp]);
            self.code.height -= 1;
        } else {
            self.code.op(Op::Sys(system_call));
            self.code.end_flow();
        }
    }

    /// Where a statement goes, if it is a `Leave`.
    fn exit_of(&self, stmt: &Stmt) -> Option<Label> {
        if let StmtKind::Leave(label) = stmt.kind { self.exits[label.0 as usize] } else { None }
    }

    fn if_else(&mut self, condition: &'a Expr, then: &'a [Stmt], otherwise: &'a [Stmt]) {
        if let ([only], true) = (then, self.options.optimise)
            && let Some(exit) = self.exit_of(only)
        {
            self.branch(condition, true, exit);
            return self.body(otherwise);
        }
        let end = self.code.label("end_if");
        if otherwise.is_empty() {
            self.branch(condition, false, end);
            self.body(then);
        } else {
            let other = self.code.label("else");
            self.branch(condition, false, other);
            self.body(then);
            self.code.jump(end);
            self.code.place(other);
            self.notes.end_statement();
            self.body(otherwise);
        }
        self.code.place(end);
    }

    fn while_loop(&mut self, condition: &'a Expr, body: &'a [Stmt], origin: Origin) {
        let test = self.code.label("while");
        if self.options.optimise && condition.as_integer().is_none() {
            // Loop inversion: with the test at the bottom, an iteration takes one jump and not two.
            let iteration = self.code.label("do");
            self.code.jump(test);
            self.code.place_always(iteration);
            self.body(body);
            self.code.place(test);
            self.code.notes(self.notes.statement(origin));
            self.branch(condition, true, iteration);
        } else {
            let end = self.code.label("end_while");
            self.code.place_always(test);
            self.branch(condition, false, end);
            self.body(body);
            self.code.jump(test);
            self.code.place(end);
        }
    }

    fn switch(&mut self, selector: &'a Expr, cases: &'a [(i64, Body)], default: &'a [Stmt]) {
        let (other, end) = (self.code.label("default"), self.code.label("end_switch"));
        let targets: Vec<_> = cases.iter().map(|case| (case.0, self.code.label("case"))).collect();
        self.value(selector);
        let height = self.code.top();
        let span = cases.first().zip(cases.last()).map(|(first, last)| (first.0, last.0));
        let table = span.filter(|&(first, last)| {
            i128::from(last) - i128::from(first) < SPARSEST_TABLE * cases.len() as i128
        });
        match table {
            Some((first, last)) => self.jump_table(first, last, &targets, other),
            None => {
                for &(number, label) in &targets {
                    self.jump_unless(Op::Neq, number, label);
                }
                self.code.drop(1);
            }
        }
        self.code.place(other);
        self.body(default);
        for ((_, body), (_, label)) in cases.iter().zip(targets) {
            self.code.jump(end);
            self.code.place(label);
            self.code.height = height + i64::from(table.is_none());
            self.code.drop(self.code.height - height);
            self.body(body);
        }
        self.code.place(end);
    }

    /// Pops the selector and jumps to its case. For one that has none, it goes on or to `other`.
    fn jump_table(&mut self, first: i64, last: i64, targets: &[(i64, Label)], other: Label) {
        let (table, outside) = (self.code.label("table"), self.code.label("outside"));
        self.jump_unless(Op::Geq, first, outside);
        self.jump_unless(Op::Leq, last, outside);
        self.code.ops((first != 0).then_some(Op::Dec(first)));
        self.code.to(Op::Ixj(0), table);
        self.code.place(table);
        let mut targets = targets.iter().peekable();
        for number in first..=last {
            let target = targets.next_if(|target| target.0 == number);
            self.code.to(Op::Ujp(0), target.map_or(other, |target| target.1));
        }
        self.code.place(outside);
        self.code.height += 1;
        self.code.drop(1);
    }

    /// Compares the top operand, which stays, with a number.
    pub(super) fn jump_unless(&mut self, comparison: Op, number: i64, target: Label) {
        self.code.ops([Op::Dpl, Op::Ldc(Cell::Integer(number)), comparison]);
        self.code.to(Op::Fjp(0), target);
    }

    /// A `print` evaluates everything before it writes anything, so the values up to the last
    /// impure one wait on the stack.
    fn print(&mut self, pieces: &'a [Piece], origin: Origin) {
        let last = pieces.iter().rposition(|piece| piece.operands().any(|value| !value.is_pure()));
        let early = last.filter(|&last| last > 0).map_or(0, |last| last + 1);
        let start = self.code.height;
        pieces[..early].iter().flat_map(Piece::operands).for_each(|value| self.value(value));
        let mut waiting = start..self.code.height;
        for piece in pieces {
            for value in piece.operands() {
                match waiting.next() {
                    Some(cell) => self.code.typed(Op::Lod(0, cell), value.ty),
                    None => self.value(value),
                }
            }
            self.at(origin);
            match piece {
                Piece::Text(text) => self.write_text(text),
                _ => self.code.op(Op::Sys(piece.system_call())),
            }
        }
        self.code.drop(self.code.height - start);
    }

    fn write_text(&mut self, text: &[u8]) {
        if let Some(&address) = self.statics.texts.get(text) {
            self.code.number(address);
            self.code.number(text.len() as i64);
            return self.code.op(Op::Sys(SystemCall::PutBytes));
        }
        for &byte in text {
            self.code.typed(Op::Ldc(Cell::Integer(byte.into())), Scalar::Byte);
            self.code.op(Op::Sys(SystemCall::PutByte));
        }
    }
}
