//! `stale-value`: marks what is loaded from a part of the stack that has been given up.
//!
//! A store is *popped* when R7 rises past it, or when its writer returns. Many compilers pop a
//! result and only then read it, so a popped store that nobody has read stays good until R7 comes
//! down over it again or another call begins. Others keep their locals below R7, so R7 does not pop
//! a store that was made below it.
//!
//! The state is in bit sets, so that popping a frame takes a few operations for each 64 bytes.

use std::ops::Range;

use pq_source::phrase;

use super::Explanation;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Byte, Call, Cause, Class, PerActivation, Tag};

const CHUNK: u32 = u64::BITS;

/// 64 bytes of the stack, a bit for each. A byte is in at most one of the first four sets.
#[derive(Clone, Copy, Default)]
struct Chunk {
    /// Stored at or above R7, and not popped.
    pushed: u64,
    /// Stored below R7, and not popped.
    below: u64,
    /// Popped, but still good.
    just_popped: u64,
    stale: u64,
    /// Loaded since it was stored.
    read: u64,
    /// In [`Stack::stores_below`].
    listed: u64,
}

impl Chunk {
    #[inline]
    fn pop(&mut self, bytes: u64) {
        self.pushed &= !bytes;
        self.below &= !bytes;
        self.stale |= bytes & self.read;
        self.just_popped |= bytes & !self.read;
    }

    #[inline]
    fn expire(&mut self, bytes: u64) {
        self.stale |= self.just_popped & bytes;
        self.just_popped &= !bytes;
    }
}

pub struct Stack {
    /// Where R7 starts. Bits are numbered from here downwards.
    top: u32,
    chunks: Vec<Chunk>,
    /// Covers the addresses of all that is just popped.
    just_popped: Range<u32>,
    /// The addresses that each activation has been the first to store to below R7.
    stores_below: PerActivation<Range<u32>>,
}

impl Stack {
    pub fn new(top: u32) -> Stack {
        Stack { top, chunks: Vec::new(), just_popped: 0..0, stores_below: PerActivation::default() }
    }

    /// About how many bytes of it have been used.
    pub fn size(&self) -> usize {
        self.chunks.len() * CHUNK as usize
    }

    /// Calls `visit` with each chunk that has some of these addresses, and their bits.
    #[inline]
    fn visit(&mut self, addresses: Range<u32>, mut visit: impl FnMut(&mut Chunk, u64)) {
        let mut bit = self.top.saturating_sub(addresses.end);
        let end = self.top.saturating_sub(addresses.start);
        while bit < end
            && let Some(chunk) = self.chunks.get_mut((bit / CHUNK) as usize)
        {
            let count = (end - bit).min(CHUNK - bit % CHUNK);
            visit(chunk, u64::MAX >> (CHUNK - count) << (bit % CHUNK));
            bit += count;
        }
    }

    /// Notes a load, and says whether any of its bytes is stale.
    #[inline]
    pub fn read(&mut self, address: u32, size: u32) -> bool {
        let mut is_stale = false;
        self.visit(address..address + size, |chunk, bytes| {
            chunk.read |= bytes;
            is_stale |= chunk.stale & bytes != 0;
        });
        is_stale
    }

    /// Whether an address is in the stack's part of memory.
    #[inline]
    pub fn has(&self, address: u32) -> bool {
        address < self.top
    }

    /// Whether the byte at an address of the stack has been loaded since it was stored.
    #[inline]
    pub fn was_read(&self, address: u32) -> bool {
        let Some(bit) = self.top.checked_sub(address + 1) else { return false };
        self.chunks.get((bit / CHUNK) as usize).is_some_and(|it| it.read >> (bit % CHUNK) & 1 != 0)
    }

    #[inline]
    pub fn begin_call(&mut self) {
        let just_popped = std::mem::take(&mut self.just_popped);
        self.visit(just_popped, Chunk::expire);
    }

