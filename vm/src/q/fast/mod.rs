//! The Q-machine's part of the fast [interpreter](crate::interpreter).
//!
//! `shape` reduces instructions to shapes, `execute` says what each does, and `table` lists the
//! runs of them that have a handler.

mod execute;
mod shape;
mod table;

use self::shape::Shape;
use super::Machine;
use crate::flow::{Flow, Phase};
use crate::interpreter::{Core, Decoded, Table};
use crate::journal::Journal;
use crate::{Host, Stop};

impl Core for Machine {
    type Shape = Shape;
    type Operands = shape::Operands;
    type Pointers = execute::Window;
    type Limits = ();

    fn table(&self) -> Table<Machine> {
        table::table()
    }

    fn code_size(&self) -> usize {
        self.program.instructions.len()
    }

    fn decode(&self, index: usize) -> Option<Decoded<Machine>> {
        shape::decode(self.program.instructions[index], &self.program)
    }

    fn always_jumps(shape: Shape) -> bool {
        matches!(shape, Shape::Jump | Shape::JumpThrough)
    }

    #[inline]
    fn enter(&mut self) -> (execute::Window, ()) {
        (execute::Window::new(&self.memory), ())
    }

    #[inline]
    fn leave(&mut self, _: execute::Window) {}

    #[inline]
    fn progress(&mut self) -> (&mut usize, &mut u64, Phase) {
        (&mut self.pc, &mut self.steps, self.phase)
    }

    fn journal(&mut self) -> &mut Journal {
        &mut self.memory.journal
    }

    #[inline]
    fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        Machine::advance(self, host)
    }
}
