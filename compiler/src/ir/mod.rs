//! The typed, structured intermediate form that all five languages compile to.
//!
//! A [`Module`] holds globals and functions. A function's body is a tree of statements ([`Stmt`]),
//! whose expressions ([`Expr`]) compute scalars and whose places ([`Place`]) name storage. Arrays
//! and records are never values: they are copied from place to place, and passed by pointer.
//!
//! Everything is evaluated left to right, and a variable is read at its turn. Nothing here knows a
//! language or a machine: where languages differ the front end picks the operation, and sizes are
//! left to the back ends.

mod build;
mod expr;
pub mod layout;
mod module;
mod query;
#[cfg(test)]
pub mod random;
mod stmt;
#[cfg(test)]
mod tests;
mod text;
mod verify;
pub mod walk;

pub use expr::{BinaryOp, Comparison, Constant, Expr, ExprKind, Place, PlaceKind};
pub use module::{
    Function, FunctionId, Global, GlobalId, InlinedCall, Local, LocalId, Module, Record, RecordId,
    SourceVariable, Type,
};
pub use pq_asm::debug::{Form, Scalar, Shape, ShapeId};
pub use pq_asm::{Failure, SystemCall};
pub use query::{completes, is_real, scalar_of_word};
pub use stmt::{Body, Format, LabelId, Piece, Stmt, StmtKind};
pub use text::print;
pub use verify::verify;

/// Where a construct is in the user's source. The runtime's code is nowhere, and its errors are
/// reported where the user's code called it.
pub type Origin = Option<pq_source::Span>;
