//! The sanitizer: runs a program and reports what is wrong in code that the machine accepts.
//!
//! It keeps *shadow state* beside the machine's own: for each cell, byte or register, what is known
//! of the value there. A suspect value, such as one read from memory that nobody wrote, gets a
//! *mark*. Copying the value copies the mark, and the finding comes only when the value is used.
//!
//! The sanitizer steps the machine itself, so other runs pay nothing, and it never changes the run.
//!
//! | Module | Job |
//! |---|---|
//! | `finding` | A finding, its code, and its wording as a diagnostic |
//! | `log` | Marks, and the log that gives each finding once |
//! | `shadow` | Sparse shadow memory |
//! | `p`, `q` | Each machine's shadow state and rules |

mod finding;
mod log;
mod p;
mod q;
mod shadow;

use pq_asm::Assembly;
use pq_source::{Diagnostic, Sources};
use pq_vm::{Host, Machine, Stop};

pub use finding::{Code, Finding};
use log::Log;

/// Checks a run, from its first instruction on.
///
/// ```
/// use pq_asm::{Format, Options, assemble};
/// use pq_debug::{Code, Sanitizer};
/// use pq_source::{NoFiles, Sources};
/// use pq_vm::{Machine, MemoryHost, Stop};
///
/// let mut sources = Sources::default();
/// let file = sources.add_text("twice.p", "ssp 6; lda 0 5; ldc 2; mul; out i; hlt;".to_owned());
/// let assembly = assemble(Format::P, file, &mut sources, &mut NoFiles, &Options::default());
/// let assembly = assembly.expect("the program is well formed");
/// let mut machine = Machine::new(assembly.program()).expect("its memory is small");
///
/// let (mut sanitizer, mut host) = (Sanitizer::new(&assembly, &sources, &machine), MemoryHost::new(""));
/// assert_eq!(sanitizer.run(&mut machine, &mut host, 1000), Stop::Paused);
/// assert_eq!(sanitizer.take_findings()[0].code, Code::AddressAsNumber);
/// assert_eq!(sanitizer.run(&mut machine, &mut host, 1000), Stop::Finished(0));
/// ```
pub struct Sanitizer {
    checker: Checker,
    log: Log,
    verified: Vec<Diagnostic>,
}

enum Checker {
    P(Box<p::Checker>),
    Q(Box<q::Checker>),
}

impl Sanitizer {
    /// A sanitizer for a machine that has not started yet. This runs the verifier.
    pub fn new(assembly: &Assembly, sources: &Sources, machine: &Machine) -> Sanitizer {
        let checker = match machine {
            Machine::P(machine) => Checker::P(p::Checker::new(assembly, machine).into()),
            Machine::Q(machine) => Checker::Q(q::Checker::new(assembly, machine).into()),
        };
        let verified = assembly.verify();
        Sanitizer { checker, log: Log::new(assembly, sources, &verified), verified }
    }

    /// The verifier's warnings. The run gives no finding with one of their codes.
    pub fn verifier_warnings(&self) -> &[Diagnostic] {
        &self.verified
    }

    /// Runs at most `steps` instructions, and pauses early after one that gives a finding.
    ///
    /// # Panics
    ///
    /// If `machine` is not of the kind that the sanitizer was made for.
    pub fn run(&mut self, machine: &mut Machine, host: &mut dyn Host, steps: u64) -> Stop {
        let (until, found) = (machine.steps().saturating_add(steps), self.log.count());
        while machine.steps() < until && self.log.count() == found {
            if let Err(stop) = self.step(machine, host) {
                return stop;
            }
        }
        Stop::Paused
    }

    /// Runs one instruction, as [`Machine::step`] does. It panics as [`Sanitizer::run`] does.
    #[inline]
    pub fn step(&mut self, machine: &mut Machine, host: &mut dyn Host) -> Result<(), Stop> {
        match &mut self.checker {
            Checker::P(checker) => checker.step(machine, host, &mut self.log),
            Checker::Q(checker) => checker.step(machine, host, &mut self.log),
        }
    }

    /// Takes some cells or bytes to hold good values, as the user of a debugger has written them.
    pub(crate) fn trust_memory(&mut self, positions: std::ops::Range<u64>) {
        match &mut self.checker {
            Checker::P(checker) => positions.for_each(|position| checker.trust(position as i64)),
            Checker::Q(checker) => positions.for_each(|address| checker.trust_byte(address as u32)),
        }
    }

    /// The same for a register of Q.
    pub(crate) fn trust_register(&mut self, register: pq_vm::q::Register) {
        if let Checker::Q(checker) = &mut self.checker {
            checker.trust_register(register);
        }
    }

    /// The findings of the run since the last call, in order.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        self.log.take()
    }

    /// How many findings there have been, with the verifier's. The run stops adding to them at
    /// [`MAX_DIAGNOSTICS`](pq_source::MAX_DIAGNOSTICS).
    pub fn count(&self) -> usize {
        self.log.count()
    }
}
