//! The IR verifier: checks types and structure, so that a mistake in a front end or a pass is
//! caught where it is made and not as wrong code.

use super::walk::Visit;
use super::{
    BinaryOp, Comparison, Constant, Expr, ExprKind, Format, Function, FunctionId, LabelId, Module,
    Piece, Place, PlaceKind, Scalar, Stmt, StmtKind, SystemCall, Type, completes, is_real,
    scalar_of_word,
};

use Scalar::{Bool, Byte, Double, Float, Int, Long, Pointer};

/// The first rule that the module breaks, if any.
pub fn verify(module: &Module) -> Result<(), String> {
    for (index, function) in module.functions.iter().enumerate() {
        let mut verifier =
            Verifier { module, function, labels: Vec::new(), may_return: true, broken: None };
        verifier.heading(module.entry == Some(FunctionId(index as u32)));
        verifier.body(&function.body);
        if let Some(rule) = verifier.broken {
            return Err(format!("in `{}`: {rule}", function.name));
        }
    }
    Ok(())
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
    /// The blocks that can be left from here.
    labels: Vec<LabelId>,
    may_return: bool,
    broken: Option<&'static str>,
}

impl Verifier<'_> {
    fn require(&mut self, holds: bool, rule: &'static str) {
        self.broken = self.broken.or((!holds).then_some(rule));
    }

    fn heading(&mut self, is_entry: bool) {
        let Function { parameters, locals, result, body, .. } = self.function;
        let scalars = locals.iter().take_while(|local| local.ty.scalar().is_some()).count();
        self.require(*parameters <= scalars, "parameters are scalars");
        let is_bare = *parameters == 0 && result.is_none();
        self.require(!is_entry || is_bare, "the entry has no parameters or result");
        self.require(result.is_none() || !completes(body), "a function ends by returning");
    }

    /// Checks a call and gives its type.
    fn call(&mut self, callee: FunctionId, arguments: &[Expr]) -> Option<Scalar> {
        self.require(self.module.entry != Some(callee), "nothing calls the entry");
        let callee = self.module.function(callee);
        let parameters = callee.locals[..callee.parameters].iter().map(|local| local.ty.scalar());
        let fit = parameters.eq(arguments.iter().map(|argument| Some(argument.ty)));
        self.require(fit, "arguments have their parameters' types");
        callee.result
    }

    fn system_call(&mut self, system_call: SystemCall, arguments: &[Expr]) -> Option<Scalar> {
        let parameters = system_call.parameters().iter().copied().map(scalar_of_word);
        let fit = parameters.eq(arguments.iter().map(|argument| argument.ty));
        self.require(fit, "a system call's arguments have its types");
        system_call.result().map(scalar_of_word)
    }
}

