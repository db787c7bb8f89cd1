//! The nodes that the abstract syntax trees share. `Kind` is a language's own kinds of statement.

use pq_source::Span;

pub struct Block<Kind> {
    pub statements: Vec<Stmt<Kind>>,
    pub span: Span,
}

pub struct Stmt<Kind> {
    pub kind: Kind,
    /// For a statement that has blocks, the span of its heading only.
    pub span: Span,
}
