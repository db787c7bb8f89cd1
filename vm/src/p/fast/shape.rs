//! P instructions as shapes and operands.
//!
//! What is cheap to test at run time stays an operand, so that few shapes cover most programs: the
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

/// What kind of work an instruction is. "Narrow" stands for a second operand that is 1 for 32-bit
/// integers and 0 for 64-bit ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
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
    Announce,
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
    // Where kinds mix, a handler takes the usual kind and declines the others.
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
    let (shape, first, second) = match op {
        Op::Ldc(cell) => {
            let cell = rules.constant(cell, suffix);
            (Shape::Constant(cell.kind()), cell.bits(), 0)
        }
        Op::Ind if rules.flat => (Shape::LoadThroughNumber, 0, 0),
        Op::Sto if rules.flat => (Shape::StoreThroughNumber, 0, 0),
        Op::Ixa(q) if rules.flat => (Shape::IndexNumbers, q, 0),
        Op::Ldo(q) => (Shape::Load(Place::Global), q, 0),
        Op::Sro(q) => (Shape::Store(Place::Global), q, 0),
        Op::Lda(p, q) => (Shape::Address(place(p)?), q, p),
        Op::Lod(p, q) => (Shape::Load(place(p)?), q, p),
        Op::Str(p, q) => (Shape::Store(place(p)?), q, p),
        Op::Mst(p) => (Shape::Mark(place(p)?), 0, p),
        Op::Ind => (Shape::LoadThrough, 0, 0),
        Op::Sto => (Shape::StoreThrough, 0, 0),
        Op::Ixa(q) => (Shape::Index, q, 0),
        Op::Chk(low, high) if low <= high => (Shape::Check, low, high.wrapping_sub(low)),
        Op::Dpl => (Shape::Duplicate, 0, 0),
        Op::Sli => (Shape::Slide, 0, 0),
        Op::Pop => (Shape::Pop, 0, 0),
        Op::Ujp(_) => (Shape::Jump, 0, 0),
        Op::Fjp(_) => (Shape::JumpUnless, 0, 0),
        Op::Ixj(table) => (Shape::JumpIndexed, table, 0),
        Op::Cup(p, _) if small(p) => (Shape::Call, p, index as i64 + 1),
        Op::Ssp(p @ 0..=LARGEST_SMALL_FRAME) => (Shape::Reserve, p, 0),
        Op::Ssp(p) if small(p) => (Shape::ReserveMany, p, 0),
        Op::Sep(p) if small(p) => (Shape::Announce, p, 0),
        Op::Ent(p, q) if small(p) && small(q) => (Shape::Enter, q, p),
        Op::Retf => (Shape::Return, 0, 0),
        Op::Retp => (Shape::Return, -1, 0),
        _ => {
            let (shape, first) = operation(op, suffix)?;
            (shape, first, (Domain::of(suffix) == Domain::Narrow).into())
        }
    };
    Some(Decoded { shape, operands: Operands { first, second }, target })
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

/// The shape and first operand of an instruction that calculates.
fn operation(op: Op, suffix: Option<Suffix>) -> Option<(Shape, i64)> {
    let real = suffix == Some(Suffix::Real);
    Some(match op {
        Op::Equ | Op::Neq | Op::Les | Op::Leq | Op::Grt | Op::Geq if real => {
            (Shape::CompareReals, outcomes(op))
        }
        Op::Les | Op::Leq | Op::Grt | Op::Geq => (Shape::Order, outcomes(op)),
        Op::Equ | Op::Neq => (Shape::Equality, (op == Op::Neq).into()),
        Op::And => (Shape::Logic, 0b100),
        Op::Or => (Shape::Logic, 0b110),
        Op::Xor => (Shape::Logic, 0b010),
        Op::Not => (Shape::Not, 0),
        Op::Sng => (Shape::Round, 0),
        Op::Neg => (if real { Shape::NegateReal } else { Shape::Negate }, 0),
        Op::Inc(q) if !real => (Shape::Increase, q),
        Op::Dec(q) if !real => (Shape::Increase, q.wrapping_neg()),
        Op::Inc(q) => (Shape::IncreaseReal, (q as f64).to_bits() as i64),
        Op::Dec(q) => (Shape::IncreaseReal, (-(q as f64)).to_bits() as i64),
        Op::Conv(to) if !real => match (suffix == Some(Suffix::Boolean), to) {
            (true, Suffix::Boolean | Suffix::Real) => return None,
            (true, _) => (Shape::ToInteger(Kind::Boolean), 0),
            (false, Suffix::Boolean) => (Shape::ToBoolean, 0),
            (false, Suffix::Real) => (Shape::ToReal, 0),
            (false, _) => (Shape::ToInteger(Kind::Integer), 0),
        },
        _ if real => (Shape::Reals(Operator::of(op)?), 0),
        _ => (Shape::Integers(Operator::of(op)?), 0),
    })
}

/// A comparison as a set: bit [`outcome`]`(x, y)` is its result.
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
