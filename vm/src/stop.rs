//! Why a run ends: the program finished, went wrong, or was held up from outside.
//!
//! A [`Fault`] is plain data with the values involved. Wording it, and finding its place in the
//! source, is the assembler's job.

use crate::{Failure, Halt, p, q};

/// Why a machine is not running.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// The program ended with this exit status. The instruction that ended it is counted, and
    /// the program counter stays on it.
    Finished(u8),
    /// The instruction at the program counter failed. It changed nothing and is not counted.
    Fault(Fault),
    /// The run took as many steps as it was allowed, and can go on.
    Paused,
    /// The host refused input or output to the instruction at the program counter, which changed
    /// nothing, is not counted, and can be tried again.
    Halted,
}

/// A run-time error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// Compiled code raised this error of its source language, about these two values.
    Raised(Failure, [i64; 2]),
    /// Compiled code raised an error with a code that stands for no [`Failure`].
    UnknownFailure(i64),
    /// A divisor is zero.
    DivisionByZero,
    /// This exponent is negative.
    NegativeExponent(i64),
    /// This number was to be printed as a character, but is no Unicode scalar value.
    NotACharacter(i64),
    /// This number of bytes or cells is negative.
    NegativeSize(i64),
    /// The input ended before a read.
    EndOfInput,
    /// The input has this text, cut short if it is long, in place of what was expected.
    BadInput(Expected, String),
    /// This text, cut short if it is long, was to be converted to a number but is not one.
    BadNumber(Expected, String),
    /// One read would take more than this many bytes of input.
    InputTooLong(usize),
    /// An error that only the P-machine has.
    P(p::Fault),
    /// An error that only the Q-machine has.
    Q(q::Fault),
}

/// What a text should have been.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// An integer.
    Integer,
    /// An integer within 32 bits. The text is an integer, but a larger one.
    SmallerInteger,
    /// A decimal number.
    Real,
    /// One of `t f true false 1 0`.
    Boolean,
}

/// The host cannot supply the memory that a program asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutOfMemory {
    /// The size of the machine's memory, in bytes on Q and in cells on P.
    pub size: u64,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

impl From<p::Fault> for Stop {
    fn from(fault: p::Fault) -> Stop {
        Stop::Fault(Fault::P(fault))
    }
}

impl From<q::Fault> for Stop {
    fn from(fault: q::Fault) -> Stop {
        Stop::Fault(Fault::Q(fault))
    }
}

impl From<Halt> for Stop {
    fn from(_: Halt) -> Stop {
        Stop::Halted
    }
}
