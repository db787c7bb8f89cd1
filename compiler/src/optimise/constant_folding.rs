//! Constant folding and algebraic simplification, on a node whose operands are already folded: `2 *
//! 3` becomes `6`, and `(x + 1) + 2` becomes `x + 3`.
//!
//! An operation that would fail is left for the machine to report, and so is one whose result is
//! not a finite number. Arithmetic on reals is not associative, so only integers are rearranged.

use crate::ir::{BinaryOp, Comparison, Constant, Expr, ExprKind, PlaceKind, Scalar, is_real};

use BinaryOp::{Add, And, Divide, FloorDivide, Modulo, Multiply, Or, Power, Remainder, Subtract};

pub fn fold(expr: &mut Expr) {
    let ty = expr.ty;
    let simpler = match &mut expr.kind {
        ExprKind::Not(operand) => negation(operand),
        ExprKind::Negate(operand) => operand.as_constant().map(|constant| match constant {
            Constant::Integer(value) => wrapped(ty, value.wrapping_neg()),
            Constant::Real(value) => Expr::real(ty, -value),
        }),
        ExprKind::Binary(op, left, right, _) => match (left.as_constant(), right.as_constant()) {
            (Some(Constant::Integer(x)), Some(Constant::Integer(y))) => {
                on_integers(*op, x, y).map(|value| wrapped(ty, value))
            }
            (Some(Constant::Real(x)), Some(Constant::Real(y))) => finite(ty, on_reals(*op, x, y)),
            (Some(Constant::Integer(x)), None) if matches!(op, Add | Multiply | And | Or) => {
                std::mem::swap(left, right);
                with_constant(*op, left, x)
            }
            (None, Some(Constant::Integer(y))) => with_constant(*op, left, y),
            _ => None,
        },
        ExprKind::Compare(comparison, left, right) => compare(*comparison, left, right),
        ExprKind::Convert(operand) => convert(operand, ty),
        ExprKind::Choose(condition, then, otherwise) => choose(condition, then, otherwise),
        ExprKind::Address(place) => match &mut place.kind {
            PlaceKind::Target(pointer) => Some(pointer.take()),
            _ => None,
        },
        ExprKind::Sequence(body, value) if body.is_empty() => Some(value.take()),
        _ => None,
    };
    if let Some(simpler) = simpler {
        *expr = simpler;
    }
}

/// Turns `a & b` into `a && b`, and `|` into `||`, where `b` is pure and so may be skipped.
pub fn short_circuit(condition: &mut Expr) {
    let ExprKind::Binary(op @ (And | Or), left, right, _) = &mut condition.kind else { return };
    if right.is_pure() {
        short_circuit(left);
        short_circuit(right);
        let (left, right) = (left.take(), right.take());
        *condition = if *op == And { left.and(right) } else { left.or(right) };
    }
}

fn wrapped(ty: Scalar, value: i64) -> Expr {
    let value = match ty {
        Scalar::Byte => (value as u8).into(),
        Scalar::Int | Scalar::Pointer => (value as i32).into(),
        _ => value,
    };
    Expr::integer(ty, value)
}

fn finite(ty: Scalar, value: f64) -> Option<Expr> {
    let is_finite =
        if ty == Scalar::Float { (value as f32).is_finite() } else { value.is_finite() };
    is_finite.then(|| Expr::real(ty, value))
}

fn on_integers(op: BinaryOp, x: i64, y: i64) -> Option<i64> {
    let rounds_up = || x.wrapping_rem(y) != 0 && (x < 0) != (y < 0);
    Some(match op {
        Add => x.wrapping_add(y),
        Subtract => x.wrapping_sub(y),
        Multiply => x.wrapping_mul(y),
        And => x & y,
        Or => x | y,
        Power => x.wrapping_pow(y.try_into().ok()?),
        _ if y == 0 => return None,
        Divide => x.wrapping_div(y),
        Remainder => x.wrapping_rem(y),
        FloorDivide => x.wrapping_div(y) - i64::from(rounds_up()),
        Modulo => x.wrapping_rem(y) + if rounds_up() { y } else { 0 },
    })
}

