//! Finds the type of everything in an Emerald program, for each instance of each method.
//!
//! The walk starts at the top of the main program and enters a method at each call with new argument
//! types. It can meet a type that is not known yet: that of a recursive result, or of a global that
//! is assigned further on. The statement then *waits* for that type, and is checked again, alone,
//! when it arrives. Types never change back, so this ends, and takes linear time.

mod expressions;
mod names;
mod types;

use std::collections::VecDeque;
use std::rc::Rc;

use pq_source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Body, Expr, ExprKind, Program, Stmt, StmtKind};
use super::messages::EmeraldError;
use crate::front::specialise::{Inferred, InstanceId, Instances, Lack};
use crate::front::variables::{Slot, Variable};
use crate::front::{Diagnostics, Name, Scopes};

use names::Definition;
pub use types::{Outcome, Simple, Type};

/// What is known of one instance.
pub struct Facts {
    pub variables: Vec<Cell>,
    /// By the expressions' numbers.
    pub expressions: Vec<Inferred<Type>>,
    pub callees: FxHashMap<usize, InstanceId>,
    pub result: Outcome,
    entered: bool,
}

/// What is known of one variable.
#[derive(Clone, Copy)]
pub struct Cell {
    pub ty: Inferred<Type>,
    /// The assignment that gave it its type or, until then, any assignment to it.
    assigned_at: Option<Span>,
    /// For a global: whether the walk has passed the assignment that declares it.
    started: bool,
    /// For a global: whether the walk met a read of it before that.
    read_early: bool,
}

const UNKNOWN: Cell =
    Cell { ty: Err(Lack::Pending), assigned_at: None, started: false, read_early: false };

pub struct Types {
    pub instances: Instances<Type, Facts>,
    pub globals: Vec<Cell>,
    /// The types of which a variable may be read while it is still null.
    pub nullable: FxHashSet<Type>,
    /// The position of each field, by its class and its name.
    pub fields: FxHashMap<(usize, Rc<str>), usize>,
}

impl Facts {
    fn new(body: &Body, arguments: &[Type]) -> Facts {
        let mut variables: Vec<_> =
            arguments.iter().map(|&ty| Cell { ty: Ok(ty), ..UNKNOWN }).collect();
        variables.resize(body.variables.all().len(), UNKNOWN);
        Facts {
            variables,
            expressions: vec![Err(Lack::Pending); body.expressions],
            callees: FxHashMap::default(),
            result: if body.may_give_nil { Outcome::Value(Type::Nil) } else { Outcome::Unknown },
            entered: false,
        }
    }
}

pub fn program(program: &mut Program, diagnostics: &mut Diagnostics) -> Types {
    let definitions = names::resolve(program, diagnostics);
    let fields = program.classes.iter().enumerate().flat_map(|(class, definition)| {
        let names = definition.fields.iter().map(|field| field.0.text.clone());
        names.enumerate().map(move |(position, name)| ((class, name), position))
    });
    let types = Types {
        instances: Instances::new(Facts::new(&program.main, &[])),
        globals: vec![UNKNOWN; program.globals.all().len()],
        nullable: FxHashSet::default(),
        fields: fields.collect(),
    };
    let mut checker = Checker {
        program,
        definitions,
        types,
        task: None,
        waiting: FxHashMap::default(),
        ready: VecDeque::new(),
        is_ready: FxHashSet::default(),
        finished: Vec::new(),
        first_reads: FxHashMap::default(),
        in_order: true,
        stopped: false,
        diagnostics,
    };
    checker.walk(InstanceId::MAIN, &program.main.statements);
    checker.solve();
    checker.find_nullable();
    checker.types
}

/// A statement of an instance, less the statements inside it.
#[derive(Clone, Copy)]
struct Task<'a> {
    instance: InstanceId,
    statement: &'a Stmt,
}

/// Something whose type a statement can wait for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Awaited {
    Local(InstanceId, usize),
    Global(usize),
    Result(InstanceId),
}

struct Checker<'a> {
    program: &'a Program,
    definitions: Scopes<Definition>,
    types: Types,
    /// What is being checked.
    task: Option<Task<'a>>,
    waiting: FxHashMap<Awaited, Vec<Task<'a>>>,
    ready: VecDeque<Task<'a>>,
    is_ready: FxHashSet<(InstanceId, Span)>,
    /// The instances that have been walked, callees first.
    finished: Vec<InstanceId>,
    /// Where each global was first read while it had no type.
    first_reads: FxHashMap<usize, Span>,
    /// Whether every method was entered when the walk first came to a call of it.
    in_order: bool,
    /// Whether the limit on instances has been passed.
    stopped: bool,
    diagnostics: &'a mut Diagnostics,
}

