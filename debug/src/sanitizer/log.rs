//! The log of findings, which gives each code once per line and each bad value once.
//!
//! A rule may be broken in every iteration of a loop, so a rule hands over a closure, and the
//! finding is worded only if it is new.

use pq_asm::Assembly;
use pq_source::{Diagnostic, FileId, MAX_DIAGNOSTICS, Sources};
use rustc_hash::FxHashSet;

use super::finding::{Code, Finding};

/// What a suspect value carries until it is used. Values with equal marks count as one bad value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Mark {
    pub code: Code,
    /// The instruction that the value came from.
    pub origin: u32,
    /// Tells apart the values of one origin, for example by their place in memory. It must not be
    /// a count that grows with the run, as the log remembers the marks that it has seen.
    pub detail: u32,
}

pub(super) struct Log {
    /// The line of each instruction in the assembly text.
    lines: Vec<(FileId, u32)>,
    /// The codes that the verifier gave.
    verified: Vec<Code>,
    reported: FxHashSet<(Code, (FileId, u32))>,
    used_marks: FxHashSet<Mark>,
    pending: Vec<Finding>,
    count: usize,
}

impl Log {
    pub fn new(assembly: &Assembly, sources: &Sources, verified: &[Diagnostic]) -> Log {
        let line = |pc| {
            let span = assembly.span(pc);
            (span.file, sources.file(span.file).line_number(span.start))
        };
        let was_given = |code: &Code| verified.iter().any(|warning| warning.code() == code.name());
        Log {
            lines: (0..=assembly.program().size()).map(line).collect(),
            verified: Code::ALL.iter().copied().filter(was_given).collect(),
            reported: FxHashSet::default(),
            used_marks: FxHashSet::default(),
            pending: Vec::new(),
            count: verified.len(),
        }
    }

    /// Adds the finding that `describe` makes, unless the line of `pc` has had this code.
    #[cold]
    pub fn report(&mut self, code: Code, pc: usize, describe: impl FnOnce() -> Finding) {
        let is_wanted = self.count < MAX_DIAGNOSTICS && !self.verified.contains(&code);
        if is_wanted && self.reported.insert((code, self.lines[pc])) {
            self.pending.push(describe());
            self.count += 1;
        }
    }

    /// Reports that the instruction at `pc` uses a marked value, unless that was used before.
    #[cold]
    pub fn report_use(&mut self, mark: Mark, pc: usize, describe: impl FnOnce() -> Finding) {
        if self.used_marks.insert(mark) {
            self.report(mark.code, pc, describe);
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn take(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.pending)
    }
}
