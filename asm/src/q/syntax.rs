//! What a Q file is made of, between `BEGIN` and `END` and after preprocessing.

use pq_vm::q::{Declaration, Instruction, IntRegister, RealRegister, Register, Value};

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

/// The names that `#include "Q.h"` defines when the project has no `Qlib.h` of its own.
pub(crate) const LIBRARY_NAMES: [(&str, i32); 9] = [
    ("__ini", 0),
    ("__brk", -1),
    ("__fin", -2),
    ("__abo", -3),
    ("exit_", -10),
    ("new_", -11),
    ("putf_", -12),
    ("puts_", -13),
    ("get_", -14),
];

/// Each jump to a constant label of the library, as the instruction's index and the label.
pub(super) fn library_jumps(instructions: &[Instruction]) -> impl Iterator<Item = (usize, i32)> {
    instructions.iter().enumerate().filter_map(|(pc, instruction)| match *instruction {
        Instruction::Jump(_, Value::Int(label @ ..=-10)) => Some((pc, label.try_into().ok()?)),
        _ => None,
    })
}

/// How a register is written.
pub fn register_name(register: Register) -> &'static str {
    match register {
        Register::Int(number) => ["R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7"][number as usize],
        Register::Real(number) => ["RR0", "RR1", "RR2", "RR3"][number as usize],
    }
}

/// The register that is written so.
#[inline]
pub fn register_named(name: &str) -> Option<Register> {
    let number = |digit: u8| usize::from(digit.wrapping_sub(b'0'));
    match *name.as_bytes() {
        [b'R', digit] => IntRegister::ALL.get(number(digit)).copied().map(Register::Int),
        [b'R', b'R', digit] => RealRegister::ALL.get(number(digit)).copied().map(Register::Real),
        _ => None,
    }
}
