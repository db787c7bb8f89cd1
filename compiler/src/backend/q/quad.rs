//! Quadruples (three-address code): Q instructions over any number of temporaries.
//!
//! The first twelve temporaries are the machine's registers, so the same types describe the code
//! before register allocation, which uses the others, and after it, which uses only those.

use pq_asm::q::{BinaryOp, Type, UnaryOp};

use super::register::RegisterSet;
pub use super::register::Temp;
use crate::ir::{Failure, Origin};

/// A stack slot. Its offset in the frame is fixed once all the slots are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SlotId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Temp(Temp),
    Int(i64),
    /// The bits of a double.
    Real(u64),
    /// R7, with the routine's frame open.
    Frame,
    /// How far above R7 a byte of a slot is.
    Offset(SlotId, i32),
}

/// At most one operation on operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Formula<T = Operand> {
    Value(T),
    Unary(UnaryOp, T),
    Binary(T, BinaryOp, T),
}

/// An alias class: which other accesses a load or a store may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// A variable or a record's field, which is never an array's element.
    Fields,
    Elements,
    Anywhere,
    /// Memory that only the back end knows of. Each access to it stays as it is.
    Private,
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub ty: Type,
    pub address: Formula,
    pub region: Region,
}

/// A run-time error, with the values that its message shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Trap {
    pub failure: Failure,
    pub values: [Option<Operand>; 2],
    /// Whether the values are the addresses of 64-bit integers.
    pub long: bool,
}

/// The registers that a call may clobber, and the globals that it may use.
#[derive(Clone, Copy, Debug)]
pub struct Effects {
    pub registers: RegisterSet,
    /// The globals that it reads or writes, as the union of their [`Global::bit`]s.
    ///
    /// [`Global::bit`]: super::routine::Global::bit
    pub globals: u128,
}

impl Effects {
    pub const NONE: Effects = Effects { registers: RegisterSet::NONE, globals: 0 };
    pub const UNKNOWN: Effects = Effects { registers: RegisterSet::ALL, globals: u128::MAX };
}

/// A jump to a routine that comes back to the label in R0.
#[derive(Clone, Debug)]
pub struct Call {
    pub label: i32,
    /// Each with the register that it travels in.
    pub arguments: Vec<(Temp, Operand)>,
    /// The register that the result comes in, and the temporary that takes it.
    pub result: Option<(Temp, Temp)>,
    pub effects: Effects,
}

#[derive(Clone, Debug)]
pub enum Op {
    /// Between the two banks of registers, this converts.
    Assign(Temp, Formula),
    Load(Temp, Access),
    Store(Access, Operand),
    /// Raises the error if the condition holds. It does not end its block.
    Check(Formula, Box<Trap>),
    /// The operand indexes an array that is in memory, which bounds it. Only `improve` sees this.
    Indexes(Operand),
    Call(Box<Call>),
    /// Lowers R7 by this many bytes, to build a frame for `puts_` or `get_`. A negative number
    /// pops.
    Push(i32),
    /// Calls `puts_` or `get_`, which keep every register, on the frame that was pushed.
    Library(i32),
    /// Lowers R7 past the routine's own frame and saves the return label.
    OpenFrame,
    /// A source statement starts.
    Statement,
    Comment(Box<str>),
}

#[derive(Clone, Debug)]
pub struct Quad {
    pub op: Op,
    pub origin: Origin,
}

impl Operand {
    pub fn real(value: f64) -> Operand {
        Operand::Real(value.to_bits())
    }

    pub fn temp(self) -> Option<Temp> {
        match self {
            Operand::Temp(temp) => Some(temp),
            _ => None,
        }
    }
}

impl From<Temp> for Operand {
    fn from(temp: Temp) -> Operand {
        Operand::Temp(temp)
    }
}

impl<T> Formula<T> {
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Formula<U> {
        match self {
            Formula::Value(value) => Formula::Value(change(value)),
            Formula::Unary(op, value) => Formula::Unary(op, change(value)),
            Formula::Binary(left, op, right) => Formula::Binary(change(left), op, change(right)),
        }
    }
}

impl Formula {
    /// `base+offset`, or the base alone.
    pub fn displaced(base: Operand, offset: i64) -> Formula {
        match (base, offset) {
            (_, 0) => Formula::Value(base),
            (Operand::Int(base), _) => Formula::Value(Operand::Int(base + offset)),
            _ => Formula::Binary(base, BinaryOp::Add, Operand::Int(offset)),
        }
    }

    /// The address of a byte of a slot.
    pub fn in_frame(slot: SlotId, offset: i32) -> Formula {
        Formula::Binary(Operand::Frame, BinaryOp::Add, Operand::Offset(slot, offset))
    }

