//! Writing to the front end in the user's language and colours.
//!
//! Names, values and lines of source come from the user's files, so every piece of text is escaped
//! here, on its way out.

use std::fmt::Write;

use pq_source::{Diagnostic, Locale, Phrase, Renderer, Sources, Wording, escape, phrase};

use super::frontend::Frontend;
use crate::{Client, Error};

/// The part that a piece of text plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Faint,
    Heading,
    /// What runs next.
    Next,
    Changed,
    Breakpoint,
    Name,
}

impl Style {
    fn ansi(self) -> Option<&'static str> {
        match self {
            Style::Plain => None,
            Style::Faint => Some("2"),
            Style::Heading => Some("1"),
            Style::Next => Some("1;32"),
            Style::Changed => Some("1;33"),
            Style::Breakpoint => Some("1;31"),
            Style::Name => Some("36"),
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
    pub fn row(&mut self, pieces: &[(Style, &str)]) {
        let mut line = String::new();
        for (style, text) in pieces.iter().filter(|(_, text)| !text.is_empty()) {
            match style.ansi().filter(|_| self.color) {
                Some(code) => _ = write!(line, "\x1b[{code}m{}\x1b[0m", escape(text)),
                None => line += &escape(text),
            }
        }
        line.truncate(line.trim_end().len());
        line.push('\n');
        self.frontend.show(&line);
    }

    pub fn line(&mut self, text: &str) {
        self.row(&[(Style::Plain, text)]);
    }

    /// Shows a text on as many lines as the terminal's width asks for.
    pub fn wrapped(&mut self, style: Style, text: &str) {
        wrap(text, self.columns(), "").iter().for_each(|line| self.row(&[(style, line)]));
    }

    /// How long a line may be.
    pub fn columns(&mut self) -> usize {
        self.frontend.columns().filter(|&columns| columns > 0).unwrap_or(usize::MAX)
    }

    pub fn say(&mut self, phrase: Phrase) {
        self.say_as(Style::Plain, phrase);
    }

    pub fn say_as(&mut self, style: Style, phrase: Phrase) {
        self.row(&[(style, &self.word(phrase))]);
    }

    pub fn say_interrupted(&mut self) {
        self.say(phrase!("Interrupted.", "Interrumpido."));
    }

    pub fn word(&self, phrase: Phrase) -> String {
        phrase.word(self.locale)
    }

    /// Shows `name = value`.
    pub fn equation(&mut self, name: &str, value: &str) {
        self.row(&[(Style::Name, name), (Style::Plain, " = "), (Style::Plain, value)]);
    }

    pub fn show_error(&mut self, error: &Error) {
        self.frontend.show(&self.renderer().render_message(error));
    }

    pub fn report(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        self.frontend.show(&self.renderer().render_all(diagnostics, sources));
    }

    fn renderer(&self) -> Renderer {
        Renderer::new(self.locale, self.color)
    }
}

/// Breaks a text into lines of at most `width` characters, at blanks where it can. Those after the
/// first start with `indent`.
pub(crate) fn wrap(text: &str, width: usize, indent: &str) -> Vec<String> {
    let (mut lines, mut rest, mut prefix) = (Vec::new(), text.trim_end(), "");
    while let Some((end, next)) = rest.char_indices().nth(width.saturating_sub(prefix.len()).max(1))
    {
        let blank = rest[..end + next.len_utf8()].rfind(' ').filter(|&at| at > 0);
        let (line, after) = rest.split_at(blank.unwrap_or(end));
        lines.push(format!("{prefix}{}", line.trim_end()));
        (rest, prefix) = (after.trim_start(), indent);
    }
    lines.push(format!("{prefix}{rest}"));
    lines
}

impl Client for Screen<'_> {
    fn output(&mut self, bytes: &[u8]) {
        self.frontend.write(bytes);
    }

    fn input(&mut self) -> Option<Vec<u8>> {
        self.frontend.read_line().ok()
    }

    fn warn(&mut self, warning: Diagnostic, sources: &Sources) {
        self.report(&[warning], sources);
    }

    fn should_pause(&mut self) -> bool {
        self.frontend.is_interrupted()
    }
}
