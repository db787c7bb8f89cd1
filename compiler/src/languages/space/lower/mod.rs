//! Lowering: translates a checked Space program to the IR.
//!
//! Arrays are passed by address. A routine can reach no variable of its callers, so it needs its
//! own copy only of an array that it assigns, and makes that copy itself.

mod expressions;
mod report;

use rustc_hash::FxHashMap;

use super::typed::{Basic, Program, Routine, Stmt, StmtKind, Type, Variable};
use crate::ir::{
    self, Body, Form, Function, FunctionId, Module, Place, Scalar, ShapeId, SourceVariable,
};

/// With `classic` the result is the machine's final state, so nothing is printed.
pub fn program(program: &Program, classic: bool) -> Module {
    let mut lowerer = Lowerer { classic, ..Lowerer::default() };
    // A routine's position in the program is its number in the module.
    lowerer.module.functions.resize_with(program.routines.len(), Function::default);
    for (position, routine) in program.routines.iter().enumerate() {
        lowerer.module.functions[position] = lowerer.routine(routine);
    }
    let main = lowerer.main(program);
    lowerer.module.entry = Some(lowerer.module.add_function(main));
    lowerer.module
}

#[derive(Default)]
struct Lowerer {
    classic: bool,
    module: Module,
    function: Function,
    /// Where each variable of the current routine is.
    places: Vec<Place>,
    /// The functions made so far that compare two arrays, by the type of their innermost elements.
    comparers: FxHashMap<Scalar, FunctionId>,
}

impl Lowerer {
    fn start(&mut self, routine: &Routine) {
        self.function =
            Function::new(&*routine.name.text, routine.result.map(scalar), Some(routine.name.span));
        self.function.result_shape = routine.result.map(|basic| self.shape(&Type::Basic(basic)));
        self.places.clear();
    }

    fn finish(&mut self, body: Body) -> Function {
        Function { body, ..std::mem::take(&mut self.function) }
    }

    fn routine(&mut self, routine: &Routine) -> Function {
        self.start(routine);
        let (parameters, locals) = routine.variables.split_at(routine.parameters);
        for parameter in parameters {
            let place = self.parameter(parameter);
            self.places.push(place);
        }
        let mut body = Body::new();
        for (position, parameter) in parameters.iter().enumerate() {
            if parameter.ty.is_array() && parameter.assigned {
                let copy = self.local(parameter);
                let original = std::mem::replace(&mut self.places[position], copy.clone());
                body.push(copy.copy_from(original).at(None));
            }
        }
        for local in locals {
            let place = self.local(local);
            self.places.push(place);
        }
        body.extend(self.body(&routine.body));
        self.finish(body)
    }

    fn main(&mut self, program: &Program) -> Function {
        let (main, classic) = (&program.main, self.classic);
        self.start(main);
        let declared = |statement: &Stmt| match statement.kind {
            StmtKind::Declare(position) => Some(position),
            _ => None,
        };
        let results: Vec<usize> = main.body.iter().filter_map(declared).collect();
        for (position, variable) in main.variables.iter().enumerate() {
            // Scalars are quicker as locals, and arrays as globals.
            let place = if results.binary_search(&position).is_ok()
                && (classic || variable.ty.is_array())
            {
                let source = Some(self.source(variable));
                let global =
                    self.module.add_global(&*variable.name.text, storage(&variable.ty), source);
                self.module.place(global)
            } else {
                self.local(variable)
            };
            self.places.push(place);
        }
        let mut body = self.body(&main.body);
        if !classic {
            let results = results
                .iter()
                .map(|&position| (&main.variables[position], self.places[position].clone()));
            body.extend(self.report(results.collect(), program.end));
        }
        self.finish(body)
    }

