//! Block layout after register allocation: branch chaining, tail duplication and loop inversion.
//!
//! A jump to a jump goes straight on, and a jump to a short block is replaced by a copy of that
//! block. At the bottom of a loop that block is the test, so an iteration takes one jump and not
//! two:
//!
//! ```text
//! L 1: IF(R1>=R2) GT(2);       body  GT(1);             L 2:    before
//!      IF(R1>=R2) GT(2);  L 3: body  IF(R1<R2) GT(3);   L 2:    after
//! ```

use super::quad::{Op, Region};
use super::routine::{Block, BlockId, End, Routine};

/// The most instructions that are copied to save a jump: of a loop's test, and of other code.
const LONGEST_TEST: usize = 12;
const LONGEST_TAIL: usize = 4;

/// If it may not `optimise`, it keeps every statement where the debugger expects it.
pub fn straighten(routine: &mut Routine, optimise: bool) {
    chain(routine, optimise);
    let fails = |&block: &BlockId| block > 0 && matches!(routine.blocks[block].end, End::Fail(_));
    let (failures, others): (Vec<_>, Vec<_>) = (0..routine.blocks.len()).partition(fails);
    routine.arrange(others.into_iter().chain(failures));
    if optimise {
        copy_targets(routine);
        routine.prune();
    }
}

fn chain(routine: &mut Routine, optimise: bool) {
    let mut destinations: Vec<BlockId> = (0..routine.blocks.len()).collect();
    for (id, block) in routine.blocks.iter().enumerate().rev() {
        let is_empty = if optimise { block.does_at_most(0) } else { block.quads.is_empty() };
        if let (true, End::Jump(target)) = (is_empty, &block.end) {
            destinations[id] = destinations[*target];
        }
    }
    routine.blocks.iter_mut().for_each(|block| block.end.redirect(|target| destinations[target]));
}

/// Works from the last block up, so that what is copied has already lost its own jump.
fn copy_targets(routine: &mut Routine) {
    for id in (0..routine.blocks.len()).rev() {
        let End::Jump(target) = routine.blocks[id].end else { continue };
        let copied = &routine.blocks[target];
        let is_worthwhile = match copied.end {
            _ if target == id + 1 || target == id => false,
            End::Branch(..) if target < id => copied.does_at_most(LONGEST_TEST),
            End::Branch(_, yes, no) => yes.min(no) <= id && copied.does_at_most(LONGEST_TAIL),
            End::Return(_) => copied.does_at_most(LONGEST_TAIL),
            End::Exit => copied.does_at_most(0),
            _ => false,
        };
        if is_worthwhile {
            let Block { mut quads, end, origin, .. } = copied.clone();
            let block = &mut routine.blocks[id];
            let repeated =
                quads.iter().position(|quad| !quad.op.is_annotation()).filter(|&first| {
                    block.quads.last().is_some_and(|last| reloads(&last.op, &quads[first].op))
                });
            if let Some(first) = repeated {
                quads.remove(first);
            }
            block.quads.extend(quads);
            (block.end, block.origin) = (end, origin);
        }
    }
}

/// Whether `load` fetches from a temporary's spill slot the very register that `store` put there.
fn reloads(store: &Op, load: &Op) -> bool {
    matches!((store, load), (Op::Store(to, value), Op::Load(target, from))
        if *value == (*target).into() && to.address == from.address && to.region == Region::Private
            && to.ty == target.bank().stored() && from.ty == to.ty)
}
