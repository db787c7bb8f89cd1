//! Name resolution. It also finds the statements whose values may be a method's result. Both are
//! done once for each method, whether or not it is called.

use std::rc::Rc;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::super::ast::{Block, Body, Expr, ExprKind, Program, Stmt, StmtKind, is_capitalised};
use super::super::messages::EmeraldError;
use super::super::syntax_errors::{LEXICON, missing_from_ruby};
use crate::front::variables::{Slot, Variables};
use crate::front::{At, Diagnostics, Kind, Name, SymbolTable};

/// A method or a class, by its position in the program.
#[derive(Clone, Copy)]
pub enum Definition {
    Method(usize),
    Class(usize),
}

pub fn resolve(program: &mut Program, diagnostics: &mut Diagnostics) -> SymbolTable<Definition> {
    let mut resolver = Resolver {
        definitions: definitions(program, diagnostics),
        globals: Variables::default(),
        global_names: FxHashMap::default(),
        constants: FxHashMap::default(),
        out_of_sight: FxHashMap::default(),
        scopes: SymbolTable::default(),
        locals: Variables::default(),
        within: vec![program.main.span],
        expressions: 0,
        in_method: false,
        diagnostics,
    };
    resolver.body(&[], &mut program.main);
    resolver.in_method = true;
    for method in &mut program.methods {
        resolver.body(&method.parameters, &mut method.body);
    }
    resolver.globals.report_unused(0, resolver.diagnostics);
    program.globals = resolver.globals;
    resolver.definitions
}

fn definitions(program: &Program, diagnostics: &mut Diagnostics) -> SymbolTable<Definition> {
    let methods =
        program.methods.iter().enumerate().map(|(at, m)| (&m.name, Definition::Method(at)));
    let classes =
        program.classes.iter().enumerate().map(|(at, c)| (&c.name, Definition::Class(at)));
    let mut all: Vec<_> = methods.chain(classes).collect();
    all.sort_by_key(|(name, _)| name.span);
    let mut definitions = SymbolTable::default();
    for (name, definition) in all {
        diagnostics.keep(definitions.declare(name, definition));
    }
    for class in &program.classes {
        let mut fields = SymbolTable::default();
        for (name, _) in &class.fields {
            diagnostics.keep(fields.declare(name, ()));
        }
    }
    definitions
}

struct Resolver<'a> {
    definitions: SymbolTable<Definition>,
    globals: Variables,
    global_names: FxHashMap<Rc<str>, usize>,
    /// Where each constant is assigned.
    constants: FxHashMap<usize, Span>,
    /// The locals of the main program and of blocks that have ended, and which of the two each is.
    out_of_sight: FxHashMap<Rc<str>, (Span, Hidden)>,
    scopes: SymbolTable<usize>,
    locals: Variables,
    /// The whole program, then the body and the blocks that are being read.
    within: Vec<Span>,
    expressions: usize,
    in_method: bool,
    diagnostics: &'a mut Diagnostics,
}

#[derive(Clone, Copy)]
enum Hidden {
    InMain,
    InBlock,
}

