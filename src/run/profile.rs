//! `--profile`: the instructions executed in each routine and on each line, hottest first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use pq_asm::Assembly;
use pq_source::escape;
use pq_vm::{Program, p};

use super::Loaded;
use crate::console::grouped;

/// The most rows of each table.
const MAX_ROWS: usize = 20;

/// Both tables. `counts` has how often each instruction ran.
pub fn report(counts: impl Iterator<Item = u64>, program: Loaded) -> String {
    let Loaded { assembly, console, .. } = program;
    let starts = routine_starts(assembly);
    let (mut routines, mut lines) = (BTreeMap::new(), BTreeMap::new());
    for (pc, count) in counts.enumerate().filter(|&(_, count)| count > 0) {
        let name = starts.range(..=pc).next_back().map(|(_, name)| name);
        *routines.entry(name).or_insert(0) += count;
        let line = match assembly.debug().routines() {
            [] => Some(program.line(assembly.span(pc))),
            _ => program.source_line(pc),
        };
        *lines.entry(line).or_insert(0) += count;
    }

    let pick = |english, spanish| console.locale.pick(english, spanish);
    let heading =
        |what| format!("{:>16} {:>6}  {what}\n", pick("instructions", "instrucciones"), "%");
    let start = pick("(start)", "(inicio)");
    let unplaced = pick("(runtime support)", "(soporte de ejecución)");
    [
        heading(pick("routine", "rutina")),
        table(routines, |name| name.map_or(start.into(), |name| escape(name).into())),
        "\n".into(),
        heading(pick("line", "línea")),
        table(lines, |line| line.map_or(unplaced.into(), |line| program.quote(line))),
    ]
    .concat()
}

fn table<Key>(counts: BTreeMap<Key, u64>, label: impl Fn(Key) -> String) -> String {
    let total: u64 = counts.values().sum();
    let mut rows: Vec<_> = counts.into_iter().collect();
    rows.sort_by_key(|&(_, count)| Reverse(count));
    let row = |(key, count)| {
        let share = 100.0 * count as f64 / total as f64;
        format!("{:>16} {share:>6.1}  {}\n", grouped(count), label(key))
    };
    rows.into_iter().take(MAX_ROWS).map(row).collect()
}

/// Each routine's name, by its first instruction.
///
/// Hand-written code does not say where its routines are. On P they start where `cup` leads. A Q
/// call is a jump like any other, so each label counts.
fn routine_starts(assembly: &Assembly) -> BTreeMap<usize, String> {
    let routines = assembly.debug().routines();
    let named = assembly.labels().iter().map(|(name, pc)| (*pc, name.clone()));
    match assembly.program() {
        _ if !routines.is_empty() => {
            routines.iter().map(|routine| (routine.code.start, routine.name.clone())).collect()
        }
        Program::P(program) => {
            let names: BTreeMap<_, _> = named.collect();
            let called = program.instructions().iter().filter_map(call_target);
            called.map(|pc| (pc, names.get(&pc).cloned().unwrap_or(format!("{{{pc}}}")))).collect()
        }
        Program::Q(program) => {
            let numbered = program.labels().map(|(label, pc)| (pc, format!("L {label}")));
            numbered.chain(named).collect()
        }
    }
}

fn call_target(instruction: &p::Instruction) -> Option<usize> {
    let p::Op::Cup(_, target) = instruction.op else { return None };
    target.try_into().ok()
}
