//! The two assembly formats, and how each marks its comments and strings.

use pq_source::Delimiters;

/// One of the two text formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// P-code.
    P,
    /// Q code.
    Q,
}

impl Format {
    /// What opens a line comment.
    pub(crate) fn comment(self) -> &'static str {
        match self {
            Format::P => "\\\\",
            Format::Q => "//",
        }
    }

    /// How its comments and strings are marked.
    pub(crate) fn delimiters(self) -> Delimiters {
        let (block, quotes): (_, &[_]) = match self {
            Format::P => (("{", "}"), &[]),
            Format::Q => (("/*", "*/"), &[('"', '"')]),
        };
        let (line_comment, block_comment) = (Some(self.comment()), Some(block));
        Delimiters { line_comment, block_comment, quotes, interpolation: false }
    }
}
