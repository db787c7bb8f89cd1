//! Improvements to a routine's graph, before registers are allocated.
//!
//! The optimiser has already worked on the IR. These passes see what it cannot: the arithmetic of
//! addresses, the two halves of a bounds check, and the jumps between statements.

mod bindings;
mod dead;
mod facts;
mod hoist;
mod nulls;
mod peel;
mod shortcuts;
mod trends;
mod values;

use super::flow::Flow;
use super::quad::Op;
use super::routine::Routine;
use trends::Trends;

/// Spends some of the `effort` that is left.
pub fn improve(routine: &mut Routine, classic: bool, effort: &mut usize) {
    let has_loops = shortcuts::take(routine);
    let size: usize = routine.blocks.iter().map(|block| block.quads.len()).sum();
    let is_thorough = has_loops && size <= *effort;
    if is_thorough {
        *effort -= size;
        peel::first_turns(routine);
    }
    let flow = Flow::new(&routine.blocks);
    let trends = values::number(routine, &flow, &Trends::default(), is_thorough);
    let mut quads = routine.blocks.iter().flat_map(|block| &block.quads);
    if is_thorough && quads.any(|quad| matches!(quad.op, Op::Check(..))) {
        values::number(routine, &flow, &trends, true);
    }
    routine.prune();
    dead::remove(routine);
    if has_loops {
        hoist::invariants(routine);
        dead::remove(routine);
    }
    if !classic {
        nulls::leave_to_the_machine(routine);
    }
}
