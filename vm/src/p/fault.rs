//! The run-time errors that only the P-machine has.

use super::{Cell, Kind};

/// A run-time error of the P-machine. The machine's registers say what was valid.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A cell holds another kind of value than the instruction needs.
    #[error("cell {address} holds {found}, which is not of kind {expected:?}")]
    WrongKind {
        /// The kind that is needed.
        expected: Kind,
        /// What the cell holds.
        found: Cell,
        /// Where the cell is.
        address: i64,
    },
    /// This address is outside the store.
    #[error("address {0} is outside the store")]
    OutsideStore(i64),
    /// This address is in the store, but above `SP` and below `NP`.
    #[error("address {0} is between the stack and the heap")]
    DeadAddress(i64),
    /// A jump, call or return goes to this address, which is outside the code.
    #[error("there is no instruction {0}")]
    BadCodeAddress(i64),
    /// A `chk` failed.
    #[error("{value} is outside the range {low} to {high}")]
    OutOfRange {
        /// The value that was checked.
        value: i64,
        /// The least that it may be.
        low: i64,
        /// The most that it may be.
        high: i64,
    },
    /// `SP` or `EP` would take this value, and so reach the heap.
    #[error("stack overflow at cell {0}")]
    StackOverflow(i64),
    /// `new` has no room for this many cells.
    #[error("the heap has no room for {0} cells")]
    HeapOverflow(i64),
    /// An operand, or the top of the stack, would lie below cell 0.
    #[error("stack underflow")]
    StackUnderflow,
    /// Execution ran past the last instruction. The program counter is the size of the code.
    #[error("execution ran past the last instruction")]
    NoStop,
    /// `out r i` was asked for too many decimals.
    #[error("cannot print {asked} decimals, only {most}")]
    TooManyDecimals {
        /// How many were asked for.
        asked: i64,
        /// How many it can print.
        most: i64,
    },
}
