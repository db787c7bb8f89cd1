//! The fast interpreter: threaded code with superinstructions. This part serves both machines.
//!
//! At load time each instruction is decoded into a specialised *opcode* and operands. A machine
//! says once what each opcode does in the common case ([`Executor`]), and lists the runs of opcodes
//! that programs often have ([`Table`]). Each run becomes a *superinstruction*: one *handler*
//! function in which the opcodes are constants, so that rustc inlines and optimises them together.
//!
//! A handler is only the fast path. It *declines* whatever is uncommon or wrong, at an instruction
//! boundary and with exact state, and the loop in this file calls the machine's `step` instead.

mod superinstructions;
mod threaded_code;

use std::hash::Hash;
use std::ops::Range;

pub(crate) use superinstructions::{Table, superinstructions};
pub(crate) use threaded_code::{MAX_FUSED, Superinstruction, ThreadedCode};

use crate::flow::{Flow, Observer, Phase};
use crate::journal::Journal;
use crate::{Host, Stop};

/// A machine, as the interpreter sees it.
pub(crate) trait Core: Sized + 'static {
    /// An operation, specialised for its kinds of operand.
    type Opcode: Copy + Eq + Hash;
    /// The rest of an instruction.
    type Operands: Copy + Default;
    /// Up to two words that stay in the processor's registers from one handler to the next.
    type Pointers: Copy;
    /// Bounds that handlers test against and never change.
    type Limits;

    /// The handlers for this machine's program.
    fn table(&self) -> Table<Self>;
    /// How many instructions the program has.
    fn code_size(&self) -> usize;
    /// Decodes the instruction at an index, unless it always takes the slow path.
    fn decode(&self, index: usize) -> Option<Decoded<Self>>;
    /// Whether control never goes on from an instruction of this opcode to the next.
    fn always_jumps(opcode: Self::Opcode) -> bool;

    /// Loads the pointers and limits before handlers run.
    fn enter(&mut self) -> (Self::Pointers, Self::Limits);
    /// Stores the pointers back when the handlers have stopped.
    fn leave(&mut self, pointers: Self::Pointers);

    /// The program counter, the count of steps, and the phase.
    fn progress(&self) -> (usize, u64, Phase);
    /// Sets the first two of those.
    fn resume_at(&mut self, pc: usize, steps: u64);
    /// The record of writes to memory.
    fn journal(&mut self) -> &mut Journal;
    /// Runs one instruction, whatever it is, and says where control went.
    fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop>;
}

/// A decoded instruction.
pub(crate) struct Decoded<C: Core> {
    pub(crate) opcode: C::Opcode,
    pub(crate) operands: C::Operands,
    /// Where [`Next::Target`] leads.
    pub(crate) target: Option<usize>,
}

/// Where control goes after a handler has run an instruction.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    /// To the next instruction.
    Following,
    /// To the instruction's own target.
    Target,
    /// To this instruction, which exists.
    Index(usize),
}

/// What opcodes do. A value of this type is the state that a superinstruction keeps in registers.
pub(crate) trait Executor<C: Core>: Sized {
    /// Starts a handler, unless it has to decline its first instruction.
    fn begin(pointers: C::Pointers, limits: &C::Limits) -> Option<Self>;

    /// Runs an instruction, or declines it and changes nothing.
    fn perform(
        &mut self,
        opcode: C::Opcode,
        operands: &C::Operands,
        machine: &mut C,
        limits: &C::Limits,
    ) -> Option<Next>;

    /// Ends a handler.
    fn end(self, machine: &mut C, limits: &C::Limits) -> C::Pointers;
}

/// Runs until the count of steps is `until`, the observer asks for a pause, or the machine stops.
pub(crate) fn interpret<C: Core, W: Observer>(
    machine: &mut C,
    code: &ThreadedCode<C>,
    host: &mut dyn Host,
    until: u64,
    observer: &mut W,
) -> Stop {
    loop {
        let (pc, steps, phase) = machine.progress();
        // Handlers test their fuel only at jumps, so hold back enough for the longest straight run.
        if let Some(spare) = until.saturating_sub(steps).checked_sub(code.longest_run)
            && phase == Phase::Running
        {
            let burst = code.run(machine, pc, if W::TRACKS_JUMPS { 0 } else { spare });
            machine.resume_at(burst.pc, steps + burst.steps);
            if W::TRACKS_JUMPS {
                observer.ran(straight_run(pc, burst.steps));
            }
            if burst.jumped {
                if W::TRACKS_JUMPS && observer.jumped(burst.pc) {
                    return Stop::Paused;
                }
                continue;
            }
        }
        if let Err(stop) = step(machine, host, until, observer) {
            return stop;
        }
    }
}

/// The slow path: runs an instruction that a handler has declined.
#[inline]
fn step<C: Core, W: Observer>(
    machine: &mut C,
    host: &mut dyn Host,
    until: u64,
    observer: &mut W,
) -> Result<(), Stop> {
    let (pc, steps, phase) = machine.progress();
    if steps >= until || phase == Phase::Running && observer.pauses_before(pc, steps) {
        return Err(Stop::Paused);
    }
    let outcome = machine.advance(host);
    if W::TRACKS_JUMPS {
        observer.ran(straight_run(pc, machine.progress().1 - steps));
    }
    match outcome? {
        flow if observer.pauses_after(flow, machine.journal()) => Err(Stop::Paused),
        Flow::Jump(target) if W::TRACKS_JUMPS && observer.jumped(target) => Err(Stop::Paused),
        _ => Ok(()),
    }
}

fn straight_run(start: usize, steps: u64) -> Range<usize> {
    start..start + steps as usize
}
