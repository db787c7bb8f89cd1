//! Top-of-stack caching: a handler keeps up to three operands in the processor's registers.
//!
//! So in compiled code `lod 0 5; ldc 1; add; str 0 5` is one load and one store, and its operands
//! never reach memory. Hand-written code also writes them, as its dump shows cells over `SP`.
//!
//! A method that returns `None` declines the instruction.

#![allow(unsafe_code, reason = "a cell would need two more bounds checks than the machine's own")]

use super::decode::SMALL_FRAME;
use crate::interpreter::MAX_FUSED;
use crate::journal::PAGE;
use crate::p::frame::{DYNAMIC_LINK, HEADER, RESULT, RETURN_ADDRESS, SAVED_EP, STATIC_LINK};
use crate::p::{Kind, Machine};

/// The free cells over `SP` that one handler may write without checking: an instruction pushes one
/// at most, or undefines a small frame, or checks again.
const HEADROOM: i64 = MAX_FUSED as i64 + SMALL_FRAME;

/// `SP` and `MP`.
#[derive(Clone, Copy)]
pub(crate) struct Pointers {
    pub(super) sp: i64,
    pub(super) mp: i64,
}

/// The values that `SP` may take without a handler declining: `floor..ceiling`. The floor is at
/// least -1, the ceiling at least [`HEADROOM`] under `NP`, and the journal need not hear of writes
/// to the cells over the floor and under the ceiling plus the headroom.
pub(crate) struct Limits {
    floor: i64,
    ceiling: i64,
    /// How much lower the heap's addresses are than its positions in the store.
    heap_bias: i64,
}

impl Limits {
    #[inline]
    pub(super) fn new(machine: &mut Machine) -> Limits {
        let (sp, np) = (machine.registers.sp, machine.registers.np);
        let (mut start, mut end) = (0, np.min(machine.store.size()));
        if machine.store.journal.is_kept() {
            (start, end) = ((sp - PAGE as i64).max(start), (sp + PAGE as i64).min(end));
            machine.store.open(start as usize..end as usize);
            for watched in &machine.store.journal.watched {
                if watched.end as i64 <= sp + 1 {
                    start = start.max(watched.end as i64);
                } else {
                    end = end.min(watched.start as i64);
                }
            }
        }
        assert!(start - 1 <= sp && machine.store.bits.len() == machine.store.kinds.len());
        Limits { floor: start - 1, ceiling: end - HEADROOM, heap_bias: machine.heap_bias() }
    }

    #[inline(always)]
    pub(super) fn has_room_over(&self, sp: i64) -> bool {
        sp < self.ceiling
    }
}

/// The content of a cell.
#[derive(Clone, Copy)]
pub(super) struct RawCell {
    pub(super) kind: u8,
    pub(super) bits: i64,
}

impl RawCell {
    #[inline(always)]
    pub(super) fn new(kind: Kind, bits: i64) -> RawCell {
        RawCell { kind: kind as u8, bits }
    }

    #[inline(always)]
    pub(super) fn payload(self, kind: Kind) -> Option<i64> {
        (self.kind == kind as u8).then_some(self.bits)
    }
}

/// The machine's stack: the store up to `sp`, and then the cached operands.
#[derive(Clone, Copy)]
pub(super) struct StackCache<const COMPILED: bool> {
    /// Never under the floor. With the cached operands, it is less than the ceiling plus the number
    /// of instructions that the handler has run.
    sp: i64,
    pub(super) mp: i64,
    /// The topmost first. Once a handler is specialised, which of them are there is a constant.
    cached: [Option<RawCell>; 3],
}

impl<const COMPILED: bool> StackCache<COMPILED> {
    #[inline(always)]
    pub(super) fn new(Pointers { sp, mp }: Pointers, limits: &Limits) -> Option<Self> {
        limits.has_room_over(sp).then_some(StackCache { sp, mp, cached: [None; 3] })
    }
}

/// All that an instruction works on.
pub(super) struct Stack<'a, const COMPILED: bool> {
    pub(super) cache: StackCache<COMPILED>,
    pub(super) machine: &'a mut Machine,
    pub(super) limits: &'a Limits,
}

