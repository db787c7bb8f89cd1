//! Gives each expression a value number and a range, and simplifies it with those of its operands.

use super::Propagator;
use super::value_numbering::{Fact, Operation, Value};
use crate::ir::range::Range;
use crate::ir::walk::{Node, VisitMut};
use crate::ir::{
    BinaryOp, Comparison, Constant, Expr, ExprKind, Place, PlaceKind, Scalar, Type, is_real,
};
use crate::optimise::constant_folding::fold;

/// What the walk finds out about an expression, or about the address of a place.
#[derive(Clone, Copy)]
pub struct Found {
    pub value: Value,
    /// Whether evaluating it can neither fail nor change anything.
    is_pure: bool,
}

/// Simplifies the operands of a node that has no rule of its own.
pub struct Operands<'a, 'b>(pub &'a mut Propagator<'b>);

impl VisitMut for Operands<'_, '_> {
    fn expr(&mut self, expr: &mut Expr) {
        self.0.value(expr);
    }

    fn place(&mut self, place: &mut Place) {
        self.0.place(place);
    }
}

impl Propagator<'_> {
    pub(super) fn value(&mut self, expr: &mut Expr) -> Found {
        let mut found = self.operation(expr);
        found.is_pure &= expr.is_pure_alone();
        fold(expr);
        if let Some(constant) = expr.as_constant() {
            return self.constant(constant, expr.ty);
        }
        if !found.is_pure {
            return found;
        }
        if let Some(number) = self.known.range(found.value).single() {
            *expr = Expr::integer(expr.ty, number);
            return self.constant(Constant::Integer(number), expr.ty);
        }
        if let Some(place) = self.addresses.get(&found.value) {
            *expr = place.clone().address();
        } else if let Some(constant) = self.known.real_constant(found.value) {
            *expr = Expr::real(expr.ty, constant);
        } else if let Some(local) =
            self.known.holder(found.value).filter(|&it| expr.as_local() != Some(it))
        {
            *expr = self.function.place(local).load();
        }
        found
    }

    fn constant(&mut self, constant: Constant, ty: Scalar) -> Found {
        let range = match constant {
            Constant::Integer(number) => Range::exactly(number),
            Constant::Real(_) => Range::of(ty),
        };
        let value = self.known.number(Operation::Constant(ty, constant.bits()), range);
        Found { value, is_pure: true }
    }

    fn number(&mut self, operation: Operation, ty: Scalar, operands: &[Found]) -> Found {
        let is_pure = operands.iter().all(|operand| operand.is_pure);
        Found { value: self.known.number(operation, Range::of(ty)), is_pure }
    }

    fn operation(&mut self, expr: &mut Expr) -> Found {
        let ty = expr.ty;
        match &mut expr.kind {
            ExprKind::Constant(constant) => self.constant(*constant, ty),
            ExprKind::SizeOf(_) => unreachable!("an earlier pass has made sizes constants"),
            ExprKind::Load(_) => self.load(expr),
            ExprKind::Address(place) => {
                let found = self.place(place);
                if is_fixed(place) {
                    self.addresses.entry(found.value).or_insert_with(|| Place::clone(place));
                }
                found
            }
            ExprKind::Not(operand) => {
                let operand = self.value(operand);
                self.number(Operation::Not(operand.value), ty, &[operand])
            }
            ExprKind::Negate(operand) => {
                let operand = self.value(operand);
                self.number(Operation::Negate(operand.value), ty, &[operand])
            }
            ExprKind::Convert(operand) => {
                let operand = self.value(operand);
                let found = self.number(Operation::Convert(ty, operand.value), ty, &[operand]);
                let range = self.known.range(operand.value);
                if !is_real(ty) && Range::of(ty).contains(range) {
                    self.known.narrow(found.value, range);
                }
                found
            }
            ExprKind::Binary(op, left, right, _) => self.binary(*op, left, right),
            ExprKind::Compare(comparison, left, right) => self.compare(*comparison, left, right),
            ExprKind::Choose(condition, then, otherwise) => self.choose(condition, then, otherwise),
            ExprKind::InBounds { index, length, may_be_negative, .. } => {
                let (found, limit) = (self.value(index), self.value(length));
                *may_be_negative &= self.known.range(found.value).low < 0;
                if !*may_be_negative
                    && limit.is_pure
                    && self.known.is_less(found.value, limit.value)
                {
                    *expr = index.take();
                    return found;
                }
                self.known.narrow(found.value, Range::at_least(0));
                self.known.relate(Comparison::Less, found.value, limit.value);
                found
            }
            ExprKind::NonNull(pointer, _) => {
                let found = self.value(pointer);
                if self.known.is_not_zero(found.value) || self.addresses.contains_key(&found.value)
                {
                    *expr = pointer.take();
                }
                self.known.learn(Fact::NotZero(found.value));
                found
            }
            ExprKind::Sequence(body, value) => {
                self.body(body);
                self.reachable = true;
                let found = self.value(value);
                Found { is_pure: false, ..found }
            }
            ExprKind::Call(..) | ExprKind::SystemCall(..) | ExprKind::Grow(..) => {
                expr.walk_mut(&mut Operands(self));
                self.write(self.storage.written_by(Node::Expr(expr)));
                Found { value: self.known.unknown(Range::of(ty)), is_pure: false }
            }
        }
    }

    fn load(&mut self, expr: &mut Expr) -> Found {
        let ExprKind::Load(place) = &mut expr.kind else { unreachable!("it is a load") };
        if let Some(local) = self.storage.tracked(place) {
            return Found { value: self.known.value_of(local), is_pure: true };
        }
        let address = self.place(place);
        let time = self.last_write(self.storage.classes(place));
        let found = self.number(Operation::Load(expr.ty, address.value, time), expr.ty, &[address]);
        if found.is_pure {
            self.hoist_load(expr, found.value);
        }
        self.known.learn(Fact::Loaded(found.value));
        found
    }

    fn binary(&mut self, op: BinaryOp, left: &mut Expr, right: &mut Expr) -> Found {
        let (ty, x, y) = (left.ty, self.value(left), self.value(right));
        let found = self.number(Operation::Binary(op, x.value, y.value), ty, &[x, y]);
        if !is_real(ty) {
            let (left, right) = (self.known.range(x.value), self.known.range(y.value));
            let range = Range::apply(op, left, right, ty);
            self.known.narrow(found.value, range);
            if op == BinaryOp::Subtract && right.low > 0 && range != Range::of(ty) {
                self.known.learn(Fact::Less(found.value, x.value));
            }
        }
        found
    }

    fn compare(&mut self, comparison: Comparison, left: &mut Expr, right: &mut Expr) -> Found {
        let (x, y) = (self.value(left), self.value(right));
        if is_real(left.ty) {
            let value = self.known.unknown(Range::of(Scalar::Bool));
            return Found { value, is_pure: x.is_pure && y.is_pure };
        }
        let found =
            self.number(Operation::Compare(comparison, x.value, y.value), Scalar::Bool, &[x, y]);
        if let Some(outcome) = self.known.decide(comparison, x.value, y.value) {
            self.known.narrow(found.value, Range::exactly(outcome.into()));
        }
        found
    }

    fn choose(&mut self, condition: &mut Expr, then: &mut Expr, otherwise: &mut Expr) -> Found {
        let test = self.value(condition);
        if let Some(outcome) = condition.as_integer() {
            return self.value(if outcome == 0 { otherwise } else { then });
        }
        let ty = then.ty;
        let [(first, first_range, first_path), (second, second_range, second_path)] =
            [(then, true), (otherwise, false)].map(|(arm, outcome)| {
                let mark = self.known.mark();
                self.known.assume(test.value, outcome);
                let found = self.value(arm);
                (found, self.known.range(found.value), self.known.undo(mark))
            });
        let value = self.known.unknown(first_range.hull(second_range));
        match (ty, first_range.single(), second_range.single()) {
            (Scalar::Bool, _, Some(other)) => {
                self.known.add_short_circuit(value, other == 0, &first_path, first.value)
            }
            (Scalar::Bool, Some(other), _) => {
                self.known.add_short_circuit(value, other == 0, &second_path, second.value)
            }
            _ => {}
        }
        self.known.join(&[first_path, second_path]);
        Found { value, is_pure: test.is_pure && first.is_pure && second.is_pure }
    }

    /// Simplifies a place, and numbers its address.
    pub(super) fn place(&mut self, place: &mut Place) -> Found {
        match &mut place.kind {
            PlaceKind::Local(local) => self.number(Operation::Local(*local), Scalar::Pointer, &[]),
            PlaceKind::Global(global) => {
                self.number(Operation::Global(*global), Scalar::Pointer, &[])
            }
            PlaceKind::Target(pointer) => {
                let found = self.value(pointer);
                if matches!(&pointer.kind, ExprKind::Address(inner) if inner.ty == place.ty)
                    && let ExprKind::Address(inner) = pointer.take().kind
                {
                    *place = *inner;
                }
                found
            }
            PlaceKind::Field(whole, field) => {
                let Type::Record(record) = whole.ty else { unreachable!("it has a field") };
                let whole = self.place(whole);
                self.number(
                    Operation::Field(whole.value, record, *field),
                    Scalar::Pointer,
                    &[whole],
                )
            }
            PlaceKind::Element(array, index) => {
                let (array, index) = (self.place(array), self.value(index));
                let operation = Operation::Element(
                    array.value,
                    index.value,
                    self.context.layout.size(&place.ty),
                );
                self.number(operation, Scalar::Pointer, &[array, index])
            }
        }
    }
}

/// Whether a place is at the same address throughout a call of its function.
pub fn is_fixed(place: &Place) -> bool {
    match &place.kind {
        PlaceKind::Local(_) | PlaceKind::Global(_) => true,
        PlaceKind::Target(_) => false,
        PlaceKind::Field(whole, _) => is_fixed(whole),
        PlaceKind::Element(array, index) => {
            let is_inside =
                |at| matches!(array.ty, Type::Array(_, length) if (0..length.into()).contains(&at));
            index.as_integer().is_some_and(is_inside) && is_fixed(array)
        }
    }
}
