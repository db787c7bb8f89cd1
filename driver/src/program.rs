//! Loading and running a program in one call each.

use std::error::Error;
use std::fmt;
use std::path::Path;

use pq_asm::Assembly;
use pq_source::{Diagnostic, Files, Locale, Renderer, Sources};
use pq_vm::{Engine, Host, Machine, OutOfMemory, Runner, Stop};

use crate::loader::{Loader, Options};

/// A program that is ready to run or to debug.
#[derive(Debug)]
#[non_exhaustive]
pub struct Program {
    /// Its machine code, with the places that it came from.
    pub assembly: Assembly,
    /// The files that those places are in.
    pub sources: Sources,
    /// Its warnings and lints.
    pub warnings: Vec<Diagnostic>,
}

/// Why a program is refused.
#[derive(Debug)]
#[non_exhaustive]
pub struct LoadError {
    /// Its errors, of which there is at least one.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that they point into.
    pub sources: Sources,
}

/// Why a run did not get to the program's end.
#[derive(Debug)]
#[non_exhaustive]
pub enum RunError {
    /// The host cannot supply the machine's memory.
    OutOfMemory(OutOfMemory),
    /// A run-time error, whose places are in the program's sources.
    Fault(Diagnostic),
    /// It took all its steps, or the host refused it input or output.
    Unfinished,
}

/// Takes the file called `name` from its bytes to a program.
pub fn load(
    name: impl AsRef<Path>,
    bytes: impl Into<Vec<u8>>,
    files: &mut dyn Files,
    options: &Options,
) -> Result<Program, LoadError> {
    let mut loader = Loader::new(*options);
    let assembled = loader.open(name, bytes).and_then(|file| loader.assemble(file, files));
    let Loader { sources, warnings, .. } = loader;
    match assembled {
        Ok(assembly) => Ok(Program { assembly, sources, warnings }),
        Err(diagnostics) => Err(LoadError { diagnostics, sources }),
    }
}

impl Program {
    /// A machine that is about to run the first instruction, on one of the engines.
    pub fn start(&self, engine: Engine) -> Result<Runner, OutOfMemory> {
        Ok(Runner::new(Machine::new(self.assembly.program())?, engine))
    }

    /// Runs it for at most so many instructions, and gives its exit status.
    pub fn run(&self, host: &mut dyn Host, max_steps: u64) -> Result<u8, RunError> {
        let mut runner = self.start(Engine::Auto).map_err(RunError::OutOfMemory)?;
        match runner.run(host, max_steps) {
            Stop::Finished(status) => Ok(status),
            Stop::Fault(fault) => {
                Err(RunError::Fault(self.assembly.report(runner.machine(), &fault, &self.sources)))
            }
            _ => Err(RunError::Unfinished),
        }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(
            &Renderer::new(Locale::English, false).render_all(&self.diagnostics, &self.sources),
        )
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            RunError::OutOfMemory(_) => f.write_str("there is not enough memory for the machine"),
            RunError::Fault(error) => f.write_str(&error.message(Locale::English)),
            RunError::Unfinished => f.write_str("the program was stopped before its end"),
        }
    }
}

impl Error for LoadError {}

impl Error for RunError {}
