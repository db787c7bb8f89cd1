//! The layout that both printers share: an instruction a line, with its debug info at the end.

use crate::debug::{Note, notes};
use crate::text::push_escaped;
use crate::{Format, Header};

const INDENT: &str = "    ";
/// The column at which the comment after an instruction starts.
const COMMENT_COLUMN: usize = 32;

/// Assembly text under construction.
pub(crate) struct Listing {
    pub(crate) text: String,
    /// What opens a line comment.
    opener: &'static str,
    /// The notes that wait for the next instruction.
    trailing: String,
}

impl Listing {
    pub(crate) fn new(format: Format, items: usize) -> Listing {
        let opener = format.comment();
        Listing { text: String::with_capacity(items * 24), opener, trailing: String::new() }
    }

    pub(crate) fn header(&mut self, header: Header) {
        self.comment_line(|text| header.write(text));
    }

    pub(crate) fn comment(&mut self, comment: &str) {
        self.comment_line(|text| {
            let start = text.len();
            push_escaped(text, comment);
            // A plain comment must not be read back as debug info or as a header.
            let tail = text[start..].trim_start();
            if tail.starts_with(Header::NAME) || notes(tail).next().is_some() {
                text.insert_str(start, "- ");
            }
        });
    }

    pub(crate) fn note(&mut self, note: &Note) {
        if note.is_trailing() {
            self.trailing.push(' ');
            return note.write(&mut self.trailing);
        }
        if let Note::Routine { .. } = note {
            self.trailing.clear();
            self.text.push('\n');
        }
        self.comment_line(|text| note.write(text));
    }

    /// Adds an indented line that ends in a semicolon.
    pub(crate) fn statement(&mut self, write: impl FnOnce(&mut String)) {
        self.text.push_str(INDENT);
        write(&mut self.text);
        self.text.push_str(";\n");
    }

    pub(crate) fn instruction(&mut self, write: impl FnOnce(&mut String)) {
        let start = self.text.len();
        self.statement(write);
        if !self.trailing.is_empty() {
            self.text.pop();
            let padding = COMMENT_COLUMN.saturating_sub(self.text.len() - start).max(1);
            self.text.extend(std::iter::repeat_n(' ', padding));
            self.text.extend([self.opener, &self.trailing, "\n"]);
            self.trailing.clear();
        }
    }

    fn comment_line(&mut self, write: impl FnOnce(&mut String)) {
        self.text.extend([self.opener, " "]);
        write(&mut self.text);
        self.text.push('\n');
    }
}
