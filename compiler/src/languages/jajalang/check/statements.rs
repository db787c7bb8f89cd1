//! Checks blocks and statements.

use pq_source::{Span, phrase};

use super::names::Symbol;
use super::{Checked, Checker};
use crate::front::At;
use crate::languages::jajalang::ast::{self, Declarator};
use crate::languages::jajalang::messages::Semantic;
use crate::languages::jajalang::typed::{
    Block, Expr, ExprKind, Operator, Root, Stmt, StmtKind, VariableKind,
};
use crate::languages::jajalang::types::Type;

impl<'a> Checker<'a> {
    fn block(&mut self, block: &'a ast::Block) -> Checked<Block> {
        self.block_with(&[], block)
    }

    /// A block whose scope starts with these parameters.
    pub(super) fn block_with(
        &mut self,
        parameters: &[usize],
        block: &'a ast::Block,
    ) -> Checked<Block> {
        self.open_with(parameters)?;
        self.finish_block(block)
    }

    /// Opens a scope with variables that a heading declares, and that may well go unused.
    fn open_with(&mut self, variables: &[usize]) -> Checked<()> {
        self.scopes.open();
        for &variable in variables {
            let name = &self.program.variables[variable].name;
            self.scopes.declare(name, Symbol::Variable(variable))?;
            self.scopes.read(&name.text);
        }
        Ok(())
    }

    /// Checks a block in the scope that is open, and closes it.
    fn finish_block(&mut self, block: &'a ast::Block) -> Checked<Block> {
        let mut statements = Vec::with_capacity(block.statements.len());
        for statement in &block.statements {
            if let Some(last) = statements.last().filter(|last| never_ends(last)) {
                self.lints.unreachable(statement.span, last.span);
            }
            self.statement(statement, block.span, &mut statements)?;
        }
        for binding in self.scopes.close() {
            if !binding.used && matches!(binding.symbol, Symbol::Variable(_)) {
                self.lints.unused(&binding.name.text, binding.name.span);
            }
        }
        Ok(Block { statements, end: Span { start: block.span.end - 1, ..block.span } })
    }

    /// Checks a statement of `block`, and appends its typed form to `body`.
    pub(super) fn statement(
        &mut self,
        statement: &'a ast::Stmt,
        block: Span,
        body: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let span = statement.span;
        match &statement.kind {
            ast::StmtKind::Alias(name, written) => {
                let ty = self.alias(name, written)?;
                self.scopes.declare(name, Symbol::Type(ty))?;
            }
            ast::StmtKind::Declare(base, declarators) => {
                let base = self.resolve(base)?;
                self.check_field_values()?;
                for declarator in declarators {
                    let ty = self.arrays_of(base, declarator.dimensions, declarator.name.span)?;
                    let value = self.first_value(declarator, ty)?;
                    let variable =
                        self.add_variable(&declarator.name, ty, VariableKind::Local, block);
                    self.scopes.declare(&declarator.name, Symbol::Variable(variable))?;
                    body.push(Stmt { kind: StmtKind::Declare(variable, value), span });
                }
            }
            _ => body.push(Stmt { kind: self.action(statement)?, span }),
        }
        self.check_field_values()
    }

    /// The declaration of a global that the first pass has collected.
    pub(super) fn global(&mut self, declarator: &'a Declarator, span: Span) -> Checked<Stmt> {
        let variable = self.top.number(&declarator.name);
        let ty = self.program.variables[variable].ty;
        let value = self.first_value(declarator, ty)?;
        self.check_field_values()?;
        // A function called earlier may have used the variable, so it is no longer known to be zero.
        let kind = if self.has_called {
            StmtKind::Assign(
                Expr { kind: ExprKind::Variable(variable), ty, span: declarator.name.span },
                value,
            )
        } else {
            StmtKind::Declare(variable, value)
        };
        Ok(Stmt { kind, span })
    }

    fn first_value(&mut self, declarator: &'a Declarator, ty: Type) -> Checked<Expr> {
        let kind = match (&declarator.value, declarator.sizes.as_slice()) {
            (Some(value), _) => return self.value(value, ty),
            (None, []) => ExprKind::Zero,
            (None, sizes) => self.sizes(sizes)?,
        };
        Ok(Expr { kind, ty, span: declarator.name.span })
    }