    /// Pops those of these addresses that `select` picks in each chunk.
    #[inline]
    fn pop(&mut self, addresses: Range<u32>, select: impl Fn(&Chunk) -> u64) {
        let mut stays_good = false;
        self.visit(addresses.clone(), |chunk, bytes| {
            chunk.pop(bytes & select(chunk));
            stays_good |= chunk.just_popped & bytes != 0;
        });
        if stays_good {
            let old = if self.just_popped.is_empty() { &addresses } else { &self.just_popped };
            self.just_popped = old.start.min(addresses.start)..old.end.max(addresses.end);
        }
    }
}

impl Step<'_> {
    #[inline]
    pub fn note_stack_store(&mut self, address: u32, size: u32) {
        let (is_below, stack) = (address < self.old_r7(), &mut self.shadow.rules.stack);
        if !stack.has(address) {
            return;
        }
        let needed = (stack.top - address).div_ceil(CHUNK) as usize;
        if stack.chunks.len() < needed {
            stack.chunks.resize(needed, Chunk::default());
        }
        let mut is_new = false;
        stack.visit(address..address + size, |chunk, bytes| {
            let (pushed, below) = if is_below { (0, bytes) } else { (bytes, 0) };
            is_new |= below & !chunk.listed != 0;
            *chunk = Chunk {
                pushed: chunk.pushed & !bytes | pushed,
                below: chunk.below & !bytes | below,
                just_popped: chunk.just_popped & !bytes,
                stale: chunk.stale & !bytes,
                read: chunk.read & !bytes,
                listed: chunk.listed | below,
            };
        });
        if is_new {
            stack.stores_below.push(self.shadow.calls.current(), address..address + size);
        }
    }

    /// After each step, as R7 may have moved.
    #[inline]
    pub fn follow_r7(&mut self) {
        let (old, new) = (self.old_r7(), self.r7());
        if new > old {
            self.shadow.rules.stack.pop(old..new, |chunk| chunk.pushed);
        } else if new < old && !self.shadow.rules.stack.just_popped.is_empty() {
            self.shadow.rules.stack.visit(new..old, Chunk::expire);
        }
    }

    /// At a return: pops what the callee stored below its entry R7, if that is below R7 or was read.
    #[inline]
    pub fn pop_stores_of_callee(&mut self, call: &Call) {
        let (r7, stack) = (self.r7(), &mut self.shadow.rules.stack);
        stack.pop(r7..call.entry_r7, |chunk| chunk.pushed & chunk.read);
        while let Some(store) = stack.stores_below.pop_after(self.shadow.calls.current()) {
            stack.visit(store.clone(), |chunk, bytes| chunk.listed &= !bytes);
            if store.start < call.entry_r7 && (store.start < r7 || stack.was_read(store.start)) {
                stack.pop(store, |chunk| chunk.below);
            }
        }
    }

    /// Notes the load of a byte, and returns its record with a mark if it is stale.
    #[inline]
    pub fn mark_if_stale(&mut self, address: u32, mut byte: Byte) -> Byte {
        if self.shadow.rules.stack.read(address, 1) && byte.class != Class::Unwritten {
            let mark = self.mark(Cause::Stale { load: self.pc, store: byte.writer() });
            byte.tag = Tag::number(Some(mark));
        }
        byte
    }
}

pub(super) fn explain(load: usize, store: Option<usize>) -> Explanation {
    let loaded = phrase!("it is read here", "se lee aquí");
    let stored =
        phrase!("it was stored here, and popped since", "se guardó aquí, y después se desapiló");
    Explanation {
        what: phrase!("an old value left on the stack", "un valor viejo que quedó en la pila"),
        origins: [(load, loaded)].into_iter().chain(store.map(|store| (store, stored))).collect(),
        help: phrase!(
            "a local, argument or result was never stored, or its offset is wrong; or R7 was raised too soon",
            "no se guardó una variable local, un argumento o un resultado, o su desplazamiento está mal; o R7 subió antes de tiempo"
        ),
    }
}
