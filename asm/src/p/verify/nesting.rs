//! Lexical nesting: which routine encloses which. P-code does not say, but each call implies it:
//! after `mst p`, the callee's static link is the frame `p` links up from the caller's.

use pq_vm::p::Op;

use super::flow_graph::FlowGraph;
use super::state::MAIN;
use super::walk::{Call, Walk};

/// The most static links that are followed for one instruction, which bounds the work for it.
const MAX_DEPTH: i64 = 64;

/// Where some static links lead.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// To a frame of the routine with this number.
    Routine(usize),
    /// Beyond the main program, which is only so many links up.
    PastMain(i64),
    Unknown,
}

/// An instruction that names a cell of a frame: `lod`, `str` or `lda`.
pub(super) fn variable(op: Op) -> Option<(i64, i64)> {
    match op {
        Op::Lod(depth, offset) | Op::Str(depth, offset) | Op::Lda(depth, offset) => {
            Some((depth, offset))
        }
        _ => None,
    }
}

pub(super) struct Nesting<'a> {
    graph: &'a FlowGraph<'a>,
    /// For each routine, what its first call gives it for a static link.
    parents: Vec<Scope>,
}

impl<'a> Nesting<'a> {
    pub(super) fn new(graph: &'a FlowGraph<'a>, walk: &Walk) -> Nesting<'a> {
        let mut nesting = Nesting { graph, parents: vec![Scope::Unknown] };
        // A routine's first caller was found before it, and so has its parent already.
        for routine in &walk.routines[MAIN + 1..] {
            nesting.parents.push(nesting.static_link(&routine.calls[0]));
        }
        nesting
    }

    /// The frame `depth` static links up from a routine's own.
    pub(super) fn scope(&self, routine: usize, depth: i64) -> Scope {
        for (links, outer) in (0..).zip(self.chain(routine)) {
            if links == depth {
                return Scope::Routine(outer);
            } else if outer == MAIN {
                return Scope::PastMain(links);
            }
        }
        Scope::Unknown
    }

    /// A routine and those around it, the innermost first.
    pub(super) fn chain(&self, routine: usize) -> impl Iterator<Item = usize> {
        let parent = |&inner: &usize| match self.parents[inner] {
            Scope::Routine(outer) => Some(outer),
            _ => None,
        };
        std::iter::successors(Some(routine), parent).take(MAX_DEPTH as usize + 1)
    }

    /// The frame that a call gives its callee for a static link.
    pub(super) fn static_link(&self, call: &Call) -> Scope {
        self.depth(call).map_or(Scope::Unknown, |depth| self.scope(call.caller, depth))
    }

    /// The operand of a call's `mst`.
    pub(super) fn depth(&self, call: &Call) -> Option<i64> {
        if let Op::Mst(depth) = self.graph.op(call.mst?) { Some(depth) } else { None }
    }

    /// For each routine, whether its static link matters: some instruction follows it to reach a
    /// variable, or to find a static link that matters.
    pub(super) fn followed_links(&self, walk: &Walk) -> Vec<bool> {
        let mut is_followed = vec![false; walk.routines.len()];
        let accesses = walk.visits.iter().filter_map(|visit| {
            let (depth, _) = variable(self.graph.op(visit.pc))?;
            (depth > 0).then_some((visit.state.routine, depth))
        });
        let mut worklist: Vec<(usize, i64)> = accesses.collect();
        while let Some((routine, depth)) = worklist.pop() {
            for inner in self.chain(routine).take(depth.min(MAX_DEPTH) as usize) {
                if !std::mem::replace(&mut is_followed[inner], true) {
                    let calls = walk.routines[inner].calls.iter();
                    worklist.extend(calls.filter_map(|it| Some((it.caller, self.depth(it)?))));
                }
            }
        }
        is_followed
    }
}
