//! Which of the Q-machine's addresses are usable, and how the stack and the heap grow.

use super::Fault;

/// Where the stack and static data of compiled code end and its heap starts. It is the same
/// whatever the sizes, so that static data can keep its addresses when the memory is resized.
pub const COMPILED_Z: u32 = 0x4000_0000;

/// The most that the classic stack or heap may grow by at once.
const LONGEST_LEAP: i64 = 1 << 16;

/// The classic stack grows by multiples of this.
const STACK_GRAIN: u64 = 256;

/// Compiled code has no memory below this address, so that following a null pointer fails.
const NULL_ZONE: u32 = 1 << 16;

/// How large the memory is, and by which rules it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Hand-written code. Both bounds must be multiples of 4, with `0 < z < h < 2^31`.
    Classic {
        /// The end of the stack segment and the start of the heap's.
        z: i64,
        /// The end of memory.
        h: i64,
    },
    /// Hand-written code given this many bytes, half stack and half heap. Since the program may
    /// name addresses under the usual Z, the stack counts as having reached that far.
    Resized(u64),
    /// Compiled code: one flat range around [`COMPILED_Z`], with at most 1 GiB on each side.
    Compiled {
        /// Bytes for the stack and the static data.
        stack: u64,
        /// Bytes for the heap.
        heap: u64,
    },
}

impl Layout {
    /// Z, unless the program overrides it.
    pub const Z: i64 = 0x12000;
    /// H, unless the program overrides it.
    pub const H: i64 = 0x24000;

    /// The segments before any is used, if the sizes are possible.
    pub(super) fn segments(self) -> Option<Segments> {
        match self {
            Layout::Classic { z, h } => {
                let valid = 0 < z && z < h && h < 1 << 31 && z % 4 == 0 && h % 4 == 0;
                let (z, h) = (z as u32, h as u32);
                valid.then_some(Segments { low: z, z, hp: h, h, flat: false })
            }
            Layout::Resized(size) => {
                let z = (size / 8 * 4) as i64;
                let h = if z == 1 << 30 { 2 * z - 4 } else { z.checked_mul(2)? };
                let segments = Layout::Classic { z, h }.segments()?;
                Some(Segments { low: z.min(Layout::Z) as u32, ..segments })
            }
            Layout::Compiled { stack, heap } => (stack.max(heap) <= COMPILED_Z.into()).then(|| {
                let low = (COMPILED_Z - stack as u32).max(NULL_ZONE);
                let h = (COMPILED_Z + heap as u32).min(i32::MAX as u32) / 8 * 8;
                Segments { low, z: COMPILED_Z, hp: h, h, flat: true }
            }),
        }
    }
}

impl Default for Layout {
    fn default() -> Layout {
        Layout::Classic { z: Layout::Z, h: Layout::H }
    }
}

/// The bounds of the usable memory: `low..z` and `hp..h`, or all of `low..h` if it is flat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(C)]
pub struct Segments {
    /// The lowest address that the stack has reached. In flat memory, the lowest that there is.
    pub low: u32,
    /// The end of the stack segment and the start of the heap's.
    pub z: u32,
    /// The lowest address that the heap has given out.
    pub hp: u32,
    /// The end of memory.
    pub h: u32,
    /// Whether all of `low..h` is usable from the start, as it is for compiled code.
    pub flat: bool,
}

impl Segments {
    /// The lowest address that there is.
    pub(super) fn floor(&self) -> u32 {
        if self.flat { self.low } else { 0 }
    }

    /// Whether these bytes are usable without the stack growing.
    #[inline(always)]
    pub(super) fn contains(&self, address: u32, size: u32) -> bool {
        let end = u64::from(address) + u64::from(size);
        if self.flat || end <= self.z.into() {
            address >= self.low && end <= self.h.into()
        } else {
            address >= self.hp && end <= self.h.into()
        }
    }

    /// Checks an access, and grows the stack towards `r7` if the access needs it.
    #[inline]
    pub(super) fn touch(&mut self, address: u32, size: u32, r7: i32) -> Result<(), Fault> {
        if self.contains(address, size) { Ok(()) } else { self.grow(address, size, r7) }
    }

    /// Grows the stack for an access that is outside the usable memory, if that helps.
    #[cold]
    fn grow(&mut self, address: u32, size: u32, r7: i32) -> Result<(), Fault> {
        let outside = Fault::BadAddress { address, size };
        let (low, r7) = (i64::from(self.low), i64::from(r7));
        if self.flat {
            let under_stack = (NULL_ZONE..self.low).contains(&address) && r7 < low + LONGEST_LEAP;
            return Err(if under_stack || r7 < low { Fault::StackOverflow } else { outside });
        }
        if u64::from(address) + u64::from(size) > self.z.into() {
            return Err(outside);
        }
        let growth = ((low - r7).max(0) as u64).next_multiple_of(STACK_GRAIN) as i64;
        if growth > LONGEST_LEAP {
            Err(Fault::StackLeap(growth))
        } else if growth > low {
            Err(Fault::StackOverflow)
        } else if i64::from(address) < low - growth {
            Err(outside)
        } else {
            self.low -= growth as u32;
            Ok(())
        }
    }

    /// Takes bytes from the heap, or gives them back if `size` is negative. Yields the new `HP`.
    pub(super) fn allocate(&mut self, size: i64) -> Result<u32, Fault> {
        let hp = i64::from(self.hp).saturating_sub(size);
        if size > LONGEST_LEAP && !self.flat {
            Err(Fault::HeapLeap(size))
        } else if hp < self.z.into() {
            Err(Fault::HeapOverflow(size))
        } else if hp > self.h.into() {
            Err(Fault::FreedTooMuch { size: size.saturating_neg(), used: self.h - self.hp })
        } else {
            self.hp = hp as u32;
            Ok(self.hp)
        }
    }
}
