//! Loop peeling on quadruples: writes out the first iteration of a loop, ahead of the loop.
//!
//! A loop-invariant check passes in every iteration if it passes in the first, and if it fails it
//! must fail at its own moment. With the first iteration apart, value numbering finds such checks
//! and loads already made, and drops them from the loop.
//!
//! The IR's peeling sees a bounds check as one operation. Here it is two tests, so peeling also
//! pays when only one is redundant: once `a[i]` has passed `i>=0`, a loop that raises `i` tests
//! only `i<n`.

use std::ops::Range;

use pq_asm::q::BinaryOp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::reaching_definitions::{assignments, memory_of};
use crate::backend::q::control_flow::Flow;
use crate::backend::q::lists::Lists;
use crate::backend::q::quad::{Formula, Op, Operand, Quad, Temp, Uses};
use crate::backend::q::routine::{BlockId, End, Routine};

/// The most quadruples that are written twice, for each check or load that this saves.
const PRICE: usize = 40;
const LONGEST_LOOP: usize = 400;

pub fn peel(routine: &mut Routine) {
    let (flow, assignments) = (Flow::new(&routine.blocks), assignments(routine));
    let mut order = Vec::new();
    for header in 0..routine.blocks.len() {
        if let Some(blocks) = flow.loop_at(header).filter(|blocks| flow.is_innermost(blocks)) {
            let size: usize = routine.blocks[blocks.clone()].iter().map(|block| block.work()).sum();
            if size <= LONGEST_LOOP && size < PRICE * gain(routine, &flow, &assignments, &blocks) {
                let first = routine.blocks.len();
                copy_iteration(routine, &assignments, blocks);
                flow.predecessors(header)
                    .take(1)
                    .for_each(|preheader| routine.blocks[preheader].end = End::Jump(first));
                order.extend(first..routine.blocks.len());
            }
        }
        order.push(header);
    }
    routine.arrange(order);
}

/// How many of the checks and loads that every iteration makes are the same in every iteration.
fn gain(routine: &Routine, flow: &Flow, assignments: &Lists, blocks: &Range<BlockId>) -> usize {
    let quads = |block: BlockId| routine.blocks[block].quads.iter().map(|quad| &quad.op);
    if blocks.clone().flat_map(quads).any(|op| matches!(op, Op::Call(_))) {
        return 0;
    }
    let mut invariant = FxHashSet::default();
    let mut gain = 0;
    for op in blocks.clone().filter(|&block| flow.dominates(block, blocks.end - 1)).flat_map(quads)
    {
        let is_invariant = |temp: Temp| {
            invariant.contains(&temp) || !assignments.any_in(temp.index(), blocks.clone())
        };
        let mut repeats = true;
        match op {
            // Once an induction variable has passed both tests, it can only fail the one that it
            // moves toward.
            Op::Check(Formula::Binary(Operand::Temp(index), BinaryOp::Less, _), _)
                if blocks.clone().flat_map(quads).any(|op| is_step(op, *index)) => {}
            Op::Check(condition, _) => condition.reads(|temp| repeats &= is_invariant(temp)),
            Op::Assign(..) => op.reads(|temp| repeats &= is_invariant(temp)),
            Op::Load(_, access) => {
                let memory = memory_of(access.region);
                repeats = !memory.is_empty() && memory.iter().copied().all(is_invariant);
                op.reads(|temp| repeats &= is_invariant(temp));
            }
            _ => continue,
        }
        if repeats {
            invariant.extend(op.target());
            gain += usize::from(!matches!(op, Op::Assign(..)));
        }
    }
    gain
}

fn is_step(op: &Op, counter: Temp) -> bool {
    use BinaryOp::{Add, Subtract};
    matches!(*op, Op::Assign(target, Formula::Binary(old, Add | Subtract, Operand::Int(_)))
        if target == counter && old == counter.into())
}

/// Adds a copy of the loop's blocks that leads into the loop. What the copy computes goes in new
/// temporaries, where it outlasts the later iterations.
fn copy_iteration(routine: &mut Routine, assignments: &Lists, blocks: Range<BlockId>) {
    let first = routine.blocks.len();
    let mut renamed: FxHashMap<Temp, Temp> = FxHashMap::default();
    for id in blocks.clone() {
        let mut block = routine.blocks[id].clone();
        let mut quads = Vec::with_capacity(block.quads.len());
        let rename = |renamed: &FxHashMap<Temp, Temp>, operand: Operand| {
            operand.temp().and_then(|temp| renamed.get(&temp)).map_or(operand, |&new| new.into())
        };
        for Quad { mut op, origin } in block.quads {
            op.replace(&mut |operand| rename(&renamed, operand));
            let is_load = matches!(op, Op::Load(..));
            let mut copy = None;
            if let Some(target) = op.target_mut() {
                let (old, new) = (*target, routine.temp(routine.bank(*target)));
                if routine.is_intermediate(old, assignments) {
                    renamed.insert(old, new);
                    *target = new;
                } else if is_load {
                    (*target, copy) = (new, Some(Op::copy(old, new)));
                }
            }
            quads.extend([op].into_iter().chain(copy).map(|op| Quad { op, origin }));
        }
        block.quads = quads;
        block.end.replace(&mut |operand| rename(&renamed, operand));
        let is_inside = |target: BlockId| target > blocks.start && target < blocks.end;
        block.end.redirect(|to| if is_inside(to) { first + to - blocks.start } else { to });
        routine.blocks.push(block);
    }
    let heading = Quad { op: Op::Comment("the loop's first turn".into()), origin: None };
    routine.blocks[first].quads.insert(0, heading);
}
