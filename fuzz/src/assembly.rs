//! Loads assembly and runs it for a while.

use pq_driver::{Format, MachineKind, Options, Program};
use pq_vm::{Engine, MemoryHost, Stop};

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
pub fn assemble(machine: MachineKind, bytes: &[u8]) {
    let (mut folder, main) = Folder::open(bytes);
    // Hand-written code is held to the classic machine's rules only in the classic memory.
    let is_built = String::from_utf8_lossy(main).contains("pq assembly");
    let mut options = if is_built { small_machine() } else { Options::default() };
    options.format = Some(Format::Assembly(machine));
    match pq_driver::load("main", main, &mut folder, &options) {
        Err(error) => refuse(&error.diagnostics, &error.sources),
        Ok(program) => {
            for pc in 0..program.assembly.program().size().min(STEPS as usize) {
                assert!(program.assembly.show(pc).is_some());
                program.assembly.source_span(pc, &program.sources);
            }
            show(&program.warnings, &program.sources);
            run(&program);
        }
    }
}

/// Assembles the input as the body of a Q program, so that directives alone make a valid one.
pub fn preprocess(bytes: &[u8]) {
    let start = b"#include \"Q.h\"\nBEGIN L 0:\n#include \"body.h\"\nGT(-2); END\n\x0cbody.h\n";
    assemble(MachineKind::Q, &[start, bytes].concat());
}

/// How the first steps of a program end, and what they write.
pub fn run(program: &Program) -> (Stop, Vec<u8>) {
    let Program { assembly, sources, .. } = program;
    let mut runner = program.start(Engine::Interpreter).expect("the memory is small");
    let mut host = MemoryHost::new(INPUT);
    let stop = runner.run(&mut host, STEPS);
    if let Stop::Fault(fault) = &stop {
        show(&[assembly.report(runner.machine(), fault, sources)], sources);
    }
    (stop, host.output)
}