impl Visit for Verifier<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        let (holds, rule) = match &stmt.kind {
            StmtKind::Assign(place, value) => {
                (place.ty.scalar() == Some(value.ty), "a value has the type of its place")
            }
            StmtKind::Copy { to, from, count } => {
                (to.ty == from.ty && count.ty == Int, "a copy is of an int count of one type")
            }
            StmtKind::Clear { count, .. } => (count.ty == Int, "a count is an int"),
            StmtKind::Call(callee, arguments, _) => {
                self.call(*callee, arguments);
                return stmt.walk(self);
            }
            StmtKind::SystemCall(system_call, arguments, _) => (
                self.system_call(*system_call, arguments).is_none(),
                "a system call's result is used",
            ),
            StmtKind::Print(pieces) => (pieces.iter().all(fits_format), "a value fits its format"),
            StmtKind::If(condition, ..) | StmtKind::While(condition, _) => {
                (condition.ty == Bool, "a condition is a bool")
            }
            StmtKind::Switch { selector, cases, .. } => (
                matches!(selector.ty, Int | Long) && cases.is_sorted_by(|a, b| a.0 < b.0),
                "a switch is on an int or a long, and its cases ascend",
            ),
            StmtKind::Block(label, _) => {
                self.require(label.0 < self.function.labels, "labels are counted");
                self.labels.push(*label);
                stmt.walk(self);
                self.labels.pop();
                return;
            }
            StmtKind::Leave(label) => (self.labels.contains(label), "a block is left from inside"),
            StmtKind::Return(value) => (
                self.may_return && value.as_ref().map(|value| value.ty) == self.function.result,
                "a return has the function's type and is in no expression",
            ),
            StmtKind::Fail(_, values) => (
                values.len() <= 2 && values.iter().all(|value| value.ty == Int),
                "a failure is about up to two ints",
            ),
            StmtKind::Discard(_) | StmtKind::Exit => return stmt.walk(self),
        };
        self.require(holds, rule);
        stmt.walk(self);
    }

    fn expr(&mut self, expr: &Expr) {
        let ty = expr.ty;
        let (holds, rule) = match &expr.kind {
            ExprKind::Constant(constant) => (fits(*constant, ty), "a constant fits its type"),
            ExprKind::Load(place) => (place.ty.scalar() == Some(ty), "a load has its place's type"),
            ExprKind::Address(_) => (ty == Pointer, "an address is a pointer"),
            ExprKind::SizeOf(_) => (ty == Int, "a size is an int"),
            ExprKind::Not(operand) => (ty == Bool && operand.ty == Bool, "`!` is on bools"),
            ExprKind::Negate(operand) => (is_number(ty) && operand.ty == ty, "`-` is on numbers"),
            ExprKind::Binary(op, left, right, _) => (
                applies(*op, ty) && left.ty == ty && right.ty == ty,
                "an operator's operands have one type, which it applies to",
            ),
            ExprKind::Compare(comparison, left, right) => {
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                let is_defined = left.ty == right.ty && (is_equality || left.ty != Bool);
                (ty == Bool && is_defined, "a comparison is of one type, and bools have no order")
            }
            ExprKind::Convert(operand) => (
                ty != Bool && (is_real(ty) || !is_real(operand.ty)),
                "nothing converts to bool, nor a real to an integer",
            ),
            ExprKind::Choose(condition, then, otherwise) => (
                condition.ty == Bool && then.ty == ty && otherwise.ty == ty,
                "a choice is by a bool between values of one type",
            ),
            ExprKind::InBounds { index, length, .. } => (
                matches!(ty, Int | Long) && index.ty == ty && length.ty == ty,
                "an index and its length are both ints or both longs",
            ),
            ExprKind::NonNull(pointer, _) => {
                (ty == Pointer && pointer.ty == Pointer, "only pointers are null")
            }
            ExprKind::Call(callee, arguments, _) => {
                (self.call(*callee, arguments) == Some(ty), "a call has its function's type")
            }
            ExprKind::SystemCall(system_call, arguments, _) => (
                self.system_call(*system_call, arguments) == Some(ty),
                "a system call has its own type",
            ),
            ExprKind::Grow(size, _) => {
                (ty == Pointer && size.ty == Int, "the heap grows by an int")
            }
            ExprKind::Sequence(_, value) => {
                self.require(value.ty == ty, "a sequence has its value's type");
                let outer =
                    (std::mem::take(&mut self.labels), std::mem::take(&mut self.may_return));
                expr.walk(self);
                (self.labels, self.may_return) = outer;
                return;
            }
        };
        self.require(holds, rule);
        expr.walk(self);
    }

    fn place(&mut self, place: &Place) {
        let declared = match &place.kind {
            PlaceKind::Local(local) => self.function.locals.get(local.0 as usize).map(|it| &it.ty),
            PlaceKind::Global(global) => Some(&self.module.global(*global).ty),
            PlaceKind::Target(pointer) => (pointer.ty == Pointer).then_some(&place.ty),
            PlaceKind::Field(whole, field) => match whole.ty {
                Type::Record(id) => {
                    self.module.record(id).fields.get(*field as usize).map(|it| &it.1)
                }
                _ => None,
            },
            PlaceKind::Element(array, index) => match &array.ty {
                Type::Array(element, _) if matches!(index.ty, Int | Long) => Some(&**element),
                _ => None,
            },
        };
        self.require(declared == Some(&place.ty), "a place has its declared type");
        place.walk(self);
    }
}

fn is_number(ty: Scalar) -> bool {
    !matches!(ty, Bool | Pointer)
}

fn applies(op: BinaryOp, ty: Scalar) -> bool {
    match op {
        BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => is_number(ty),
        BinaryOp::Divide => is_number(ty) && ty != Long,
        BinaryOp::Remainder => ty == Int,
        BinaryOp::FloorDivide | BinaryOp::Modulo => ty == Long,
        BinaryOp::Power => matches!(ty, Int | Long),
        BinaryOp::And | BinaryOp::Or => ty == Bool,
    }
}

fn fits(constant: Constant, ty: Scalar) -> bool {
    match (constant, ty) {
        (Constant::Real(_), _) | (_, Float | Double) => {
            is_real(ty) && matches!(constant, Constant::Real(_))
        }
        (Constant::Integer(value), Bool) => matches!(value, 0 | 1),
        (Constant::Integer(value), Byte) => u8::try_from(value).is_ok(),
        (Constant::Integer(value), Int | Pointer) => i32::try_from(value).is_ok(),
        (Constant::Integer(_), Long) => true,
    }
}

fn fits_format(piece: &Piece) -> bool {
    match piece {
        Piece::Text(_) => true,
        Piece::Value(format, value) => matches!(
            (format, value.ty),
            (Format::Decimal, Int | Long)
                | (Format::Byte, Byte)
                | (Format::Character, Int)
                | (Format::Fixed, Float | Double)
                | (Format::Shortest, Float)
        ),
        Piece::Bytes(pointer, count) => pointer.ty == Pointer && count.ty == Int,
    }
}
