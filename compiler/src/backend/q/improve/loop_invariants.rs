//! Loop-invariant code motion on quadruples: hoists arithmetic from an innermost loop to its
//! preheader.
//!
//! ```text
//! L 1: t=p+i; x=I(t+8); … GT(1);          before
//! u=p+8;  L 1: x=I(u+i); … GT(1);         after
//! ```
//!
//! The IR's pass cannot do this, as the additions within an address exist only after instruction
//! selection. Even if `u` gets no register, loading it costs no more than computing `t` did.

use std::ops::Range;

use pq_asm::q::BinaryOp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::reaching_definitions::{GLOBALS, assignments};
use crate::backend::q::control_flow::Flow;
use crate::backend::q::lists::Lists;
use crate::backend::q::quad::{Formula, Op, Operand, Quad, Temp, Uses};
use crate::backend::q::register::{Bank, RegisterSet};
use crate::backend::q::routine::{BlockId, Routine};

/// What runs in fewer of the iterations than this stays where it is.
const LEAST_SHARE: f32 = 0.1;
/// How many sums back an access looks for the one that it uses.
const RECENT: usize = 16;

pub fn hoist(routine: &mut Routine) {
    let (flow, assignments) = (Flow::new(&routine.blocks), assignments(routine));
    let mut reads = vec![0_u32; routine.temps()];
    let mut own_blocks: FxHashMap<BlockId, Vec<BlockId>> = FxHashMap::default();
    for (id, block) in routine.blocks.iter().enumerate() {
        block.quads.iter().for_each(|quad| quad.op.reads(|temp| reads[temp.index()] += 1));
        if let Some(blocks) = flow.loops(id).next()
            && flow.frequency(id) >= LEAST_SHARE * flow.frequency(blocks.start)
        {
            own_blocks.entry(blocks.start).or_default().push(id);
        }
    }
    let arguments = arguments(routine);
    for header in 0..routine.blocks.len() {
        let (Some(blocks), Some(own)) = (flow.loop_at(header), own_blocks.get(&header)) else {
            continue;
        };
        // No register survives a call of an unknown routine, and an inner loop needs them more.
        let mut quads = own.iter().flat_map(|&id| &routine.blocks[id].quads);
        let takes_all =
            |op: &Op| matches!(op, Op::Call(call) if call.effects.registers == RegisterSet::ALL);
        if !flow.is_innermost(&blocks) || quads.any(|quad| takes_all(&quad.op)) {
            continue;
        }
        let Some(preheader) = flow.predecessors(header).next() else { continue };
        let (moved, sums) = Default::default();
        let mut hoister = Hoister {
            routine,
            assignments: &assignments,
            reads: &reads,
            arguments: &arguments,
            blocks,
            preheader,
            moved,
            sums,
        };
        own.iter().for_each(|&id| hoister.block(id));
    }
}

fn arguments(routine: &Routine) -> FxHashSet<Temp> {
    let mut arguments = FxHashSet::default();
    let quads = routine.blocks.iter().flat_map(|block| &block.quads);
    for call in quads.filter(|quad| matches!(quad.op, Op::Call(_) | Op::Check(..))) {
        call.op.reads(|temp| _ = arguments.insert(temp));
    }
    arguments
}

struct Hoister<'a> {
    routine: &'a mut Routine,
    assignments: &'a Lists,
    /// How many quadruples read each temporary.
    reads: &'a [u32],
    /// The temporaries that are passed to calls, or to the report of a failed check.
    arguments: &'a FxHashSet<Temp>,
    blocks: Range<BlockId>,
    preheader: BlockId,
    /// The temporaries that are now computed in the preheader, and the sums among them.
    moved: FxHashSet<Temp>,
    sums: FxHashMap<(Operand, Operand), Temp>,
}

impl Hoister<'_> {
    fn block(&mut self, id: BlockId) {
        let mut quads = std::mem::take(&mut self.routine.blocks[id].quads);
        // The recent sums of a loop-invariant and a changing operand, by the temporary that has
        // each.
        let mut mixed: Vec<(Temp, Operand, Operand)> = Vec::new();
        quads.retain_mut(|quad| {
            if let Op::Load(_, access) | Op::Store(access, _) = &mut quad.op
                && let Formula::Binary(Operand::Temp(sum), BinaryOp::Add, offset) = access.address
                && let Some(&(_, invariant, changing)) = mixed.iter().find(|each| each.0 == sum)
                && self.is_invariant(offset)
            {
                let base = self.invariant_sum(invariant, offset);
                access.address = Formula::Binary(base.into(), BinaryOp::Add, changing);
            }
            let target = quad.op.target().map(Operand::Temp);
            mixed.retain(|&(_, _, changing)| {
                Some(changing) != target && !matches!(quad.op, Op::Call(_))
            });
            let Op::Assign(target, formula) = quad.op else { return true };
            if !self.routine.is_intermediate(target, self.assignments) || formula.may_fail() {
                return true;
            }
            // `R1=R7+8` before a call costs no more than a copy would, and holds no register.
            if formula.first() == Operand::Frame && self.arguments.contains(&target) {
                return true;
            }
            match formula.map(|operand| (operand, self.is_invariant(operand))) {
                Formula::Value((_, true))
                | Formula::Unary(_, (_, true))
                | Formula::Binary((_, true), _, (_, true)) => {
                    self.place(target, formula);
                    return false;
                }
                // With more readers than a load and a store, the sum would have to stay too.
                Formula::Binary((invariant, true), BinaryOp::Add, (changing, false))
                | Formula::Binary((changing, false), BinaryOp::Add, (invariant, true))
                    if self.reads[target.index()] <= 2 =>
                {
                    mixed.push((target, invariant, changing));
                }
                _ => {}
            }
            mixed.drain(..mixed.len().saturating_sub(RECENT));
            true
        });
        self.routine.blocks[id].quads = quads;
    }

    fn is_invariant(&self, operand: Operand) -> bool {
        let is_assigned = |temp: Temp| self.assignments.any_in(temp.index(), self.blocks.clone());
        match operand {
            Operand::Temp(temp) if self.moved.contains(&temp) => true,
            Operand::Temp(temp) if self.routine.globals.contains_key(&temp) => {
                !is_assigned(temp) && !is_assigned(GLOBALS)
            }
            Operand::Temp(temp) => !temp.is_register() && !is_assigned(temp),
            _ => true,
        }
    }

    fn invariant_sum(&mut self, left: Operand, right: Operand) -> Temp {
        self.sums.get(&(left, right)).copied().unwrap_or_else(|| {
            let sum = self.routine.temp(Bank::Int);
            self.sums.insert((left, right), sum);
            self.place(sum, Formula::Binary(left, BinaryOp::Add, right));
            sum
        })
    }

    fn place(&mut self, target: Temp, formula: Formula) {
        self.moved.insert(target);
        let block = &mut self.routine.blocks[self.preheader];
        block.quads.push(Quad { op: Op::Assign(target, formula), origin: block.origin });
    }
}
