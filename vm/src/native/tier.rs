//! The driver, which moves a run between the interpreter and native code.
//!
//! The interpreter runs until it jumps to a hot instruction. The code from there is watched for a
//! while, one step at a time, and compiled when control next comes to it. From then on a jump there
//! enters native code.

use super::compiler::{Compiler, Readiness};
use super::exit::Cause;
use super::guest::Guest;
use super::heat::{Heat, Lookout, Stretch};
use crate::interpreter::{Code, interpret};
use crate::{Host, Statistics, Stop};

/// How many of the interpreter's jumps it is worth to have left native code for want of more.
const EXIT_WEIGHT: i32 = 16;

pub(super) struct Tier<G: Guest> {
    /// The interpreter's code, which is diverted wherever native code can take over.
    code: Code<G>,
    heat: Heat,
    eager: bool,
    /// Made when something is first hot, so that short runs never pay for it.
    compiler: Option<Box<Compiler<G>>>,
    /// Whether the host has turned out to have no native code.
    unavailable: bool,
}

impl<G: Guest> Tier<G> {
    pub(super) fn new(machine: &G, eager: bool) -> Tier<G> {
        let mut heat = Heat::new(machine.code_size(), eager);
        heat.warm(machine.pc(), 1);
        let code = Code::new(machine, |_| false);
        Tier { code, heat, eager, compiler: None, unavailable: false }
    }

    pub(super) fn statistics(&self) -> Statistics {
        self.compiler.as_ref().map(|compiler| compiler.statistics).unwrap_or_default()
    }

    pub(super) fn run(&mut self, machine: &mut G, host: &mut dyn Host, until: u64) -> Stop {
        while machine.steps() < until {
            if self.unavailable {
                return interpret(machine, &self.code, host, until, &mut ());
            }
            let outcome = self.enter(machine, host, until).and_then(|stays_native| {
                if stays_native { Ok(()) } else { self.interpret(machine, host, until) }
            });
            if let Err(stop) = outcome {
                return stop;
            }
        }
        Stop::Paused
    }

    /// Runs native code if there is some for the next instruction. True if more may follow at once,
    /// and false if it is the interpreter's turn.
    fn enter(&mut self, machine: &mut G, host: &mut dyn Host, until: u64) -> Result<bool, Stop> {
        let pc = machine.pc();
        if !self.heat.is_hot(pc) || !machine.is_running() {
            return Ok(false);
        }
        if self.compiler.is_none() {
            if !self.eager && !Compiler::<G>::is_worth_starting(machine.steps()) {
                self.heat.cool(pc, 1);
                return Ok(false);
            }
            self.compiler = Compiler::new(machine, self.eager).map(Box::new);
            self.unavailable = self.compiler.is_none();
        }
        let Some(compiler) = &mut self.compiler else { return Ok(false) };

        let readiness = compiler.prepare(machine, &self.heat);
        if matches!(readiness, Readiness::New(_) | Readiness::Soon) {
            self.code.divert(pc, true);
        }
        match readiness {
            Readiness::Ready(function) | Readiness::New(function) => {
                let cause = compiler.run(function, machine, host, until)?;
                let onward = matches!(cause, Cause::Onward | Cause::Returned);
                Ok(onward && self.heat.warm(machine.pc(), EXIT_WEIGHT))
            }
            Readiness::Soon => Ok(false),
            Readiness::Later(times) => {
                self.code.divert(pc, false);
                self.heat.cool(pc, times);
                Ok(false)
            }
        }
    }

    /// Interprets at least one instruction, if the limit allows.
    fn interpret(&mut self, machine: &mut G, host: &mut dyn Host, until: u64) -> Result<(), Stop> {
        if machine.steps() < until && self.compiler.as_mut().is_some_and(|it| it.watch(machine)) {
            return machine.advance(host).map(drop);
        }
        let (first_step, code) = (machine.steps(), &self.code);
        let limit = |steps: u64| until.min(first_step.saturating_add(steps));
        let stop = match self.heat.stretch() {
            Stretch::Counting(steps) => {
                interpret(machine, code, host, limit(steps), &mut self.heat)
            }
            Stretch::Resting(steps) => {
                let mut lookout = Lookout { heat: &self.heat, first_step };
                interpret(machine, code, host, limit(steps), &mut lookout)
            }
        };
        self.heat.pass(machine.steps() - first_step);
        if stop == Stop::Paused { Ok(()) } else { Err(stop) }
    }
}
