//! Compiles five teaching languages to P-code, Q code and WebAssembly text.
//!
//! A front end, one per language, turns source text into a typed intermediate form. That form is
//! optimised and handed to a back end, one per target, which writes assembly. Nothing here runs a
//! program or touches a file: imports come in through [`Files`].
//!
//! ```
//! use pq_compiler::{Language, Options, Target, compile};
//! use pq_source::{NoFiles, Sources};
//!
//! let (mut sources, options) = (Sources::default(), Options::new(Target::P));
//! let file = sources.add_text("cubo.luma", "n = lee entero\nescribe n * n * n".into());
//! let compiled = compile(Language::Luma, file, &mut sources, &mut NoFiles, &options).unwrap();
//! // `pq-driver` goes on to assemble this text and run it.
//! assert!(compiled.text.contains("mul i"));
//!
//! // A program that is refused gives diagnostics, which `pq_source::Renderer` can show.
//! let file = sources.add_text("mal.luma", "escribe n".into());
//! let errors = compile(Language::Luma, file, &mut sources, &mut NoFiles, &options).unwrap_err();
//! assert_eq!(sources.start(errors[0].span()).column, 9);
//! ```

mod backend;
mod course_host;
mod front;
mod ir;
mod languages;
mod optimise;
mod runtime;
#[cfg(test)]
mod testing;

use pq_source::{Diagnostic, FileId, Files, Sources, Span};

pub use backend::wasm::{is_node_host, node_host};
use front::{Diagnostics, Job};
pub use languages::Language;

/// Stack for recursing over the deepest trees that the limits allow. Only what is used is
/// committed.
const STACK_BYTES: usize = 512 << 20;

/// A machine to compile for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// The P-machine.
    P,
    /// The Q-machine.
    Q,
    /// WebAssembly, in its text format.
    Wasm,
}

/// How far to take a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// The syntax tree of the main file.
    Ast,
    /// The intermediate form, as the back end would receive it.
    Ir,
    /// The target's assembly.
    #[default]
    Assembly,
}

/// What to make of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The machine.
    pub target: Target,
    /// Whether to optimise, or to give the plain textbook translation.
    pub optimise: bool,
    /// Whether the code must run on the course's original machine or host.
    pub classic: bool,
    /// What to write.
    pub emit: Emit,
}

impl Options {
    /// Optimised assembly for `target`.
    pub fn new(target: Target) -> Options {
        Options { target, optimise: true, classic: false, emit: Emit::Assembly }
    }
}

/// What the compiler made of a valid program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// What [`Options::emit`] asked for.
    pub text: String,
    /// Warnings and lints, in the order of the source.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles the program in `file`. Its imports are read from `files` and added to `sources`.
///
/// # Errors
///
/// The reasons for refusing the program, of which there is at least one.
pub fn compile(
    language: Language,
    file: FileId,
    sources: &mut Sources,
    files: &mut dyn Files,
    options: &Options,
) -> Result<Compiled, Vec<Diagnostic>> {
    sources.clean(file, &language.front_end().lexicon.delimiters());
    let diagnostics = Diagnostics::default();
    let mut job = Job { file, sources, files, classic: options.classic, diagnostics };
    let text = stacker::grow(STACK_BYTES, || translate(language, &mut job, options));
    match text.filter(|_| !job.diagnostics.has_errors()) {
        Some(text) => Ok(Compiled { text, warnings: job.diagnostics.finish() }),
        None => Err(job.sources.blame_invisible(file, job.diagnostics.finish())),
    }
}

/// The errors in a program or, if it has none, its warnings and lints.
pub fn check(
    language: Language,
    file: FileId,
    sources: &mut Sources,
    files: &mut dyn Files,
) -> Vec<Diagnostic> {
    // Only a back end knows whether the variables fit in memory, so the check goes all the way.
    let options = Options { optimise: false, ..Options::new(language.default_target()) };
    compile(language, file, sources, files, &options)
        .map_or_else(|errors| errors, |done| done.warnings)
}

fn translate(language: Language, job: &mut Job, options: &Options) -> Option<String> {
    let front_end = language.front_end();
    if options.emit == Emit::Ast {
        return (front_end.tree)(job).map(|tree| tree.draw());
    }
    let module = (front_end.compile)(job).filter(|_| !job.diagnostics.has_errors())?;
    let text = finish(module, job, options, front_end.course_host.as_ref());
    text.map_err(|refusal| job.diagnostics.push(refusal)).ok()
}

/// The stages after the front end: check sizes, optimise, and generate code.
fn finish(
    mut module: ir::Module,
    job: &Job,
    options: &Options,
    course: Option<&course_host::CourseHost>,
) -> Result<String, Diagnostic> {
    backend::check_sizes(&module, Span::new(job.file, 0, 0))?;
    debug_assert_eq!(ir::verify(&module), Ok(()));
    let optimise = options.optimise && optimise::is_tractable(&module);
    let options = &Options { optimise, ..options.clone() };
    if optimise {
        optimise::optimise(&mut module, options);
        debug_assert_eq!(ir::verify(&module), Ok(()));
    }
    match options.emit {
        Emit::Ir => Ok(ir::print(&module)),
        _ => backend::generate(&module, job.sources, options, course),
    }
}
