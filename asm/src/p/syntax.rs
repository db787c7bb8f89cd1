//! What a P-code file is made of.

use pq_vm::p::{Cell, Instruction, Op, Suffix};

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

/// How each suffix is spelled.
pub(crate) const SUFFIXES: [(Suffix, &str); 5] = [
    (Suffix::Integer, "i"),
    (Suffix::Address, "a"),
    (Suffix::Character, "c"),
    (Suffix::Boolean, "b"),
    (Suffix::Real, "r"),
];

pub(crate) fn suffix_name(suffix: Suffix) -> &'static str {
    SUFFIXES.iter().find(|(each, _)| *each == suffix).map_or("?", |(_, name)| name)
}

/// The instruction with `address` where it may have a label.
pub(crate) fn retarget(instruction: Instruction, address: usize) -> Instruction {
    let address = address as i64;
    let op = match instruction.op {
        Op::Ldc(_) => Op::Ldc(Cell::Integer(address)),
        Op::Ujp(_) => Op::Ujp(address),
        Op::Fjp(_) => Op::Fjp(address),
        Op::Ixj(_) => Op::Ixj(address),
        Op::Cup(arguments, _) => Op::Cup(arguments, address),
        other => other,
    };
    Instruction { op, ..instruction }
}
