//! What a tool that follows values through a run needs to know, such as the sanitizer.
//!
//! An instruction's text says what it reads and writes, and so does the manual for the built-in
//! routines. A routine of `Qlib.bind` or `Qlib.c` can do anything, so it gives a trace on request.

use super::bound::Routine;
use super::{Binding, Declaration, Fault, Machine, Number, Program, Register, c};
use crate::flow::Phase;
use crate::{Host, Stop};

/// One thing that a routine of `Qlib.bind` or `Qlib.c` did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// It tested the condition of an [`Action`](super::Action), with this result.
    Tested(bool),
    /// It started this operation of compiled C, which the events up to the next one belong to.
    Started(c::Op),
    /// It read a place. In `Qlib.bind`, only memory counts.
    Read(Place),
    /// It wrote to a place, likewise.
    Wrote(Place),
    /// It took `size` bytes from the heap, or gave them back if that is negative.
    Allocated {
        /// The new `HP`.
        address: u32,
        /// By how much `HP` went down.
        size: i64,
    },
    /// A conversion of a `printf` took a value, or a `PRINT` did.
    Printed {
        /// The conversion's letter, or 0 for a `PRINT`.
        letter: u8,
        /// Which of the values after the format it took, if there was one of the right type.
        index: Option<usize>,
        /// What it got.
        value: Number,
    },
}

/// Where a routine keeps or finds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A register.
    Register(Register),
    /// Q's memory: an address and a size.
    Memory(u32, u32),
    /// The C code's own memory: a pointer and a size.
    Private(i64, u32),
}

impl Machine {
    /// Runs one step, and adds to `trace` what a project's own routine does in it.
    pub fn step_tracing(
        &mut self,
        host: &mut dyn Host,
        trace: &mut Vec<Event>,
    ) -> Result<(), Stop> {
        self.buffers.trace = Some(std::mem::take(trace));
        let outcome = self.step(host);
        *trace = self.buffers.trace.take().unwrap_or_default();
        outcome
    }

    /// The index of the next instruction.
    #[inline]
    pub fn pc(&self) -> usize {
        self.pc
    }

    /// The label of the library routine that the next step starts or continues, if it is no
    /// instruction's.
    #[inline]
    pub fn pending_routine(&self) -> Option<i32> {
        match self.phase {
            Phase::InLibrary(label) | Phase::Unfinished(label) => Some(label),
            _ => None,
        }
    }

    /// What [`SystemCall::TakeText`](crate::SystemCall::TakeText) would copy.
    pub fn text_buffer(&self) -> &[u8] {
        &self.buffers.text
    }
}

impl Program {
    /// The static data, in the order of the text.
    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    /// The project's own routine at a label.
    pub fn binding(&self, label: i32) -> Option<&Binding> {
        self.bindings.get(&label)
    }
}

impl Routine<'_> {
    /// Adds an event to the trace, if one is being made.
    #[inline]
    pub(super) fn trace(&mut self, event: Event) {
        if let Some(trace) = &mut self.machine.buffers.trace {
            trace.push(event);
        }
    }

    /// `HEAP(size)` or `NH(size)`. Returns the new `HP`.
    pub(super) fn move_heap(&mut self, size: i64) -> Result<i64, Stop> {
        let address = self.machine.memory.segments.allocate(size)?;
        self.trace(Event::Allocated { address, size });
        Ok(address.into())
    }

    /// At most `longest` bytes of the Q string at an address.
    pub(super) fn q_string(&mut self, address: u32, longest: usize) -> Result<Vec<u8>, Fault> {
        let text = self.machine.string_at(address, longest)?;
        self.trace(Event::Read(Place::Memory(address, longest.min(text.len() + 1) as u32)));
        Ok(text)
    }
}