    /// A statement that declares nothing in the block around it.
    fn action(&mut self, statement: &'a ast::Stmt) -> Checked<StmtKind> {
        Ok(match &statement.kind {
            ast::StmtKind::Block(block) => StmtKind::Block(self.block(block)?),
            ast::StmtKind::If(arms, otherwise) => {
                let arms = arms.iter().map(|arm| {
                    Ok((arm.heading, self.condition(&arm.condition)?, self.block(&arm.body)?))
                });
                StmtKind::If(
                    arms.collect::<Checked<_>>()?,
                    otherwise.as_ref().map(|block| self.block(block)).transpose()?,
                )
            }
            ast::StmtKind::While(condition, body) => {
                StmtKind::While(self.condition(condition)?, self.block(body)?)
            }
            ast::StmtKind::For { counter, first, bound, body } => {
                let first = self.value(first, Type::INTEGER)?;
                let counter =
                    self.add_variable(counter, Type::INTEGER, VariableKind::Local, body.span);
                self.open_with(&[counter])?;
                StmtKind::For {
                    counter,
                    first,
                    bound: self.value(bound, Type::INTEGER)?,
                    body: self.finish_block(body)?,
                }
            }
            ast::StmtKind::Return(value) => {
                StmtKind::Return(self.result(value.as_ref(), statement.span)?)
            }
            ast::StmtKind::Assign(target, operator, at, value) => {
                self.assignment(target, *operator, *at, value)?
            }
            ast::StmtKind::Call(call) => self.call(call)?,
            ast::StmtKind::Alias(..) | ast::StmtKind::Declare(..) => {
                unreachable!("these declare names")
            }
        })
    }

    fn assignment(
        &mut self,
        written: &'a ast::Expr,
        operator: Option<Operator>,
        at: Span,
        value: &'a ast::Expr,
    ) -> Checked<StmtKind> {
        let earlier_calls = self.facts.calls();
        let target = match &written.kind {
            // Storing in a variable does not count as using it.
            ast::ExprKind::Path(path) => self.path(path, written.span)?,
            _ => self.expression(written)?,
        };
        if target.root() == Root::Value {
            let purpose = phrase!("assigned", "asignar");
            return Err(Semantic::NotAPlace { purpose }.at(written.span));
        }
        let first_call = self.facts.calls();
        let value = if operator.is_some() {
            self.expression(value)?
        } else {
            self.value(value, target.ty)?
        };
        self.facts.note_assignment(&mut self.program, &target);
        self.facts.note_borrow(&self.program, &target, first_call, false);
        let Some(operator) = operator else { return Ok(StmtKind::Assign(target, value)) };
        let sign = ast::assignment_sign(Some(operator));
        self.operation(operator, &sign, at, target.ty, value.ty)?;
        Ok(StmtKind::Update {
            target,
            operator,
            at,
            value,
            calls: self.facts.calls() > earlier_calls,
        })
    }

    fn result(&mut self, value: Option<&'a ast::Expr>, span: Span) -> Checked<Option<Expr>> {
        let Some(function) = self.facts.function else {
            return Err(Semantic::ReturnOutside.at(span));
        };
        let function = &self.program.functions[function];
        let name = || function.name.text.to_string();
        let message = match (value, function.result) {
            (Some(value), Some(result)) => return self.value(value, result).map(Some),
            (None, None) => return Ok(None),
            (Some(_), None) => Semantic::ReturnHasValue { name: name() },
            (None, Some(result)) => {
                Semantic::ReturnNeedsValue { name: name(), result: self.spell(result) }
            }
        };
        Err(function.name.declared_here(message.at(span)))
    }
}

/// Whether control obviously never reaches the next statement.
fn never_ends(statement: &Stmt) -> bool {
    let stops = |block: &Block| block.statements.last().is_some_and(never_ends);
    match &statement.kind {
        StmtKind::Return(_) | StmtKind::While(Expr { kind: ExprKind::Constant(1), .. }, _) => true,
        StmtKind::Block(block) => stops(block),
        StmtKind::If(arms, Some(otherwise)) => {
            stops(otherwise) && arms.iter().all(|arm| stops(&arm.2))
        }
        _ => false,
    }
}
