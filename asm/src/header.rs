//! The comment that opens compiled code and asks for the larger machine with its extras.

/// The memory that compiled code asks for, in bytes on Q and in cells on P.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// Room for the stack and the static data.
    pub stack: u64,
    /// Room for the heap.
    pub heap: u64,
}

impl Header {
    /// The header that asks for these sizes.
    pub fn new(stack: u64, heap: u64) -> Header {
        Header { stack, heap }
    }
}
