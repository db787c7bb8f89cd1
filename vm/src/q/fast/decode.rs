//! Decoding Q instructions into specialised opcodes and their operands.
//!
//! An opcode is an instruction with each value replaced by its addressing [`Mode`]. Instructions
//! are first canonicalised, so that few opcodes cover most programs: `R1=R2-4` becomes `R1=R2+-4`.

use crate::interpreter::Decoded;
use crate::q::{
    BinaryOp, Expr, Instruction, IntRegister, Machine, Number, Program, Register, Type, UnaryOp,
    Value,
};

/// An addressing mode: where a value is found.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// In an R register.
    Int,
    /// In an RR register.
    Real,
    /// In [`Operands::constant`], as an integer.
    IntConstant,
    /// In [`Operands::constant`], as the bits of a real.
    RealConstant,
}

/// How an address is formed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Address {
    /// It is the offset.
    Absolute,
    /// A register plus the offset.
    Based,
    /// A register plus another.
    Sum,
    /// A register less another.
    Difference,
}

/// A specialised operation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Opcode {
    /// Assigns an expression to a register of this mode.
    Assign(Mode, Expr<Mode>),
    /// Loads a register of this mode.
    Load(Mode, Type, Address),
    /// Stores a value of this mode.
    Store(Type, Address, Mode),
    /// Jumps to a fixed instruction.
    Jump,
    /// Jumps to the label in an R register.
    JumpThrough,
    /// Jumps if a condition holds.
    JumpIf(Expr<Mode>),
    /// The same if an R register, less the offset, is at most the constant as an unsigned number.
    /// Every comparison of an R register with a constant can be put so.
    JumpIfWithin,
}

/// The registers and constants of an instruction.
#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub(super) constant: i64,
    pub(super) offset: i32,
    /// The numbers of the registers at [`LEFT`], [`RIGHT`] and [`OTHER`], whatever their modes.
    pub(super) registers: [IntRegister; 3],
    /// Whether a conditional jump leads to a fixed instruction. If not, `step` has to take it.
    pub(super) has_target: bool,
}

/// The first operand of an expression or an address.
pub(super) const LEFT: usize = 0;
/// The second.
pub(super) const RIGHT: usize = 1;
/// The register that is assigned, stored or jumped through.
pub(super) const OTHER: usize = 2;

impl Default for Operands {
    fn default() -> Operands {
        Operands { constant: 0, offset: 0, registers: [IntRegister::R0; 3], has_target: false }
    }
}

pub(super) fn decode(instruction: Instruction, program: &Program) -> Option<Decoded<Machine>> {
    let (mut operands, mut target) = (Operands::default(), None);
    let opcode = match instruction {
        Instruction::Assign(register, expr) => {
            let expr = match (register, simplify(expr)?) {
                (Register::Real(_), Expr::Value(value)) => Expr::Value(as_real(value)),
                (_, expr) => expr,
            };
            Opcode::Assign(operands.place(OTHER, Value::Register(register)), operands.expr(expr))
        }
        Instruction::Load(register, ty, address) => {
            let mode = operands.place(OTHER, Value::Register(register));
            Opcode::Load(mode, plain_type(ty, mode), operands.address(address)?)
        }
        Instruction::Store(ty, address, value) => {
            let mode =
                operands.place(OTHER, if ty == Type::Double { as_real(value) } else { value });
            Opcode::Store(plain_type(ty, mode), operands.address(address)?, mode)
        }
        Instruction::Jump(None, through @ Value::Register(Register::Int(_))) => {
            operands.place(OTHER, through);
            Opcode::JumpThrough
        }
        Instruction::Jump(condition, label) => {
            target = constant(label).and_then(|label| program.target(label.to_int()));
            operands.has_target = target.is_some();
            match condition {
                Some(condition) => operands.condition(condition)?,
                None => target.and(Some(Opcode::Jump))?,
            }
        }
    };
    Some(Decoded { opcode, operands, target })
}

/// `P` and `I` differ only for reals.
fn plain_type(ty: Type, mode: Mode) -> Type {
    let is_integer = matches!(mode, Mode::Int | Mode::IntConstant);
    if ty == Type::Pointer && is_integer { Type::Int } else { ty }
}

fn as_real(value: Value) -> Value {
    if let Value::Int(integer) = value { Value::Real(integer as f64) } else { value }
}

fn constant(value: Value) -> Option<Number> {
    match value {
        Value::Register(_) => None,
        Value::Int(integer) => Some(Number::Int(integer)),
        Value::Real(real) => Some(Number::Real(real)),
    }
}

