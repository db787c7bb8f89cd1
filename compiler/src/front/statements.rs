//! Blocks and statements of the languages that have braces, over each one's kinds of statement.

use pq_source::Span;

pub struct Block<Kind> {
    pub statements: Vec<Stmt<Kind>>,
    pub span: Span,
}

pub struct Stmt<Kind> {
    pub kind: Kind,
    /// Of a statement with blocks, the heading alone.
    pub span: Span,
}
