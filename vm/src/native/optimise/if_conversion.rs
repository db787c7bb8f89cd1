//! If-conversion: a short branch that the processor cannot predict becomes a `select`.
//!
//! ```text
//! if a > b { t[j] = a; fuel -= 3 }        t[j] = select(a > b, a, b)
//! else     { t[j] = b; fuel -= 2 }        fuel = select(a > b, fuel - 3, fuel - 2)
//! ```
//!
//! Both arms then always run. That is safe because an arm with a guard in it is never converted, and
//! no load or store relies on a branch of the program to keep it in range. The fuel is one more
//! value that is selected, so the count of steps stays exact.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, InstructionData, Opcode, Value};

use super::cleanup::{count_predecessors, merge_next};
use super::ir::{Edge, block_arguments, constant, edges, is_pure, operation, terminator};
use crate::native::branches::History;

/// About how many instructions cost as much as a mispredicted branch.
const MISPREDICTION: u32 = 80;

/// Arms that cost no more than this are converted whatever the profile says, as it shows only how
/// a run begins.
const ALWAYS_AFFORDABLE: u32 = 5;

/// Converts the branches where that pays, the innermost first.
pub(super) fn convert(function: &mut Function, history: impl Fn(&Function, Inst) -> History) {
    let order = DominatorTree::with_function(function, &ControlFlowGraph::with_function(function));
    let mut predecessors = count_predecessors(function);
    for &block in order.cfg_postorder() {
        if !function.layout.is_block_inserted(block) {
            continue;
        }
        let branch = terminator(function, block);
        let Some(diamond) = Diamond::at(function, branch, &predecessors) else { continue };
        let History { runs, flips, .. } = history(function, branch);
        let affordable =
            (MISPREDICTION * flips).checked_div(runs).unwrap_or(0).max(ALWAYS_AFFORDABLE);
        if diamond.cost(function).is_some_and(|cost| cost <= affordable) {
            predecessors[diamond.arms[0].edge.0] -= 1;
            diamond.flatten(function, block);
            while merge_next(function, block, &mut predecessors) {}
        }
    }
    function.dfg.resolve_all_aliases();
}

/// A branch whose two arms meet again at once.
struct Diamond {
    branch: Inst,
    /// The first runs if the condition holds.
    arms: [Arm; 2],
    /// How many of the last stores of both arms go to the same places.
    shared_stores: usize,
}

struct Arm {
    /// None if the branch goes straight to where the arms meet.
    block: Option<Block>,
    insts: Vec<Inst>,
    edge: Edge,
}

impl Arm {
    fn at(function: &Function, edge: Edge, predecessors: &SecondaryMap<Block, u32>) -> Option<Arm> {
        let (block, jump) = (edge.0, terminator(function, edge.0));
        if predecessors[block] > 1 {
            return Some(Arm { block: None, insts: Vec::new(), edge });
        }
        let is_plain = function.dfg.insts[jump].opcode() == Opcode::Jump && edge.1.is_empty();
        (is_plain && !function.layout.is_cold(block)).then(|| {
            let insts = function.layout.block_insts(block).filter(|&it| it != jump).collect();
            Arm { block: Some(block), insts, edge: edges(function, jump).remove(0) }
        })
    }

    /// Its loads and stores, the last first.
    fn accesses(&self, function: &Function) -> Vec<Inst> {
        self.insts.iter().rev().copied().filter(|&inst| !is_pure(function, inst)).collect()
    }
}

impl Diamond {
    fn at(
        function: &Function,
        branch: Inst,
        predecessors: &SecondaryMap<Block, u32>,
    ) -> Option<Diamond> {
        let is_two_way = function.dfg.insts[branch].opcode() == Opcode::Brif;
        let [first, second]: [Edge; 2] =
            is_two_way.then(|| edges(function, branch))?.try_into().ok()?;
        let arms =
            [Arm::at(function, first, predecessors)?, Arm::at(function, second, predecessors)?];
        let pairs = arms[0].accesses(function).into_iter().zip(arms[1].accesses(function));
        let shared_stores = pairs.take_while(|&(x, y)| store_to_same_place(function, x, y)).count();
        (arms[0].edge.0 == arms[1].edge.0).then_some(Diamond { branch, arms, shared_stores })
    }

