//! The routines of a project's `Qlib.c`, compiled for a small stack machine.
//!
//! `pq-asm` compiles the C into [`Code`], and returns each routine a [`Binding`](super::Binding)
//! whose one action runs it. A routine is part of the step that calls it, but each iteration of a
//! loop and each call or return of a helper function starts another step. So limits, breakpoints
//! and going back in time need to know nothing about C.
//!
//! | File | Job |
//! |---|---|
//! | `code` | The operations |
//! | `scalar` | C's arithmetic types and their conversions |
//! | `memory` | What a C pointer points to |
//! | `run` | What each operation does |
//! | `standard`, `formats` | C's standard library |

mod code;
mod formats;
mod memory;
mod run;
mod scalar;
mod standard;

pub use code::{Code, Op};
pub use memory::{MEMORY_LIMIT, STDERR, STDIN, STDOUT, register_address, static_address};
pub(crate) use memory::{State, Undo};
pub use scalar::Scalar;
pub use standard::{Function, Signature};

/// Where control goes after an operation.
enum Next {
    /// To the operation at this index, within this step.
    At(usize),
    /// The same, in the next step.
    Later(usize),
    /// Out of the routine.
    Out(crate::flow::Flow),
}
