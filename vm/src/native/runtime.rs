//! What native code calls while it runs: the interpreter for a rare instruction, and output.

use super::code::{Operands, Runtime, Words};
use super::guest::Guest;
use crate::{Host, Stop};

/// The machine and the host, lent to one run of native code.
pub(super) struct Interpreter<'a, G> {
    pub(super) machine: &'a mut G,
    pub(super) host: &'a mut dyn Host,
    /// The machine's count of steps when the run began. Native code counts the rest as fuel.
    pub(super) first_step: u64,
    /// Why the machine has stopped, if a call has stopped it.
    pub(super) stop: Option<Stop>,
}

impl<G: Guest> Runtime for Interpreter<'_, G> {
    fn interpret(&mut self, pc: usize, words: &mut Words) -> bool {
        let machine = &mut *self.machine;
        machine.unpack(&words[1..]);
        machine.resume_at(pc, self.first_step);
        if let Err(reason) = machine.advance(self.host) {
            self.stop = Some(reason);
        }
        words[0] -= (machine.steps() - self.first_step) as i64;
        machine.pack(&mut words[1..]);
        self.stop.is_none() && machine.pc() == pc + 1 && machine.is_running()
    }

    fn print(&mut self, label: i32, operands: Operands) -> bool {
        let outcome = self.machine.print(label, operands, self.host);
        outcome.map_err(|reason| self.stop = Some(reason)).is_ok()
    }
}
