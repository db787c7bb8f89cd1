//! What a P-code file is made of.

use pq_vm::p::Instruction;

use crate::Header;
use crate::debug::Note;

/// One element of a P-code file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item {
    /// The first comment of compiled code.
    Header(Header),
    /// A comment with debug info.
    Note(Note),
    /// A comment for the reader alone.
    Comment(String),
    /// `name:`
    Label(String),
    /// An instruction.
    Instruction(Instruction),
    /// An instruction with a label in place of its target or constant.
    Labelled(Instruction, String),
}
