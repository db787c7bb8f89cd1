//! Compiles statements and helper functions.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::BinaryOp;
use pq_vm::q::c::{Op, Scalar};

use super::Compiled;
use super::ast::{Expr, Function, Loop, Name, Statement};
use super::emit::{Body, Compiler, Label};
use super::errors::{unknown, unsupported};
use super::expressions::{mismatch, scalar};
use super::types::Type;

impl Compiler {
    pub(super) fn function(&mut self, function: &Function, entry: Label) {
        self.body = Body { result: Some(function.result.clone()), ..Body::default() };
        self.piece(&[entry], |it| {
            it.place(entry);
            let start = it.code.ops.len();
            it.emit(Op::Enter(0));
            it.scopes.push(Default::default());
            for (name, ty) in &function.parameters {
                let span = function.name.span;
                let address = it.allocate(ty, false, span)?;
                it.emit_all([address, Op::Swap, Op::Store(scalar(ty, span)?), Op::Drop]);
                name.iter().for_each(|name| it.bind(name, address, ty));
            }
            it.statement(&function.body)?;
            it.scopes.pop();
            it.emit_all([Op::Push(0.into()), Op::Return]);
            it.code.ops[start] = Op::Enter(it.body.frame_size as u32);
            Ok(())
        });
        self.end_body();
    }

    /// Gives each `goto` whose label never came a place that says so.
    pub(super) fn end_body(&mut self) {
        for (name, (label, span)) in std::mem::take(&mut self.body).gotos {
            if self.target(label).is_none() {
                self.piece(&[label], |_| Err(unknown(span, &name)));
            }
        }
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) -> Compiled<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Compiled<()> {
        let enclosing = &self.body.enclosing;
        match statement {
            Statement::Block(statements) => {
                self.scopes.push(Default::default());
                self.statements(statements)?;
                self.scopes.pop();
            }
            Statement::Declare(variables) => {
                variables.iter().try_for_each(|it| self.declare(it, it.is_static))?;
            }
            Statement::Evaluate(expr) => self.effect(expr)?,
            Statement::Entry(label) => {
                let number = self.constant(label, &Type::INT).ok();
                if let Some(&entry) = number.and_then(|it| self.entries.get(&it.to_int())) {
                    self.place(entry);
                }
            }
            Statement::Leave(label) => {
                self.value_as(label, &Type::INT)?;
                self.emit(Op::Leave);
            }
            Statement::If(condition, then, otherwise) => {
                self.if_else(condition, then, otherwise.as_deref())?
            }
            Statement::Loop(it) => self.any_loop(it)?,
            Statement::Switch(value, body) => self.switch(value, body)?,
            Statement::Case(value, span) => self.case(value.as_ref(), *span)?,
            Statement::Break(span) => {
                self.emit(Op::Jump(*enclosing.breaks.last().ok_or_else(|| stray("break", *span))?));
            }
            Statement::Continue(span) => {
                self.emit(Op::Jump(
                    *enclosing.continues.last().ok_or_else(|| stray("continue", *span))?,
                ));
            }
            Statement::Return(value, span) => {
                let result = self.body.result.clone().ok_or_else(|| stray("return", *span))?;
                self.value_as(value.as_ref().unwrap_or(&Expr::int(0, *span)), &result)?;
                self.emit(Op::Return);
            }
            Statement::Goto(name) => {
                let label = self.goto_label(name);
                self.emit(Op::Jump(label));
            }
            Statement::Label(name) => {
                let label = self.goto_label(name);
                self.place(label);
            }
        }
        Ok(())
    }

    fn goto_label(&mut self, name: &Name) -> Label {
        let new = (self.label(), name.span);
        self.body.gotos.entry(name.text.clone()).or_insert(new).0
    }

    fn if_else(
        &mut self,
        condition: &Expr,
        then: &Statement,
        otherwise: Option<&Statement>,
    ) -> Compiled<()> {
        let (second, end) = (self.label(), self.label());
        self.jump_unless(condition, second)?;
        self.statement(then)?;
        self.emit_all(otherwise.map(|_| Op::Jump(end)));
        self.place(second);
        otherwise.map_or(Ok(()), |it| self.statement(it))?;
        self.place(end);
        Ok(())
    }

    fn any_loop(&mut self, it: &Loop) -> Compiled<()> {
        let [top, body, next, end] = [(); 4].map(|()| self.label());
        self.emit_all(it.tests_last.then_some(Op::Jump(body)));
        self.place(top);
        it.condition.iter().try_for_each(|condition| self.jump_unless(condition, end))?;
        self.place(body);
        self.body.enclosing.breaks.push(end);
        self.body.enclosing.continues.push(next);
        self.statement(&it.body)?;
        self.body.enclosing.breaks.pop();
        self.body.enclosing.continues.pop();
        self.place(next);
        it.step.iter().try_for_each(|step| self.effect(step))?;
        self.emit(Op::Jump(top));
        self.place(end);
        Ok(())
    }

    /// The comparisons come after the body, as only then are the cases known. The value waits on
    /// the stack.
    fn switch(&mut self, value: &Expr, body: &Statement) -> Compiled<()> {
        let (tests, end) = (self.label(), self.label());
        let ty = self.value(value)?;
        let compared =
            ty.common(&ty).filter(|_| ty.is_integer()).ok_or_else(|| mismatch(value.span))?;
        self.emit(Op::Jump(tests));
        self.body.enclosing.breaks.push(end);
        self.body.enclosing.switches.push(Vec::new());
        self.statement(body)?;
        self.body.enclosing.breaks.pop();
        self.emit(Op::Jump(end));
        self.place(tests);
        let mut default = end;
        for (case, label) in self.body.enclosing.switches.pop().unwrap_or_default() {
            let Some(case) = case else {
                default = label;
                continue;
            };
            let other = self.label();
            self.emit_all([Op::Duplicate, Op::Push(compared.convert(case))]);
            self.emit_all([
                Op::Binary(BinaryOp::Equal, compared),
                Op::JumpUnless(other),
                Op::Drop,
                Op::Jump(label),
            ]);
            self.place(other);
        }
        self.emit_all([Op::Drop, Op::Jump(default)]);
        self.place(end);
        Ok(())
    }

    fn case(&mut self, value: Option<&Expr>, span: Span) -> Compiled<()> {
        let value = value.map(|it| self.constant(it, &Type::Scalar(Scalar::Long))).transpose()?;
        let label = self.label();
        self.place(label);
        let cases = self.body.enclosing.switches.last_mut();
        cases
            .ok_or_else(|| stray(if value.is_some() { "case" } else { "default" }, span))?
            .push((value, label));
        Ok(())
    }
}

/// The error for a keyword that is outside the loop, `switch` or function that it needs.
fn stray(keyword: &str, span: Span) -> Diagnostic {
    unsupported(
        span,
        phrase!("a `{keyword}` that is out of place", "un `{keyword}` fuera de lugar"),
    )
}
