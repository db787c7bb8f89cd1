//! Copying blocks and instructions, with new names for the values that they define.

use cranelift_codegen::ir::{Block, Function, Inst, Value};
use rustc_hash::FxHashMap;

use super::ir::{Edge, block_like, copy_to, edges, set_edges};

/// What stands for each value and block in a copy. Those that are not listed stand for themselves.
pub(super) struct Copier {
    pub(super) values: FxHashMap<Value, Value>,
    pub(super) blocks: FxHashMap<Block, Block>,
}

impl Copier {
    fn value(&self, old: Value) -> Value {
        self.values.get(&old).copied().unwrap_or(old)
    }

    /// Makes an empty copy of each block.
    pub(super) fn add_blocks(&mut self, function: &mut Function, blocks: &[Block]) {
        for &old in blocks {
            let parameters = function.dfg.block_params(old).to_vec();
            let (new, copies) = block_like(function, &parameters);
            self.values.extend(parameters.into_iter().zip(copies));
            self.blocks.insert(old, new);
            if function.layout.is_cold(old) {
                function.layout.set_cold(new);
            }
        }
    }

    pub(super) fn instruction(&mut self, function: &mut Function, old: Inst, block: Block) -> Inst {
        let new = copy_to(function, old, block, |value| self.value(value));
        let results = function.dfg.inst_results(old).iter().zip(function.dfg.inst_results(new));
        self.values.extend(results.map(|(&old, &new)| (old, new)));
        new
    }

    pub(super) fn edges(&self, function: &Function, branch: Inst) -> Vec<Edge> {
        let copy = |(target, arguments): Edge| {
            (
                self.blocks.get(&target).copied().unwrap_or(target),
                arguments.into_iter().map(|it| self.value(it)).collect(),
            )
        };
        edges(function, branch).into_iter().map(copy).collect()
    }

    pub(super) fn whole_block(&mut self, function: &mut Function, old: Block) {
        for inst in function.layout.block_insts(old).collect::<Vec<_>>() {
            let (new, edges) =
                (self.instruction(function, inst, self.blocks[&old]), self.edges(function, inst));
            set_edges(function, new, &edges);
        }
    }
}
