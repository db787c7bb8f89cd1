//! The Q-machine's memory and registers.

/// Where the stack and static data of compiled code end and its heap starts. It is the same
/// whatever the sizes, so that static data can keep its addresses when the memory is resized.
pub const COMPILED_Z: u32 = 0x4000_0000;

/// The registers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[repr(C)]
pub struct Registers {
    /// R0 to R7.
    pub integers: [i32; 8],
    /// RR0 to RR3.
    pub reals: [f64; 4],
}

/// The stack segment and the heap segment, as one block.
pub(crate) struct Memory {
    /// The bytes in reverse, with address `a` at index `h - 1 - a`, which turns every big-endian
    /// access into a little-endian one.
    pub(crate) bytes: Box<[u8]>,
    /// The lowest address that the stack has reached. In flat memory, the lowest that there is.
    pub(crate) low: u32,
    /// The end of the stack segment and the start of the heap's.
    pub(crate) z: u32,
    /// The lowest address that the heap has given out.
    pub(crate) hp: u32,
    /// The end of memory.
    pub(crate) h: u32,
    /// Whether all of `low..h` is usable from the start, as it is for compiled code.
    pub(crate) flat: bool,
}
