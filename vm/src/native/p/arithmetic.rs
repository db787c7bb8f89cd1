//! P's operators.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::Emitter;
use super::cells::Typed;
use crate::native::slot::Area;
use crate::p::{Kind, Op, Suffix};

impl Emitter<'_> {
    /// An operator, whose result takes the place of its first operand.
    pub(super) fn calculate(&mut self, op: Op, suffix: Option<Suffix>, likely: Kind) {
        let rules = self.rules();
        let is_mixed = rules.coercion && op.is_numeric();
        let is_real = if is_mixed { self.mixes_reals(op) } else { suffix == Some(Suffix::Real) };
        let mut result = match op {
            Op::Not => {
                let value = self.operand(0, Kind::Boolean);
                let holds = self.truth(value);
                let opposite = self.opposite(holds);
                self.boolean(opposite)
            }
            Op::And | Op::Or | Op::Xor => self.logic(op),
            Op::Equ | Op::Neq if !is_mixed => self.equality(op == Op::Equ, likely),
            _ if op.is_comparison() && is_real => self.compare(op, Kind::Real),
            _ if op.is_comparison() => {
                let are_booleans = rules.ordered_booleans
                    && suffix == Some(Suffix::Boolean)
                    && self.cell(Area::Frame, self.state.top, Kind::Boolean).kind == Kind::Boolean;
                self.compare(op, if are_booleans { Kind::Boolean } else { Kind::Integer })
            }
            Op::Conv(to) if is_real => self.convert_real(to),
            Op::Conv(to) => self.convert(suffix == Some(Suffix::Boolean), to),
            _ if is_real && !matches!(op, Op::Ixa(_)) || op == Op::Sng => self.real_arithmetic(op),
            _ => self.integer_arithmetic(op, suffix.is_some() && !is_mixed),
        };
        if rules.wraps_to_byte(op, suffix) {
            let byte = self.ins().ireduce(types::I8, result.value);
            result.value = self.ins().sextend(types::I64, byte);
        }
        self.put(self.state.top + 1 - op.stack_effect().pops(), result);
    }

    fn operands(&mut self, kind: Kind) -> (Value, Value) {
        (self.operand(1, kind), self.operand(0, kind))
    }

    pub(super) fn boolean(&mut self, condition: Value) -> Typed {
        Typed { value: self.ins().uextend(types::I64, condition), kind: Kind::Boolean }
    }

    fn logic(&mut self, op: Op) -> Typed {
        let (x, y) = self.operands(Kind::Boolean);
        let value = match op {
            Op::And => self.ins().band(x, y),
            Op::Or => self.ins().bor(x, y),
            _ => self.ins().bxor(x, y),
        };
        Typed { value, kind: Kind::Boolean }
    }

    fn equality(&mut self, wanted: bool, likely: Kind) -> Typed {
        let y = self.cell(Area::Frame, self.state.top, likely);
        let x = self.cell(Area::Frame, self.state.top - 1, y.kind);
        let equal = match x.kind {
            _ if x.kind != y.kind => self.ins().iconst(types::I8, 0),
            Kind::Undefined => self.ins().iconst(types::I8, 1),
            Kind::Real => self.ins().fcmp(FloatCC::Equal, x.value, y.value),
            _ => self.ins().icmp(IntCC::Equal, x.value, y.value),
        };
        let condition = if wanted { equal } else { self.opposite(equal) };
        self.boolean(condition)
    }

    fn compare(&mut self, op: Op, kind: Kind) -> Typed {
        let (on_integers, on_reals) = match op {
            Op::Equ => (IntCC::Equal, FloatCC::Equal),
            Op::Neq => (IntCC::NotEqual, FloatCC::NotEqual),
            Op::Les => (IntCC::SignedLessThan, FloatCC::LessThan),
            Op::Leq => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Op::Grt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            _ => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        let (x, y) = self.operands(kind);
        let condition = if kind == Kind::Real {
            self.ins().fcmp(on_reals, x, y)
        } else {
            self.ins().icmp(on_integers, x, y)
        };
        self.boolean(condition)
    }

    fn convert(&mut self, from_boolean: bool, to: Suffix) -> Typed {
        let value = self.operand(0, if from_boolean { Kind::Boolean } else { Kind::Integer });
        match to {
            Suffix::Boolean => {
                let holds = self.truth(value);
                self.boolean(holds)
            }
            Suffix::Real => {
                Typed { value: self.ins().fcvt_from_sint(types::F64, value), kind: Kind::Real }
            }
            _ => Typed { value, kind: Kind::Integer },
        }
    }

    /// `conv r`. The interpreter is left the reals that no 32-bit integer can hold.
    fn convert_real(&mut self, to: Suffix) -> Typed {
        let real = self.operand(0, Kind::Real);
        match to {
            Suffix::Real => Typed { value: real, kind: Kind::Real },
            Suffix::Boolean => {
                let zero = self.ins().f64const(0.0);
                let holds = self.ins().fcmp(FloatCC::NotEqual, real, zero);
                self.boolean(holds)
            }
            _ => {
                let (size, limit) =
                    (self.ins().fabs(real), self.ins().f64const(-f64::from(i32::MIN)));
                let fits = self.ins().fcmp(FloatCC::LessThan, size, limit);
                let too_large = self.ins().icmp_imm_u(IntCC::Equal, fits, 0);
                self.guard(too_large);
                Typed { value: self.ins().fcvt_to_sint_sat(types::I64, real), kind: Kind::Integer }
            }
        }
    }

    /// The sum of two reals. That of two constants is one, as it may be a variable's address.
    fn add_reals(&mut self, x: Value, y: Value) -> Value {
        match (self.real_constant(x), self.real_constant(y)) {
            (Some(x), Some(y)) => self.ins().f64const(x + y),
            _ => self.ins().fadd(x, y),
        }
    }

    fn real_arithmetic(&mut self, op: Op) -> Typed {
        let y = self.operand(0, Kind::Real);
        let value = match op {
            Op::Neg => self.ins().fneg(y),
            Op::Inc(step) | Op::Dec(step) => {
                let step = if op == Op::Inc(step) { step as f64 } else { -(step as f64) };
                let step = self.ins().f64const(step);
                self.add_reals(y, step)
            }
            Op::Sng => {
                let single = self.demote(y);
                self.ins().fpromote(types::F64, single)
            }
            _ => {
                let x = self.operand(1, Kind::Real);
                match op {
                    Op::Add => self.add_reals(x, y),
                    Op::Sub => self.ins().fsub(x, y),
                    Op::Mul => self.ins().fmul(x, y),
                    _ if self.rules().coercion => self.ins().fdiv(x, y),
                    _ => {
                        let zero = self.ins().f64const(0.0);
                        let is_zero = self.ins().fcmp(FloatCC::UnorderedOrEqual, y, zero);
                        self.guard(is_zero);
                        self.ins().fdiv(x, y)
                    }
                }
            }
        };
        Typed { value, kind: Kind::Real }
    }

    /// With a suffix, operands and result have 32 bits and division truncates.
    fn integer_arithmetic(&mut self, op: Op, is_typed: bool) -> Typed {
        let (mut x, mut y) = match op {
            Op::Neg => (self.ins().iconst(types::I64, 0), self.operand(0, Kind::Integer)),
            Op::Inc(step) | Op::Dec(step) => {
                (self.operand(0, Kind::Integer), self.ins().iconst(types::I64, step))
            }
            _ => self.operands(Kind::Integer),
        };
        if is_typed && !matches!(op, Op::Ixa(_)) {
            (x, y) = (self.narrow(x), self.narrow(y));
        }
        let result = match op {
            Op::Add | Op::Inc(_) => self.add(x, y),
            Op::Sub | Op::Dec(_) | Op::Neg => self.subtract(x, y),
            Op::Mul => self.multiply(x, y),
            Op::Ixa(size) => {
                let size = self.ins().iconst(types::I64, size);
                let offset = self.multiply(y, size);
                self.add(x, offset)
            }
            Op::Pow => self.power(x, y),
            _ => {
                self.guard_divisor(y);
                match (is_typed || self.rules().coercion, op == Op::Div) {
                    (true, true) => self.ins().sdiv(x, y),
                    (true, false) => self.ins().srem(x, y),
                    (false, wants_quotient) => self.divide_down(x, y, wants_quotient),
                }
            }
        };
        Typed { value: self.widen(result), kind: Kind::Integer }
    }
}
