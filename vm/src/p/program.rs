//! A P-machine program, ready to run.

use std::sync::OnceLock;

use super::{Instruction, Machine, Op};
use crate::interpreter::Code;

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
    /// Whether `stp` prints the dump, as it does in a program that has no `out`.
    pub(super) dumps: bool,
    /// The interpreter's translation, made when it is first needed.
    pub(super) code: OnceLock<Code<Machine>>,
}

impl Program {
    /// The program that starts at the first of these instructions.
    pub fn new(instructions: Vec<Instruction>, layout: Layout) -> Program {
        let dumps = !instructions.iter().any(|instruction| instruction.op == Op::Out);
        Program { instructions: instructions.into(), layout, dumps, code: OnceLock::new() }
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
