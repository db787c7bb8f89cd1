//! Builds the IR of a language whose objects are freed by counting references.
//!
//! Variables and results *own* their references. Parameters and operands only *borrow* theirs, which
//! costs nothing, and is safe as long as some owner outlasts the use. Two kinds of value have no such
//! owner: a fresh object, and the value of a global that a call might replace. Those are *held* in a
//! temporary until the end of the statement.
//!
//! This file deals with values, [`functions`] with variables and returning, and [`text`] with
//! writing and building strings.

mod functions;
mod text;

use rustc_hash::FxHashMap;

use crate::ir::{Body, Expr, ExprKind, GlobalId, Module, Origin, Place, Scalar, ShapeId, StmtKind};
use crate::runtime;

pub use functions::Request;
use functions::{Frame, Home, Requests};
pub use text::Part;

/// A kind of object that has a count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counted {
    Vector,
    /// A vector of bytes whose zero is the empty string, and not null.
    String,
    Object,
}

impl Counted {
    /// The runtime's functions that add a reference and that drop one.
    fn functions(self) -> (&'static str, &'static str) {
        match self {
            Counted::Vector | Counted::String => ("vector_retain", "vector_release"),
            Counted::Object => ("object_retain", "object_release"),
        }
    }
}

/// How the values of a source type are kept.
#[derive(Clone, Copy)]
pub struct Storage {
    pub scalar: Scalar,
    pub counted: Option<Counted>,
    pub shape: ShapeId,
}

/// An expression, and who answers for the reference that it gives.
pub struct Value {
    pub expr: Expr,
    pub claim: Claim,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// It is no reference.
    None,
    /// Whoever uses it must keep it or release it.
    Owned(Counted),
    /// Its owner outlasts the statement.
    Borrowed(Counted),
    /// Its owner lasts only until the next call.
    Exposed(Counted),
}

impl Value {
    /// The result of an operation or a call, which owns its reference if it is one.
    pub fn fresh(expr: Expr, counted: Option<Counted>) -> Value {
        Value { expr, claim: counted.map_or(Claim::None, Claim::Owned) }
    }

    pub fn map(self, change: impl FnOnce(Expr) -> Expr) -> Value {
        Value { expr: change(self.expr), ..self }
    }
}

impl From<Expr> for Value {
    fn from(expr: Expr) -> Value {
        Value { expr, claim: Claim::None }
    }
}

/// How many references were held at some point.
#[derive(Clone, Copy)]
pub struct Mark(usize);

#[derive(Default)]
pub struct Builder {
    pub module: Module,
    /// The source statement that is being translated.
    pub origin: Origin,
    /// Whether the code is for the original machines.
    pub classic: bool,
    frame: Frame,
    globals: Vec<Home>,
    requests: Requests,
    held: Vec<(Place, Counted)>,
    literals: FxHashMap<Vec<u8>, GlobalId>,
}

impl Builder {
    /// Adds a statement of the source statement that is being translated.
    pub fn push(&self, body: &mut Body, kind: StmtKind) {
        body.push(kind.at(self.origin));
    }

    /// A call of a function of the runtime.
    pub fn call(&mut self, name: &str, arguments: Vec<Expr>) -> Expr {
        runtime::call(&mut self.module, name, arguments, self.origin)
    }

    pub fn temporary(&mut self, ty: Scalar) -> Place {
        self.frame.function.temporary(ty)
    }

    /// A temporary that `body` leaves the value in. A value that is built in one stays there.
    pub fn store(&mut self, body: &mut Body, mut value: Expr) -> Place {
        if let ExprKind::Sequence(mut steps, last) = value.kind {
            body.append(&mut steps);
            value = *last;
            let function = &self.frame.function;
            if let Some(local) = value.as_local().filter(|&id| function.local(id).source.is_none())
            {
                return function.place(local);
            }
        }
        let temporary = self.temporary(value.ty);
        self.push(body, temporary.clone().assign(value));
        temporary
    }

    /// The value, evaluated now by `body` unless it is one that no expression can change.
    pub fn pin(&mut self, body: &mut Body, value: Expr) -> Expr {
        let is_fixed = value.as_constant().is_some() || value.as_local().is_some();
        if is_fixed { value } else { self.store(body, value).load() }
    }

    /// A borrowed pointer as two expressions: one that evaluates it, and one that then repeats it.
    pub fn twice(&mut self, pointer: Expr) -> (Expr, Expr) {
        if let Some(again) = repetition(&pointer) {
            return (pointer, again);
        }
        let mut body = Body::new();
        let again = self.store(&mut body, pointer).load();
        (Expr::sequence(body, again.clone()), again)
    }

    /// The value, with a reference that the user of it must keep or release.
    pub fn own(&mut self, value: Value) -> Expr {
        match value.claim {
            Claim::None | Claim::Owned(_) => value.expr,
            Claim::Borrowed(counted) | Claim::Exposed(counted) => {
                self.call(counted.functions().0, vec![value.expr])
            }
        }
    }

    /// The value, valid for as long as it is in use, during which calls may or may not be made.
    pub fn borrow(&mut self, value: Value, across_calls: bool) -> Expr {
        let counted = match value.claim {
            Claim::Owned(counted) => counted,
            Claim::Exposed(counted) if across_calls => counted,
            _ => return value.expr,
        };
        let mut body = Body::new();
        let held = self.hold(&mut body, value, counted);
        Expr::sequence(body, held)
    }

    fn hold(&mut self, body: &mut Body, value: Value, counted: Counted) -> Expr {
        let owned = self.own(value);
        let temporary = self.store(body, owned);
        self.held.push((temporary.clone(), counted));
        temporary.load()
    }

    pub fn release(&mut self, body: &mut Body, reference: Expr, counted: Counted) {
        let call =
            runtime::run(&mut self.module, counted.functions().1, vec![reference], self.origin);
        self.push(body, call);
    }

    /// Evaluates a value for its effects alone.
    pub fn discard(&mut self, body: &mut Body, value: Value) {
        let Value { expr, claim } = value;
        if let Claim::Owned(counted) = claim {
            self.release(body, expr, counted);
        } else if expr.as_constant().is_none() && !expr.is_variable() {
            self.push(body, StmtKind::Discard(expr));
        }
    }

    /// Starts an expression that must release what it holds itself, as it may be skipped or repeated.
    pub fn mark(&self) -> Mark {
        Mark(self.held.len())
    }

    /// The value, after which what has been held since the mark is released.
    pub fn settle(&mut self, mark: Mark, value: Expr) -> Expr {
        if self.held.len() == mark.0 {
            return value;
        }
        let mut body = Body::new();
        let result = self.store(&mut body, value);
        self.release_since(&mut body, mark);
        Expr::sequence(body, result.load())
    }

    /// Releases what the statement has held.
    pub fn end_statement(&mut self, body: &mut Body) {
        self.release_since(body, Mark(0));
    }

    fn release_since(&mut self, body: &mut Body, mark: Mark) {
        for (temporary, counted) in self.held.split_off(mark.0) {
            self.release(body, temporary.load(), counted);
        }
    }
}

/// An expression without effects that has the same value straight after this one.
fn repetition(pointer: &Expr) -> Option<Expr> {
    match &pointer.kind {
        ExprKind::Load(place) | ExprKind::Address(place) => {
            place.is_variable().then(|| pointer.clone())
        }
        ExprKind::NonNull(inner, _) | ExprKind::Sequence(_, inner) => repetition(inner),
        _ => None,
    }
}
