//! The P-machine's part of the fast [interpreter](crate::interpreter).
//!
//! `shape` reduces instructions to shapes, `execute` says what each does to the `stack`, and `table` lists the
//! runs of them that have a handler.

mod execute;
mod shape;
mod stack;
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
    type Pointers = stack::Pointers;
    type Limits = stack::Limits;

    fn table(&self) -> Table<Machine> {
        if self.program.is_compiled() { table::table::<true>() } else { table::table::<false>() }
    }

    fn code_size(&self) -> usize {
        self.program.instructions.len()
    }

    fn decode(&self, index: usize) -> Option<Decoded<Machine>> {
        shape::decode(index, &self.program)
    }

    fn always_jumps(shape: Shape) -> bool {
        matches!(shape, Shape::Jump | Shape::JumpIndexed | Shape::Call | Shape::Return)
    }

    #[inline]
    fn enter(&mut self) -> (stack::Pointers, stack::Limits) {
        (stack::Pointers { sp: self.registers.sp, mp: self.registers.mp }, stack::Limits::new(self))
    }

    #[inline]
    fn leave(&mut self, pointers: stack::Pointers) {
        (self.registers.sp, self.registers.mp) = (pointers.sp, pointers.mp);
    }

    #[inline]
    fn progress(&mut self) -> (&mut usize, &mut u64, Phase) {
        (&mut self.pc, &mut self.steps, self.phase)
    }

    fn journal(&mut self) -> &mut Journal {
        &mut self.store.journal
    }

    #[inline]
    fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        Machine::advance(self, host)
    }
}
