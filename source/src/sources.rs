//! The decoded text of every file that makes up a program.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::decode::{Decoded, decode};
use crate::{Diagnostic, FileId, LineColumn, Span};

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
    legacy: Vec<(u32, u8)>,
    line_starts: OnceLock<Vec<u32>>,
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
        self.files.push(SourceFile { path, text, legacy, line_starts: OnceLock::new() });
        FileId(self.files.len() as u32 - 1)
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

    /// Whether any of the file was saved in an 8-bit encoding.
    pub fn is_eight_bit(&self) -> bool {
        !self.legacy.is_empty()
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
        let index = |offset| self.legacy.partition_point(|&(at, _)| (at as usize) < offset);
        let legacy = &self.legacy[index(range.start)..index(range.end)];
        let text = self.text.as_bytes();
        if legacy.is_empty() {
            return text[range].into();
        }
        let (mut bytes, mut next) = (Vec::new(), range.start);
        for &(at, byte) in legacy {
            bytes.extend(&text[next..at as usize]);
            bytes.push(byte);
            next = self.text.ceil_char_boundary(at as usize + 1);
        }
        bytes.extend(&text[next.min(range.end)..range.end]);
        bytes.into()
    }

    /// The text of a line, counted from 1, without its line feed.
    pub fn line(&self, line: u32) -> Option<&str> {
        let start = *self.line_starts().get(line.checked_sub(1)? as usize)?;
        self.text[start as usize..].split('\n').next()
    }

    /// The line of the byte at `offset`, counted from 1.
    pub fn line_number(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// The line and column of the byte at `offset`.
    pub fn line_column(&self, offset: u32) -> LineColumn {
        let line = self.line_number(offset);
        let end = self.text.floor_char_boundary(offset as usize);
        let before = &self.text[self.line_starts()[line as usize - 1] as usize..end];
        LineColumn { line, column: before.chars().count() as u32 + 1 }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(later).collect()
        })
    }
}
