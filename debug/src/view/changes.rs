//! Finds what a step has changed: variables for a line, registers and memory for an instruction.

use std::ops::Range;

use pq_asm::debug::Variable;
use pq_source::phrase;
use pq_vm::Machine;
use pq_vm::q::{self, Type};

use super::Detail;
use crate::calls::Call;
use crate::datum::{Datum, Difference, Reader};
use crate::debuggee::Debuggee;
use crate::program::Program;
use crate::scope::{Place, Scope};
use crate::screen::{Paint, Screen};
use crate::site::{Register, Site};
use crate::timeline::Timeline;

/// How many parts of each variable are compared.
const COMPARED: usize = 4096;
/// How many of the places that one instruction writes are looked at.
const MOST_WRITES: usize = 256;
const MOST_SHOWN: usize = 8;

/// The state before a motion, as far as it is compared afterwards.
pub(crate) struct Observation {
    pub time: u64,
    call: Call,
    locals: Vec<(Variable, Datum)>,
    globals: Vec<(Variable, Datum)>,
}

impl Debuggee {
    pub fn observe(&self) -> Observation {
        let scope = Scope::current(&self.program, self.timeline.machine());
        let read = |variable: &Variable| {
            let place = scope.variable(variable).ok()?;
            Some((variable.clone(), Reader::new(scope, COMPARED).place(place)))
        };
        Observation {
            time: self.timeline.now(),
            call: scope.call,
            locals: scope.locals().into_iter().filter_map(read).collect(),
            globals: self.program.debug().globals().iter().filter_map(read).collect(),
        }
    }

    /// Whether the same routine is running at the same depth as it was.
    pub fn is_in_call_of(&self, before: &Observation) -> bool {
        let identity =
            |it: Call| (it.level, self.program.debug().routine(it.pc).map(|it| it.code.start));
        identity(before.call) == identity(self.program.current_call(self.timeline.machine()))
    }

    pub fn changes_since(&mut self, before: &Observation, detail: Detail) -> Vec<Difference> {
        let (program, now) = (&self.program, self.timeline.now());
        if now == before.time {
            return Vec::new();
        } else if detail == Detail::Instruction {
            let (time, undone) = if now < before.time { (now, true) } else { (now - 1, false) };
            return self.timeline.excursion(|timeline| effects(program, timeline, time, undone));
        }
        let (after, mut found) = (self.observe(), Vec::new());
        let locals = if self.is_in_call_of(before) { &after.locals[..] } else { &[] };
        let locals = locals
            .iter()
            .filter_map(|new| Some((before.locals.iter().find(|old| old.0 == new.0)?, new)));
        for ((variable, old), (_, new)) in locals.chain(before.globals.iter().zip(&after.globals)) {
            old.compare(new, &variable.name, &mut found);
        }
        found
    }

    pub fn show_changes(&mut self, changes: &[Difference], screen: &mut Screen) {
        self.changed = changes.iter().map(|change| change.name.clone()).collect();
        for Difference { name, old, new } in changes.iter().take(MOST_SHOWN) {
            let old = old.as_ref().map_or(String::new(), |old| format!(": {old}"));
            screen
                .row(&[(Paint::Plain, &format!("       {name}{old} -> ")), (Paint::Changed, new)]);
        }
        if let more @ 1.. = changes.len().saturating_sub(MOST_SHOWN) {
            screen.say_as(Paint::Faint, phrase!("       and {more} more", "       y {more} más"));
        }
    }
}

/// What the instruction after the moment `time` does, or what undoing it does.
fn effects(program: &Program, timeline: &mut Timeline, time: u64, undone: bool) -> Vec<Difference> {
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

/// The name and value of each register but the program counter, which always changes.
pub(crate) fn registers(machine: &Machine) -> Vec<(String, String)> {
    let all = Register::all(machine).into_iter().filter(|&register| register != Register::Pc);
    all.map(|register| (register.name().into(), register.show(machine))).collect()
}

pub(crate) fn differences(
    before: &[(String, String)],
    after: &[(String, String)],
) -> Vec<Difference> {
    let changed = before.iter().zip(after).filter(|(old, new)| old != new);
    changed
        .map(|((name, old), (_, new))| Difference {
            name: name.clone(),
            old: Some(old.clone()),
            new: new.clone(),
        })
        .collect()
}

/// The values that these addresses make up, given the Q instruction that has written them.
pub(crate) fn written_sites(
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
