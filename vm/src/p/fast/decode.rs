//! Decoding P instructions into specialised opcodes and their operands.
//!
//! What is cheap to test at run time stays an operand, so that few opcodes cover most programs: the
//! width of integers, and which comparison is made.

use crate::interpreter::Decoded;
use crate::p::operator::{Domain, Operator, compare};
use crate::p::{Instruction, Kind, Machine, Op, Program, Rules, Suffix, frame};

/// The most static links that a handler follows.
const DEEPEST: i64 = 16;

/// The most cells that a handler undefines with one write.
pub(super) const SMALL_FRAME: i64 = 16;

/// Where a variable is. Its address or offset is the first operand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// At a fixed address.
    Global,
    /// In the current frame.
    Local,
    /// In the frame that is as many static links up as the second operand says.
    Outer,
}

/// A specialised operation. "Narrow" means a second operand of 1 for 32 bits, or 0 for 64.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Opcode {
    /// `ldc`
    Constant(Kind),
    /// `lda`
    Address(Place),
    /// `ldo`, `lod`
    Load(Place),
    /// `sro`, `str`
    Store(Place),
    /// `ind`
    LoadThrough,
    /// `sto`
    StoreThrough,
    /// `ind` where the address may be a real, such as 5.0.
    LoadThroughNumber,
    /// `sto`, likewise.
    StoreThroughNumber,
    /// `add` and the like on integers. Narrow.
    Integers(Operator),
    /// `add` and the like on reals.
    Reals(Operator),
    /// `inc`, and `dec` with its operand negated. Narrow.
    Increase,
    /// `inc r` and `dec r`. The first operand has the bits of the real that is added.
    IncreaseReal,
    /// `neg` on an integer. Narrow.
    Negate,
    /// `neg r`
    NegateReal,
    /// `sng`
    Round,
    /// `conv i r`
    ToReal,
    /// `conv i b`
    ToBoolean,
    /// `conv b i`, `conv i c` and the like, which keep the payload of a cell of this kind.
    ToInteger(Kind),
    /// `and`, `or`, `xor`. Bit `n` of the first operand is the result when `n` operands are true.
    Logic,
    /// `not`
    Not,
    /// `les` and the like on integers. The first operand is its [`outcomes`].
    Order,
    /// `equ` and `neq` on integers or booleans. The first operand is the result if they differ.
    Equality,
    /// Any comparison of reals. The first operand is its [`outcomes`].
    CompareReals,
    /// `ixa`
    Index,
    /// `ixa` where either operand may be a real.
    IndexNumbers,
    /// `chk`
    Check,
    /// `dpl`
    Duplicate,
    /// `sli`
    Slide,
    /// `pop`
    Pop,
    /// `ujp`
    Jump,
    /// `fjp`
    JumpUnless,
    /// `ixj`
    JumpIndexed,
    /// `mst`
    Mark(Place),
    /// `cup`, with the return address as its second operand.
    Call,
    /// `ssp` for a frame whose variables are at most a [`SMALL_FRAME`].
    Reserve,
    /// Any other `ssp`.
    ReserveMany,
    /// `sep`
    SetEp,
    /// `ent`, with its operands swapped.
    Enter,
    /// `retf` and `retp`. The first operand is what `SP` will be, less `MP`.
    Return,
}

/// The numbers in an instruction.
#[derive(Clone, Copy, Default)]
pub(crate) struct Operands {
    pub(super) first: i64,
    pub(super) second: i64,
}

