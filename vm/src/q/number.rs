//! The values that Q's expressions yield: their operators, and how they lie in memory.

use std::fmt;

use super::{BinaryOp, Type, UnaryOp};
use crate::Fault;
use crate::arithmetic::{READ_NAN_AS_SINGLE, divisor, is_computed_nan, scale, truncate};

/// The bits that memory holds for a computed NaN as an `F`: negative and quiet, as x87 makes it.
const FLOAT_NAN: u32 = 0xffc0_0000;
/// The same as a `D`.
const DOUBLE_NAN: u64 = 0xfff8 << 48;

/// The exponent of an `E` that is infinite or NaN.
const EXTENDED_SPECIAL: u16 = 0x7fff;
const EXTENDED_BIAS: i64 = 16383;

/// The value of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// Operations on integers are done in 64 bits.
    Int(i64),
    /// Operations on reals are done on doubles.
    Real(f64),
}

impl Number {
    /// As an R register would hold it.
    #[inline(always)]
    pub fn to_int(self) -> i32 {
        self.to_bits(32) as i32
    }

    /// As an RR register would hold it.
    #[inline(always)]
    pub fn to_real(self) -> f64 {
        match self {
            Number::Int(integer) => integer as f64,
            Number::Real(real) => real,
        }
    }

    /// As an address.
    #[inline(always)]
    pub fn to_address(self) -> u32 {
        self.to_bits(64) as u32
    }

    /// An integer as it is, or a real truncated to `bits` bits.
    #[inline(always)]
    pub(crate) fn to_bits(self, bits: u32) -> i64 {
        match self {
            Number::Int(integer) => integer,
            Number::Real(real) => truncate(real, bits),
        }
    }

    /// As a condition.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        match self {
            Number::Int(integer) => integer != 0,
            Number::Real(real) => real != 0.0,
        }
    }

    #[inline(always)]
    pub(super) fn unary(self, op: UnaryOp) -> Result<Number, Fault> {
        match (op, self) {
            (UnaryOp::Plus, _) => Ok(self),
            (UnaryOp::Negate, _) => Number::Int(0).binary(BinaryOp::Subtract, self),
            (UnaryOp::Not, _) => Ok(Number::Int((!self.is_true()).into())),
            (UnaryOp::Complement, Number::Int(integer)) => Ok(Number::Int(!integer)),
            (UnaryOp::Complement, Number::Real(_)) => Err(real_operand(op.symbol())),
        }
    }

    #[inline(always)]
    pub(super) fn binary(self, op: BinaryOp, other: Number) -> Result<Number, Fault> {
        match (self, other) {
            (Number::Int(x), Number::Int(y)) => on_integers(x, op, y).map(Number::Int),
            _ => on_reals(self.to_real(), op, other.to_real()),
        }
    }

    /// The value of a type's bytes, given last first.
    #[inline(always)]
    pub(super) fn decode(ty: Type, bytes: &[u8]) -> Number {
        #[inline(always)]
        fn all<const N: usize>(bytes: &[u8]) -> [u8; N] {
            *bytes.first_chunk().expect("the bytes are as many as the type takes")
        }
        match ty {
            Type::Byte => Number::Int(bytes[0].into()),
            Type::Short => Number::Int(i16::from_le_bytes(all(bytes)).into()),
            Type::Int => Number::Int(i32::from_le_bytes(all(bytes)).into()),
            Type::Pointer => Number::Int(u32::from_le_bytes(all(bytes)).into()),
            Type::Long => Number::Int(i64::from_le_bytes(all(bytes))),
            Type::Float => Number::Real(f32::from_le_bytes(all(bytes)).into()),
            Type::Double => Number::Real(f64::from_le_bytes(all(bytes))),
            Type::Extended => Number::Real(from_extended(u128::from_le_bytes(all(bytes)))),
        }
    }

    /// Converts to a type, and writes its bytes last first.
    #[inline(always)]
    pub(super) fn encode(self, ty: Type, bytes: &mut [u8]) {
        let real = self.to_real();
        match ty {
            Type::Byte => bytes[0] = self.to_bits(16) as u8,
            Type::Short => bytes.copy_from_slice(&(self.to_bits(16) as i16).to_le_bytes()),
            Type::Int => bytes.copy_from_slice(&self.to_int().to_le_bytes()),
            Type::Pointer => bytes.copy_from_slice(&self.to_address().to_le_bytes()),
            Type::Long => bytes.copy_from_slice(&self.to_bits(64).to_le_bytes()),
            Type::Float => {
                let bits = match self {
                    // Going through a double would round twice.
                    Number::Int(integer) => (integer as f32).to_bits(),
                    Number::Real(_) if is_computed_nan(real) => FLOAT_NAN,
                    Number::Real(_) if real.is_nan() => READ_NAN_AS_SINGLE,
                    Number::Real(_) => (real as f32).to_bits(),
                };
                bytes.copy_from_slice(&bits.to_le_bytes());
            }
            Type::Double => {
                let bits = if is_computed_nan(real) { DOUBLE_NAN } else { real.to_bits() };
                bytes.copy_from_slice(&bits.to_le_bytes());
            }
            Type::Extended => bytes.copy_from_slice(&self.to_extended().to_le_bytes()),
        }
    }

    /// The bits of the x87 extended real that is equal to it.
    fn to_extended(self) -> u128 {
        let join = |negative: bool, exponent: u16, significand: u64| {
            u128::from(negative) << 79 | u128::from(exponent) << 64 | u128::from(significand)
        };
        // Unless it is special, the value is `significand * 2^exponent`.
        let (negative, significand, exponent) = match self {
            Number::Int(integer) => (integer < 0, integer.unsigned_abs(), 0),
            Number::Real(real) if real.is_nan() => return join(true, EXTENDED_SPECIAL, 3 << 62),
            Number::Real(real) if real.is_infinite() => {
                return join(real < 0.0, EXTENDED_SPECIAL, 1 << 63);
            }
            Number::Real(real) => {
                let field = (real.to_bits() >> 52 & 0x7ff) as i64;
                let significand = real.to_bits() & ((1 << 52) - 1) | u64::from(field > 0) << 52;
                (real.is_sign_negative(), significand, field.max(1) - 1075)
            }
        };
        let Some(top_bit) = significand.checked_ilog2() else { return join(negative, 0, 0) };
        let biased = exponent + i64::from(top_bit) + EXTENDED_BIAS;
        join(negative, biased as u16, significand << (63 - top_bit))
    }
}

