//! The stages of loading: decode, tell the format, compile, assemble.
//!
//! Compiled code passes through its text and the assembler like anyone else's, so what `pq build`
//! shows is what runs.

use std::collections::HashSet;
use std::path::Path;

use pq_asm::Assembly;
use pq_source::{Delimiters, Diagnostic, FileId, Files, Sources, Span, keep_first, messages};
use pq_vm::p::Dialect;

use crate::detect::detect;
use crate::format::{Format, MachineKind};

messages! {
    enum Error {
        UnclearFormat = "unclear-format" {
            en: "neither the name nor the content of this file tells what language it is in",
            es: "ni el nombre ni el contenido de este archivo indican en qué lenguaje está",
            help: {
                en: "name it with `--lang`: luma, space, npp, emerald, jaja, p or q",
                es: "indícalo con `--lang`: luma, space, npp, emerald, jaja, p o q",
            },
        }
    }
}

/// How to load a program. Start from the default and fill in the fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What it is written in. By default its extension tells, or else its content.
    pub format: Option<Format>,
    /// The course that hand-written P-code comes from. By default its content tells.
    pub dialect: Option<Dialect>,
    /// The machine to compile a source program for. By default it is the language's own.
    pub target: Option<MachineKind>,
    /// Whether to give the plain textbook translation, as `-O0` does.
    pub unoptimised: bool,
    /// The machine's whole memory, if not the usual: cells on P, and bytes on Q.
    pub memory: Option<u64>,
}

/// A program's main file, decoded.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MainFile {
    /// Its place in the loader's sources.
    pub id: FileId,
    /// What it is written in.
    pub format: Format,
}

/// Loads one program, and keeps the files that its diagnostics point into.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Loader {
    /// How to load it.
    pub options: Options,
    /// Every file that has been read or generated so far.
    pub sources: Sources,
    /// The warnings and lints of the stages that have succeeded.
    pub warnings: Vec<Diagnostic>,
}

/// What a stage makes, or its reasons for refusing the program.
type Staged<T> = Result<T, Vec<Diagnostic>>;

impl Loader {
    /// A loader that has read nothing yet.
    pub fn new(options: Options) -> Loader {
        Loader { options, ..Loader::default() }
    }

    /// Decodes a program's main file and tells its format.
    pub fn open(&mut self, name: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Staged<MainFile> {
        let id = self.sources.add(name.as_ref(), bytes.into()).map_err(|error| vec![error])?;
        let format = (self.options.format)
            .or_else(|| Format::from_extension(name.as_ref()))
            .or_else(|| detect(&Delimiters::NONE.clean(self.sources.file(id).text())))
            .or(self.options.dialect.and(Some(Format::Assembly(MachineKind::P))));
        let unclear = || vec![Diagnostic::error(Span::new(id, 0, 0), Error::UnclearFormat)];
        Ok(MainFile { id, format: format.ok_or_else(unclear)? })
    }

    /// All the errors of a program or, if it has none, its warnings and lints. For P-code these
    /// include the verifier's, each code once a line.
    pub fn check(&mut self, file: MainFile, files: &mut dyn Files) -> Vec<Diagnostic> {
        match file.format {
            Format::Source(language) => {
                pq_compiler::check(language, file.id, &mut self.sources, files)
            }
            Format::Assembly(_) => match self.assemble(file, files) {
                Ok(assembly) => {
                    let mut warnings = assembly.verify();
                    let mut lines = HashSet::new();
                    warnings
                        .retain(|it| lines.insert((it.code(), self.sources.start(it.span()).line)));
                    warnings.extend_from_slice(assembly.warnings());
                    warnings.sort_by_key(Diagnostic::span);
                    keep_first(warnings)
                }
                Err(errors) => errors,
            },
        }
    }

    /// Compiles a source program to a file of assembly that is added to the sources, with a name
    /// such as `sort.em.q.c`. Assembly is given back as it is.
    pub fn compile(&mut self, file: MainFile, files: &mut dyn Files) -> Staged<MainFile> {
        let Format::Source(language) = file.format else { return Ok(file) };
        let machine = self.options.target.unwrap_or(file.format.default_machine());
        let mut options = pq_compiler::Options::new(machine.target());
        options.optimise = !self.options.unoptimised;
        let compiled = pq_compiler::compile(language, file.id, &mut self.sources, files, &options)?;
        self.warnings.extend(compiled.warnings);
        let format = Format::Assembly(machine);
        let name = self.sources.file(file.id).path().with_added_extension(format.extension());
        Ok(MainFile { id: self.sources.add_text(name, compiled.text), format })
    }

    /// Assembles a program, after compiling it if need be.
    pub fn assemble(&mut self, file: MainFile, files: &mut dyn Files) -> Staged<Assembly> {
        let MainFile { id, format } = self.compile(file, files)?;
        let format = match format.default_machine() {
            MachineKind::P => pq_asm::Format::P,
            MachineKind::Q => pq_asm::Format::Q,
        };
        let mut options = pq_asm::Options::default();
        (options.memory, options.dialect) = (self.options.memory, self.options.dialect);
        let assembly = pq_asm::assemble(format, id, &mut self.sources, files, &options)?;
        self.warnings.extend_from_slice(assembly.warnings());
        Ok(assembly)
    }
}
