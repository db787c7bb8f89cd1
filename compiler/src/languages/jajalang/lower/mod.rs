//! Lowering: translates a checked JajaLANG program to the IR.
//!
//! A `T[]` is a pointer to a vector of the runtime, and has exactly one owner: a variable, a part of
//! another value, or a temporary. The owner releases it when it is overwritten or goes out of scope.
//! Vectors and records are passed by address, and returned through a hidden first parameter. A
//! callee that changes a parameter is given a copy of its own; any other borrows the argument.

mod calls;
mod exit;
mod expressions;
mod heap;
mod layout;
mod places;
mod statements;
mod storage;

use pq_source::Span;
use rustc_hash::FxHashMap;

use super::aliasing::{Aliasing, Facts};
use super::typed::{self, Program, VariableKind};
use super::types::{Type, Types};
use crate::ir::{
    self, Body, Expr, Form, Function, FunctionId, Module, Origin, Place, Scalar, ShapeId,
    SourceVariable, StmtKind,
};

pub fn program(program: &Program, facts: &Facts) -> Module {
    let mut lowerer = Lowerer {
        program,
        types: &program.types,
        aliasing: Aliasing::new(program, facts),
        module: Module::default(),
        places: vec![None; program.variables.len()],
        frame: Frame::default(),
        generated: Generated::default(),
    };
    // A function's position in the program is its number in the module.
    lowerer.module.functions.resize_with(program.functions.len(), Function::default);
    let main = lowerer.main();
    for (position, function) in program.functions.iter().enumerate() {
        lowerer.module.functions[position] = lowerer.function(function);
    }
    // The debugger knows the truth values by name, even if no variable holds one.
    lowerer.shape(Type::BOOLEAN);
    lowerer.module.imports.clone_from(&program.imports);
    lowerer.module.entry = Some(lowerer.module.add_function(main));
    lowerer.module
}

struct Lowerer<'a> {
    program: &'a Program,
    types: &'a Types,
    aliasing: Aliasing<'a>,
    module: Module,
    /// Where each variable is, once its declaration has been met.
    places: Vec<Option<Place>>,
    frame: Frame,
    generated: Generated,
}

/// The function being generated. Its body is the innermost open block.
#[derive(Default)]
struct Frame {
    function: Function,
    origin: Origin,
    /// Where a result that is a vector or a record goes.
    result: Option<Place>,
    /// The variables in scope that have arrays to release, outermost first.
    owners: Vec<usize>,
    /// Each variable that has been among the owners, with the one that came before it there.
    all_owners: Vec<(usize, Option<usize>)>,
    exit: Option<exit::Exit>,
    /// The values that must be released once the expression that reads them has done so.
    temporaries: Vec<(Place, Type)>,
}

/// What has been added to the module for each class of types.
#[derive(Default)]
struct Generated {
    storage: FxHashMap<Type, ir::Type>,
    shapes: FxHashMap<Type, ShapeId>,
    helpers: FxHashMap<(storage::Helper, Type), FunctionId>,
    pools: FxHashMap<Type, heap::Pool>,
    empty_array: Option<Place>,
}

