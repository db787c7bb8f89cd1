//! The passage from one handler to the next: threaded code.
//!
//! Each instruction has a slot with its operands and the handler of the run that starts there. A
//! handler ends by calling the next slot's, which an optimised build turns into a jump. Rust does
//! not promise that, so a *burst* of handlers returns after a bounded number of steps, and the
//! host's stack is safe either way.
//!
//! Steps are counted only at taken jumps. The *horizon* is the address of the slot at which the
//! budget would run out if control went straight on, so a jump moves it as far as it moves control.

#![allow(unsafe_code, reason = "a bounds check per slot would cost as much as most instructions")]

use std::fmt;

use super::{Core, Decoded, Executor, Next};

/// The most instructions that one handler runs.
pub(crate) const LONGEST_SEQUENCE: usize = 8;

/// The most instructions that handlers run without jumping. The next one is left to `step`.
const LONGEST_RUN: u64 = 256;

/// The largest budget of a burst, in steps.
const LONGEST_BURST: u64 = if cfg!(debug_assertions) { 256 } else { 4096 };

/// A run of shapes, as a type.
pub(crate) trait Sequence<C: Core> {
    const SHAPES: &[C::Shape];
}

/// Runs the instructions at a position and, unless the burst ends, all that follow.
pub(super) type Handler<C> =
    unsafe fn(Position<C>, &mut C, <C as Core>::Pointers, &mut Context<C>) -> Position<C>;

struct Slot<C: Core> {
    handler: Handler<C>,
    operands: C::Operands,
    /// The distance in bytes to the slot of the instruction's target, or zero.
    leap: isize,
}

/// How far a burst has got. `slot` always points into the slots of the [`Context`].
pub(super) struct Position<C: Core> {
    slot: *const Slot<C>,
    horizon: isize,
}

/// What the handlers of a burst share.
pub(super) struct Context<'a, C: Core> {
    slots: &'a [Slot<C>],
    limits: C::Limits,
    /// Whether the burst ended because it had no budget left after a jump.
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
/// It has a slot per instruction and a last one that declines. Every leap leads to a slot, and a
/// slot's handler runs no more instructions than come before the last.
pub(crate) struct Code<C: Core> {
    slots: Box<[Slot<C>]>,
    longest_run: u64,
    /// The handlers that have been taken out of their slots.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    diverted: rustc_hash::FxHashMap<usize, Handler<C>>,
}

impl<C: Core> Code<C> {
    /// Translates a machine's program. The instructions that are `reserved` are left to `step`.
    pub(crate) fn new(machine: &C, reserved: impl Fn(usize) -> bool) -> Code<C> {
        let size = machine.code_size();
        let mut slots = Vec::with_capacity(size + 1);
        let mut shapes = Vec::with_capacity(size);
        let (mut run, mut longest_run) = (0, 0);
        for index in 0..=size {
            let allowed = index < size && run < LONGEST_RUN && !reserved(index);
            let decoded = if allowed { machine.decode(index) } else { None };
            let mut slot = Slot { handler: decline, operands: C::Operands::default(), leap: 0 };
            if let Some(Decoded { operands, target, .. }) = decoded {
                let distance =
                    target.map_or(0, |target| target.min(size) as isize - index as isize);
                (slot.operands, slot.leap) = (operands, distance * Self::SLOT);
            }
            let shape = decoded.map(|decoded| decoded.shape);
            longest_run = longest_run.max(run + 1);
            run = if shape.is_none_or(C::always_jumps) { 0 } else { run + 1 };
            slots.push(slot);
            shapes.push(shape);
        }
        machine.table().choose(&shapes, |index, handler| slots[index].handler = handler);
        Code { slots: slots.into(), longest_run, diverted: Default::default() }
    }

    const SLOT: isize = size_of::<Slot<C>>() as isize;

    /// Makes a burst end when it comes to an instruction's own handler, or undoes that.
    #[cfg(feature = "jit")]
    pub(crate) fn divert(&mut self, index: usize, diverted: bool) {
        let Some(slot) = self.slots.get_mut(index) else { return };
        if diverted {
            let handler = std::mem::replace(&mut slot.handler, decline);
            self.diverted.entry(index).or_insert(handler);
        } else if let Some(handler) = self.diverted.remove(&index) {
            slot.handler = handler;
        }
    }

    /// The most steps by which a burst can overrun its budget.
    pub(super) fn longest_run(&self) -> u64 {
        self.longest_run
    }

    /// Runs handlers until one declines, or jumps once more than `budget` steps have been taken.
    #[inline]
    pub(super) fn run(&self, machine: &mut C, pc: usize, budget: u64) -> Burst {
        let budget = budget.min(LONGEST_BURST) as isize;
        let (pointers, limits) = machine.enter();
        let mut context = Context { slots: &self.slots, limits, jumped: false };
        let slot = context.slot(pc);
        let start = Position { slot, horizon: (slot as isize).wrapping_add(budget * Self::SLOT) };
        // SAFETY: the position is at one of the context's slots.
        let end = unsafe { start.dispatch(machine, pointers, &mut context) };
        Burst {
            pc: (end.slot as usize - self.slots.as_ptr() as usize) / Self::SLOT as usize,
            steps: (budget - end.budget() / Self::SLOT) as u64,
            jumped: context.jumped,
        }
    }
}

impl<C: Core> fmt::Debug for Code<C> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Code").finish_non_exhaustive()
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
    fn budget(&self) -> isize {
        self.horizon.wrapping_sub(self.slot as isize)
    }

    /// Goes on with the handler of this slot, which must be one of the context's.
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
        let budget = self.budget() - Code::<C>::SLOT;
        let position = Position { slot: target, horizon: (target as isize).wrapping_add(budget) };
        if budget < 0 {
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

/// The handler of a sequence.
///
/// # Safety
/// The position must be at one of the context's slots, with as many more after it as the sequence
/// is long.
pub(super) unsafe fn handler<C: Core, E: Executor<C>, S: Sequence<C>>(
    mut position: Position<C>,
    machine: &mut C,
    pointers: C::Pointers,
    context: &mut Context<C>,
) -> Position<C> {
    const { assert!(S::SHAPES.len() <= LONGEST_SEQUENCE) };
    let Some(mut executor) = E::begin(pointers, &context.limits) else {
        std::hint::cold_path();
        return decline(position, machine, pointers, context);
    };
    // A loop over the shapes would not make each of them a constant.
    macro_rules! unroll {
        ($($index:literal)+) => {$(
            if const { $index < S::SHAPES.len() } {
                let shape = const { S::SHAPES[$index % S::SHAPES.len()] };
                // SAFETY: the position has moved on by less than the length of the sequence.
                let slot = unsafe { &*position.slot };
                match executor.perform(shape, &slot.operands, machine, &context.limits) {
                    Some(Next::Following) => position.slot = position.slot.wrapping_add(1),
                    Some(next) => {
                        let target = match next {
                            Next::Index(index) => context.slot(index),
                            _ => position.slot.wrapping_byte_offset(slot.leap),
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
    // SAFETY: there is a slot after the sequence.
    unsafe { position.dispatch(machine, pointers, context) }
}
