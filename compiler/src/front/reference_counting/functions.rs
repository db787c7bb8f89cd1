//! Functions and their variables under reference counting: the prologue that initialises them,
//! assignment, and the epilogue that releases them.
//!
//! An instance is lowered only when a call requests it. A call that drops the result requests a
//! version that computes none, so no unused code is generated.

use std::collections::VecDeque;

use pq_source::Span;
use rustc_hash::FxHashMap;

use super::{Builder, Counted, Mark, Ownership, Storage, Value};
use crate::front::Name;
use crate::front::monomorphise::InstanceId;
use crate::front::variables::{Slot, Variable};
use crate::ir::{
    self, Body, Expr, Failure, Function, FunctionId, LabelId, Place, Scalar, SourceVariable,
    StmtKind,
};

/// An instance, with the type of its result if its callers want that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Request {
    pub instance: InstanceId,
    pub result: Option<Scalar>,
}

#[derive(Default)]
pub struct Requests {
    known: FxHashMap<Request, FunctionId>,
    waiting: VecDeque<(Request, FunctionId)>,
}

/// Where a variable is stored, and how its references are counted.
#[derive(Clone)]
pub struct Location {
    pub place: Place,
    pub counted: Option<Counted>,
    changes_in_calls: bool,
    is_owner: bool,
}

/// The function that is being built.
#[derive(Default)]
pub struct Frame {
    pub function: Function,
    /// The main program has none until it is finished.
    id: Option<FunctionId>,
    locals: Vec<Location>,
    /// What runs before the first statement.
    prologue: Body,
    /// The variables to release at the end.
    owners: Vec<(Place, Counted)>,
    /// The block that returning leaves, when there are variables to release.
    exit: Option<LabelId>,
    /// The temporary that holds the result while the epilogue runs.
    result: Option<Place>,
    /// Whether falling off the end returns that result.
    ends_with_result: bool,
}

impl Builder {
    /// A builder that is at the start of the main program, whose text is at `span`.
    pub fn for_main(span: Span) -> Builder {
        let origin = Some(Span { end: span.start, ..span });
        let frame = Frame { function: Function::new("main", None, origin), ..Frame::default() };
        Builder { frame, ..Builder::default() }
    }

    /// The function for a request. If it is new, [`Builder::start_function`] will return it later.
    pub fn request(&mut self, request: Request, name: &Name) -> FunctionId {
        *self.requests.known.entry(request).or_insert_with(|| {
            let function = Function::new(&*name.text, request.result, Some(name.span));
            let id = self.module.add_function(function);
            self.requests.waiting.push_back((request, id));
            id
        })
    }

    /// Starts a function that has been requested, if any is left.
    pub fn start_function(&mut self) -> Option<Request> {
        let (request, id) = self.requests.waiting.pop_front()?;
        let function = self.module.function(id).clone();
        self.frame = Frame { function, id: Some(id), ..Frame::default() };
        self.origin = None;
        Some(request)
    }

    /// Tells the debugger the type of the result of a function that is finished.
    pub fn describe_result(&mut self, request: Request, shape: Option<ir::ShapeId>) {
        self.module.functions[self.requests.known[&request].0 as usize].result_shape = shape;
    }

    /// Adds the next global. They all come before the first statement of the main program.
    pub fn add_global(&mut self, variable: &Variable, storage: Storage) {
        let source = Some(SourceVariable { shape: storage.shape, scope: variable.scope });
        let global = self.module.add_global(&*variable.name.text, storage.scalar, source);
        let (place, changes_in_calls) = (self.module.place(global), variable.changes_in_calls);
        let location =
            Location { place, counted: storage.counted, changes_in_calls, is_owner: true };
        if variable.may_be_unset && location.counted == Some(Counted::String) {
            self.start_at_zero(&location, true);
        }
        self.globals.push(location);
    }

    /// Adds the next local. Parameters come first.
    pub fn add_local(&mut self, variable: &Variable, storage: Storage, is_parameter: bool) {
        let Storage { scalar, counted, shape } = storage;
        let (name, source) =
            (&*variable.name.text, SourceVariable { shape, scope: variable.scope });
        let function = &mut self.frame.function;
        let local = match is_parameter {
            true => function.add_parameter(name, scalar, Some(source)),
            false => function.add_local(name, scalar, Some(source)),
        };
        let is_owner = !is_parameter || variable.is_reassigned;
        let location =
            Location { place: function.place(local), counted, changes_in_calls: false, is_owner };
        if !is_parameter && (variable.may_be_unset || counted.is_some()) {
            self.start_at_zero(&location, variable.may_be_unset);
        }
        if let Some(counted) = counted.filter(|_| is_owner) {
            if is_parameter {
                let (expr, ownership) =
                    (location.place.clone().load(), Ownership::Borrowed(counted));
                let retained = self.own(Value { expr, ownership });
                self.frame.prologue.push(StmtKind::Discard(retained).at(None));
            }
            self.frame.owners.push((location.place.clone(), counted));
        }
        self.frame.locals.push(location);
    }

