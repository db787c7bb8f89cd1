//! Machine-level optimisation of a routine's control-flow graph, before register allocation.
//!
//! The optimiser has already worked on the IR. These passes see what it cannot: the arithmetic of
//! addresses, the two halves of a bounds check, and the jumps between statements.

mod dead_code;
mod induction_variables;
mod jump_threading;
mod loop_invariants;
mod loop_peeling;
mod null_checks;
mod range_analysis;
mod reaching_definitions;
mod value_numbering;

use super::control_flow::Flow;
use super::quad::Op;
use super::routine::Routine;
use super::statics::Statics;
use induction_variables::Inductions;

/// The slow passes for loops run only while the `budget` lasts.
pub fn improve(routine: &mut Routine, statics: &Statics, classic: bool, budget: &mut usize) {
    let has_loops = jump_threading::thread(routine);
    let size: usize = routine.blocks.iter().map(|block| block.quads.len()).sum();
    let is_thorough = has_loops && size <= *budget;
    if is_thorough {
        *budget -= size;
        loop_peeling::peel(routine);
    }
    let flow = Flow::new(&routine.blocks);
    let inductions =
        value_numbering::number(routine, statics, &flow, &Inductions::default(), is_thorough);
    let mut quads = routine.blocks.iter().flat_map(|block| &block.quads);
    if is_thorough && quads.any(|quad| matches!(quad.op, Op::Check(..))) {
        value_numbering::number(routine, statics, &flow, &inductions, true);
    }
    routine.prune();
    dead_code::remove(routine);
    if has_loops {
        loop_invariants::hoist(routine);
        dead_code::remove(routine);
    }
    if !classic {
        null_checks::make_implicit(routine);
    }
}
