//! The compiler's state, and how it writes operations: with backpatching of jumps, and constant
//! folding.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::BinaryOp::{Add, Less, Multiply};
use pq_vm::q::Number;
use pq_vm::q::c::{Code, Op, Scalar};
use rustc_hash::FxHashMap;

use super::Compiled;
use super::ast::Expr;
use super::errors::unsupported;
use super::types::Type;

/// A place to jump to. Until [`Compiler::finish`], jumps and calls hold one in place of an index.
pub(super) type Label = usize;

#[derive(Default)]
pub(super) struct Compiler {
    pub(super) code: Code,
    /// The index that each label stands for, once it has been placed.
    targets: Vec<Option<usize>>,
    /// The labels that the current piece has placed.
    placed: Vec<Label>,
    /// The last index that is jumped to. Nothing before it may be folded with what follows.
    barrier: usize,
    /// The number in an [`Op::Unsupported`] is an index into these.
    pub(super) reasons: Vec<Diagnostic>,
    /// The symbol table: the scopes, outermost first. Each variable has the operation that pushes
    /// its address.
    pub(super) scopes: Vec<FxHashMap<String, (Op, Type)>>,
    /// Each helper function, or why it cannot be read.
    pub(super) helpers: FxHashMap<String, Compiled<Helper>>,
    /// Where the routine at each of Q's labels starts.
    pub(super) entries: FxHashMap<i32, Label>,
    pub(super) body: Body,
}

#[derive(Clone)]
pub(super) struct Helper {
    pub(super) entry: Label,
    pub(super) result: Type,
    pub(super) parameters: Vec<Type>,
}

/// What is known of the function being compiled. All the routines together count as one.
#[derive(Default)]
pub(super) struct Body {
    /// The type that a helper function gives. Routines have none, and no frame either: they never
    /// call each other, so their variables can be static.
    pub(super) result: Option<Type>,
    pub(super) frame_size: usize,
    pub(super) gotos: FxHashMap<String, (Label, Span)>,
    pub(super) enclosing: Enclosing,
}

/// Where `break`, `continue` and `case` belong.
#[derive(Default)]
pub(super) struct Enclosing {
    pub(super) breaks: Vec<Label>,
    pub(super) continues: Vec<Label>,
    /// The cases so far of each `switch`. `default` has no value.
    pub(super) switches: Vec<Vec<(Option<Number>, Label)>>,
}

impl Compiler {
    pub(super) fn new() -> Compiler {
        Compiler { scopes: vec![FxHashMap::default()], ..Compiler::default() }
    }

    pub(super) fn label(&mut self) -> Label {
        self.targets.push(None);
        self.targets.len() - 1
    }

    /// Makes a label stand for the next operation.
    pub(super) fn place(&mut self, label: Label) {
        self.barrier = self.code.ops.len();
        self.targets[label] = Some(self.barrier);
        self.placed.push(label);
    }

    pub(super) fn target(&self, label: Label) -> Option<usize> {
        self.targets[label]
    }

    /// Adds an operation, or carries it out now if its operands are constants.
    pub(super) fn emit(&mut self, op: Op) {
        let ops = &mut self.code.ops;
        match (&mut ops[self.barrier..], op) {
            ([.., Op::Push(x)], Op::Convert(scalar)) => *x = scalar.convert(*x),
            ([.., Op::Push(x), Op::Push(y)], Op::Swap) => std::mem::swap(x, y),
            ([.., Op::Push(x), Op::Push(y)], Op::Binary(op, scalar))
                if let Ok(result) = scalar.binary(*x, op, *y) =>
            {
                *x = result;
                ops.pop();
            }
            _ => ops.push(op),
        }
    }

    pub(super) fn emit_all(&mut self, ops: impl IntoIterator<Item = Op>) {
        ops.into_iter().for_each(|op| self.emit(op));
    }

    /// Compiles an expression only to learn about it, and gives the operations that it would take.
    pub(super) fn aside<T>(
        &mut self,
        compile: impl FnOnce(&mut Self) -> Compiled<T>,
    ) -> Compiled<(T, Vec<Op>)> {
        let start = self.code.ops.len();
        let barrier = std::mem::replace(&mut self.barrier, start);
        let outcome = compile(self);
        self.barrier = barrier;
        let ops = self.code.ops.split_off(start);
        Ok((outcome?, ops))
    }

    /// The value of a constant expression, converted to a type.
    pub(super) fn constant(&mut self, expr: &Expr, ty: &Type) -> Compiled<Number> {
        match self.aside(|it| it.value_as(expr, ty))?.1[..] {
            [Op::Push(number)] => Ok(number),
            _ => Err(unsupported(
                expr.span,
                phrase!(
                    "a size, a label or a static value that is not a plain constant",
                    "un tamaño, una etiqueta o un valor estático que no es una constante simple"
                ),
            )),
        }
    }

    /// Converts the value on top of the stack.
    pub(super) fn convert(&mut self, from: Scalar, to: Scalar) {
        let is_small = matches!(self.code.ops[self.barrier..], [.., Op::Push(Number::Int(0..))]);
        if from == Scalar::UnsignedLong && to.is_real() && !is_small {
            // The conversion takes the bits as signed, so a negative result lacks 2^64.
            let (real, wrap) = (Scalar::Double, Op::Push(2_f64.powi(64).into()));
            self.emit_all([Op::Convert(real), Op::Duplicate, Op::Push(0.0.into())]);
            self.emit_all([
                Op::Binary(Less, real),
                wrap,
                Op::Binary(Multiply, real),
                Op::Binary(Add, real),
            ]);
        }
        if from != to {
            self.emit(Op::Convert(to));
        }
    }

    /// Compiles a function or a routine. If that fails, an operation that says why takes its place,
    /// and `labels` and all that it has placed lead there.
    pub(super) fn piece(
        &mut self,
        labels: &[Label],
        compile: impl FnOnce(&mut Self) -> Compiled<()>,
    ) {
        let (start, scopes) = (self.code.ops.len(), self.scopes.len());
        self.placed.clear();
        self.barrier = start;
        if let Err(reason) = compile(self) {
            self.code.ops.truncate(start);
            self.scopes.truncate(scopes);
            self.body.enclosing = Enclosing::default();
            self.barrier = start;
            std::mem::take(&mut self.placed).iter().chain(labels).for_each(|&it| self.place(it));
            self.emit(Op::Unsupported(self.reasons.len()));
            self.reasons.push(reason);
        }
    }

    /// Backpatching: replaces the label in each jump and call with the index that it stands for.
    pub(super) fn finish(&mut self) {
        let end = self.code.ops.len();
        self.code.ops.push(Op::EndOfLibrary);
        for op in &mut self.code.ops {
            if let Op::Jump(label) | Op::JumpUnless(label) | Op::Call(label) = op {
                *label = self.targets[*label].unwrap_or(end);
            }
        }
    }
}