impl<const COMPILED: bool> Stack<'_, COMPILED> {
    /// The cell at an address, which must be inside the store.
    #[inline(always)]
    unsafe fn read(&self, address: i64) -> RawCell {
        let store = &self.machine.store;
        debug_assert!((0..store.size()).contains(&address));
        // SAFETY: the caller vouches for the address, and the two blocks are as long.
        unsafe {
            let kind = *store.kinds.get_unchecked(address as usize);
            RawCell { kind, bits: *store.bits.get_unchecked(address as usize) }
        }
    }

    /// Writes the cell at an address, which must be inside the store.
    #[inline(always)]
    unsafe fn write(&mut self, address: i64, item: RawCell) {
        let store = &mut self.machine.store;
        debug_assert!((0..store.size()).contains(&address));
        // SAFETY: the caller vouches for the address, and the two blocks are as long.
        unsafe {
            *store.kinds.get_unchecked_mut(address as usize) = item.kind;
            *store.bits.get_unchecked_mut(address as usize) = item.bits;
        }
    }

    /// Pushes an operand. An instruction does this once at most, as the last thing.
    #[inline(always)]
    pub(super) fn push(&mut self, item: RawCell) {
        let [first, second, third] = self.cache.cached;
        self.spill(third);
        self.cache.cached = [Some(item), first, second];
        if !COMPILED {
            let address =
                self.cache.sp + 1 + i64::from(first.is_some()) + i64::from(second.is_some());
            // SAFETY: the address is over the floor and within the headroom.
            unsafe { self.write(address, item) };
        }
    }

    /// Spills the lowest cached operand to the store.
    #[inline(always)]
    fn spill(&mut self, cached: Option<RawCell>) {
        if let Some(item) = cached {
            self.cache.sp += 1;
            if COMPILED {
                // SAFETY: the address is over the floor and within the headroom.
                unsafe { self.write(self.cache.sp, item) };
            }
        }
    }

    /// Spills all the cached operands, and returns the true `SP`.
    #[inline(always)]
    pub(super) fn spill_all(&mut self) -> i64 {
        let [first, second, third] = std::mem::take(&mut self.cache.cached);
        self.spill(third);
        self.spill(second);
        self.spill(first);
        self.cache.sp
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<RawCell> {
        let [first, second, third] = self.cache.cached;
        self.cache.cached = [second, third, None];
        if first.is_some() {
            return first;
        }
        if self.cache.sp <= self.limits.floor {
            return None;
        }
        self.cache.sp -= 1;
        // SAFETY: the address is over the floor and within the headroom.
        Some(unsafe { self.read(self.cache.sp + 1) })
    }

    /// The operand on top, which stays there.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> Option<RawCell> {
        let cache = self.cache;
        let item = self.pop();
        self.cache = cache;
        item
    }

    /// The position of an address in the heap, or on the stack under the cached operands.
    #[inline(always)]
    fn live(&self, address: i64) -> Option<i64> {
        if (address as u64) < (self.cache.sp + 1) as u64 {
            return Some(address);
        }
        let position = if COMPILED { address } else { address.wrapping_add(self.limits.heap_bias) };
        let in_store = (position as u64) < self.machine.store.size() as u64;
        (position >= self.machine.registers.np && in_store).then_some(position)
    }

    #[inline(always)]
    pub(super) fn load(&self, address: i64) -> Option<RawCell> {
        // SAFETY: a live position is inside the store.
        self.live(address).map(|position| unsafe { self.read(position) })
    }

    #[inline(always)]
    pub(super) fn store(&mut self, address: i64, item: RawCell) -> Option<()> {
        let position = self.live(address)?;
        let allowed =
            self.machine.store.journal.allows(&(position as usize..position as usize + 1));
        // SAFETY: a live position is inside the store.
        allowed.then(|| unsafe { self.write(position, item) })
    }

    /// Whether `SP` may be moved to an address.
    #[inline(always)]
    pub(super) fn admits(&self, sp: i64) -> Option<()> {
        (self.limits.floor <= sp && self.limits.has_room_over(sp)).then_some(())
    }

    /// Spills the cache and moves `SP` down.
    #[inline(always)]
    pub(super) fn lower(&mut self, sp: i64) -> Option<()> {
        (self.limits.floor <= sp && sp <= self.spill_all()).then(|| self.cache.sp = sp)
    }

    /// Moves `SP` either way. In compiled code it undefines the cells that it passes, which must be
    /// no more than a small frame unless they are `many`.
    #[inline(always)]
    pub(super) fn move_to(&mut self, sp: i64, many: bool) -> Option<()> {
        self.admits(sp)?;
        let start = self.spill_all() + 1;
        if COMPILED {
            let kinds = &mut self.machine.store.kinds;
            if sp < start + SMALL_FRAME {
                kinds.get_mut(start as usize..(start + SMALL_FRAME) as usize)?.fill(0);
            } else if many {
                crate::block::fill(kinds.get_mut(start as usize..=sp as usize)?, 0);
            } else {
                return None;
            }
        }
        self.cache.sp = sp;
        Some(())
    }

    /// Pushes a frame's header, given its static link, dynamic link and saved `EP`.
    #[inline(always)]
    pub(super) fn mark(&mut self, links: [i64; 3]) -> Option<()> {
        let sp = self.spill_all();
        self.admits(sp + HEADER)?;
        // SAFETY: all five addresses are over the floor and under the ceiling.
        unsafe {
            for (offset, link) in (STATIC_LINK..).zip(links) {
                self.write(sp + 1 + offset, RawCell::new(Kind::Integer, link));
            }
            if COMPILED {
                let kinds = &mut self.machine.store.kinds;
                *kinds.get_unchecked_mut((sp + 1 + RESULT) as usize) = Kind::Undefined as u8;
                *kinds.get_unchecked_mut((sp + 1 + RETURN_ADDRESS) as usize) =
                    Kind::Undefined as u8;
            }
        }
        self.cache.sp = sp + HEADER;
        Some(())
    }

    /// The caller's `MP` and `EP` and the return address, from the current frame.
    #[inline(always)]
    pub(super) fn links(&mut self) -> Option<[i64; 3]> {
        let (sp, mp) = (self.spill_all(), self.cache.mp);
        if mp < 0 || mp > sp - RETURN_ADDRESS {
            return None;
        }
        // SAFETY: the frame's first five cells are on the stack.
        let link = |offset| unsafe { self.read(mp + offset) }.payload(Kind::Integer);
        Some([link(DYNAMIC_LINK)?, link(SAVED_EP)?, link(RETURN_ADDRESS)?])
    }
}
