//! The shadow of the store: each cell's shadow value, with who wrote it and when.
//!
//! `ssp` may uncover a million cells in one step, so they are not marked one by one. It leaves one
//! record of the range and the time. A cell in that range is stale if it was last written earlier.
//!
//! Cells go by their [position](pq_vm::p::Machine::position) in the store, and time by steps.

use std::ops::Range;

use super::frames::Frame;
use super::value::Value;
use crate::sanitizer::shadow::Shadow;

#[derive(Clone, Copy, Debug, Default)]
pub struct Record {
    pub value: Value,
    /// The instruction that wrote the cell.
    pub writer: u32,
    /// When it did so, or 0 if none has.
    pub written_at: u64,
}

/// Cells that an `ssp` added to the stack without writing them.
pub struct Uncovered {
    pub cells: Range<i64>,
    pub ssp: u32,
    pub time: u64,
    /// The frame that they were added to.
    pub frame: Frame,
}

/// What is known of a cell.
pub enum Content<'a> {
    Written(Value),
    /// It was written before it was uncovered.
    LeftOver(Record, &'a Uncovered),
    Unwritten,
}

#[derive(Default)]
pub struct Memory {
    cells: Shadow<Record>,
    /// The uncovered ranges that are still on the stack, in order of both position and time.
    uncovered: Vec<Uncovered>,
    /// The time of the last of them.
    last_uncovered_at: u64,
}

impl Memory {
    #[inline]
    pub fn record(&self, position: i64) -> Record {
        self.cells.get(position as usize)
    }

    /// The value in a cell if it is newer than every uncovered range, as most that are read are.
    #[inline]
    pub fn recent(&self, position: i64) -> Option<Value> {
        let record = self.record(position);
        (record.written_at > self.last_uncovered_at).then_some(record.value)
    }

    pub fn content(&self, position: i64) -> Content<'_> {
        let record = self.record(position);
        if record.written_at == 0 {
            return Content::Unwritten;
        }
        let index = self.uncovered.partition_point(|range| range.cells.end <= position);
        match self.uncovered.get(index) {
            Some(range) if range.hides(position, record) => Content::LeftOver(record, range),
            _ => Content::Written(record.value),
        }
    }

    /// Sets the record of a cell that the machine has just written.
    #[inline]
    pub fn set(&mut self, position: i64, record: Record) {
        self.cells.set(position as usize, record);
    }

    /// Forgets all about some cells.
    pub fn clear(&mut self, cells: Range<i64>) {
        self.cells.clear(cells.start as usize..cells.end as usize);
    }

    pub fn uncover(&mut self, range: Uncovered) {
        self.pop_from(range.cells.start);
        self.last_uncovered_at = range.time;
        self.uncovered.push(range);
    }

    /// Notes that the cells from `position` up have left the stack.
    pub fn pop_from(&mut self, position: i64) {
        while self.uncovered.pop_if(|range| range.cells.start >= position).is_some() {}
        self.last_uncovered_at = self.uncovered.last_mut().map_or(0, |range| {
            range.cells.end = range.cells.end.min(position);
            range.time
        });
    }
}

impl Uncovered {
    /// Whether a cell's value is left over from before. An argument is not, if nothing has touched
    /// it since the call: in `ssp 6; ssp 7` the first drops the second argument for a moment.
    fn hides(&self, position: i64, record: Record) -> bool {
        let is_argument = self.frame.has_arguments_at(position - self.frame.base)
            && record.written_at < self.frame.called_at;
        self.cells.contains(&position) && record.written_at < self.time && !is_argument
    }
}
