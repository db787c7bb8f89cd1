//! Programs that leave native code at many places, each of which could start a region of its own.

use pq_driver::{Format, Language, MachineKind, NoFiles, Options, Program};
use pq_vm::{Engine, MemoryHost, Statistics, Stop};

use crate::numbered;

/// Runs Luma on the eager engine. Gives the size of its code, and what was compiled.
fn run_eagerly(text: &str, input: &str, machine: MachineKind) -> (u64, Statistics) {
    let mut options = Options::default();
    (options.format, options.target) = (Some(Format::Source(Language::Luma)), Some(machine));
    let program: Program = pq_driver::load("a.luma", text, &mut NoFiles, &options).unwrap();
    let [(expected, _), (output, runner)] = [Engine::Interpreter, Engine::Native].map(|engine| {
        let (mut runner, mut host) = (program.start(engine).unwrap(), MemoryHost::new(input));
        // As `pq run` does, this pauses now and then, which leaves native code at still more places.
        let mut stops = std::iter::repeat_with(|| runner.run(&mut host, 5000));
        assert_eq!(stops.find(|stop| *stop != Stop::Paused), Some(Stop::Finished(0)));
        (host.output, runner)
    });
    assert_eq!(output, expected);
    let size = match runner.machine() {
        pq_vm::Machine::P(machine) => machine.program().instructions().len(),
        pq_vm::Machine::Q(machine) => machine.program().instructions().len(),
    };
    (size as u64, runner.statistics())
}

#[test]
fn what_is_compiled_grows_with_the_program_and_no_faster() {
    let straight = numbered(200, |n| format!("escribe s + x + {n}\ns = \"b\" + x\n"));
    let straight = format!("x = lee entero\ns = \"a\"\n{straight}");
    let branching = (include_str!("many_exits.luma"), include_str!("many_exits.in"));
    for (text, input) in [(straight.as_str(), "5\n"), branching] {
        for machine in MachineKind::ALL {
            let (size, native) = run_eagerly(text, input, machine);
            assert!(native.compiled_instructions <= 2 * size + 13_000, "{size}: {native:?}");
            assert_eq!(native.native_steps > 0, cfg!(feature = "jit"));
        }
    }
}
