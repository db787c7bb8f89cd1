//! A routine as a control-flow graph of basic blocks.
//!
//! The blocks are kept in the order in which they will be written. Until registers have been
//! allocated every jump goes forward, except for one *back edge* at the end of each loop.

use super::lists::Lists;
use super::quad::{Formula, Operand, Quad, SlotId, Temp, Trap, Uses};
use super::register::{Bank, REGISTERS};
use crate::ir::Origin;

/// Indexes [`Routine::blocks`].
pub type BlockId = usize;

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub quads: Vec<Quad>,
    pub end: End,
    /// The source position of the terminator.
    pub origin: Origin,
    /// Whether the frame is open when the block starts.
    pub framed: bool,
}

/// The *terminator*: the jump that ends a basic block.
#[derive(Clone, Debug, Default)]
pub enum End {
    Jump(BlockId),
    /// To the first block if the condition holds, and otherwise to the second.
    Branch(Formula, BlockId, BlockId),
    /// A jump table: to the case at the index if there is one, and otherwise to the default.
    Table {
        index: Operand,
        cases: Vec<Option<BlockId>>,
        default: BlockId,
    },
    /// With the result's register, and the result.
    Return(Option<(Temp, Operand)>),
    Fail(Box<Trap>),
    /// The program ends.
    #[default]
    Exit,
}

/// A global that is promoted to a temporary, and so may be kept in a register like a local.
#[derive(Clone, Copy, Debug)]
pub struct Global {
    pub address: u32,
    pub ty: pq_asm::q::Type,
    /// Its bit in a set of globals. Several may share a bit, which is conservative.
    pub bit: u128,
}

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub size: u64,
    /// Whether a computed address may point into it.
    pub addressed: bool,
}

#[derive(Debug)]
pub struct Routine {
    pub blocks: Vec<Block>,
    /// The registers that hold arguments on entry, each with the temporary that it is.
    pub parameters: Vec<(Temp, Temp)>,
    pub slots: Vec<Slot>,
    pub globals: rustc_hash::FxHashMap<Temp, Global>,
    /// The first temporary after those that are locals.
    pub first_unnamed: Temp,
    banks: Vec<Bank>,
}

impl Routine {
    pub fn new() -> Routine {
        Routine {
            blocks: Vec::new(),
            parameters: Vec::new(),
            slots: Vec::new(),
            globals: Default::default(),
            first_unnamed: Temp(0),
            banks: (0..REGISTERS as u32).map(|register| Temp(register).bank()).collect(),
        }
    }

    pub fn temp(&mut self, bank: Bank) -> Temp {
        self.banks.push(bank);
        Temp(self.banks.len() as u32 - 1)
    }

    pub fn temps(&self) -> usize {
        self.banks.len()
    }

    pub fn bank(&self, temp: Temp) -> Bank {
        self.banks[temp.index()]
    }

    /// Whether the temporary is one of the program's locals or globals.
    pub fn is_variable(&self, temp: Temp) -> bool {
        temp < self.first_unnamed || self.globals.contains_key(&temp)
    }

    /// Whether the temporary is a part of an expression, whose one assignment precedes each read.
    pub fn is_intermediate(&self, temp: Temp, assignments: &Lists) -> bool {
        !self.is_variable(temp) && assignments.get(temp.index()).len() == 1
    }

    pub fn bank_of(&self, operand: Operand) -> Bank {
        match operand {
            Operand::Temp(temp) => self.bank(temp),
            Operand::Real(_) => Bank::Real,
            Operand::Int(_) | Operand::Frame | Operand::Offset(..) => Bank::Int,
        }
    }

    pub fn slot(&mut self, slot: Slot) -> SlotId {
        self.slots.push(slot);
        SlotId(self.slots.len() as u32 - 1)
    }

    /// Puts the blocks in this order, and drops those that cannot be reached from the first.
    pub fn arrange(&mut self, order: impl IntoIterator<Item = BlockId>) {
        let mut reached = vec![false; self.blocks.len()];
        let mut pending = vec![0];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reached[block], true) {
                pending.extend(self.blocks[block].end.successors());
            }
        }
        let mut renamed = vec![0; self.blocks.len()];
        let mut blocks = Vec::with_capacity(self.blocks.len());
        for block in order.into_iter().filter(|&block| reached[block]) {
            renamed[block] = blocks.len();
            blocks.push(std::mem::take(&mut self.blocks[block]));
        }
        blocks.iter_mut().for_each(|block| block.end.redirect(|target| renamed[target]));
        self.blocks = blocks;
    }

    /// Drops the blocks that cannot be reached.
    pub fn prune(&mut self) {
        self.arrange(0..self.blocks.len());
    }
}

impl Block {
    /// Whether its [work](Block::work) is at most `most`. It stops early in a long block, so it is
    /// cheap enough to ask at every jump.
    pub fn does_at_most(&self, most: usize) -> bool {
        self.quads.iter().filter(|quad| !quad.op.is_annotation()).nth(most).is_none()
    }

    /// How many of its quadruples do something.
    pub fn work(&self) -> usize {
        self.quads.iter().filter(|quad| !quad.op.is_annotation()).count()
    }
}

impl End {
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        let (named, cases): (_, &[Option<BlockId>]) = match self {
            End::Jump(target) => ([Some(*target), None], &[]),
            End::Branch(_, yes, no) => ([Some(*yes), Some(*no)], &[]),
            End::Table { cases, default, .. } => ([Some(*default), None], cases),
            End::Return(_) | End::Fail(_) | End::Exit => ([None, None], &[]),
        };
        named.into_iter().chain(cases.iter().copied()).flatten()
    }

    pub fn redirect(&mut self, mut change: impl FnMut(BlockId) -> BlockId) {
        match self {
            End::Jump(target) => *target = change(*target),
            End::Branch(_, yes, no) => (*yes, *no) = (change(*yes), change(*no)),
            End::Table { cases, default, .. } => {
                *default = change(*default);
                cases.iter_mut().flatten().for_each(|case| *case = change(*case));
            }
            End::Return(_) | End::Fail(_) | End::Exit => {}
        }
    }
}

impl Uses for End {
    fn operands(&self, visit: &mut impl FnMut(Operand)) {
        match self {
            End::Branch(condition, ..) => condition.operands(visit),
            End::Table { index: value, .. } | End::Return(Some((_, value))) => visit(*value),
            End::Fail(trap) => trap.operands(visit),
            End::Jump(_) | End::Return(None) | End::Exit => {}
        }
    }

    fn replace(&mut self, change: &mut impl FnMut(Operand) -> Operand) {
        match self {
            End::Branch(condition, ..) => condition.replace(change),
            End::Table { index: value, .. } | End::Return(Some((_, value))) => {
                *value = change(*value);
            }
            End::Fail(trap) => trap.replace(change),
            End::Jump(_) | End::Return(None) | End::Exit => {}
        }
    }
}
