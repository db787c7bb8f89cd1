//! What a tool that follows values through a run needs to know, such as the sanitizer.
//!
//! An instruction's text says what it reads and writes, and so does the manual for the built-in
//! routines. A routine of `Qlib.bind` or `Qlib.c` can do anything, so it gives a trace on request.

use super::{Number, Register, c};

/// One thing that a routine of `Qlib.bind` or `Qlib.c` did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// It tested the condition of an [`Action`](super::Action), with this result.
    Tested(bool),
    /// It started this operation of compiled C, which the events up to the next one belong to.
    Started(c::Op),
    /// It read a place. In `Qlib.bind`, only memory counts.
    Read(Place),
    /// It wrote to a place, likewise.
    Wrote(Place),
    /// It took `size` bytes from the heap, or gave them back if that is negative.
    Allocated {
        /// The new `HP`.
        address: u32,
        /// By how much `HP` went down.
        size: i64,
    },
    /// A conversion of a `printf` took a value, or a `PRINT` did.
    Printed {
        /// The conversion's letter, or 0 for a `PRINT`.
        letter: u8,
        /// Which of the values after the format it took, if there was one of the right type.
        index: Option<usize>,
        /// What it got.
        value: Number,
    },
}

/// Where a routine keeps or finds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A register.
    Register(Register),
    /// Q's memory: an address and a size.
    Memory(u32, u32),
    /// The C code's own memory: a pointer and a size.
    Private(i64, u32),
}
