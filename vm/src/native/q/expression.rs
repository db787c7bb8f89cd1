//! Q's operators and conversions.
//!
//! Q computes with 64 bits and keeps 32, so wherever the low half of a result does not depend on
//! the high halves of the operands, 32-bit operations do.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::{Emitter, integer_slot, real_slot};
use crate::q::{self, BinaryOp, Expr, Instruction, IntRegister, Register, Type, UnaryOp};

#[derive(Clone, Copy)]
pub(super) enum Number {
    /// Signed, in 32 bits if it is known to fit and otherwise in 64.
    Integer(Value),
    Real(Value),
}

/// How much of an integer result is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    Low,
    Whole,
}

fn is_real(value: q::Value) -> bool {
    matches!(value, q::Value::Real(_) | q::Value::Register(Register::Real(_)))
}

/// Whether native code does the instruction itself. The rest are errors, or too rare to matter.
pub(super) fn is_translated(instruction: Instruction) -> bool {
    use BinaryOp::{BitAnd, BitOr, BitXor, Remainder, ShiftLeft, ShiftRight};
    let has_real = |expr| match expr {
        Expr::Value(x) | Expr::Unary(_, x) => is_real(x),
        Expr::Binary(x, _, y) => is_real(x) || is_real(y),
    };
    let is_valid = |expr| match expr {
        Expr::Unary(UnaryOp::Complement, _)
        | Expr::Binary(_, Remainder | ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor, _) => {
            !has_real(expr)
        }
        _ => true,
    };
    match instruction {
        Instruction::Assign(_, expr) | Instruction::Jump(Some(expr), _) => is_valid(expr),
        Instruction::Load(_, ty, address) => ty != Type::Extended && !has_real(address),
        Instruction::Store(ty, address, value) => {
            let converts = !is_real(value) || matches!(ty, Type::Int | Type::Float | Type::Double);
            ty != Type::Extended && converts && !has_real(address)
        }
        Instruction::Jump(None, _) => true,
    }
}

fn comparison(op: BinaryOp) -> Option<(IntCC, FloatCC)> {
    Some(match op {
        BinaryOp::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        BinaryOp::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        BinaryOp::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        BinaryOp::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        BinaryOp::Equal => (IntCC::Equal, FloatCC::Equal),
        BinaryOp::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        _ => return None,
    })
}

