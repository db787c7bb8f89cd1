//! Dead code elimination: removes the quadruples whose results nothing reads.

use crate::backend::q::quad::{Op, Uses};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::Routine;

pub fn remove(routine: &mut Routine) {
    let mut reads = vec![0_u32; routine.temps()];
    routine.globals.keys().for_each(|global| reads[global.index()] = 1);
    let mut blocks = std::mem::take(&mut routine.blocks);
    for block in &blocks {
        block.quads.iter().for_each(|quad| quad.op.reads(|temp| reads[temp.index()] += 1));
        block.end.reads(|temp| reads[temp.index()] += 1);
    }
    // Backward, so that what only a dead quadruple read is found dead as well.
    for block in blocks.iter_mut().rev() {
        block.quads.reverse();
        block.quads.retain(|quad| {
            let is_dead = match quad.op {
                Op::Assign(target, formula) => {
                    let is_safe = !formula.may_fail() || routine.bank(target) == Bank::Real;
                    is_safe && reads[target.index()] == 0
                }
                Op::Load(target, _) => reads[target.index()] == 0,
                Op::Indexes(_) => true,
                _ => false,
            };
            if is_dead {
                quad.op.reads(|temp| reads[temp.index()] -= 1);
            }
            !is_dead
        });
        block.quads.reverse();
    }
    routine.blocks = blocks;
}
