//! The P-machine's registers, and its store of tagged cells.

use std::fmt;
use std::ops::Range;

use crate::arithmetic::same_real;
use crate::journal::{Journal, page_range};
use crate::{OutOfMemory, block};

/// What a cell holds. Zero is "undefined", so a new store needs no initialising.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum Kind {
    /// Nothing has been written.
    Undefined = 0,
    /// An integer, address or character.
    Integer = 1,
    /// A truth value.
    Boolean = 2,
    /// A double. Compiled code has these, as do Antwerp and Haifa.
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
    /// A double. Compiled code has these, as do Antwerp and Haifa.
    Real(f64),
}

impl Cell {
    /// What kind of value it is.
    pub fn kind(self) -> Kind {
        match self {
            Cell::Undefined => Kind::Undefined,
            Cell::Integer(_) => Kind::Integer,
            Cell::Boolean(_) => Kind::Boolean,
            Cell::Real(_) => Kind::Real,
        }
    }

    /// Its payload in the store.
    pub(crate) fn bits(self) -> i64 {
        match self {
            Cell::Undefined => 0,
            Cell::Integer(integer) => integer,
            Cell::Boolean(truth) => truth.into(),
            Cell::Real(real) => real.to_bits() as i64,
        }
    }

    /// Whether no program could tell the two apart.
    pub(super) fn is_same(self, other: Cell) -> bool {
        match (self, other) {
            (Cell::Real(x), Cell::Real(y)) => same_real(x, y),
            _ => self == other,
        }
    }
}

/// Shows a cell as the dump does, and an undefined one as `?`.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Cell::Undefined => f.pad("?"),
            Cell::Integer(integer) => integer.fmt(f),
            Cell::Boolean(truth) => truth.fmt(f),
            Cell::Real(real) => fmt::Debug::fmt(real, f),
        }
    }
}

/// The registers that point into the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(C)]
pub struct Registers {
    /// The top occupied cell of the stack. It is at least -1, and never reaches the heap.
    pub sp: i64,
    /// The base of the current frame.
    pub mp: i64,
    /// The highest cell that the current frame has announced it needs.
    pub ep: i64,
    /// The lowest cell of the heap. It is at most the size of the store.
    pub np: i64,
}

/// The cells, as parallel arrays of tags and payloads, so that either is one load.
pub(crate) struct Store {
    /// Each cell's [`Kind`].
    pub(crate) kinds: Box<[u8]>,
    /// Each cell's payload: the integer, 0 or 1, or the bits of the real. Any, if undefined.
    pub(crate) bits: Box<[i64]>,
    pub(crate) journal: Journal,
}

impl Store {
    pub(super) fn new(cells: u64) -> Result<Store, OutOfMemory> {
        let (bits, kinds) = (block::zeroed(cells)?, block::zeroed(cells)?);
        Ok(Store { kinds, bits, journal: Journal::default() })
    }

    pub(super) fn size(&self) -> i64 {
        self.kinds.len() as i64
    }

    #[inline]
    pub(super) fn get(&self, address: usize) -> Cell {
        let bits = self.bits[address];
        match self.kinds[address] {
            kind if kind == Kind::Integer as u8 => Cell::Integer(bits),
            kind if kind == Kind::Boolean as u8 => Cell::Boolean(bits != 0),
            kind if kind == Kind::Real as u8 => Cell::Real(f64::from_bits(bits as u64)),
            _ => Cell::Undefined,
        }
    }

    #[inline]
    pub(super) fn set(&mut self, address: usize, cell: Cell) {
        self.will_write(address..address + 1);
        self.kinds[address] = cell.kind() as u8;
        self.bits[address] = cell.bits();
    }

    pub(super) fn fill(&mut self, range: Range<usize>, cell: Cell) {
        self.will_write(range.clone());
        block::fill(&mut self.kinds[range.clone()], cell.kind() as u8);
        match (cell, cell.bits()) {
            (Cell::Undefined, _) => {}
            (_, 0) => block::fill(bytemuck::cast_slice_mut(&mut self.bits[range]), 0),
            (_, bits) => self.bits[range].fill(bits),
        }
    }

    /// Copies cells as if through a buffer.
    pub(super) fn copy(&mut self, to: usize, from: usize, count: usize) {
        self.will_write(to..to + count);
        self.kinds.copy_within(from..from + count, to);
        self.bits.copy_within(from..from + count, to);
    }

    #[inline(always)]
    fn will_write(&mut self, range: Range<usize>) {
        if self.journal.is_kept() {
            self.open(range.clone());
            self.journal.note(range);
        }
    }

    /// Lets the journal save the pages of these cells.
    pub(super) fn open(&mut self, range: Range<usize>) {
        self.journal.open(range, |page| {
            let range = page_range(page, self.kinds.len());
            [&self.kinds[range.clone()], bytemuck::cast_slice(&self.bits[range])].concat().into()
        });
    }

    /// Puts back a page that the journal saved.
    pub(crate) fn restore(&mut self, page: usize, content: &[u8]) {
        let range = page_range(page, self.kinds.len());
        let (kinds, bits) = content.split_at(range.len());
        self.kinds[range.clone()].copy_from_slice(kinds);
        bytemuck::cast_slice_mut(&mut self.bits[range]).copy_from_slice(bits);
    }
}
