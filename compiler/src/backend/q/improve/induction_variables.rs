//! Induction variables: what one pass of value numbering saw each loop do to its variables, so that
//! a second pass can bound them.
//!
//! At a loop's header, a variable has its value from the preheader or from the last iteration. And
//! one that the loop only increases never falls below its start: after `i=0`, `i<0` needs no check.

use std::ops::Range as Blocks;

use rustc_hash::FxHashMap;

use crate::backend::q::quad::Temp;
use crate::backend::q::routine::BlockId;
use crate::ir::range::Range;

#[derive(Default)]
pub struct Inductions {
    /// By a loop's header, the range of a variable at the end of an iteration.
    pub left: FxHashMap<(BlockId, Temp), Range>,
    /// The blocks that may lower each variable, and those that may raise it.
    lowered: FxHashMap<Temp, Vec<BlockId>>,
    raised: FxHashMap<Temp, Vec<BlockId>>,
}

impl Inductions {
    /// Records that a block changes a variable by an amount in this range.
    pub fn note(&mut self, variable: Temp, block: BlockId, change: Range) {
        self.lowered.entry(variable).or_default().extend((change.low < 0).then_some(block));
        self.raised.entry(variable).or_default().extend((change.high > 0).then_some(block));
    }

    /// The range of a variable anywhere in a loop, given its range on `entry`.
    pub fn throughout(&self, variable: Temp, blocks: &Blocks<BlockId>, entry: Range) -> Range {
        let is_spared = |changes: &FxHashMap<Temp, Vec<BlockId>>| {
            changes.get(&variable).is_some_and(|changes| {
                let first = changes.partition_point(|&block| block < blocks.start);
                changes.get(first).is_none_or(|&block| block >= blocks.end)
            })
        };
        Range::new(
            if is_spared(&self.lowered) { entry.low } else { Range::ANY_INT.low },
            if is_spared(&self.raised) { entry.high } else { Range::ANY_INT.high },
        )
    }

    /// The range of a variable as an iteration starts.
    pub fn at_header(&self, variable: Temp, header: BlockId, entry: Range) -> Range {
        entry.hull(self.left.get(&(header, variable)).copied().unwrap_or(Range::ANY_INT))
    }
}
