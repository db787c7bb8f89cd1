//! The decoded text of every file that makes up a program.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use encoding_rs::WINDOWS_1252;

use crate::decode::{Decoded, decode};
use crate::lines::Lines;
use crate::paste::{Cleaning, Pasted};
use crate::{Delimiters, Diagnostic, FileId, LineColumn, Span};

/// The files read so far, which [`Span`]s point into.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

/// One decoded file.
#[derive(Debug)]
pub struct SourceFile {
    path: PathBuf,
    text: String,
    legacy: Vec<u32>,
    /// The offset of a zero-width space that cleaning left inside a word.
    split_word: Option<usize>,
    lines: OnceLock<Lines>,
}

impl Sources {
    /// Decodes a file and adds it. The error is for a file that is not text.
    ///
    /// UTF-8 and UTF-16, with or without a byte-order mark, and Windows-1252 or Latin-1 all give
    /// the same text. So do LF, CRLF and CR line ends.
    pub fn add(&mut self, path: impl Into<PathBuf>, bytes: Vec<u8>) -> Result<FileId, Diagnostic> {
        match decode(bytes) {
            Ok(decoded) => Ok(self.push(path.into(), decoded)),
            Err(not_text) => {
                let file = self.push(path.into(), Decoded::default());
                Err(Diagnostic::error(Span::new(file, 0, 0), not_text))
            }
        }
    }

    /// Adds text that needs no decoding, such as what a compiler wrote.
    pub fn add_text(&mut self, path: impl Into<PathBuf>, text: String) -> FileId {
        self.push(path.into(), Decoded { text, legacy: Vec::new() })
    }

    fn push(&mut self, path: PathBuf, Decoded { text, legacy }: Decoded) -> FileId {
        self.files.push(SourceFile {
            path,
            text,
            legacy,
            split_word: None,
            lines: OnceLock::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// Rids a program of a `#!` line and, outside its literals, of what pasting brings: Unicode's
    /// line separators, form feeds, invisible characters and ligatures.
    ///
    /// Offsets change, so a reader does this before it makes any [`Span`] of the file.
    pub fn clean(&mut self, id: FileId, delimiters: &Delimiters) {
        let file = &mut self.files[id.0 as usize];
        let cleaning = Cleaning::of(&file.text, delimiters);
        file.split_word = cleaning.moved(cleaning.split_word).next();
        if let Cow::Owned(text) = cleaning.apply(&file.text) {
            let legacy = cleaning.moved(file.legacy.iter().map(|&at| at as usize));
            file.legacy = legacy.map(|at| at as u32).collect();
            (file.text, file.lines) = (text, OnceLock::new());
        }
    }

    /// The errors to show for the program whose main file is `main`. If a zero-width space cuts a
    /// word of it in two, they would make no sense to someone who cannot see it, so one error about
    /// that character replaces them.
    pub fn blame_invisible(&self, main: FileId, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
        // What a program includes or imports is added after it.
        let split = (main.0..self.files.len() as u32).map(FileId).find_map(|id| {
            let (file, at) = (self.file(id), self.file(id).split_word?);
            let space = file.text[at..].chars().next()?;
            let span = Span::new(id, at, file.text.ceil_char_boundary(at + space.len_utf8() + 1));
            Some(Diagnostic::error(
                span,
                Pasted::SplitWord { code: format!("{:04X}", u32::from(space)) },
            ))
        });
        split.map_or(errors, |error| vec![error])
    }

    /// The file that `id` names.
    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// Where `span` starts.
    pub fn start(&self, span: Span) -> LineColumn {
        self.file(span.file).line_column(span.start)
    }

    /// The place just past the end of `span`.
    pub fn end(&self, span: Span) -> LineColumn {
        self.file(span.file).line_column(span.end)
    }
}

impl SourceFile {
    /// The path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The whole text. Every line ends in a line feed alone.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of a part of the text: as they were saved if that was in an 8-bit encoding, and
    /// otherwise in UTF-8. This is what a literal in Q code holds.
    ///
    /// ```
    /// let mut sources = pq_source::Sources::default();
    /// let file = sources.add("a.q.c", b"\"a\xf1o\"".to_vec()).unwrap();
    /// assert_eq!(&sources.file(file).text()[1..5], "año");
    /// assert_eq!(*sources.file(file).original_bytes(1..5), *b"a\xf1o");
    /// ```
    pub fn original_bytes(&self, range: Range<usize>) -> Cow<'_, [u8]> {
        let index = |offset| self.legacy.partition_point(|&at| (at as usize) < offset);
        let legacy = &self.legacy[index(range.start)..index(range.end)];
        let text = self.text.as_bytes();
        if legacy.is_empty() {
            return text[range].into();
        }
        let (mut bytes, mut next) = (Vec::new(), range.start);
        for at in legacy.iter().map(|&at| at as usize) {
            bytes.extend(&text[next..at]);
            next = self.text.ceil_char_boundary(at + 1);
            bytes.extend(&*WINDOWS_1252.encode(&self.text[at..next]).0);
        }
        bytes.extend(&text[next.min(range.end)..range.end]);
        bytes.into()
    }

    /// The text of a line, counted from 1, without its line feed.
    pub fn line(&self, line: u32) -> Option<&str> {
        self.lines().range(&self.text, line).map(|range| &self.text[range])
    }

    /// The line of the byte at `offset`, counted from 1.
    pub fn line_number(&self, offset: u32) -> u32 {
        self.lines().number(offset)
    }

    /// The offset of a place, if there is such a line. A column beyond it stands for its end.
    pub fn offset(&self, place: LineColumn) -> Option<usize> {
        let (lines, text) = (self.lines(), &self.text);
        let line = lines.range(text, place.line)?;
        let before = lines.characters_before(text, line.start);
        let before = before.saturating_add(place.column.saturating_sub(1));
        Some(lines.offset_after(text, before).min(line.end))
    }

    /// How many characters of `span`, which starts on `line`, are on that line.
    pub fn width(&self, span: Span, line: u32) -> u32 {
        let (lines, text) = (self.lines(), &self.text);
        let end = lines.range(text, line).map_or(0, |line| line.end);
        let before = |offset: u32| lines.characters_before(text, end.min(offset as usize));
        before(span.end).saturating_sub(before(span.start))
    }

    fn line_column(&self, offset: u32) -> LineColumn {
        let (lines, text) = (self.lines(), &self.text);
        let line = lines.number(offset);
        let start = lines.range(text, line).map_or(0, |line| line.start);
        let before = lines.characters_before(text, text.floor_char_boundary(offset as usize));
        LineColumn { line, column: before - lines.characters_before(text, start) + 1 }
    }

    fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::new(&self.text))
    }
}
