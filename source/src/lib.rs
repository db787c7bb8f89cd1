//! Source files, spans and diagnostics.
//!
//! Nothing here touches a file system or a terminal: bytes come in through [`Files`] and rendered
//! diagnostics go out as strings.
//!
//! ```
//! use pq_source::{Diagnostic, Locale, Renderer, Sources, Span, messages};
//!
//! messages! {
//!     enum Error {
//!         Unknown = "unknown-name" { en: "unknown name", es: "nombre desconocido" }
//!     }
//! }
//!
//! // A file as an old Windows editor saves it.
//! let mut sources = Sources::default();
//! let file = sources.add("edad.luma", b"x = 1\r\na\xf1o = z\r\n".to_vec()).unwrap();
//! let at = sources.file(file).text().find('z').unwrap();
//!
//! let error = Diagnostic::error(Span::new(file, at, at + 1), Error::Unknown);
//! let text = Renderer::new(Locale::Spanish, false).render(&error, &sources);
//! assert!(text.contains("edad.luma:2:7") && text.contains("año = z"));
//!
//! // Errors also work with `?`.
//! assert_eq!(Box::<dyn std::error::Error>::from(error).to_string(), "unknown name");
//! ```

mod decode;
mod diagnostic;
mod files;
mod input;
mod lines;
mod message;
mod paste;
mod render;
mod sources;
mod span;
mod text;

pub use diagnostic::{Diagnostic, MAX_DIAGNOSTICS, Severity, keep_first};
pub use files::{Files, FoundFile, NoFiles, ReadError};
pub use input::InputDecoder;
pub use message::{Locale, Message, Phrase, Wording};
pub use paste::Delimiters;
pub use render::Renderer;
pub use sources::{SourceFile, Sources};
pub use span::{FileId, LineColumn, Span};
pub use text::{compose, escape, is_pasted_blank, nearest};
