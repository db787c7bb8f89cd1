//! Lazily committed memory: large blocks of zeros that cost nothing until they are written.
//!
//! The system maps such a block page by page, so these functions avoid touching unused pages.

use bytemuck::Zeroable;

use crate::OutOfMemory;

/// How many bytes are tested for zero at once.
const CHUNK: usize = 4096;

/// A block of `size` zeros.
pub(crate) fn zeroed<T: Zeroable>(size: u64) -> Result<Box<[T]>, OutOfMemory> {
    let block = usize::try_from(size).ok().map(bytemuck::allocation::try_zeroed_slice_box);
    block.and_then(Result::ok).ok_or(OutOfMemory { size })
}

/// Whether all of these bytes are zero.
pub(crate) fn is_zero(bytes: &[u8]) -> bool {
    bytes.chunks(CHUNK).all(|chunk| *chunk == [0; CHUNK][..chunk.len()])
}

/// Sets bytes to a value, without writing long runs of zeros over zeros.
pub(crate) fn fill(bytes: &mut [u8], value: u8) {
    for chunk in bytes.chunks_mut(CHUNK) {
        if value != 0 || chunk.len() < CHUNK || !is_zero(chunk) {
            chunk.fill(value);
        }
    }
}

/// The indices of the bytes that are not zero.
pub(crate) fn occupied(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let chunks = (0..).step_by(CHUNK).zip(bytes.chunks(CHUNK)).filter(|(_, chunk)| !is_zero(chunk));
    let bytes = chunks.flat_map(|(start, chunk)| (start..).zip(chunk));
    bytes.filter(|(_, byte)| **byte != 0).map(|(index, _)| index)
}