impl Lowerer<'_> {
    fn main(&mut self) -> Function {
        let program = self.program;
        let entry = program.entry.map(|entry| (entry, program.functions[entry].name.span));
        let start =
            program.main.first().map(|statement| statement.span).or(entry.map(|entry| entry.1));
        self.write(Function::new("programa", None, start), |this| {
            let variables = program.variables.iter().enumerate();
            for (position, variable) in
                variables.filter(|(_, variable)| variable.kind == VariableKind::Global)
            {
                let (storage, source) = (this.storage(variable.ty), this.source(position));
                let global = this.module.add_global(&*variable.name.text, storage, Some(source));
                let place = this.module.place(global);
                if this.types.holds_arrays(variable.ty) {
                    this.zero(place.clone(), variable.ty);
                }
                this.places[position] = Some(place);
            }
            program.main.iter().for_each(|statement| this.statement(statement));
            if let Some((function, span)) = entry {
                this.frame.origin = None;
                let call = typed::Call { function, arguments: Vec::new(), number: 0, span };
                this.call_statement(&call);
            }
        })
    }

    fn function(&mut self, function: &typed::Function) -> Function {
        let aggregate = function.result.filter(|&ty| self.types.is_aggregate(ty));
        let result = function.result.and_then(|ty| self.storage(ty).scalar());
        self.write(Function::new(&*function.name.text, result, Some(function.name.span)), |this| {
            this.frame.result = aggregate
                .map(|ty| this.parameter("result", Scalar::Pointer).target(this.storage(ty)));
            this.frame.function.result_shape = function.result.map(|ty| match this.shape(ty) {
                shape if aggregate.is_none() => shape,
                shape => this.module.shape(this.types.name(ty), Form::Reference(shape)),
            });
            function.parameters.iter().for_each(|&parameter| this.receive(parameter));
            function.body.statements.iter().for_each(|statement| this.statement(statement));
            if ir::completes(&this.frame.function.body) {
                let span = function.body.end;
                this.frame.origin = Some(span);
                let zero = |ty| typed::Expr { kind: typed::ExprKind::Zero, ty, span };
                this.emit_return(function.result.map(zero).as_ref());
            }
        })
    }

    fn receive(&mut self, parameter: usize) {
        let variable = &self.program.variables[parameter];
        let (storage, mut source) = (self.storage(variable.ty), self.source(parameter));
        let by_value = variable.kind == VariableKind::Local;
        let scalar = storage.scalar().filter(|_| by_value);
        if scalar.is_none() {
            source.shape =
                self.module.shape(self.types.name(variable.ty), Form::Reference(source.shape));
        }
        let passed = scalar.unwrap_or(Scalar::Pointer);
        let local = self.frame.function.add_parameter(&*variable.name.text, passed, Some(source));
        let place = self.frame.function.place(local);
        self.places[parameter] =
            Some(if scalar.is_some() { place } else { place.load().target(storage) });
        if by_value && variable.changes {
            self.own(parameter);
        }
    }

    fn source(&mut self, variable: usize) -> SourceVariable {
        let variable = &self.program.variables[variable];
        SourceVariable { shape: self.shape(variable.ty), scope: variable.scope }
    }

    /// Makes the current scope release a variable's arrays.
    fn own(&mut self, variable: usize) {
        if self.types.holds_arrays(self.program.variables[variable].ty) {
            self.frame.all_owners.push((variable, self.frame.owners.last().copied()));
            self.frame.owners.push(variable);
        }
    }

    /// Fills in `function`, suspending the one that was being generated.
    fn write(&mut self, function: Function, fill: impl FnOnce(&mut Self)) -> Function {
        let outer = std::mem::replace(&mut self.frame, Frame { function, ..Frame::default() });
        fill(self);
        self.write_exit();
        std::mem::replace(&mut self.frame, outer).function
    }

    /// The value of a new parameter that the user did not declare.
    fn parameter(&mut self, name: &str, ty: Scalar) -> Expr {
        let local = self.frame.function.add_parameter(name, ty, None);
        self.frame.function.place(local).load()
    }

    fn emit(&mut self, statement: StmtKind) {
        self.frame.function.body.push(statement.at(self.frame.origin));
    }

    /// Emits a call of a procedure of the runtime.
    fn emit_runtime(&mut self, name: &str, arguments: Vec<Expr>, origin: Origin) {
        let call = crate::runtime::run(&mut self.module, name, arguments, origin);
        self.emit(call);
    }

    /// The statements that `fill` emits, as a separate block, and its result.
    fn capture<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> (Body, T) {
        let (outer, origin) = (std::mem::take(&mut self.frame.function.body), self.frame.origin);
        let result = fill(self);
        self.frame.origin = origin;
        (std::mem::replace(&mut self.frame.function.body, outer), result)
    }

    /// An expression that runs the statements that `fill` emits, and has the value that it gives.
    fn sequence(&mut self, fill: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let (body, value) = self.capture(fill);
        Expr::sequence(body, value)
    }

    fn emit_if(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        let (body, ()) = self.capture(then);
        self.emit(StmtKind::If(condition, body, Body::new()));
    }

    /// Stops the program at `span` if `condition` holds.
    fn fail_if(&mut self, condition: Expr, failure: ir::Failure, values: Vec<Expr>, span: Span) {
        let fail = StmtKind::Fail(failure, values).at(Some(span));
        self.emit(StmtKind::If(condition, vec![fail], Body::new()));
    }

    /// Emits a loop over the indices `0..count`.
    fn emit_each(&mut self, count: Expr, iteration: impl FnOnce(&mut Self, Expr)) {
        let index = self.frame.function.temporary(Scalar::Int);
        let (body, ()) = self.capture(|this| iteration(this, index.clone().load()));
        self.frame.function.body.extend(index.count(Expr::int(0), count, body, self.frame.origin));
    }

    /// Evaluates `value` now into a temporary, so that it can be used more than once.
    fn save(&mut self, value: Expr) -> Expr {
        if value.as_constant().is_some() {
            return value;
        }
        let temporary = self.frame.function.temporary(value.ty);
        self.emit(temporary.clone().assign(value));
        temporary.load()
    }
}
