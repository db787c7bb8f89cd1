//! C's types, as far as a `Qlib.c` may use them.

use std::rc::Rc;

use pq_vm::q::c::Scalar;

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Void,
    Scalar(Scalar),
    Pointer(Rc<Type>),
    Array(Rc<Type>, usize),
}

impl Type {
    pub(super) const INT: Type = Type::Scalar(Scalar::Int);
    pub(super) const SIZE: Type = Type::Scalar(Scalar::UnsignedLong);

    /// The type that words such as `const unsigned char` name.
    pub(super) fn specified(words: &str) -> Type {
        let has = |wanted: &[&str]| words.split(' ').any(|word| wanted.contains(&word));
        let is_unsigned = has(&["unsigned", "size_t"]) || words.contains("uint");
        let integer = |signed, unsigned| if is_unsigned { unsigned } else { signed };
        Type::Scalar(match () {
            () if has(&["void", "FILE"]) => return Type::Void,
            () if has(&["_Bool", "bool"]) => Scalar::Bool,
            () if has(&["float"]) => Scalar::Float,
            () if has(&["double"]) && has(&["long"]) => Scalar::LongDouble,
            () if has(&["double"]) => Scalar::Double,
            () if has(&["char", "int8_t", "uint8_t"]) => {
                integer(Scalar::Char, Scalar::UnsignedChar)
            }
            () if has(&["short", "int16_t", "uint16_t"]) => {
                integer(Scalar::Short, Scalar::UnsignedShort)
            }
            () if has(&["long", "size_t", "ssize_t", "int64_t", "uint64_t"]) => {
                integer(Scalar::Long, Scalar::UnsignedLong)
            }
            () => integer(Scalar::Int, Scalar::UnsignedInt),
        })
    }

    /// The type that a letter of a [`Signature`](pq_vm::q::c::Signature) stands for.
    pub(super) fn lettered(letter: char) -> Type {
        match letter {
            'i' => Type::INT,
            'l' => Type::Scalar(Scalar::Long),
            'z' => Type::SIZE,
            'f' => Type::Scalar(Scalar::Float),
            'd' => Type::Scalar(Scalar::Double),
            's' => Type::Scalar(Scalar::Char).pointer(),
            'u' => Type::Scalar(Scalar::UnsignedChar).pointer(),
            'p' => Type::Void.pointer(),
            _ => Type::Void,
        }
    }

    pub(super) fn pointer(self) -> Type {
        Type::Pointer(Rc::new(self))
    }

    /// How many bytes it takes. As in gcc, `void` takes one, so that `void *` has arithmetic.
    pub(super) fn size(&self) -> usize {
        match self {
            Type::Array(element, length) => element.size().saturating_mul(*length),
            _ => self.scalar().map_or(1, Scalar::size),
        }
    }

    /// How its values are held, unless it is `void` or an array.
    pub(super) fn scalar(&self) -> Option<Scalar> {
        match self {
            Type::Scalar(scalar) => Some(*scalar),
            Type::Pointer(_) => Some(Scalar::UnsignedLong),
            Type::Void | Type::Array(..) => None,
        }
    }

    pub(super) fn is_integer(&self) -> bool {
        matches!(self, Type::Scalar(scalar) if !scalar.is_real())
    }

    /// The type in which an operator works on operands of two types: C's usual arithmetic
    /// conversions.
    pub(super) fn common(&self, other: &Type) -> Option<Scalar> {
        Some(self.scalar()?.max(other.scalar()?).max(Scalar::Int))
    }
}
