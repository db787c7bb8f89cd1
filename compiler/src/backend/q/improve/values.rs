//! Value numbering: each value gets a number, and what has been computed, loaded or checked is not
//! so again. Copies and constants are propagated on the way.
//!
//! The blocks are read once, in order. What a temporary was last given still stands if that block
//! dominates this one and no loop entered since then assigns it. Memory is treated alike, as a few
//! more temporaries that each store and call assigns.

use pq_asm::q::{BinaryOp, Type};
use rustc_hash::FxHashMap;

use super::facts::{Facts, Range, Value};
use crate::backend::q::flow::Flow;
use crate::backend::q::lists::Lists;
use crate::backend::q::quad::{Access, Formula, Op, Operand, Reader, Region, Temp};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::{BlockId, End, Routine};

/// Three of the machine's registers, which no quadruple mentions yet, stand for memory.
const FIELDS: Temp = Temp(1);
const ELEMENTS: Temp = Temp(2);
const GLOBALS: Temp = Temp(3);

/// How many computations are remembered. An older result would no longer be in a register.
const REMEMBERED: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Computation {
    Formula(Bank, Formula<Value>),
    /// With the versions of the memory that it may read.
    Load(Type, Formula<Value>, [Value; 2]),
}

/// What a temporary was last given.
#[derive(Clone, Copy)]
struct Binding {
    value: Value,
    block: BlockId,
    /// For a global, the version of the globals at the time.
    version: Option<Value>,
}

pub fn number(routine: &mut Routine) {
    let mut blocks = std::mem::take(&mut routine.blocks);
    let flow = Flow::new(&blocks);
    let mut assignments = Vec::new();
    for (id, block) in blocks.iter().enumerate() {
        let targets = block.quads.iter().flat_map(|quad| assigned_by(&quad.op));
        assignments.extend(targets.map(|temp| (temp.0, id as u32)));
    }
    let mut numbering = Numbering {
        routine,
        flow: &flow,
        facts: Facts::new(&flow),
        assignments: Lists::new(routine.temps(), &assignments),
        bindings: vec![None; routine.temps()],
        holders: Vec::new(),
        computed: FxHashMap::default(),
        outcomes: vec![None; blocks.len()],
    };
    let parameters = routine.parameters.iter().map(|&(_, temp)| temp);
    parameters.chain([FIELDS, ELEMENTS, GLOBALS]).for_each(|temp| _ = numbering.value_of(temp));
    for (id, block) in blocks.iter_mut().enumerate() {
        numbering.facts.block = id;
        if let Some((condition, outcome)) = numbering.outcomes[id] {
            numbering.facts.learn(condition, outcome);
        }
        block.quads.retain_mut(|quad| numbering.simplify(&mut quad.op));
        numbering.simplify_end(&mut block.end);
    }
    routine.blocks = blocks;
    routine.prune();
}

/// The temporary and the kinds of memory that an operation changes.
fn assigned_by(op: &Op) -> impl Iterator<Item = Temp> + use<> {
    let memory: &[Temp] = match op {
        Op::Store(access, _) => memory_of(access.region),
        Op::Call(call) if call.effects.globals == 0 => &[FIELDS, ELEMENTS],
        Op::Call(_) => &[FIELDS, ELEMENTS, GLOBALS],
        _ => &[],
    };
    memory.iter().copied().chain(op.target())
}

fn memory_of(region: Region) -> &'static [Temp] {
    match region {
        Region::Fields => &[FIELDS],
        Region::Elements => &[ELEMENTS],
        Region::Anywhere => &[FIELDS, ELEMENTS],
        Region::Private => &[],
    }
}

struct Numbering<'a> {
    routine: &'a Routine,
    flow: &'a Flow,
    facts: Facts<'a>,
    /// The blocks that assign each temporary.
    assignments: Lists,
    bindings: Vec<Option<Binding>>,
    /// By value number, a temporary that was given the value.
    holders: Vec<Temp>,
    computed: FxHashMap<Computation, Value>,
    /// For a block that only one side of a branch leads to, the condition and that side.
    outcomes: Vec<Option<(Formula<Value>, bool)>>,
}

