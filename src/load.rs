//! The command line's side of loading: it reads the disk for the driver, times the stages, and
//! turns a refusal into a message and a status.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use pq_asm::Assembly;
use pq_driver::{Format, Language, MainFile};
use pq_source::{Diagnostic, Renderer, Severity, Sources, Span};
use pq_vm::Machine;

use crate::arguments::{Preparation, Reading};
use crate::console::Console;
use crate::disk::{Disk, read_file, read_stream};
use crate::problem::{Problem, reason};
use crate::status::Status;

/// Why a program could not be loaded.
#[derive(Debug)]
pub enum Refusal {
    /// It has errors, whose places are in the loader's sources.
    Errors(Vec<Diagnostic>),
    Problem(Status, Problem),
}

impl From<Vec<Diagnostic>> for Refusal {
    fn from(errors: Vec<Diagnostic>) -> Refusal {
        Refusal::Errors(errors)
    }
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal::Errors(vec![error])
    }
}

impl Refusal {
    pub fn unreadable(path: &Path, error: &io::Error) -> Refusal {
        let path = path.display().to_string();
        Refusal::Problem(Status::FILE, Problem::Unreadable { path, reason: reason(error) })
    }

    /// Says why on stderr, and gives the status for it.
    pub fn report(self, sources: &Sources, console: Console) -> Status {
        match self {
            Refusal::Errors(errors) => {
                console.report(&without_lints(errors), sources);
                Status::REFUSED
            }
            Refusal::Problem(status, problem) => console.fail(status, problem),
        }
    }

    /// Says why, for a caller that goes on.
    pub fn render(self, sources: &Sources, renderer: Renderer) -> String {
        match self {
            Refusal::Errors(errors) => renderer.render_all(&without_lints(errors), sources),
            Refusal::Problem(_, problem) => renderer.render_message(&problem),
        }
    }
}

/// Loads one program from the disk.
#[derive(Debug, Default)]
pub struct Loader {
    pub driver: pq_driver::Loader,
    pub disk: Disk,
    pub compile_time: Duration,
    pub assemble_time: Duration,
}

impl Loader {
    /// Reads the program at `path`, or on stdin if that is `-`.
    pub fn open(&mut self, path: &Path, reading: &Reading) -> Result<MainFile, Refusal> {
        (self.driver.options.format, self.driver.options.dialect) =
            (reading.lang, reading.course.dialect);
        for folder in &reading.confine {
            self.disk.confine(folder).map_err(|error| Refusal::unreadable(folder, &error))?;
        }
        if let Some(folder) = &reading.scratch {
            self.disk.exempt(folder);
        }
        // No format may be larger than assembly. The compiler checks its own, lower limit.
        let limit = pq_asm::MAX_ASSEMBLY_SIZE;
        let (name, content) = match path.to_str() {
            Some("-") => (Path::new("<stdin>"), read_stream(io::stdin().lock(), 0, limit)),
            _ => (path, read_file(path, limit)),
        };
        match content.map_err(|error| Refusal::unreadable(name, &error))? {
            Some(bytes) => Ok(self.driver.open(name, bytes)?),
            None => {
                let start = Span::new(self.driver.sources.add_text(name, String::new()), 0, 0);
                Err(Diagnostic::error(start, Problem::Oversized { mebibytes: limit >> 20 }).into())
            }
        }
    }

    pub fn sources(&self) -> &Sources {
        &self.driver.sources
    }

    /// What is worth saying even though nobody asked for a check.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        without_lints(self.driver.warnings.clone())
    }

    /// The language of `file`, which is about to be compiled.
    pub fn language(&self, file: MainFile) -> Result<Language, Refusal> {
        let Format::Source(language) = file.format else {
            let path = self.sources().file(file.id).path().display().to_string();
            let machine = file.format.name().to_uppercase();
            return Err(Refusal::Problem(
                Status::USAGE,
                Problem::AlreadyAssembly { path, machine },
            ));
        };
        Ok(language)
    }

    /// Assembles `file`, after compiling it unless it is assembly for the machine asked for.
    pub fn assemble(&mut self, file: MainFile, how: &Preparation) -> Result<Assembly, Refusal> {
        if how.target.is_some_and(|machine| file.format != Format::Assembly(machine)) {
            self.language(file)?;
        }
        let options = &mut self.driver.options;
        (options.target, options.memory) = (how.target, how.memory);
        options.unoptimised = !how.optimisation.is_on();
        let start = Instant::now();
        let code = self.driver.compile(file, &mut self.disk)?;
        self.compile_time = if code.id == file.id { Duration::ZERO } else { start.elapsed() };
        let assembly = self.driver.assemble(code, &mut self.disk)?;
        self.assemble_time = start.elapsed() - self.compile_time;
        Ok(assembly)
    }
}

/// The format of the file at `path`, by its extension or else by its content.
pub fn format_of(path: &Path) -> Option<Format> {
    let by_content = || Some(Loader::default().open(path, &Reading::default()).ok()?.format);
    path.is_file().then(|| Format::from_extension(path).or_else(by_content))?
}

/// A machine that is about to run the first instruction of `assembly`.
pub fn boot(assembly: &Assembly) -> Result<Machine, Refusal> {
    Machine::new(assembly.program())
        .map_err(|_| Refusal::Problem(Status::RUN_TIME_ERROR, Problem::NoMemory))
}

fn without_lints(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.retain(|diagnostic| diagnostic.severity() != Severity::Lint);
    diagnostics
}
