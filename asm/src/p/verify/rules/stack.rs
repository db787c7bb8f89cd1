//! The rules about the operand stack.

use pq_source::phrase;
use pq_vm::p::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facts, Findings};
use crate::p::verify::nesting::variable;
use crate::p::verify::state::keeps_address;
use crate::p::verify::walk::{Drift, Visit};
use crate::p::verify::warning::{Warning, cells};

/// An instruction pops more operands than there are, and so takes a variable for one.
pub(super) fn stack_underflow(Facts { graph, walk, .. }: &Facts, findings: &mut Findings) {
    let mut warned = FxHashSet::default();
    for &Visit { pc, ref state, .. } in &walk.visits {
        let op = graph.op(pc);
        if !matches!(op, Op::Cup(..))
            && state.height_without_operands(op, &walk.lists) < state.floor
            && !state.may_pop_variables(pc, graph)
            && warned.insert(state.routine)
        {
            let (mnemonic, needed) = (op.description().mnemonic, cells(op.stack_effect().pops()));
            let found = state.height.saturating_sub(state.floor).max(0);
            findings.add(pc, Warning::StackUnderflow { mnemonic, needed, found }, None);
        }
    }
}

/// A loop changes the height of the stack at each iteration.
pub(super) fn stack_drift(Facts { walk, .. }: &Facts, findings: &mut Findings) {
    let mut warned = FxHashSet::default();
    for &Drift { routine, start, end, cells: change } in &walk.drifts {
        if warned.insert(routine) {
            let what = phrase!(
                "each iteration of this loop changes the height of the stack by {change:+}",
                "cada iteración de este bucle cambia la altura de la pila en {change:+}"
            );
            let label = phrase!("the iteration ends here", "la iteración acaba aquí");
            findings.add(start, Warning::StackDrift { what }, Some((end, label)));
        }
    }
}

/// The result of an `lda` is thrown away, and no other path uses it.
pub(super) fn unused_address(Facts { graph, walk, .. }: &Facts, findings: &mut Findings) {
    let (mut used, mut dropped) = (FxHashSet::default(), Vec::new());
    for &Visit { pc, ref state, .. } in &walk.visits {
        let op = graph.op(pc);
        let rest = state.height_without_operands(op, &walk.lists);
        for address in walk.lists.iter(state.addresses) {
            let is_dropped = match op {
                // A `chk` that must fail, with a stop after it, is how classic code aborts.
                Op::Stp | Op::Hlt => !matches!(graph.op(pc.saturating_sub(1)), Op::Chk(..)),
                Op::Retf | Op::Retp => true,
                Op::Ssp(height) | Op::Ent(_, height) => address.cell >= height,
                _ => false,
            };
            let is_popped = address.cell >= rest.saturating_add(keeps_address(op).into());
            if is_dropped {
                dropped.push((address.pc, pc));
            } else if is_popped || variable(op) == Some((0, address.cell)) {
                used.insert(address.pc);
            }
        }
    }
    for (lda, end) in dropped {
        if used.insert(lda) {
            let label = phrase!("it is still on the stack here", "aquí sigue en la pila");
            findings.add(lda, Warning::UnusedAddress, Some((end, label)));
        }
    }
}

/// The stack grows past `EP`, so the machine's check for overflow no longer protects the heap.
pub(super) fn sep_too_small(Facts { graph, walk, .. }: &Facts, findings: &mut Findings) {
    // For each routine: the first instruction that passes a `sep`, that `sep`, and the most by
    // which it is passed.
    let mut excesses = FxHashMap::<usize, (usize, usize, i64)>::default();
    for &Visit { pc, ref state, height_after } in &walk.visits {
        if let (Some((sep, ceiling)), Some(height)) = (state.ceiling, height_after)
            && height > ceiling
            && !matches!(graph.op(pc), Op::Ent(..) | Op::Sep(_))
        {
            let (_, first, most) = excesses.entry(state.routine).or_insert((pc, sep as usize, 0));
            if *first == sep as usize {
                *most = height.saturating_sub(ceiling).max(*most);
            }
        }
    }
    for &(pc, sep, excess) in (0..walk.routines.len()).filter_map(|it| excesses.get(&it)) {
        let (Op::Sep(announced) | Op::Ent(announced, _)) = graph.op(sep) else { continue };
        let (needed, excess) = (announced.saturating_add(excess), cells(excess));
        let label = phrase!("it announces {announced}", "anuncia {announced}");
        findings.add(pc, Warning::SepTooSmall { excess, needed }, Some((sep, label)));
    }
}
