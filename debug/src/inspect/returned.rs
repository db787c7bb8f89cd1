//! The value that a function has just returned, which `finish` shows.

use pq_vm::Machine;
use pq_vm::p::Op;
use pq_vm::q::Type;

use crate::history::Timeline;
use crate::program::Program;
use crate::state::{Frame, Place, Scope, Site};

/// Where the result is, if the last instruction was the return from a function. Hand-written Q code
/// has no convention for results, and so never has one.
pub(crate) fn place(program: &Program, timeline: &mut Timeline) -> Option<Place> {
    let (caller, step) = (Frame::innermost(program, timeline.machine()), timeline.now());
    let step = step.checked_sub(1).filter(|_| program.follows_call(caller.pc))?;
    // The debug info describes the result from the function's own frame, so go back into that.
    timeline.revisit(|timeline| {
        timeline.seek(step);
        let machine = timeline.machine();
        let frame =
            Some(Frame::innermost(program, machine)).filter(|it| it.level > caller.level)?;
        let scope = Scope::new(program, machine, frame);
        match (scope.routine().and_then(|routine| routine.result), machine) {
            (Some((shape, home)), _) => Some(scope.referent(scope.place_in(home, shape)?)),
            (None, Machine::P(it)) if it.program().instructions().get(frame.pc)?.op == Op::Retf => {
                Some(Place::raw(Site::Memory(frame.base, Type::Int)))
            }
            _ => None,
        }
    })
}
