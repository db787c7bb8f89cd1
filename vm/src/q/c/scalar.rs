//! C's arithmetic types as gcc has them on x86-64, which is what IQ is built with.

use crate::Fault;
use crate::arithmetic::divisor;
use crate::q::{BinaryOp, Number, Type};

/// An arithmetic type, in the order in which C converts the operands of an operator. A value is a
/// [`Number`] within the type's range, except that an `unsigned long` keeps its bits in an `i64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is its name in C")]
#[non_exhaustive]
pub enum Scalar {
    Bool,
    Char,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    Float,
    Double,
    /// It takes 16 bytes, and has the precision of a double.
    LongDouble,
}

impl Scalar {
    /// The type of Q that lies in memory in the same way, the sign aside.
    pub fn layout(self) -> Type {
        match self {
            Scalar::Bool | Scalar::Char | Scalar::UnsignedChar => Type::Byte,
            Scalar::Short | Scalar::UnsignedShort => Type::Short,
            Scalar::Int | Scalar::UnsignedInt => Type::Int,
            Scalar::Long | Scalar::UnsignedLong => Type::Long,
            Scalar::Float => Type::Float,
            Scalar::Double => Type::Double,
            Scalar::LongDouble => Type::Extended,
        }
    }

    /// How many bytes it takes.
    pub fn size(self) -> usize {
        self.layout().size() as usize
    }

    /// Whether it is one of the three real types.
    pub fn is_real(self) -> bool {
        self >= Scalar::Float
    }

    /// A value cast to this type.
    pub fn convert(self, number: Number) -> Number {
        Number::Int(match (self, number) {
            (Scalar::Bool, _) => number.is_true().into(),
            (Scalar::Char, _) => (number.to_int() as i8).into(),
            (Scalar::UnsignedChar, _) => (number.to_int() as u8).into(),
            (Scalar::Short, _) => (number.to_int() as i16).into(),
            (Scalar::UnsignedShort, _) => (number.to_int() as u16).into(),
            (Scalar::Int, _) => number.to_int().into(),
            (Scalar::UnsignedInt, _) => number.to_address().into(),
            (Scalar::UnsignedLong, Number::Real(real)) if real > 0.0 => (real as u64).cast_signed(),
            (Scalar::Long | Scalar::UnsignedLong, _) => number.to_bits(64),
            (Scalar::Float, Number::Int(integer)) => return Number::Real((integer as f32).into()),
            (Scalar::Float, Number::Real(real)) => return Number::Real((real as f32).into()),
            (Scalar::Double | Scalar::LongDouble, _) => return Number::Real(number.to_real()),
        })
    }

    /// `x op y` for two values of this type. A comparison gives an `int`.
    pub fn binary(self, x: Number, op: BinaryOp, y: Number) -> Result<Number, Fault> {
        use BinaryOp::*;
        let unsigned = |number: Number| number.to_bits(64).cast_unsigned();
        let nonzero = |number: Number| divisor(number.to_bits(64)).map(i64::cast_unsigned);
        // As the processor does, a shift takes its count modulo the width of the type.
        let count = || y.to_bits(64) & (8 * self.size() as i64 - 1);
        let result = match (self, op) {
            (Scalar::UnsignedLong, Less | Greater | LessOrEqual | GreaterOrEqual) => {
                return Number::Int(unsigned(x).cmp(&unsigned(y)) as i64).binary(op, 0.into());
            }
            (_, Less | Greater | LessOrEqual | GreaterOrEqual | Equal | NotEqual) => {
                return x.binary(op, y);
            }
            (Scalar::UnsignedLong, Divide) => Number::Int((unsigned(x) / nonzero(y)?) as i64),
            (Scalar::UnsignedLong, Remainder) => Number::Int((unsigned(x) % nonzero(y)?) as i64),
            (Scalar::UnsignedLong, ShiftRight) => Number::Int((unsigned(x) >> count()) as i64),
            (_, ShiftLeft | ShiftRight) => x.binary(op, Number::Int(count()))?,
            _ => x.binary(op, y)?,
        };
        Ok(self.convert(result))
    }

    /// Writes a value to [`Scalar::size`] bytes, the lowest first.
    pub fn encode(self, number: Number, bytes: &mut [u8]) {
        self.convert(number).encode(self.layout(), bytes);
    }

    /// The value that [`Scalar::encode`] wrote.
    pub(super) fn decode(self, bytes: &[u8]) -> Number {
        self.convert(Number::decode(self.layout(), bytes))
    }
}

impl From<Type> for Scalar {
    /// The type that `I(address)` and the like have in C.
    fn from(ty: Type) -> Scalar {
        match ty {
            Type::Byte => Scalar::UnsignedChar,
            Type::Short => Scalar::Short,
            Type::Int => Scalar::Int,
            Type::Pointer => Scalar::UnsignedInt,
            Type::Long => Scalar::Long,
            Type::Float => Scalar::Float,
            Type::Double => Scalar::Double,
            Type::Extended => Scalar::LongDouble,
        }
    }
}
