//! What each Q instruction does. This defines the machine: the faster engines run only the common
//! cases themselves, and come here for all the rest.

use super::{Expr, Fault, Instruction, Machine, Number, Registers, Value};
use crate::flow::{Flow, Phase};
use crate::{Host, Stop};

/// The label that stops a debugger and does nothing else.
pub(super) const BREAK: i32 = -1;

impl Machine {
    /// Runs one instruction. A call of the library is one instruction with all that it does,
    /// except that a routine in C takes a further step for each turn of a loop, call and return.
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

    /// Runs an instruction that is not in the program. It is not counted, and the program counter
    /// moves only if it jumps.
    pub fn execute(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<(), Stop> {
        match self.perform(instruction, host)? {
            Flow::Next | Flow::Break => Ok(()),
            flow => flow.follow(&mut self.pc, &mut self.phase).map(drop),
        }
    }

    #[inline]
    fn perform(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<Flow, Stop> {
        match instruction {
            Instruction::Assign(register, expr) => {
                self.registers.set(register, self.evaluate(&expr)?);
            }
            Instruction::Load(register, ty, address) => {
                let number = self.fetch(ty, self.evaluate(&address)?.to_address())?;
                self.registers.set(register, number);
            }
            Instruction::Store(ty, address, value) => {
                self.store(ty, self.evaluate(&address)?.to_address(), self.registers.value(value))?;
            }
            Instruction::Jump(Some(condition), _) if !self.evaluate(&condition)?.is_true() => {}
            Instruction::Jump(_, target) => {
                return match self.registers.value(target).to_int() {
                    BREAK => Ok(Flow::Break),
                    label => match self.destination(label).ok_or(Fault::NoSuchLabel(label))?? {
                        Flow::Routine(label) => self.call(label, host),
                        flow => Ok(flow),
                    },
                };
            }
        }
        Ok(Flow::Next)
    }

    #[inline]
    pub(crate) fn evaluate(&self, expr: &Expr) -> Result<Number, Stop> {
        expr.evaluate(|&value| Ok(self.registers.value(value)))
    }
}

impl Registers {
    #[inline(always)]
    pub(super) fn value(&self, value: Value) -> Number {
        match value {
            Value::Register(register) => self.get(register),
            Value::Int(integer) => Number::Int(integer),
            Value::Real(real) => Number::Real(real),
        }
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