    pub fn first(self) -> Operand {
        let (Formula::Value(first) | Formula::Unary(_, first) | Formula::Binary(first, ..)) = self;
        first
    }

    /// Whether the machine may stop at it, for a zero divisor.
    pub fn may_fail(self) -> bool {
        use BinaryOp::{Divide, Remainder};
        matches!(self, Formula::Binary(_, Divide | Remainder, Operand::Temp(_) | Operand::Int(0)))
    }
}

/// The comparison of integers that holds when this one does not.
pub fn opposite(comparison: BinaryOp) -> Option<BinaryOp> {
    Some(match comparison {
        BinaryOp::Equal => BinaryOp::NotEqual,
        BinaryOp::NotEqual => BinaryOp::Equal,
        BinaryOp::Less => BinaryOp::GreaterOrEqual,
        BinaryOp::GreaterOrEqual => BinaryOp::Less,
        BinaryOp::Greater => BinaryOp::LessOrEqual,
        BinaryOp::LessOrEqual => BinaryOp::Greater,
        _ => return None,
    })
}

impl Access {
    pub fn private(ty: Type, address: Formula) -> Access {
        Access { ty, address, region: Region::Private }
    }
}

impl Trap {
    /// An error whose message shows no values.
    pub fn plain(failure: Failure) -> Trap {
        Trap { failure, values: [None; 2], long: false }
    }
}

/// The *uses* of an instruction: the operands that it reads.
pub trait Uses {
    /// Shows each operand that it reads.
    fn operands(&self, visit: &mut impl FnMut(Operand));

    /// Lets each operand that it reads be replaced.
    fn replace(&mut self, change: &mut impl FnMut(Operand) -> Operand);

    /// Shows each virtual register that it reads.
    fn reads(&self, mut visit: impl FnMut(Temp)) {
        self.operands(&mut |operand| match operand {
            Operand::Temp(temp) if !temp.is_register() => visit(temp),
            _ => {}
        });
    }
}

impl Uses for Formula {
    fn operands(&self, visit: &mut impl FnMut(Operand)) {
        self.map(visit);
    }

    fn replace(&mut self, change: &mut impl FnMut(Operand) -> Operand) {
        *self = self.map(change);
    }
}

impl Uses for Trap {
    fn operands(&self, visit: &mut impl FnMut(Operand)) {
        self.values.into_iter().flatten().for_each(visit);
    }

    fn replace(&mut self, change: &mut impl FnMut(Operand) -> Operand) {
        self.values = self.values.map(|value| value.map(&mut *change));
    }
}

impl Uses for Op {
    fn operands(&self, visit: &mut impl FnMut(Operand)) {
        match self {
            Op::Assign(_, formula) => formula.operands(visit),
            Op::Load(_, access) => access.address.operands(visit),
            Op::Store(access, value) => {
                access.address.operands(visit);
                visit(*value);
            }
            Op::Check(condition, trap) => {
                condition.operands(visit);
                trap.operands(visit);
            }
            Op::Call(call) => call.arguments.iter().for_each(|&(_, value)| visit(value)),
            _ => {}
        }
    }

    fn replace(&mut self, change: &mut impl FnMut(Operand) -> Operand) {
        match self {
            Op::Assign(_, formula) => formula.replace(change),
            Op::Load(_, access) => access.address.replace(change),
            Op::Store(access, value) => {
                access.address.replace(change);
                *value = change(*value);
            }
            Op::Check(condition, trap) => {
                condition.replace(change);
                trap.replace(change);
            }
            Op::Indexes(index) => *index = change(*index),
            Op::Call(call) => {
                call.arguments.iter_mut().for_each(|(_, value)| *value = change(*value));
            }
            _ => {}
        }
    }
}

impl Op {
    pub fn copy(target: Temp, source: impl Into<Operand>) -> Op {
        Op::Assign(target, Formula::Value(source.into()))
    }

    /// The temporary that it assigns.
    pub fn target(&self) -> Option<Temp> {
        match self {
            Op::Assign(target, _) | Op::Load(target, _) => Some(*target),
            Op::Call(call) => call.result.map(|(_, target)| target),
            _ => None,
        }
    }

    pub fn target_mut(&mut self) -> Option<&mut Temp> {
        match self {
            Op::Assign(target, _) | Op::Load(target, _) => Some(target),
            Op::Call(call) => call.result.as_mut().map(|(_, target)| target),
            _ => None,
        }
    }

    /// Whether it only informs, and becomes no instruction.
    pub fn is_annotation(&self) -> bool {
        matches!(self, Op::Statement | Op::Comment(_) | Op::Indexes(_))
    }
}
