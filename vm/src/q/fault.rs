//! The run-time errors that only the Q-machine has.

/// A run-time error of the Q-machine. [`Machine::segments`](super::Machine::segments) says which
/// addresses were valid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A routine freed more of the heap than is in use (IQ's error 1).
    FreedTooMuch {
        /// How many bytes it freed.
        size: i64,
        /// How many were in use.
        used: u32,
    },
    /// An access is outside the usable memory (IQ's error 2).
    BadAddress {
        /// Where it starts.
        address: u32,
        /// How many bytes it takes.
        size: u32,
    },
    /// The stack would grow by this many bytes, more than 64 KiB, at once (IQ's error 3).
    StackLeap(i64),
    /// The heap would grow by this many bytes, more than 64 KiB, at once (IQ's error 3).
    HeapLeap(i64),
    /// The stack has reached the bottom of memory (IQ's error 4).
    StackOverflow,
    /// The heap has no room for this many bytes (IQ's error 4).
    HeapOverflow(i64),
    /// Control reached `END` (IQ's error 7). The program counter is the size of the code.
    ReachedEnd,
    /// A jump goes to this label, which does not exist (IQ's error 9).
    NoSuchLabel(i32),
    /// A library routine returns to this label, which does not exist (IQ's error 9).
    NoSuchReturn(i32),
    /// This operator, which is for integers only, has a real operand (IQ's error 381).
    RealOperand(&'static str),
    /// The program jumped to -3.
    Aborted,
    /// A format for printing has this, such as `*`, `n` or `p`, in a conversion.
    BadPrintFormat(char),
    /// A format for printing has a width or precision beyond this limit.
    FieldTooWide(usize),
    /// This format of a `SCAN`, cut short if it is long, is not a conversion that it knows.
    BadScanFormat(String),
    /// A routine in C uses a pointer to nothing.
    BadPointer,
    /// A routine in C needs more stack or heap than [the limit](super::c::MEMORY_LIMIT).
    LibraryOutOfMemory,
    /// A routine in C runs on past the last one (IQ's error 8).
    EndOfLibrary,
    /// Control reached [`Op::Unsupported`](super::c::Op::Unsupported) with this number.
    UnsupportedC(usize),
}
