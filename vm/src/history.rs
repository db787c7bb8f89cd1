//! Reverse execution, by checkpoints and replay.
//!
//! A debugger cuts a run into intervals with [`Machine::checkpoint`], and keeps an [`Undo`] of
//! each. To reach any earlier step, it undoes intervals from the last one back and runs forward
//! again. Input and output are the host's: it has to replay the one and hold back the other.

use crate::Machine;
use crate::journal::{PAGE, PAGE_OVERHEAD, Pages, page_range};
use crate::machine::either;
use crate::snapshot::{Registers, Snapshot};

/// A saved cell is its kind and its payload.
const CELL_BYTES: usize = 1 + size_of::<i64>();

/// The undo record that takes a machine from the end of an interval back to its start.
#[derive(Clone, Debug)]
pub struct Undo {
    start: Snapshot,
    pages: Pages,
}

impl Undo {
    /// The count of steps at the start of the interval.
    pub fn steps(&self) -> u64 {
        self.start.steps
    }

    /// About how many bytes of the host's memory it takes.
    pub fn size(&self) -> usize {
        let pages: usize = self.pages.values().map(|page| page.len() + PAGE_OVERHEAD).sum();
        let buffers = &self.start.buffers;
        size_of::<Undo>() + buffers.text.len() + buffers.library.size() + pages
    }

    /// Makes one interval of this one and the one that follows it, which saves memory.
    pub fn join(&mut self, later: Undo) {
        for (page, content) in later.pages {
            self.pages.entry(page).or_insert(content);
        }
    }
}

impl Machine {
    /// Ends the current interval, gives what undoes it, and starts another. The first call starts
    /// the recording, and its interval is empty. Changes made from outside are recorded too, but
    /// what native code does is not.
    pub fn checkpoint(&mut self) -> Undo {
        let now = self.snapshot();
        let start = self.interval_start().replace(now.clone()).unwrap_or(now);
        Undo { start, pages: self.kept_journal().take_pages() }
    }

    /// About how many bytes of the host's memory it takes so far to undo the current interval.
    pub fn interval_size(&self) -> usize {
        match self {
            Machine::P(machine) => machine.store.journal.saved_size,
            Machine::Q(machine) => machine.memory.journal.saved_size,
        }
    }

    /// Goes back to the start of the current interval.
    pub fn rewind(&mut self) {
        let current = self.checkpoint();
        self.restore(&current);
    }

    /// Goes back over the current interval and the one before it, which `last` must undo.
    ///
    /// # Panics
    /// It may if `last` came from another machine.
    pub fn undo(&mut self, last: &Undo) {
        self.rewind();
        self.restore(last);
    }

    fn interval_start(&mut self) -> &mut Option<Snapshot> {
        either!(self, machine => &mut machine.checkpoint)
    }

    fn snapshot(&self) -> Snapshot {
        let registers = match self {
            Machine::P(machine) => Registers::P(machine.registers),
            Machine::Q(machine) => Registers::Q(machine.registers, machine.memory.segments),
        };
        either!(self, it => {
            Snapshot { registers, pc: it.pc, steps: it.steps, phase: it.phase, buffers: it.buffers.clone() }
        })
    }

    fn restore(&mut self, Undo { start, pages }: &Undo) {
        match (&mut *self, start.registers) {
            (Machine::P(machine), Registers::P(registers))
                if registers.np <= machine.store.kinds.len() as i64 =>
            {
                let saved = contents(pages, machine.store.kinds.len(), CELL_BYTES);
                saved.for_each(|(page, content)| machine.store.restore(page, content));
                machine.registers = registers;
            }
            (Machine::Q(machine), Registers::Q(registers, segments))
                if machine.program.admits(segments) =>
            {
                let saved = contents(pages, machine.memory.bytes.len(), 1);
                saved.for_each(|(page, content)| machine.memory.restore(page, content));
                (machine.registers, machine.memory.segments) = (registers, segments);
            }
            _ => panic!("this undoes an interval of another machine"),
        }
        either!(&mut *self, it => {
            (it.pc, it.steps, it.phase) = (start.pc, start.steps, start.phase);
            it.buffers.clone_from(&start.buffers);
        });
        *self.interval_start() = Some(start.clone());
    }
}

/// The saved pages of a block of `size` positions of `width` bytes, with the empty ones filled in.
fn contents(pages: &Pages, size: usize, width: usize) -> impl Iterator<Item = (usize, &[u8])> {
    static ZEROS: [u8; PAGE * CELL_BYTES] = [0; _];
    pages.iter().map(move |(&page, content)| match content.len() {
        0 => (page, &ZEROS[..page_range(page, size).len() * width]),
        _ => (page, &content[..]),
    })
}
