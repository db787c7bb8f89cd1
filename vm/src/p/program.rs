//! A P-machine program, ready to run.

use super::dialect::FLAT_CELLS;
use super::{Dialect, Instruction, Rules};

/// How large the store is, and by which rules it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Hand-written code, with a store of this many cells.
    Classic(u64),
    /// Compiled code, with a store of this many cells. Those above `SP` are out of its reach.
    Compiled(u64),
}

impl Default for Layout {
    fn default() -> Layout {
        Layout::Classic(1 << 20)
    }
}

/// Instructions and the store that they need.
#[derive(Debug)]
pub struct Program {
    pub(crate) instructions: Box<[Instruction]>,
    layout: Layout,
    dialect: Dialect,
    pub(crate) rules: Rules,
}

impl Program {
    /// The program that starts at the first of these instructions.
    pub fn new(instructions: Vec<Instruction>, layout: Layout) -> Program {
        Program::in_dialect(instructions, layout, Dialect::Madrid)
    }

    /// The same, for the machine of some course. Compiled code always gets Madrid's.
    pub fn in_dialect(instructions: Vec<Instruction>, layout: Layout, dialect: Dialect) -> Program {
        let dialect = if let Layout::Compiled(_) = layout { Dialect::Madrid } else { dialect };
        let rules = Rules::of(dialect, &instructions);
        Program { instructions: instructions.into(), layout, dialect, rules }
    }

    /// Whose machine it runs on.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Whether it keeps its variables in cells that are on the stack from the start, and has no
    /// frames: a Haifa program without `ssp`.
    pub fn is_flat(&self) -> bool {
        self.rules.flat
    }

    /// How many cells are on the stack when it starts: none, unless it is [flat](Program::is_flat).
    pub fn initial_height(&self) -> i64 {
        if self.rules.flat { FLAT_CELLS } else { 0 }
    }

    /// The instructions, by address.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// Whether it has the header of compiled code.
    pub fn is_compiled(&self) -> bool {
        matches!(self.layout, Layout::Compiled(_))
    }

    /// How many cells the store has.
    pub fn cells(&self) -> u64 {
        let (Layout::Classic(cells) | Layout::Compiled(cells)) = self.layout;
        cells
    }
}
