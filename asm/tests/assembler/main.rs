//! The assembler through its public interface, on files that exist only in memory.

mod debug_info;
mod library_in_c;
mod limits;
mod manual;
mod preprocessor;
mod q_backtrace;
mod reading;
mod round_trip;
mod verifier;

use std::path::Path;

use pq_asm::{Assembly, Format, Options, assemble, q};
use pq_source::{Diagnostic, Files, FoundFile, ReadError, Sources};
use pq_vm::{Machine, MemoryHost, Program, Stop};

/// The files beside a program: each path with its content.
struct Folder<'a>(&'a [(&'a str, &'a str)]);

impl Files for Folder<'_> {
    fn read(&mut self, path: &Path, _: usize) -> Result<FoundFile, ReadError> {
        let found = self.0.iter().find(|(name, _)| Path::new(name) == path);
        let (_, text) = found.ok_or(ReadError::NotFound)?;
        Ok(FoundFile { canonical: path.into(), bytes: text.as_bytes().to_vec() })
    }
}

fn try_load(
    format: Format,
    text: &str,
    files: &[(&str, &str)],
) -> (Result<Assembly, Vec<Diagnostic>>, Sources) {
    let mut sources = Sources::default();
    let file = sources.add_text("project/main", text.to_owned());
    (assemble(format, file, &mut sources, &mut Folder(files), &Options::default()), sources)
}

fn load(format: Format, text: &str) -> (Assembly, Sources) {
    let (assembly, sources) = try_load(format, text, &[]);
    (assembly.unwrap_or_else(|errors| panic!("{errors:?} in\n{text}")), sources)
}

/// The codes of the errors for which a program is refused.
fn refusals(format: Format, text: &str, files: &[(&str, &str)]) -> Vec<&'static str> {
    try_load(format, text, files).0.err().iter().flatten().map(Diagnostic::code).collect()
}

/// The instructions of a program as text, with a blank between two.
fn listing(assembly: &Assembly) -> String {
    (0..).map_while(|pc| assembly.show(pc)).collect::<Vec<_>>().join(" ")
}

/// A Q program made of directives and then code.
fn q_program(directives: &str, code: &str) -> String {
    format!("{directives}\nBEGIN L 0:\n{code}\nEND\n")
}

fn q_instructions(assembly: &Assembly) -> &[q::Instruction] {
    let Program::Q(program) = assembly.program() else { panic!("it is Q code") };
    program.instructions()
}

fn run(assembly: &Assembly) -> (Machine, Stop) {
    let mut machine = Machine::new(assembly.program()).expect("the memory is small");
    let mut host = MemoryHost::new("");
    let stop = (0..1_000_000).find_map(|_| machine.step(&mut host).err());
    (machine, stop.expect("the program ends"))
}