impl Emitter<'_> {
    pub(super) fn integer_register(&mut self, register: IntRegister) -> Value {
        match register {
            IntRegister::R7 => self.stack_pointer(),
            _ => self.read(integer_slot(register)),
        }
    }

    pub(super) fn value(&mut self, value: q::Value) -> Number {
        match value {
            q::Value::Register(Register::Int(register)) => {
                Number::Integer(self.integer_register(register))
            }
            q::Value::Register(Register::Real(register)) => {
                Number::Real(self.read(real_slot(register)))
            }
            q::Value::Int(number) => {
                let wide = self.ins().iconst(types::I64, number);
                let fits = i32::try_from(number).is_ok();
                Number::Integer(if fits { self.narrow(wide) } else { wide })
            }
            q::Value::Real(number) => Number::Real(self.ins().f64const(number)),
        }
    }

    pub(super) fn evaluate(&mut self, expr: Expr, width: Width) -> Number {
        let (x, op, y) = match expr {
            Expr::Value(x) | Expr::Unary(UnaryOp::Plus, x) => return self.value(x),
            Expr::Unary(UnaryOp::Negate, x) => (q::Value::Int(0), BinaryOp::Subtract, x),
            Expr::Unary(UnaryOp::Complement, x) => (x, BinaryOp::BitXor, q::Value::Int(-1)),
            Expr::Unary(UnaryOp::Not, x) => (x, BinaryOp::Equal, q::Value::Int(0)),
            Expr::Binary(x, op, y) => (x, op, y),
        };
        match (self.value(x), self.value(y)) {
            (x, y) if matches!(op, BinaryOp::And | BinaryOp::Or) => {
                let (x, y) = (self.is_true(x), self.is_true(y));
                let holds =
                    if op == BinaryOp::And { self.ins().band(x, y) } else { self.ins().bor(x, y) };
                self.flag(holds)
            }
            (Number::Integer(x), Number::Integer(y)) => self.on_integers(x, op, y, width),
            (x, y) => {
                let (x, y) = (self.real_of(x), self.real_of(y));
                self.on_reals(x, op, y)
            }
        }
    }

    fn on_integers(&mut self, x: Value, op: BinaryOp, y: Value, width: Width) -> Number {
        // A test of the result of `compare_long_` is one of its operands.
        if let (Some(_), Some([x, y]), Some(0)) =
            (comparison(op), self.ordered(x), self.constant(y))
        {
            return self.on_integers(x, op, y, width);
        }
        let both_fit = self.type_of(x) == types::I32 && self.type_of(y) == types::I32;
        let short_shift = self.constant(y).is_some_and(|count| (0..32).contains(&count));
        let narrow_will_do = match op {
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => width == Width::Low,
            BinaryOp::ShiftLeft => width == Width::Low && short_shift,
            BinaryOp::ShiftRight => both_fit && short_shift,
            _ => both_fit,
        };
        let [x, y] =
            [x, y].map(|value| if narrow_will_do { self.narrow(value) } else { self.widen(value) });
        if let Some((condition, _)) = comparison(op) {
            // In `R0=R1<R2; IF (!R0)`, the test is just the opposite comparison.
            let truth =
                (op == BinaryOp::Equal && self.constant(y) == Some(0)).then(|| self.truth(x));
            let holds = match truth {
                Some(truth) => self.opposite(truth),
                None => self.ins().icmp(condition, x, y),
            };
            return self.flag(holds);
        }
        if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) {
            self.guard_divisor(y);
        }
        Number::Integer(match op {
            BinaryOp::Add => self.add(x, y),
            BinaryOp::Subtract => self.subtract(x, y),
            BinaryOp::Multiply => self.multiply(x, y),
            BinaryOp::Divide => self.ins().sdiv(x, y),
            BinaryOp::Remainder => self.ins().srem(x, y),
            BinaryOp::ShiftLeft => self.ins().ishl(x, y),
            BinaryOp::ShiftRight => self.ins().sshr(x, y),
            BinaryOp::BitAnd => self.ins().band(x, y),
            BinaryOp::BitOr => self.ins().bor(x, y),
            _ => self.ins().bxor(x, y),
        })
    }

    fn on_reals(&mut self, x: Value, op: BinaryOp, y: Value) -> Number {
        if let Some((_, condition)) = comparison(op) {
            let holds = self.ins().fcmp(condition, x, y);
            return self.flag(holds);
        }
        Number::Real(match op {
            BinaryOp::Add => self.ins().fadd(x, y),
            BinaryOp::Subtract => self.ins().fsub(x, y),
            BinaryOp::Multiply => self.ins().fmul(x, y),
            _ => self.ins().fdiv(x, y),
        })
    }

    fn flag(&mut self, condition: Value) -> Number {
        Number::Integer(self.ins().uextend(types::I32, condition))
    }

    pub(super) fn is_true(&mut self, number: Number) -> Value {
        match number {
            Number::Integer(value) => self.truth(value),
            Number::Real(value) => {
                let zero = self.ins().f64const(0.0);
                self.ins().fcmp(FloatCC::NotEqual, value, zero)
            }
        }
    }

    /// The number in 32 bits. A real that does not fit is left to the interpreter.
    pub(super) fn integer_of(&mut self, number: Number) -> Value {
        match number {
            Number::Integer(value) => self.narrow(value),
            Number::Real(value) => {
                let (size, limit) =
                    (self.ins().fabs(value), self.ins().f64const(f64::from(i32::MAX)));
                let too_large = self.ins().fcmp(FloatCC::UnorderedOrGreaterThan, size, limit);
                self.guard(too_large);
                self.ins().fcvt_to_sint(types::I32, value)
            }
        }
    }

    pub(super) fn real_of(&mut self, number: Number) -> Value {
        match number {
            Number::Real(value) => value,
            Number::Integer(value) => match self.constant(value) {
                Some(number) => self.ins().f64const(number as f64),
                None => self.ins().fcvt_from_sint(types::F64, value),
            },
        }
    }
}
