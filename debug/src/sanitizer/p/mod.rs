//! The sanitizer for the P-machine.
//!
//! Each cell has a shadow value, which says whether it holds a number, an address or something
//! suspect. Before an instruction runs, the rules look at the shadows of its operands. Once it has
//! run, its effect is repeated on the shadows.
//!
//! | Module | Job |
//! |---|---|
//! | `value`, `frames`, `memory`, `state` | The shadow state |
//! | `rules` | The rules, a file for each subject |
//! | `step` | Which rules apply to each instruction, and what it computes. Start here |
//! | `effects` | What calls, returns and block copies do to the shadow state |

mod effects;
mod frames;
mod memory;
mod rules;
mod state;
mod step;
mod value;

use std::sync::Arc;

use pq_asm::Assembly;
use pq_vm::{Host, Machine, Stop, p};

use super::log::Log;
use state::{State, Step};

pub(super) struct Checker {
    program: Arc<p::Program>,
    state: State,
}

impl Checker {
    pub fn new(_: &Assembly, machine: &p::Machine) -> Checker {
        let program = Arc::clone(machine.program());
        Checker { state: State::new(program.dialect()), program }
    }

    /// Takes a cell to hold a value that no rule speaks of.
    pub fn trust(&mut self, position: i64) {
        let writer = self.state.memory.record(position).writer as usize;
        self.state.write(position, value::Value::default(), writer);
    }

    /// Runs one instruction, and checks it. One that fails leaves the shadow state as it was.
    #[inline]
    pub fn step(
        &mut self,
        machine: &mut Machine,
        host: &mut dyn Host,
        log: &mut Log,
    ) -> Result<(), Stop> {
        let (pc, state) = (machine.pc(), &mut self.state);
        let Machine::P(machine) = machine else { panic!("the sanitizer was made for P-code") };
        // A flat program has no frames to check, and may use a variable that it never set.
        let checked = self.program.instructions().get(pc).filter(|_| !self.program.is_flat());
        let Some(instruction) = checked else { return machine.step(host) };

        let sp = machine.registers().sp;
        let effect = step::check(&mut Step { state, machine, log, pc, instruction, sp });
        machine.step(host)?;
        effect.apply(state, machine, pc, sp);
        state.time += 1;
        Ok(())
    }
}