pub(super) fn decode(index: usize, program: &Program) -> Option<Decoded<Machine>> {
    let Instruction { op, suffix } = program.instructions[index];
    let rules = program.rules;
    if has_rare_rule(op, suffix, rules) {
        return None;
    }
    // Where operands are coerced, a handler takes the usual kind and declines the others.
    let suffix = match op {
        _ if !rules.coercion || !op.is_numeric() => suffix,
        _ => rules.flat.then_some(Suffix::Real),
    };
    let target = match op {
        Op::Ujp(target) | Op::Fjp(target) | Op::Cup(_, target) => {
            Some(usize::try_from(target).ok().filter(|&it| it < program.instructions.len())?)
        }
        _ => None,
    };
    // With small operands, sums on the registers cannot wrap round to a valid address.
    let small = |number: i64| i32::try_from(number).is_ok();
    let (opcode, first, second) = match op {
        Op::Ldc(cell) => {
            let cell = rules.constant(cell, suffix);
            (Opcode::Constant(cell.kind()), cell.bits(), 0)
        }
        Op::Ind if rules.flat => (Opcode::LoadThroughNumber, 0, 0),
        Op::Sto if rules.flat => (Opcode::StoreThroughNumber, 0, 0),
        Op::Ixa(q) if rules.flat => (Opcode::IndexNumbers, q, 0),
        Op::Ldo(q) => (Opcode::Load(Place::Global), q, 0),
        Op::Sro(q) => (Opcode::Store(Place::Global), q, 0),
        Op::Lda(p, q) => (Opcode::Address(place(p)?), q, p),
        Op::Lod(p, q) => (Opcode::Load(place(p)?), q, p),
        Op::Str(p, q) => (Opcode::Store(place(p)?), q, p),
        Op::Mst(p) => (Opcode::Mark(place(p)?), 0, p),
        Op::Ind => (Opcode::LoadThrough, 0, 0),
        Op::Sto => (Opcode::StoreThrough, 0, 0),
        Op::Ixa(q) => (Opcode::Index, q, 0),
        Op::Chk(low, high) if low <= high => (Opcode::Check, low, high.wrapping_sub(low)),
        Op::Dpl => (Opcode::Duplicate, 0, 0),
        Op::Sli => (Opcode::Slide, 0, 0),
        Op::Pop => (Opcode::Pop, 0, 0),
        Op::Ujp(_) => (Opcode::Jump, 0, 0),
        Op::Fjp(_) => (Opcode::JumpUnless, 0, 0),
        Op::Ixj(table) => (Opcode::JumpIndexed, table, 0),
        Op::Cup(p, _) if small(p) => (Opcode::Call, p, index as i64 + 1),
        Op::Ssp(p @ 0..=LARGEST_SMALL_FRAME) => (Opcode::Reserve, p, 0),
        Op::Ssp(p) if small(p) => (Opcode::ReserveMany, p, 0),
        Op::Sep(p) if small(p) => (Opcode::SetEp, p, 0),
        Op::Ent(p, q) if small(p) && small(q) => (Opcode::Enter, q, p),
        Op::Retf => (Opcode::Return, 0, 0),
        Op::Retp => (Opcode::Return, -1, 0),
        _ => {
            let (opcode, first) = operation(op, suffix)?;
            (opcode, first, (Domain::of(suffix) == Domain::Narrow).into())
        }
    };
    Some(Decoded { opcode, operands: Operands { first, second }, target })
}

/// Whether the dialect gives an instruction a meaning that only `step` knows.
fn has_rare_rule(op: Op, suffix: Option<Suffix>, rules: Rules) -> bool {
    match op {
        Op::Chk(..) => rules.flat,
        Op::Ixj(_) => rules.tables_from_one,
        Op::Div | Op::Mod => rules.coercion && !rules.flat,
        _ => rules.wraps_to_byte(op, suffix),
    }
}

const LARGEST_SMALL_FRAME: i64 = frame::HEADER + SMALL_FRAME;

fn place(depth: i64) -> Option<Place> {
    match depth {
        0 => Some(Place::Local),
        1..=DEEPEST => Some(Place::Outer),
        _ => None,
    }
}

/// The opcode and first operand of an instruction that calculates.
fn operation(op: Op, suffix: Option<Suffix>) -> Option<(Opcode, i64)> {
    let real = suffix == Some(Suffix::Real);
    Some(match op {
        Op::Equ | Op::Neq | Op::Les | Op::Leq | Op::Grt | Op::Geq if real => {
            (Opcode::CompareReals, outcomes(op))
        }
        Op::Les | Op::Leq | Op::Grt | Op::Geq => (Opcode::Order, outcomes(op)),
        Op::Equ | Op::Neq => (Opcode::Equality, (op == Op::Neq).into()),
        Op::And => (Opcode::Logic, 0b100),
        Op::Or => (Opcode::Logic, 0b110),
        Op::Xor => (Opcode::Logic, 0b010),
        Op::Not => (Opcode::Not, 0),
        Op::Sng => (Opcode::Round, 0),
        Op::Neg => (if real { Opcode::NegateReal } else { Opcode::Negate }, 0),
        Op::Inc(q) if !real => (Opcode::Increase, q),
        Op::Dec(q) if !real => (Opcode::Increase, q.wrapping_neg()),
        Op::Inc(q) => (Opcode::IncreaseReal, (q as f64).to_bits() as i64),
        Op::Dec(q) => (Opcode::IncreaseReal, (-(q as f64)).to_bits() as i64),
        Op::Conv(to) if !real => match (suffix == Some(Suffix::Boolean), to) {
            (true, Suffix::Boolean | Suffix::Real) => return None,
            (true, _) => (Opcode::ToInteger(Kind::Boolean), 0),
            (false, Suffix::Boolean) => (Opcode::ToBoolean, 0),
            (false, Suffix::Real) => (Opcode::ToReal, 0),
            (false, _) => (Opcode::ToInteger(Kind::Integer), 0),
        },
        _ if real => (Opcode::Reals(Operator::of(op)?), 0),
        _ => (Opcode::Integers(Operator::of(op)?), 0),
    })
}

/// A comparison as a truth table: bit [`outcome`]`(x, y)` is its result.
fn outcomes(op: Op) -> i64 {
    let results =
        [-1.0, 0.0, 1.0, f64::NAN].map(|x| i64::from(compare(op, x, 0.0)) << outcome(x, 0.0));
    results.iter().sum()
}

/// A number for each of less, equal, greater and unordered.
#[inline(always)]
pub(super) fn outcome<T: PartialOrd>(x: T, y: T) -> u8 {
    u8::from(x <= y) + 2 * u8::from(x >= y)
}
