//! The negative labels that Q reserves. Compiled code also has system calls, from -1000 down.

/// Stops a debugger, and does nothing else.
pub(crate) const BREAK: i32 = -1;
pub(crate) const FINISH: i32 = -2;
pub(crate) const ABORT: i32 = -3;
// The built-in routines.
pub(crate) const EXIT: i32 = -10;
pub(super) const NEW: i32 = -11;
pub(crate) const PUTF: i32 = -12;
pub(crate) const PUTS: i32 = -13;
pub(super) const GET: i32 = -14;
