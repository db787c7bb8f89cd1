//! Guards, and the elimination of redundant ones by known facts and range analysis.
//!
//! The number of guards decides how fast most loops are. After `chk 0 9` on an index, for example,
//! the element of a local array of ten is known to be in the frame, and needs no address guard.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{Block, Inst, InstBuilder, Opcode, Value, types};

use super::{Emitter, Translate};
use crate::native::slot::{SlotType, Span};

/// The most facts that are kept, which keeps translation linear.
const MAX_FACTS: usize = 24;

/// How deep an expression is followed to bound it.
const DEEPEST_SEARCH: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Fact {
    /// A condition is false.
    Not(Value),
    /// A signed integer lies in a span.
    Within(Value, Span),
    /// The memory at a computed address holds this type.
    Holds(Value, SlotType),
}

/// What is known on the current path, the latest last.
#[derive(Clone, Default)]
pub(super) struct Facts(Vec<Fact>);

impl Facts {
    fn add(&mut self, fact: Fact) {
        if self.0.len() == MAX_FACTS {
            self.0.remove(0);
        }
        self.0.push(fact);
    }

    /// What is known on both of two paths.
    pub(super) fn shared(mut self, other: &Facts) -> Facts {
        self.0.retain(|fact| other.0.contains(fact));
        self
    }

    /// What stays true whatever happens to memory.
    pub(super) fn lasting(&self) -> Facts {
        Facts(self.0.iter().copied().filter(|fact| !matches!(fact, Fact::Holds(..))).collect())
    }
}

/// A guard for one end of an index's range, which may yet be joined by the other.
#[derive(Clone, Copy)]
pub(super) struct HalfTest {
    index: Value,
    /// The length, or nothing if this is the test against zero.
    length: Option<Value>,
    branch: Inst,
    exit: Block,
    next: Block,
}

