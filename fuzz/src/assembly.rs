//! Loads assembly and runs it for a while.

use pq_asm::{Assembly, Format, Options};
use pq_source::Sources;
use pq_vm::{Engine, Machine, MemoryHost, Runner, Stop};

use crate::folder::{Folder, refuse, show};

const STEPS: u64 = 5_000;
const INPUT: &str = "3\n1 4\n-2\n2.5\nyes\n0\n";

/// Little memory, so that no instruction can take long.
pub fn small_machine() -> Options {
    let mut options = Options::default();
    options.memory = Some(1 << 18);
    options
}

/// Assembles a folder of files and, if that works, lists and runs the program.
pub fn assemble(format: Format, bytes: &[u8]) {
    let mut sources = Sources::default();
    let Some((mut folder, file)) = Folder::open(bytes, &mut sources) else { return };
    // Hand-written code is held to the classic machine's rules only in the classic memory.
    let is_built = sources.file(file).text().contains("pq assembly");
    let options = if is_built { small_machine() } else { Options::default() };
    match pq_asm::assemble(format, file, &mut sources, &mut folder, &options) {
        Err(errors) => refuse(&errors, &sources),
        Ok(assembly) => {
            for pc in 0..assembly.program().size().min(STEPS as usize) {
                assert!(assembly.show(pc).is_some());
                assembly.source_span(pc, &sources);
            }
            run(&assembly, &sources);
        }
    }
}

/// Assembles the input as the body of a Q program, so that directives alone make a valid one.
pub fn preprocess(bytes: &[u8]) {
    let start = b"#include \"Q.h\"\nBEGIN L 0:\n#include \"body.h\"\nGT(-2); END\n\x0cbody.h\n";
    assemble(Format::Q, &[start, bytes].concat());
}

/// How the first steps of a program end, and what they write.
pub fn run(assembly: &Assembly, sources: &Sources) -> (Stop, Vec<u8>) {
    let machine = Machine::new(assembly.program()).expect("the memory is small");
    let (mut runner, mut host) =
        (Runner::new(machine, Engine::Interpreter), MemoryHost::new(INPUT));
    let stop = runner.run(&mut host, STEPS);
    if let Stop::Fault(fault) = &stop {
        show(&[assembly.report(runner.machine(), fault, sources)], sources);
    }
    (stop, host.output)
}
