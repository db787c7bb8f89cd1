//! Expressions of every type but `Long`.
//!
//! A register holds a truth value as 0 or 1, a byte from 0 to 255, and a `Float` as the double that
//! is equal to it. So arithmetic on bytes and on floats is followed by a step that narrows it.

use pq_asm::q::{BinaryOp as Q, Type as Stored, UnaryOp};

use super::Lowering;
use super::place::Location;
use crate::backend::q::quad::{Formula, Op, Operand, Region, Temp, Trap};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::{End, Slot};
use crate::backend::q::statics::stored;
use crate::ir::{BinaryOp, Constant, Expr, ExprKind, Failure, Origin, Place, Scalar, is_real};

pub const ZERO: Operand = Operand::Int(0);

impl Lowering<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        let wide = self.wide_value(expr);
        let may_overflow = match &expr.kind {
            ExprKind::Binary(op, ..) => expr.ty == Scalar::Float || *op != BinaryOp::Divide,
            ExprKind::Negate(_) => expr.ty == Scalar::Byte,
            ExprKind::Convert(from) => from.ty != expr.ty && from.ty.bytes() > 1,
            _ => false,
        };
        match expr.ty {
            Scalar::Byte if may_overflow => self.integer(wide, Q::BitAnd, Operand::Int(255)),
            Scalar::Float if may_overflow => self.round(wide).into(),
            _ => wide,
        }
    }

    /// The value before it is narrowed to its type, for a store that will narrow it anyway.
    pub(super) fn wide_value(&mut self, expr: &Expr) -> Operand {
        let bank = Bank::of(expr.ty);
        let formula = match &expr.kind {
            ExprKind::Constant(Constant::Integer(value)) => return Operand::Int(*value),
            ExprKind::Constant(Constant::Real(value)) if value.is_nan() => {
                Formula::Binary(Operand::real(0.0), Q::Divide, Operand::real(0.0))
            }
            ExprKind::Constant(Constant::Real(value)) => return Operand::real(*value),
            ExprKind::SizeOf(ty) => return Operand::Int(self.program.layout.size_of(ty).into()),
            ExprKind::Load(place) => return self.read(place, expr.ty).into(),
            ExprKind::Address(place) => {
                let location = self.locate(place);
                return self.pointer(location);
            }
            ExprKind::Not(operand) => Formula::Unary(UnaryOp::Not, self.value(operand)),
            // Q's `-x` is `0-x`, which would leave the sign of a zero as it is.
            ExprKind::Negate(operand) if is_real(expr.ty) => {
                Formula::Binary(self.value(operand), Q::Multiply, Operand::real(-1.0))
            }
            ExprKind::Negate(operand) => Formula::Unary(UnaryOp::Negate, self.value(operand)),
            ExprKind::Binary(op, left, right, origin) => {
                let (left, right) = (self.value(left), self.value(right));
                return self.arithmetic(*op, left, right, bank, *origin).into();
            }
            ExprKind::Compare(comparison, left, right) => self.compare(*comparison, left, right),
            ExprKind::Convert(operand) if bank == Bank::of(operand.ty) => {
                return self.low_word(operand);
            }
            ExprKind::Convert(operand) => Formula::Value(self.value(operand)),
            ExprKind::Choose(..) => {
                let result = self.routine.temp(bank);
                self.assign(result, expr);
                Formula::Value(result.into())
            }
            ExprKind::InBounds { index, length, may_be_negative, origin } => {
                let (index, length) = (self.value(index), self.value(length));
                self.check_bounds(index, length, *may_be_negative, *origin);
                return index;
            }
            ExprKind::NonNull(pointer, origin) => {
                let pointer = self.value(pointer);
                let trap = Trap::plain(Failure::NullPointer);
                self.check(Formula::Binary(pointer, Q::Equal, ZERO), trap, *origin);
                return pointer;
            }
            ExprKind::Call(callee, arguments, origin) => {
                return self.call(*callee, arguments, *origin).map_or(ZERO, Operand::Temp);
            }
            ExprKind::SystemCall(call, arguments, origin) => {
                return self.system_call(*call, arguments, *origin).map_or(ZERO, Operand::Temp);
            }
            ExprKind::Grow(size, origin) => return self.grow(size, *origin).into(),
            ExprKind::Sequence(body, value) => {
                self.body(body);
                return self.value(value);
            }
        };
        self.compute(bank, formula).into()
    }

    /// Evaluates an expression into a temporary that may be a variable, and so may be read in it.
    pub(super) fn assign(&mut self, target: Temp, expr: &Expr) {
        if let ExprKind::Choose(condition, then, otherwise) = &expr.kind {
            return self.either(
                condition,
                |this| this.assign(target, then),
                |this| this.assign(target, otherwise),
            );
        }
        let value = self.value(expr);
        // If the last quadruple made the value in a new temporary, it can make it in the target.
        let new = value.temp().filter(|&temp| !self.routine.is_variable(temp));
        let last = self.routine.blocks[self.block].quads.last_mut();
        match last.and_then(|quad| quad.op.target_mut()) {
            Some(made) if Some(*made) == new => *made = target,
            _ => self.push(Op::copy(target, value)),
        }
    }

    fn read(&mut self, place: &Place, scalar: Scalar) -> Temp {
        match self.variable(place) {
            Some(variable) if self.assigns_nothing => variable,
            Some(variable) => self.compute(Bank::of(scalar), Formula::Value(variable.into())),
            None => {
                let location = self.locate(place);
                self.load(stored(scalar), location)
            }
        }
    }

    /// Only a store can round a register to single precision.
    fn round(&mut self, value: Operand) -> Temp {
        let new_slot = || self.routine.slot(Slot { size: 4, addressed: false });
        let slot = *self.rounding.get_or_insert_with(new_slot);
        let location = Location::in_slot(slot).within(Region::Private);
        self.store(Stored::Float, location, value);
        self.load(Stored::Float, location)
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: Operand,
        right: Operand,
        bank: Bank,
        origin: Origin,
    ) -> Temp {
        let op = match op {
            BinaryOp::Add => Q::Add,
            BinaryOp::Subtract => Q::Subtract,
            BinaryOp::Multiply => Q::Multiply,
            BinaryOp::Divide => Q::Divide,
            BinaryOp::Remainder => Q::Remainder,
            BinaryOp::And => Q::BitAnd,
            BinaryOp::Or => Q::BitOr,
            BinaryOp::Power => return self.power(left, right, origin),
            BinaryOp::FloorDivide | BinaryOp::Modulo => unreachable!("they are for `Long`s"),
        };
        let formula = Formula::Binary(left, op, right);
        let is_division = matches!(op, Q::Divide | Q::Remainder);
        // The machine divides reals by zero without complaint, and the original crashes on
        // integers.
        let needs_check = match right {
            Operand::Real(bits) => is_division && f64::from_bits(bits) == 0.0,
            _ => formula.may_fail() && (bank == Bank::Real || self.program.options.classic),
        };
        if needs_check {
            let zero = if bank == Bank::Real { Operand::real(0.0) } else { ZERO };
            let trap = Trap::plain(Failure::DivisionByZero);
            self.check(Formula::Binary(right, Q::Equal, zero), trap, origin);
        }
        let result = self.routine.temp(bank);
        let origin = if formula.may_fail() { origin } else { self.origin };
        self.push_at(Op::Assign(result, formula), origin);
        result
    }

    /// By repeated squaring.
    fn power(&mut self, base: Operand, exponent: Operand, origin: Origin) -> Temp {
        let trap =
            Trap { values: [Some(exponent), None], ..Trap::plain(Failure::NegativeExponent) };
        self.check(Formula::Binary(exponent, Q::Less, ZERO), trap, origin);
        let [base, exponent, result] = [base, exponent, Operand::Int(1)]
            .map(|value| self.compute(Bank::Int, Formula::Value(value)));
        self.repeat_while(Formula::Binary(exponent.into(), Q::Greater, ZERO), |this| {
            let [odd, next] = [(); 2].map(|()| this.new_block());
            let bit = this.integer(exponent.into(), Q::BitAnd, Operand::Int(1));
            this.end(End::Branch(Formula::Binary(bit, Q::NotEqual, ZERO), odd, next));
            this.start(odd);
            this.update(result, Q::Multiply, base.into());
            this.fall_into(next);
            this.update(base, Q::Multiply, base.into());
            this.update(exponent, Q::ShiftRight, Operand::Int(1));
        });
        result
    }

    fn check_bounds(&mut self, index: Operand, length: Operand, signed: bool, origin: Origin) {
        let values = [Some(index), Some(length)];
        let trap = Trap { values, ..Trap::plain(Failure::IndexOutOfRange) };
        if signed {
            self.check(Formula::Binary(index, Q::Less, ZERO), trap, origin);
        }
        self.check(Formula::Binary(index, Q::GreaterOrEqual, length), trap, origin);
    }
}