    /// About how many instructions it takes to run both arms, if that can be done. Processors have
    /// no `select` for reals.
    fn cost(&self, function: &Function) -> Option<u32> {
        let is_integer = |value: Value| function.dfg.value_type(value).is_int();
        let mut cost = 0;
        for &inst in self.arms.iter().flat_map(|arm| &arm.insts) {
            cost += match function.dfg.insts[inst].opcode() {
                Opcode::Iconst | Opcode::Ireduce => 0,
                Opcode::Store if is_integer(function.dfg.inst_args(inst)[0]) => 6,
                Opcode::Load | Opcode::Uload8 => 1,
                Opcode::Sdiv | Opcode::Srem | Opcode::Udiv | Opcode::Urem
                    if is_pure(function, inst) =>
                {
                    4
                }
                Opcode::Fdiv => return None,
                _ if is_pure(function, inst) => 1,
                _ => return None,
            };
        }
        for (&x, &y) in self.arms[0].edge.1.iter().zip(&self.arms[1].edge.1).filter(|(x, y)| x != y)
        {
            cost += (is_integer(x) && is_integer(y)).then_some(1)?;
        }
        Some(cost - 11 * self.shared_stores as u32)
    }

    /// Moves both arms to the end of `block`, in place of the branch.
    fn flatten(self, function: &mut Function, block: Block) {
        let condition = function.dfg.inst_args(self.branch)[0];
        let shared =
            self.arms.each_ref().map(|arm| arm.accesses(function)[..self.shared_stores].to_vec());
        function.layout.remove_inst(self.branch);
        let mut cursor = FuncCursor::new(function).at_bottom(block);
        let select = |cursor: &mut FuncCursor, x: Value, y: Value| {
            if x == y { x } else { cursor.ins().select(condition, x, y) }
        };
        for (side, arm) in self.arms.iter().enumerate() {
            arm.block
                .into_iter()
                .for_each(|block| cursor.func.layout.remove_block_and_insts(block));
            for &inst in arm.insts.iter().filter(|inst| !shared[side].contains(inst)) {
                // A store in one arm alone writes back the old value if the other is taken.
                if let InstructionData::Store { args: [new, address], offset, flags, .. } =
                    cursor.func.dfg.insts[inst]
                {
                    let (ty, flags) =
                        (cursor.func.dfg.value_type(new), cursor.func.dfg.mem_flags[flags]);
                    let old = cursor.ins().load(ty, flags, address, offset);
                    let value = if side == 0 {
                        select(&mut cursor, new, old)
                    } else {
                        select(&mut cursor, old, new)
                    };
                    cursor.func.dfg.inst_args_mut(inst)[0] = value;
                }
                cursor.insert_inst(inst);
            }
        }
        for (&first, &second) in shared[0].iter().zip(&shared[1]).rev() {
            let [x, y] = [first, second].map(|store| cursor.func.dfg.inst_args(store)[0]);
            cursor.func.dfg.inst_args_mut(first)[0] = select(&mut cursor, x, y);
            cursor.insert_inst(first);
        }
        let [(target, first), (_, second)] = self.arms.map(|arm| arm.edge);
        let merged: Vec<Value> =
            first.into_iter().zip(second).map(|(x, y)| select(&mut cursor, x, y)).collect();
        cursor.ins().jump(target, &block_arguments(&merged));
    }
}

fn store_to_same_place(function: &Function, first: Inst, second: Inst) -> bool {
    let place = |inst: Inst| match function.dfg.insts[inst] {
        InstructionData::Store {
            opcode: Opcode::Store, args: [value, address], offset, ..
        } => Some((address, (offset, function.dfg.value_type(value)))),
        _ => None,
    };
    place(first)
        .zip(place(second))
        .is_some_and(|(x, y)| x.1 == y.1 && are_equal(function, x.0, y.0, 8))
}

/// Whether two addresses are computed alike, looking so many operations deep.
fn are_equal(function: &Function, x: Value, y: Value, depth: u32) -> bool {
    use Opcode::{Iadd, Imul, Ireduce, Ishl, Isub, Sextend, Uextend};
    let (x, y) = (function.dfg.resolve_aliases(x), function.dfg.resolve_aliases(y));
    match (operation(function, x), operation(function, y)) {
        _ if x == y => true,
        _ if depth == 0 || function.dfg.value_type(x) != function.dfg.value_type(y) => false,
        (
            Some((first @ (Iadd | Isub | Imul | Ishl | Ireduce | Sextend | Uextend), xs)),
            Some((second, ys)),
        ) => {
            first == second
                && xs.iter().zip(ys).all(|(&x, &y)| are_equal(function, x, y, depth - 1))
        }
        _ => constant(function, x).is_some_and(|number| constant(function, y) == Some(number)),
    }
}
