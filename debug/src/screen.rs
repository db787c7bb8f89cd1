//! Writing to the front end in the user's language and colours.
//!
//! Names, values and lines of source come from the user's files, so every piece of text is escaped
//! here, on its way out.

use std::fmt::Write;

use pq_source::{Diagnostic, Locale, Phrase, Renderer, Sources, Wording, escape};

use crate::Frontend;
use crate::mistake::Mistake;

/// The part that a piece of text plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Paint {
    Plain,
    Faint,
    Heading,
    /// What runs next.
    Next,
    Changed,
    Breakpoint,
    Name,
}

impl Paint {
    fn ansi(self) -> Option<&'static str> {
        match self {
            Paint::Plain => None,
            Paint::Faint => Some("2"),
            Paint::Heading => Some("1"),
            Paint::Next => Some("1;32"),
            Paint::Changed => Some("1;33"),
            Paint::Breakpoint => Some("1;31"),
            Paint::Name => Some("36"),
        }
    }
}

/// A front end, with the way that its user wants things written.
pub(crate) struct Screen<'a> {
    pub frontend: &'a mut dyn Frontend,
    pub locale: Locale,
    pub color: bool,
}

impl Screen<'_> {
    /// Shows one line that is made of these pieces.
    pub fn row(&mut self, pieces: &[(Paint, &str)]) {
        let mut line = String::new();
        for (paint, text) in pieces.iter().filter(|(_, text)| !text.is_empty()) {
            match paint.ansi().filter(|_| self.color) {
                Some(code) => _ = write!(line, "\x1b[{code}m{}\x1b[0m", escape(text)),
                None => line += &escape(text),
            }
        }
        line.truncate(line.trim_end().len());
        line.push('\n');
        self.frontend.show(&line);
    }

    pub fn line(&mut self, text: &str) {
        self.row(&[(Paint::Plain, text)]);
    }

    pub fn say(&mut self, phrase: Phrase) {
        self.say_as(Paint::Plain, phrase);
    }

    pub fn say_as(&mut self, paint: Paint, phrase: Phrase) {
        self.row(&[(paint, &self.word(phrase))]);
    }

    pub fn word(&self, phrase: Phrase) -> String {
        phrase.word(self.locale)
    }

    /// Shows `name = value`.
    pub fn equation(&mut self, name: &str, value: &str) {
        self.row(&[(Paint::Name, name), (Paint::Plain, " = "), (Paint::Plain, value)]);
    }

    pub fn complain(&mut self, mistake: &Mistake) {
        self.frontend.show(&self.renderer().render_message(mistake));
    }

    pub fn report(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        self.frontend.show(&self.renderer().render_all(diagnostics, sources));
    }

    fn renderer(&self) -> Renderer {
        Renderer::new(self.locale, self.color)
    }
}
