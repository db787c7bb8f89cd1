//! Arithmetic. Where an instruction would trap, the code checks first, so that the error has a
//! place and the most negative integer divided by -1 wraps.

use super::function::FunctionWriter;
use super::text::value_type;
use crate::ir::{BinaryOp, Constant, Expr, Failure, Origin, Scalar, is_real};

impl FunctionWriter<'_, '_> {
    /// Brings the result on top of the stack into its type's range.
    pub fn wrap(&mut self, scalar: Scalar) {
        if scalar == Scalar::Byte {
            self.line("i32.const 255");
            self.line("i32.and");
        }
    }

    pub fn negate(&mut self, operand: &Expr) {
        if is_real(operand.ty) {
            self.value(operand);
            self.line(format_args!("{}.neg", value_type(operand.ty)));
        } else {
            self.plain("sub", &Expr::zero(operand.ty), operand);
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, origin: Origin) {
        let is_positive = match right.as_constant() {
            Some(Constant::Integer(value)) => value > 0,
            Some(Constant::Real(value)) => value > 0.0,
            None => false,
        };
        match op {
            BinaryOp::Add => self.plain("add", left, right),
            BinaryOp::Subtract => self.plain("sub", left, right),
            BinaryOp::Multiply => self.plain("mul", left, right),
            BinaryOp::And => self.plain("and", left, right),
            BinaryOp::Or => self.plain("or", left, right),
            BinaryOp::Power => self.power(left, right, origin),
            BinaryOp::Divide if is_positive && is_real(left.ty) => self.plain("div", left, right),
            BinaryOp::Divide if is_positive => self.plain("div_s", left, right),
            BinaryOp::Remainder if is_positive => self.plain("rem_s", left, right),
            _ => self.division(op, left, right, is_positive, origin),
        }
    }

    /// An operation that is one instruction.
    fn plain(&mut self, name: &str, left: &Expr, right: &Expr) {
        self.value(left);
        self.value(right);
        self.line(format_args!("{}.{name}", value_type(left.ty)));
        self.wrap(left.ty);
    }

    fn division(
        &mut self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
        is_positive: bool,
        origin: Origin,
    ) {
        let ty = value_type(left.ty);
        let [a, b] = self.operand_pair(left, right);
        if !is_positive {
            self.check(&format!("({ty}.eq {b} ({ty}.const 0))"), Failure::DivisionByZero, origin);
        }
        match op {
            BinaryOp::Divide if is_real(left.ty) => self.line(format_args!("({ty}.div {a} {b})")),
            BinaryOp::Divide => {
                self.open(format_args!("(if (result i32) (i32.eq {b} (i32.const -1))"));
                self.line(format_args!("(then (i32.sub (i32.const 0) {a}))"));
                self.line(format_args!("(else (i32.div_s {a} {b}))"));
                self.close(")");
            }
            BinaryOp::Remainder => self.line(format_args!("(i32.rem_s {a} {b})")),
            BinaryOp::FloorDivide if is_positive => {
                // For a negative dividend, this is the complement of its complement's quotient.
                let sign = format!("(i64.shr_s {a} (i64.const 63))");
                self.line(format_args!("(i64.xor {sign} (i64.div_u (i64.xor {sign} {a}) {b}))"));
            }
            BinaryOp::FloorDivide => {
                let divide = self.shared.helper("floor_divide");
                self.line(format_args!("(call {divide} {a} {b})"));
            }
            _ => self.modulo(&a, &b, is_positive),
        }
    }

    /// The remainder, with the divisor added if their signs differ.
    fn modulo(&mut self, a: &str, b: &str, is_positive: bool) {
        self.line(format_args!("(i64.rem_s {a} {b})"));
        let rest = self.save(Scalar::Long);
        let is_negative = |value: &str| format!("(i64.lt_s {value} (i64.const 0))");
        let differ = if is_positive {
            is_negative(&rest)
        } else {
            let opposite = is_negative(&format!("(i64.xor {rest} {b})"));
            format!("(i32.and {opposite} (i64.ne {rest} (i64.const 0)))")
        };
        self.line(format_args!("(select (i64.add {rest} {b}) {rest} {differ})"));
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, origin: Origin) {
        let (scalar, ty) = (base.ty, value_type(base.ty));
        let [base, exponent] = self.operand_pair(base, exponent);
        let is_negative = format!("({ty}.lt_s {exponent} ({ty}.const 0))");
        self.fail_if(&is_negative, Failure::NegativeExponent, (scalar, &[&exponent]), origin);
        for operand in [base, exponent] {
            self.line(operand);
            self.convert(scalar, Scalar::Long);
        }
        let power = self.shared.helper("power");
        self.line(format_args!("call {power}"));
        self.convert(Scalar::Long, scalar);
    }
}
