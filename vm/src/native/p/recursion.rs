//! Virtual frames on P.
//!
//! Only compiled code can have them: on the classic machine a popped frame is still there to be
//! seen. The callee gets EP, the result's cell, the arguments, and the static link if it follows
//! it. The other marks stay with the caller, for which they are constants, so the callee is kept
//! off them.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::analysis::Analysis;
use super::cells::{STORE, cell_slot};
use super::{EP, Emitter};
use crate::native::emit::{Convention, Translate};
use crate::native::profile::{Analyse, Profile, Seen, Speculation};
use crate::native::region::{ROOT, Region, Route};
use crate::native::slot::{Area, Slot, Span};
use crate::p::frame::{HEADER, RESULT, STATIC_LINK};
use crate::p::{Kind, Machine, Op, Registers};

/// The most arguments of a private function.
const MAX_ARGUMENTS: i64 = 10;

/// The convention for a region that is a recursive routine, from the call that the machine has
/// made.
pub(super) fn convention(
    analysis: &Analysis,
    machine: &Machine,
    region: &Region,
    profile: &Profile,
) -> Option<Convention> {
    let (Registers { sp, mp, .. }, entry) = (machine.registers, machine.pc);
    let (site, arguments) = (profile.site(entry), sp.checked_sub(mp)?.checked_sub(HEADER - 1)?);
    let is_suitable = machine.program.is_compiled()
        && mp > 0
        && (0..=MAX_ARGUMENTS).contains(&arguments)
        && site.speculation == Speculation::Full
        && !site.no_escapes
        && region.points().any(|point| analysis.route(point.pc) == Route::Call(entry));
    if !is_suitable {
        return None;
    }

    let mut parameters = vec![EP, cell_slot(Area::Frame, RESULT, Kind::Undefined)];
    let mut ops =
        region.points().filter_map(|point| analysis.instructions().get(point.pc)).map(|it| it.op);
    let follows_links = ops
        .any(|op| matches!(op, Op::Mst(1..) | Op::Lda(1.., _) | Op::Lod(1.., _) | Op::Str(1.., _)));
    for offset in follows_links.then_some(STATIC_LINK).into_iter().chain(HEADER..HEADER + arguments)
    {
        parameters.push(cell_slot(Area::Frame, offset, machine.cell(mp + offset)?.kind()));
    }
    let (result, base) = (result(analysis, region, profile), machine.store.bits.as_ptr() as i64);
    Some(Convention { parameters, result, base })
}

/// The result's cell, with the kind that it has been seen to have, if the routine is a function.
fn result(analysis: &Analysis, region: &Region, profile: &Profile) -> Option<Slot> {
    let is_retf = |&pc: &usize| analysis.instructions().get(pc).is_some_and(|it| it.op == Op::Retf);
    let own = region.points().filter(|point| point.context == ROOT).map(|point| point.pc);
    let returns: Vec<usize> = own.filter(is_retf).collect();
    let seen = returns.iter().find_map(|&pc| match profile.site(pc).kind {
        Seen::Always(kind) if kind != Kind::Undefined => Some(kind),
        _ => None,
    });
    (!returns.is_empty()).then(|| cell_slot(Area::Frame, RESULT, seen.unwrap_or(Kind::Integer)))
}

/// SP after the routine returns, counted from its frame.
fn top_after_return(convention: &Convention) -> i64 {
    if convention.result.is_some() { RESULT } else { -1 }
}

impl Emitter<'_> {
    /// The body of a wrapper. Its guards all come before the call, as there is no going back after.
    pub(super) fn wrap(&mut self, convention: &Convention) {
        self.require(Span { start: 0, end: self.state.top + 1 });
        let marks = self.or_escape(|emitter| {
            let marks = emitter.read_marks(0);
            emitter.guard_return_address(marks);
            marks
        });
        let (frame, cell) = (self.anchor(), self.virtual_floor_address());
        self.ins().store(MemFlagsData::trusted(), frame, cell, 0);
        self.call_private(0, 0);
        self.return_to_caller(marks, top_after_return(convention), 0);
    }

    /// A private function's call of itself, with the new frame at `start`.
    pub(super) fn recurse(&mut self, convention: &Convention, start: i64) {
        if self.state.top - start != Analysis::entry_top(self.job.machine) {
            return self.escape();
        }
        let marks = self.or_escape(|emitter| {
            let marks = emitter.read_marks(start);
            emitter.guard_marks(marks, emitter.point(emitter.pc));
            marks
        });
        self.call_private(start, 1);
        self.write(EP, marks.ep);
        self.set_top(start + top_after_return(convention));
    }

    /// The MP of the outermost virtual frame. Below it, the store is up to date.
    pub(super) fn virtual_floor(&mut self) -> Value {
        let cell = self.virtual_floor_address();
        self.ins().load(types::I64, STORE.with_readonly().with_can_move(), cell, 0)
    }

    fn virtual_floor_address(&mut self) -> Value {
        let cell = self.job.analysis.virtual_floor.as_ptr() as i64;
        self.ins().iconst(types::I64, cell)
    }
}
