//! Source files, the places in them, and what pq has to say about those places.
//!
//! Nothing here touches a file system or a terminal: bytes come in through [`Files`] and rendered
//! diagnostics go out as strings.

mod diagnostic;
mod files;
mod message;
mod sources;
mod span;

pub use diagnostic::{Diagnostic, Severity};
pub use files::{Files, FoundFile, NoFiles, ReadError};
pub use message::{Locale, Message, Phrase, Wording};
pub use sources::{SourceFile, Sources};
pub use span::{FileId, LineColumn, Span};
