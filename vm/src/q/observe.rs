//! What a tool that follows a run may ask of the machine and its program.

use super::trace::Event;
use super::{Binding, Declaration, Machine, Program};
use crate::flow::Phase;
use crate::{Host, Stop};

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
