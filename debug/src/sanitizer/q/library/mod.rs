//! Follows a step of a library routine: what it consumes is a use, and what it writes is written.
//!
//! | File | Routines | How their effect is known |
//! |---|---|---|
//! | `built_in` | The stock library, Emerald's, and the system calls | From their definitions |
//! | `bound` | `Qlib.bind` | By walking the entry along its trace |
//! | `c` | `Qlib.c` | By running its trace on a stack of tags |
//!
//! `text` reads formats and strings for all of them.

mod bound;
mod built_in;
mod c;
mod text;

use std::sync::Arc;

use pq_vm::q::Type;
use pq_vm::q::trace::Event;

use super::Step;
use super::state::{Reg, Source, Tag};
use super::uses::Use;

pub(super) struct State {
    /// What a project's own routine has done in this step.
    trace: Vec<Event>,
    /// The registers that the routine has set.
    results: Vec<Reg>,
    /// Whether the routine has taken a block from the heap.
    has_allocated: bool,
    c: c::State,
}

impl State {
    pub fn new() -> State {
        State { trace: Vec::new(), results: Vec::new(), has_allocated: false, c: c::State::new() }
    }

    pub fn empty_trace(&mut self) -> &mut Vec<Event> {
        self.trace.clear();
        &mut self.trace
    }
}

/// A value that a routine has.
#[derive(Clone, Copy, Default)]
struct Operand {
    tag: Tag,
    /// The register that it is a plain copy of.
    register: Option<Reg>,
}

impl From<Tag> for Operand {
    fn from(tag: Tag) -> Operand {
        Operand { tag, register: None }
    }
}

impl Step<'_> {
    /// A step of the routine at `label`. `is_called` tells a jump's from those that follow it.
    pub(super) fn library(&mut self, label: i32, is_called: bool) {
        let (program, library) = (Arc::clone(&self.shadow.program), &mut self.shadow.library);
        let trace = std::mem::take(&mut library.trace);
        if !is_called && library.c.is_running {
            self.follow_c(&trace);
        } else {
            library.results.clear();
            library.has_allocated = false;
            match program.binding(label) {
                Some(binding) => self.follow_binding(binding, &trace),
                None if program.has_routine(label) => self.follow_built_in(label),
                None => {}
            }
        }
        self.shadow.library.trace = trace;
    }

    fn register_operand(&mut self, register: Reg) -> Operand {
        Operand { tag: self.read_register(register), register: Some(register) }
    }

    /// Reads a register that the routine consumes.
    fn consume(&mut self, register: Reg) {
        let tag = self.read_register(register);
        self.use_value(tag, Use::Argument);
    }

    fn set_result(&mut self, register: Reg, tag: Tag) {
        self.set_register(register, tag, Source::Library);
        if !self.shadow.library.results.contains(&register) {
            self.shadow.library.results.push(register);
        }
    }

    /// A load through a pointer, if there is memory at its address.
    fn load_through(&mut self, pointer: Tag, address: u32, ty: Type) -> Tag {
        self.use_address(pointer, address, ty.size());
        if self.machine.load(ty, address).is_some() { self.load(address, ty) } else { Tag::CLEAN }
    }

    fn store_through(&mut self, pointer: Tag, address: u32, ty: Type, tag: Tag) {
        self.use_address(pointer, address, ty.size());
        if !self.failed {
            let is_zero = self.machine.load(ty, address).is_some_and(|it| !it.is_true());
            self.store(address, ty, tag, is_zero);
        }
    }

    /// Returns the tag of the new `HP`.
    fn move_heap(&mut self, hp: u32, size: i64) -> Tag {
        if !self.failed {
            self.note_allocation(hp, size);
            self.shadow.library.has_allocated = size >= 0;
        }
        self.heap_pointer()
    }

    /// The tag of `HP`, which is a pointer to a block in the routine that has just made that block.
    fn heap_pointer(&self) -> Tag {
        if self.shadow.library.has_allocated { self.shadow.rules.heap.newest() } else { Tag::CLEAN }
    }

    /// The routine goes to a label.
    fn leave(&mut self, label: Operand) {
        self.use_value(label.tag, Use::Target);
        if self.failed || self.machine.pending_routine().is_some() {
            return;
        }
        if let Some(register) =
            label.register.filter(|it| !self.shadow.library.results.contains(it))
        {
            self.mark_label_register(register, self.pc);
        }
        // A routine may end with a jump to the library, and let that return for it.
        let call = self.machine.pc().checked_sub(1);
        if let Some(call) = call.filter(|&call| self.shadow.calls.is_open(call)) {
            self.return_to(call);
        }
    }
}
