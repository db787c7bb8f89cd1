//! The Q-machine's fetch-decode-execute cycle: what each instruction does.
//!
//! This file defines the machine. The faster engines come here for all but the common cases.
//!
//! Q is three-address code for a load-store machine, and has no call or return instruction. A label
//! is a number, so `R0=8; GT(5); L 8:` calls the routine at 5, and `GT(R0);` returns from it.
//! Frames are the program's own business; by convention R7 points to the top of the stack.

use super::label::BREAK;
use super::{Expr, Fault, Instruction, Machine, Number};
use crate::flow::{Flow, Phase};
use crate::{Host, Stop};

impl Machine {
    /// Runs one instruction. A call of the library is one instruction with all that it does, except
    /// that a routine in C takes a further step at each loop iteration, call and return.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        self.advance(host).map(drop)
    }

    /// Runs one instruction and says where control went.
    #[inline]
    pub(crate) fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        let flow = match self.phase {
            Phase::Running => {
                let instruction = self.program.instructions.get(self.pc);
                self.perform(*instruction.ok_or(Fault::ReachedEnd)?, host)?
            }
            Phase::InLibrary(label) => self.call(label, host)?,
            Phase::Unfinished(label) => self.resume(label, host)?,
            Phase::Finished(status) => return Err(Stop::Finished(status)),
        };
        self.steps += 1;
        flow.follow(&mut self.pc, &mut self.phase)
    }

    /// Runs an instruction that is not in the program. It is not counted; only a jump moves `pc`.
    pub fn execute(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<(), Stop> {
        match self.perform(instruction, host)? {
            Flow::Next | Flow::Break => Ok(()),
            flow => flow.follow(&mut self.pc, &mut self.phase).map(drop),
        }
    }

    #[inline]
    fn perform(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<Flow, Stop> {
        match instruction {
            // R1=R2+3;
            Instruction::Assign(to, expr) => self.registers.set(to, self.evaluate(&expr)?),
            // R1=I(R7+4);
            Instruction::Load(register, ty, address) => {
                let number = self.fetch(ty, self.evaluate(&address)?.to_address())?;
                self.registers.set(register, number);
            }
            // I(R7+4)=R1;
            Instruction::Store(ty, address, value) => {
                self.store(ty, self.evaluate(&address)?.to_address(), self.registers.value(value))?;
            }
            // IF (R1<R2) GT(7);
            Instruction::Jump(Some(condition), _) if !self.evaluate(&condition)?.is_true() => {}
            Instruction::Jump(_, target) => {
                return self.jump(self.registers.value(target).to_int(), host);
            }
        }
        Ok(Flow::Next)
    }

    /// `GT(label);`. A negative label ends the program or calls the library.
    #[inline]
    fn jump(&mut self, label: i32, host: &mut dyn Host) -> Result<Flow, Stop> {
        if label == BREAK {
            return Ok(Flow::Break);
        }
        match self.destination(label).ok_or(Fault::NoSuchLabel(label))?? {
            Flow::Routine(label) => self.call(label, host),
            flow => Ok(flow),
        }
    }

    /// The value that an expression has now.
    #[inline]
    pub fn evaluate(&self, expr: &Expr) -> Result<Number, Stop> {
        expr.evaluate(|&value| Ok(self.registers.value(value)))
    }
}

impl<V> Expr<V> {
    /// Its value, given those of its operands.
    #[inline]
    pub(super) fn evaluate(
        &self,
        mut operand: impl FnMut(&V) -> Result<Number, Stop>,
    ) -> Result<Number, Stop> {
        Ok(match self {
            Expr::Value(x) => operand(x)?,
            Expr::Unary(op, x) => operand(x)?.unary(*op)?,
            Expr::Binary(x, op, y) => operand(x)?.binary(*op, operand(y)?)?,
        })
    }
}