    fn parameter(&mut self, parameter: &Variable) -> Place {
        let (name, mut source) = (&*parameter.name.text, self.source(parameter));
        if let Type::Basic(basic) = parameter.ty {
            let local = self.function.add_parameter(name, scalar(basic), Some(source));
            return self.function.place(local);
        }
        source.shape = self.module.shape(parameter.ty.to_string(), Form::Reference(source.shape));
        // If the array is copied, it is the copy that the debugger shows.
        let local = self.function.add_parameter(
            name,
            Scalar::Pointer,
            (!parameter.assigned).then_some(source),
        );
        self.function.place(local).load().target(storage(&parameter.ty))
    }

    fn local(&mut self, variable: &Variable) -> Place {
        let source = Some(self.source(variable));
        let local = self.function.add_local(&*variable.name.text, storage(&variable.ty), source);
        self.function.place(local)
    }

    fn source(&mut self, variable: &Variable) -> SourceVariable {
        SourceVariable { shape: self.shape(&variable.ty), scope: variable.scope }
    }

    fn shape(&mut self, ty: &Type) -> ShapeId {
        let form = match ty {
            Type::Basic(Basic::Int | Basic::Float) => Form::Number(Scalar::Long),
            Type::Basic(Basic::Bool) => {
                Form::Named(Scalar::Bool, vec!["false".into(), "true".into()])
            }
            Type::Basic(Basic::Char) => Form::Character(Scalar::Byte),
            Type::Array(element, size) => Form::Array(self.shape(element), *size),
        };
        self.module.shape(ty.to_string(), form)
    }

    fn body(&mut self, statements: &[Stmt]) -> Body {
        let lowered = statements.iter().filter_map(|statement| {
            Some(self.statement(&statement.kind)?.at(Some(statement.span)))
        });
        lowered.collect()
    }

    fn statement(&mut self, statement: &StmtKind) -> Option<ir::StmtKind> {
        Some(match statement {
            StmtKind::Declare(variable) => match &self.places[*variable] {
                // A global starts as zero, and its declaration runs only once.
                Place { kind: ir::PlaceKind::Global(_), .. } if self.classic => return None,
                // Clearing one element gives the debugger an instruction to stop at.
                place @ Place { kind: ir::PlaceKind::Global(_), .. } => {
                    first_scalar(place.clone())?.clear()
                }
                place => place.clone().clear(),
            },
            StmtKind::Assign(target, value) if value.ty.is_array() => {
                self.place(target).copy_from(self.array(value))
            }
            StmtKind::Assign(target, value) => self.place(target).assign(self.expression(value)),
            StmtKind::Call(call) => ir::StmtKind::Call(
                FunctionId(call.routine as u32),
                self.arguments(call),
                Some(call.span),
            ),
            StmtKind::If(condition, then, otherwise) => {
                ir::StmtKind::If(self.expression(condition), self.body(then), self.body(otherwise))
            }
            StmtKind::While(condition, body) => {
                ir::StmtKind::While(self.expression(condition), self.body(body))
            }
            StmtKind::Switch(selector, cases, default) => ir::StmtKind::Switch {
                selector: self.expression(selector),
                cases: (1..).zip(cases.iter().map(|case| self.body(case))).collect(),
                default: self.body(default),
            },
            StmtKind::Return(value) => ir::StmtKind::Return(Some(self.expression(value))),
        })
    }
}

/// The first element of an array of any dimensions, unless it is empty.
fn first_scalar(place: Place) -> Option<Place> {
    match place.ty {
        ir::Type::Array(_, 0) => None,
        ir::Type::Array(..) => first_scalar(place.element(ir::Expr::int(0))),
        _ => Some(place),
    }
}

fn scalar(basic: Basic) -> Scalar {
    match basic {
        Basic::Int | Basic::Float => Scalar::Long,
        Basic::Bool => Scalar::Bool,
        Basic::Char => Scalar::Byte,
    }
}

fn storage(ty: &Type) -> ir::Type {
    match ty {
        Type::Basic(basic) => scalar(*basic).into(),
        Type::Array(element, size) => ir::Type::array(storage(element), *size),
    }
}
