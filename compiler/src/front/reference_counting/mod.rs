//! Reference counting: builds the IR of Luma and Emerald, with a retain and a release where needed.
//!
//! Variables and results *own* their references. Parameters and operands only *borrow* theirs,
//! which costs nothing, and is safe as long as some owner outlives the use. Two kinds of value have
//! no such owner: a new object, and the value of a global that a call might replace. Those are
//! *held* in a temporary until the end of the statement, so `f(a + b)` becomes
//! `t = join(a, b); f(t); release(t)`.
//!
//! This file deals with values, [`functions`] with variables and returning, and [`text`] with
//! writing and building strings.

mod functions;
mod text;

use rustc_hash::FxHashMap;

use crate::ir::{Body, Expr, ExprKind, GlobalId, Module, Origin, Place, Scalar, ShapeId, StmtKind};
use crate::runtime;

pub use functions::Request;
use functions::{Frame, Location, Requests};
pub use text::Part;

/// A kind of reference-counted object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counted {
    Vector,
    /// A vector of bytes whose zero value is the empty string, and not null.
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

/// How the values of a source type are represented in the IR.
#[derive(Clone, Copy)]
pub struct Storage {
    pub scalar: Scalar,
    pub counted: Option<Counted>,
    pub shape: ShapeId,
}

/// An expression, and who owns the reference that it evaluates to.
pub struct Value {
    pub expr: Expr,
    pub ownership: Ownership,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ownership {
    /// It is not a reference.
    None,
    /// Whoever uses it must keep it or release it.
    Owned(Counted),
    /// Its owner outlives the statement.
    Borrowed(Counted),
    /// Its owner lasts only until the next call.
    Exposed(Counted),
}

impl Value {
    /// The result of an operation or a call, which owns its reference if it is one.
    pub fn fresh(expr: Expr, counted: Option<Counted>) -> Value {
        Value { expr, ownership: counted.map_or(Ownership::None, Ownership::Owned) }
    }

    pub fn map(self, change: impl FnOnce(Expr) -> Expr) -> Value {
        Value { expr: change(self.expr), ..self }
    }
}

impl From<Expr> for Value {
    fn from(expr: Expr) -> Value {
        Value { expr, ownership: Ownership::None }
    }
}

/// A position in the stack of held references.
#[derive(Clone, Copy)]
pub struct Mark(usize);

#[derive(Default)]
pub struct Builder {
    pub module: Module,
    /// The source statement that is being lowered.
    pub origin: Origin,
    /// Whether the code is for the original machines.
    pub classic: bool,
    frame: Frame,
    globals: Vec<Location>,
    requests: Requests,
    held: Vec<(Place, Counted)>,
    literals: FxHashMap<Vec<u8>, GlobalId>,
}

impl Builder {
    /// Appends an IR statement, whose origin is the current source statement.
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

    /// Evaluates a value into a temporary, in `body`. A value that is already built in one stays
    /// there.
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

    /// Evaluates a value now, before later side effects can change it.
    pub fn save(&mut self, body: &mut Body, value: Expr) -> Expr {
        let is_fixed = value.as_constant().is_some() || value.as_local().is_some();
        if is_fixed { value } else { self.store(body, value).load() }
    }

    /// Uses a borrowed pointer twice but evaluates it once: `f()` gives `(t = f(); t)` and `t`.
    pub fn duplicate(&mut self, pointer: Expr) -> (Expr, Expr) {
        if let Some(again) = repetition(&pointer) {
            return (pointer, again);
        }
        let mut body = Body::new();
        let again = self.store(&mut body, pointer).load();
        (Expr::sequence(body, again.clone()), again)
    }

    /// The value as an owned reference, retained if it was only borrowed.
    pub fn own(&mut self, value: Value) -> Expr {
        match value.ownership {
            Ownership::None | Ownership::Owned(_) => value.expr,
            Ownership::Borrowed(counted) | Ownership::Exposed(counted) => {
                self.call(counted.functions().0, vec![value.expr])
            }
        }
    }

    /// The value as a borrowed reference. It is held if it has no owner, or if calls made while it
    /// is in use (`across_calls`) could release it.
    pub fn borrow(&mut self, value: Value, across_calls: bool) -> Expr {
        let counted = match value.ownership {
            Ownership::Owned(counted) => counted,
            Ownership::Exposed(counted) if across_calls => counted,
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
        let Value { expr, ownership } = value;
        if let Ownership::Owned(counted) = ownership {
            self.release(body, expr, counted);
        } else if expr.as_constant().is_none() && !expr.is_variable() {
            self.push(body, StmtKind::Discard(expr));
        }
    }

    /// Starts an expression that may be skipped or repeated, such as a loop's condition. It cannot
    /// wait for the end of the statement to release what it holds.
    pub fn mark(&self) -> Mark {
        Mark(self.held.len())
    }

    /// Evaluates the value, and then releases what has been held since the mark.
    pub fn release_after(&mut self, mark: Mark, value: Expr) -> Expr {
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
