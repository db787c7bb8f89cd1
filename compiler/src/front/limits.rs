//! The limits on a source program, which keep every later pass linear and its recursion shallow.

use pq_source::{Diagnostic, Span};

use super::{At, SemanticError};

/// Bytes in a program with its imports.
pub const SOURCE_BYTES: usize = 8 << 20;
/// Depth of brackets, of blocks, of types and of prefix operators.
pub const NESTING: usize = 1_000;
/// Operators in one expression.
pub const OPERATORS: usize = 10_000;
/// Depth of imports.
pub const IMPORT_DEPTH: usize = 200;

/// Refuses the construct at `span` if it lies `depth` levels down and that is too many.
pub fn check_nesting(depth: usize, span: Span) -> Result<(), Diagnostic> {
    if depth > NESTING {
        return Err(SemanticError::TooDeep { limit: NESTING }.at(span));
    }
    Ok(())
}

/// The error for a program that has passed [`SOURCE_BYTES`] on reaching `span`.
pub fn too_large(span: Span) -> Diagnostic {
    SemanticError::TooLarge { mebibytes: SOURCE_BYTES >> 20 }.at(span)
}
