//! Reaching definitions: which value each temporary has, as the blocks are read in order.
//!
//! A temporary's last definition still reaches if its block dominates this one and no loop entered
//! since then assigns the temporary. Memory is treated alike, as a few more temporaries that stores
//! and calls assign.

use super::range_analysis::Value;
use crate::backend::q::control_flow::Flow;
use crate::backend::q::lists::Lists;
use crate::backend::q::quad::{Op, Region, Temp};
use crate::backend::q::routine::{BlockId, Routine};

/// Three of the machine's registers, which no quadruple mentions yet, stand for memory.
pub const FIELDS: Temp = Temp(1);
pub const ELEMENTS: Temp = Temp(2);
pub const GLOBALS: Temp = Temp(3);

/// The most changes that are undone to return to the state at a branch.
const LONGEST_REWIND: usize = 300;

#[derive(Clone, Copy)]
struct Definition {
    value: Value,
    block: u32,
    /// For a global, the number of the value that `GLOBALS` had at the time.
    version: Option<u32>,
}

pub struct Definitions<'a> {
    flow: &'a Flow,
    /// The blocks that assign each temporary.
    pub assignments: Lists,
    latest: Vec<Option<Definition>>,
    /// Each change so far with what it replaced, and how many there were as each block began.
    history: Vec<(Temp, Option<Definition>)>,
    marks: Vec<usize>,
    here: BlockId,
}

/// The blocks that assign each temporary, and each kind of memory.
pub fn assignments(routine: &Routine) -> Lists {
    let mut pairs = Vec::new();
    for (id, block) in routine.blocks.iter().enumerate() {
        let targets = block.quads.iter().flat_map(|quad| assigned_by(&quad.op));
        pairs.extend(targets.map(|temp| (temp.0, id as u32)));
    }
    Lists::new(routine.temps(), &pairs)
}

/// The kinds of memory and the temporary that an operation changes.
pub fn assigned_by(op: &Op) -> impl Iterator<Item = Temp> + use<> {
    let memory: &[Temp] = match op {
        Op::Store(access, _) => memory_of(access.region),
        Op::Call(call) if call.effects.globals == 0 => &[FIELDS, ELEMENTS],
        Op::Call(_) => &[FIELDS, ELEMENTS, GLOBALS],
        _ => &[],
    };
    memory.iter().copied().chain(op.target())
}

pub fn memory_of(region: Region) -> &'static [Temp] {
    match region {
        Region::Fields => &[FIELDS],
        Region::Elements => &[ELEMENTS],
        Region::Anywhere => &[FIELDS, ELEMENTS],
        Region::Private => &[],
    }
}

impl<'a> Definitions<'a> {
    pub fn new(routine: &Routine, flow: &'a Flow) -> Definitions<'a> {
        let (assignments, latest) = (assignments(routine), vec![None; routine.temps()]);
        Definitions { flow, assignments, latest, history: Vec::new(), marks: Vec::new(), here: 0 }
    }

    /// Moves on to the next block. If it has one predecessor, the state at that one's end is
    /// restored.
    pub fn enter(&mut self, block: BlockId) {
        self.marks.push(self.history.len());
        let mut sources = self.flow.predecessors(block);
        let source = sources.next().filter(|_| sources.next().is_none());
        let restored = source.map(|source| self.left_by(source)).unwrap_or_default();
        self.here = block;
        // They count as defined here, so that they do not reach a join with the skipped blocks.
        for (temp, definition) in restored {
            self.set(
                temp,
                definition.map(|definition| Definition { block: block as u32, ..definition }),
            );
        }
    }

    /// For each temporary that has changed since an earlier block ended, its definition at that
    /// point.
    fn left_by(&mut self, source: BlockId) -> Vec<(Temp, Option<Definition>)> {
        let since = self.marks[source + 1]..self.history.len();
        if since.len() > LONGEST_REWIND {
            return Vec::new();
        }
        since.clone().rev().for_each(|change| self.flip(change));
        self.here = source;
        let changed = self.history[since.clone()].iter();
        let mut left: Vec<_> = changed.map(|&(temp, _)| (temp, self.reaching(temp))).collect();
        since.for_each(|change| self.flip(change));
        left.sort_unstable_by_key(|&(temp, _)| temp);
        left.dedup_by_key(|&mut (temp, _)| temp);
        left
    }

    /// Undoes a change, or redoes it.
    fn flip(&mut self, change: usize) {
        let (temp, other) = &mut self.history[change];
        std::mem::swap(other, &mut self.latest[temp.index()]);
    }

    /// The temporary's value, if its last definition reaches here.
    pub fn current(&self, temp: Temp) -> Option<Value> {
        self.reaching(temp).map(|definition| definition.value)
    }

    /// Gives a value to a temporary. For a global, `version` is the value of `GLOBALS`.
    pub fn bind(&mut self, temp: Temp, value: Value, version: Option<Value>) {
        let version = version.and_then(Value::number);
        self.set(temp, Some(Definition { value, block: self.here as u32, version }));
    }

    fn set(&mut self, temp: Temp, definition: Option<Definition>) {
        let before = std::mem::replace(&mut self.latest[temp.index()], definition);
        // A first definition needs no undoing, as it cannot reach an earlier block.
        if before.is_some() {
            self.history.push((temp, before));
        }
    }

    fn reaching(&self, temp: Temp) -> Option<Definition> {
        let definition = self.latest[temp.index()]?;
        let (block, here) = (definition.block as BlockId, self.here);
        let is_reassigned = || {
            let entered = self.flow.loops(here).take_while(|blocks| blocks.start > block).last();
            entered.is_some_and(|blocks| self.assignments.any_in(temp.index(), blocks))
        };
        let reaches = block == here || (self.flow.dominates(block, here) && !is_reassigned());
        let is_recent = |version| self.current(GLOBALS) == Some(Value::Numbered(version));
        (reaches && definition.version.is_none_or(is_recent)).then_some(definition)
    }
}
