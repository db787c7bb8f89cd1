//! Induction variable analysis: which of a loop's values are linear in the number of the iteration.
//!
//! A *basic induction variable* is a parameter of the header to which each iteration adds a
//! loop-invariant step. Sums of such variables, and their products with invariants, are linear too:
//! if `i` is 0, 1, 2... then `a + 4 * i` is `a`, `a + 4`, `a + 8`...

use cranelift_codegen::ir::{Function, Opcode, Value};
use rustc_hash::FxHashMap;

use super::ir::{AliasClass, constant, edges, is_pure, operation, terminator};
use super::natural_loop::NaturalLoop;

/// How a value changes from one iteration to the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Growth {
    Invariant,
    Linear,
    Unknown,
}

/// What one iteration adds to a basic induction variable.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Increment {
    pub(super) constant: i64,
    /// Loop-invariant values, each with its sign.
    pub(super) terms: Vec<(Value, i64)>,
}

pub(super) struct Induction<'a> {
    body: &'a NaturalLoop,
    /// The alias classes in which the loop stores to addresses that cannot be told in advance. A
    /// load from an invariant address in any other counts as invariant, which the preheader checks.
    pub(super) clobbered: Vec<AliasClass>,
    growths: FxHashMap<Value, Growth>,
    /// The basic induction variables.
    pub(super) increments: FxHashMap<Value, Increment>,
}

impl<'a> Induction<'a> {
    pub(super) fn of(function: &Function, body: &'a NaturalLoop) -> Induction<'a> {
        let mut clobbered = Vec::new();
        loop {
            let (growths, increments) = Default::default();
            let mut analysis = Induction { body, clobbered, growths, increments };
            analysis.classify(function);
            let mut stores = body.stores().filter(|it| !analysis.clobbered.contains(&it.class));
            let wild = stores.find(|it| analysis.growth(function, it.address) == Growth::Unknown);
            let Some(wild) = wild else { return analysis };
            clobbered = [analysis.clobbered, vec![wild.class]].concat();
        }
    }

    pub(super) fn growth(&self, function: &Function, value: Value) -> Growth {
        match self.body.defines(function, value) {
            true => self.growths.get(&value).copied().unwrap_or(Growth::Unknown),
            false => Growth::Invariant,
        }
    }

    /// Finds the invariants first, as a step must be one, and then all that is linear.
    fn classify(&mut self, function: &Function) {
        for _ in 0..2 {
            for (index, &parameter) in
                function.dfg.block_params(self.body.header()).iter().enumerate()
            {
                let mut all = self
                    .body
                    .back_edges
                    .iter()
                    .map(|it| self.increment(function, it[index], parameter));
                let first =
                    all.next().flatten().filter(|first| all.all(|it| it.as_ref() == Some(first)));
                self.increments.extend(first.map(|increment| (parameter, increment)));
            }
            self.propagate(function);
            for (&parameter, increment) in &self.increments {
                let stays = *increment == Increment::default();
                self.growths
                    .insert(parameter, if stays { Growth::Invariant } else { Growth::Linear });
            }
        }
        self.propagate(function);
    }

    /// Goes through the instructions in order, so that each is met after its operands.
    fn propagate(&mut self, function: &Function) {
        use Growth::{Invariant, Linear, Unknown};
        let hoistable = self
            .body
            .accesses
            .iter()
            .filter(|it| it.stored.is_none() && !self.clobbered.contains(&it.class));
        let hoistable: Vec<_> = hoistable.map(|access| access.inst).collect();
        for inst in self.body.blocks.iter().flat_map(|&block| function.layout.block_insts(block)) {
            let [result] = *function.dfg.inst_results(inst) else { continue };
            let operands: Vec<_> =
                function.dfg.inst_args(inst).iter().map(|&it| self.growth(function, it)).collect();
            let growth = match (
                function.dfg.insts[inst].opcode(),
                operands.iter().max().unwrap_or(&Invariant),
            ) {
                (_, Invariant) if is_pure(function, inst) || hoistable.contains(&inst) => Invariant,
                (
                    Opcode::Iadd
                    | Opcode::Isub
                    | Opcode::Ireduce
                    | Opcode::Sextend
                    | Opcode::Uextend,
                    Linear,
                ) => Linear,
                (Opcode::Imul, Linear) if operands.contains(&Invariant) => Linear,
                (Opcode::Ishl, Linear) if operands[1] == Invariant => Linear,
                _ => Unknown,
            };
            self.growths.insert(result, growth);
        }
    }

    /// What `value` adds to `parameter`, but for changes of width. It is a guess that the preheader checks.
    fn increment(
        &self,
        function: &Function,
        mut value: Value,
        parameter: Value,
    ) -> Option<Increment> {
        let (mut increment, is_invariant) =
            (Increment::default(), |it| self.growth(function, it) == Growth::Invariant);
        // A register that is given the same value in each iteration probably had it to start with.
        while value != parameter && !is_invariant(value) {
            let (rest, term, sign) =
                match operation(function, value).filter(|_| self.body.defines(function, value))? {
                    (Opcode::Ireduce | Opcode::Sextend, &[x]) => {
                        value = x;
                        continue;
                    }
                    (Opcode::Iadd, &[x, y]) if x == parameter || is_invariant(y) => (x, y, 1),
                    (Opcode::Iadd, &[x, y]) => (y, x, 1),
                    (Opcode::Isub, &[x, y]) => (x, y, -1),
                    _ => return None,
                };
            match constant(function, term) {
                Some(number) => {
                    increment.constant = increment.constant.wrapping_add(number.wrapping_mul(sign))
                }
                None if is_invariant(term) && term != parameter => {
                    increment.terms.push((term, sign))
                }
                None => return None,
            }
            value = rest;
        }
        (value == parameter || increment == Increment::default()).then_some(increment)
    }

    /// For a counter that is not linear, since each path through the loop adds another constant to
    /// it, as to the fuel: the least that `value` may be more than the header's `parameter`.
    pub(super) fn least_offset(
        &self,
        function: &Function,
        value: Value,
        parameter: Value,
    ) -> Option<i64> {
        let mut offsets = FxHashMap::from_iter([(parameter, Some(0))]);
        for &block in &self.body.blocks {
            for result in
                function.layout.block_insts(block).flat_map(|it| function.dfg.inst_results(it))
            {
                if let Some((Opcode::Iadd, &[x, y])) = operation(function, *result)
                    && let (Some(&Some(offset)), Some(number)) =
                        (offsets.get(&x), constant(function, y))
                    && i16::try_from(number).is_ok()
                {
                    offsets.insert(*result, Some(offset + number));
                }
            }
            let forward = edges(function, terminator(function, block))
                .into_iter()
                .filter(|it| it.0 != self.body.header());
            for (target, arguments) in forward {
                for (&merged, argument) in function.dfg.block_params(target).iter().zip(arguments) {
                    // `None`, an unknown offset, is less than any other.
                    let offset = offsets.get(&argument).copied().flatten();
                    offsets
                        .entry(merged)
                        .and_modify(|least| *least = offset.min(*least))
                        .or_insert(offset);
                }
            }
        }
        offsets.get(&value).copied().flatten()
    }
}
