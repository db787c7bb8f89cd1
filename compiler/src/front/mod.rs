//! What the five front ends share.
//!
//! A language's folder has a `grammar.pest`, an `ast` with its `tree`, the three phases `parse`,
//! `check` (semantic analysis) and `lower` (translation to the IR), and its own `syntax_errors` and
//! `messages`. It is handed a [`Job`], and uses [`syntax`] to run its grammar and report syntax
//! errors, [`Reader`] for precedence climbing, [`literals`], and a [`SymbolTable`]. The languages
//! without declarations also share [`variables`], [`monomorphise`] and [`reference_counting`].

pub mod ast;
mod diagnostics;
pub mod limits;
pub mod literals;
mod messages;
pub mod monomorphise;
mod operators;
mod precedence;
pub mod reference_counting;
mod symbol_table;
pub mod syntax;
mod tree;
pub mod variables;

use pq_source::{FileId, Files, Sources};

pub use diagnostics::{At, Diagnostics};
pub use messages::{Kind, SemanticError, chain_help};
pub use operators::Operator;
pub(crate) use operators::spellings;
pub use precedence::{Operators, Parsed, Reader};
pub use symbol_table::{Name, SymbolTable};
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
