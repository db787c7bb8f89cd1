//! Finds what a step has changed: variables for a line, registers and memory for an instruction.

use std::ops::Range;

use pq_asm::Typed;
use pq_asm::debug::Variable;
use pq_vm::q::{self, Type};
use pq_vm::{Machine, Probe};

use crate::history::Timeline;
use crate::program::Program;
use crate::state::{Change, Frame, Place, Reader, Register, Scope, Site, Snapshot};

/// How many parts of each variable are compared.
const COMPARED: usize = 4096;
/// How many of the places that one instruction writes are looked at.
const MOST_WRITES: usize = 256;
/// The most steps that are replayed to learn whether a call has returned.
const LONGEST_REPLAY: u64 = 1 << 22;

/// The variables at one step of a run.
#[derive(Clone, Debug)]
pub struct Observation {
    pub(crate) step: u64,
    /// The call depth, the routine and the instruction that called it.
    frame: (i64, Option<usize>, Option<usize>),
    /// The step of an observation that has all those in common, but is of another call.
    other_call: Option<u64>,
    locals: Vec<(Variable, Snapshot)>,
    globals: Vec<(Variable, Snapshot)>,
}

impl Observation {
    pub(crate) fn new(scope: Scope) -> Observation {
        let read = |variable: &Variable| {
            let place = scope.variable(variable).ok()?;
            Some((variable.clone(), Reader::new(scope, COMPARED).place(place)))
        };
        let Frame { pc, level, call_site, .. } = scope.frame;
        let globals = scope.globals().map(|(name, global)| Variable { name, ..global.clone() });
        Observation {
            step: scope.machine.steps(),
            frame: (level, scope.program.routine_start(pc), call_site),
            other_call: None,
            locals: scope.locals().into_iter().filter_map(read).collect(),
            globals: globals.filter_map(|global| read(&global)).collect(),
        }
    }

    /// The variables now, knowing whether the call of `earlier` has ended and been made again.
    pub(crate) fn since(
        earlier: &Observation,
        program: &Program,
        timeline: &mut Timeline,
    ) -> Observation {
        let mut now = Observation::new(Scope::current(program, timeline.machine()));
        let steps = now.step.min(earlier.step)..now.step.max(earlier.step);
        if let (level, Some(_), Some(call)) = now.frame
            && now.frame == earlier.frame
            && program.entry_call() != Some(call)
            && timeline.revisit(|timeline| may_return(program, timeline, (call, level), steps))
        {
            now.other_call = Some(earlier.step);
        }
        now
    }

    /// Whether both are of the same call. Two calls made in turn by one instruction are told apart
    /// only by [`Debugger::observe_since`](crate::Debugger::observe_since).
    pub fn has_frame_of(&self, other: &Observation) -> bool {
        self.frame == other.frame
            && self.other_call != Some(other.step)
            && other.other_call != Some(self.step)
    }

    /// What is different in `after`. Local variables count only if it has the same frame.
    pub fn changes(&self, after: &Observation) -> Vec<Change> {
        let locals = after.locals.iter().filter(|_| self.has_frame_of(after));
        let locals =
            locals.filter_map(|new| Some((self.locals.iter().find(|old| old.0 == new.0)?, new)));
        let mut found = Vec::new();
        for ((_, old), (variable, new)) in locals.chain(self.globals.iter().zip(&after.globals)) {
            old.compare(new, &variable.name, &mut found);
        }
        found
    }
}

/// Whether the call that the instruction `call` has made, with a frame at `level`, returns during
/// these steps. If they are too many to replay, it may have.
fn may_return(
    program: &Program,
    timeline: &mut Timeline,
    (call, level): (usize, i64),
    steps: Range<u64>,
) -> bool {
    if steps.end - steps.start > LONGEST_REPLAY {
        return true;
    }
    let mut probe = Probe::default();
    probe.set_breakpoints([call + 1]);
    timeline.seek(steps.start);
    while timeline.now() < steps.end {
        let before = timeline.now();
        timeline.run(&mut probe, steps.end, None);
        let is_stuck = !timeline.apply_edits() && timeline.now() == before;
        if is_stuck || Frame::innermost(program, timeline.machine()).level < level {
            return true;
        }
    }
    false
}

/// What the instruction after step `time` does, or what undoing it does.
pub(crate) fn effects(
    program: &Program,
    timeline: &mut Timeline,
    time: u64,
    undone: bool,
) -> Vec<Change> {
    timeline.seek(time);
    let instruction = match timeline.machine() {
        Machine::Q(machine) => {
            machine.program().instructions().get(timeline.machine().pc()).copied()
        }
        Machine::P(_) => None,
    };
    let writes = timeline.step_writing();
    let sites = written_sites(timeline.machine(), instruction, &writes);
    let state = |machine: &Machine| {
        let read = |site| Reader::new(Scope::current(program, machine), 1).place(Place::raw(site));
        let memory = sites.iter().map(|&site| (site.name(machine), read(site).to_string()));
        registers(machine).into_iter().chain(memory).collect::<Vec<_>>()
    };
    let after = state(timeline.machine());
    timeline.seek(time);
    let before = state(timeline.machine());
    if undone { differences(&after, &before) } else { differences(&before, &after) }
}

/// What a typed instruction has done, given the registers before it and the addresses written.
pub(crate) fn typed_effects(
    scope: Scope,
    typed: Typed,
    before: &[(String, String)],
    writes: &[Range<u64>],
) -> Vec<Change> {
    let instruction = if let Typed::Q(instruction) = typed { Some(instruction) } else { None };
    let memory = written_sites(scope.machine, instruction, writes).into_iter().map(|site| {
        let new = Reader::new(scope, 1).place(Place::raw(site)).to_string();
        Change { name: site.name(scope.machine), old: None, new }
    });
    differences(before, &registers(scope.machine)).into_iter().chain(memory).collect()
}

/// The name and value of each register but the program counter, which always changes.
pub(crate) fn registers(machine: &Machine) -> Vec<(String, String)> {
    let all = Register::all(machine).into_iter().filter(|&register| register != Register::Pc);
    all.map(|register| (register.name().into(), register.show(machine))).collect()
}

fn differences(before: &[(String, String)], after: &[(String, String)]) -> Vec<Change> {
    let changed = before.iter().zip(after).filter(|(old, new)| old != new);
    changed
        .map(|((name, old), (_, new))| Change {
            name: name.clone(),
            old: Some(old.clone()),
            new: new.clone(),
        })
        .collect()
}

/// The values that these addresses make up, given the Q instruction that has written them.
fn written_sites(
    machine: &Machine,
    instruction: Option<q::Instruction>,
    writes: &[Range<u64>],
) -> Vec<Site> {
    let sites = writes.iter().flat_map(|range| {
        let ty = match (machine, instruction) {
            (_, Some(q::Instruction::Store(ty, ..))) => ty,
            (Machine::Q(_), _) if (range.end - range.start) % 4 == 0 => Type::Int,
            _ => Type::Byte,
        };
        range.clone().step_by(ty.size() as usize).map(move |position| match machine {
            Machine::P(machine) => Site::Memory(machine.address(position as i64), ty),
            Machine::Q(_) => Site::Memory(position as i64, ty),
        })
    });
    sites.take(MOST_WRITES).collect()
}
