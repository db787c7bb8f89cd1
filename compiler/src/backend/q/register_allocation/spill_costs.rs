//! Which register a temporary should get, and which value to spill for it. Costs are estimates, in
//! instructions executed.

use super::Allocator;
use super::liveness::{BEYOND_THE_LOOP, CallSite};
use super::state::Held;
use crate::backend::q::quad::{Formula, Op, Operand, Temp};
use crate::backend::q::register::RegisterSet;
use crate::backend::q::routine::{BlockId, End};

/// What it saves to be in the register where the value is next wanted, or where it already is.
const MOVE: f32 = 0.9;
/// What it may save to reuse the temporary's last register, which another edge to a join may
/// expect.
const REUSE: f32 = 0.2;
/// What it costs to take a register that the loop's header assigns to another temporary.
const HEADER_CONFLICT: f32 = 0.8;
/// What it costs to take a register that a call will overwrite before the value is read.
const CLOBBERED: f32 = 0.3;
/// What it costs to take R0, which obliges the routine to save its return label.
const LINK: f32 = 0.85;
/// The least that it costs to evict a value that could have stayed.
const EVICTION: f32 = 1.0;

/// How many calls ahead it is worth looking.
const LOOKAHEAD: usize = 6;

impl Allocator<'_> {
    /// The best register for the temporary that is not `needed` by the current instruction.
    pub(super) fn choose(&self, temp: Temp, needed: RegisterSet, hint: Option<Temp>) -> Temp {
        let wanted = self.destination(temp);
        let call = self.liveness.calls_from(self.position + 1).first();
        let crossed = call.filter(|call| self.is_live_past(temp, call.position));
        let is_cheap_leaf =
            self.liveness.calls_from(0).is_empty() && self.flow.frequency(self.block) <= 1.0;
        let cost = |register: Temp| {
            let terms = [
                (wanted == Some(register), -MOVE),
                (hint == Some(register), 0.05 - MOVE),
                (self.last_register[temp.index()] == Some(register), -REUSE),
                (self.conflicts_with_header(temp, register), HEADER_CONFLICT),
                (crossed.is_some_and(|call| call.effects.registers.contains(register)), CLOBBERED),
                (register == Temp::LINK, if is_cheap_leaf { 3.0 * LINK } else { LINK }),
            ];
            let own: f32 = terms.iter().filter(|(applies, _)| *applies).map(|(_, cost)| cost).sum();
            own + self.state.get(register).map_or(0.0, |held| self.eviction_cost(register, held))
        };
        let cheapest = |consider: &dyn Fn(Temp) -> bool| {
            let registers = self.routine.bank(temp).registers().iter().copied();
            let allowed = registers.filter(|&each| !needed.contains(each) && consider(each));
            allowed.map(|each| (each, cost(each))).min_by(|one, other| one.1.total_cmp(&other.1))
        };
        // Weighing evictions is the slow part, and seldom necessary.
        let easy = cheapest(&|each| self.state.get(each).is_none() || wanted == Some(each));
        let best = easy.filter(|&(_, cost)| cost < LINK).or_else(|| cheapest(&|_| true));
        best.expect("no instruction reads a whole bank").0
    }

    /// The register that the temporary will have to be in: at the loop's header, as an argument or
    /// as a result.
    fn destination(&self, temp: Temp) -> Option<Temp> {
        let block = &self.routine.blocks[self.block];
        let start = self.liveness.positions(self.block..self.block + 1).start;
        let index = self.liveness.next_read(temp, self.position + 1) - start;
        let passed = match (block.quads.get(index).map(|quad| &quad.op), &block.end) {
            (Some(Op::Call(call)), _) => {
                let argument = call.arguments.iter().find(|&&(_, value)| value == temp.into());
                argument.map(|&(register, _)| register)
            }
            (Some(&Op::Assign(copy, Formula::Value(Operand::Temp(_)))), _) => {
                self.at_header.register_of(copy).filter(|&each| self.state.get(each).is_none())
            }
            (None, End::Return(Some((register, _)))) if index == block.quads.len() => {
                Some(*register)
            }
            _ => None,
        };
        self.at_header.register_of(temp).or(passed)
    }

    /// Whether the temporary is still needed after a later position.
    fn is_live_past(&self, temp: Temp, position: usize) -> bool {
        let last = self.liveness.positions(self.block..self.block + 1).end - 1;
        self.liveness.is_live_after(temp, self.block, position.min(last))
    }

    /// Whether the temporary that has this register at the loop's header will need it back while
    /// `temp` is still in it.
    fn conflicts_with_header(&self, temp: Temp, register: Temp) -> bool {
        self.at_header.get(register).is_some_and(|Held { temp: owner, .. }| {
            let read = self.liveness.next_read(owner, self.position + 1).saturating_sub(1);
            let write = self.liveness.next_write(owner, self.position + 1);
            owner != temp && self.is_live_past(temp, read.min(write))
        })
    }

    fn eviction_cost(&self, register: Temp, held: Held) -> f32 {
        if self.is_clobbered(held.temp, register) {
            return 0.1;
        }
        let distance = self.liveness.distance(held.temp, self.block, self.position + 1);
        let is_live_at_header = self.at_header.register_of(held.temp).is_some();
        let load = if distance < BEYOND_THE_LOOP || is_live_at_header { 1.0 } else { 0.0 };
        let store = if held.dirty && self.hoisted_spill(held.temp).is_none() { 1.0 } else { 0.0 };
        // The longer the register would lie idle, the more evictions this one may spare.
        let nearness = 12.0 / (12.0 + distance as f32);
        EVICTION + 2.0 * (load + store) * (0.1 + nearness)
    }

    /// Whether a call in this block takes the register from the temporary before it is next read.
    fn is_clobbered(&self, temp: Temp, register: Temp) -> bool {
        let read = self.liveness.next_read(temp, self.position + 1);
        self.liveness.calls_from(self.position + 1).first().is_some_and(|call| {
            call.block == self.block && call.position < read && self.clobbers(call, temp, register)
        })
    }

    fn clobbers(&self, call: &CallSite, temp: Temp, register: Temp) -> bool {
        call.effects.registers.contains(register) || self.is_touched_by(temp, call.effects)
    }

    /// Whether a value that is being copied to the temporary had better go straight to its spill
    /// slot.
    pub(super) fn belongs_in_memory(&self, temp: Temp) -> bool {
        if self.at_header.register_of(temp).is_some() {
            return false;
        }
        let distance = self.liveness.distance(temp, self.block, self.position + 1);
        let registers = self.routine.bank(temp).arguments();
        let is_full = registers.iter().all(|&register| self.state.get(register).is_some());
        (distance > 8 && (is_full || self.routine.globals.contains_key(&temp)))
            || registers.iter().all(|&register| self.is_clobbered(temp, register))
    }

    /// A free register that survives a call, if a move there is cheaper than a spill and a reload.
    pub(super) fn safe_register(&self, held: Held, taken: RegisterSet) -> Option<Temp> {
        let registers = self.routine.bank(held.temp).arguments().iter().copied().rev();
        let mut free = registers.filter(|&register| !taken.contains(register));
        let needs_store = held.dirty && self.hoisted_spill(held.temp).is_none();
        free.find(|&register| needs_store && !self.is_clobbered(held.temp, register))
    }

    /// Whether a call is likely to take the register from the temporary before its next read, seen
    /// from the start of `block`.
    pub(super) fn may_be_clobbered(&self, temp: Temp, register: Temp, block: BlockId) -> bool {
        let start = self.liveness.positions(block..block + 1).start;
        let blocks = self.flow.loops(block).next().unwrap_or(0..self.routine.blocks.len());
        let horizon = self.liveness.next_read(temp, start).min(self.liveness.positions(blocks).end);
        let calls = self.liveness.calls_from(start).iter().take(LOOKAHEAD);
        calls.take_while(|call| call.position < horizon).any(|call| {
            self.flow.frequency(call.block) > 0.6 * self.flow.frequency(block)
                && self.clobbers(call, temp, register)
        })
    }
}
