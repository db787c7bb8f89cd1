//! Builds the preheader of a loop's fast version: a chain of tests, any of which may fall back to
//! the original loop.
//!
//! A linear value is a start and a step, both computed here. If it does not wrap round on the way,
//! it stays between its first and last values, so two comparisons stand for one in each iteration.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Block, Function, Inst, InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value,
    ValueDef, types,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::induction::{Growth, Induction};
use super::ir::{Access, AliasClass, Memory, constant, copy_to, edges, new_block, set_edges};
use super::natural_loop::NaturalLoop;

/// The most iterations in one trip. Times a step of 32 bits, that is far from overflowing.
const LONGEST_TRIP: i64 = 1 << 24;

/// How many bytes [`Preheader::require_bytes`] compares at once, and so the shortest trip.
pub(super) const SHORTEST_TRIP: i64 = 8;

/// A value that is `start + step * k` in iteration `k`. The step has 64 bits, whatever the type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    pub(super) start: Value,
    pub(super) step: Value,
}

pub(super) struct Preheader<'a> {
    pub(super) cursor: FuncCursor<'a>,
    body: &'a NaturalLoop,
    pub(super) induction: &'a Induction<'a>,
    memory: &'a Memory,
    /// The values with which the loop is entered.
    pub(super) initial: Vec<Value>,
    /// Enters the original loop with those.
    fallback: Block,
    /// For how many iterations the tests hold, as far as that has been limited yet.
    pub(super) trips: Value,
    /// Value numbering, so that equal values are the same `Value` and no test is made twice.
    numbering: FxHashMap<(InstructionData, Type), Value>,
    required: FxHashSet<Value>,
    /// The loop's values that have been worked out.
    pub(super) linears: FxHashMap<Value, Linear>,
    /// The values that must not wrap round, each as signed or not, and the loads that were hoisted.
    unwrapped: Vec<(Linear, bool)>,
    pub(super) hoisted: Vec<Access>,
}