impl Resolver<'_> {
    fn body(&mut self, parameters: &[Name], body: &mut Body) {
        self.within.push(body.span);
        for parameter in parameters {
            self.declare(parameter);
        }
        self.sequence(&mut body.statements);
        if self.in_method {
            body.may_return_nil =
                !self.results(&mut body.statements, false, true, &mut body.goes_on_after_result);
            self.scopes.close();
        } else {
            self.hide(Hidden::InMain);
        }
        self.within.pop();
        body.expressions = std::mem::take(&mut self.expressions);
        body.variables = std::mem::take(&mut self.locals);
        body.variables.report_unused(parameters.len(), self.diagnostics);
    }

    /// A backward pass that marks the statements whose value may be the method's result. A point is
    /// *settled* if every path from it exits or computes a later value. Returns whether the start
    /// is.
    fn results(
        &mut self,
        statements: &mut [Stmt],
        mut settled: bool,
        mut is_last: bool,
        goes_on: &mut bool,
    ) -> bool {
        for statement in statements.iter_mut().rev() {
            match &mut statement.kind {
                StmtKind::Assign(first, _) | StmtKind::Evaluate(first) if !settled => {
                    // Returning a variable's new value is a use of that variable.
                    if let ExprKind::Variable(Slot::Local(position)) = first.kind {
                        self.locals[position].is_read = true;
                    }
                    statement.is_result = true;
                    *goes_on |= !is_last;
                    settled = true;
                }
                StmtKind::Exit => settled = true,
                StmtKind::If(_, yes, no) => {
                    settled = self.results(yes, settled, is_last, goes_on)
                        & self.results(no, settled, is_last, goes_on);
                }
                _ => {}
            }
            is_last = false;
        }
        settled
    }

    /// Ends a scope, but remembers its names for the errors about them.
    fn hide(&mut self, reason: Hidden) {
        let closed = self.scopes.close().into_iter();
        self.out_of_sight.extend(closed.map(|local| (local.name.text, (local.name.span, reason))));
    }

    fn declare(&mut self, name: &Name) -> usize {
        self.refuse_definition(name);
        let position = self.locals.declare(name, self.within[self.within.len() - 1]);
        self.diagnostics.keep(self.scopes.declare(name, position));
        position
    }

    fn refuse_definition(&mut self, name: &Name) {
        if let Some(definition) = self.definitions.find(&name.text) {
            let message = EmeraldError::NameTaken { name: name.text.to_string() };
            let label = phrase!("it is defined here", "se define aquí");
            let error = message.at(name.span).with_related(definition.name.span, label);
            self.diagnostics.push(error);
        }
    }

    fn sequence(&mut self, statements: &mut [Stmt]) {
        if let Some(pair) =
            statements.windows(2).find(|pair| matches!(pair[0].kind, StmtKind::Exit))
        {
            self.diagnostics.unreachable(pair[1].span, pair[0].span);
        }
        for statement in statements {
            match &mut statement.kind {
                StmtKind::Assign(target, value) => {
                    self.expression(value);
                    self.target(target);
                }
                StmtKind::Evaluate(value) | StmtKind::Puts(value) => _ = self.expression(value),
                StmtKind::Exit => {}
                StmtKind::If(test, yes, no) => {
                    self.expression(test);
                    self.branch(yes);
                    self.branch(no);
                }
                StmtKind::While(test, body) => {
                    self.expression(test);
                    self.branch(body);
                }
                StmtKind::Each(array, block) => {
                    self.expression(array);
                    self.block(block);
                }
            }
        }
    }

    fn branch(&mut self, statements: &mut [Stmt]) {
        self.locals.enter_branch();
        self.sequence(statements);
        self.locals.leave_branch();
    }

    fn block(&mut self, block: &mut Block) {
        self.scopes.open();
        self.within.push(block.span);
        self.locals.enter_branch();
        let parameter = self.declare(&block.parameter);
        // A block has to have a parameter, so leaving it unused gets no warning.
        self.locals.read(parameter);
        self.sequence(&mut block.statements);
        block.locals = parameter..self.locals.all().len();
        self.locals.leave_branch();
        self.within.pop();
        self.hide(Hidden::InBlock);
    }

    /// A global is definitely assigned only if its first mention is an assignment that always runs.
    fn global(&mut self, name: &Name, is_assigned: bool) -> usize {
        *self.global_names.entry(name.text.clone()).or_insert_with(|| {
            let position = self.globals.declare(name, self.within[0]);
            let global = &mut self.globals[position];
            global.scope = self.within[0];
            global.may_be_unset = !is_assigned || self.in_method || self.locals.in_branch();
            position
        })
    }

    fn target(&mut self, target: &mut Expr) {
        let ExprKind::Named(name) = &target.kind else {
            self.expression(target);
            return;
        };
        let slot = if is_capitalised(name) || name.text.starts_with('$') {
            let position = self.global(name, true);
            self.globals[position].changes_in_calls |= self.in_method;
            if is_capitalised(name) {
                self.assign_constant(name, position);
            }
            Slot::Global(position)
        } else if let Some(local) = self.scopes.find(&name.text) {
            self.locals[local.symbol].is_reassigned = true;
            Slot::Local(local.symbol)
        } else {
            Slot::Local(self.declare(name))
        };
        target.kind = ExprKind::Variable(slot);
    }

    fn assign_constant(&mut self, name: &Name, position: usize) {
        self.refuse_definition(name);
        let (first, text) =
            (*self.constants.entry(position).or_insert(name.span), name.text.to_string());
        if self.in_method || self.within.len() > 2 {
            self.diagnostics.error(name.span, EmeraldError::ConstantInside { name: text });
        } else if first != name.span {
            let error = EmeraldError::ConstantAgain { name: text }.at(name.span);
            let label = phrase!("first assigned here", "la primera asignación está aquí");
            self.diagnostics.push(error.with_related(first, label));
        }
    }

    /// Returns whether the expression has side effects.
    fn expression(&mut self, expr: &mut Expr) -> bool {
        expr.id = self.expressions;
        self.expressions += 1;
        if let ExprKind::Named(name) = &expr.kind
            && let Some(kind) = self.named(name)
        {
            expr.kind = kind;
        }
        let is_effect = matches!(expr.kind, ExprKind::Call(..) | ExprKind::Read(_));
        let has_effects = match &mut expr.kind {
            ExprKind::String(parts) | ExprKind::Call(_, parts) | ExprKind::Array(parts) => {
                parts.iter_mut().fold(false, |any, part| any | self.expression(part))
            }
            ExprKind::Filled(left, right)
            | ExprKind::Index(left, right)
            | ExprKind::Binary(_, _, left, right) => self.expression(left) | self.expression(right),
            ExprKind::Field(operand, _)
            | ExprKind::Sign { operand, .. }
            | ExprKind::Not(operand) => self.expression(operand),
            _ => false,
        };
        expr.has_effects = is_effect || has_effects;
        expr.has_effects
    }

    /// Resolves a name to a variable or a call. A name in error stays unresolved.
    fn named(&mut self, name: &Name) -> Option<ExprKind> {
        if let Some(local) = self.scopes.find(&name.text) {
            self.locals.read(local.symbol);
            return Some(ExprKind::Variable(Slot::Local(local.symbol)));
        }
        // A class's name is refused as a call is, in code that is checked.
        if self.definitions.find(&name.text).is_some() {
            return Some(ExprKind::Call(name.clone(), Vec::new()));
        }
        if is_capitalised(name) || name.text.starts_with('$') {
            let position = self.global(name, false);
            self.globals.read(position);
            return Some(ExprKind::Variable(Slot::Global(position)));
        }
        if !self.diagnostics.is_full() {
            self.diagnostics.push(self.undeclared(name));
        }
        None
    }

    fn undeclared(&self, name: &Name) -> Diagnostic {
        if let Some(error) = foreign(name) {
            return error;
        }
        let text = &name.text;
        let body = self.within[1];
        let is_here = |place: Span| body.start <= place.start && place.end <= body.end;
        let (place, label) = match self.out_of_sight.get(text) {
            Some(&(place, Hidden::InMain)) => (
                place,
                phrase!(
                    "methods do not see the main program's locals; pass this one, or call it `${text}`",
                    "los métodos no ven las variables del programa principal; pásala, o llámala `${text}`",
                ),
            ),
            Some(&(place, Hidden::InBlock)) if is_here(place) => (
                place,
                phrase!(
                    "this one ends with its block; to keep it, assign it above the block",
                    "esta deja de existir al acabar su bloque; para conservarla, asígnala antes",
                ),
            ),
            _ => {
                let globals = self.globals.all().iter().map(|global| &*global.name.text);
                let known = self.scopes.names().chain(self.definitions.names()).chain(globals);
                return name.undeclared(Kind::Variable, known);
            }
        };
        name.undeclared(Kind::Variable, std::iter::empty()).with_related(place, label)
    }
}

/// The error for an unknown name that is a keyword of another language.
pub fn foreign(name: &Name) -> Option<Diagnostic> {
    missing_from_ruby(&name.text, name.span).or_else(|| LEXICON.mistaken_name(name))
}
