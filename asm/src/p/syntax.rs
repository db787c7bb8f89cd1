//! What a P-code file is made of.

use std::sync::LazyLock;

use pq_vm::p::{Cell, Description, Dialect, Instruction, Op, Suffix};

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

/// How a file is to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Notation {
    pub(super) dialect: Dialect,
    /// Whether `;` starts a comment. Otherwise it ends an instruction.
    pub(super) semicolon_comments: bool,
    /// Whether the file has the header of compiled code, under which every instruction exists.
    pub(super) compiled: bool,
}

impl Notation {
    /// A course's own notation.
    pub(super) fn of(dialect: Dialect) -> Notation {
        Notation { dialect, semicolon_comments: dialect != Dialect::Madrid, compiled: false }
    }

    /// Whether a mnemonic is one of the dialect's.
    pub(super) fn has(self, row: &Description) -> bool {
        self.compiled
            || match row.mnemonic {
                "out r i" => self.dialect == Dialect::Antwerp,
                "prin" | "read" => self.dialect == Dialect::Namur,
                "print" | "pass" => self.dialect == Dialect::Haifa,
                _ => true,
            }
    }

    /// Whether the suffix `r` exists.
    pub(super) fn has_typed_reals(self) -> bool {
        self.compiled || self.dialect == Dialect::Antwerp
    }

    /// Whether a label may be any run of non-blanks, such as `@if-2` or `12`.
    pub(super) fn has_free_labels(self) -> bool {
        matches!(self.dialect, Dialect::Namur | Dialect::Haifa)
    }
}

/// The row of the instruction table that a word names, in any letter case.
pub(super) fn row_named(word: &str) -> Option<&'static Description> {
    /// A word of up to eight letters as one number, which is quick to compare.
    fn key(word: &str) -> u64 {
        let letters = word.bytes().take(8).map(|letter| u64::from(letter.to_ascii_lowercase()));
        letters.fold(0, |key, letter| key << 8 | letter)
    }
    static KEYS: LazyLock<Vec<u64>> =
        LazyLock::new(|| Op::TABLE.iter().map(|row| key(row.mnemonic)).collect());
    let wanted = key(word);
    Some(&Op::TABLE[KEYS.iter().position(|&each| each == wanted)?])
}

/// The suffix that a word is, in either letter case.
pub(super) fn suffix_named(word: &str) -> Option<Suffix> {
    SUFFIXES.iter().find(|(_, name)| name.eq_ignore_ascii_case(word)).map(|(suffix, _)| *suffix)
}

/// How each suffix is spelled.
const SUFFIXES: [(Suffix, &str); 5] = [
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
pub(crate) fn retarget(instruction: Instruction, address: i64) -> Instruction {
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
