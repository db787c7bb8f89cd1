//! A Q loop that applies the 64-bit system calls to awkward values, and hashes every result.
//!
//! The right operand is in static data and changes seldom, so native code takes it for a constant
//! and is then proved wrong. The left one reaches the frame whole or in halves.

use std::sync::Arc;

use pq_vm::Program;
use pq_vm::SystemCall::{self, *};
use pq_vm::q::IntRegister::{self, R0, R1, R2, R3, R4, R5, R7};
use pq_vm::q::{
    self, BinaryOp, COMPILED_Z, Declaration, Expr, Instruction, Parts, Register, Type, Value,
};

use crate::dice::Dice;

const LEFT: [i64; 8] = [0, 1, -1, -7, 1 << 31, (1 << 32) - 1, i64::MAX, i64::MIN];
const RIGHT: [i64; 8] = [2, 7, 1, -1, -6, 1 << 32, i64::MAX, i64::MIN];

/// How many iterations the right operand lasts, as a power of two.
const LIFETIME: i64 = 7;

// Static data.
const LEFTS: i64 = COMPILED_Z as i64 - 256;
const RIGHTS: i64 = LEFTS + 64;
const HASHES: i64 = RIGHTS + 64;
const OPERAND: i64 = HASHES + 64;
const MULTIPLIER: i64 = OPERAND + 8;

// The frame.
const RESULT: i64 = 0;
const HASH: i64 = 8;

fn number(value: i64) -> Expr {
    Expr::Value(Value::Int(value))
}

fn with(register: IntRegister, op: BinaryOp, value: i64) -> Expr {
    Expr::Binary(Value::Register(Register::Int(register)), op, Value::Int(value))
}

fn at(register: IntRegister, offset: i64) -> Expr {
    with(register, BinaryOp::Add, offset)
}

struct Writer(Parts);

pub fn generate(dice: &mut Dice) -> Program {
    let mut code = Writer(Parts::default());
    code.0.layout = q::Layout::Compiled { stack: 4096, heap: 4096 };
    let tables = (LEFTS..).step_by(8).zip(LEFT.into_iter().chain(RIGHT));
    let data = |(address, value)| Declaration::Data(address, Type::Long, Value::Int(value));
    code.0.declarations = tables.chain([(MULTIPLIER, 1_000_003)]).map(data).collect();

    code.label();
    code.set(R7, at(R7, -16));
    let again = code.label();
    code.set(R4, with(R5, BinaryOp::ShiftRight, LIFETIME - 3));
    code.set(R4, with(R4, BinaryOp::BitAnd, 56));
    code.call(Copy, number(OPERAND), at(R4, RIGHTS));
    code.set(R4, with(R5, BinaryOp::ShiftLeft, 3));
    code.set(R4, with(R4, BinaryOp::BitAnd, 56));
    (0..5).for_each(|_| code.operation(dice));
    code.call(Copy, at(R4, HASHES), at(R7, HASH));
    code.set(R5, at(R5, 1));
    let goes_on = with(R5, BinaryOp::Less, 8 << LIFETIME);
    code.0.instructions.push(Instruction::Jump(Some(goes_on), Value::Int(again)));
    code.0.instructions.push(Instruction::Jump(None, Value::Int(-2)));
    Program::Q(Arc::new(q::Program::new(code.0).expect("the static data fits")))
}

impl Writer {
    fn label(&mut self) -> i64 {
        let label = self.0.labels.len();
        self.0.labels.push((label as i32, self.0.instructions.len()));
        label as i64
    }

    fn set(&mut self, register: IntRegister, value: Expr) {
        self.0.instructions.push(Instruction::Assign(Register::Int(register), value));
    }

    fn store_r1(&mut self, ty: Type, address: Expr) {
        self.0.instructions.push(Instruction::Store(
            ty,
            address,
            Value::Register(Register::Int(R1)),
        ));
    }

    fn load_r1(&mut self, address: Expr) {
        self.0.instructions.push(Instruction::Load(Register::Int(R1), Type::Int, address));
    }

    fn call(&mut self, call: SystemCall, first: Expr, second: Expr) {
        let back = self.0.labels.len() as i64;
        for (register, value) in [(R1, first), (R2, second), (R3, number(8)), (R0, number(back))] {
            self.set(register, value);
        }
        self.0.instructions.push(Instruction::Jump(None, Value::Int(call.label().into())));
        self.label();
    }

    fn operation(&mut self, dice: &mut Dice) {
        if dice.one_in(2) {
            self.call(Copy, at(R7, RESULT), at(R4, LEFTS));
        } else {
            for half in [0, 4] {
                self.load_r1(at(R4, LEFTS + half));
                self.store_r1(Type::Int, at(R7, RESULT + half));
            }
        }
        let call = dice.pick(&[
            AddLong,
            SubtractLong,
            MultiplyLong,
            DivideLong,
            ModuloLong,
            PowerLong,
            CompareLong,
        ]);
        // An exponent must not be negative.
        let operand = if call == PowerLong { MULTIPLIER } else { OPERAND };
        self.call(call, at(R7, RESULT), number(operand));
        if call == CompareLong {
            self.set(
                R1,
                with(
                    R1,
                    dice.pick(&[
                        BinaryOp::Add,
                        BinaryOp::Less,
                        BinaryOp::GreaterOrEqual,
                        BinaryOp::Equal,
                    ]),
                    0,
                ),
            );
            self.store_r1(Type::Long, at(R7, RESULT));
        } else if dice.one_in(3) {
            self.load_r1(at(R7, RESULT + dice.pick(&[0, 4])));
            self.store_r1(Type::Long, at(R7, RESULT));
        }
        self.call(MultiplyLong, at(R7, HASH), number(MULTIPLIER));
        self.call(AddLong, at(R7, HASH), at(R7, RESULT));
    }
}
