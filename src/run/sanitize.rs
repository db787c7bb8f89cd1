//! `--sanitize`: runs under the sanitizer, and shows each finding on stderr as it happens.

use pq_debug::Sanitizer;
use pq_source::{Diagnostic, MAX_DIAGNOSTICS, phrase};
use pq_vm::{Machine, Stop};

use super::Loaded;
use crate::terminal::Terminal;

/// A sanitizer that reports to the console.
pub struct Reporter<'a> {
    program: Loaded<'a>,
    sanitizer: Sanitizer,
}

impl<'a> Reporter<'a> {
    /// Shows the verifier's warnings, which come before the run.
    pub fn new(program: Loaded<'a>, machine: &Machine) -> Reporter<'a> {
        let sanitizer = Sanitizer::new(program.assembly, program.sources, machine);
        program.console.report(sanitizer.verifier_warnings(), program.sources);
        Reporter { program, sanitizer }
    }

    pub fn has_findings(&self) -> bool {
        self.sanitizer.count() > 0
    }

    /// Runs at most so many instructions.
    pub fn run(&mut self, machine: &mut Machine, terminal: &mut Terminal, steps: u64) -> Stop {
        let until = machine.steps().saturating_add(steps);
        loop {
            let stop = self.sanitizer.run(machine, terminal, until - machine.steps());
            self.show_findings(terminal);
            if stop != Stop::Paused || machine.steps() >= until {
                return stop;
            }
        }
    }

    fn show_findings(&mut self, terminal: &mut Terminal) {
        let Loaded { assembly, sources, console } = self.program;
        let findings = self.sanitizer.take_findings();
        let mut warnings: Vec<Diagnostic> =
            findings.iter().map(|finding| finding.diagnostic(assembly, sources)).collect();
        let Some(last) = warnings.pop() else { return };
        warnings.push(last.with_note((self.sanitizer.count() == MAX_DIAGNOSTICS).then(|| {
            phrase!(
                "at most {MAX_DIAGNOSTICS} findings are shown, so this is the last",
                "se muestran como mucho {MAX_DIAGNOSTICS} hallazgos, así que este es el último"
            )
        })));
        // The output so far comes first. A failure to write it is met again at the next flush.
        let _ = terminal.flush();
        if terminal.is_mid_line() {
            console.tell("\n");
        }
        console.report(&warnings, sources);
    }
}
