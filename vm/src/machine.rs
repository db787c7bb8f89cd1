//! Either machine, for callers that do not care which.

use std::fmt;
use std::sync::Arc;

use crate::flow::{Observer, Phase};
use crate::interpreter::{ThreadedCode, interpret};
use crate::{Host, OutOfMemory, Program, Stop, p, q};

/// A P-machine or a Q-machine, with its program.
pub enum Machine {
    /// The stack machine.
    P(p::Machine),
    /// The register machine.
    Q(q::Machine),
}

/// Evaluates the same code for whichever machine this is.
macro_rules! either {
    ($either:expr, $machine:ident => $code:expr) => {
        match $either {
            $crate::Machine::P($machine) => $code,
            $crate::Machine::Q($machine) => $code,
        }
    };
}
pub(crate) use either;

impl Machine {
    /// A machine that is about to run a program's first instruction.
    pub fn new(program: &Program) -> Result<Machine, OutOfMemory> {
        match program {
            Program::P(program) => p::Machine::new(Arc::clone(program)).map(Machine::P),
            Program::Q(program) => q::Machine::new(Arc::clone(program)).map(Machine::Q),
        }
    }

    /// The index of the next instruction. It is the size of the code once control has left it.
    #[inline]
    pub fn pc(&self) -> usize {
        either!(self, machine => machine.pc)
    }

    /// Makes this the next instruction, even if the program had ended.
    pub fn set_pc(&mut self, pc: usize) {
        either!(self, machine => {
            machine.pc = pc.min(machine.program.instructions.len());
            machine.phase = Phase::Running;
        });
    }

    /// How many instructions have run.
    #[inline]
    pub fn steps(&self) -> u64 {
        either!(self, machine => machine.steps)
    }

    /// Whether a Q library routine is unfinished, or has returned into another, so that the next
    /// step belongs to the library. The program counter is then still on the jump that called it.
    pub fn is_in_library(&self) -> bool {
        either!(self, it => matches!(it.phase, Phase::InLibrary(_) | Phase::Unfinished(_)))
    }

    /// Runs one instruction.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        either!(self, machine => machine.step(host))
    }

    /// The registers and whatever the memory holds, in lines of text.
    pub fn dump(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| either!(self, machine => machine.dump(f)))
    }

    /// Whether another machine has run as many steps and is in the same state.
    ///
    /// What compiled P-code cannot reach is left out. So is any Q memory that lies more than a
    /// mebibyte of zeros away from the stack and the heap.
    pub fn is_same(&self, other: &Machine) -> bool {
        fn progress(machine: &Machine) -> (usize, u64, Phase, &[u8]) {
            either!(machine, it => (it.pc, it.steps, it.phase, &it.buffers.text))
        }
        progress(self) == progress(other)
            && match (self, other) {
                (Machine::P(ours), Machine::P(theirs)) => ours.is_same(theirs),
                (Machine::Q(ours), Machine::Q(theirs)) => ours.is_same(theirs),
                _ => false,
            }
    }

    /// Interprets until the count of steps is `until`, the observer asks for a pause, or it stops.
    pub(crate) fn interpret(
        &mut self,
        host: &mut dyn Host,
        until: u64,
        observer: &mut impl Observer,
    ) -> Stop {
        either!(self, machine => {
            let code = machine.code.take().unwrap_or_else(|| ThreadedCode::new(machine, |_| false));
            let stop = interpret(machine, &code, host, until, observer);
            machine.code = Some(code);
            stop
        })
    }
}