/// A double has more than twice a single's digits, so rounding this again gives the right single.
fn on_reals(op: BinaryOp, x: f64, y: f64) -> f64 {
    match op {
        Add => x + y,
        Subtract => x - y,
        Multiply => x * y,
        _ => x / y,
    }
}

/// `left op constant`, on integers or truth values.
fn with_constant(op: BinaryOp, left: &mut Expr, constant: i64) -> Option<Expr> {
    let ty = left.ty;
    match (op, constant) {
        (Add | Subtract | Or, 0) | (Multiply | Divide | FloorDivide | Power | And, 1) => {
            Some(left.take())
        }
        (Multiply | And, 0) | (Or, 1) => left.is_pure().then(|| Expr::integer(ty, constant)),
        (Add | Subtract, _) if ty != Scalar::Byte => {
            let signed = |op, value: i64| if op == Add { value } else { value.wrapping_neg() };
            let ExprKind::Binary(inner @ (Add | Subtract), rest, first, _) = &mut left.kind else {
                return None;
            };
            let sum = signed(*inner, first.as_integer()?).wrapping_add(signed(op, constant));
            let op = if sum < 0 { Subtract } else { Add };
            let mut joined = Expr::binary(op, rest.take(), wrapped(ty, signed(op, sum)), None);
            fold(&mut joined);
            Some(joined)
        }
        _ => None,
    }
}

fn negation(operand: &mut Expr) -> Option<Expr> {
    match &mut operand.kind {
        ExprKind::Constant(constant) => Some(Expr::bool(*constant == Constant::Integer(0))),
        ExprKind::Not(inner) => Some(inner.take()),
        ExprKind::Compare(comparison, left, right) if !is_real(left.ty) => {
            Some(Expr::compare(comparison.opposite(), left.take(), right.take()))
        }
        _ => None,
    }
}

fn negated(operand: &mut Expr) -> Expr {
    negation(operand).unwrap_or_else(|| operand.take().not())
}

fn compare(comparison: Comparison, left: &mut Expr, right: &mut Expr) -> Option<Expr> {
    let order = match (left.as_constant(), right.as_constant()?) {
        (Some(Constant::Integer(x)), Constant::Integer(y)) => x.cmp(&y),
        (Some(Constant::Real(x)), Constant::Real(y)) => x.partial_cmp(&y)?,
        (_, Constant::Integer(y)) if left.ty == Scalar::Bool => {
            let keeps = (y == 1) == (comparison == Comparison::Equal);
            return Some(if keeps { left.take() } else { negated(left) });
        }
        _ => return None,
    };
    Some(Expr::bool(match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }))
}

fn convert(operand: &mut Expr, ty: Scalar) -> Option<Expr> {
    use Scalar::{Byte, Double, Float, Int, Long, Pointer};
    match &mut operand.kind {
        ExprKind::Constant(Constant::Integer(value)) if is_real(ty) => finite(ty, *value as f64),
        ExprKind::Constant(Constant::Integer(value)) => Some(wrapped(ty, *value)),
        ExprKind::Constant(Constant::Real(value)) => finite(ty, *value),
        // A round trip through a wider type, as in `int(long(x))`, changes nothing.
        ExprKind::Convert(inner) if inner.ty == ty => matches!(
            (ty, operand.ty),
            (Float, Double) | (Byte | Int, Int | Long | Pointer) | (Pointer, Int)
        )
        .then(|| inner.take()),
        _ => None,
    }
}

fn choose(condition: &mut Expr, then: &mut Expr, otherwise: &mut Expr) -> Option<Expr> {
    match (condition.as_integer(), then.ty, then.as_integer(), otherwise.as_integer()) {
        (Some(0), ..) => Some(otherwise.take()),
        (Some(_), ..) => Some(then.take()),
        (_, Scalar::Bool, Some(1), Some(0)) => Some(condition.take()),
        (_, Scalar::Bool, Some(0), Some(1)) => Some(negated(condition)),
        _ => None,
    }
}
