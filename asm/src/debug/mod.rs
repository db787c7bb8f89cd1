//! Debug info: what compiled code says, in its comments, about the source that it came from.

mod note;
mod write;

pub use note::{Form, Home, Note, Position, Scalar, Shape, ShapeId, Variable};
