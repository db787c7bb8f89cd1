//! Random Q code that is mostly calls of routines small enough to be inlined. They keep their
//! variables in frames, reach into those of their callers, and now and then return to the wrong
//! place.

use std::sync::Arc;

use pq_vm::Program;
use pq_vm::q::IntRegister::{R0, R1, R2, R3, R4, R6, R7};
use pq_vm::q::{
    self, BinaryOp, Expr, Instruction, IntRegister, Layout, Parts, Register, Type, Value,
};

use crate::dice::Dice;
use crate::q_programs::{constant, int, plus};

// The bytes of every frame, from R7. The first three words are variables.
const DEPTH: i64 = 12;
const POINTER: i64 = 16;
const OLD_BASE: i64 = 20;
const LINK: i64 = 24;
const FRAME: i64 = 28;

struct Writer<'a> {
    dice: &'a mut Dice,
    parts: Parts,
    last_label: i64,
    routines: Vec<i64>,
    /// Whether variables are counted from R6, and not from R7.
    based: bool,
}

pub fn generate(dice: &mut Dice) -> Program {
    let (mut parts, stack) = (Parts::default(), dice.pick(&[256, 4096, 4096]));
    let based = dice.one_in(2);
    parts.layout = match based {
        true => Layout::Classic { z: stack, h: stack + 4096 },
        false => Layout::Compiled { stack: stack as u64, heap: 4096 },
    };
    let mut writer = Writer { dice, parts, last_label: 100, routines: Vec::new(), based };
    for _ in 0..writer.dice.range(1, 3) {
        writer.routine();
    }
    writer.place(0);
    let depth = writer.dice.range(2, 9);
    writer.set(R1, constant(depth));
    writer.set(R2, plus(R7, -FRAME));
    writer.prologue();
    writer.place(1);
    (0..2).for_each(|_| writer.call());
    writer.jump(None, Value::Int(1));
    Program::Q(Arc::new(q::Program::new(writer.parts).expect("there is no static data")))
}

impl Writer<'_> {
    fn emit(&mut self, instruction: Instruction) {
        self.parts.instructions.push(instruction);
    }

    fn new_label(&mut self) -> i64 {
        self.last_label += 1;
        self.last_label
    }

    fn place(&mut self, label: i64) {
        self.parts.labels.push((label as i32, self.parts.instructions.len()));
    }

    fn set(&mut self, register: IntRegister, value: Expr) {
        self.emit(Instruction::Assign(Register::Int(register), value));
    }

    fn jump(&mut self, condition: Option<Expr>, target: Value) {
        self.emit(Instruction::Jump(condition, target));
    }

    fn in_frame(&self, offset: i64) -> Expr {
        if self.based { plus(R6, offset - FRAME) } else { plus(R7, offset) }
    }

    fn load(&mut self, register: IntRegister, address: Expr) {
        self.emit(Instruction::Load(Register::Int(register), Type::Int, address));
    }

    fn variable(&mut self) -> Expr {
        let offset = 4 * self.dice.range(0, 2);
        self.in_frame(offset)
    }

    /// Opens a frame. R0 has the return label, R1 how much deeper calls may go, and R2 a pointer.
    fn prologue(&mut self) {
        self.set(R7, plus(R7, -FRAME));
        for (offset, register) in [(OLD_BASE, R6), (LINK, R0), (DEPTH, R1), (POINTER, R2)] {
            self.emit(Instruction::Store(Type::Int, plus(R7, offset), int(register)));
        }
        self.set(R6, plus(R7, FRAME));
    }

    fn routine(&mut self) {
        let label = self.new_label();
        self.routines.push(label);
        self.place(label);
        let (is_deep, body) =
            (Expr::Binary(int(R1), BinaryOp::Less, Value::Int(0)), self.new_label());
        if self.dice.one_in(4) {
            self.jump(Some(is_deep), int(R0));
        } else {
            self.jump(
                Some(Expr::Binary(int(R1), BinaryOp::Greater, Value::Int(0))),
                Value::Int(body),
            );
            self.jump(None, int(R0));
        }
        self.place(body);
        self.prologue();
        (0..self.dice.range(1, 5)).for_each(|_| self.statement());
        self.load(R0, self.in_frame(LINK));
        self.load(R6, self.in_frame(OLD_BASE));
        self.set(R7, plus(R7, FRAME));
        self.jump(None, int(R0));
    }

    fn statement(&mut self) {
        let variable = self.variable();
        match self.dice.range(0, 9) {
            0..=2 => self.call(),
            3..=6 => {
                self.load(R2, self.in_frame(POINTER));
                let [from, to] = [(); 2].map(|()| self.dice.pick(&[plus(R2, 0), variable]));
                self.load(R4, from);
                self.set(R3, Expr::Binary(int(R3), BinaryOp::Add, int(R4)));
                self.set(R3, plus(R3, 7));
                let ty = self.dice.pick(&[Type::Int, Type::Int, Type::Byte]);
                self.emit(Instruction::Store(ty, to, int(R3)));
            }
            _ => {
                let (mask, end) = (self.dice.pick(&[1, 2, 15]), self.new_label());
                self.jump(
                    Some(Expr::Binary(int(R3), BinaryOp::BitAnd, Value::Int(mask))),
                    Value::Int(end),
                );
                if self.dice.one_in(4) {
                    let label = Value::Int(self.dice.range(101, self.last_label));
                    self.emit(Instruction::Store(Type::Int, self.in_frame(LINK), label));
                } else {
                    self.statement();
                }
                self.place(end);
            }
        }
    }

    fn call(&mut self) {
        let (target, back) = (self.dice.pick(&self.routines), self.new_label());
        self.load(R1, self.in_frame(DEPTH));
        self.set(R1, plus(R1, -1));
        if self.dice.one_in(2) {
            self.load(R2, self.in_frame(POINTER));
        } else {
            let variable = self.variable();
            self.set(R2, variable);
        }
        self.set(R0, constant(back));
        self.jump(None, Value::Int(target));
        self.place(back);
    }
}
