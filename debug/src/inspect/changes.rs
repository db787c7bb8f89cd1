//! Finds what a step has changed: variables for a line, registers and memory for an instruction.

use std::ops::Range;

use pq_asm::Typed;
use pq_asm::debug::Variable;
use pq_vm::Machine;
use pq_vm::q::{self, Type};

use crate::history::Timeline;
use crate::program::Program;
use crate::state::{Change, Place, Reader, Register, Scope, Site, Snapshot};

/// How many parts of each variable are compared.
const COMPARED: usize = 4096;
/// How many of the places that one instruction writes are looked at.
const MOST_WRITES: usize = 256;

/// The variables at one step of a run.
#[derive(Clone, Debug)]
pub struct Observation {
    pub(crate) step: u64,
    /// The call depth and the routine.
    frame: (i64, Option<usize>),
    locals: Vec<(Variable, Snapshot)>,
    globals: Vec<(Variable, Snapshot)>,
}

impl Observation {
    pub(crate) fn new(scope: Scope) -> Observation {
        let read = |variable: &Variable| {
            let place = scope.variable(variable).ok()?;
            Some((variable.clone(), Reader::new(scope, COMPARED).place(place)))
        };
        Observation {
            step: scope.machine.steps(),
            frame: (scope.frame.level, scope.program.routine_start(scope.frame.pc)),
            locals: scope.locals().into_iter().filter_map(read).collect(),
            globals: scope.program.debug().globals().iter().filter_map(read).collect(),
        }
    }

    /// Whether both are of the same routine at the same depth.
    pub fn has_frame_of(&self, other: &Observation) -> bool {
        self.frame == other.frame
    }

    /// What is different in `after`. Local variables count only if it has the same frame.
    pub fn changes(&self, after: &Observation) -> Vec<Change> {
        let locals = after.locals.iter().filter(|_| self.has_frame_of(after));
        let locals =
            locals.filter_map(|new| Some((self.locals.iter().find(|old| old.0 == new.0)?, new)));
        let mut found = Vec::new();
        for ((variable, old), (_, new)) in locals.chain(self.globals.iter().zip(&after.globals)) {
            old.compare(new, &variable.name, &mut found);
        }
        found
    }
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
