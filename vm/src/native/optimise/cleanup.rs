//! Dead code elimination, and merging of blocks that always follow each other.
//!
//! Cranelift would do most of this by itself, but the passes here need to see a loop's true size.
//! It also never drops a block parameter, so a dead induction variable would go on counting.

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::{EntitySet, SecondaryMap};
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Value, ValueDef};

use super::ir::{edges, is_pure, set_edges, terminator};

/// Tidies a function, and gives the number of instructions that are left.
pub(super) fn clean(function: &mut Function) -> usize {
    let graph = ControlFlowGraph::with_function(function);
    let dominators = DominatorTree::with_function(function, &graph);
    let blocks: Vec<Block> = function.layout.blocks().collect();
    for &block in blocks.iter().filter(|&&block| !dominators.is_reachable(block)) {
        function.layout.remove_block_and_insts(block);
    }
    let mut predecessors = count_predecessors(function);
    for block in blocks {
        while function.layout.is_block_inserted(block)
            && merge_next(function, block, &mut predecessors)
        {}
    }
    function.dfg.resolve_all_aliases();
    let size = remove_dead_code(function);
    if remove_idle_branches(function) { clean(function) } else { size }
}

/// Turns `if c { }` into a jump, and says whether there was any.
fn remove_idle_branches(function: &mut Function) -> bool {
    let mut has_changed = false;
    for block in function.layout.blocks().collect::<Vec<_>>() {
        let branch = terminator(function, block);
        if let [(arm, _), (next, arguments)] = &edges(function, branch)[..]
            && function.dfg.insts[branch].opcode() == Opcode::Brif
            && function.layout.block_contains_exactly_one_inst(*arm)
            && arguments.is_empty()
            && edges(function, terminator(function, *arm)) == [(*next, Vec::new())]
        {
            function.replace(branch).jump(*next, &[]);
            has_changed = true;
        }
    }
    has_changed
}

/// How many edges lead to each block.
pub(super) fn count_predecessors(function: &Function) -> SecondaryMap<Block, u32> {
    let mut counts = SecondaryMap::new();
    for block in function.layout.blocks() {
        edges(function, terminator(function, block)).iter().for_each(|edge| counts[edge.0] += 1);
    }
    counts
}

/// If a block ends in the only jump to another, moves that one's instructions into it. The other's
/// parameters become aliases of their arguments.
pub(super) fn merge_next(
    function: &mut Function,
    block: Block,
    predecessors: &mut SecondaryMap<Block, u32>,
) -> bool {
    let jump = terminator(function, block);
    if function.dfg.insts[jump].opcode() != Opcode::Jump {
        return false;
    }
    let (next, arguments) = edges(function, jump).remove(0);
    if predecessors[next] != 1 || next == block {
        return false;
    }
    let parameters = function.dfg.block_params(next).to_vec();
    function.dfg.detach_block_params(next);
    parameters
        .into_iter()
        .zip(arguments)
        .for_each(|(old, new)| function.dfg.change_to_alias(old, new));
    function.layout.remove_inst(jump);
    while let Some(inst) = function.layout.first_inst(next) {
        function.layout.remove_inst(inst);
        function.layout.append_inst(inst, block);
    }
    if function.layout.is_cold(next) {
        function.layout.set_cold(block);
    }
    function.layout.remove_block(next);
    predecessors[next] = 0;
    true
}

/// Mark and sweep: a value is live if an effect or a branch depends on it.
fn remove_dead_code(function: &mut Function) -> usize {
    let blocks: Vec<Block> = function.layout.blocks().collect();
    let insts: Vec<Inst> = blocks.iter().flat_map(|&it| function.layout.block_insts(it)).collect();
    let has_effect = |function: &Function, inst: Inst| {
        let opcode = function.dfg.insts[inst].opcode();
        !is_pure(function, inst) && (!opcode.can_load() || opcode.can_store() || opcode.is_call())
    };
    let mut incoming = SecondaryMap::<Block, Vec<Vec<Value>>>::new();
    for &block in &blocks {
        for (target, arguments) in edges(function, terminator(function, block)) {
            incoming[target].push(arguments);
        }
    }

    let effects = insts.iter().filter(|&&inst| has_effect(function, inst));
    let mut pending: Vec<Value> =
        effects.flat_map(|&it| function.dfg.inst_args(it)).copied().collect();
    pending.extend(function.dfg.block_params(blocks[0]));
    let mut live = EntitySet::<Value>::new();
    while let Some(value) = pending.pop() {
        match function.dfg.value_def(value) {
            _ if !live.insert(value) => {}
            ValueDef::Param(block, index) => {
                pending.extend(incoming[block].iter().map(|it| it[index]))
            }
            definition => pending.extend(function.dfg.inst_args(definition.unwrap_inst())),
        }
    }

    let mut size = insts.len();
    for inst in insts {
        let is_used = function.dfg.inst_results(inst).iter().any(|&it| live.contains(it));
        if !is_used && !has_effect(function, inst) {
            function.layout.remove_inst(inst);
            size -= 1;
        }
    }
    for &block in &blocks {
        let (branch, mut has_changed) = (terminator(function, block), false);
        let mut edges = edges(function, branch);
        for (target, arguments) in &mut edges {
            let (mut parameters, count) =
                (function.dfg.block_params(*target).iter(), arguments.len());
            arguments.retain(|_| parameters.next().is_some_and(|&it| live.contains(it)));
            has_changed |= arguments.len() < count;
        }
        if has_changed {
            set_edges(function, branch, &edges);
        }
    }
    for block in blocks {
        let parameters = function.dfg.block_params(block).to_vec();
        parameters
            .into_iter()
            .filter(|&it| !live.contains(it))
            .for_each(|it| function.dfg.remove_block_param(it));
    }
    size
}
