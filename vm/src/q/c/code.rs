//! The operations that C is compiled to.

use super::{Function, Scalar};
use crate::q::{BinaryOp, Number, Type};

/// A whole `Qlib.c`. Start from the default and fill in the fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Code {
    /// The operations of all routines and helper functions.
    pub ops: Vec<Op>,
    /// What static variables and string literals hold at the start.
    pub data: Vec<u8>,
}

/// One operation on a stack of numbers. `a b → c` pops `b` and then `a`, and pushes `c`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Op {
    /// `→ number`
    Push(Number),
    /// `→ pointer` to this offset in the frame of the running helper function.
    Local(u32),
    /// `address → pointer` to the value of this type at an address of Q's memory.
    Locate(Type),
    /// `pointer → value`
    Load(Scalar),
    /// `pointer value → value`
    Store(Scalar),
    /// `pointer value → old`, which is what the store overwrote. `i++` needs it.
    Replace(Scalar),
    /// `a → a a`
    Duplicate,
    /// `a b → b a`
    Swap,
    /// `a →`
    Drop,
    /// `a → (type)a`
    Convert(Scalar),
    /// `a b → a op b`, where both have this type. `&&` and `||` are compiled to jumps instead.
    Binary(BinaryOp, Scalar),
    /// Goes to the operation at this index.
    Jump(usize),
    /// `condition →`, and goes to this index if the condition is zero.
    JumpUnless(usize),
    /// Calls the helper function at this index. Its arguments are on the stack, the first on top.
    Call(usize),
    /// Starts a helper function, with a frame of this many bytes.
    Enter(u32),
    /// Ends a helper function. Its result is on the stack, and is 0 for a `void` one.
    Return,
    /// `arguments → result`, with this many arguments and the first on top.
    Standard(Function, usize),
    /// `label →`, which is `GT`.
    Leave,
    /// Fails, as control has passed the last routine.
    EndOfLibrary,
    /// Fails, as the C here could not be compiled. The number tells the compiler's reasons apart.
    Unsupported(usize),
}
