//! Runs assembly text under the sanitizer.

use pq_compiler::Target;
use pq_debug::Sanitizer;
use pq_source::{Diagnostic, Files, Locale, NoFiles, Renderer, Sources};
use pq_vm::{Machine, MemoryHost, Stop};

use crate::corpus::Source;

/// A sanitized run that has ended, or has taken all its steps.
pub struct Run {
    pub stop: Stop,
    pub machine: Machine,
    pub output: Vec<u8>,
    /// The verifier's warnings, and then the run's.
    pub findings: Vec<Diagnostic>,
    pub sources: Sources,
}

impl Run {
    /// Runs at most `steps` instructions of `code`, unless the assembler refuses it.
    pub fn new(target: Target, code: &str, input: &[u8], steps: u64) -> Option<Run> {
        Run::beside(&mut NoFiles, target, code, input, steps)
    }

    /// The same, for code that has other files beside it.
    pub fn beside(
        files: &mut dyn Files,
        target: Target,
        code: &str,
        input: &[u8],
        steps: u64,
    ) -> Option<Run> {
        let name = if target == Target::P { "built.p" } else { "built.q.c" };
        let loaded = pq_driver::load(name, code, files, &Default::default()).ok()?;
        let (assembly, sources) = (loaded.assembly, loaded.sources);
        let mut machine = Machine::new(assembly.program()).expect("there is memory for it");
        let mut sanitizer = Sanitizer::new(&assembly, &sources, &machine);
        let mut host = MemoryHost::new(input);
        let mut stop = Stop::Paused;
        while stop == Stop::Paused && machine.steps() < steps {
            let left = steps - machine.steps();
            stop = sanitizer.run(&mut machine, &mut host, left);
        }
        let mut findings = sanitizer.verifier_warnings().to_vec();
        let found = sanitizer.take_findings();
        findings.extend(found.iter().map(|finding| finding.diagnostic(&assembly, &sources)));
        Some(Run { stop, machine, output: host.output, findings, sources })
    }

    /// The findings, as `pq run` shows them.
    pub fn report(&self) -> String {
        Renderer::new(Locale::English, false).render_all(&self.findings, &self.sources)
    }
}

/// Checks that the first `steps` instructions of each program give no finding, at each level, with
/// and without `--classic`. A program that ends in a run-time error is not correct, and is let off.
pub fn assert_quiet(target: Target, programs: &[Source], steps: u64) {
    let (mut faults, mut checked) = (Vec::new(), 0);
    for program in programs {
        for (optimise, classic) in [(false, false), (true, false), (false, true), (true, true)] {
            let Some(code) = program.build(target, optimise, classic) else { continue };
            let run = Run::new(target, &code, &program.input, steps).expect("it assembles");
            if !matches!(run.stop, Stop::Finished(0) | Stop::Paused) {
                continue;
            }
            checked += 1;
            if !run.findings.is_empty() {
                let (path, level) = (program.path.display(), u8::from(optimise));
                let flag = if classic { " --classic" } else { "" };
                faults.push(format!("{path} -O{level}{flag}\n{}", run.report()));
            }
        }
    }
    assert!(checked >= programs.len() / 2, "only {checked} builds ran without an error");
    assert!(faults.is_empty(), "{} of {checked} builds:\n{}", faults.len(), faults.join("\n"));
}
