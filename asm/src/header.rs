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
    /// The version of the format that this release writes, and the newest that it reads.
    pub const VERSION: u32 = 1;

    /// The words that a header starts with.
    pub(crate) const NAME: &str = "pq assembly ";

    /// The header that asks for these sizes.
    pub fn new(stack: u64, heap: u64) -> Header {
        Header { stack, heap }
    }

    pub(crate) fn write(self, out: &mut String) {
        let (name, version, Header { stack, heap }) = (Header::NAME, Header::VERSION, self);
        out.push_str(&format!("{name}{version}, stack {stack}, heap {heap}"));
    }
}
