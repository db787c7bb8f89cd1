//! The intermediate representation (IR) that all five languages compile to: typed and structured.
//!
//! A [`Module`] holds globals and functions. A function's body is a tree of statements ([`Stmt`]),
//! whose expressions ([`Expr`]) compute scalars and whose places ([`Place`]) name storage. Arrays
//! and records are never values: they are copied from place to place, and passed by pointer.
//!
//! Evaluation goes left to right, so `x + f()` reads `x` before the call. Nothing here knows a
//! language or a machine: where languages differ, the front end picks the operation.

mod build;
pub mod call_graph;
pub mod layout;
mod module;
mod query;
#[cfg(test)]
pub mod random;
pub mod range;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod verify;
pub mod walk;

pub use module::{Function, Global, Import, InlinedCall, Local, Module, Record, SourceVariable};
pub use pq_asm::debug::{Form, Scalar, Shape, ShapeId};
pub use pq_asm::{Failure, SystemCall};
pub use query::{completes, is_real, scalar_of_word};
pub use text::print;
pub use tree::*;
pub use verify::verify;

/// A source position. The runtime's code has none, and its errors are reported where the user's
/// code called it.
pub type Origin = Option<pq_source::Span>;
