//! Repeats on the shadow state what an instruction has just done to the machine.

use pq_vm::p::frame::{HEADER, RESULT, STATIC_LINK};
use pq_vm::p::{self, Cell, Suffix};

use super::frames::Frame;
use super::memory::{Content, Record, Uncovered};
use super::state::State;
use super::value::{Class, Value};
use crate::sanitizer::Code;

/// What an instruction does to the shadow state.
pub enum Effect {
    None,
    /// It writes the cell at a position.
    Write(i64, Value),
    /// `mst`.
    MarkStack,
    Call,
    /// `ssp`.
    Resize(i64),
    /// A return, with the result if it is a function's.
    Return(Option<Value>),
    /// `new`, which stores at `address` that of its block.
    Allocate {
        address: i64,
        size: i64,
    },
    /// `movs`. There is no address if it was reported as wrong.
    PushBlock {
        from: Option<i64>,
        count: i64,
    },
    /// `movd`.
    PushArray {
        descriptor: i64,
    },
    /// A system call copies cells.
    Copy {
        to: i64,
        from: i64,
        count: i64,
    },
    /// A system call writes numbers to cells.
    Fill {
        to: i64,
        count: i64,
    },
    /// A system call fills the text buffer, and pushes its length.
    MakeText,
}

impl Effect {
    /// `machine` has run the instruction at `pc`, before which the top of the stack was at `sp`.
    #[inline]
    pub fn apply(self, state: &mut State, machine: &p::Machine, pc: usize, sp: i64) {
        match self {
            Effect::None => {}
            Effect::Write(position, value) => state.write(position, value, pc),
            _ => self.apply_to_many(Change { state, machine, pc }, sp),
        }
    }

    fn apply_to_many(self, mut change: Change, sp: i64) {
        match self {
            Effect::None | Effect::Write(..) => {}
            Effect::MarkStack => change.mark_stack(sp + 1),
            Effect::Call => change.call(),
            Effect::Resize(size) => change.resize(size, sp),
            Effect::Return(result) => change.leave(result),
            Effect::Allocate { address, size } => change.allocate(address, size),
            Effect::PushBlock { from, count } => change.push_block(from, sp, count),
            Effect::PushArray { descriptor } => change.push_array(descriptor, sp + 1),
            Effect::Copy { to, from, count } => change.copy(to, from, count),
            Effect::Fill { count: 0, .. } => {}
            Effect::Fill { to, count } => change.state.memory.clear(to..to.saturating_add(count)),
            Effect::MakeText => change.make_text(),
        }
    }
}

struct Change<'a> {
    state: &'a mut State,
    machine: &'a p::Machine,
    pc: usize,
}

impl Change<'_> {
    fn write(&mut self, position: i64, value: Value) {
        self.state.write(position, value, self.pc);
    }

    fn sp(&self) -> i64 {
        self.machine.registers().sp
    }

    fn integer_at(&self, address: i64) -> Option<i64> {
        if let Cell::Integer(integer) = self.machine.cell(address)? { Some(integer) } else { None }
    }

    /// The result is marked as missing until the callee stores it.
    fn mark_stack(&mut self, base: i64) {
        self.write(base + RESULT, Value::marked(Code::MissingResult, self.pc));
        (STATIC_LINK..HEADER).for_each(|link| self.write(base + link, Value::default()));
    }

    fn call(&mut self) {
        let base = self.machine.registers().mp;
        let (size, call, called_at) = (self.sp() + 1 - base, self.pc as u32, self.state.time);
        let frame = Frame { base, size, size_at_call: size, call, called_at, ..Frame::default() };
        let static_link = self.integer_at(base + STATIC_LINK);
        self.state.frames.enter(frame, static_link);
    }

    fn resize(&mut self, size: i64, old_sp: i64) {
        let (cells, id) = (old_sp + 1..self.sp() + 1, self.state.frames.current_id());
        self.state.frames[id].size = size;
        if cells.is_empty() {
            self.state.memory.pop_from(cells.end);
        } else {
            let (ssp, time, frame) = (self.pc as u32, self.state.time, self.state.frames[id]);
            self.state.memory.uncover(Uncovered { cells, ssp, time, frame });
        }
    }

    fn leave(&mut self, result: Option<Value>) {
        let sp = self.sp();
        self.state.frames.leave();
        self.state.memory.pop_from(sp + 1);
        if let Some(value) = result.filter(|_| sp >= 0) {
            self.write(sp, value);
        }
    }

    fn allocate(&mut self, address: i64, size: i64) {
        let first = self.machine.stack_limit();
        self.state.memory.clear(first..first + size);
        let (start, size) = (self.machine.heap().start as u32, size.try_into().unwrap_or(u32::MAX));
        let pointer = Value::new(Class::Heap { start, size }, self.pc, Some(Suffix::Address));
        self.write(self.machine.position(address), pointer);
    }

    /// Copies `count` cells to the stack at `to`, with their marks.
    fn push_block(&mut self, from: Option<i64>, to: i64, count: i64) {
        for offset in (0..count).rev() {
            let position = from.map(|from| self.machine.position(from.wrapping_add(offset)));
            let value = position.map(|at| self.state.read(self.machine, at, self.pc).stored());
            self.write(to + offset, value.unwrap_or_default());
        }
    }

    /// The copy becomes part of the current frame, and the descriptor points at it.
    fn push_array(&mut self, descriptor: i64, to: i64) {
        self.push_block(None, to, self.sp() + 1 - to);
        let address = self.state.address_in(self.state.frames.current_id(), self.sp(), self.pc);
        self.write(self.machine.position(descriptor), address);
    }

    /// Copies as if through a buffer. What nobody had written stays so in the copy.
    fn copy(&mut self, to: i64, from: i64, count: i64) {
        for index in 0..count {
            let offset = if to < from { index } else { count - 1 - index };
            match self.state.memory.content(from + offset) {
                Content::Written(value) => self.write(to + offset, value),
                _ => self.state.memory.set(to + offset, Record::default()),
            }
        }
    }

    fn make_text(&mut self) {
        self.state.text_length = self.integer_at(self.sp()).unwrap_or(0);
        self.write(self.sp(), Value::new(Class::Number, self.pc, None));
    }
}