impl<'a> Checker<'a> {
    fn current(&self) -> InstanceId {
        self.task.map_or(InstanceId::MAIN, |task| task.instance)
    }

    fn facts(&mut self) -> &mut Facts {
        let current = self.current();
        &mut self.types.instances[current].facts
    }

    fn walk(&mut self, instance: InstanceId, statements: &'a [Stmt]) {
        for statement in statements {
            self.run(Task { instance, statement });
            match &statement.kind {
                StmtKind::If(_, yes, no) => {
                    self.walk(instance, yes);
                    self.walk(instance, no);
                }
                StmtKind::While(_, body) => self.walk(instance, body),
                StmtKind::Each(_, block) => self.walk(instance, &block.statements),
                _ => {}
            }
        }
    }

    /// Runs the statements that were waiting, and then gives up on what is still unknown.
    fn solve(&mut self) {
        self.run_ready();
        self.refuse_untyped_globals(false);
        let mut next = 0;
        while let Some(&instance) = self.finished.get(next) {
            if self.types.instances[instance].facts.result == Outcome::Unknown {
                self.set_result(instance, Outcome::Never);
                self.run_ready();
            }
            next += 1;
        }
        self.refuse_untyped_globals(false);
        self.refuse_untyped_globals(true);
    }

    fn run_ready(&mut self) {
        while let Some(task) = self.ready.pop_front() {
            self.is_ready.remove(&(task.instance, task.statement.span));
            self.run(task);
        }
    }

    /// Refuses the reads of the untyped globals that have an assignment, or of those that have none.
    fn refuse_untyped_globals(&mut self, assigned: bool) {
        for (position, global) in self.program.globals.all().iter().enumerate() {
            let cell = self.types.globals[position];
            let is_due = cell.ty == Err(Lack::Pending) && cell.assigned_at.is_some() == assigned;
            let Some(&span) = self.first_reads.get(&position).filter(|_| is_due && !self.stopped)
            else {
                continue;
            };
            if !self.diagnostics.is_full() {
                let name = Name { span, ..global.name.clone() };
                self.diagnostics.push(self.untyped(&name, assigned));
            }
            self.types.globals[position].ty = Err(Lack::Invalid);
            self.wake(Awaited::Global(position));
            self.run_ready();
        }
    }

    fn untyped(&self, name: &Name, assigned: bool) -> Diagnostic {
        let text = name.text.to_string();
        if assigned {
            return Diagnostic::error(name.span, EmeraldError::UnknownType { name: text });
        }
        let globals = self.program.globals.all().iter().zip(&self.types.globals);
        let known =
            globals.filter(|(_, cell)| cell.ty.is_ok()).map(|(global, _)| &*global.name.text);
        let error = Diagnostic::error(name.span, EmeraldError::NeverAssigned { name: text });
        names::foreign(name).unwrap_or_else(|| name.suggest(error, known))
    }

    fn find_nullable(&mut self) {
        let Types { instances, globals, nullable, .. } = &mut self.types;
        let locals = instances.ids().flat_map(|id| {
            self.program
                .body(instances[id].routine)
                .variables
                .all()
                .iter()
                .zip(&instances[id].facts.variables)
        });
        let globals = self.program.globals.all().iter().zip(globals.iter());
        let unset = globals
            .filter(|(global, cell)| global.may_be_unset || cell.read_early || !self.in_order);
        let unset = unset.chain(locals.filter(|(local, _)| local.may_be_unset));
        nullable.extend(unset.filter_map(|(_, cell)| cell.ty.ok()));
    }

    fn wait(&mut self, awaited: Awaited) {
        self.waiting.entry(awaited).or_default().extend(self.task);
    }

    fn wake(&mut self, awaited: Awaited) {
        for task in self.waiting.remove(&awaited).unwrap_or_default() {
            if self.is_ready.insert((task.instance, task.statement.span)) {
                self.ready.push_back(task);
            }
        }
    }

    fn set_result(&mut self, instance: InstanceId, result: Outcome) {
        if std::mem::replace(&mut self.types.instances[instance].facts.result, result) != result {
            self.wake(Awaited::Result(instance));
        }
    }

