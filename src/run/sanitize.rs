//! `--sanitize`: runs under the sanitizer, and shows each finding on stderr as it happens.

use pq_debug::Sanitizer;
use pq_source::{Diagnostic, MAX_DIAGNOSTICS, phrase};
use pq_vm::{Machine, Stop};

use super::Loaded;
use super::trace::Tracer;
use crate::terminal::Terminal;

/// A sanitizer that reports to the console.
pub struct Reporter<'a> {
    program: Loaded<'a>,
    sanitizer: Sanitizer,
    pub companion: Option<Companion<'a>>,
}

/// Another report that wants to see each instruction of the same run.
pub enum Companion<'a> {
    Trace(Tracer<'a>),
    /// How often each instruction has run.
    Profile(Vec<u64>),
}

impl<'a> Reporter<'a> {
    /// Shows the verifier's warnings, which come before the run.
    pub fn new(
        program: Loaded<'a>,
        machine: &Machine,
        companion: Option<Companion<'a>>,
    ) -> Reporter<'a> {
        let sanitizer = Sanitizer::new(program.assembly, program.sources, machine);
        program.console.report(sanitizer.verifier_warnings(), program.sources);
        if sanitizer.count() > 0 {
            program.console.tell("\n");
        }
        Reporter { program, sanitizer, companion }
    }

    pub fn has_findings(&self) -> bool {
        self.sanitizer.count() > 0
    }

    /// Runs at most so many instructions.
    pub fn run(&mut self, machine: &mut Machine, terminal: &mut Terminal, steps: u64) -> Stop {
        let until = machine.steps().saturating_add(steps);
        loop {
            let stop = self.run_to_finding(machine, terminal, until).err().unwrap_or(Stop::Paused);
            if let Some(Companion::Trace(tracer)) = &mut self.companion {
                tracer.flush();
            }
            self.show_findings(terminal);
            if stop != Stop::Paused || machine.steps() >= until {
                return stop;
            }
        }
    }

    /// Runs until there is a new finding, or the count of steps is `until`.
    fn run_to_finding(
        &mut self,
        machine: &mut Machine,
        terminal: &mut Terminal,
        until: u64,
    ) -> Result<(), Stop> {
        let (found, sanitizer) = (self.sanitizer.count(), &mut self.sanitizer);
        let Some(companion) = &mut self.companion else {
            return Err(sanitizer.run(machine, terminal, until - machine.steps()));
        };
        while machine.steps() < until && sanitizer.count() == found {
            match companion {
                Companion::Trace(tracer) => {
                    tracer
                        .step(machine, terminal, |machine, host| sanitizer.step(machine, host))?;
                }
                Companion::Profile(counts) => {
                    let (pc, steps) = (machine.pc(), machine.steps());
                    let result = sanitizer.step(machine, terminal);
                    if let Some(count) = counts.get_mut(pc) {
                        *count += machine.steps() - steps;
                    }
                    result?;
                }
            }
        }
        Ok(())
    }

    fn show_findings(&mut self, terminal: &mut Terminal) {
        let Loaded { assembly, sources, console, .. } = self.program;
        let findings = self.sanitizer.take_findings();
        let mut warnings: Vec<Diagnostic> =
            findings.iter().map(|finding| finding.diagnostic(assembly, sources)).collect();
        let Some(last) = warnings.pop() else { return };
        warnings.push(last.with_note((self.sanitizer.count() >= MAX_DIAGNOSTICS).then(|| {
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
        console.tell("\n");
    }
}
