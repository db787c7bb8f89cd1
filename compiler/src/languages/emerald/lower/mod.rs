//! Lowering: translates the instances of a checked Emerald program to the IR. This file has the
//! statements.
//!
//! An array is a vector of the runtime, and an instance one of its objects. Nil is stored as a
//! `Bool` that is always false.

mod expressions;
mod objects;

use super::ast::{self, Block, ExprKind, Program, StmtKind};
use super::check::{ResultType, Simple, Type, Types};
use crate::front::monomorphise::InstanceId;
use crate::front::reference_counting::{Builder, Counted, Storage, Value};
use crate::front::variables::{Slot, Variable};
use crate::ir::{self, Body, Expr, Form, Module, RecordId, Scalar, ShapeId};

const TRUTH: [&str; 2] = ["false", "true"];
const CHECKED: &str = "a program without errors has all its types";

pub fn program(program: &Program, types: &Types, classic: bool) -> Module {
    let mut out = Builder::for_main(program.main.span);
    out.classic = classic;
    let mut lowerer =
        Lowerer { program, types, current: InstanceId::MAIN, classes: Vec::new(), out };
    for class in &program.classes {
        lowerer.class(class);
    }
    for (global, known) in program.globals.all().iter().zip(&types.globals) {
        // A global that only uncalled methods mention has no type.
        let storage = lowerer.storage(known.ty.unwrap_or(Type::Nil));
        lowerer.out.add_global(global, storage);
    }
    lowerer.instance(InstanceId::MAIN);
    while let Some(request) = lowerer.out.start_function() {
        lowerer.instance(request.instance);
        if let ResultType::Value(ty) = types.instances[request.instance].typing.result {
            let shape = request.result.map(|_| lowerer.storage(ty).shape);
            lowerer.out.describe_result(request, shape);
        }
    }
    lowerer.out.module
}

struct Lowerer<'a> {
    program: &'a Program,
    types: &'a Types,
    current: InstanceId,
    /// The fields of each class, for the IR and for the debugger.
    classes: Vec<(RecordId, ShapeId)>,
    out: Builder,
}

fn scalar(ty: Type) -> Scalar {
    match ty {
        Type::Simple(Simple::Integer) => Scalar::Int,
        Type::Simple(Simple::Float) => Scalar::Float,
        Type::Simple(Simple::Char) => Scalar::Byte,
        Type::Simple(Simple::Boolean) | Type::Nil => Scalar::Bool,
        Type::Array(_) | Type::Instance(_) => Scalar::Pointer,
    }
}

