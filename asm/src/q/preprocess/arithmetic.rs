//! The integers of `#if`, which unlike Q's follow C: 64 bits, signed or unsigned.
//!
//! One unsigned operand makes the other unsigned too, so `-1 < 0u` is false.

use pq_vm::q::{BinaryOp, UnaryOp};

#[derive(Clone, Copy, Default)]
pub(super) struct Integer {
    /// `None` after a division by zero, which is an error only if the result depends on it.
    bits: Option<u64>,
    is_unsigned: bool,
}

impl Integer {
    pub(super) fn signed(value: i64) -> Integer {
        Integer { bits: Some(value.cast_unsigned()), is_unsigned: false }
    }

    /// The value of a constant such as `12`, `0x1fUL` or `0b101`, if it fits in 64 bits.
    pub(super) fn parse(spelling: &str) -> Option<Integer> {
        let spelling = spelling.to_ascii_lowercase();
        let digits = spelling.trim_end_matches(['u', 'l']);
        let bits = match digits.as_bytes() {
            [b'0', b'x', ..] => u64::from_str_radix(&digits[2..], 16),
            [b'0', b'b', ..] => u64::from_str_radix(&digits[2..], 2),
            [b'0', ..] => u64::from_str_radix(digits, 8),
            _ => digits.parse(),
        };
        let bits = bits.ok()?;
        Some(Integer { bits: Some(bits), is_unsigned: spelling.contains('u') || bits >> 63 == 1 })
    }

    pub(super) fn is_true(self) -> Option<bool> {
        self.bits.map(|bits| bits != 0)
    }

    fn truth(holds: Option<bool>) -> Integer {
        Integer { bits: holds.map(u64::from), is_unsigned: false }
    }

    /// The number that its bits stand for in one of the two types.
    fn value(self, is_unsigned: bool) -> Option<i128> {
        self.bits.map(|bits| if is_unsigned { bits.into() } else { bits.cast_signed().into() })
    }

    pub(super) fn unary(self, op: UnaryOp) -> Integer {
        match op {
            UnaryOp::Plus => self,
            UnaryOp::Negate => Integer { bits: self.bits.map(u64::wrapping_neg), ..self },
            UnaryOp::Complement => Integer { bits: self.bits.map(|bits| !bits), ..self },
            UnaryOp::Not => Integer::truth(self.is_true().map(|holds| !holds)),
        }
    }

    pub(super) fn binary(self, op: BinaryOp, right: Integer) -> Integer {
        let is_unsigned = self.is_unsigned || right.is_unsigned;
        let both = self.value(is_unsigned).zip(right.value(is_unsigned));
        let test =
            |holds: fn(&i128, &i128) -> bool| Integer::truth(both.map(|(x, y)| holds(&x, &y)));
        let compute = |result: fn(i128, i128) -> Option<i128>| Integer {
            bits: both.and_then(|(x, y)| result(x, y)).map(|wide| wide as u64),
            is_unsigned,
        };
        match op {
            BinaryOp::And if self.is_true() == Some(true) => Integer::truth(right.is_true()),
            BinaryOp::Or if self.is_true() == Some(false) => Integer::truth(right.is_true()),
            BinaryOp::And | BinaryOp::Or => Integer::truth(self.is_true()),
            BinaryOp::Multiply => compute(|x, y| Some(x.wrapping_mul(y))),
            BinaryOp::Divide => compute(i128::checked_div),
            BinaryOp::Remainder => compute(i128::checked_rem),
            BinaryOp::Add => compute(i128::checked_add),
            BinaryOp::Subtract => compute(i128::checked_sub),
            BinaryOp::BitAnd => compute(|x, y| Some(x & y)),
            BinaryOp::BitXor => compute(|x, y| Some(x ^ y)),
            BinaryOp::BitOr => compute(|x, y| Some(x | y)),
            BinaryOp::ShiftLeft => self.shift_left(right.value(right.is_unsigned)),
            BinaryOp::ShiftRight => self.shift_left(right.value(right.is_unsigned).map(|it| -it)),
            BinaryOp::Less => test(i128::lt),
            BinaryOp::Greater => test(i128::gt),
            BinaryOp::LessOrEqual => test(i128::le),
            BinaryOp::GreaterOrEqual => test(i128::ge),
            BinaryOp::Equal => test(i128::eq),
            BinaryOp::NotEqual => test(i128::ne),
        }
    }

    /// As in gcc, a negative count shifts the other way, and a large one shifts every bit out.
    fn shift_left(self, count: Option<i128>) -> Integer {
        let shifted = self.value(self.is_unsigned).zip(count).map(|(value, count)| {
            if count < 0 { value >> (-count).min(64) } else { value << count.min(64) }
        });
        Integer { bits: shifted.map(|wide| wide as u64), ..self }
    }

    /// `self ? one : other`
    pub(super) fn choose(self, one: Integer, other: Integer) -> Integer {
        let bits = self.is_true().and_then(|holds| if holds { one.bits } else { other.bits });
        Integer { bits, is_unsigned: one.is_unsigned || other.is_unsigned }
    }
}
