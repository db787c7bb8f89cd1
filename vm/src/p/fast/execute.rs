//! The fast path of each P opcode: what it does when nothing goes wrong.

use super::decode::{Opcode, Operands, Place, outcome};
use super::stack_cache::{Limits, Pointers, RawCell, Stack, StackCache};
use crate::interpreter::{Executor, Next};
use crate::p::coercion::whole;
use crate::p::frame::{RETURN_ADDRESS, STATIC_LINK};
use crate::p::operator::{Domain, Operator, on_integers, on_reals};
use crate::p::{Kind, Machine};

impl<const COMPILED: bool> Executor<Machine> for StackCache<COMPILED> {
    #[inline(always)]
    fn begin(pointers: Pointers, limits: &Limits) -> Option<Self> {
        StackCache::new(pointers, limits)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn perform(
        &mut self,
        opcode: Opcode,
        operands: &Operands,
        machine: &mut Machine,
        limits: &Limits,
    ) -> Option<Next> {
        // Working on a copy undoes the pops of an instruction that is declined.
        let mut stack = Stack { cache: *self, machine, limits };
        let next = stack.perform(opcode, operands)?;
        *self = stack.cache;
        Some(next)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self, machine: &mut Machine, limits: &Limits) -> Pointers {
        Pointers { sp: Stack { cache: self, machine, limits }.spill_all(), mp: self.mp }
    }
}

impl<const COMPILED: bool> Stack<'_, COMPILED> {
    #[inline(always)]
    fn perform(&mut self, opcode: Opcode, operands: &Operands) -> Option<Next> {
        let &Operands { first, second } = operands;
        match opcode {
            Opcode::Store(place) => {
                let (address, item) = (self.address(place, operands)?, self.pop()?);
                self.store(address, item)?;
            }
            Opcode::StoreThrough => {
                let (item, address) = (self.pop()?, self.integer()?);
                self.store(address, item)?;
            }
            Opcode::StoreThroughNumber => {
                let (item, address) = (self.pop()?, self.whole()?);
                self.store(address, item)?;
            }
            Opcode::Check => {
                let above_least = self.peek()?.payload(Kind::Integer)?.wrapping_sub(first);
                return (above_least as u64 <= second as u64).then_some(Next::Following);
            }
            Opcode::Pop => _ = self.pop()?,
            Opcode::Jump => return Some(Next::Target),
            Opcode::JumpUnless => {
                return Some(if self.boolean()? != 0 { Next::Following } else { Next::Target });
            }
            Opcode::JumpIndexed => {
                let index = self.integer()?;
                return self.instruction(first.wrapping_add(index));
            }
            Opcode::Mark(place) => {
                let static_link = self.address(place, operands)?;
                self.mark([static_link, self.cache.mp, self.machine.registers.ep])?;
            }
            Opcode::Call => {
                let link = self.spill_all() - first;
                self.store(link, RawCell::new(Kind::Integer, second))?;
                self.cache.mp = link - RETURN_ADDRESS;
                return Some(Next::Target);
            }
            Opcode::Reserve => self.move_to(self.frame_top(first), false)?,
            Opcode::ReserveMany => self.move_to(self.frame_top(first), true)?,
            Opcode::SetEp => {
                let sp = self.spill_all();
                self.machine.registers.ep = self.checked_ep(sp + first)?;
            }
            Opcode::Enter => {
                let sp = self.frame_top(first);
                let ep = self.checked_ep(sp.wrapping_add(second))?;
                self.move_to(sp, true)?;
                self.machine.registers.ep = ep;
            }
            Opcode::Return => {
                let [caller, ep, target] = self.links()?;
                let (ep, next) = (self.checked_ep(ep)?, self.instruction(target)?);
                self.lower(self.cache.mp + first)?;
                (self.cache.mp, self.machine.registers.ep) = (caller, ep);
                return Some(next);
            }
            _ => {
                let result = self.calculate(opcode, operands)?;
                self.push(result);
            }
        }
        Some(Next::Following)
    }

