//! The four courses that teach the P-machine, and the few rules in which their machines differ.
//!
//! There is one instruction table and one `step`. The engines never ask which course a program is
//! from: they ask for one of its [`Rules`].

use super::{Cell, Instruction, Op, Suffix};

/// Whose P-code a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The Complutense's, with `;` after each instruction. pq's own compilers write this one.
    #[default]
    Madrid,
    /// The textbook's typed notation, with reals, `in`, `out` and `hlt`.
    Antwerp,
    /// The typed notation with `define`, `prin` and `read`.
    Namur,
    /// An untyped notation with `print`, in which integers, reals and booleans mix.
    Haifa,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Dialect] =
        &[Dialect::Madrid, Dialect::Antwerp, Dialect::Namur, Dialect::Haifa];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Madrid => "madrid",
            Dialect::Antwerp => "antwerp",
            Dialect::Namur => "namur",
            Dialect::Haifa => "haifa",
        }
    }
}

/// How a program's machine differs from Madrid's, which has none of these.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    /// `stp` does not print the store.
    pub(crate) silent_stop: bool,
    /// A character is a signed byte, so `ldc c 200` pushes -56.
    pub(crate) byte_characters: bool,
    /// `out r` prints as C's `%g` does, with the precision of the last `out r i`.
    pub(crate) general_format: bool,
    /// `les b` and the like compare booleans, with false below true.
    pub(crate) ordered_booleans: bool,
    /// `NP` starts at 0, so the heap's addresses run from `NP` to -1, and `EP` never reaches them.
    pub(crate) negative_heap: bool,
    /// `ixj` counts a positive index from 1: both 0 and 1 lead to the table's first entry.
    pub(crate) tables_from_one: bool,
    /// An operand is converted to the kind that is needed; see `coercion.rs`.
    pub(crate) coercion: bool,
    /// The program has no frames: its variables are [`FLAT_CELLS`] cells that are on the stack
    /// from the start, every number is a real, and `chk` does nothing.
    pub(crate) flat: bool,
}

/// How many undefined cells a [flat](Rules::flat) program starts with.
pub(super) const FLAT_CELLS: i64 = 512;

impl Rules {
    pub(super) fn of(dialect: Dialect, code: &[Instruction]) -> Rules {
        let has = |wanted: fn(Op) -> bool| code.iter().any(|instruction| wanted(instruction.op));
        let silent_stop = matches!(dialect, Dialect::Namur | Dialect::Haifa) || has(prints);
        let common = Rules { silent_stop, ..Rules::default() };
        match dialect {
            Dialect::Madrid => common,
            Dialect::Antwerp => Rules {
                byte_characters: true,
                general_format: true,
                ordered_booleans: true,
                negative_heap: true,
                ..common
            },
            Dialect::Namur => Rules { ordered_booleans: true, tables_from_one: true, ..common },
            Dialect::Haifa => {
                let flat = !has(|op| matches!(op, Op::Ssp(_) | Op::Ent(..)));
                Rules { coercion: true, flat, ..common }
            }
        }
    }

    /// What `ldc` pushes for this operand.
    pub(crate) fn constant(self, cell: Cell, suffix: Option<Suffix>) -> Cell {
        match cell {
            Cell::Integer(number) if self.flat => Cell::Real(number as f64),
            Cell::Integer(code) if self.byte_characters && suffix == Some(Suffix::Character) => {
                Cell::Integer((code as i8).into())
            }
            _ => cell,
        }
    }

    /// Where `ixj` jumps to for an index.
    pub(super) fn case(self, table: i64, index: i64) -> i64 {
        table.wrapping_add(index - i64::from(self.tables_from_one && index > 0))
    }

    /// Whether an operator's result is a character that wraps round to a signed byte.
    pub(crate) fn wraps_to_byte(self, op: Op, suffix: Option<Suffix>) -> bool {
        let result = match op {
            Op::Conv(to) => Some(to),
            Op::Inc(_) | Op::Dec(_) => suffix,
            _ => None,
        };
        self.byte_characters && result == Some(Suffix::Character)
    }
}

fn prints(op: Op) -> bool {
    matches!(op, Op::Out | Op::OutFixed | Op::Prin | Op::Print)
}
