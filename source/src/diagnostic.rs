//! Diagnostics: a message together with the spans that it is about.

use std::fmt;
use std::sync::Arc;

use crate::{Locale, Message, Phrase, Span, Wording, phrase};

/// The most diagnostics that are given for one program.
pub const MAX_DIAGNOSTICS: usize = 100;

/// The first [`MAX_DIAGNOSTICS`]. If there are more, the last of them says so, which is why a search
/// for errors stops only when it has found one too many.
pub fn keep_first(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    if diagnostics.len() > MAX_DIAGNOSTICS {
        diagnostics.truncate(MAX_DIAGNOSTICS);
        diagnostics[MAX_DIAGNOSTICS - 1].0.notes.push(phrase!(
            "there are more, but at most {MAX_DIAGNOSTICS} diagnostics are shown",
            "hay más, pero se muestran como mucho {MAX_DIAGNOSTICS} diagnósticos",
        ));
    }
    diagnostics
}

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program is refused, or has stopped.
    Error,
    /// Probably a mistake, which is always worth saying.
    Warning,
    /// A warning that is shown only to someone who asks for a check.
    Lint,
}

/// An error or a warning. It is one pointer wide, so a `Result` that holds it stays small.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    severity: Severity,
    message: Arc<dyn Message>,
    span: Span,
    related: Vec<(Span, Phrase)>,
    notes: Vec<Phrase>,
    help: Option<Phrase>,
}

impl Diagnostic {
    /// A diagnostic about `span`.
    pub fn new(severity: Severity, span: Span, message: impl Message + 'static) -> Diagnostic {
        let message = Arc::new(message);
        let (related, notes) = (Vec::new(), Vec::new());
        Diagnostic(Box::new(Parts { severity, message, span, related, notes, help: None }))
    }

    /// An error about `span`.
    pub fn error(span: Span, message: impl Message + 'static) -> Diagnostic {
        Diagnostic::new(Severity::Error, span, message)
    }

    /// Marks a second place, such as the first declaration of a repeated name.
    pub fn with_related(mut self, span: Span, label: Phrase) -> Diagnostic {
        self.0.related.push((span, label));
        self
    }

    /// Adds a fact below the source lines, such as a backtrace, if there is one.
    pub fn with_note(mut self, note: impl Into<Option<Phrase>>) -> Diagnostic {
        self.0.notes.extend(note.into());
        self
    }

    /// Replaces the message's own help with this fix, if there is one.
    pub fn with_help(mut self, help: impl Into<Option<Phrase>>) -> Diagnostic {
        self.0.help = help.into().or(self.0.help);
        self
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The stable name of its kind.
    pub fn code(&self) -> &'static str {
        self.0.message.code()
    }

    /// The place that it is about.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// What is wrong.
    pub fn message(&self, locale: Locale) -> String {
        self.0.message.word(locale)
    }

    /// The other places that it marks, each with its label.
    pub fn related(&self, locale: Locale) -> impl Iterator<Item = (Span, String)> {
        self.0.related.iter().map(move |(span, label)| (*span, label.word(locale)))
    }

    /// The facts that go below the source lines.
    pub fn notes(&self, locale: Locale) -> impl Iterator<Item = String> {
        self.0.notes.iter().map(move |note| note.word(locale))
    }

    /// The help: how to fix it, where that is known.
    pub fn help(&self, locale: Locale) -> Option<String> {
        self.0.help.as_ref().map(|help| help.word(locale)).or_else(|| self.0.message.help(locale))
    }
}

/// The message alone, in English. A [`Renderer`](crate::Renderer) adds its place and its help.
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message(Locale::English))
    }
}

impl std::error::Error for Diagnostic {}
