//! The run-time errors that only the Q-machine has.

/// A run-time error of the Q-machine. [`Machine::segments`](super::Machine::segments) says which
/// addresses were valid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A routine freed more of the heap than is in use (IQ's error 1).
    #[error("freed {size} bytes of the heap, but {used} are in use")]
    FreedTooMuch {
        /// How many bytes it freed.
        size: i64,
        /// How many were in use.
        used: u32,
    },
    /// An access is outside the usable memory (IQ's error 2).
    #[error("invalid access to {size} bytes at {address:#x}")]
    BadAddress {
        /// Where it starts.
        address: u32,
        /// How many bytes it takes.
        size: u32,
    },
    /// The stack would grow by this many bytes, more than 64 KiB, at once (IQ's error 3).
    #[error("the stack cannot grow by {0} bytes at once")]
    StackLeap(i64),
    /// The heap would grow by this many bytes, more than 64 KiB, at once (IQ's error 3).
    #[error("the heap cannot grow by {0} bytes at once")]
    HeapLeap(i64),
    /// The stack has reached the bottom of memory (IQ's error 4).
    #[error("stack overflow")]
    StackOverflow,
    /// The heap has no room for this many bytes (IQ's error 4).
    #[error("the heap has no room for {0} bytes")]
    HeapOverflow(i64),
    /// Control reached `END` (IQ's error 7). The program counter is the size of the code.
    #[error("execution reached END")]
    ReachedEnd,
    /// A jump goes to this label, which does not exist (IQ's error 9).
    #[error("jump to the undefined label {0}")]
    NoSuchLabel(i32),
    /// A library routine returns to this label, which does not exist (IQ's error 9).
    #[error("return to the undefined label {0}")]
    NoSuchReturn(i32),
    /// This operator, which is for integers only, has a real operand (IQ's error 381).
    #[error("`{0}` cannot take a real operand")]
    RealOperand(&'static str),
    /// The program jumped to -3.
    #[error("the program aborted")]
    Aborted,
    /// A format for printing has this, such as `*`, `n` or `p`, in a conversion.
    #[error("unsupported {0:?} in a print format")]
    BadPrintFormat(char),
    /// A format for printing has a width or precision beyond this limit.
    #[error("a field's width or precision is over {0}")]
    FieldTooWide(usize),
    /// This format of a `SCAN`, cut short if it is long, is not a conversion that it knows.
    #[error("unsupported scan format {0:?}")]
    BadScanFormat(String),
    /// A routine in C uses a pointer to nothing.
    #[error("invalid pointer in a C routine")]
    BadPointer,
    /// A routine in C needs more stack or heap than [the limit](super::c::MEMORY_LIMIT).
    #[error("a C routine ran out of memory")]
    LibraryOutOfMemory,
    /// A routine in C runs on past the last one (IQ's error 8).
    #[error("execution ran past the last C routine")]
    EndOfLibrary,
    /// Control reached [`Op::Unsupported`](super::c::Op::Unsupported) with this number.
    #[error("execution reached C code that is not supported")]
    UnsupportedC(usize),
}
