//! The P-machine's cells and registers.

/// What a cell holds. Zero is "undefined", so a new store needs no initialising.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(u8)]
pub enum Kind {
    /// Nothing has been written.
    Undefined = 0,
    /// An integer, address or character.
    Integer = 1,
    /// A truth value.
    Boolean = 2,
    /// A double. Only compiled code has these.
    Real = 3,
}

/// The content of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing has been written.
    Undefined,
    /// An integer, address or character.
    Integer(i64),
    /// A truth value.
    Boolean(bool),
    /// A double. Only compiled code has these.
    Real(f64),
}

/// The registers that point into the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(C)]
pub struct Registers {
    /// The top occupied cell of the stack.
    pub sp: i64,
    /// The base of the current frame.
    pub mp: i64,
    /// The highest cell that the current frame has announced it needs.
    pub ep: i64,
    /// The lowest cell of the heap.
    pub np: i64,
}

/// The cells, with kinds and payloads apart so that either is one load.
pub(crate) struct Store {
    /// Each cell's [`Kind`].
    pub(crate) kinds: Box<[u8]>,
    /// Each cell's payload: the integer, 0 or 1, the bits of the real, or 0 if undefined.
    pub(crate) bits: Box<[i64]>,
}
