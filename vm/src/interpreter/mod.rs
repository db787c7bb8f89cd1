//! The fast interpreter, as far as it is the same for both machines.
//!
//! At load time each instruction is reduced to a *shape*, which says what kind of work it is, and
//! operands. A machine says once what each shape does in the common case ([`Executor`]) and lists
//! the runs of shapes that programs often have ([`Table`]). Every listed run becomes a handler in
//! which the shapes are constants, so the Rust compiler specialises it and joins its parts.
//!
//! A handler *declines* whatever is uncommon or wrong, at an instruction boundary and with exact
//! state. The loop in this file then gives that instruction to the machine's `step`, which defines
//! the semantics. `dispatch` holds the passage from one handler to the next.

mod dispatch;
mod table;

use std::hash::Hash;
use std::ops::Range;

pub(crate) use dispatch::{Code, LONGEST_SEQUENCE, Sequence};
pub(crate) use table::{Table, sequences};

use crate::flow::{Flow, Phase, Watcher};
use crate::journal::Journal;
use crate::{Host, Stop};

/// A machine, as the interpreter sees it.
pub(crate) trait Core: Sized + 'static {
    /// What kind of work an instruction is.
    type Shape: Copy + Eq + Hash;
    /// The rest of an instruction.
    type Operands: Copy + Default;
    /// Up to two words that stay in the processor's registers from one handler to the next.
    type Pointers: Copy;
    /// What handlers need to know and never change.
    type Limits;

    /// The handlers for this machine's program.
    fn table(&self) -> Table<Self>;
    /// How many instructions the program has.
    fn code_size(&self) -> usize;
    /// The instruction at an index, unless it is always left to `step`.
    fn decode(&self, index: usize) -> Option<Decoded<Self>>;
    /// Whether control never goes on from an instruction of this shape to the next.
    fn always_jumps(shape: Self::Shape) -> bool;

    /// Gets ready to run handlers.
    fn enter(&mut self) -> (Self::Pointers, Self::Limits);
    /// Takes back the pointers when the handlers have stopped.
    fn leave(&mut self, pointers: Self::Pointers);

    /// The program counter, the count of steps, and the phase.
    fn progress(&mut self) -> (&mut usize, &mut u64, Phase);
    /// The record of writes to memory.
    fn journal(&mut self) -> &mut Journal;
    /// Runs one instruction, whatever it is, and says where control went.
    fn advance(&mut self, host: &mut dyn Host) -> Result<Flow, Stop>;
}

/// An instruction as the handlers want it.
pub(crate) struct Decoded<C: Core> {
    pub(crate) shape: C::Shape,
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

/// What shapes do. A value of this type is what one handler knows between its instructions.
pub(crate) trait Executor<C: Core>: Sized {
    /// Starts a handler, unless it has to decline its first instruction.
    fn begin(pointers: C::Pointers, limits: &C::Limits) -> Option<Self>;

    /// Runs an instruction, or declines it and changes nothing.
    fn perform(
        &mut self,
        shape: C::Shape,
        operands: &C::Operands,
        machine: &mut C,
        limits: &C::Limits,
    ) -> Option<Next>;

    /// Ends a handler.
    fn end(self, machine: &mut C, limits: &C::Limits) -> C::Pointers;
}

/// Runs until the count of steps is `until`, the watcher asks for a pause, or the machine stops.
pub(crate) fn interpret<C: Core, W: Watcher>(
    machine: &mut C,
    code: &Code<C>,
    host: &mut dyn Host,
    until: u64,
    watcher: &mut W,
) -> Stop {
    loop {
        let (&mut pc, &mut steps, phase) = machine.progress();
        // Handlers count steps only when they jump, so they need a straight run's worth to spare.
        if let Some(spare) = until.saturating_sub(steps).checked_sub(code.longest_run())
            && phase == Phase::Running
        {
            let burst = code.run(machine, pc, if W::LISTENS { 0 } else { spare });
            let (new_pc, new_steps, _) = machine.progress();
            (*new_pc, *new_steps) = (burst.pc, steps + burst.steps);
            if W::LISTENS {
                watcher.ran(straight_run(pc, burst.steps));
            }
            if burst.jumped {
                if W::LISTENS && watcher.jumped(burst.pc) {
                    return Stop::Paused;
                }
                continue;
            }
        }
        if let Err(stop) = step(machine, host, until, watcher) {
            return stop;
        }
    }
}

/// Runs an instruction that the handlers have left.
#[inline]
fn step<C: Core, W: Watcher>(
    machine: &mut C,
    host: &mut dyn Host,
    until: u64,
    watcher: &mut W,
) -> Result<(), Stop> {
    let (&mut pc, &mut steps, phase) = machine.progress();
    if steps >= until || phase == Phase::Running && watcher.pauses_before(pc, steps) {
        return Err(Stop::Paused);
    }
    let outcome = machine.advance(host);
    if W::LISTENS {
        watcher.ran(straight_run(pc, *machine.progress().1 - steps));
    }
    match outcome? {
        flow if watcher.pauses_after(flow, machine.journal()) => Err(Stop::Paused),
        Flow::Jump(target) if W::LISTENS && watcher.jumped(target) => Err(Stop::Paused),
        _ => Ok(()),
    }
}

fn straight_run(start: usize, steps: u64) -> Range<usize> {
    start..start + steps as usize
}
