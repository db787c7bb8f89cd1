//! Type inference with a worklist, for each instance of each method of an Emerald program.
//!
//! The walk starts at the top of the main program and enters a method at each call with new
//! argument types. It can meet a type that is not known yet: that of a recursive result, or of a
//! global that is assigned further on. The statement then *waits* for that type, and is checked
//! again, alone, when it arrives. A known type never becomes unknown, so this reaches a fixed point
//! in linear time.

mod expressions;
mod names;
mod types;

use std::collections::VecDeque;
use std::rc::Rc;

use pq_source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Body, Expr, ExprKind, Program, Stmt, StmtKind};
use super::messages::EmeraldError;
use crate::front::monomorphise::{Inferred, InstanceId, Instances, Untyped};
use crate::front::variables::{Slot, Variable};
use crate::front::{At, Diagnostics, Name, SymbolTable};

use names::Definition;
pub use types::{ResultType, Simple, Type};

/// The types inferred in one instance.
pub struct Typing {
    pub variables: Vec<Binding>,
    /// Indexed by `Expr::id`.
    pub expressions: Vec<Inferred<Type>>,
    pub callees: FxHashMap<usize, InstanceId>,
    pub result: ResultType,
    entered: bool,
}

/// What is known of one variable.
#[derive(Clone, Copy)]
pub struct Binding {
    pub ty: Inferred<Type>,
    /// The assignment that gave it its type or, until then, any assignment to it.
    assigned_at: Option<Span>,
    /// For a global: whether the walk has passed the assignment that declares it.
    started: bool,
    /// For a global: whether the walk met a read of it before that.
    read_early: bool,
}

const UNKNOWN: Binding =
    Binding { ty: Err(Untyped::Pending), assigned_at: None, started: false, read_early: false };

pub struct Types {
    pub instances: Instances<Type, Typing>,
    pub globals: Vec<Binding>,
    /// The types of which a variable may be read while it is still null.
    pub nullable: FxHashSet<Type>,
    /// The position of each field, by its class and its name.
    pub fields: FxHashMap<(usize, Rc<str>), usize>,
}

