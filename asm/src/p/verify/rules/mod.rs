//! The verifier's rules. Each is a function that reads the walk and gives the warnings of one code.

mod calls;
mod frames;
mod stack;

use pq_source::{Diagnostic, MAX_DIAGNOSTICS, Phrase, Severity, keep_first};
use rustc_hash::FxHashSet;

use super::flow_graph::FlowGraph;
use super::nesting::Nesting;
use super::walk::Walk;
use super::warning::Warning;
use crate::Assembly;

const RULES: [fn(&Facts, &mut Findings); 10] = [
    stack::stack_underflow,
    stack::stack_drift,
    stack::unused_address,
    stack::sep_too_small,
    frames::outside_frame,
    frames::link_cell_access,
    frames::wrong_depth,
    calls::call_mismatch,
    calls::runs_off_end,
    calls::missing_result,
];

/// What the rules read.
struct Facts<'a> {
    graph: &'a FlowGraph<'a>,
    walk: &'a Walk,
    nesting: Nesting<'a>,
}

/// The warnings of one rule: one for an instruction at most, and few more than can be shown.
struct Findings<'a> {
    assembly: &'a Assembly,
    blamed: FxHashSet<usize>,
    warnings: Vec<Diagnostic>,
}

impl Findings<'_> {
    /// Warns of the instruction at `pc`. `related` is another instruction, with its label.
    fn add(&mut self, pc: usize, warning: Warning, related: Option<(usize, Phrase)>) {
        if self.warnings.len() > MAX_DIAGNOSTICS || !self.blamed.insert(pc) {
            return;
        }
        let warning = Diagnostic::new(Severity::Warning, self.assembly.span(pc), warning);
        self.warnings.push(match related.filter(|&(other, _)| other != pc) {
            Some((other, label)) => warning.with_related(self.assembly.span(other), label),
            None => warning,
        });
    }
}

pub(super) fn check(assembly: &Assembly, graph: &FlowGraph, walk: &Walk) -> Vec<Diagnostic> {
    let facts = Facts { graph, walk, nesting: Nesting::new(graph, walk) };
    let mut warnings = Vec::new();
    for rule in RULES {
        let mut findings =
            Findings { assembly, blamed: FxHashSet::default(), warnings: Vec::new() };
        rule(&facts, &mut findings);
        warnings.append(&mut findings.warnings);
    }
    warnings.sort_by_key(Diagnostic::span);
    keep_first(warnings)
}
