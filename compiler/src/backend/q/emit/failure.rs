//! Run-time errors. A check is one jump, to a stub at the end of its routine that raises the error.

use rustc_hash::FxHashMap;

use super::{Depth, Emitter, number};
use crate::backend::q::quad::{Formula, Quad, Temp, Trap};
use crate::backend::q::register::Bank;
use crate::backend::q::{classic, parallel_moves};
use crate::ir::{Origin, SystemCall};

const EXIT: i32 = -10;
const PUTF: i32 = -12;

/// The exit status of a run-time error, as `pq run` gives it.
const FAILED: i32 = 70;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stub {
    trap: Trap,
    origin: Origin,
    depth: Depth,
}

/// The stubs that are still to be written, with their labels.
#[derive(Default)]
pub struct Stubs(FxHashMap<Stub, i32>);

impl Emitter<'_, '_> {
    pub(super) fn check(&mut self, condition: Formula, trap: Trap, origin: Origin) {
        let stub = Stub { trap, origin, depth: self.depth };
        let label = self.stubs.0.get(&stub).copied().unwrap_or_else(|| self.new_label());
        self.stubs.0.insert(stub, label);
        self.jump(Some(condition), number(label));
    }

    pub(super) fn failure_stubs(&mut self) {
        let mut stubs: Vec<_> = self.stubs.0.drain().collect();
        stubs.sort_unstable_by_key(|&(_, label)| label);
        for (Stub { trap, origin, depth }, label) in stubs {
            self.label(label);
            self.depth = depth;
            self.fail(trap, origin);
        }
    }

    pub(super) fn fail(&mut self, trap: Trap, origin: Origin) {
        self.locate(origin);
        if self.program.options.classic {
            return self.print_and_exit(trap, origin);
        }
        let code = Some(number(trap.failure.code()));
        let arguments = Bank::Int.arguments().iter().zip([code, trap.values[0], trap.values[1]]);
        let arguments = arguments.filter_map(|(&register, value)| Some((register, value?)));
        for op in parallel_moves::in_sequence(arguments.collect(), self.program.statics.scratch()) {
            self.quad(&Quad { op, origin });
        }
        let call = if trap.long { SystemCall::FailLong } else { SystemCall::Fail };
        self.jump(None, number(call.label()));
    }

    /// `GT(__abo)` would not do: the original machine aborts without flushing its output.
    fn print_and_exit(&mut self, trap: Trap, origin: Origin) {
        let line = origin.map(|span| self.listing.sources.start(span).line);
        let message = self.program.statics.text(classic::message(trap.failure, line.is_some()));
        let arguments = [Some(message), line].into_iter().flatten();
        for (&register, value) in Bank::Int.arguments().iter().zip(arguments) {
            self.assign(register, Formula::Value(number(value as i32)));
        }
        self.call(PUTF);
        self.assign(Temp::LINK, Formula::Value(number(FAILED)));
        self.jump(None, number(EXIT));
    }
}
