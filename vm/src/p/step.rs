//! What each P instruction does. This defines the machine: the faster engines run only the common
//! cases themselves, and come here for all the rest.
//!
//! An instruction makes all its checks before it changes anything.

use super::machine::check_top;
use super::operator::{Domain, Operator, compare, on_booleans, on_integers, on_reals};
use super::{Cell, Fault, Instruction, Machine, Op, Registers, Suffix};
use crate::arithmetic::truncate;
use crate::flow::{Flow, Phase};
use crate::{Host, Stop};

impl Machine {
    /// Runs one instruction.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        self.advance(host).map(drop)
    }

    /// Runs one instruction and says where control went.
    #[inline]
    pub(crate) fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        if let Phase::Finished(status) = self.phase {
            return Err(Stop::Finished(status));
        }
        let instruction = *self.program.instructions.get(self.pc).ok_or(Fault::NoStop)?;
        let flow = self.perform(instruction, self.pc + 1, host)?;
        self.steps += 1;
        flow.follow(&mut self.pc, &mut self.phase)
    }

    /// Runs an instruction that is not in the program. It is not counted, and the program counter
    /// moves only if it jumps. A call returns to where the program counter was.
    pub fn execute(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<(), Stop> {
        match self.perform(instruction, self.pc, host)? {
            Flow::Next => Ok(()),
            flow => flow.follow(&mut self.pc, &mut self.phase).map(drop),
        }
    }

    /// Runs an instruction, given the address that a call should return to.
    fn perform(
        &mut self,
        instruction: Instruction,
        next: usize,
        host: &mut dyn Host,
    ) -> Result<Flow, Stop> {
        let (Instruction { op, suffix }, rules) = (instruction, self.program.rules);
        match op {
            Op::Ldc(k) => self.replace(0, rules.constant(k, suffix))?,
            Op::Lda(p, q) => self.replace(0, Cell::Integer(self.variable(p, q)?))?,
            Op::Ldo(q) => self.load(0, q)?,
            Op::Lod(p, q) => self.load(0, self.variable(p, q)?)?,
            Op::Ind => self.load(1, self.integer(0)?)?,
            Op::Sro(q) => self.save(1, q)?,
            Op::Str(p, q) => self.save(1, self.variable(p, q)?)?,
            Op::Sto => self.save(2, self.integer(1)?)?,
            Op::Dpl => self.replace(0, self.any(0)?)?,
            Op::Sli => self.replace(2, self.operand(1).and(self.any(0))?)?,
            Op::Pop => self.registers.sp = self.room(-1)?,
            Op::Ldd(q) => {
                let address = self.reachable(self.integer(2)?.wrapping_add(q))?;
                self.replace(0, self.store.get(address))?;
            }
            Op::Pass => {}
            Op::Chk(..) if rules.flat => {}
            Op::Chk(low, high) => match self.integer(0)? {
                value if (low..=high).contains(&value) => {}
                value => Err(Fault::OutOfRange { value, low, high })?,
            },
            Op::New => self.allocate()?,
            Op::Movs(q) => self.push_block(q)?,
            Op::Movd(q) => self.push_array(q)?,
            Op::Mst(p) => self.mark_stack(self.variable(p, 0)?)?,
            Op::Mstf(p, q) => self.mark_stack(self.field(self.variable(p, q)?, 1)?)?,
            Op::Smp(p) => self.registers.mp = self.frame_under(p),
            Op::Ssp(p) => self.move_top(self.frame_top(p)?),
            Op::Sep(p) => self.registers.ep = self.extreme(self.registers.sp.saturating_add(p))?,
            Op::Ent(p, q) => {
                let sp = self.frame_top(q)?;
                self.registers.ep = self.extreme(sp.saturating_add(p))?;
                self.move_top(sp);
            }
            Op::Ujp(_)
            | Op::Fjp(_)
            | Op::Ixj(_)
            | Op::Cup(..)
            | Op::Cupi(..)
            | Op::Retf
            | Op::Retp => {
                return Ok(self.transfer(op, next)?);
            }
            Op::In
            | Op::Read
            | Op::Out
            | Op::OutFixed
            | Op::Prin
            | Op::Print
            | Op::Sys(_)
            | Op::Stp
            | Op::Hlt => {
                return self.call_host(instruction, host);
            }
            _ => {
                let (operands, mut result) = self.calculate(op, suffix)?;
                if rules.wraps_to_byte(op, suffix) {
                    result = Cell::Integer((result.bits() as i8).into());
                }
                self.replace(operands, result)?;
            }
        }
        Ok(Flow::Next)
    }

    /// How many operands an operator takes, and its result.
    fn calculate(&self, op: Op, suffix: Option<Suffix>) -> Result<(i64, Cell), Stop> {
        let domain = Domain::of(suffix);
        let real = domain == Domain::Real;
        let integer = |op, x, y| on_integers(op, domain, x, y).map(Cell::Integer);
        let rules = self.program.rules;
        Ok(match op {
            _ if rules.coercion && op.is_numeric() => self.calculate_mixed(op)?,
            Op::Neg if real => (1, Cell::Real(-self.real(0)?)),
            Op::Inc(q) if real => (1, Cell::Real(self.real(0)? + q as f64)),
            Op::Dec(q) if real => (1, Cell::Real(self.real(0)? - q as f64)),
            Op::Neg => (1, integer(Operator::Sub, 0, self.integer(0)?)?),
            Op::Inc(q) => (1, integer(Operator::Add, self.integer(0)?, q)?),
            Op::Dec(q) => (1, integer(Operator::Sub, self.integer(0)?, q)?),
            Op::Not => (1, Cell::Boolean(!self.boolean(0)?)),
            Op::Sng => (1, Cell::Real((self.real(0)? as f32).into())),
            Op::Conv(to) => (1, self.convert(suffix, to)?),
            Op::Ixa(q) => {
                (2, Cell::Integer(self.integer(1)?.wrapping_add(self.integer(0)?.wrapping_mul(q))))
            }
            Op::And | Op::Or | Op::Xor => {
                (2, Cell::Boolean(on_booleans(op, self.boolean(1)?, self.boolean(0)?)))
            }
            Op::Equ | Op::Neq => {
                (2, Cell::Boolean((self.any(1)? == self.any(0)?) == (op == Op::Equ)))
            }
            Op::Les | Op::Leq | Op::Grt | Op::Geq if real => {
                (2, Cell::Boolean(compare(op, self.real(1)?, self.real(0)?)))
            }
            Op::Les | Op::Leq | Op::Grt | Op::Geq
                if rules.ordered_booleans
                    && suffix == Some(Suffix::Boolean)
                    && self.boolean(0).is_ok() =>
            {
                (2, Cell::Boolean(compare(op, self.boolean(1)?, self.boolean(0)?)))
            }
            Op::Les | Op::Leq | Op::Grt | Op::Geq => {
                (2, Cell::Boolean(compare(op, self.integer(1)?, self.integer(0)?)))
            }
            _ => match Operator::of(op).expect("`perform` has taken every other instruction") {
                op if real => (2, Cell::Real(on_reals(op, self.real(1)?, self.real(0)?)?)),
                op => (2, integer(op, self.integer(1)?, self.integer(0)?)?),
            },
        })
    }

    fn convert(&self, from: Option<Suffix>, to: Suffix) -> Result<Cell, Fault> {
        let integer = match (from, to) {
            (Some(Suffix::Real), Suffix::Real) => return self.real(0).map(Cell::Real),
            (Some(Suffix::Real), Suffix::Boolean) => {
                return Ok(Cell::Boolean(self.real(0)? != 0.0));
            }
            (Some(Suffix::Real), _) => truncate(self.real(0)?, 32),
            (Some(Suffix::Boolean), _) => self.boolean(0)?.into(),
            _ => self.integer(0)?,
        };
        Ok(match to {
            Suffix::Boolean => Cell::Boolean(integer != 0),
            Suffix::Real => Cell::Real(integer as f64),
            _ => Cell::Integer(integer),
        })
    }

    /// Jumps, calls and returns.
    fn transfer(&mut self, op: Op, next: usize) -> Result<Flow, Fault> {
        let Registers { sp, mp, np, .. } = self.registers;
        let (popped, target) = match op {
            Op::Ujp(target) => (0, self.code_address(target)?),
            Op::Fjp(_) if self.boolean(0)? => {
                self.registers.sp -= 1;
                return Ok(Flow::Next);
            }
            Op::Fjp(target) => (1, self.code_address(target)?),
            Op::Ixj(table) => {
                let index = self.integer(0)?;
                let index = index - i64::from(self.program.rules.tables_from_one && index > 0);
                (1, self.code_address(table.wrapping_add(index))?)
            }
            Op::Cup(p, target) => return self.call(self.frame_under(p), target, next),
            Op::Cupi(p, q) => {
                let target = self.field(self.base(self.field(mp, 2)?, p)?, q)?;
                return self.call(mp, target, next);
            }
            _ => {
                let (target, ep, caller) =
                    (self.field(mp, 4)?, self.field(mp, 3)?, self.field(mp, 2)?);
                let (target, ep) = (self.code_address(target)?, self.extreme(ep)?);
                let top = if op == Op::Retf { mp } else { mp - 1 };
                check_top(top, np)?;
                self.move_top(top);
                (self.registers.ep, self.registers.mp) = (ep, caller);
                return Ok(Flow::Jump(target));
            }
        };
        self.registers.sp = sp - popped;
        Ok(Flow::Jump(target))
    }

    fn call(&mut self, frame: i64, target: i64, next: usize) -> Result<Flow, Fault> {
        let (link, target) = (self.reachable(frame.wrapping_add(4))?, self.code_address(target)?);
        self.store.set(link, Cell::Integer(next as i64));
        self.registers.mp = frame;
        Ok(Flow::Jump(target))
    }

    /// Pops so many cells and pushes the one at a live address.
    fn load(&mut self, popped: i64, address: i64) -> Result<(), Fault> {
        self.replace(popped, self.store.get(self.live(address)?))
    }

    /// Stores the top of the stack at a live address and pops so many cells.
    fn save(&mut self, popped: i64, address: i64) -> Result<(), Fault> {
        let cell = self.any(0)?;
        self.store.set(self.live(address)?, cell);
        self.registers.sp -= popped;
        Ok(())
    }

    /// The frame that lies under so many cells of arguments.
    fn frame_under(&self, arguments: i64) -> i64 {
        self.registers.sp.saturating_sub(arguments).saturating_sub(4)
    }

    /// The value of `SP` that gives the current frame so many cells.
    fn frame_top(&self, cells: i64) -> Result<i64, Fault> {
        let sp = self.registers.mp.saturating_add(cells).saturating_sub(1);
        check_top(sp, self.registers.np).and(Ok(sp))
    }

    /// A value for `EP`, unless it reaches the heap.
    fn extreme(&self, ep: i64) -> Result<i64, Fault> {
        let is_clear = ep < self.registers.np || self.program.rules.negative_heap;
        if is_clear { Ok(ep) } else { Err(Fault::StackOverflow(ep)) }
    }

    fn mark_stack(&mut self, static_link: i64) -> Result<(), Fault> {
        let Registers { sp, mp, ep, .. } = self.registers;
        self.move_top(self.room(5)?);
        for (address, link) in (sp + 2..).zip([static_link, mp, ep]) {
            self.store.set(address as usize, Cell::Integer(link));
        }
        Ok(())
    }

    /// `new`
    fn allocate(&mut self) -> Result<(), Stop> {
        let Registers { sp, ep, np, .. } = self.registers;
        let (address, size) = (self.integer(1)?, self.integer(0)?);
        if size < 0 {
            return Err(crate::Fault::NegativeSize(size).into());
        }
        let block = np - size..np;
        if block.start <= sp || block.start <= ep && !self.program.rules.negative_heap {
            return Err(Fault::HeapOverflow(size).into());
        }
        // The pointer may be stored in the new block itself.
        let in_block = address.saturating_add(self.heap_bias());
        let place = if block.contains(&in_block) { in_block as usize } else { self.live(address)? };
        (self.registers.np, self.registers.sp) = (block.start, sp - 2);
        self.uncover(block);
        self.store.set(place, Cell::Integer(self.heap().start));
        Ok(())
    }

    /// Copies the cell at a checked address to the stack.
    fn copy(&mut self, from: i64, to: i64) {
        self.store.set(to as usize, self.store.get(self.position(from) as usize));
    }

    /// `movs`
    fn push_block(&mut self, count: i64) -> Result<(), Fault> {
        let (address, top, sp) = (self.integer(0)?, self.operand(0)?, self.room(count.max(0) - 1)?);
        if count > 0 {
            self.reachable_block(address, count)?;
            (0..count).rev().for_each(|offset| self.copy(address + offset, top as i64 + offset));
        }
        self.registers.sp = sp;
        Ok(())
    }

    /// `movd`
    fn push_array(&mut self, offset: i64) -> Result<(), Fault> {
        let descriptor = self.variable(0, offset)?;
        let (origin, count) = (self.field(descriptor, 0)?, self.field(descriptor, 1)?);
        let (skipped, sp, to) =
            (self.field(descriptor, 2)?, self.room(count)?, self.registers.sp + 1);
        if count > 0 {
            let from = origin.wrapping_add(skipped);
            self.reachable_block(from, count)?;
            (0..count).for_each(|offset| self.copy(from + offset, to + offset));
        }
        self.store.set(self.position(descriptor) as usize, Cell::Integer(to.wrapping_sub(skipped)));
        self.registers.sp = sp;
        Ok(())
    }
}
