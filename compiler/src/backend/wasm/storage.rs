//! Storage allocation: which variables are WebAssembly's own, and which must be in linear memory.

use crate::ir::walk::{self, Node};
use crate::ir::{PlaceKind, Stmt, StmtKind};

/// Every variable in memory starts at a multiple of this.
pub const ALIGNMENT: u64 = 8;

/// Where a variable is kept.
pub enum Location {
    /// In the WebAssembly local of this name.
    Local(String),
    /// In the WebAssembly global of this name.
    Global(String),
    /// At this offset in its function's frame.
    Frame(u64),
    Address(u64),
}

/// Shows `look` the variable, or pointer's target, of each place that needs an address.
pub fn each_addressed(body: &[Stmt], mut look: impl FnMut(&PlaceKind)) {
    walk::each(body, |node| match node {
        Node::Stmt(Stmt { kind: StmtKind::Clear { place, .. }, .. }) => look(&place.root().kind),
        Node::Stmt(Stmt { kind: StmtKind::Copy { to, from, .. }, .. }) => {
            look(&to.root().kind);
            look(&from.root().kind);
        }
        _ => node.addressed().into_iter().for_each(|root| look(&root.kind)),
    });
}
