//! The comment that opens compiled code and asks for the larger machine with its system calls.

use pq_source::{Diagnostic, FileId, Span, messages};

use crate::Format;

messages! {
    enum BadHeader {
        Newer { version: String, known: u32 } = "newer-assembly" {
            en: "this file is in version {version} of pq's assembly format, and this pq reads up to version {known}",
            es: "este archivo usa la versión {version} del formato de ensamblador de pq, y este pq lee hasta la versión {known}",
            help: {
                en: "update pq, or build the file again from its source",
                es: "actualiza pq o vuelve a generar el archivo a partir de su código fuente",
            },
        }
        Damaged = "damaged-header" {
            en: "the header of this built file is damaged",
            es: "la cabecera de este archivo generado está dañada",
            help: {
                en: "a header reads like `pq assembly 1, stack 65536, heap 65536`",
                es: "una cabecera tiene la forma `pq assembly 1, stack 65536, heap 65536`",
            },
        }
    }
}

/// The memory that compiled code asks for, in bytes on Q and in cells on P.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// Room for the stack and the static data.
    pub stack: u64,
    /// Room for the heap.
    pub heap: u64,
}

impl Header {
    /// The version of the format that this release writes, and the newest that it reads.
    const VERSION: u32 = 1;

    /// The words that a header starts with.
    pub(crate) const NAME: &str = "pq assembly ";

    /// The header that asks for these sizes.
    pub fn new(stack: u64, heap: u64) -> Header {
        Header { stack, heap }
    }

    pub(crate) fn write(self, out: &mut String) {
        let (name, version, Header { stack, heap }) = (Header::NAME, Header::VERSION, self);
        out.push_str(&format!("{name}{version}, stack {stack}, heap {heap}"));
    }

    /// What follows the header's name, if the first line that is not blank is a header.
    fn fields(format: Format, text: &str) -> Option<&str> {
        let comment = text.trim_start().strip_prefix(format.comment())?;
        let rest = comment.trim_start_matches(' ').strip_prefix(Header::NAME)?;
        rest.lines().next().filter(|fields| fields.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// The header of a file, if it has one, and its place.
    pub(crate) fn read(
        format: Format,
        file: FileId,
        text: &str,
    ) -> Result<Option<(Header, Span)>, Diagnostic> {
        let Some(fields) = Header::fields(format, text) else { return Ok(None) };
        let line = text.trim_start();
        let start = text.len() - line.len();
        let span = Span::new(file, start, start + line.find('\n').unwrap_or(line.len()));

        let after_version = fields.trim_start_matches(|c: char| c.is_ascii_digit());
        let version = &fields[..fields.len() - after_version.len()];
        if !version.parse().is_ok_and(|version: u32| version <= Header::VERSION) {
            let (version, known) = (version.to_owned(), Header::VERSION);
            return Err(Diagnostic::error(span, BadHeader::Newer { version, known }));
        }
        let header = Header::from_sizes(after_version);
        Ok(Some((header.ok_or_else(|| Diagnostic::error(span, BadHeader::Damaged))?, span)))
    }

    fn from_sizes(text: &str) -> Option<Header> {
        let (stack, heap) = text.trim_end().strip_prefix(", stack ")?.split_once(", heap ")?;
        Some(Header::new(stack.parse().ok()?, heap.parse().ok()?))
    }
}
