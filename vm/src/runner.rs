//! Running a machine on the engine of one's choice.

#[cfg(feature = "jit")]
use crate::native::Native;
use crate::{Host, Machine, Statistics, Stop};

/// How instructions are carried out. No program can tell the engines apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets, and compiles what turns out to be hot.
    #[default]
    Auto,
    /// Only interprets.
    Interpreter,
    /// Compiles code when it is first entered.
    Native,
}

/// A machine with an engine. Without the `jit` feature, or on a host that has no native code for
/// it, every engine is the interpreter.
pub struct Runner {
    /// Native code has the machine's address built in, so it is boxed and never lent out to change.
    machine: Box<Machine>,
    #[cfg(feature = "jit")]
    native: Option<Native>,
}

impl Runner {
    /// Prepares to run a machine from where it is.
    #[cfg_attr(not(feature = "jit"), expect(unused_variables))]
    pub fn new(machine: Machine, engine: Engine) -> Runner {
        Runner {
            #[cfg(feature = "jit")]
            native: (engine != Engine::Interpreter)
                .then(|| Native::new(&machine, engine == Engine::Native)),
            machine: Box::new(machine),
        }
    }

    /// Runs until the machine stops, or pauses after exactly `at_most_steps`. Native code is left
    /// at each pause, so a long run is best cut into slices of millions of steps.
    pub fn run(&mut self, host: &mut dyn Host, at_most_steps: u64) -> Stop {
        let until = self.machine.steps().saturating_add(at_most_steps);
        #[cfg(feature = "jit")]
        if let Some(native) = &mut self.native {
            return native.run(&mut self.machine, host, until);
        }
        self.machine.interpret(host, until, &mut ())
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// What native code has cost and done so far.
    pub fn statistics(&self) -> Statistics {
        #[cfg(feature = "jit")]
        if let Some(native) = &self.native {
            return native.statistics();
        }
        Statistics::default()
    }
}