impl<T: Translate> Emitter<'_, T> {
    /// Takes a side exit if `failed` is true.
    pub(in crate::native) fn guard(&mut self, failed: Value) {
        if self.is_ruled_out(failed) {
            return;
        }
        if !self.hoist(failed) {
            self.exit_if(failed, self.exit_cause);
        }
        self.state.facts.add(Fact::Not(failed));
    }

    fn is_ruled_out(&mut self, condition: Value) -> bool {
        let mut facts = self.state.facts.0.iter();
        let is_known =
            facts.any(|fact| matches!(*fact, Fact::Not(it) if self.are_same(it, condition)));
        if is_known {
            // The guard that showed it must now stay where it is.
            self.half_test = None;
        }
        is_known
    }

    /// Guards that an integer lies in `span`, which its type must cover, unless that is known.
    pub(in crate::native) fn guard_within(&mut self, value: Value, span: Span) {
        if span.is_empty() {
            return self.fail();
        }
        if self.bounds(value).is_some_and(|known| span.covers(known)) {
            return;
        }
        let distance = self.add_constant(value, span.start.wrapping_neg());
        let size = span.end.wrapping_sub(span.start);
        let outside = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, distance, size);
        if !self.hoist(outside) {
            self.exit_if(outside, self.exit_cause);
        }
        self.state.facts.add(Fact::Within(value, span));
    }

    /// Turns a test that ends the program if `failed` is true into a guard. Most are bounds checks,
    /// whose halves are fused: `i < 0` and `i >= n` become the one unsigned comparison `i >= n`.
    pub(in crate::native) fn guard_program_test(&mut self, failed: Value) {
        let Some((index, length)) = self.half_of_range(failed).filter(|_| !self.site().precise)
        else {
            return self.guard(failed);
        };
        let is_natural = self.bounds(index).is_some_and(|span| span.start >= 0);
        if length.is_none() && is_natural || self.is_ruled_out(failed) {
            return;
        }
        let other = self.take_other_half(index, length.is_some());
        let either = length.or(other.and_then(|other| other.length));
        match (either, either.and_then(|length| self.constant(length))) {
            (_, Some(end @ 1..)) => self.guard_within(index, Span { start: 0, end }),
            (Some(length), _) if other.is_some() => {
                let zero = self.constant_like(length, 0);
                let length = self.ins().smax(length, zero);
                let outside = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
                self.exit_if(outside, self.exit_cause);
            }
            _ if self.hoist(failed) => {}
            _ => {
                let (exit, next) = (self.exit_block(self.exit_cause), self.builder.create_block());
                let branch = self.ins().brif(failed, exit, &[], next, &[]);
                self.builder.switch_to_block(next);
                self.half_test = Some(HalfTest { index, length, branch, exit, next });
            }
        }
        self.state.facts.add(Fact::Not(failed));
    }

    /// Reads a condition as `index < 0` or as `index >= length`, however it is put.
    fn half_of_range(&mut self, condition: Value) -> Option<(Value, Option<Value>)> {
        let (mut order, mut x, mut y) = self.comparison(condition)?;
        if self.constant(x).is_some()
            || order == IntCC::SignedLessThanOrEqual && self.constant(y).is_none()
        {
            (order, x, y) = (order.swap_args(), y, x);
        }
        match (order, self.constant(y)) {
            (IntCC::SignedLessThan, Some(0)) | (IntCC::SignedLessThanOrEqual, Some(-1)) => {
                Some((x, None))
            }
            (IntCC::SignedGreaterThanOrEqual, _) => Some((x, Some(y))),
            (IntCC::SignedGreaterThan, Some(last)) if last < i32::MAX.into() => {
                Some((x, Some(self.add_constant(y, 1))))
            }
            _ => None,
        }
    }

    /// Removes the guard for the other end of the range, if it has the same side exit as a guard
    /// here. Nothing was stored in between, so putting it off cannot be observed.
    fn take_other_half(&mut self, index: Value, is_upper: bool) -> Option<HalfTest> {
        let other = self.half_test.take().filter(|other| other.length.is_some() != is_upper)?;
        if !self.are_same(other.index, index) || other.exit != self.exit_block(self.exit_cause) {
            return None;
        }
        self.builder.func.replace(other.branch).jump(other.next, &[]);
        Some(other)
    }

    /// Whether the memory at a computed address is known to hold this type.
    pub(in crate::native) fn is_known_to_hold(&self, address: Value, ty: SlotType) -> bool {
        let is_about = |at, cached| cached == ty && self.are_same(at, address);
        let mut facts = self.state.facts.0.iter();
        facts.any(|fact| matches!(*fact, Fact::Holds(at, cached) if is_about(at, cached)))
    }

    /// Records the type of the memory at a computed address, which no slot may overlap.
    pub(in crate::native) fn note_holding(&mut self, address: Value, ty: SlotType) {
        self.state.facts.add(Fact::Holds(address, ty));
    }

    /// Records that some computed address has been given this type, or else an unknown one.
    pub(in crate::native) fn note_overwriting(&mut self, ty: Option<SlotType>) {
        let facts = &mut self.state.facts.0;
        facts.retain(|fact| !matches!(*fact, Fact::Holds(_, cached) if Some(cached) != ty));
    }

    /// A span that a signed integer is known to lie in.
    pub(in crate::native) fn bounds(&self, value: Value) -> Option<Span> {
        self.bounds_within(value, DEEPEST_SEARCH)
    }

    fn bounds_within(&self, value: Value, depth: u32) -> Option<Span> {
        if let Some(number) = self.constant(value) {
            return Some(Span { start: number, end: number.checked_add(1)? });
        }
        let guarded = self.state.facts.0.iter().rev().find_map(|fact| match *fact {
            Fact::Within(known, span) if self.are_same(known, value) => Some(span),
            _ => None,
        });
        let span = guarded.or_else(|| self.derived_bounds(value, depth.checked_sub(1)?))?;
        let can_wrap = self.type_of(value) != types::I64;
        let narrow = Span { start: i32::MIN.into(), end: 1 << 31 };
        (!can_wrap || self.type_of(value) == types::I32 && narrow.covers(span)).then_some(span)
    }

    /// The span of an operation's result, were it not to wrap.
    fn derived_bounds(&self, value: Value, depth: u32) -> Option<Span> {
        let (graph, step) = (&self.builder.func.dfg, self.pure_instruction(value)?);
        let operand = |index: usize| self.bounds_within(graph.inst_args(step)[index], depth);
        let ends = |span: Span| [span.start, span.end - 1];
        let operation = match graph.insts[step].opcode() {
            Opcode::Sextend | Opcode::Ireduce => return operand(0),
            Opcode::Uextend => return operand(0).filter(|span| span.start >= 0),
            Opcode::Iadd => i64::checked_add,
            Opcode::Isub => i64::checked_sub,
            Opcode::Imul => i64::checked_mul,
            _ => return None,
        };
        let ([a, b], [c, d]) = (ends(operand(0)?), ends(operand(1)?));
        let corners = [operation(a, c)?, operation(a, d)?, operation(b, c)?, operation(b, d)?];
        let (lowest, highest) = (corners.into_iter().min()?, corners.into_iter().max()?);
        Some(Span { start: lowest, end: highest.checked_add(1)? })
    }
}
