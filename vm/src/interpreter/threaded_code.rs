//! Direct-threaded code: dispatch without a central `match`.
//!
//! Each instruction has a *slot* with its operands and the address of its handler. A handler ends
//! with a tail call of the next slot's, which an optimised build turns into a jump. Rust does not
//! promise that, so a *burst* of handlers returns when its *fuel* (a number of steps) runs out, and
//! the host's stack is safe either way.
//!
//! Fuel is not decremented at each step. `fuel_end` is the address of the slot at which it would
//! run out if control went straight on, so only a taken jump has to move it.

#![allow(unsafe_code, reason = "a bounds check per slot would cost as much as most instructions")]

use std::fmt;

use super::{Core, Decoded, Executor, Next};

/// The most instructions that one handler runs.
pub(crate) const MAX_FUSED: usize = 8;

/// The most instructions that handlers run without jumping. The next one is left to `step`.
const LONGEST_RUN: u64 = 256;

/// The largest fuel of a burst, in steps.
const LONGEST_BURST: u64 = if cfg!(debug_assertions) { 256 } else { 4096 };

/// A run of opcodes that one handler executes, as a type so that they are compile-time constants.
pub(crate) trait Superinstruction<C: Core> {
    const OPCODES: &[C::Opcode];
}

/// Runs the instructions at a position and, unless the burst ends, all that follow.
pub(super) type Handler<C> =
    unsafe fn(Position<C>, &mut C, <C as Core>::Pointers, &mut Context<C>) -> Position<C>;

struct Slot<C: Core> {
    handler: Handler<C>,
    operands: C::Operands,
    /// The distance in bytes to the slot of the instruction's target, or zero.
    jump_offset: isize,
}

/// How far a burst has got. `slot` always points into the slots of the [`Context`].
pub(super) struct Position<C: Core> {
    slot: *const Slot<C>,
    fuel_end: isize,
}

/// What the handlers of a burst share.
pub(super) struct Context<'a, C: Core> {
    slots: &'a [Slot<C>],
    limits: C::Limits,
    /// Whether the burst ended because it had no fuel left after a jump.
    jumped: bool,
}

/// How a burst ended.
pub(super) struct Burst {
    pub(super) pc: usize,
    pub(super) steps: u64,
    /// Whether it had just jumped. If not, the instruction at `pc` was declined.
    pub(super) jumped: bool,
}

/// A program as threaded code.
///
/// It has a slot per instruction and a last one that declines. Every jump offset leads to a slot,
/// and a slot's handler runs no more instructions than come before the last.
pub(crate) struct ThreadedCode<C: Core> {
    slots: Box<[Slot<C>]>,
    /// The most steps by which a burst can overrun its fuel.
    pub(super) longest_run: u64,
    /// The original handlers of the slots that are patched.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    patched: rustc_hash::FxHashMap<usize, Handler<C>>,
}

impl<C: Core> ThreadedCode<C> {
    /// Translates a machine's program. `reserved` instructions, such as breakpoints, are declined.
    pub(crate) fn new(machine: &C, reserved: impl Fn(usize) -> bool) -> ThreadedCode<C> {
        let size = machine.code_size();
        let mut slots = Vec::with_capacity(size + 1);
        let mut opcodes = Vec::with_capacity(size);
        let (mut run, mut longest_run) = (0, 0);
        for index in 0..=size {
            let allowed = index < size && run < LONGEST_RUN && !reserved(index);
            let decoded = if allowed { machine.decode(index) } else { None };
            let mut slot =
                Slot { handler: decline, operands: C::Operands::default(), jump_offset: 0 };
            if let Some(Decoded { operands, target, .. }) = decoded {
                let distance =
                    target.map_or(0, |target| target.min(size) as isize - index as isize);
                (slot.operands, slot.jump_offset) = (operands, distance * Self::SLOT);
            }
            let opcode = decoded.map(|decoded| decoded.opcode);
            longest_run = longest_run.max(run + 1);
            run = if opcode.is_none_or(C::always_jumps) { 0 } else { run + 1 };
            slots.push(slot);
            opcodes.push(opcode);
        }
        machine.table().choose(&opcodes, |index, handler| slots[index].handler = handler);
        ThreadedCode { slots: slots.into(), longest_run, patched: Default::default() }
    }

    const SLOT: isize = size_of::<Slot<C>>() as isize;

    /// Patches a slot to decline, so that native code can take over there, or restores it.
    #[cfg(feature = "jit")]
    pub(crate) fn patch(&mut self, index: usize, patched: bool) {
        let Some(slot) = self.slots.get_mut(index) else { return };
        if patched {
            let handler = std::mem::replace(&mut slot.handler, decline);
            self.patched.entry(index).or_insert(handler);
        } else if let Some(handler) = self.patched.remove(&index) {
            slot.handler = handler;
        }
    }

