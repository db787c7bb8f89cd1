//! Collects the errors and warnings about one program.

use pq_source::{Diagnostic, MAX_DIAGNOSTICS, Message, Severity, Span, keep_first, phrase};

use super::SemanticError;

/// Places a message in the source, which makes it an error: `Err(message.at(span))`.
pub trait At: Message + Sized + 'static {
    fn at(self, span: Span) -> Diagnostic {
        Diagnostic::error(span, self)
    }
}

impl<M: Message + 'static> At for M {}

/// The diagnostics so far. Repeats are dropped, as a function may be checked more than once.
#[derive(Debug, Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity() == Severity::Error;
        let list = if is_error { &mut self.errors } else { &mut self.warnings };
        let repeats =
            |old: &Diagnostic| old.span() == diagnostic.span() && old.code() == diagnostic.code();
        if list.len() <= MAX_DIAGNOSTICS && !list.iter().any(repeats) {
            list.push(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Message + 'static) {
        self.push(message.at(span));
    }

    /// Unwraps a result, recording its error if it has one.
    pub fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    /// Warns of the statement at `span`, which is unreachable: control never gets past `after`.
    pub fn unreachable(&mut self, span: Span, after: Span) {
        let lint = Diagnostic::new(Severity::Lint, span, SemanticError::Unreachable);
        self.push(lint.with_related(
            after,
            phrase!("nothing runs after this", "tras esto no se ejecuta nada"),
        ));
    }

    /// Warns of a variable that is never read, unless its name starts with `_`.
    pub fn unused(&mut self, name: &str, span: Span) {
        if !name.starts_with('_') {
            let message = SemanticError::UnusedVariable { name: name.to_owned() };
            self.push(Diagnostic::new(Severity::Lint, span, message));
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether further errors would be dropped, so that there is no point in looking for them.
    pub fn is_full(&self) -> bool {
        self.errors.len() > MAX_DIAGNOSTICS
    }

    /// The errors, or the warnings if there is no error, in the order of the text.
    pub fn finish(self) -> Vec<Diagnostic> {
        let mut kept = if self.has_errors() { self.errors } else { self.warnings };
        kept.sort_by_key(|diagnostic| (diagnostic.span().file, diagnostic.span().start));
        keep_first(kept)
    }
}