    fn start_at_zero(&mut self, location: &Location, may_be_read: bool) {
        let mut start = location.place.clone().clear();
        if may_be_read && location.counted == Some(Counted::String) {
            let empty = self.literal(b"");
            start = location.place.clone().assign(self.own(empty));
        }
        self.frame.prologue.push(start.at(None));
    }

    pub(super) fn location(&self, slot: Slot) -> Location {
        match slot {
            Slot::Local(position) => self.frame.locals[position].clone(),
            Slot::Global(position) => self.globals[position].clone(),
        }
    }

    pub fn read(&self, slot: Slot) -> Value {
        let Location { place, counted, changes_in_calls, .. } = self.location(slot);
        let ownership = if changes_in_calls { Ownership::Exposed } else { Ownership::Borrowed };
        Value { expr: place.load(), ownership: counted.map_or(Ownership::None, ownership) }
    }

    /// Whether the variable is a local with a reference of its own, and not a borrowed argument.
    pub fn owns(&self, slot: Slot) -> bool {
        matches!(slot, Slot::Local(position) if self.frame.locals[position].is_owner)
    }

    /// Assigns to a variable. If this initialises it (`is_start`), there is no old value to
    /// release.
    pub fn assign(&mut self, body: &mut Body, slot: Slot, value: Value, is_start: bool) {
        let Location { place, counted, .. } = self.location(slot);
        self.replace(body, place, counted.filter(|_| !is_start), value);
    }

    /// Sets a variable to zero, false or null again.
    pub fn reset(&mut self, body: &mut Body, slot: Slot) {
        let zero = Expr::zero(self.read(slot).expr.ty);
        self.assign(body, slot, zero.into(), false);
    }

    /// Retains the new value before it releases the old: in `a = a` they are the same object.
    fn replace(&mut self, body: &mut Body, place: Place, old: Option<Counted>, value: Value) {
        let mut value = self.own(value);
        if let Some(counted) = old {
            value = self.save(body, value);
            self.release(body, place.clone().load(), counted);
        }
        self.push(body, place.assign(value));
    }

    /// Whether the function that is being built has a result.
    pub fn wants_result(&self) -> bool {
        self.frame.function.result.is_some()
    }

    /// Returns now, with the value if the callers want one.
    pub fn return_value(&mut self, body: &mut Body, value: Value) {
        let mut result = None;
        if self.wants_result() {
            let owned = self.own(value);
            result = Some(self.release_after(Mark(0), owned));
        } else {
            self.discard(body, value);
            self.end_statement(body);
        }
        if self.frame.owners.is_empty() {
            return self.push(body, StmtKind::Return(result));
        }
        if let Some(result) = result {
            let place = self.result_place(result.ty);
            self.push(body, place.assign(result));
        }
        let Frame { exit, function, .. } = &mut self.frame;
        let exit = *exit.get_or_insert_with(|| function.new_label());
        self.push(body, StmtKind::Leave(exit));
    }

    /// Makes the value the result, unless another takes its place before the function ends. A
    /// function uses either this or [`Builder::return_value`].
    pub fn keep_result(&mut self, body: &mut Body, value: Value, counted: Option<Counted>) {
        let place = self.result_place(value.expr.ty);
        if !std::mem::replace(&mut self.frame.ends_with_result, true) && counted.is_some() {
            self.frame.prologue.push(place.clone().clear().at(None));
        }
        self.replace(body, place, counted, value);
    }

    fn result_place(&mut self, ty: Scalar) -> Place {
        let Frame { result, function, .. } = &mut self.frame;
        result.get_or_insert_with(|| function.temporary(ty)).clone()
    }

    /// Ends the function or the main program with this body.
    pub fn finish_function(&mut self, mut body: Body) {
        // An error without an origin is reported at the call, as a missing result should be.
        self.origin = None;
        if self.wants_result() && !self.frame.ends_with_result && ir::completes(&body) {
            self.push(&mut body, StmtKind::Fail(Failure::MissingResult, Vec::new()));
        }
        let Frame { mut function, id, prologue, owners, exit, result, .. } =
            std::mem::take(&mut self.frame);
        if let Some(exit) = exit {
            body = vec![StmtKind::Block(exit, body).at(None)];
        }
        if id.is_some() && ir::completes(&body) {
            for (variable, counted) in owners {
                self.release(&mut body, variable.load(), counted);
            }
            body.extend(result.map(|result| StmtKind::Return(Some(result.load())).at(None)));
        }
        function.body = prologue;
        function.body.append(&mut body);
        match id {
            Some(id) => *self.module.function_mut(id) = function,
            None => self.module.entry = Some(self.module.add_function(function)),
        }
    }
}
