//! Range analysis: the interval of each integer value, and the comparisons that are known to hold.

use pq_asm::q::{BinaryOp, UnaryOp};
use rustc_hash::FxHashMap;

use crate::backend::q::control_flow::Flow;
use crate::backend::q::quad::{Formula, Operand, opposite};
use crate::backend::q::routine::BlockId;
use crate::ir::range::Range;
use crate::ir::{self, Scalar};

/// A value, whichever temporaries hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Constant(Operand),
    Numbered(u32),
}

pub const ZERO: Value = Value::Constant(Operand::Int(0));

impl Value {
    pub fn number(self) -> Option<u32> {
        match self {
            Value::Numbered(number) => Some(number),
            Value::Constant(_) => None,
        }
    }
}

/// How many narrowings of one value's range are remembered.
const NARROWINGS: usize = 4;

/// Each fact holds in the blocks that are dominated by the one where it was learnt.
pub struct Facts<'a> {
    flow: &'a Flow,
    pub block: BlockId,
    /// By value number, the range that follows from how the value was computed.
    ranges: Vec<Range>,
    narrowed: FxHashMap<u32, Vec<(BlockId, Range)>>,
    relations: FxHashMap<(Value, BinaryOp, Value), BlockId>,
}

impl<'a> Facts<'a> {
    pub fn new(flow: &'a Flow) -> Facts<'a> {
        let (ranges, narrowed, relations) = Default::default();
        Facts { flow, block: 0, ranges, narrowed, relations }
    }

    /// The number of a new value.
    pub fn add(&mut self, range: Range) -> u32 {
        self.ranges.push(range);
        self.ranges.len() as u32 - 1
    }

    pub fn range(&self, value: Value) -> Range {
        match value {
            Value::Constant(Operand::Int(constant)) => Range::exactly(constant),
            Value::Constant(_) => Range::ANY_INT,
            Value::Numbered(number) => {
                let narrowings = self.narrowed.get(&number).into_iter().flatten();
                let mut valid = narrowings.filter(|(at, _)| self.flow.dominates(*at, self.block));
                valid.next_back().map_or(self.ranges[number as usize], |&(_, range)| range)
            }
        }
    }

    /// The range of a formula on integers, once it is in a register.
    pub fn range_of(&self, formula: Formula<Value>) -> Range {
        let (left, op, right) = match formula {
            Formula::Value(value) => return self.range(value),
            Formula::Unary(UnaryOp::Negate, value) => (ZERO, BinaryOp::Subtract, value),
            Formula::Unary(UnaryOp::Not, value) => (ZERO, BinaryOp::Equal, value),
            Formula::Unary(..) => return Range::ANY_INT,
            Formula::Binary(left, op, right) => (left, op, right),
        };
        if opposite(op).is_some() {
            let known = self.decide(Formula::Binary(left, op, right)).map(i64::from);
            return Range::new(known.unwrap_or(0), known.unwrap_or(1));
        }
        let (a, b) = (self.range(left), self.range(right));
        let op = match op {
            BinaryOp::Add => ir::BinaryOp::Add,
            BinaryOp::Subtract => ir::BinaryOp::Subtract,
            BinaryOp::Multiply => ir::BinaryOp::Multiply,
            BinaryOp::Divide => ir::BinaryOp::Divide,
            BinaryOp::Remainder => ir::BinaryOp::Remainder,
            BinaryOp::BitAnd if b.low >= 0 => return Range::new(0, b.high),
            _ => return Range::ANY_INT,
        };
        Range::apply(op, a, b, Scalar::Int)
    }

    /// Whether a comparison of integers holds, if that is known.
    pub fn decide(&self, comparison: Formula<Value>) -> Option<bool> {
        let Formula::Binary(left, op, right) = comparison else { return None };
        let negated = opposite(op)?;
        if self.holds(left, op, right) {
            return Some(true);
        }
        self.holds(left, negated, right).then_some(false)
    }

    fn holds(&self, left: Value, op: BinaryOp, right: Value) -> bool {
        let (left, op, right) = ascending(left, op, right);
        let (a, b) = (self.range(left), self.range(right));
        let is_noted = |op: BinaryOp| {
            let learnt = self.relations.get(&(left, op, right));
            learnt.is_some_and(|&at| self.flow.dominates(at, self.block))
        };
        match op {
            BinaryOp::Less => a.high < b.low || is_noted(op),
            BinaryOp::LessOrEqual => a.high <= b.low || is_noted(op) || is_noted(BinaryOp::Less),
            BinaryOp::Equal => a == b && a.low == a.high,
            _ => a.high < b.low || b.high < a.low || is_noted(op),
        }
    }

    /// Records that a comparison of integers has turned out so.
    pub fn learn(&mut self, comparison: Formula<Value>, outcome: bool) {
        let Formula::Binary(left, op, right) = comparison else { return };
        let Some(op) = opposite(op).map(|negated| if outcome { op } else { negated }) else {
            return;
        };
        let (left, op, right) = ascending(left, op, right);
        let (a, b) = (self.range(left), self.range(right));
        if op != BinaryOp::NotEqual {
            let gap = i64::from(op == BinaryOp::Less);
            self.narrow(left, Range::new(a.low, b.high - gap));
            self.narrow(right, Range::new(a.low + gap, b.high));
        }
        self.relations.insert((left, op, right), self.block);
    }

    /// Records that from here on the value is within a range.
    pub fn narrow(&mut self, value: Value, bounds: Range) {
        let before = self.range(value);
        if let Some(number) = value.number()
            && let Some(range) = before.intersection(bounds).filter(|&range| range != before)
        {
            let narrowings = self.narrowed.entry(number).or_default();
            narrowings.retain(|&(at, _)| at != self.block && self.flow.dominates(at, self.block));
            narrowings.truncate(NARROWINGS - 1);
            narrowings.push((self.block, range));
        }
    }
}

/// The same comparison, without `>` or `>=`.
fn ascending(left: Value, op: BinaryOp, right: Value) -> (Value, BinaryOp, Value) {
    match op {
        BinaryOp::Greater => (right, BinaryOp::Less, left),
        BinaryOp::GreaterOrEqual => (right, BinaryOp::LessOrEqual, left),
        _ => (left, op, right),
    }
}
