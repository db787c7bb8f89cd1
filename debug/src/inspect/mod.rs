//! What a client can ask about a stopped program: variables, locations, the stack's layout, and
//! what a step has changed.

pub(crate) mod changes;
pub(crate) mod library;
pub(crate) mod location;
pub(crate) mod returned;
mod saved_r6;
pub(crate) mod stack;
mod variables;

pub use changes::Observation;
pub use location::Location;
pub use stack::{Role, Stack, StackCell};
pub use variables::{Inspector, Variable};
