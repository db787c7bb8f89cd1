//! The errors that only JajaLANG has.

mod meaning;
mod syntax;

pub use meaning::{Importing, Meaning};
pub use syntax::Syntax;
