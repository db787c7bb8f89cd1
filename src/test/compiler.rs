//! A student's own compiler, which `--compiler` runs on each case.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use pq_driver::{Format, MachineKind};
use pq_source::phrase;

use super::case::Case;
use super::failure::Failure;
use super::process::{self, Bounds, Ending};
use super::{Settings, because};
use crate::load::format_of;
use crate::problem::reason;

/// The files of a custom Q library, which a project keeps beside its compiler.
const LIBRARY: [&str; 3] = ["Qlib.h", "Qlib.c", "Qlib.bind"];

/// A compiler may write this much even if programs may write less.
const MIN_OUTPUT_LIMIT: u64 = 64 << 20;

/// The words of a command, in which `{in}` and `{out}` stand for files.
#[derive(Clone, Debug)]
pub struct Compiler(Vec<String>);

/// What a compiler made of a case.
#[derive(Debug)]
pub enum Product {
    Code(PathBuf, MachineKind),
    /// It ended with an error status, as it should for a wrong program.
    Refusal(Failure),
}

impl Compiler {
    /// Splits `text` as a shell would, but expands nothing.
    pub fn parse(text: &str) -> Result<Compiler, &'static str> {
        match shlex::split(text).ok_or("a quote is not closed")? {
            words if words.is_empty() => Err("expected a command, such as './mycc {in} {out}'"),
            words => Ok(Compiler(words)),
        }
    }

    /// Has `case` compiled into the folder `scratch`.
    pub fn compile(
        &self,
        case: &Case,
        scratch: &Path,
        settings: &Settings,
    ) -> Result<Product, Failure> {
        let extension = settings.target().map_or("code", |it| Format::Assembly(it).extension());
        let code = scratch.join("program").with_extension(extension);
        let finished = self.run(case, &code, settings).map_err(|error| {
            let name = &self.0[0];
            let heading = phrase!("cannot run `{name}`", "no se puede ejecutar `{name}`");
            Failure::new(because(&heading, &reason(&error)))
        })?;

        let said = match finished.stderr.is_empty() && self.mentions("{out}") {
            true => String::from_utf8_lossy(&finished.stdout).into_owned(),
            false => finished.stderr,
        };
        let failure = |what| {
            Failure::new(because(&phrase!("the compiler", "el compilador"), &what)).saying(&said)
        };
        let status = Failure::status_of(finished.ending).map_err(failure)?;
        // This is how a script that wraps the compiler passes on a crash.
        if (129..160).contains(&status) {
            return Err(failure(phrase!("it crashed ({status})", "abortó ({status})")));
        }
        if status != 0 {
            let what = phrase!("exit status {status}", "estado de salida {status}");
            return Ok(Product::Refusal(failure(what)));
        }
        let machine = machine_of(&code).ok_or_else(|| {
            failure(phrase!("it wrote no P or Q code", "no generó código P ni Q"))
        })?;
        Ok(Product::Code(code, machine))
    }

    fn run(&self, case: &Case, code: &Path, settings: &Settings) -> io::Result<process::Finished> {
        // An absolute path cannot be taken for a flag, and survives a script's `cd`.
        let source = std::path::absolute(&case.program)?;
        let mut words = self.0.iter().map(|word| substitute(word, &source, code));
        let mut command = Command::new(words.next().unwrap_or_default());
        let input = (!self.mentions("{in}")).then(|| File::open(&source)).transpose()?;
        let bytes = settings.max_output().max(MIN_OUTPUT_LIMIT);
        let bounds = Bounds { time: settings.compiler_timeout(), bytes, product: Some(code) };
        let finished = process::run(command.args(words), input, bounds, &settings.watch)?;

        if matches!(finished.ending, Ending::Exited(_)) && !self.mentions("{out}") {
            fs::write(code, &finished.stdout)?;
        }
        // The current folder's library serves unless the compiler or the case has its own.
        for name in LIBRARY {
            let copy = code.with_file_name(name);
            if Path::new(name).is_file() && !copy.exists() && !case.folder().join(name).exists() {
                fs::copy(name, copy)?;
            }
        }
        Ok(finished)
    }

    fn mentions(&self, placeholder: &str) -> bool {
        self.0.iter().any(|word| word.contains(placeholder))
    }
}

/// Fills in a word in one pass, so that a file whose name has `{out}` in it keeps that name.
fn substitute(word: &str, source: &Path, code: &Path) -> OsString {
    let with_code = |part: &str| {
        part.split("{out}").map(OsString::from).collect::<Vec<_>>().join(code.as_os_str())
    };
    word.split("{in}").map(with_code).collect::<Vec<_>>().join(source.as_os_str())
}

/// The machine that a file is code for. A copy of the source is not, though pq could run it.
fn machine_of(code: &Path) -> Option<MachineKind> {
    match format_of(code)? {
        Format::Assembly(machine) => Some(machine),
        _ => None,
    }
}