impl Numbering<'_> {
    /// Rewrites an operation, and says whether it is still needed.
    fn simplify(&mut self, op: &mut Op) -> bool {
        op.replace(&mut |operand| self.simplest(operand));
        match *op {
            Op::Assign(target, formula) => {
                let value = self.evaluate(target, formula);
                return self.assign(target, value, op);
            }
            Op::Load(target, access) => {
                let range = if access.ty == Type::Byte { Range::new(0, 255) } else { Range::ANY };
                let value = match self.load(access) {
                    Some(load) => self.look_up(load, target, range),
                    None => self.new_value(target, range),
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
        match *end {
            End::Branch(condition, yes, no) => {
                let Some(condition) = self.on_integers(condition) else { return };
                if let Some(holds) = self.facts.decide(condition) {
                    *end = End::Jump(if holds { yes } else { no });
                }
                for (side, outcome) in [(yes, true), (no, false)] {
                    if self.flow.predecessors(side).len() == 1 {
                        self.outcomes[side] = Some((condition, outcome));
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

    fn evaluate(&mut self, target: Temp, formula: Formula) -> Value {
        let bank = self.routine.bank(target);
        let values = formula.map(|operand| self.value(operand));
        if let Formula::Value(source) = formula
            && self.routine.bank_of(source) == bank
        {
            return self.value(source);
        }
        let range = match self.on_integers(formula) {
            Some(integers) if bank == Bank::Int => self.facts.range_of(integers),
            _ => Range::ANY,
        };
        const ZERO: Value = Value::Constant(Operand::Int(0));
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
        let (Formula::Value(first) | Formula::Unary(_, first) | Formula::Binary(first, ..)) =
            formula;
        (self.routine.bank_of(first) == Bank::Int).then(|| formula.map(|each| self.value(each)))
    }

    fn load(&mut self, access: Access) -> Option<Computation> {
        let memory = memory_of(access.region);
        let versions = [*memory.first()?, *memory.last()?].map(|temp| self.value_of(temp));
        Some(Computation::Load(access.ty, access.address.map(|each| self.value(each)), versions))
    }

    fn look_up(&mut self, computation: Computation, target: Temp, range: Range) -> Value {
        // A value's range may owe to what was known where it was computed, so a value that is no
        // longer at hand is not revived.
        let known = self.computed.get(&computation).copied();
        if let Some(value) = known.filter(|&value| self.operand_for(value).is_some()) {
            return value;
        }
        if self.computed.len() >= REMEMBERED {
            self.computed.clear();
        }
        let value = self.new_value(target, range);
        self.computed.insert(computation, value);
        value
    }

    /// Gives the target its value, by a mere copy if it can. Says whether `op` is still needed.
    fn assign(&mut self, target: Temp, value: Value, op: &mut Op) -> bool {
        if self.current(target) == Some(value) {
            return false;
        }
        if let Some(source) = self.operand_for(value) {
            *op = Op::copy(target, source);
        }
        self.bind(target, value);
        true
    }

    /// The constant, or the first temporary, that has the operand's value.
    fn simplest(&mut self, operand: Operand) -> Operand {
        let value = self.value(operand);
        self.operand_for(value).unwrap_or_else(|| {
            if let (Value::Numbered(number), Operand::Temp(temp)) = (value, operand) {
                self.holders[number as usize] = temp;
            }
            operand
        })
    }

    fn operand_for(&self, value: Value) -> Option<Operand> {
        match value {
            Value::Constant(constant) => Some(constant),
            Value::Numbered(number) => {
                let holder = self.holders[number as usize];
                (self.current(holder) == Some(value)).then_some(holder.into())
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
        self.current(temp).unwrap_or_else(|| {
            let value = self.new_value(temp, Range::ANY);
            self.bind(temp, value);
            value
        })
    }

    /// The temporary's value, if what it was last given still stands.
    fn current(&self, temp: Temp) -> Option<Value> {
        let Binding { value, block, version } = self.bindings[temp.index()]?;
        let here = self.facts.block;
        let is_reassigned = || {
            let entered = self.flow.loops(here).take_while(|blocks| blocks.start > block).last();
            entered.is_some_and(|blocks| self.assignments.any_in(temp.index(), blocks))
        };
        let reaches = block == here || (self.flow.dominates(block, here) && !is_reassigned());
        (reaches && (version.is_none() || version == self.current(GLOBALS))).then_some(value)
    }

    fn new_value(&mut self, holder: Temp, range: Range) -> Value {
        self.holders.push(holder);
        Value::Numbered(self.facts.add(range))
    }

    fn renew(&mut self, temp: Temp) {
        let value = self.new_value(temp, Range::ANY);
        self.bind(temp, value);
    }

    fn bind(&mut self, temp: Temp, value: Value) {
        let version = self.routine.globals.contains_key(&temp).then(|| self.value_of(GLOBALS));
        self.bindings[temp.index()] = Some(Binding { value, block: self.facts.block, version });
    }
}
