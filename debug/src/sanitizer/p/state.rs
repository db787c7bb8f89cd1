//! The shadow state, and the view of it that a rule gets before an instruction runs.

use pq_source::Phrase;
use pq_vm::p::{self, Cell, Dialect, Instruction, Suffix};

use super::frames::{FrameId, Frames};
use super::memory::{Content, Memory, Record};
use super::value::{Class, Value};
use crate::sanitizer::log::{Log, Mark};
use crate::sanitizer::{Code, Finding};

pub struct State {
    pub memory: Memory,
    pub frames: Frames,
    /// The number of the present step, from 1.
    pub time: u64,
    pub dialect: Dialect,
    /// How many bytes wait in the machine's text buffer.
    pub text_length: i64,
}

impl State {
    pub fn new(dialect: Dialect) -> State {
        State { memory: Memory::default(), frames: Frames::new(), time: 1, dialect, text_length: 0 }
    }

    /// The value that the instruction at `pc` reads from a cell, with a mark if it is suspect.
    #[inline]
    pub fn read(&self, machine: &p::Machine, position: i64, pc: usize) -> Value {
        self.memory.recent(position).unwrap_or_else(|| self.read_older(machine, position, pc))
    }

    fn read_older(&self, machine: &p::Machine, position: i64, pc: usize) -> Value {
        let is_undefined =
            || position >= 0 && machine.cell(machine.address(position)) == Some(Cell::Undefined);
        match self.memory.content(position) {
            Content::Written(value) => value,
            _ if is_undefined() => Value::marked(Code::UninitialisedValue, pc),
            Content::LeftOver(Record { value, writer, .. }, range) => {
                let offset = position.wrapping_sub(range.frame.base) as u32;
                let class = Class::Marked { code: Code::StaleValue, offset, writer };
                Value::new(class, range.ssp as usize, value.ty)
            }
            // A system call has written it.
            Content::Unwritten => Value::default(),
        }
    }

    /// An address in a frame, made at `pc` when the top of the stack is at `sp`.
    #[inline]
    pub fn address_in(&self, frame: FrameId, sp: i64, pc: usize) -> Value {
        let height = self.frames.height(frame, sp).clamp(0, u32::MAX.into()) as u32;
        let class = Class::Local { frame, serial: self.frames[frame].serial, height };
        Value::new(class, pc, Some(Suffix::Address))
    }

    /// Notes that the instruction at `pc` has written a cell.
    #[inline]
    pub fn write(&mut self, position: i64, value: Value, pc: usize) {
        self.memory.set(position, Record { value, writer: pc as u32, written_at: self.time });
    }
}

/// An instruction that is about to run.
pub struct Step<'a> {
    pub state: &'a mut State,
    pub machine: &'a p::Machine,
    pub log: &'a mut Log,
    pub pc: usize,
    pub instruction: &'a Instruction,
    pub sp: i64,
}

/// What a finding says, apart from its code and its place.
pub struct Explanation {
    pub message: Phrase,
    /// The instructions that led to it, and what each did.
    pub origins: Vec<(u32, Phrase)>,
    pub help: Phrase,
}

impl Step<'_> {
    /// The shadow of the operand `depth` cells under the top of the stack.
    #[inline]
    pub fn operand(&self, depth: i64) -> Value {
        self.state.read(self.machine, self.sp - depth, self.pc)
    }

    /// The machine's own content of that operand.
    #[inline]
    pub fn cell(&self, depth: i64) -> Option<Cell> {
        self.machine.cell(self.sp - depth).filter(|_| self.sp >= depth)
    }

    /// That operand as an integer. At Haifa, a real such as 5.0 serves as one.
    #[inline]
    pub fn integer(&self, depth: i64) -> Option<i64> {
        match self.cell(depth)? {
            Cell::Integer(integer) => Some(integer),
            Cell::Real(real) if self.state.dialect == Dialect::Haifa => Some(real as i64),
            Cell::Boolean(truth) if self.state.dialect == Dialect::Haifa => Some(truth.into()),
            _ => None,
        }
    }

    pub fn mnemonic(&self) -> &'static str {
        self.instruction.op.description().mnemonic
    }

    /// Reports that this instruction breaks a rule.
    #[cold]
    pub fn report(&mut self, code: Code, explain: impl FnOnce() -> Explanation) {
        let (pc, frames) = (self.pc, &self.state.frames);
        self.log.report(code, pc, || explain().into_finding(code, pc, frames));
    }

    /// Reports that this instruction uses a bad value, unless an earlier one has.
    #[cold]
    pub fn report_use(&mut self, mark: Mark, explain: impl FnOnce() -> Explanation) {
        let (pc, frames) = (self.pc, &self.state.frames);
        self.log.report_use(mark, pc, || explain().into_finding(mark.code, pc, frames));
    }
}

impl Explanation {
    fn into_finding(self, code: Code, pc: usize, frames: &Frames) -> Finding {
        let finding = Finding::new(code, pc, self.message, self.help).with_calls(frames.calls());
        let elsewhere = self.origins.into_iter().filter(|(origin, _)| *origin as usize != pc);
        elsewhere
            .fold(finding, |finding, (origin, label)| finding.with_origin(origin as usize, label))
    }
}
