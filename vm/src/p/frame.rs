//! The five cells that start every stack frame (activation record), as offsets from `MP`.

/// A function's result, which `retf` leaves on top of the caller's stack.
pub const RESULT: i64 = 0;
/// The frame of the routine that encloses this one in the source text.
pub const STATIC_LINK: i64 = 1;
/// The caller's `MP`.
pub const DYNAMIC_LINK: i64 = 2;
/// The caller's `EP`.
pub const SAVED_EP: i64 = 3;
/// The instruction after the call.
pub const RETURN_ADDRESS: i64 = 4;
/// How many cells these are, and so the offset of the first argument.
pub const HEADER: i64 = 5;
