//! Control-flow analysis: predecessors, dominators, natural loops and estimated block frequencies.
//!
//! The code came from structured statements, so a loop is a run of blocks that is entered at its
//! first, the *header*, and whose last jumps back. The header's first predecessor is the loop's
//! *preheader*. One pass in order is therefore enough for each analysis.

use std::ops::Range;

use super::lists::Lists;
use super::routine::{Block, BlockId, End};

/// How many iterations a loop is guessed to take.
const ITERATIONS: f32 = 8.0;

pub struct Flow {
    predecessors: Lists,
    /// For a loop's first block, its header, the block just past the loop.
    loop_ends: Vec<Option<BlockId>>,
    /// The header of the innermost loop around each block, not counting a header's own loop.
    around: Vec<Option<BlockId>>,
    /// For each block, the preorder numbers in the dominator tree of those that it dominates.
    dominated: Vec<Range<u32>>,
    frequencies: Vec<f32>,
}

impl Flow {
    /// The analysis of blocks that can all be reached.
    pub fn new(blocks: &[Block]) -> Flow {
        let mut edges = Vec::with_capacity(2 * blocks.len());
        let mut loop_ends = vec![None; blocks.len()];
        for (source, block) in blocks.iter().enumerate() {
            for target in block.end.successors() {
                edges.push((target as u32, source as u32));
                if target <= source {
                    loop_ends[target] = Some(source + 1);
                }
            }
        }
        let predecessors = Lists::new(blocks.len(), &edges);
        let (around, dominated) = (nest(&loop_ends), dominance(&predecessors, blocks.len()));
        let mut flow = Flow { predecessors, loop_ends, around, dominated, frequencies: Vec::new() };
        flow.frequencies = flow.estimate(blocks);
        flow
    }

    pub fn predecessors(&self, block: BlockId) -> impl ExactSizeIterator<Item = BlockId> + Clone {
        self.predecessors.get(block).iter().map(|&source| source as BlockId)
    }

    /// Whether every way to `block` goes through `dominator`.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        self.dominated[dominator].contains(&self.dominated[block].start)
    }

    /// The loop that `header` starts, if it starts one.
    pub fn loop_at(&self, header: BlockId) -> Option<Range<BlockId>> {
        self.loop_ends[header].map(|end| header..end)
    }

    pub fn is_innermost(&self, blocks: &Range<BlockId>) -> bool {
        self.loop_ends[blocks.start + 1..blocks.end].iter().all(Option::is_none)
    }

    /// The loops that hold `block`, from the innermost out.
    pub fn loops(&self, block: BlockId) -> impl Iterator<Item = Range<BlockId>> {
        let innermost = self.loop_ends[block].map(|_| block).or(self.around[block]);
        let headers = std::iter::successors(innermost, |&header| self.around[header]);
        headers.filter_map(|header| self.loop_at(header))
    }

    /// An estimate of how often a block runs in one call.
    pub fn frequency(&self, block: BlockId) -> f32 {
        self.frequencies[block]
    }

    fn estimate(&self, blocks: &[Block]) -> Vec<f32> {
        let mut frequencies = vec![0.0_f32; blocks.len()];
        frequencies[0] = 1.0;
        for (source, block) in blocks.iter().enumerate() {
            let ceiling = self.around[source].map_or(1.0, |header| frequencies[header]);
            let iterations = if self.loop_ends[source].is_some() { ITERATIONS } else { 1.0 };
            let frequency = (frequencies[source].min(ceiling) * iterations).clamp(1e-9, 1e24);
            frequencies[source] = frequency;
            let innermost = self.loops(source).next().unwrap_or(0..blocks.len());
            let odds = |target: BlockId| match blocks[target].end {
                End::Fail(_) => 1e-3,
                End::Jump(next) if !innermost.contains(&next) => 1.0 / ITERATIONS,
                End::Return(_) | End::Exit if innermost.start > 0 => 1.0 / ITERATIONS,
                _ if !innermost.contains(&target) => 1.0 / ITERATIONS,
                _ => 1.0,
            };
            let total: f32 = block.end.successors().map(odds).sum();
            for target in block.end.successors().filter(|&target| target > source) {
                frequencies[target] += frequency * odds(target) / total;
            }
        }
        frequencies
    }
}

fn nest(loop_ends: &[Option<BlockId>]) -> Vec<Option<BlockId>> {
    let mut open: Vec<Range<BlockId>> = Vec::new();
    let around = loop_ends.iter().enumerate().map(|(block, end)| {
        while open.pop_if(|innermost| innermost.end <= block).is_some() {}
        let header = open.last().map(|innermost| innermost.start);
        open.extend(end.map(|end| block..end));
        header
    });
    around.collect()
}

/// Builds the dominator tree, where a block's parent is the common ancestor of its predecessors,
/// and numbers it in preorder, so that a dominance query is a test of a range.
fn dominance(predecessors: &Lists, count: usize) -> Vec<Range<u32>> {
    let mut parents = vec![0; count];
    for block in 1..count {
        let sources = predecessors.get(block).iter().rev().map(|&source| source as BlockId);
        let common = sources.filter(|&source| source < block).reduce(|mut one, mut other| {
            while one != other {
                (one, other) = (parents[one.max(other)], one.min(other));
            }
            one
        });
        parents[block] = common.unwrap_or(0);
    }
    let mut sizes = vec![1; count];
    (1..count).rev().for_each(|block| sizes[parents[block]] += sizes[block]);
    let mut next_child = vec![1; count];
    let mut dominated = vec![0..sizes[0]; count];
    for block in 1..count {
        let start = next_child[parents[block]];
        next_child[parents[block]] += sizes[block];
        next_child[block] = start + 1;
        dominated[block] = start..start + sizes[block];
    }
    dominated
}
