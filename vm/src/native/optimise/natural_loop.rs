//! Finds a function's innermost loops, and lists what each does to control and to memory.

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, Opcode, Value, ValueDef};
use cranelift_codegen::loop_analysis::LoopAnalysis;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ir::{Access, Memory, edges, terminator};

/// The most instructions in a loop that is worth a second version.
const LARGEST: usize = 800;

/// A loop with no other loop and no call in it.
pub(super) struct NaturalLoop {
    /// In reverse postorder, so the header is first.
    pub(super) blocks: Vec<Block>,
    members: FxHashSet<Block>,
    /// Those that every complete iteration goes through.
    unconditional: FxHashSet<Block>,
    /// The only jump into the loop.
    pub(super) entry: Inst,
    /// What each back edge passes to the header.
    pub(super) back_edges: Vec<Vec<Value>>,
    pub(super) exits: Vec<Exit>,
    pub(super) accesses: Vec<Access>,
}

/// A branch that may leave the loop.
pub(super) struct Exit {
    pub(super) branch: Inst,
    pub(super) condition: Value,
    /// Whether it leaves if the condition holds, or if it does not.
    pub(super) leaves_if: bool,
    /// Whether it leads to a side exit, and so is a guard.
    pub(super) is_guard: bool,
    /// Whether its iteration may have stored something by then.
    pub(super) follows_store: bool,
    /// For a guard, the blocks that it leads to and that may use the loop's values, in order.
    pub(super) side_exit: Vec<Block>,
}

impl NaturalLoop {
    pub(super) fn innermost(function: &Function, memory: &Memory) -> Vec<NaturalLoop> {
        let graph = ControlFlowGraph::with_function(function);
        let dominators = DominatorTree::with_function(function, &graph);
        let mut analysis = LoopAnalysis::new();
        analysis.compute(function, &graph, &dominators);
        let outer: FxHashSet<_> =
            analysis.loops().filter_map(|it| analysis.loop_parent(it)).collect();
        let mut bodies = FxHashMap::<_, Vec<Block>>::default();
        for &block in dominators.cfg_rpo() {
            if let Some(around) = analysis.innermost_loop(block).filter(|it| !outer.contains(it)) {
                bodies.entry(around).or_default().push(block);
            }
        }
        let bodies = analysis.loops().filter_map(|it| bodies.remove(&it));
        bodies
            .filter_map(|blocks| NaturalLoop::of(blocks, function, &graph, &dominators, memory))
            .collect()
    }

    fn of(
        blocks: Vec<Block>,
        function: &Function,
        graph: &ControlFlowGraph,
        dominators: &DominatorTree,
        memory: &Memory,
    ) -> Option<NaturalLoop> {
        let (header, members) = (blocks[0], FxHashSet::from_iter(blocks.iter().copied()));
        let opcode = |inst: Inst| function.dfg.insts[inst].opcode();
        let mut entries = graph.pred_iter(header).filter(|it| !members.contains(&it.block));
        let entry = entries.next()?.inst;
        let insts = || blocks.iter().flat_map(|&block| function.layout.block_insts(block));
        let is_plain = |inst| !opcode(inst).is_call() && opcode(inst) != Opcode::BrTable;
        let has_one_entry = entries.next().is_none() && opcode(entry) == Opcode::Jump;
        if !has_one_entry || insts().count() > LARGEST || !insts().all(is_plain) {
            return None;
        }
        let accesses = insts().filter_map(|inst| Access::of(function, inst, memory)).collect();

        let (mut back_edges, mut exits) = (Vec::new(), Vec::new());
        let (mut seen, mut after_store) = (FxHashSet::default(), FxHashSet::default());
        for &block in &blocks {
            seen.insert(block);
            let follows_store = after_store.contains(&block)
                || function.layout.block_insts(block).any(|inst| opcode(inst).can_store());
            let branch = terminator(function, block);
            for (index, (target, arguments)) in edges(function, branch).into_iter().enumerate() {
                if target == header {
                    back_edges.push(arguments);
                } else if seen.contains(&target) {
                    // A cycle with two ways in, which is no natural loop.
                    return None;
                } else if members.contains(&target) {
                    after_store.extend(follows_store.then_some(target));
                } else {
                    let side_exit = side_exit(function, target, header, dominators);
                    exits.push(Exit {
                        branch,
                        condition: function.dfg.inst_args(branch)[0],
                        leaves_if: index == 0,
                        is_guard: side_exit.is_some(),
                        follows_store,
                        side_exit: side_exit.unwrap_or_default(),
                    });
                }
            }
        }
        let latches: Vec<_> = graph.pred_iter(header).filter(|it| it.inst != entry).collect();
        let is_passed =
            |block: &Block| latches.iter().all(|it| dominators.block_dominates(*block, it.block));
        let unconditional = blocks.iter().copied().filter(is_passed).collect();
        Some(NaturalLoop { blocks, members, unconditional, entry, back_edges, exits, accesses })
    }

    pub(super) fn header(&self) -> Block {
        self.blocks[0]
    }

    /// Whether a value is defined in the loop.
    pub(super) fn defines(&self, function: &Function, value: Value) -> bool {
        let block = match function.dfg.value_def(value) {
            ValueDef::Param(block, _) => Some(block),
            definition => function.layout.inst_block(definition.unwrap_inst()),
        };
        block.is_some_and(|block| self.members.contains(&block))
    }

    /// Whether every complete iteration runs an instruction.
    pub(super) fn always_runs(&self, function: &Function, inst: Inst) -> bool {
        function.layout.inst_block(inst).is_some_and(|block| self.unconditional.contains(&block))
    }

    /// The header's parameters that anything but a side exit uses.
    pub(super) fn live_parameters(&self, function: &Function) -> FxHashSet<Value> {
        let is_side_exit = |block: &Block| self.exits.iter().any(|it| it.side_exit.contains(block));
        let blocks = function
            .layout
            .blocks()
            .filter(|it| !function.layout.is_cold(*it) || !is_side_exit(it));
        let used = blocks
            .flat_map(|it| function.layout.block_insts(it))
            .flat_map(|it| function.dfg.inst_values(it));
        used.filter(|&it| matches!(function.dfg.value_def(it), ValueDef::Param(block, _) if block == self.header())).collect()
    }

    pub(super) fn loads(&self) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(|access| access.stored.is_none())
    }

    pub(super) fn stores(&self) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(|access| access.stored.is_some())
    }
}

/// If `start` is a side exit, the blocks from there on that the loop's header dominates, in reverse
/// postorder. A side exit is cold, and ends the function without a loop.
fn side_exit(
    function: &Function,
    start: Block,
    header: Block,
    dominators: &DominatorTree,
) -> Option<Vec<Block>> {
    /// Enough for one that has many reals to store.
    const MOST_BLOCKS: usize = 64;
    let (mut order, mut seen, mut pending) =
        (Vec::new(), FxHashSet::default(), vec![(start, false)]);
    while let Some((block, is_finished)) = pending.pop() {
        let branch = terminator(function, block);
        if is_finished {
            order.extend(dominators.block_dominates(header, block).then_some(block));
        } else if block == header
            || seen.len() > MOST_BLOCKS
            || function.dfg.insts[branch].opcode() == Opcode::BrTable
        {
            return None;
        } else if seen.insert(block) {
            pending.push((block, true));
            pending.extend(edges(function, branch).into_iter().map(|edge| (edge.0, false)));
        }
    }
    order.reverse();
    function.layout.is_cold(start).then_some(order)
}