    /// Runs handlers until one declines, or jumps once more than `fuel` steps have been taken.
    #[inline]
    pub(super) fn run(&self, machine: &mut C, pc: usize, fuel: u64) -> Burst {
        let fuel = fuel.min(LONGEST_BURST) as isize;
        let (pointers, limits) = machine.enter();
        let mut context = Context { slots: &self.slots, limits, jumped: false };
        let slot = context.slot(pc);
        let start = Position { slot, fuel_end: (slot as isize).wrapping_add(fuel * Self::SLOT) };
        // SAFETY: the position is at one of the context's slots.
        let end = unsafe { start.dispatch(machine, pointers, &mut context) };
        Burst {
            pc: (end.slot as usize - self.slots.as_ptr() as usize) / Self::SLOT as usize,
            steps: (fuel - end.fuel() / Self::SLOT) as u64,
            jumped: context.jumped,
        }
    }
}

impl<C: Core> fmt::Debug for ThreadedCode<C> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("ThreadedCode").finish_non_exhaustive()
    }
}

impl<C: Core> Context<'_, C> {
    /// The slot of an instruction, or the last one if there is no such instruction.
    #[inline(always)]
    fn slot(&self, index: usize) -> *const Slot<C> {
        self.slots.as_ptr().wrapping_add(index.min(self.slots.len() - 1))
    }
}

impl<C: Core> Position<C> {
    /// The steps that are left, times the size of a slot.
    #[inline(always)]
    fn fuel(&self) -> isize {
        self.fuel_end.wrapping_sub(self.slot as isize)
    }

    /// Tail-calls the handler of this slot, which must be one of the context's.
    #[inline(always)]
    unsafe fn dispatch(
        self,
        machine: &mut C,
        pointers: C::Pointers,
        context: &mut Context<C>,
    ) -> Self {
        // SAFETY: the slot exists, and its handler was chosen for it.
        unsafe { ((*self.slot).handler)(self, machine, pointers, context) }
    }

    /// Counts the instruction here and goes on at `target`, which must be one of the context's.
    #[inline(always)]
    unsafe fn jump(
        self,
        target: *const Slot<C>,
        machine: &mut C,
        pointers: C::Pointers,
        context: &mut Context<C>,
    ) -> Self {
        let fuel = self.fuel() - ThreadedCode::<C>::SLOT;
        let position = Position { slot: target, fuel_end: (target as isize).wrapping_add(fuel) };
        if fuel < 0 {
            std::hint::cold_path();
            context.jumped = true;
            return decline(position, machine, pointers, context);
        }
        // SAFETY: the caller vouches for the target.
        unsafe { position.dispatch(machine, pointers, context) }
    }
}

/// The handler that ends a burst.
#[inline(always)]
fn decline<C: Core>(
    position: Position<C>,
    machine: &mut C,
    pointers: C::Pointers,
    _: &mut Context<C>,
) -> Position<C> {
    machine.leave(pointers);
    position
}

/// The handler of a superinstruction.
///
/// # Safety
/// The position must be at one of the context's slots, with one more after it for each opcode.
pub(super) unsafe fn handler<C: Core, E: Executor<C>, S: Superinstruction<C>>(
    mut position: Position<C>,
    machine: &mut C,
    pointers: C::Pointers,
    context: &mut Context<C>,
) -> Position<C> {
    const { assert!(S::OPCODES.len() <= MAX_FUSED) };
    let Some(mut executor) = E::begin(pointers, &context.limits) else {
        std::hint::cold_path();
        return decline(position, machine, pointers, context);
    };
    // Unrolled, as a loop would not make each opcode a constant.
    macro_rules! unroll {
        ($($index:literal)+) => {$(
            if const { $index < S::OPCODES.len() } {
                let opcode = const { S::OPCODES[$index % S::OPCODES.len()] };
                // SAFETY: the position has moved on by less than the length of the
                // superinstruction.
                let slot = unsafe { &*position.slot };
                match executor.perform(opcode, &slot.operands, machine, &context.limits) {
                    Some(Next::Following) => position.slot = position.slot.wrapping_add(1),
                    Some(next) => {
                        let target = match next {
                            Next::Index(index) => context.slot(index),
                            _ => position.slot.wrapping_byte_offset(slot.jump_offset),
                        };
                        let pointers = executor.end(machine, &context.limits);
                        // SAFETY: both ways of finding the target give one of the slots.
                        return unsafe { position.jump(target, machine, pointers, context) };
                    }
                    None => {
                        std::hint::cold_path();
                        let pointers = executor.end(machine, &context.limits);
                        return decline(position, machine, pointers, context);
                    }
                }
            }
        )+};
    }
    unroll!(0 1 2 3 4 5 6 7);
    let pointers = executor.end(machine, &context.limits);
    // SAFETY: there is a slot after the superinstruction.
    unsafe { position.dispatch(machine, pointers, context) }
}
