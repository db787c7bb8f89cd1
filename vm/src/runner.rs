//! Running a machine on the engine of one's choice.

use std::time::Duration;

use crate::{Host, Machine, Stop};

/// How instructions are carried out. No program can tell the engines apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Interprets, and compiles what turns out to be hot.
    #[default]
    Auto,
    /// Only interprets.
    Interpreter,
    /// Compiles code when it is first entered.
    Native,
}

/// What compiling to native code has cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many regions were compiled.
    pub regions: usize,
    /// How long that took.
    pub compile_time: Duration,
}

/// A machine with an engine.
pub struct Runner {
    machine: Machine,
}

impl Runner {
    /// Prepares to run a machine from where it is.
    pub fn new(machine: Machine, _engine: Engine) -> Runner {
        Runner { machine }
    }

    /// Runs until the machine stops, or pauses after exactly so many steps.
    pub fn run(&mut self, host: &mut dyn Host, at_most_steps: u64) -> Stop {
        let until = self.machine.steps().saturating_add(at_most_steps);
        self.machine.interpret(host, until, &mut ())
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// What compiling has cost so far.
    pub fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