    fn fail(&mut self, error: Diagnostic) -> Lack {
        if !self.diagnostics.is_full() {
            let program = self.program;
            let parameter = |method: usize, at: usize| &program.methods[method].parameters[at];
            let error = self
                .types
                .instances
                .explain(error, self.current(), parameter, |ty| ty.name(program));
            self.diagnostics.push(error);
        }
        Lack::Invalid
    }

    fn run(&mut self, task: Task<'a>) {
        if self.stopped {
            return;
        }
        let outer = self.task.replace(task);
        let outcome = self.statement(task.statement);
        if task.statement.gives_result {
            let result = self.facts().result.join(outcome);
            self.set_result(task.instance, result);
        }
        self.task = outer;
    }

    /// Gives the value that the statement leaves.
    fn statement(&mut self, statement: &Stmt) -> Outcome {
        let value = match &statement.kind {
            StmtKind::Assign(target, value) => self.assign(target, value),
            StmtKind::Evaluate(call @ Expr { kind: ExprKind::Call(name, arguments), .. }) => {
                match self.call(call, name, arguments) {
                    Ok(result) => return result,
                    Err(lack) => Err(lack),
                }
            }
            StmtKind::Evaluate(value) => self.expression(value),
            StmtKind::Puts(value) => self.printable(value),
            StmtKind::If(test, ..) | StmtKind::While(test, _) => self.condition(test),
            StmtKind::Each(array, block) => {
                let element = self.expression(array).and_then(|ty| match ty {
                    Type::Array(element) => Ok(Type::Simple(element)),
                    _ => {
                        let message = EmeraldError::EachNeedsArray { found: ty.name(self.program) };
                        Err(self.fail(Diagnostic::error(array.span, message)))
                    }
                });
                self.assign_variable(
                    Slot::Local(block.locals.start),
                    block.parameter.span,
                    element,
                    array,
                )
            }
            StmtKind::Exit => return Outcome::Never,
        };
        match value {
            Ok(ty) => Outcome::Value(ty),
            Err(Lack::Pending) => Outcome::Unknown,
            Err(Lack::Invalid) => Outcome::Invalid,
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Inferred<Type> {
        if let ExprKind::Variable(slot) = target.kind {
            let found = self.expression(value);
            return self.assign_variable(slot, target.span, found, value);
        }
        let (expected, found) = (self.expression(target), self.expression(value));
        if let ExprKind::Field(object, _) = &target.kind
            && let (Ok(Type::Array(_)), Ok(_)) = (self.facts().expressions[object.id], expected)
        {
            return Err(self.fail(Diagnostic::error(target.span, EmeraldError::LengthAssigned)));
        }
        self.require(value, expected?, found?)
    }

    fn variable(&mut self, slot: Slot) -> (&'a Variable, &mut Cell, Awaited) {
        let current = self.current();
        match slot {
            Slot::Global(position) => (
                &self.program.globals[position],
                &mut self.types.globals[position],
                Awaited::Global(position),
            ),
            Slot::Local(position) => {
                let instance = &mut self.types.instances[current];
                let variable = &self.program.body(instance.routine).variables[position];
                (
                    variable,
                    &mut instance.facts.variables[position],
                    Awaited::Local(current, position),
                )
            }
        }
    }

    fn assign_variable(
        &mut self,
        slot: Slot,
        target: Span,
        found: Inferred<Type>,
        value: &Expr,
    ) -> Inferred<Type> {
        let (variable, cell, awaited) = self.variable(slot);
        cell.started |= variable.name.span == target;
        match (cell.ty, found) {
            (Err(Lack::Pending), _) => {
                (cell.ty, cell.assigned_at) = (found, Some(target));
                if found != Err(Lack::Pending) {
                    self.wake(awaited);
                }
                found
            }
            (Ok(expected), Ok(found)) if expected != found => {
                let origin = cell.assigned_at.unwrap_or(variable.name.span);
                let error = self.mismatch(value, expected, found);
                Err(self.fail(variable.explain_type(error, origin, &expected.name(self.program))))
            }
            _ => found,
        }
    }

    fn read_variable(&mut self, slot: Slot, span: Span) -> Inferred<Type> {
        let (_, cell, awaited) = self.variable(slot);
        cell.read_early |= !cell.started;
        let ty = cell.ty;
        if ty == Err(Lack::Pending) {
            self.wait(awaited);
            if let Slot::Global(position) = slot {
                self.first_reads.entry(position).or_insert(span);
            }
        }
        ty
    }
}