impl Typing {
    fn new(body: &Body, arguments: &[Type]) -> Typing {
        let mut variables: Vec<_> =
            arguments.iter().map(|&ty| Binding { ty: Ok(ty), ..UNKNOWN }).collect();
        variables.resize(body.variables.all().len(), UNKNOWN);
        let result =
            if body.may_return_nil { ResultType::Value(Type::Nil) } else { ResultType::Unknown };
        Typing {
            variables,
            expressions: vec![Err(Untyped::Pending); body.expressions],
            callees: FxHashMap::default(),
            result,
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
        instances: Instances::new(Typing::new(&program.main, &[])),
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

/// A statement of an instance, without the statements inside it.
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
    definitions: SymbolTable<Definition>,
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

    fn typing(&mut self) -> &mut Typing {
        let current = self.current();
        &mut self.types.instances[current].typing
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

    /// Runs the statements that were waiting, and then reports the types that are still unknown.
    fn solve(&mut self) {
        self.run_ready();
        self.refuse_untyped_globals(false);
        let mut next = 0;
        while let Some(&instance) = self.finished.get(next) {
            if self.types.instances[instance].typing.result == ResultType::Unknown {
                self.set_result(instance, ResultType::Never);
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
            let known = self.types.globals[position];
            let is_due =
                known.ty == Err(Untyped::Pending) && known.assigned_at.is_some() == assigned;
            let Some(&span) = self.first_reads.get(&position).filter(|_| is_due && !self.stopped)
            else {
                continue;
            };
            if !self.diagnostics.is_full() {
                let name = Name { span, ..global.name.clone() };
                self.diagnostics.push(self.untyped(&name, assigned));
            }
            self.types.globals[position].ty = Err(Untyped::Invalid);
            self.wake(Awaited::Global(position));
            self.run_ready();
        }
    }

    fn untyped(&self, name: &Name, assigned: bool) -> Diagnostic {
        let text = name.text.to_string();
        if assigned {
            return EmeraldError::UnknownType { name: text }.at(name.span);
        }
        let globals = self.program.globals.all().iter().zip(&self.types.globals);
        let known =
            globals.filter(|(_, known)| known.ty.is_ok()).map(|(global, _)| &*global.name.text);
        let error = EmeraldError::NeverAssigned { name: text }.at(name.span);
        names::foreign(name).unwrap_or_else(|| name.suggest(error, known))
    }

    fn find_nullable(&mut self) {
        let Types { instances, globals, nullable, .. } = &mut self.types;
        let locals = instances.ids().flat_map(|id| {
            let variables = self.program.body(instances[id].routine).variables.all();
            variables.iter().zip(&instances[id].typing.variables)
        });
        let globals = self.program.globals.all().iter().zip(globals.iter());
        let unset = globals
            .filter(|(global, known)| global.may_be_unset || known.read_early || !self.in_order);
        let unset = unset.chain(locals.filter(|(local, _)| local.may_be_unset));
        nullable.extend(unset.filter_map(|(_, known)| known.ty.ok()));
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

    fn set_result(&mut self, instance: InstanceId, result: ResultType) {
        if std::mem::replace(&mut self.types.instances[instance].typing.result, result) != result {
            self.wake(Awaited::Result(instance));
        }
    }

    fn fail(&mut self, error: Diagnostic) -> Untyped {
        if !self.diagnostics.is_full() {
            let program = self.program;
            let parameter = |method: usize, at: usize| &program.methods[method].parameters[at];
            let spell = |ty: Type| ty.name(program);
            let error = self.types.instances.explain(error, self.current(), parameter, spell);
            self.diagnostics.push(error);
        }
        Untyped::Invalid
    }

    fn run(&mut self, task: Task<'a>) {
        if self.stopped {
            return;
        }
        let outer = self.task.replace(task);
        let outcome = self.statement(task.statement);
        if task.statement.is_result {
            let result = self.typing().result.join(outcome);
            self.set_result(task.instance, result);
        }
        self.task = outer;
    }

    /// Checks a statement, and returns the type of its value.
    fn statement(&mut self, statement: &Stmt) -> ResultType {
        let value = match &statement.kind {
            StmtKind::Assign(target, value) => self.assign(target, value),
            StmtKind::Evaluate(call @ Expr { kind: ExprKind::Call(name, arguments), .. }) => {
                match self.call(call, name, arguments) {
                    Ok(result) => return result,
                    Err(untyped) => Err(untyped),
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
                        Err(self.fail(message.at(array.span)))
                    }
                });
                let parameter = Slot::Local(block.locals.start);
                self.assign_variable(parameter, block.parameter.span, element, array)
            }
            StmtKind::Exit => return ResultType::Never,
        };
        match value {
            Ok(ty) => ResultType::Value(ty),
            Err(Untyped::Pending) => ResultType::Unknown,
            Err(Untyped::Invalid) => ResultType::Invalid,
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Inferred<Type> {
        if let ExprKind::Variable(slot) = target.kind {
            let found = self.expression(value);
            return self.assign_variable(slot, target.span, found, value);
        }
        let (expected, found) = (self.expression(target), self.expression(value));
        if let ExprKind::Field(object, _) = &target.kind
            && let (Ok(Type::Array(_)), Ok(_)) = (self.typing().expressions[object.id], expected)
        {
            return Err(self.fail(EmeraldError::LengthAssigned.at(target.span)));
        }
        self.require(value, expected?, found?)
    }

    fn variable(&mut self, slot: Slot) -> (&'a Variable, &mut Binding, Awaited) {
        let current = self.current();
        match slot {
            Slot::Global(position) => {
                let known = &mut self.types.globals[position];
                (&self.program.globals[position], known, Awaited::Global(position))
            }
            Slot::Local(position) => {
                let instance = &mut self.types.instances[current];
                let variable = &self.program.body(instance.routine).variables[position];
                let known = &mut instance.typing.variables[position];
                (variable, known, Awaited::Local(current, position))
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
        let (variable, known, awaited) = self.variable(slot);
        known.started |= variable.name.span == target;
        match (known.ty, found) {
            (Err(Untyped::Pending), _) => {
                (known.ty, known.assigned_at) = (found, Some(target));
                if found != Err(Untyped::Pending) {
                    self.wake(awaited);
                }
                found
            }
            (Ok(expected), Ok(found)) if expected != found => {
                let origin = known.assigned_at.unwrap_or(variable.name.span);
                let error = self.mismatch(value, expected, found);
                Err(self.fail(variable.explain_type(error, origin, &expected.name(self.program))))
            }
            _ => found,
        }
    }

    fn read_variable(&mut self, slot: Slot, span: Span) -> Inferred<Type> {
        let (_, known, awaited) = self.variable(slot);
        known.read_early |= !known.started;
        let ty = known.ty;
        if ty == Err(Untyped::Pending) {
            self.wait(awaited);
            if let Slot::Global(position) = slot {
                self.first_reads.entry(position).or_insert(span);
            }
        }
        ty
    }
}
