//! Tiering: the driver that moves a run between the interpreter and native code.
//!
//! The interpreter runs until it jumps to a hot instruction. The code from there is profiled for a
//! while, and compiled when control next reaches it. From then on a jump there enters native code,
//! even in the middle of a running loop, which is *on-stack replacement*.

use super::compiler::{Compiler, Readiness};
use super::guest::Guest;
use super::hotness::{EntryObserver, Hotness, Sampling};
use super::side_exit::Cause;
use crate::interpreter::{ThreadedCode, interpret};
use crate::{Host, Statistics, Stop};

/// An exit from native code to uncompiled code counts as this many jumps to it.
const EXIT_WEIGHT: i32 = 16;

pub(super) struct Tiering<G: Guest> {
    /// The interpreter's code, which is patched wherever native code can take over.
    code: ThreadedCode<G>,
    hotness: Hotness,
    eager: bool,
    /// Made when something is first hot, so that short runs never pay for it.
    compiler: Option<Box<Compiler<G>>>,
    /// Whether the host has turned out to have no native code.
    unavailable: bool,
}

impl<G: Guest> Tiering<G> {
    pub(super) fn new(machine: &G, eager: bool) -> Tiering<G> {
        let mut hotness = Hotness::new(machine.code_size(), eager);
        hotness.bump(machine.pc(), 1);
        let code = ThreadedCode::new(machine, |_| false);
        Tiering { code, hotness, eager, compiler: None, unavailable: false }
    }

    pub(super) fn statistics(&self) -> Statistics {
        self.compiler.as_ref().map(|compiler| compiler.statistics).unwrap_or_default()
    }

    pub(super) fn run(&mut self, machine: &mut G, host: &mut dyn Host, until: u64) -> Stop {
        while machine.steps() < until {
            if self.unavailable {
                return interpret(machine, &self.code, host, until, &mut ());
            }
            match self.enter(machine, host, until) {
                Ok(false) if let Err(stop) = self.interpret(machine, host, until) => return stop,
                Ok(_) => {}
                Err(stop) => return stop,
            }
        }
        Stop::Paused
    }

    /// Runs native code if there is some for the next instruction. True if more may follow at once,
    /// and false if it is the interpreter's turn.
    fn enter(&mut self, machine: &mut G, host: &mut dyn Host, until: u64) -> Result<bool, Stop> {
        let pc = machine.pc();
        if !self.hotness.is_hot(pc) || !machine.is_running() {
            return Ok(false);
        }
        if self.compiler.is_none() {
            if !self.eager && !Compiler::<G>::is_worth_starting(machine.steps()) {
                self.hotness.reset(pc, 1);
                return Ok(false);
            }
            self.compiler = Compiler::new(machine, self.eager).map(Box::new);
            self.unavailable = self.compiler.is_none();
        }
        let Some(compiler) = &mut self.compiler else { return Ok(false) };
        // The last steps before a pause are interpreted, so each jump among them only seems hot.
        if !compiler.has_room(until - machine.steps()) {
            return Ok(false);
        }

        let readiness = compiler.prepare(machine, &self.hotness);
        if matches!(readiness, Readiness::New(_) | Readiness::Soon) {
            self.code.patch(pc, true);
        }
        match readiness {
            Readiness::Ready(function) | Readiness::New(function) => {
                let cause = compiler.run(function, machine, host, until)?;
                let onward = matches!(cause, Cause::NotCompiled | Cause::Returned);
                Ok(onward && self.hotness.bump(machine.pc(), EXIT_WEIGHT))
            }
            Readiness::Soon => Ok(false),
            Readiness::Later(times) => {
                self.code.patch(pc, false);
                self.hotness.reset(pc, times);
                Ok(false)
            }
        }
    }

    /// Interprets at least one instruction, if the limit allows.
    fn interpret(&mut self, machine: &mut G, host: &mut dyn Host, until: u64) -> Result<(), Stop> {
        let compiler = self.compiler.as_mut();
        if machine.steps() < until && compiler.is_some_and(|it| it.profile_step(machine)) {
            return machine.advance(host).map(drop);
        }
        let (first_step, code) = (machine.steps(), &self.code);
        let limit = |steps: u64| until.min(first_step.saturating_add(steps));
        let stop = match self.hotness.sampling() {
            Sampling::On(steps) => interpret(machine, code, host, limit(steps), &mut self.hotness),
            Sampling::Off(steps) => {
                let mut observer = EntryObserver { hotness: &self.hotness, first_step };
                interpret(machine, code, host, limit(steps), &mut observer)
            }
        };
        self.hotness.steps += machine.steps() - first_step;
        if stop == Stop::Paused { Ok(()) } else { Err(stop) }
    }
}
