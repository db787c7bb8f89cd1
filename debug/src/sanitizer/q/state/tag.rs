//! The tag that travels with a value through registers and memory: its mark, and if it is a
//! pointer, what it points into (its *provenance*).

use pq_vm::q::BinaryOp;

use super::marks::MarkId;

/// What a pointer was derived from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// Nothing: it is a plain number.
    Number,
    /// R7.
    Stack,
    /// The static array with this index.
    Array(u32),
    /// The heap block with this number.
    Block(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tag {
    pub mark: Option<MarkId>,
    /// A [`Base`], with its variant in the two low bits, as there is a tag for each byte of memory.
    base: u32,
}

impl Tag {
    /// A number with no mark.
    pub const CLEAN: Tag = Tag { mark: None, base: 0 };
    pub const STACK: Tag = Tag { mark: None, base: 1 };

    /// How many arrays or blocks can be told apart.
    pub const BASES: u32 = 1 << 30;

    #[inline]
    pub fn pointer(base: Base) -> Tag {
        match base {
            Base::Number => Tag::CLEAN,
            Base::Stack => Tag::STACK,
            Base::Array(index) => Tag { mark: None, base: index << 2 | 2 },
            Base::Block(number) => Tag { mark: None, base: number << 2 | 3 },
        }
    }

    /// A number that may have a mark.
    #[inline]
    pub fn number(mark: Option<MarkId>) -> Tag {
        Tag { mark, base: 0 }
    }

    #[inline]
    pub fn base(self) -> Base {
        match self.base & 3 {
            0 => Base::Number,
            1 => Base::Stack,
            2 => Base::Array(self.base >> 2),
            _ => Base::Block(self.base >> 2),
        }
    }

    /// The tag of `self op other`. A pointer stays one if a number moves or masks it.
    #[inline]
    pub fn combine(self, op: BinaryOp, other: Tag) -> Tag {
        use BinaryOp::{Add, BitAnd, BitOr, Subtract};
        let base = match (self.base, op, other.base) {
            (base, Add | Subtract | BitAnd | BitOr, 0) | (0, Add | BitAnd | BitOr, base) => base,
            _ => 0,
        };
        Tag { mark: self.mark.or(other.mark), base }
    }
}