impl<'a> Preheader<'a> {
    /// Puts an empty preheader on the way into a loop.
    pub(super) fn new(
        function: &'a mut Function,
        body: &'a NaturalLoop,
        induction: &'a Induction<'a>,
        memory: &'a Memory,
    ) -> Preheader<'a> {
        let (initial, start, fallback) =
            (edges(function, body.entry).remove(0).1, new_block(function), new_block(function));
        copy_to(function, body.entry, fallback, |value| value);
        set_edges(function, body.entry, &[(start, Vec::new())]);
        let mut cursor = FuncCursor::new(function).at_bottom(start);
        let trips = cursor.ins().iconst(types::I64, LONGEST_TRIP);
        let (numbering, required, linears, unwrapped, hoisted) = Default::default();
        Preheader {
            cursor,
            body,
            induction,
            memory,
            initial,
            fallback,
            trips,
            numbering,
            required,
            linears,
            unwrapped,
            hoisted,
        }
    }

    /// The block that the next test goes in.
    pub(super) fn block(&self) -> Block {
        self.cursor.current_block().expect("the cursor is at a block")
    }

    /// Starts a side chain of tests, which fall back to a new block. Gives that block.
    pub(super) fn divert(&mut self) -> Block {
        self.fallback = new_block(self.cursor.func);
        self.fallback
    }

    pub(super) fn type_of(&self, value: Value) -> Type {
        self.cursor.func.dfg.value_type(value)
    }

    pub(super) fn constant(&self, value: Value) -> Option<i64> {
        constant(self.cursor.func, value)
    }

    /// The first value that was computed as this new one is.
    fn number(&mut self, value: Value) -> Value {
        let dfg = &self.cursor.func.dfg;
        let key = (dfg.insts[dfg.value_def(value).unwrap_inst()], dfg.value_type(value));
        *self.numbering.entry(key).or_insert(value)
    }

    pub(super) fn integer(&mut self, number: i64) -> Value {
        let value = self.cursor.ins().iconst(types::I64, number);
        self.number(value)
    }

    /// An operation on two integers of one type. Those that make up steps are folded.
    pub(super) fn binary(&mut self, opcode: Opcode, x: Value, y: Value) -> Value {
        let ty = self.type_of(x);
        match (opcode, self.constant(x), self.constant(y)) {
            (Opcode::Iadd | Opcode::Isub, _, Some(0))
            | (Opcode::Imul, _, Some(1))
            | (Opcode::Imul | Opcode::Ishl, Some(0), _) => x,
            (Opcode::Iadd, Some(0), _)
            | (Opcode::Imul, Some(1), _)
            | (Opcode::Imul, _, Some(0)) => y,
            (Opcode::Iadd, Some(x), Some(y)) if ty == types::I64 => self.integer(x.wrapping_add(y)),
            (Opcode::Isub, Some(x), Some(y)) if ty == types::I64 => self.integer(x.wrapping_sub(y)),
            (Opcode::Imul, Some(x), Some(y)) if ty == types::I64 => self.integer(x.wrapping_mul(y)),
            (Opcode::Ishl, Some(x), Some(y)) if ty == types::I64 => {
                self.integer(x.wrapping_shl(y as u32))
            }
            _ => {
                let (inst, dfg) = self.cursor.ins().Binary(opcode, ty, x, y);
                let value = dfg.first_result(inst);
                self.number(value)
            }
        }
    }

    pub(super) fn with_constant(&mut self, opcode: Opcode, x: Value, number: i64) -> Value {
        let y = self.integer(number);
        self.binary(opcode, x, y)
    }

    pub(super) fn compare(&mut self, condition: IntCC, x: Value, y: Value) -> Value {
        let holds = self.cursor.ins().icmp(condition, x, y);
        self.number(holds)
    }

    /// An integer in 64 bits.
    fn widen(&mut self, value: Value, is_signed: bool) -> Value {
        let wide = match self.constant(value) {
            _ if self.type_of(value) == types::I64 => return value,
            Some(number) if is_signed => return self.integer(number),
            _ if is_signed => self.cursor.ins().sextend(types::I64, value),
            _ => self.cursor.ins().uextend(types::I64, value),
        };
        self.number(wide)
    }

    /// The low bits of a 64-bit integer.
    fn narrow(&mut self, value: Value, ty: Type) -> Value {
        let narrow = match self.constant(value) {
            _ if ty == types::I64 => return value,
            Some(number) => self.cursor.ins().iconst(ty, number & ((1 << ty.bits()) - 1)),
            None => self.cursor.ins().ireduce(ty, value),
        };
        self.number(narrow)
    }

    /// Falls back to the original loop unless a condition is as wanted.
    pub(super) fn require_that(&mut self, condition: Value, wanted: bool) {
        if wanted && !self.required.insert(condition) {
            return;
        }
        let next = new_block(self.cursor.func);
        let (holds, fails) = if wanted { (next, self.fallback) } else { (self.fallback, next) };
        self.cursor.ins().brif(condition, holds, &[], fails, &[]);
        self.cursor.goto_bottom(next);
    }

    pub(super) fn require(&mut self, condition: IntCC, x: Value, y: Value) {
        let holds = self.compare(condition, x, y);
        self.require_that(holds, true);
    }

    /// Requires a 64-bit value to lie from `lowest` to `highest`.
    pub(super) fn require_within(&mut self, value: Value, lowest: i64, highest: i64) {
        if !self.constant(value).is_some_and(|it| (lowest..=highest).contains(&it)) {
            let (distance, size) =
                (self.with_constant(Opcode::Isub, value, lowest), self.integer(highest - lowest));
            self.require(IntCC::UnsignedLessThanOrEqual, distance, size);
        }
    }

    /// The start and the step of one of the loop's values, whose growth must be known.
    pub(super) fn linear(&mut self, value: Value) -> Linear {
        if let Some(&known) = self.linears.get(&value) {
            return known;
        }
        let linear = match self.cursor.func.dfg.value_def(value) {
            _ if !self.body.defines(self.cursor.func, value) => {
                Linear { start: value, step: self.integer(0) }
            }
            ValueDef::Param(_, index) => {
                let increment = &self.induction.increments[&value];
                let mut step = self.integer(increment.constant);
                for &(term, sign) in &increment.terms {
                    let term = self.linear(term).start;
                    let term = self.widen(term, true);
                    step =
                        self.binary(if sign > 0 { Opcode::Iadd } else { Opcode::Isub }, step, term);
                }
                Linear { start: self.initial[index], step }
            }
            definition => self.derive(definition.unwrap_inst(), value),
        };
        self.linears.insert(value, linear);
        linear
    }

    /// The start is the same instruction on its operands' starts. The step follows from algebra.
    fn derive(&mut self, inst: Inst, value: Value) -> Linear {
        let arguments = self.cursor.func.dfg.inst_args(inst).to_vec();
        let operands: Vec<Linear> = arguments.iter().map(|&it| self.linear(it)).collect();
        if let Some(&load) = self.body.accesses.iter().find(|access| access.inst == inst) {
            self.require_in_memory(&load, operands[0].start, operands[0].start);
            self.hoisted.push(load);
        }
        let (block, linears) = (self.block(), &self.linears);
        let copy = copy_to(self.cursor.func, inst, block, |operand| linears[&operand].start);
        let start = self.number(self.cursor.func.dfg.first_result(copy));
        let step = match (self.cursor.func.dfg.insts[inst].opcode(), &operands[..]) {
            _ if self.induction.growth(self.cursor.func, value) == Growth::Invariant => {
                self.integer(0)
            }
            (opcode @ (Opcode::Iadd | Opcode::Isub), [x, y]) => self.binary(opcode, x.step, y.step),
            (Opcode::Imul, [x, y]) => {
                let is_first =
                    self.induction.growth(self.cursor.func, arguments[0]) == Growth::Linear;
                let (step, factor) = if is_first { (x.step, y.start) } else { (y.step, x.start) };
                let factor = self.widen(factor, true);
                self.binary(Opcode::Imul, step, factor)
            }
            (Opcode::Ishl, [x, y]) => {
                let (count, mask) =
                    (self.widen(y.start, true), i64::from(self.type_of(value).bits() - 1));
                let count = match self.constant(count) {
                    Some(count) => self.integer(count & mask),
                    None => self.with_constant(Opcode::Band, count, mask),
                };
                self.binary(Opcode::Ishl, x.step, count)
            }
            (Opcode::Ireduce, _) => operands[0].step,
            (opcode, _) => self.without_wrapping(operands[0], opcode == Opcode::Sextend).step,
        };
        Linear { start, step }
    }

    /// A linear value in 64 bits. It is noted that it must not wrap round during the trip.
    pub(super) fn without_wrapping(&mut self, linear: Linear, is_signed: bool) -> Linear {
        let step = self.narrow(linear.step, self.type_of(linear.start));
        let step = self.widen(step, true);
        if self.constant(step) != Some(0) {
            self.unwrapped.push((Linear { step, ..linear }, is_signed));
        }
        Linear { start: self.widen(linear.start, is_signed), step }
    }

    /// What a linear value is in an iteration.
    pub(super) fn at(&mut self, linear: Linear, iteration: Value) -> Value {
        let distance = self.binary(Opcode::Imul, linear.step, iteration);
        let distance = self.narrow(distance, self.type_of(linear.start));
        self.binary(Opcode::Iadd, linear.start, distance)
    }

    /// What it is in the trip's last iteration.
    pub(super) fn last(&mut self, linear: Linear) -> Value {
        let iteration = self.with_constant(Opcode::Isub, self.trips, 1);
        self.at(linear, iteration)
    }

    /// Ends the trip before a `gap`, which closes by so much in each iteration, is used up.
    pub(super) fn limit_trips(&mut self, gap: Value, closing: Value) {
        self.require_within(closing, 1, i32::MAX.into());
        let iterations = self.binary(Opcode::Udiv, gap, closing);
        let iterations = self.with_constant(Opcode::Umin, iterations, LONGEST_TRIP);
        let iterations = self.with_constant(Opcode::Iadd, iterations, 1);
        self.trips = self.binary(Opcode::Umin, self.trips, iterations);
    }

    /// Requires of all that must not wrap round that it does not, once the trip's length is known.
    pub(super) fn require_no_wrapping(&mut self) {
        for (linear, is_signed) in std::mem::take(&mut self.unwrapped) {
            self.require_within(linear.step, i32::MIN.into(), i32::MAX.into());
            let (last, zero) = (self.last(linear), self.integer(0));
            if self.type_of(last) == types::I64 {
                let less = if is_signed { IntCC::SignedLessThan } else { IntCC::UnsignedLessThan };
                let (fell, falls) = (
                    self.compare(less, last, linear.start),
                    self.compare(IntCC::SignedLessThan, linear.step, zero),
                );
                self.require(IntCC::Equal, fell, falls);
            } else {
                let (start, last) =
                    (self.widen(linear.start, is_signed), self.widen(last, is_signed));
                let exact = self.last(Linear { start, ..linear });
                self.require(IntCC::Equal, last, exact);
            }
        }
    }

    /// The lowest and the highest value that an access's address has during the trip.
    pub(super) fn extent(&mut self, access: &Access) -> (Value, Value) {
        let address = self.linear(access.address);
        let address = self.without_wrapping(address, true);
        let (first, last) = (address.start, self.last(address));
        match self.constant(address.step) {
            Some(0..) => (first, last),
            Some(_) => (last, first),
            None => {
                (self.binary(Opcode::Smin, first, last), self.binary(Opcode::Smax, first, last))
            }
        }
    }

    /// Requires two accesses to have no byte in common during the whole trip.
    pub(super) fn require_apart(&mut self, one: &Access, other: &Access) {
        let extents = [self.extent(one), self.extent(other)];
        let mut is_below = |lower: usize, size: i64, distance: i64| {
            let end = self.with_constant(Opcode::Iadd, extents[lower].1, size + distance);
            self.compare(IntCC::SignedLessThanOrEqual, end, extents[1 - lower].0)
        };
        let distance = one.offset - other.offset;
        let (below, above) = (is_below(0, one.size, distance), is_below(1, other.size, -distance));
        let apart = self.binary(Opcode::Bor, below, above);
        self.require_that(apart, true);
    }

    /// The preheader reads ahead of the loop's own guards, so it tests its addresses itself.
    fn require_in_memory(&mut self, access: &Access, lowest: Value, highest: Value) {
        let block = match (access.class, &self.memory.tags) {
            (AliasClass::Fixed, _) => return,
            (AliasClass::Tags, Some(tags)) => tags,
            _ => &self.memory.data,
        };
        let (first, last) = (block.start - access.offset, block.end - access.offset - access.size);
        self.require_within(lowest, first, last.max(first));
        self.require_within(highest, first, last.max(first));
    }

    /// Requires every byte that a one-byte access with a step of -1, 0 or 1 will touch to be `byte`.
    pub(super) fn require_bytes(&mut self, access: &Access, byte: u8) {
        let ((lowest, highest), flags) = (self.extent(access), MemFlagsData::new().with_notrap());
        self.require_no_wrapping();
        self.require_in_memory(access, lowest, highest);
        let offset = access.offset as i32;
        if lowest == highest {
            let found = self.cursor.ins().uload8(types::I64, flags, lowest, offset);
            let (found, wanted) = (self.number(found), self.integer(byte.into()));
            return self.require(IntCC::Equal, found, wanted);
        }
        // Eight at a time. The last eight may overlap those before.
        let wanted = self.integer(i64::from_ne_bytes([byte; 8]));
        let end = self.with_constant(Opcode::Isub, highest, SHORTEST_TRIP - 1);
        let found = self.cursor.ins().load(types::I64, flags, end, offset);
        let found = self.number(found);
        let is_wanted = self.compare(IntCC::Equal, found, wanted);
        let (scan, more, done) =
            (new_block(self.cursor.func), new_block(self.cursor.func), new_block(self.cursor.func));
        let pointer = self.cursor.func.dfg.append_block_param(scan, types::I64);
        self.cursor.ins().brif(is_wanted, scan, &[lowest.into()], self.fallback, &[]);
        self.cursor.goto_bottom(scan);
        let found = self.cursor.ins().load(types::I64, flags, pointer, offset);
        let differs = self.cursor.ins().icmp(IntCC::NotEqual, found, wanted);
        self.cursor.ins().brif(differs, self.fallback, &[], more, &[]);
        self.cursor.goto_bottom(more);
        let next = self.cursor.ins().iadd_imm_s(pointer, SHORTEST_TRIP);
        let goes_on = self.cursor.ins().icmp(IntCC::SignedLessThan, next, end);
        self.cursor.ins().brif(goes_on, scan, &[next.into()], done, &[]);
        self.cursor.goto_bottom(done);
    }
}
