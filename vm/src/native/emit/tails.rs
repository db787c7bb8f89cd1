//! Tail merging for side exits.
//!
//! Deep in an inlined call, every side exit has the same frames of its callers to store. Those
//! stores are emitted once, in a cold block that all these exits go through. If one exit must store
//! `a b c` and another `a b d`, then each stores its last slot and jumps to a block that stores `a
//! b`.

use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use rustc_hash::FxHashMap;

use super::{Emitter, State, Translate, block_arguments};
use crate::native::slot::{Area, Cached};

/// Fewer stores than this are not worth a block.
const SHORTEST_TAIL: usize = 4;

/// A trie of the exits' dirty frame slots, the oldest nearest to the root.
#[derive(Default)]
pub(super) struct Tails {
    /// The node that a store leads to from another node, or from the root.
    edges: FxHashMap<(Option<usize>, Store), usize>,
    nodes: Vec<Node>,
}

/// A dirty slot, with the base and the anchor that say where it goes.
type Store = (Cached, [Value; 2]);

#[derive(Default)]
struct Node {
    /// How many exits have all the stores that lead here.
    exits: usize,
    /// The block that makes those stores, once it has been emitted.
    block: Option<Block>,
}

fn dirty_frame(state: &State) -> Vec<Cached> {
    state.cached.iter().copied().filter(|it| it.dirty && it.slot.area == Area::Frame).collect()
}

impl Tails {
    /// Adds an exit, and gives the node that each of its stores leads to.
    pub(super) fn add(&mut self, state: &State) -> Vec<usize> {
        let mut path: Vec<usize> = Vec::new();
        for cached in dirty_frame(state) {
            let edge = (path.last().copied(), (cached, [state.base, state.anchor]));
            let node = *self.edges.entry(edge).or_insert(self.nodes.len());
            if node == self.nodes.len() {
                self.nodes.push(Node::default());
            }
            self.nodes[node].exits += 1;
            path.push(node);
        }
        path
    }

    /// The lengths at which a path is cut into shared blocks: where it parts from other paths.
    fn cuts(&self, path: &[usize]) -> Vec<usize> {
        let exits = |index: usize| path.get(index).map_or(0, |&node| self.nodes[node].exits);
        let mut cuts = vec![0];
        for length in 1..=path.len() {
            let parts = exits(length - 1) > exits(length).max(1);
            if parts && length - cuts[cuts.len() - 1] >= SHORTEST_TAIL {
                cuts.push(length);
            }
        }
        cuts
    }
}

impl<T: Translate> Emitter<'_, T> {
    /// Ends a side exit: stores the frame, by way of the shared blocks, and goes to the epilogue.
    pub(super) fn store_frame(&mut self, tails: &mut Tails, path: &[usize], mut outcome: Value) {
        let mut slots = dirty_frame(&self.state);
        for length in tails.cuts(path).into_iter().rev() {
            T::store(self, &slots.split_off(length));
            let shared = path[..length].last().map(|&node| &mut tails.nodes[node].block);
            let (next, is_filled) = match shared {
                None => (self.epilogue, true),
                Some(Some(block)) => (*block, true),
                Some(block) => (*block.insert(self.cold_block()), false),
            };
            self.ins().jump(next, &block_arguments(&[outcome]));
            if is_filled {
                return;
            }
            outcome = self.builder.append_block_param(next, types::I64);
            self.builder.switch_to_block(next);
        }
    }
}
