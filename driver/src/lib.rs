//! The compiler driver: from a file's bytes to a machine that runs it.
//!
//! It decodes the file, tells its format, compiles it if it is a source program, and assembles the
//! result. Includes and imports come in through [`Files`], and nothing here reads a clock.
//!
//! ```
//! use pq_driver::{MemoryHost, NoFiles, Options, load};
//!
//! let source = "n = lee entero\nescribe 100 / n";
//! let program = load("share.luma", source, &mut NoFiles, &Options::default())?;
//! let mut host = MemoryHost::new("4");
//! assert_eq!(program.run(&mut host, 1_000_000)?, 0);
//! assert_eq!(host.output, b"25");
//!
//! // Errors are data, which print in English. `pq_source::Renderer` has Spanish and colour.
//! let error = program.run(&mut MemoryHost::new("0"), 1_000_000).unwrap_err();
//! assert!(error.to_string().contains("division by zero"));
//! let error = load("bad.luma", "escribe n", &mut NoFiles, &Options::default()).unwrap_err();
//! assert_eq!(error.diagnostics[0].code(), "undeclared-name");
//! assert!(error.to_string().contains("bad.luma:1:9"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`load`] does it all at once, and a [`Loader`] one stage at a time. The `jit` feature brings
//! native code.

mod detect;
mod format;
mod loader;
mod program;

pub use format::{Format, MachineKind};
pub use loader::{Loader, MainFile, Options};
pub use pq_compiler::Language;
pub use pq_source::{Diagnostic, Files, NoFiles};
pub use pq_vm::p::Dialect;
pub use pq_vm::{Engine, Host, MemoryHost};
pub use program::{LoadError, Program, RunError, load};