/// An equal expression with at most one constant, on the right if it can be. None if it must fail.
fn simplify(expr: Expr) -> Option<Expr> {
    use BinaryOp::{Add, Equal, Greater, GreaterOrEqual, Subtract};
    let is_real = |value| matches!(value, Value::Register(Register::Real(_)));
    let (mut x, op, mut y) = match expr {
        Expr::Value(x) | Expr::Unary(UnaryOp::Plus, x) => return Some(Expr::Value(x)),
        Expr::Unary(UnaryOp::Negate, x) => (Value::Int(0), Subtract, x),
        Expr::Unary(UnaryOp::Not, x) => (x, Equal, Value::Int(0)),
        Expr::Unary(UnaryOp::Complement, x) => (x, BinaryOp::BitXor, Value::Int(-1)),
        Expr::Binary(x, op, y) => (x, op, y),
    };
    if is_real(x) || is_real(y) {
        (x, y) = (as_real(x), as_real(y));
    }
    Some(match (constant(x), mirrored(op), constant(y)) {
        (Some(x), _, Some(y)) => Expr::Value(match x.binary(op, y).ok()? {
            Number::Int(integer) => Value::Int(integer),
            Number::Real(real) => Value::Real(real),
        }),
        (Some(_), Some(mirrored), _) => Expr::Binary(y, mirrored, x),
        (_, Some(mirrored), None) if matches!(op, Greater | GreaterOrEqual) => {
            Expr::Binary(y, mirrored, x)
        }
        (_, _, Some(Number::Int(y))) if op == Subtract => {
            Expr::Binary(x, Add, Value::Int(y.wrapping_neg()))
        }
        _ => Expr::Binary(x, op, y),
    })
}

/// The operator that gives the same with its operands swapped.
fn mirrored(op: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::*;
    match op {
        Less => Some(Greater),
        Greater => Some(Less),
        LessOrEqual => Some(GreaterOrEqual),
        GreaterOrEqual => Some(LessOrEqual),
        Divide | Remainder | Subtract | ShiftLeft | ShiftRight => None,
        Multiply | Add | Equal | NotEqual | BitAnd | BitXor | BitOr | And | Or => Some(op),
    }
}

/// The first and last of the 32-bit integers `x` for which `x op bound` holds. They go round from
/// the greatest integer to the least if need be.
fn interval(op: BinaryOp, bound: i64) -> Option<(i32, i32)> {
    let bound = i32::try_from(bound).ok()?;
    match op {
        BinaryOp::Less => Some((i32::MIN, bound.checked_sub(1)?)),
        BinaryOp::LessOrEqual => Some((i32::MIN, bound)),
        BinaryOp::Greater => Some((bound.checked_add(1)?, i32::MAX)),
        BinaryOp::GreaterOrEqual => Some((bound, i32::MAX)),
        BinaryOp::Equal => Some((bound, bound)),
        BinaryOp::NotEqual => Some((bound.wrapping_add(1), bound.wrapping_sub(1))),
        _ => None,
    }
}

impl Operands {
    /// Records a value as the operand at a position, and returns its mode.
    fn place(&mut self, position: usize, value: Value) -> Mode {
        let mode;
        match value {
            Value::Register(Register::Int(register)) => {
                (mode, self.registers[position]) = (Mode::Int, register);
            }
            Value::Register(Register::Real(register)) => {
                (mode, self.registers[position]) =
                    (Mode::Real, IntRegister::ALL[register as usize]);
            }
            Value::Int(integer) => (mode, self.constant) = (Mode::IntConstant, integer),
            Value::Real(real) => {
                (mode, self.constant) = (Mode::RealConstant, real.to_bits() as i64)
            }
        }
        mode
    }

    fn expr(&mut self, expr: Expr) -> Expr<Mode> {
        match expr {
            Expr::Value(x) => Expr::Value(self.place(LEFT, x)),
            Expr::Unary(op, x) => Expr::Unary(op, self.place(LEFT, x)),
            Expr::Binary(x, op, y) => Expr::Binary(self.place(LEFT, x), op, self.place(RIGHT, y)),
        }
    }

    fn address(&mut self, address: Expr) -> Option<Address> {
        let (base, op, addend) = match simplify(address)? {
            Expr::Value(Value::Int(address)) => {
                self.offset = address as i32;
                return Some(Address::Absolute);
            }
            Expr::Value(base) => (base, BinaryOp::Add, Value::Int(0)),
            Expr::Binary(base, op, addend) => (base, op, addend),
            Expr::Unary(..) => return None,
        };
        match (self.place(LEFT, base), op, addend) {
            (Mode::Int, BinaryOp::Add, Value::Int(offset)) => {
                self.offset = offset as i32;
                Some(Address::Based)
            }
            (
                Mode::Int,
                BinaryOp::Add | BinaryOp::Subtract,
                Value::Register(Register::Int(index)),
            ) => {
                self.registers[RIGHT] = index;
                Some(if op == BinaryOp::Add { Address::Sum } else { Address::Difference })
            }
            _ => None,
        }
    }

    fn condition(&mut self, condition: Expr) -> Option<Opcode> {
        let condition = match simplify(condition)? {
            Expr::Value(x) => simplify(Expr::Binary(x, BinaryOp::NotEqual, Value::Int(0)))?,
            condition => condition,
        };
        let expr = self.expr(condition);
        if let Expr::Binary(Mode::Int, op, Mode::IntConstant) = expr
            && let Some((first, last)) = interval(op, self.constant)
        {
            (self.offset, self.constant) = (first, last.wrapping_sub(first).into());
            return Some(Opcode::JumpIfWithin);
        }
        Some(Opcode::JumpIf(expr))
    }
}
