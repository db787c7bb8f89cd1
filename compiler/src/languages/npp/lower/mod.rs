//! Lowering: translates a checked Ñ++ program to the IR.
//!
//! A scalar is passed as it is. A reference, a list or a record is passed as a pointer; for the
//! last two by value the caller makes the copy. This file has the types and the functions, and the
//! others the code inside them.

mod expressions;
mod statements;
mod storing;
mod switch;

use rustc_hash::FxHashMap;

use super::typed::{Function, Program, Variable};
use super::types::{Type, TypeId};
use crate::ir::{self, Form, Module, Place, Scalar, Shape, ShapeId, SourceVariable, StmtKind};

/// The one field of a class that has no attribute, so that its objects have addresses of their own.
const FILLER: &str = "_";

pub fn program(program: &Program) -> Module {
    let mut lowerer = Lowerer {
        program,
        module: Module::default(),
        layouts: FxHashMap::default(),
        shapes: FxHashMap::default(),
        source: &program.functions[program.main.0 as usize],
        function: ir::Function::default(),
        spare: FxHashMap::default(),
        busy: Vec::new(),
    };
    lowerer.record_shapes();
    for global in &program.globals {
        let (ty, source) = (lowerer.layout(global.ty), lowerer.source_variable(global, false));
        lowerer.module.add_global(&*global.name.text, ty, Some(source));
    }
    // The runtime's functions are linked after these, which keeps their numbers.
    lowerer.module.functions.resize_with(program.functions.len(), ir::Function::default);
    for (position, function) in program.functions.iter().enumerate() {
        lowerer.module.functions[position] = lowerer.function(function);
    }
    // The debugger knows truth values and enum constants by name, even if no variable holds one.
    lowerer.shape(TypeId::BOOL);
    for enumeration in &program.types.enums {
        let form = Form::Named(Scalar::Int, enumeration.constants.clone());
        lowerer.module.shape(&*enumeration.name, form);
    }
    lowerer.module.entry = Some(program.main);
    lowerer.module
}

struct Lowerer<'a> {
    program: &'a Program,
    module: Module,
    layouts: FxHashMap<TypeId, ir::Type>,
    shapes: FxHashMap<TypeId, ShapeId>,
    /// The function being lowered, and what it has become so far.
    source: &'a Function,
    function: ir::Function,
    /// The temporary lists and records that earlier statements have finished with. They can be
    /// large, so they are used again.
    spare: FxHashMap<ir::Type, Vec<Place>>,
    busy: Vec<Place>,
}

impl<'a> Lowerer<'a> {
    fn function(&mut self, source: &'a Function) -> ir::Function {
        let result = (source.result != TypeId::VOID).then(|| self.scalar(source.result));
        self.source = source;
        self.function = ir::Function::new(&*source.name.text, result, Some(source.name.span));
        self.function.result_shape = result.map(|_| self.shape(source.result));
        self.function.parameters = source.parameters;
        (self.spare, self.busy) = Default::default();
        for (position, local) in source.locals.iter().enumerate() {
            let is_indirect = self.is_indirect(source, position);
            let ty = if is_indirect { Scalar::Pointer.into() } else { self.layout(local.ty) };
            let variable = self.source_variable(local, is_indirect);
            self.function.add_local(&*local.name.text, ty, Some(variable));
        }
        let mut body = self.body(&source.body);
        if let Some(result) = result.filter(|_| ir::completes(&body)) {
            body.push(StmtKind::Return(Some(ir::Expr::zero(result))).at(Some(source.end)));
        }
        ir::Function { body, ..std::mem::take(&mut self.function) }
    }

    /// Whether a function's local holds a pointer to the variable, and not the variable itself.
    fn is_indirect(&self, function: &Function, position: usize) -> bool {
        let local = &function.locals[position];
        local.by_reference
            || position < function.parameters && self.program.types.is_aggregate(local.ty)
    }

    /// A place for a value that is needed until the current statement has been evaluated.
    fn temporary(&mut self, ty: ir::Type) -> Place {
        if ty.scalar().is_some() {
            return self.function.temporary(ty);
        }
        let spare = self.spare.get_mut(&ty).and_then(Vec::pop);
        let place = spare.unwrap_or_else(|| self.function.temporary(ty));
        self.busy.push(place.clone());
        place
    }

    fn release_temporaries(&mut self) {
        for place in self.busy.drain(..) {
            self.spare.entry(place.ty.clone()).or_default().push(place);
        }
    }

    fn scalar(&self, ty: TypeId) -> Scalar {
        match self.program.types.get(ty) {
            Type::Float => Scalar::Float,
            Type::Bool => Scalar::Bool,
            Type::Pointer(_) => Scalar::Pointer,
            _ => Scalar::Int,
        }
    }

    fn layout(&mut self, ty: TypeId) -> ir::Type {
        if let Some(known) = self.layouts.get(&ty) {
            return known.clone();
        }
        let layout = match self.program.types.get(ty) {
            Type::List(element, size) => ir::Type::array(self.layout(element), size),
            Type::Record(position) => {
                let fields = self.fields(position, Self::layout);
                let name = &*self.program.types.records[position].name.text;
                ir::Type::Record(self.module.add_record(name, fields))
            }
            _ => self.scalar(ty).into(),
        };
        self.layouts.insert(ty, layout.clone());
        layout
    }

    /// The names of a record's fields, each with what `describe` makes of its type.
    fn fields<T>(
        &mut self,
        record: usize,
        describe: fn(&mut Self, TypeId) -> T,
    ) -> Vec<(String, T)> {
        match self.program.types.records[record].fields.as_slice() {
            [] => vec![(FILLER.to_owned(), describe(self, TypeId::INT))],
            fields => {
                fields.iter().map(|(name, ty)| (name.to_string(), describe(self, *ty))).collect()
            }
        }
    }

    /// Makes the records the first shapes, so that they have numbers before pointers lead to them.
    fn record_shapes(&mut self) {
        let records = &self.program.types.records;
        self.module.shapes.extend(records.iter().map(|record| Shape {
            name: record.name.text.to_string(),
            form: Form::Record(Vec::new()),
        }));
        for position in 0..records.len() {
            self.module.shapes[position].form = Form::Record(self.fields(position, Self::shape));
        }
    }

    fn shape(&mut self, ty: TypeId) -> ShapeId {
        if let Some(&known) = self.shapes.get(&ty) {
            return known;
        }
        let types = &self.program.types;
        let form = match types.get(ty) {
            Type::Record(position) => return ShapeId(position as u32),
            Type::Bool => Form::Named(Scalar::Bool, vec!["mentira".into(), "verdad".into()]),
            Type::Enum(position) => {
                Form::Named(Scalar::Int, types.enums[position].constants.clone())
            }
            Type::Pointer(target) => Form::Pointer(self.shape(target)),
            Type::List(element, size) => Form::Array(self.shape(element), size),
            _ => Form::Number(self.scalar(ty)),
        };
        let shape = self.module.shape(types.spell(ty), form);
        self.shapes.insert(ty, shape);
        shape
    }

    fn source_variable(&mut self, variable: &Variable, is_indirect: bool) -> SourceVariable {
        let mut shape = self.shape(variable.ty);
        if is_indirect {
            let name = self.module.shapes[shape.0 as usize].name.clone();
            shape = self.module.shape(name, Form::Reference(shape));
        }
        SourceVariable { shape, scope: variable.scope }
    }
}

/// The address of a place, which for a pointer's target is that pointer.
fn address(place: Place) -> ir::Expr {
    match place.kind {
        ir::PlaceKind::Target(pointer) => *pointer,
        _ => place.address(),
    }
}
