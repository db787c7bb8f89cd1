//! Jump threading: a jump to a block whose outcome is already known goes straight to that outcome.
//! Inlined functions and conditional expressions leave many of them.
//!
//! ```text
//! t=1; GT(1);  …  L 1: IF(t!=0) GT(2);    before
//! t=1; GT(2);                             after
//! ```

use pq_asm::q::BinaryOp;

use crate::backend::q::control_flow::Flow;
use crate::backend::q::quad::{Formula, Op, Operand};
use crate::backend::q::routine::{Block, BlockId, End, Routine};

/// Also says whether the routine has loops.
pub fn thread(routine: &mut Routine) -> bool {
    let flow = Flow::new(&routine.blocks);
    // From the last block up, so that one threaded jump can lead on to another.
    for id in (0..routine.blocks.len()).rev() {
        let End::Jump(mut target) = routine.blocks[id].end else { continue };
        // A loop must keep its one preheader and its one back edge.
        let is_passable = |block: BlockId| flow.loop_at(block).is_none();
        while is_passable(target) && routine.blocks[target].does_at_most(0) {
            let next = &routine.blocks[target];
            match outcome(&routine.blocks[id], &next.end) {
                Some(onward) if is_passable(onward) => {
                    routine.blocks[id].end = End::Jump(onward);
                    target = onward;
                }
                _ => {
                    if let End::Return(_) = next.end {
                        let (end, origin) = (next.end.clone(), next.origin);
                        (routine.blocks[id].end, routine.blocks[id].origin) = (end, origin);
                    }
                    break;
                }
            }
        }
    }
    let has_loops = (0..routine.blocks.len()).any(|block| flow.loop_at(block).is_some());
    routine.prune();
    has_loops
}

/// Where `end` leads when it comes straight after `block`, if that is certain.
fn outcome(block: &Block, end: &End) -> Option<BlockId> {
    let last = block.quads.iter().map(|quad| &quad.op).rfind(|op| !op.is_annotation());
    match (last, end) {
        (_, &End::Jump(target)) => Some(target),
        (
            Some(&Op::Assign(flag, Formula::Value(Operand::Int(value)))),
            &End::Branch(Formula::Binary(tested, BinaryOp::NotEqual, Operand::Int(0)), yes, no),
        ) if tested == flag.into() => Some(if value != 0 { yes } else { no }),
        _ => None,
    }
}