fn counted(ty: Type) -> Option<Counted> {
    match ty {
        Type::Array(_) => Some(Counted::Vector),
        Type::Instance(_) => Some(Counted::Object),
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    fn class(&mut self, class: &ast::Class) {
        let (fields, shapes) = (class.fields.iter())
            .map(|(name, literal)| {
                let Storage { scalar, shape, .. } = self.storage(Type::of_literal(literal));
                ((name.text.to_string(), scalar.into()), (name.text.to_string(), shape))
            })
            .unzip();
        let (module, name) = (&mut self.out.module, &*class.name.text);
        self.classes
            .push((module.add_record(name, fields), module.shape(name, Form::Record(shapes))));
    }

    fn storage(&mut self, ty: Type) -> Storage {
        let form = match ty {
            Type::CHAR => Form::Character(Scalar::Byte),
            Type::BOOLEAN => Form::Named(Scalar::Bool, TRUTH.map(String::from).into()),
            Type::Simple(_) => Form::Number(scalar(ty)),
            Type::Nil => Form::Named(Scalar::Bool, vec!["nil".to_owned()]),
            Type::Array(element) => Form::Vector(self.storage(Type::Simple(element)).shape),
            Type::Instance(class) => Form::Reference(self.classes[class].1),
        };
        let shape = self.out.module.shape(ty.name(self.program), form);
        Storage { scalar: scalar(ty), counted: counted(ty), shape }
    }

    fn source(&self) -> &'a ast::Body {
        self.program.body(self.types.instances[self.current].routine)
    }

    fn variable(&self, slot: Slot) -> &'a Variable {
        match slot {
            Slot::Local(position) => &self.source().variables[position],
            Slot::Global(position) => &self.program.globals[position],
        }
    }

    fn instance(&mut self, id: InstanceId) {
        self.current = id;
        let instance = &self.types.instances[id];
        for (position, variable) in self.source().variables.all().iter().enumerate() {
            let storage = self.storage(instance.typing.variables[position].ty.expect(CHECKED));
            self.out.add_local(variable, storage, position < instance.arguments.len());
        }
        let body = self.sequence(&self.source().statements);
        self.out.finish_function(body);
    }

    fn sequence(&mut self, statements: &[ast::Stmt]) -> Body {
        let mut body = Body::new();
        for statement in statements {
            self.out.origin = Some(statement.span);
            if let Some(value) = self.statement(&mut body, statement) {
                self.result(&mut body, value);
            }
            self.out.end_statement(&mut body);
        }
        body
    }

    fn result(&mut self, body: &mut Body, value: Value) {
        match self.types.instances[self.current].typing.result {
            ResultType::Value(ty) if self.source().goes_on_after_result => {
                self.out.keep_result(body, value, counted(ty));
            }
            _ => self.out.return_value(body, value),
        }
    }

    /// Returns the statement's value if that is wanted as the method's result.
    fn statement(&mut self, body: &mut Body, statement: &ast::Stmt) -> Option<Value> {
        let origin = Some(statement.span);
        let is_wanted = statement.is_result && self.out.wants_result();
        match &statement.kind {
            StmtKind::Assign(target, value) => return self.assign(body, target, value, is_wanted),
            StmtKind::Evaluate(call @ ast::Expr { kind: ExprKind::Call(name, arguments), .. }) => {
                return self.call(body, call, name, arguments, is_wanted);
            }
            StmtKind::Evaluate(value) if is_wanted => return Some(self.value(value)),
            StmtKind::Evaluate(value) => {
                let value = self.value(value);
                self.out.discard(body, value);
            }
            StmtKind::Puts(value) => {
                let (parts, calls) = self.parts(value);
                self.out.print(body, parts, calls);
            }
            StmtKind::Exit => self.out.push(body, ir::StmtKind::Exit),
            StmtKind::If(test, yes, no) => {
                let test = self.condition(test);
                body.push(ir::StmtKind::If(test, self.sequence(yes), self.sequence(no)).at(origin));
            }
            StmtKind::While(test, repeated) => {
                let test = self.condition(test);
                body.push(ir::StmtKind::While(test, self.sequence(repeated)).at(origin));
            }
            StmtKind::Each(array, block) => self.each(body, array, block),
        }
        None
    }

    fn assign(
        &mut self,
        body: &mut Body,
        target: &ast::Expr,
        value: &ast::Expr,
        is_wanted: bool,
    ) -> Option<Value> {
        if let ExprKind::Variable(slot) = target.kind {
            let (value, is_start) = (self.value(value), self.variable(slot).starts_at(target.span));
            self.out.assign(body, slot, value, is_start);
            return is_wanted.then(|| self.out.read(slot));
        }
        // In `a[i] = f()` the index is checked after the call, so the value is saved first.
        let place = self.place(target, value.has_effects.then_some(&mut *body));
        let mut stored = self.value(value).expr;
        let mut result = None;
        if value.has_effects || is_wanted {
            let mut first = Body::new();
            let kept = self.out.save(if value.has_effects { body } else { &mut first }, stored);
            stored = Expr::sequence(first, kept.clone());
            result = is_wanted.then(|| kept.into());
        }
        self.out.push(body, place.assign(stored));
        result
    }

    fn each(&mut self, body: &mut Body, array: &ast::Expr, block: &Block) {
        let origin = self.out.origin;
        // The block may assign the variable that the array came from, so the loop owns a reference.
        let value = self.value(array);
        let owned = self.out.own(value);
        let vector = self.out.store(body, owned).load();
        self.out.end_statement(body);
        let checked = self.null_checked(vector.clone(), array);
        let length = crate::runtime::length(&mut self.out.module, checked);
        let length = self.out.store(body, length).load();

        self.count_up(body, length, |this, iteration, index| {
            for position in block.locals.clone().skip(1) {
                if this.variable(Slot::Local(position)).may_be_unset {
                    this.out.reset(iteration, Slot::Local(position));
                }
            }
            let element = this.elements(vector.clone(), this.type_of(array)).element(index).load();
            this.out.assign(iteration, Slot::Local(block.locals.start), element.into(), false);
            iteration.append(&mut this.sequence(&block.statements));
            this.out.origin = origin;
        });
        self.out.release(body, vector, Counted::Vector);
    }

    /// Adds a loop over the indices `0..count`.
    fn count_up(
        &mut self,
        body: &mut Body,
        count: Expr,
        fill: impl FnOnce(&mut Self, &mut Body, Expr),
    ) {
        let (counter, mut iteration) = (self.out.temporary(Scalar::Int), Body::new());
        fill(self, &mut iteration, counter.clone().load());
        body.extend(counter.count(Expr::int(0), count, iteration, self.out.origin));
    }
}
