//! Why a run ends: the program finished, went wrong, or was held up from outside.
//!
//! A [`Fault`] is plain data with the values involved, and displays as a short English phrase. The
//! full report, in either language and with its place in the source, is the assembler's job.

use crate::{Failure, Halt, p, q};

/// Why a machine is not running.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The program ended with this exit status. The instruction that ended it is counted, and
    /// the program counter stays on it.
    #[error("the program ended with status {0}")]
    Finished(u8),
    /// The instruction at the program counter failed. It changed nothing and is not counted.
    #[error(transparent)]
    Fault(#[from] Fault),
    /// The run took as many steps as it was allowed, and can go on.
    #[error("the run reached its step limit")]
    Paused,
    /// The host refused input or output to the instruction at the program counter, which changed
    /// nothing, is not counted, and can be tried again.
    #[error("the host halted the run")]
    Halted,
}

/// A run-time error.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// Compiled code raised this error of its source language, about these two values.
    #[error("{}", .0.name().replace('_', " "))]
    Raised(Failure, [i64; 2]),
    /// Compiled code raised an error with a code that stands for no [`Failure`].
    #[error("unknown error code {0}")]
    UnknownFailure(i64),
    /// A divisor is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// This exponent is negative.
    #[error("the exponent {0} is negative")]
    NegativeExponent(i64),
    /// This number was to be printed as a character, but is no Unicode scalar value.
    #[error("{0} is not the code of a character")]
    NotACharacter(i64),
    /// This number of bytes or cells is negative.
    #[error("the size {0} is negative")]
    NegativeSize(i64),
    /// The input ended before a read.
    #[error("unexpected end of input")]
    EndOfInput,
    /// The input has this text, cut short if it is long, in place of what was expected.
    #[error("unexpected input {1:?}")]
    BadInput(Expected, String),
    /// This text, cut short if it is long, was to be converted to a number but is not one.
    #[error("cannot convert {1:?} to a number")]
    BadNumber(Expected, String),
    /// One read would take more than this many bytes of input.
    #[error("a read needs more than {0} bytes of input")]
    InputTooLong(usize),
    /// An error that only the P-machine has.
    #[error(transparent)]
    P(p::Fault),
    /// An error that only the Q-machine has.
    #[error(transparent)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[error("the host cannot supply a memory of size {size}")]
pub struct OutOfMemory {
    /// The size of the machine's memory, in bytes on Q and in cells on P.
    pub size: u64,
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
