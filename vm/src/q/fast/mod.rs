//! The Q-machine's part of the fast [interpreter](crate::interpreter).
//!
//! `decode` picks opcodes, `execute` says what each does, and `superinstructions` combines them.

mod decode;
mod execute;
mod superinstructions;

use self::decode::Opcode;
use super::Machine;
use crate::flow::{Flow, Phase};
use crate::interpreter::{Core, Decoded, Table};
use crate::journal::Journal;
use crate::{Host, Stop};

impl Core for Machine {
    type Opcode = Opcode;
    type Operands = decode::Operands;
    type Pointers = execute::Window;
    type Limits = ();

    fn table(&self) -> Table<Machine> {
        superinstructions::table()
    }

    fn code_size(&self) -> usize {
        self.program.instructions.len()
    }

    fn decode(&self, index: usize) -> Option<Decoded<Machine>> {
        decode::decode(self.program.instructions[index], &self.program)
    }

    fn always_jumps(opcode: Opcode) -> bool {
        matches!(opcode, Opcode::Jump | Opcode::JumpThrough)
    }

    #[inline]
    fn enter(&mut self) -> (execute::Window, ()) {
        (execute::Window::new(&self.memory), ())
    }

    #[inline]
    fn leave(&mut self, _: execute::Window) {}

    #[inline]
    fn progress(&self) -> (usize, u64, Phase) {
        (self.pc, self.steps, self.phase)
    }

    fn resume_at(&mut self, pc: usize, steps: u64) {
        (self.pc, self.steps) = (pc, steps);
    }

    fn journal(&mut self) -> &mut Journal {
        &mut self.memory.journal
    }

    #[inline]
    fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        Machine::advance(self, host)
    }
}
