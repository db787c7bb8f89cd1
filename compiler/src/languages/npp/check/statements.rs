//! Checks statements.

use pq_source::{Span, phrase};

use super::{Checker, Symbol};
use crate::front::{At, SemanticError};
use crate::ir::LocalId;
use crate::languages::npp::ast;
use crate::languages::npp::messages::{NameError, TypeError};
use crate::languages::npp::typed::{Arm, Expr, ExprKind, Stmt, StmtKind};
use crate::languages::npp::types::TypeId;

impl Checker<'_> {
    /// Checks a block's statements in the scope that is open, and adds them to `out`.
    pub(super) fn statements(&mut self, block: &ast::Block, out: &mut Vec<Stmt>) {
        let mut after_return = None;
        for stmt in &block.statements {
            if let Some(span) = after_return.take() {
                self.type_errors.unreachable(stmt.span, span);
            }
            self.statement(stmt, block.span, out);
            if let ast::StmtKind::Return(_) = stmt.kind {
                after_return = Some(stmt.span);
            }
        }
    }

    fn block(&mut self, block: &ast::Block) -> Vec<Stmt> {
        let mut out = Vec::new();
        self.scopes.open();
        self.statements(block, &mut out);
        self.close_scope();
        out
    }

    /// Checks a statement of the scope that ends with `scope`.
    fn statement(&mut self, stmt: &ast::Stmt, scope: Span, out: &mut Vec<Stmt>) {
        let kind = match &stmt.kind {
            ast::StmtKind::Declare(declared) => {
                return out.push(self.local_variable(declared, scope));
            }
            ast::StmtKind::Alias(alias) => {
                let ty = self.value_type(&alias.ty);
                return self.declare(&alias.name, Symbol::Type(ty));
            }
            ast::StmtKind::Block(block) => return out.append(&mut self.block(block)),
            ast::StmtKind::Assign(target, value) => self.assignment(target, value),
            ast::StmtKind::Call(call) => StmtKind::Call(self.expression(call)),
            ast::StmtKind::Print(value) => StmtKind::Print(self.scalar(value, "imprime")),
            ast::StmtKind::Return(value) => self.return_value(value.as_ref(), stmt.span, out),
            ast::StmtKind::If(condition, then, otherwise) => {
                let (condition, then) = (self.condition(condition), self.block(then));
                let otherwise = otherwise.as_ref().map(|block| self.block(block));
                StmtKind::If(condition, then, otherwise.unwrap_or_default())
            }
            ast::StmtKind::While(condition, body) => {
                StmtKind::While(self.condition(condition), self.block(body))
            }
            ast::StmtKind::For { start, condition, step, body } => {
                self.scopes.open();
                if let Some(start) = start {
                    self.statement(start, body.span, out);
                }
                let test = self.condition(condition);
                // The step runs after the body, but cannot see the body's variables.
                let (mut repeated, mut last) = (Vec::new(), Vec::new());
                self.statement(step, body.span, &mut last);
                self.statements(body, &mut repeated);
                repeated.append(&mut last);
                self.close_scope();
                return out
                    .push(Stmt { kind: StmtKind::While(test, repeated), span: condition.span });
            }
            ast::StmtKind::Switch(selector, arms) => self.switch(selector, arms),
        };
        out.push(Stmt { kind, span: stmt.span });
    }

    fn local_variable(&mut self, declared: &ast::Declaration, scope: Span) -> Stmt {
        let variable = self.variable(&declared.name, &declared.ty, scope);
        let ty = variable.ty;
        let locals = &mut self.function_mut(self.current.function).locals;
        let id = LocalId(locals.len() as u32);
        locals.push(variable);
        self.declare(&declared.name, Symbol::Local(id));
        self.initialise(Expr { kind: ExprKind::Local(id), ty, span: declared.name.span }, declared)
    }

    /// The statement that gives a variable or a field its first value.
    pub(super) fn initialise(&mut self, target: Expr, declared: &ast::Declaration) -> Stmt {
        let value = declared.value.as_ref().map(|value| {
            let value = self.value(value);
            self.convert(value, target.ty, Some(declared.ty.span))
        });
        if value.is_none() && self.types.initialiser(target.ty).is_some() {
            self.current.only_reads = false;
        }
        let may_read = |kind: &ExprKind| match (&target.kind, kind) {
            (ExprKind::Local(own), ExprKind::Local(read)) => own == read,
            (ExprKind::Local(_), _) => false,
            (ExprKind::Global(own), ExprKind::Global(read)) => own == read,
            (_, kind) => matches!(kind, ExprKind::Local(_) | ExprKind::Call(..)),
        };
        let is_observed = value.as_ref().is_some_and(|value| value.contains(&may_read));
        let is_zeroed = !matches!(target.kind, ExprKind::Local(_));
        let kind = StmtKind::Initialise { target, value, is_zeroed, is_observed };
        Stmt { kind, span: declared.span }
    }

    fn assignment(&mut self, target: &ast::Expr, value: &ast::Expr) -> StmtKind {
        // Assigning to a variable does not count as using it.
        let target = match &target.kind {
            ast::ExprKind::Name(name) => match self.scopes.find(&name.text).map(|b| b.symbol) {
                Some(Symbol::Local(id)) => {
                    Expr { kind: ExprKind::Local(id), ty: self.local(id).ty, span: name.span }
                }
                _ => self.value(target),
            },
            _ => self.value(target),
        };
        let target = self.place(target, TypeError::NotAssignable);
        self.note_write(&target);
        let value = self.value(value);
        let value = self.convert(value, target.ty, Some(target.span));
        StmtKind::Assign(target, value)
    }

    /// Records that the current function may change `place`.
    pub(super) fn note_write(&mut self, place: &Expr) {
        self.current.only_reads &= matches!(place.root().kind, ExprKind::Local(id) if {
            let local = self.local(id);
            !(local.by_reference || self.is_parameter(id) && self.types.is_aggregate(local.ty))
        });
    }

    fn return_value(
        &mut self,
        value: Option<&ast::Expr>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> StmtKind {
        let first = *self.current.first_return.get_or_insert(span);
        if first != span {
            let label = phrase!("the first is here", "el primero está aquí");
            let error = NameError::SecondReturn.at(span);
            self.name_errors.push(error.with_related(first, label));
        }
        let function = self.function(self.current.function);
        let (name, result) = (function.name.text.to_string(), function.result);
        let check = if result == TypeId::VOID { Self::expression } else { Self::value };
        let value = value.map(|value| check(self, value));
        match (value, result) {
            (None, TypeId::VOID | TypeId::UNKNOWN) => {}
            (None, _) => {
                let expected = self.types.spell(result);
                self.type_errors.error(span, TypeError::ReturnWithoutValue { name, expected });
            }
            // As in C++, a function without a result may end by calling another such function.
            (Some(call), TypeId::VOID) if call.ty == TypeId::VOID => {
                out.push(Stmt { kind: StmtKind::Call(call), span });
            }
            (Some(value), TypeId::VOID) => {
                self.refuse(&value, TypeError::ReturnWithValue { name });
            }
            (Some(value), _) => return StmtKind::Return(Some(self.convert(value, result, None))),
        }
        StmtKind::Return(None)
    }

    fn condition(&mut self, condition: &ast::Expr) -> Expr {
        let condition = self.value(condition);
        if condition.ty == TypeId::BOOL {
            return condition;
        }
        let [expected, found] = [TypeId::BOOL, condition.ty].map(|ty| self.types.spell(ty));
        self.refuse(&condition, SemanticError::Condition { expected, found })
    }

    /// A value for the statement `keyword`, which takes no list or record.
    fn scalar(&mut self, value: &ast::Expr, keyword: &'static str) -> Expr {
        let value = self.value(value);
        if !self.types.is_aggregate(value.ty) {
            return value;
        }
        self.refuse(&value, TypeError::NotScalar { keyword, found: self.types.spell(value.ty) })
    }

    fn switch(&mut self, selector: &ast::Expr, arms: &[ast::Arm]) -> StmtKind {
        let selector = self.scalar(selector, "selecciona");
        let selector = self.place(selector, TypeError::ConstantSelector);
        let arms = arms.iter().map(|arm| {
            let label = arm.label.as_ref().map(|label| {
                let label = self.value(label);
                self.exactly(label, selector.ty, Some(selector.span))
            });
            let body = self.block(&arm.body);
            let returns = body.last().is_some_and(|last| matches!(last.kind, StmtKind::Return(_)));
            Arm { label, body, stops: arm.stops || returns }
        });
        let arms = arms.collect();
        StmtKind::Switch(selector, arms)
    }
}
