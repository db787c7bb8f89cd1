//! What the five front ends share.
//!
//! A language's folder has a `grammar.pest`, an `ast` with its `tree`, the three steps `parse`,
//! `check` and `lower`, and its own `slips` and `messages`. It is handed a [`Job`], and leans on
//! [`syntax`] to run its grammar and explain failures, on [`climb`] for operators, on [`literals`]
//! and on [`Scopes`]. The languages without declarations also share [`variables`], [`specialise`]
//! and [`counting`].

mod climbing;
pub mod counting;
mod diagnostics;
pub mod limits;
pub mod literals;
mod messages;
mod scopes;
pub mod specialise;
mod spellings;
pub mod statements;
pub mod syntax;
mod tree;
pub mod variables;

use pq_source::{FileId, Files, Sources};

pub use climbing::{Operators, climb};
pub use diagnostics::Diagnostics;
pub use messages::{Kind, Mistake, unchain};
pub use scopes::{Name, Scopes};
pub use spellings::Operator;
pub(crate) use spellings::spellings;
pub use tree::Tree;

/// One program to compile. A front end that gives no result has put an error in `diagnostics`.
pub struct Job<'a> {
    /// The main file.
    pub file: FileId,
    pub sources: &'a mut Sources,
    /// Where imports come from.
    pub files: &'a mut dyn Files,
    /// Whether the code is for the original machines.
    pub classic: bool,
    pub diagnostics: Diagnostics,
}

impl Job<'_> {
    /// The main file, ready to be parsed.
    pub fn input(&self) -> syntax::Input<'_> {
        syntax::Input::new(self.file, self.sources.file(self.file).text())
    }
}
