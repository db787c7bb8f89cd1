//! Global value numbering: what has already been computed, loaded or checked is reused.
//!
//! ```text
//! t=i*4; x=I(p+t);  u=i*4; I(p+u)=y;    before
//! t=i*4; x=I(p+t);  I(p+t)=y;           after
//! ```
//!
//! Copy propagation and constant propagation happen on the way, and range analysis removes the
//! checks that cannot fail.

use std::ops::Range as Blocks;

use pq_asm::q::{BinaryOp, COMPILED_Z, Type};
use rustc_hash::FxHashMap;

use super::induction_variables::Inductions;
use super::range_analysis::{Facts, Value, ZERO};
use super::reaching_definitions::{Definitions, ELEMENTS, FIELDS, GLOBALS, assigned_by, memory_of};
use crate::backend::q::control_flow::Flow;
use crate::backend::q::quad::{Access, Formula, Op, Operand, Temp, Uses, opposite};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::{Block, BlockId, End, Routine};
use crate::backend::q::statics::Statics;
use crate::ir::range::Range;

/// How many computations are remembered. An older result would no longer be in a register.
const REMEMBERED: usize = 1000;
/// How many quadruples of a loop are searched for the variables to follow round it.
const MOST_SCANNED: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Computation {
    Formula(Bank, Formula<Value>),
    /// With the versions of the memory that it may read.
    Load(Type, Formula<Value>, [Value; 2]),
}

/// One pass, which uses what the pass before found of induction variables. With `watch_loops`, it
/// gives its own findings.
pub fn number(
    routine: &mut Routine,
    statics: &Statics,
    flow: &Flow,
    previous_pass: &Inductions,
    watch_loops: bool,
) -> Inductions {
    let definitions = Definitions::new(routine, flow);
    let mut blocks = std::mem::take(&mut routine.blocks);
    let mut numbering = Numbering {
        routine,
        statics,
        flow,
        definitions,
        facts: Facts::new(flow),
        origins: Vec::new(),
        computed: FxHashMap::default(),
        outcomes: FxHashMap::default(),
        previous_pass,
        inductions: Inductions::default(),
        loops: Vec::new(),
    };
    let parameters = routine.parameters.iter().map(|&(_, temp)| temp);
    parameters.chain([FIELDS, ELEMENTS, GLOBALS]).for_each(|temp| numbering.renew(temp));
    for id in 0..blocks.len() {
        numbering.enter(id, watch_loops.then_some(&blocks));
        blocks[id].quads.retain_mut(|quad| numbering.simplify(&mut quad.op));
        numbering.simplify_end(&mut blocks[id].end);
        numbering.finish_iteration(id);
    }
    let inductions = numbering.inductions;
    routine.blocks = blocks;
    inductions
}

struct Numbering<'a> {
    routine: &'a Routine,
    statics: &'a Statics,
    flow: &'a Flow,
    definitions: Definitions<'a>,
    facts: Facts<'a>,
    /// By value number, a temporary that was given the value, and the formula that made it.
    origins: Vec<(Temp, Option<Formula<Value>>)>,
    computed: FxHashMap<Computation, Value>,
    /// For a block that only one side of a branch leads to, the condition and that side.
    outcomes: FxHashMap<BlockId, (Formula<Value>, bool)>,
    previous_pass: &'a Inductions,
    inductions: Inductions,
    /// The loops around the current block, with the ranges that their variables keep throughout.
    loops: Vec<(Blocks<BlockId>, FxHashMap<Temp, Range>)>,
}

