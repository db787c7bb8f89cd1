//! Writes blocks and the jumps between them. A block falls into the next one where it can.

use pq_asm::q::BinaryOp;
use rustc_hash::FxHashMap;

use super::{Depth, Emitter, number};
use crate::backend::q::quad::{Formula, Operand, Temp, opposite};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::{Block, BlockId, End};

/// The label that ends the program.
const FINISH: i32 = -2;

/// The labels that jump tables have given to each block.
type Cases = FxHashMap<BlockId, Vec<i32>>;

impl Emitter<'_, '_> {
    pub(super) fn blocks(&mut self, blocks: &[Block]) {
        let mut is_named = vec![false; blocks.len()];
        let (mut cases, mut tables) = (Cases::default(), Vec::new());
        for (id, block) in blocks.iter().enumerate() {
            jumps(&block.end, id + 1).for_each(|(_, target)| is_named[target] = true);
            if let End::Table { cases: targets, default, .. } = &block.end {
                is_named[*default] = true;
                tables.push(self.listing.labels + 1);
                for target in targets {
                    cases.entry(target.unwrap_or(*default)).or_default().push(self.new_label());
                }
            }
        }
        let mut tables = tables.into_iter();
        for (id, block) in blocks.iter().enumerate() {
            let own = is_named[id].then(|| self.label_of(id));
            cases.remove(&id).into_iter().flatten().chain(own).for_each(|label| self.label(label));
            self.depth = Depth { open: block.framed, pushed: 0 };
            block.quads.iter().for_each(|quad| self.quad(quad));
            self.end(block, id + 1, &mut tables);
        }
    }

    fn end(&mut self, block: &Block, next: BlockId, tables: &mut impl Iterator<Item = i32>) {
        if !matches!(block.end, End::Jump(_)) {
            self.locate_roughly(block.origin);
        }
        match block.end {
            End::Jump(_) | End::Branch(..) => {
                for (condition, target) in jumps(&block.end, next) {
                    self.jump_to(condition, target);
                }
            }
            End::Table { index, ref cases, default } => {
                let last = number(cases.len() as i32 - 1);
                self.jump_to(Some(Formula::Binary(index, BinaryOp::Less, number(0))), default);
                self.jump_to(Some(Formula::Binary(index, BinaryOp::Greater, last)), default);
                if let (Some(register), Some(first)) = (index.temp(), tables.next()) {
                    self.assign(register, Formula::displaced(index, first.into()));
                    self.jump(None, index);
                }
            }
            End::Return(_) => {
                if self.depth.open {
                    self.close_frame();
                }
                self.jump(None, Temp::LINK.into());
            }
            End::Fail(ref trap) => self.fail(**trap, block.origin),
            End::Exit => self.jump(None, number(FINISH)),
        }
    }

    fn jump_to(&mut self, condition: Option<Formula>, target: BlockId) {
        let label = self.label_of(target);
        self.jump(condition, number(label));
    }

    fn label_of(&mut self, block: BlockId) -> i32 {
        let label = self.labels[block].unwrap_or_else(|| self.new_label());
        *self.labels[block].insert(label)
    }
}

/// The jump instructions for a terminator, when `next` is the block that follows.
fn jumps(end: &End, next: BlockId) -> impl Iterator<Item = (Option<Formula>, BlockId)> {
    let (conditional, otherwise) = match *end {
        End::Jump(target) => (None, target),
        // Given the choice, the conditional jump should be a loop's back edge.
        End::Branch(condition, yes, no) => match negation(condition) {
            Some(negated) if yes == next || (no < yes && no != next) => (Some((negated, no)), yes),
            _ => (Some((condition, yes)), no),
        },
        _ => (None, next),
    };
    let conditional = conditional.map(|(condition, target)| (Some(condition), target));
    conditional.into_iter().chain((otherwise != next).then_some((None, otherwise)))
}

/// The opposite of a condition, if one formula can say it. `a>=b` is not `!(a<b)` if one is NaN.
fn negation(condition: Formula) -> Option<Formula> {
    let Formula::Binary(left, op, right) = condition else { return None };
    let is_real = match left {
        Operand::Temp(register) => register.bank() == Bank::Real,
        _ => matches!(left, Operand::Real(_)),
    };
    let is_exact = !is_real || matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
    opposite(op).filter(|_| is_exact).map(|op| Formula::Binary(left, op, right))
}
