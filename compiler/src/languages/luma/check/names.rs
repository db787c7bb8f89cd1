//! Name resolution, once for each function whether or not it is called.
//!
//! What a name means depends on what stands above it, so functions and the statements of the main
//! program are taken in the order of the text.

use std::mem::take;
use std::rc::Rc;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::super::ast::{Expr, ExprKind, Function, Program, Stmt, StmtKind};
use super::super::messages::LumaError;
use super::super::syntax_errors::LEXICON;
use crate::front::variables::{Slot, Variables};
use crate::front::{At, Diagnostics, Kind, Name, SemanticError, SymbolTable};

#[derive(Clone, Copy)]
enum Symbol {
    Variable(Slot),
    Function { position: usize, parameters: usize },
}

/// What is gathered about the body that is being read.
struct Current {
    span: Span,
    expressions: usize,
    has_return: bool,
    /// Only a function has them.
    locals: Option<Variables>,
}

struct Resolver<'a> {
    scopes: SymbolTable<Symbol>,
    globals: Variables,
    current: Current,
    /// Where each function is defined, also those further down.
    headings: FxHashMap<Rc<str>, Span>,
    diagnostics: &'a mut Diagnostics,
}

pub fn resolve(program: &mut Program, diagnostics: &mut Diagnostics) {
    let Program { main, functions } = program;
    let mut resolver = Resolver {
        scopes: SymbolTable::default(),
        globals: Variables::default(),
        current: Current { span: main.span, expressions: 0, has_return: false, locals: None },
        headings: functions.iter().map(|f| (f.name.text.clone(), f.name.span)).collect(),
        diagnostics,
    };
    let mut statements = main.statements.iter_mut().peekable();
    for (position, function) in functions.iter_mut().enumerate() {
        while let Some(above) = statements.next_if(|above| above.span < function.name.span) {
            resolver.statement(above);
        }
        resolver.function(position, function);
    }
    statements.for_each(|statement| resolver.statement(statement));
    resolver.globals.report_unused(0, resolver.diagnostics);
    main.expressions = resolver.current.expressions;
    main.variables = resolver.globals;
}

