//! Takes small blocks from mimalloc and large ones from the system.
//!
//! A compiler makes and frees millions of small nodes. mimalloc keeps those that are made together
//! close together, which takes a third off the time for a large program. A machine's memory must
//! come straight from the system, which commits it only when it is touched: mimalloc would reuse
//! what the compiler has freed, and then have to clear all of it.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_int, c_long};
use std::sync::Once;

use mimalloc::MiMalloc;

const LARGE: usize = 1 << 20;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

struct BySize;

unsafe extern "C" {
    fn mi_option_set(option: c_int, value: c_long);
}

/// mimalloc, told to reserve addresses 64 MiB at a time. Left alone it takes a gibibyte at once,
/// which under `ulimit -v` may leave no room for the compiler's stack.
fn small() -> MiMalloc {
    const ARENA_RESERVE_KIB: c_int = 23;
    static CONFIGURED: Once = Once::new();
    // SAFETY: This only stores a number, and every other use of mimalloc waits for it.
    CONFIGURED.call_once(|| unsafe { mi_option_set(ARENA_RESERVE_KIB, 64 << 10) });
    MiMalloc
}

// SAFETY: A block is always given back with the size that it was asked for with, so each call goes,
// with the caller's own promises, to the allocator that owns the block.
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: As above.
        unsafe { if layout.size() < LARGE { small().alloc(layout) } else { System.alloc(layout) } }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: As above.
        unsafe {
            if layout.size() < LARGE {
                small().alloc_zeroed(layout)
            } else {
                System.alloc_zeroed(layout)
            }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: As above.
        unsafe {
            if layout.size() < LARGE {
                MiMalloc.dealloc(block, layout)
            } else {
                System.dealloc(block, layout)
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: As above. A block that changes owner is copied to a new one, which cannot overlap
        // it, and the caller promises that the new size makes a valid layout.
        unsafe {
            match (layout.size() < LARGE, size < LARGE) {
                (true, true) => MiMalloc.realloc(block, layout, size),
                (false, false) => System.realloc(block, layout, size),
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::LARGE;

    #[test]
    fn a_block_keeps_its_content_as_it_changes_owner() {
        let mut bytes = b"first".to_vec();
        bytes.resize(2 * LARGE, 7);
        bytes.truncate(6);
        bytes.shrink_to_fit();
        assert_eq!(bytes, b"first\x07");
    }
}
