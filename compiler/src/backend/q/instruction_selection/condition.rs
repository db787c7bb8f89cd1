//! Jumping code for conditions, which leaves no truth value in a register, and switches, which
//! become a jump table, a binary search or a chain of tests.

use pq_asm::q::BinaryOp as Q;

use super::Lowering;
use super::expression::ZERO;
use crate::backend::q::quad::{Formula, Operand};
use crate::backend::q::routine::{BlockId, End};
use crate::ir::{Comparison, Expr, ExprKind, Scalar};

/// Fewer cases than this are as quick to try one by one as to look up.
const FEWEST_IN_TABLE: usize = 4;
/// How many labels a table may have for each case.
const SPARSEST_TABLE: i64 = 4;

impl Lowering<'_, '_> {
    /// Ends the block with jumps to `yes` and `no`.
    pub(super) fn branch(&mut self, condition: &Expr, yes: BlockId, no: BlockId) {
        let known_target = |expr: &Expr| expr.as_integer().map(|it| if it != 0 { yes } else { no });
        if let Some(target) = known_target(condition) {
            return self.end(End::Jump(target));
        }
        let formula = match &condition.kind {
            ExprKind::Not(opposite) => return self.branch(opposite, no, yes),
            ExprKind::Sequence(body, value) => {
                self.body(body);
                return self.branch(value, yes, no);
            }
            ExprKind::Choose(first, then, otherwise) => {
                let arms = [then, otherwise];
                let targets = arms.map(|arm| known_target(arm).unwrap_or_else(|| self.new_block()));
                self.branch(first, targets[0], targets[1]);
                for (arm, target) in arms.into_iter().zip(targets) {
                    if known_target(arm).is_none() {
                        self.start(target);
                        self.branch(arm, yes, no);
                    }
                }
                return;
            }
            ExprKind::Compare(comparison, left, right) => self.compare(*comparison, left, right),
            _ => Formula::Binary(self.value(condition), Q::NotEqual, ZERO),
        };
        self.end(if yes == no { End::Jump(yes) } else { End::Branch(formula, yes, no) });
    }

    pub(super) fn either(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let [yes, no, after] = [(); 3].map(|()| self.new_block());
        self.branch(condition, yes, no);
        self.start(yes);
        then(self);
        self.end(End::Jump(after));
        self.start(no);
        otherwise(self);
        self.fall_into(after);
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Formula {
        let op = match comparison {
            Comparison::Equal => Q::Equal,
            Comparison::NotEqual => Q::NotEqual,
            Comparison::Less => Q::Less,
            Comparison::LessOrEqual => Q::LessOrEqual,
            Comparison::Greater => Q::Greater,
            Comparison::GreaterOrEqual => Q::GreaterOrEqual,
        };
        if left.ty == Scalar::Long {
            let (left, right) = (self.long(left), self.long(right));
            return Formula::Binary(self.compare_longs(left, right), op, ZERO);
        }
        Formula::Binary(self.value(left), op, self.value(right))
    }

    /// Ends the block with a jump to the case with the selector's number. They ascend.
    pub(super) fn dispatch(
        &mut self,
        selector: Operand,
        cases: &[(i64, BlockId)],
        default: BlockId,
    ) {
        let (Operand::Temp(_), [(first, _), .., (last, _)]) = (selector, cases) else {
            return self.try_each(selector, cases, default);
        };
        if cases.len() < FEWEST_IN_TABLE {
            return self.try_each(selector, cases, default);
        }
        if last - first < SPARSEST_TABLE * cases.len() as i64 {
            // A few unused labels are cheaper than a subtraction.
            let first = if (0..=SPARSEST_TABLE).contains(first) { 0 } else { *first };
            let mut table = vec![None; (last - first + 1) as usize];
            cases.iter().for_each(|&(number, case)| table[(number - first) as usize] = Some(case));
            let index = match first {
                0 => selector,
                _ => self.integer(selector, Q::Subtract, Operand::Int(first)),
            };
            return self.end(End::Table { index, cases: table, default });
        }
        let (below, above) = cases.split_at(cases.len() / 2);
        let [yes, no] = [(); 2].map(|()| self.new_block());
        let is_below = Formula::Binary(selector, Q::Less, Operand::Int(above[0].0));
        self.end(End::Branch(is_below, yes, no));
        for (block, half) in [(yes, below), (no, above)] {
            self.start(block);
            self.dispatch(selector, half, default);
        }
    }

    fn try_each(&mut self, selector: Operand, cases: &[(i64, BlockId)], default: BlockId) {
        for &(number, case) in cases {
            self.leave_if(Formula::Binary(selector, Q::Equal, Operand::Int(number)), case);
        }
        self.end(End::Jump(default));
    }

    /// Jumps to `target` if the condition holds, and otherwise goes on in a new block.
    pub(super) fn leave_if(&mut self, condition: Formula, target: BlockId) {
        let next = self.new_block();
        self.end(End::Branch(condition, target, next));
        self.start(next);
    }
}
