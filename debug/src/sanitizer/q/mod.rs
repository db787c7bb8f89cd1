//! The Q-machine's shadow state and rules.
//!
//! The machine takes a step, and then the same step is followed on the shadow state. `step.rs` does
//! that for an instruction, and is the place to start: it shows when each rule is asked.
//!
//! | Module | Job |
//! |---|---|
//! | `state` | What is known of each register, byte and call. All the rules share it |
//! | `step`, `calls`, `uses` | Follow an instruction, a call or return, and a use of a value |
//! | `library` | Follows a routine of the library |
//! | `rules` | A file for each code, with its condition and its wording |

mod calls;
mod library;
mod rules;
mod state;
mod step;
mod uses;

use std::sync::Arc;

use pq_asm::Assembly;
use pq_asm::debug::CallSites;
use pq_vm::q::{self, Expr, Instruction, Program, Registers};
use pq_vm::{Host, Machine, Stop};

use self::state::{
    CallStack, Cause, MarkId, Marks, Memory, PerActivation, ShadowRegisters, Statics,
};
use super::log::Log;
use super::{Code, Finding};

/// Labels from this one down are the library's.
const FIRST_ROUTINE: i32 = -10;

pub(super) struct Checker {
    program: Arc<Program>,
    sites: CallSites,
    statics: Statics,
    registers: ShadowRegisters,
    memory: Memory,
    marks: Marks,
    calls: CallStack,
    labels: PerActivation<calls::StoredLabel>,
    library: library::State,
    rules: rules::State,
}

/// A step that the machine has just taken, or has failed to take.
struct Step<'a> {
    shadow: &'a mut Checker,
    log: &'a mut Log,
    /// The machine after the step.
    machine: &'a q::Machine,
    /// The registers before it.
    before: &'a Registers,
    pc: usize,
    /// Whether it ended in a fault, and so changed nothing.
    failed: bool,
}

impl Checker {
    pub fn new(_: &Assembly, machine: &q::Machine) -> Checker {
        let program = Arc::clone(machine.program());
        let statics = Statics::new(program.declarations());
        Checker {
            sites: CallSites::new(&program),
            registers: ShadowRegisters::new(),
            memory: Memory::new(machine),
            marks: Marks::new(program.instructions().len()),
            calls: CallStack::new(program.instructions().len()),
            labels: PerActivation::default(),
            library: library::State::new(),
            rules: rules::State::new(machine),
            statics,
            program,
        }
    }

    /// Takes a byte to be written, and fit for a load of any type.
    pub fn trust_byte(&mut self, address: u32) {
        self.memory.set(address, state::Byte::untyped(None, false));
    }

    /// Takes a register to hold a plain number. R7 always points to the stack.
    pub fn trust_register(&mut self, register: q::Register) {
        let register = state::Reg::from(register);
        if register != state::R7 {
            let it = &mut self.registers[register];
            (it.tag, it.source) = (state::Tag::CLEAN, state::Source::Computed);
            (it.usage, it.waiting) = (state::Usage::Read, None);
        }
    }

    /// Runs one instruction, and checks it.
    #[inline]
    pub fn step(
        &mut self,
        machine: &mut Machine,
        host: &mut dyn Host,
        log: &mut Log,
    ) -> Result<(), Stop> {
        let Machine::Q(machine) = machine else { panic!("this sanitizer is for a Q-machine") };
        let pc = machine.pc();
        let Some(&instruction) = self.program.instructions().get(pc) else {
            return machine.step(host);
        };
        let (before, pending) = (machine.registers(), machine.pending_routine());
        let reach = reach(machine, &instruction);
        let routine = pending.or(match instruction {
            Instruction::Jump(..) => reach.filter(|&label| label <= FIRST_ROUTINE),
            _ => None,
        });
        let outcome = match routine {
            Some(_) => machine.step_tracing(host, self.library.empty_trace()),
            None => machine.step(host),
        };
        if matches!(outcome, Err(Stop::Halted)) {
            return outcome;
        }
        let failed = matches!(outcome, Err(Stop::Fault(_)));
        let mut step = Step { shadow: self, log, machine, before: &before, pc, failed };
        if pending.is_none() {
            step.instruction(&instruction, reach);
        }
        if let Some(label) = routine {
            step.library(label, pending.is_none());
        }
        step.follow_r7();
        outcome
    }
}

/// The address that an instruction is about to access, or the label that it is about to jump to.
#[inline]
fn reach(machine: &q::Machine, instruction: &Instruction) -> Option<i32> {
    match instruction {
        Instruction::Assign(..) => None,
        Instruction::Load(_, _, address) | Instruction::Store(_, address, _) => {
            Some(machine.evaluate(address).ok()?.to_address() as i32)
        }
        Instruction::Jump(Some(condition), _) if !machine.evaluate(condition).ok()?.is_true() => {
            None
        }
        Instruction::Jump(_, target) => {
            Some(machine.evaluate(&Expr::Value(*target)).ok()?.to_int())
        }
    }
}

impl Step<'_> {
    /// Reports a finding at this step. `describe` words it, if it is new.
    fn report(&mut self, code: Code, describe: impl FnOnce(usize) -> Finding) {
        let (pc, calls) = (self.pc, &self.shadow.calls);
        self.log.report(code, pc, || describe(pc).with_calls(calls.sites()));
    }

    /// The mark that this step gives for a cause.
    #[inline]
    fn mark(&mut self, cause: Cause) -> MarkId {
        self.shadow.marks.make(self.pc, cause)
    }

    /// R7 before the step.
    fn old_r7(&self) -> u32 {
        self.before.integers[7] as u32
    }

    /// R7 after the step.
    fn r7(&self) -> u32 {
        self.machine.registers().integers[7] as u32
    }
}
