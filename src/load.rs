//! Takes a file as far as a machine program: read, decode, tell the format, compile, assemble.
//!
//! Compiled code passes through its text and the assembler like anyone else's, so what `pq build`
//! shows is what runs.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use pq_asm::Assembly;
use pq_compiler::Language;
use pq_source::{Delimiters, Diagnostic, FileId, Renderer, Severity, Sources, Span};
use pq_vm::Machine;
use pq_vm::p::Dialect;

use crate::arguments::{Preparation, Reading};
use crate::console::Console;
use crate::detect::detect;
use crate::disk::{Disk, read_file, read_stream};
use crate::format::{Format, MachineKind};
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

/// A program's main file, decoded.
#[derive(Clone, Copy, Debug)]
pub struct MainFile {
    pub id: FileId,
    pub format: Format,
}

/// Loads one program, and keeps the files that its diagnostics point into.
#[derive(Debug, Default)]
pub struct Loader {
    pub sources: Sources,
    pub disk: Disk,
    /// The course that P-code is said to come from.
    dialect: Option<Dialect>,
    /// What the compiler or the assembler warns of even though nobody asked for a check.
    pub warnings: Vec<Diagnostic>,
    pub compile_time: Duration,
    pub assemble_time: Duration,
}

impl Loader {
    /// Reads the program at `path`, or on stdin if that is `-`.
    pub fn open(&mut self, path: &Path, reading: &Reading) -> Result<MainFile, Refusal> {
        self.dialect = reading.course.dialect;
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
            Some(bytes) => self.add(name, bytes, reading.lang),
            None => {
                let id = self.sources.add_text(name, String::new());
                Err(about_file(id, Problem::Oversized { mebibytes: limit >> 20 }))
            }
        }
    }

    /// Takes a program that has been read already.
    pub fn add(
        &mut self,
        name: &Path,
        bytes: Vec<u8>,
        format: Option<Format>,
    ) -> Result<MainFile, Refusal> {
        let id = self.sources.add(name, bytes)?;
        let format = format
            .or_else(|| Format::from_extension(name))
            .or_else(|| detect(&Delimiters::NONE.clean(self.sources.file(id).text())))
            .or(self.dialect.and(Some(Format::Assembly(MachineKind::P))))
            .ok_or_else(|| about_file(id, Problem::UnclearFormat))?;
        Ok(MainFile { id, format })
    }

    /// The language of `file`, which is about to be compiled.
    pub fn language(&self, file: MainFile) -> Result<Language, Refusal> {
        match file.format {
            Format::Source(language) => Ok(language),
            Format::Assembly(machine) => {
                let path = self.sources.file(file.id).path().display().to_string();
                let problem = Problem::AlreadyAssembly { path, machine: machine.letter() };
                Err(Refusal::Problem(Status::USAGE, problem))
            }
        }
    }

    /// The text that the compiler makes of `file`.
    pub fn compile(
        &mut self,
        file: MainFile,
        options: &pq_compiler::Options,
    ) -> Result<String, Refusal> {
        let (language, start) = (self.language(file)?, Instant::now());
        let compiled =
            pq_compiler::compile(language, file.id, &mut self.sources, &mut self.disk, options)?;
        self.compile_time = start.elapsed();
        self.warnings = without_lints(compiled.warnings);
        Ok(compiled.text)
    }

    /// Assembles `file`, after compiling it unless it is assembly for the machine asked for.
    pub fn assemble(&mut self, file: MainFile, how: &Preparation) -> Result<Assembly, Refusal> {
        let machine = how.target.unwrap_or(file.format.default_machine());
        let mut id = file.id;
        if file.format != Format::Assembly(machine) {
            let mut options = pq_compiler::Options::new(machine.target());
            options.optimise = how.optimisation.is_on();
            let text = self.compile(file, &options)?;
            id = self.sources.add_text(self.generated_name(file, machine), text);
        }
        let format = match machine {
            MachineKind::P => pq_asm::Format::P,
            MachineKind::Q => pq_asm::Format::Q,
        };
        let mut options = pq_asm::Options::default();
        (options.memory, options.dialect) = (how.memory, self.dialect);
        let start = Instant::now();
        let assembly = pq_asm::assemble(format, id, &mut self.sources, &mut self.disk, &options)?;
        self.assemble_time = start.elapsed();
        self.warnings.extend(without_lints(assembly.warnings().to_vec()));
        Ok(assembly)
    }

    /// What to call compiled code that is in no file: `sort.em.q.c`.
    fn generated_name(&self, file: MainFile, machine: MachineKind) -> PathBuf {
        let source = self.sources.file(file.id).path();
        source.with_added_extension(Format::Assembly(machine).extension())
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

fn about_file(file: FileId, problem: Problem) -> Refusal {
    Diagnostic::error(Span::new(file, 0, 0), problem).into()
}

fn without_lints(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.retain(|diagnostic| diagnostic.severity() != Severity::Lint);
    diagnostics
}
