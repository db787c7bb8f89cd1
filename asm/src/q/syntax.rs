//! What a Q file is made of, between `BEGIN` and `END` and after preprocessing.

use pq_vm::q::{Declaration, Instruction};

use crate::Header;
use crate::debug::Note;

/// One element of a Q file. The printer opens `STAT` and `CODE` blocks where they are needed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item {
    /// The first comment of compiled code.
    Header(Header),
    /// A comment with debug info.
    Note(Note),
    /// A comment for the reader alone.
    Comment(String),
    /// Static data.
    Declaration(Declaration),
    /// `L 7:`
    Label(i32),
    /// An instruction.
    Instruction(Instruction),
}
