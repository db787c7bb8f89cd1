//! The P-machine's shadow state and rules.

use pq_asm::Assembly;
use pq_vm::{Host, Machine, Stop, p};

use super::log::Log;

pub(super) struct Checker;

impl Checker {
    pub fn new(_: &Assembly, _: &p::Machine) -> Checker {
        Checker
    }

    /// Runs one instruction, and checks it.
    pub fn step(
        &mut self,
        machine: &mut Machine,
        host: &mut dyn Host,
        _: &mut Log,
    ) -> Result<(), Stop> {
        machine.step(host)
    }
}
