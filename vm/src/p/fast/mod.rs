//! The P-machine's part of the fast [interpreter](crate::interpreter).
//!
//! `decode` picks opcodes, `execute` says what each does, and `superinstructions` combines them.

mod decode;
mod execute;
mod stack_cache;
mod superinstructions;

use self::decode::Opcode;
use self::stack_cache::{Limits, Pointers};
use self::superinstructions::table;
use super::Machine;
use crate::flow::{Flow, Phase};
use crate::interpreter::{Core, Decoded, Table};
use crate::journal::Journal;
use crate::{Host, Stop};

impl Core for Machine {
    type Opcode = Opcode;
    type Operands = decode::Operands;
    type Pointers = Pointers;
    type Limits = Limits;

    fn table(&self) -> Table<Machine> {
        if self.program.is_compiled() { table::<true>() } else { table::<false>() }
    }

    fn code_size(&self) -> usize {
        self.program.instructions.len()
    }

    fn decode(&self, index: usize) -> Option<Decoded<Machine>> {
        decode::decode(index, &self.program)
    }

    fn always_jumps(opcode: Opcode) -> bool {
        matches!(opcode, Opcode::Jump | Opcode::JumpIndexed | Opcode::Call | Opcode::Return)
    }

    #[inline]
    fn enter(&mut self) -> (Pointers, Limits) {
        (Pointers { sp: self.registers.sp, mp: self.registers.mp }, Limits::new(self))
    }

    #[inline]
    fn leave(&mut self, pointers: Pointers) {
        (self.registers.sp, self.registers.mp) = (pointers.sp, pointers.mp);
    }

    #[inline]
    fn progress(&self) -> (usize, u64, Phase) {
        (self.pc, self.steps, self.phase)
    }

    fn resume_at(&mut self, pc: usize, steps: u64) {
        (self.pc, self.steps) = (pc, steps);
    }

    fn journal(&mut self) -> &mut Journal {
        &mut self.store.journal
    }

    #[inline]
    fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        Machine::advance(self, host)
    }
}
