//! Marks: why a value is suspect. Each distinct cause is kept once and values carry its number, so
//! the table is bounded by the program's size, however long it runs.

use std::num::NonZeroU32;

use pq_vm::q::Type;
use rustc_hash::FxHashMap;

use super::register_index::Reg;

/// Why a value is suspect. Each `usize` is an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    UnsetRegister {
        register: Reg,
        read: usize,
    },
    /// `partly` is a store that wrote some of the bytes.
    UnsetMemory {
        load: usize,
        partly: Option<usize>,
    },
    Stale {
        load: usize,
        store: Option<usize>,
    },
    /// `stored` is the store's size and whether it is real, and `store` is missing for static data.
    Mismatch {
        load: usize,
        loaded: Type,
        store: Option<usize>,
        stored: (u8, bool),
    },
    Label {
        call: usize,
    },
    Address {
        operation: usize,
    },
    Clobbered {
        register: Reg,
        set: usize,
        call: usize,
        overwritten: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MarkId(NonZeroU32);

impl MarkId {
    pub fn number(self) -> u32 {
        self.0.get()
    }
}

pub struct Marks {
    causes: Vec<Cause>,
    ids: FxHashMap<Cause, MarkId>,
    /// The mark that each instruction made last, which spares a loop the hashing.
    latest: Vec<Option<MarkId>>,
}

impl Marks {
    pub fn new(instructions: usize) -> Marks {
        Marks { causes: Vec::new(), ids: FxHashMap::default(), latest: vec![None; instructions] }
    }

    /// The mark that the instruction at `pc` gives for a cause.
    pub fn make(&mut self, pc: usize, cause: Cause) -> MarkId {
        if let Some(id) = self.latest[pc].filter(|&id| self.cause(id) == cause) {
            return id;
        }
        let id = *self.ids.entry(cause).or_insert_with(|| {
            self.causes.push(cause);
            MarkId(NonZeroU32::MIN.saturating_add(self.causes.len() as u32 - 1))
        });
        *self.latest[pc].insert(id)
    }

    #[inline]
    pub fn cause(&self, id: MarkId) -> Cause {
        self.causes[id.number() as usize - 1]
    }
}