/// The double nearest to the x87 extended real with these bits.
fn from_extended(bits: u128) -> f64 {
    let significand = bits as u64;
    let magnitude = match (bits >> 64) as u16 & EXTENDED_SPECIAL {
        EXTENDED_SPECIAL if significand << 1 == 0 => f64::INFINITY,
        EXTENDED_SPECIAL => f64::NAN,
        biased => scale(significand, i64::from(biased) - EXTENDED_BIAS - 63),
    };
    if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
}

#[inline(always)]
fn on_integers(x: i64, op: BinaryOp, y: i64) -> Result<i64, Fault> {
    Ok(match op {
        BinaryOp::Multiply => x.wrapping_mul(y),
        BinaryOp::Divide => x.wrapping_div(divisor(y)?),
        BinaryOp::Remainder => x.wrapping_rem(divisor(y)?),
        BinaryOp::Add => x.wrapping_add(y),
        BinaryOp::Subtract => x.wrapping_sub(y),
        BinaryOp::ShiftLeft => x.wrapping_shl(y as u32),
        BinaryOp::ShiftRight => x.wrapping_shr(y as u32),
        BinaryOp::BitAnd => x & y,
        BinaryOp::BitXor => x ^ y,
        BinaryOp::BitOr => x | y,
        _ => test(x, op, y)?.into(),
    })
}

#[inline(always)]
fn on_reals(x: f64, op: BinaryOp, y: f64) -> Result<Number, Fault> {
    Ok(match op {
        BinaryOp::Multiply => Number::Real(x * y),
        BinaryOp::Divide => Number::Real(x / y),
        BinaryOp::Add => Number::Real(x + y),
        BinaryOp::Subtract => Number::Real(x - y),
        _ => Number::Int(test(x, op, y)?.into()),
    })
}

/// The operators that give a truth value. Any other that gets here has a real operand.
#[inline(always)]
fn test<T: PartialOrd + Default>(x: T, op: BinaryOp, y: T) -> Result<bool, Fault> {
    Ok(match op {
        BinaryOp::Less => x < y,
        BinaryOp::Greater => x > y,
        BinaryOp::LessOrEqual => x <= y,
        BinaryOp::GreaterOrEqual => x >= y,
        BinaryOp::Equal => x == y,
        BinaryOp::NotEqual => x != y,
        BinaryOp::And => x != T::default() && y != T::default(),
        BinaryOp::Or => x != T::default() || y != T::default(),
        _ => return Err(real_operand(op.symbol())),
    })
}

fn real_operand(symbol: &'static str) -> Fault {
    Fault::Q(super::Fault::RealOperand(symbol))
}

impl From<i32> for Number {
    #[inline(always)]
    fn from(integer: i32) -> Number {
        Number::Int(integer.into())
    }
}

impl From<f64> for Number {
    #[inline(always)]
    fn from(real: f64) -> Number {
        Number::Real(real)
    }
}

/// Shows an integer in decimal, and a real with a point or an exponent.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Int(integer) => integer.fmt(f),
            Number::Real(real) => fmt::Debug::fmt(real, f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes of a value at rising addresses, in hexadecimal.
    fn stored(ty: Type, number: Number) -> String {
        let mut bytes = vec![0; ty.size() as usize];
        number.encode(ty, &mut bytes);
        bytes.iter().rev().map(|byte| format!("{byte:02x}")).collect()
    }

    #[test]
    fn reals_truncate_by_the_width_of_their_destination() {
        assert_eq!(stored(Type::Byte, 300.7.into()), "2c");
        assert_eq!(stored(Type::Byte, 40001.0.into()), "00");
        assert_eq!(stored(Type::Short, 40001.0.into()), "8000");
        assert_eq!(stored(Type::Int, 3e9.into()), "80000000");
        assert_eq!(stored(Type::Pointer, 3e9.into()), "b2d05e00");
    }

    #[test]
    fn every_nan_is_stored_alike() {
        let nan = f64::from_bits(0x7ff0_0000_0000_1234).into();
        assert_eq!(stored(Type::Float, nan), "ffc00000");
        assert_eq!(stored(Type::Double, nan), "fff8000000000000");
        assert_eq!(stored(Type::Extended, nan), "000000000000ffffc000000000000000");
    }

    #[test]
    fn extended_reals_hold_every_double_and_integer() {
        assert_eq!(stored(Type::Extended, (-1.5).into()), "000000000000bfffc000000000000000");
        assert_eq!(
            stored(Type::Extended, Number::Int(i64::MAX)),
            "000000000000403dfffffffffffffffe"
        );
        for real in [0.0, -0.0, 5e-324, 1e-310, 0.1, f64::MAX, f64::NEG_INFINITY] {
            assert_eq!(from_extended(Number::Real(real).to_extended()).to_bits(), real.to_bits());
        }
    }

    #[test]
    fn negating_a_real_zero_gives_a_positive_one() {
        assert_eq!(Number::Real(0.0).unary(UnaryOp::Negate).unwrap().to_real().to_bits(), 0);
    }
}
