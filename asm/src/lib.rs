//! Reads, prints and loads P-code and Q code.
//!
//! Each format is defined once, in [`p`] and [`q`]. A compiler hands its items to their `print`;
//! [`assemble`] reads that text, or anyone else's, into an [`Assembly`], which has the program for
//! a machine to run and reports its run-time errors.
//!
//! ```
//! use pq_asm::{Format, Options, assemble};
//! use pq_source::{Locale, NoFiles, Renderer, Sources};
//! use pq_vm::{Machine, MemoryHost, Stop};
//!
//! let mut sources = Sources::default();
//! let file = sources.add_text("share.p", "ldc 12; in i;\ndiv; out i; hlt;".to_owned());
//! let assembly = assemble(Format::P, file, &mut sources, &mut NoFiles, &Options::default());
//! let assembly = assembly.expect("the program is well formed");
//!
//! let mut machine = Machine::new(assembly.program()).expect("its memory is small");
//! let mut host = MemoryHost::new("0\n");
//! let stop = loop {
//!     if let Err(stop) = machine.step(&mut host) {
//!         break stop;
//!     }
//! };
//!
//! let Stop::Fault(fault) = stop else { panic!("12 cannot be shared among 0") };
//! let error = assembly.report(&machine, &fault, &sources);
//! let text = Renderer::new(Locale::English, false).render(&error, &sources);
//! assert!(text.contains("division by zero") && text.contains("share.p:2:1"));
//! ```

mod assembly;
pub mod debug;
mod errors;
mod format;
mod header;
mod limits;
mod listing;
pub mod p;
pub mod q;
mod report;
mod text;

pub use assembly::{Assembly, Options, Typed, assemble};
pub use format::Format;
pub use header::Header;
pub use limits::MAX_ASSEMBLY_SIZE;
pub use pq_vm::{Expected, Failure, Fault, InputWarning, Service, SystemCall, Word};
pub use report::{fault_message, warning_message};