impl Resolver<'_> {
    fn function(&mut self, position: usize, function: &mut Function) {
        let Function { name, parameters, body } = function;
        let symbol = Symbol::Function { position, parameters: parameters.len() };
        self.diagnostics.keep(self.scopes.declare(name, symbol));

        let locals = Some(Variables::default());
        let inner = Current { span: body.span, expressions: 0, has_return: false, locals };
        let outer = std::mem::replace(&mut self.current, inner);
        self.scopes.open();
        for parameter in parameters.iter() {
            self.refuse_function(&parameter.name);
            self.declare(&parameter.name);
        }
        self.block(&mut body.statements);
        self.scopes.close();

        let inner = std::mem::replace(&mut self.current, outer);
        (body.expressions, body.has_return) = (inner.expressions, inner.has_return);
        body.variables = inner.locals.unwrap_or_default();
        body.variables.report_unused(parameters.len(), self.diagnostics);
    }

    /// The variables that an assignment here adds to.
    fn own_variables(&mut self) -> &mut Variables {
        self.current.locals.as_mut().unwrap_or(&mut self.globals)
    }

    fn declare(&mut self, name: &Name) -> Slot {
        let within = self.current.span;
        let position = self.own_variables().declare(name, within);
        let is_local = self.current.locals.is_some();
        let slot = if is_local { Slot::Local(position) } else { Slot::Global(position) };
        self.diagnostics.keep(self.scopes.declare(name, Symbol::Variable(slot)));
        slot
    }

    /// Refuses a variable that is named like a function.
    fn refuse_function(&mut self, name: &Name) {
        if let Some(binding) = self.scopes.find(&name.text)
            && let Symbol::Function { .. } = binding.symbol
        {
            let message = LumaError::NameOfFunction { name: name.text.to_string() };
            self.diagnostics.push(defined_at(message.at(name.span), binding.name.span));
        }
    }

    fn block(&mut self, statements: &mut [Stmt]) {
        if let Some(pair) = statements.windows(2).find(|pair| always_returns(&pair[0])) {
            self.diagnostics.unreachable(pair[1].span, pair[0].span);
        }
        statements.iter_mut().for_each(|statement| self.statement(statement));
    }

    fn branch(&mut self, statements: &mut [Stmt]) {
        self.own_variables().enter_branch();
        self.block(statements);
        self.own_variables().leave_branch();
    }

    fn statement(&mut self, statement: &mut Stmt) {
        match &mut statement.kind {
            StmtKind::Assign(target, value) => {
                self.expression(value);
                self.target(target);
            }
            StmtKind::Evaluate(value) => {
                if let ExprKind::Named(name, None) = &value.kind
                    && let Some(Symbol::Variable(_)) = self.symbol(name)
                {
                    let message = LumaError::BareVariable { name: name.text.to_string() };
                    self.diagnostics.error(value.span, message);
                }
                self.expression(value);
            }
            StmtKind::Write(value) => self.expression(value),
            StmtKind::Return(value) => {
                if self.current.locals.is_none() {
                    self.diagnostics.error(statement.span, LumaError::ReturnOutsideFunction);
                }
                self.current.has_return = true;
                self.expression(value);
            }
            StmtKind::If(test, yes, no) => {
                self.expression(test);
                self.branch(yes);
                self.branch(no);
            }
            StmtKind::While(test, body) => {
                self.expression(test);
                self.branch(body);
            }
        }
    }

    fn symbol(&self, name: &Name) -> Option<Symbol> {
        self.scopes.find(&name.text).map(|binding| binding.symbol)
    }

    fn target(&mut self, target: &mut Expr) {
        let ExprKind::Named(name, _) = &target.kind else { return };
        let slot = match self.symbol(name) {
            None => self.declare(name),
            Some(Symbol::Function { .. }) => return self.refuse_function(name),
            Some(Symbol::Variable(slot @ Slot::Local(position))) => {
                self.own_variables()[position].is_reassigned = true;
                slot
            }
            Some(Symbol::Variable(slot @ Slot::Global(position))) => {
                self.globals[position].changes_in_calls |= self.current.locals.is_some();
                slot
            }
        };
        target.kind = ExprKind::Variable(slot);
    }

    fn expression(&mut self, expr: &mut Expr) {
        expr.id = self.current.expressions;
        self.current.expressions += 1;
        match &mut expr.kind {
            ExprKind::Named(name, arguments) => {
                arguments.iter_mut().flatten().for_each(|argument| self.expression(argument));
                if let Some(kind) = self.named(name, arguments, expr.span) {
                    expr.calls = matches!(kind, ExprKind::Call(..));
                    expr.kind = kind;
                }
            }
            ExprKind::Unary(_, operand) => {
                self.expression(operand);
                expr.calls = operand.calls;
            }
            ExprKind::Binary(_, _, left, right) => {
                self.expression(left);
                self.expression(right);
                expr.calls = left.calls || right.calls;
            }
            _ => {}
        }
    }

    /// Resolves a name to a variable or a call. A name in error stays unresolved.
    fn named(
        &mut self,
        name: &Name,
        arguments: &mut Option<Vec<Expr>>,
        span: Span,
    ) -> Option<ExprKind> {
        let error = match self.symbol(name) {
            None if self.diagnostics.is_full() => return None,
            None => self.undeclared(name, arguments.is_some()),
            Some(Symbol::Variable(_)) if arguments.is_some() => {
                LumaError::NotAFunction { name: name.text.to_string() }.at(name.span)
            }
            Some(Symbol::Variable(slot)) => {
                match slot {
                    Slot::Local(position) => self.own_variables().read(position),
                    Slot::Global(position) => self.globals.read(position),
                }
                return Some(ExprKind::Variable(slot));
            }
            Some(Symbol::Function { position, parameters: expected }) => {
                let found = arguments.as_ref().map_or(0, Vec::len);
                if found == expected {
                    return Some(ExprKind::Call(position, take(arguments).unwrap_or_default()));
                }
                let message = SemanticError::argument_count(&name.text, expected, found);
                defined_at(message.at(span), self.headings[&name.text])
            }
        };
        self.diagnostics.push(error);
        None
    }

    fn undeclared(&self, name: &Name, is_call: bool) -> Diagnostic {
        let written = name.text.to_string();
        if let Some(&heading) = self.headings.get(&name.text) {
            let message = LumaError::DefinedLater { name: written };
            return defined_at(message.at(name.span), heading);
        }
        if let Some(error) = LEXICON.mistaken_name(name) {
            return error;
        }
        let error =
            self.scopes.undeclared(if is_call { Kind::Function } else { Kind::Variable }, name);
        if is_call || self.current.locals.is_none() {
            return error;
        }
        error.with_note(phrase!(
            "a function sees only the variables that are assigned above its definition",
            "una función solo ve las variables que se asignan antes de su definición",
        ))
    }
}

fn defined_at(error: Diagnostic, heading: Span) -> Diagnostic {
    error
        .with_related(heading, phrase!("the function is defined here", "la función se define aquí"))
}

/// Whether every path through the statement returns.
fn always_returns(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Return(_) => true,
        StmtKind::If(_, yes, no) => {
            [yes, no].iter().all(|block| block.last().is_some_and(always_returns))
        }
        _ => false,
    }
}