    /// Pops the operands of an instruction that leaves one result, and returns that.
    #[inline(always)]
    fn calculate(&mut self, opcode: Opcode, operands: &Operands) -> Option<RawCell> {
        let &Operands { first, second } = operands;
        let domain = if second == 0 { Domain::Wide } else { Domain::Narrow };
        let integer = |bits| RawCell::new(Kind::Integer, bits);
        let boolean = |bits| RawCell::new(Kind::Boolean, bits);
        let real = |real: f64| RawCell::new(Kind::Real, real.to_bits() as i64);
        Some(match opcode {
            Opcode::Constant(kind) => RawCell::new(kind, first),
            Opcode::Address(place) => integer(self.address(place, operands)?),
            Opcode::Load(place) => self.load(self.address(place, operands)?)?,
            Opcode::LoadThrough => {
                let address = self.integer()?;
                self.load(address)?
            }
            Opcode::LoadThroughNumber => {
                let address = self.whole()?;
                self.load(address)?
            }
            Opcode::IndexNumbers => {
                integer(self.whole()?.wrapping_mul(first).wrapping_add(self.whole()?))
            }
            Opcode::IncreaseReal => real(self.real()? + f64::from_bits(first as u64)),
            Opcode::Duplicate => self.peek()?,
            Opcode::Slide => (self.pop()?, self.pop()?).0,
            Opcode::Index => {
                integer(self.integer()?.wrapping_mul(first).wrapping_add(self.integer()?))
            }
            Opcode::Integers(op) => {
                let (y, x) = (self.integer()?, self.integer()?);
                integer(on_integers(op, domain, x, y).ok()?)
            }
            Opcode::Increase => {
                integer(on_integers(Operator::Add, domain, self.integer()?, first).ok()?)
            }
            Opcode::Negate => integer(on_integers(Operator::Sub, domain, 0, self.integer()?).ok()?),
            Opcode::Reals(op) => {
                let (y, x) = (self.real()?, self.real()?);
                real(on_reals(op, x, y).ok()?)
            }
            Opcode::NegateReal => real(-self.real()?),
            Opcode::Round => real((self.real()? as f32).into()),
            Opcode::ToReal => real(self.integer()? as f64),
            Opcode::ToBoolean => boolean((self.integer()? != 0).into()),
            Opcode::ToInteger(kind) => integer(self.pop()?.payload(kind)?),
            Opcode::Logic => boolean(first >> ((self.boolean()? + self.boolean()?) & 3) & 1),
            Opcode::Not => boolean(self.boolean()? ^ 1),
            Opcode::Order => {
                let (y, x) = (self.integer()?, self.integer()?);
                boolean(first >> outcome(x, y) & 1)
            }
            Opcode::CompareReals => {
                let (y, x) = (self.real()?, self.real()?);
                boolean(first >> outcome(x, y) & 1)
            }
            Opcode::Equality => {
                let (y, x) = (self.pop()?, self.pop()?);
                let plain = x.kind == Kind::Integer as u8 || x.kind == Kind::Boolean as u8;
                (plain && x.kind == y.kind)
                    .then_some(boolean(first ^ i64::from(x.bits == y.bits)))?
            }
            _ => return None,
        })
    }

    #[inline(always)]
    fn integer(&mut self) -> Option<i64> {
        self.pop()?.payload(Kind::Integer)
    }

    /// Pops an integer, or a real that is equal to one.
    #[inline(always)]
    fn whole(&mut self) -> Option<i64> {
        let item = self.pop()?;
        let real = || whole(f64::from_bits(item.payload(Kind::Real)? as u64));
        item.payload(Kind::Integer).or_else(real)
    }

    #[inline(always)]
    fn boolean(&mut self) -> Option<i64> {
        self.pop()?.payload(Kind::Boolean)
    }

    #[inline(always)]
    fn real(&mut self) -> Option<f64> {
        Some(f64::from_bits(self.pop()?.payload(Kind::Real)? as u64))
    }

    #[inline(always)]
    fn address(&self, place: Place, operands: &Operands) -> Option<i64> {
        let mut frame = if place == Place::Global { 0 } else { self.cache.mp };
        if place == Place::Outer {
            for _ in 0..operands.second {
                frame = self.load(frame.wrapping_add(STATIC_LINK))?.payload(Kind::Integer)?;
            }
        }
        Some(frame.wrapping_add(operands.first))
    }

    #[inline(always)]
    fn frame_top(&self, cells: i64) -> i64 {
        self.cache.mp.wrapping_add(cells - 1)
    }

    #[inline(always)]
    fn checked_ep(&self, ep: i64) -> Option<i64> {
        (ep < self.machine.registers.np).then_some(ep)
    }

    #[inline(always)]
    fn instruction(&self, address: i64) -> Option<Next> {
        let exists = (address as u64) < self.machine.program.instructions.len() as u64;
        exists.then_some(Next::Index(address as usize))
    }
}