impl Numbering<'_> {
    fn enter(&mut self, block: BlockId, watched: Option<&Vec<Block>>) {
        // The block before a loop's header is its preheader, so this is the state on entry.
        let entered = self.flow.loop_at(block).zip(watched);
        let variables =
            entered.iter().flat_map(|(blocks, all)| self.variables(&all[blocks.clone()]));
        let entry: Vec<_> = variables.map(|variable| (variable, self.range(variable))).collect();
        self.definitions.enter(block);
        self.facts.block = block;
        if let Some((condition, outcome)) = self.outcomes.remove(&block) {
            self.facts.learn(condition, outcome);
        }
        let Some((blocks, _)) = entered else { return };
        let mut bounds = FxHashMap::default();
        for (variable, entry) in entry {
            let is_shared = self.routine.globals.contains_key(&variable)
                && self.definitions.assignments.any_in(GLOBALS.index(), blocks.clone());
            let kept = self.previous_pass.throughout(variable, &blocks, entry);
            let kept = if is_shared { Range::ANY_INT } else { kept };
            let range = self
                .previous_pass
                .at_header(variable, block, entry)
                .intersection(kept)
                .unwrap_or(kept);
            let value = self.new_value(variable, range, None);
            self.bind(variable, value);
            bounds.insert(variable, kept);
        }
        self.loops.push((blocks, bounds));
    }

    /// The integer variables that these blocks assign.
    fn variables(&self, blocks: &[Block]) -> Vec<Temp> {
        let quads =
            blocks.iter().take(MOST_SCANNED).flat_map(|block| &block.quads).take(MOST_SCANNED);
        let mut found: Vec<Temp> = quads.filter_map(|quad| quad.op.target()).collect();
        found
            .retain(|&temp| self.routine.is_variable(temp) && self.routine.bank(temp) == Bank::Int);
        found.sort_unstable();
        found.dedup();
        found
    }

    fn finish_iteration(&mut self, block: BlockId) {
        if let Some((blocks, bounds)) = self.loops.pop_if(|(blocks, _)| blocks.end == block + 1) {
            for variable in bounds.into_keys() {
                self.inductions.left.insert((blocks.start, variable), self.range(variable));
            }
        }
    }

    /// Rewrites an operation, and says whether it is still needed.
    fn simplify(&mut self, op: &mut Op) -> bool {
        op.replace(&mut |operand| self.simplest(operand));
        if let Op::Load(_, access) | Op::Store(access, _) = op {
            access.address = self.shortest_sum(access.address);
        }
        match *op {
            Op::Assign(target, formula) => {
                let value = self.evaluate(target, formula);
                return self.assign(target, value, op);
            }
            Op::Load(target, access) => {
                let range =
                    if access.ty == Type::Byte { Range::new(0, 255) } else { Range::ANY_INT };
                // A load that converts does not give what is in memory.
                let converts = access.ty.is_real() != (self.routine.bank(target) == Bank::Real);
                let value = match self.load(access).filter(|_| !converts) {
                    Some(load) => self.look_up(load, target, range),
                    None => self.new_value(target, range, None),
                };
                return self.assign(target, value, op);
            }
            Op::Check(condition, _) => {
                let Some(condition) = self.on_integers(condition) else { return true };
                if self.facts.decide(condition) == Some(false) {
                    return false;
                }
                self.facts.learn(condition, false);
            }
            Op::Indexes(index) => {
                let value = self.value(index);
                self.facts.narrow(value, Range::new(0, i64::from(COMPILED_Z) - 1));
            }
            Op::Store(access, stored) => {
                assigned_by(op).for_each(|memory| self.renew(memory));
                // A narrower store may not give back what went in.
                let is_exact = matches!(access.ty, Type::Int | Type::Pointer | Type::Double);
                if let Some(load) = self.load(access).filter(|_| is_exact) {
                    let value = self.value(stored);
                    self.computed.insert(load, value);
                }
            }
            Op::Call(_) => {
                op.target().into_iter().for_each(|target| self.note_change(target, None));
                assigned_by(op).for_each(|temp| self.renew(temp));
                // To compute a value again is cheaper than to store it and load it.
                self.computed.clear();
            }
            _ => {}
        }
        true
    }

    fn simplify_end(&mut self, end: &mut End) {
        end.replace(&mut |operand| self.simplest(operand));
        if let End::Branch(condition, yes, no) = end
            && let Some((test, agrees)) = self.fused_condition(*condition)
        {
            *end = if agrees { End::Branch(test, *yes, *no) } else { End::Branch(test, *no, *yes) };
        }
        match *end {
            End::Branch(condition, yes, no) => {
                let Some(condition) = self.on_integers(condition) else { return };
                if let Some(holds) = self.facts.decide(condition) {
                    *end = End::Jump(if holds { yes } else { no });
                }
                for (side, outcome) in [(yes, true), (no, false)] {
                    if self.flow.predecessors(side).len() == 1 {
                        self.outcomes.insert(side, (condition, outcome));
                    }
                }
            }
            End::Table { index: Operand::Int(index), ref cases, default } => {
                let case = usize::try_from(index).ok().and_then(|index| *cases.get(index)?);
                *end = End::Jump(case.unwrap_or(default));
            }
            _ => {}
        }
    }

    /// Fuses `t=a<b; IF(t!=0)` into `IF(a<b)`. Gives that condition, and whether it has the same
    /// sense.
    fn fused_condition(&mut self, condition: Formula) -> Option<(Formula, bool)> {
        use BinaryOp::{Equal, NotEqual, Remainder};
        let Formula::Binary(tested, sense @ (Equal | NotEqual), Operand::Int(0)) = condition else {
            return None;
        };
        let test @ Formula::Binary(_, op, _) = self.formula_of(tested)? else { return None };
        let fits = opposite(op).is_some() || (op == Remainder && !test.may_fail());
        fits.then_some((test, sense == NotEqual))
    }

    /// `t+8` as `p+4`, if `t` was `p-4`.
    fn shortest_sum(&mut self, address: Formula) -> Formula {
        let (base, offset) = match address {
            Formula::Value(base) => (base, 0),
            Formula::Binary(base, BinaryOp::Add, Operand::Int(offset)) => (base, offset as i32),
            _ => return address,
        };
        let statics = self.statics;
        let displaced = |base, more: i64| match offset.wrapping_add(more as i32).into() {
            sum if offset != 0 && statics.starts_array(sum) => address,
            sum => Formula::displaced(base, sum),
        };
        match self.formula_of(base) {
            Some(Formula::Binary(base, BinaryOp::Add, Operand::Int(more))) => displaced(base, more),
            Some(Formula::Binary(base, BinaryOp::Subtract, Operand::Int(less))) => {
                displaced(base, -less)
            }
            Some(Formula::Binary(base, BinaryOp::Add, Operand::Offset(slot, more))) => {
                let offset = Operand::Offset(slot, more.wrapping_add(offset));
                Formula::Binary(base, BinaryOp::Add, offset)
            }
            _ => address,
        }
    }

    /// The formula that gave an operand its value, if its own operands are still available.
    fn formula_of(&mut self, operand: Operand) -> Option<Formula> {
        let number = self.value(operand).number()?;
        let Formula::Binary(left, op, right) = self.origins[number as usize].1? else {
            return None;
        };
        Some(Formula::Binary(self.operand_for(left)?, op, self.operand_for(right)?))
    }

    fn evaluate(&mut self, target: Temp, formula: Formula) -> Value {
        let bank = self.routine.bank(target);
        let values = formula.map(|operand| self.value(operand));
        let from = self.routine.bank_of(formula.first());
        let range = match (values, from, bank) {
            (Formula::Value(value), ..) if from == bank => return value,
            (_, Bank::Int, Bank::Int) => self.facts.range_of(values),
            _ => Range::ANY_INT,
        };
        match values {
            _ if range.low == range.high && !formula.may_fail() => {
                Value::Constant(Operand::Int(range.low))
            }
            Formula::Binary(value, BinaryOp::Add, ZERO) => value,
            Formula::Binary(ZERO, BinaryOp::Add, value) => value,
            _ => self.look_up(Computation::Formula(bank, values), target, range),
        }
    }

    /// The formula's values, unless they are reals.
    fn on_integers(&mut self, formula: Formula) -> Option<Formula<Value>> {
        let is_integer = self.routine.bank_of(formula.first()) == Bank::Int;
        is_integer.then(|| formula.map(|operand| self.value(operand)))
    }

    fn load(&mut self, access: Access) -> Option<Computation> {
        let memory = memory_of(access.region);
        let versions = [*memory.first()?, *memory.last()?].map(|temp| self.value_of(temp));
        Some(Computation::Load(access.ty, access.address.map(|each| self.value(each)), versions))
    }

    fn look_up(&mut self, computation: Computation, target: Temp, range: Range) -> Value {
        // A value's range may depend on facts that held only where it was computed, so a value that
        // no temporary still holds is not reused.
        let known = self.computed.get(&computation).copied();
        if let Some(value) = known.filter(|&value| self.operand_for(value).is_some()) {
            self.facts.narrow(value, range);
            return value;
        }
        if self.computed.len() >= REMEMBERED {
            self.computed.clear();
        }
        let formula = match computation {
            Computation::Formula(_, formula) => Some(formula),
            Computation::Load(..) => None,
        };
        let value = self.new_value(target, range, formula);
        self.computed.insert(computation, value);
        value
    }

    /// Gives the target its value, by a mere copy if it can. Says whether `op` is still needed.
    fn assign(&mut self, target: Temp, value: Value, op: &mut Op) -> bool {
        if self.definitions.current(target) == Some(value) {
            return false;
        }
        if let Some(source) = self.operand_for(value) {
            *op = Op::copy(target, source);
        }
        self.note_change(target, Some(value));
        self.bind(target, value);
        true
    }

    /// Notes by how much a variable is about to change, which is known for a sum that cannot wrap.
    fn note_change(&mut self, target: Temp, value: Option<Value>) {
        if self.loops.is_empty() || !self.routine.is_variable(target) {
            return;
        }
        let number = value.and_then(Value::number);
        let formula = number.and_then(|number| self.origins[number as usize].1);
        let change = match formula.filter(|&formula| self.facts.range_of(formula) != Range::ANY_INT)
        {
            Some(Formula::Binary(old, op @ (BinaryOp::Add | BinaryOp::Subtract), step))
                if Some(old) == self.definitions.current(target) =>
            {
                self.facts.range_of(Formula::Binary(ZERO, op, step))
            }
            _ => Range::ANY_INT,
        };
        self.inductions.note(target, self.facts.block, change);
    }

    /// The constant, or the first temporary, that has the operand's value.
    fn simplest(&mut self, operand: Operand) -> Operand {
        let value = self.value(operand);
        self.operand_for(value).unwrap_or_else(|| {
            if let (Value::Numbered(number), Operand::Temp(temp)) = (value, operand) {
                self.origins[number as usize].0 = temp;
            }
            operand
        })
    }

    fn operand_for(&self, value: Value) -> Option<Operand> {
        match value {
            Value::Constant(constant) => Some(constant),
            Value::Numbered(number) => {
                let holder = self.origins[number as usize].0;
                (self.definitions.current(holder) == Some(value)).then_some(holder.into())
            }
        }
    }

    fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Temp(temp) if !temp.is_register() => self.value_of(temp),
            _ => Value::Constant(operand),
        }
    }

    fn value_of(&mut self, temp: Temp) -> Value {
        self.definitions.current(temp).unwrap_or_else(|| {
            let value = self.new_value(temp, self.range(temp), None);
            self.bind(temp, value);
            value
        })
    }

    fn range(&self, temp: Temp) -> Range {
        let kept = || self.loops.iter().rev().find_map(|(_, bounds)| bounds.get(&temp).copied());
        let own = self.definitions.current(temp).map(|value| self.facts.range(value));
        own.or_else(kept).unwrap_or(Range::ANY_INT)
    }

    fn new_value(&mut self, holder: Temp, range: Range, formula: Option<Formula<Value>>) -> Value {
        self.origins.push((holder, formula));
        Value::Numbered(self.facts.add(range))
    }

    fn renew(&mut self, temp: Temp) {
        let value = self.new_value(temp, Range::ANY_INT, None);
        self.bind(temp, value);
    }

    fn bind(&mut self, temp: Temp, value: Value) {
        let version = self.routine.globals.contains_key(&temp).then(|| self.value_of(GLOBALS));
        self.definitions.bind(temp, value, version);
    }
}
