//! Random Q code: routines with loops, tables, frames of both styles, and pointers that alias
//! anything, with values of every type laid over each other.

mod library;

use std::sync::Arc;

use pq_vm::Program;
use pq_vm::q::IntRegister::{R0, R1, R2, R3, R4, R5, R6, R7};
use pq_vm::q::{
    self, BinaryOp, COMPILED_Z, Declaration, Expr, Instruction, IntRegister, Layout, Parts,
    RealRegister, Register, Type, UnaryOp, Value,
};

use crate::dice::Dice;

// The bytes of every frame, from R7. Random accesses stay within the data at its start.
const DATA: i64 = 48;
const POINTER: i64 = 64;
const DEPTH: i64 = 68;
const COUNTERS: i64 = 72;
const OLD_BASE: i64 = 88;
const LINK: i64 = 92;
const FRAME: i64 = 96;

/// The label of the code that ends the program when an index is out of range.
const FAILURE: i32 = 99;

struct Writer<'a> {
    dice: &'a mut Dice,
    parts: Parts,
    last_label: i32,
    routines: Vec<i32>,
    /// Where the static data starts. A format lies `FRAME` bytes on.
    statics: i64,
    /// Whether R6 is a frame base, and not one more register.
    based: bool,
}

pub fn int(register: IntRegister) -> Value {
    Value::Register(Register::Int(register))
}

pub fn plus(register: IntRegister, offset: i64) -> Expr {
    Expr::Binary(int(register), BinaryOp::Add, Value::Int(offset))
}

pub fn constant(number: impl Into<i64>) -> Expr {
    Expr::Value(Value::Int(number.into()))
}

pub fn generate(dice: &mut Dice) -> Program {
    let mut parts = Parts::default();
    let (size, compiled) = (dice.pick(&[512, 4096, 4096]), dice.one_in(2));
    let z = if compiled { COMPILED_Z.into() } else { size };
    parts.layout = match compiled {
        true => Layout::Compiled { stack: size as u64, heap: 4096 },
        false => Layout::Classic { z, h: z + 4096 },
    };
    let statics = z - FRAME - 4;
    parts.declarations = vec![
        Declaration::Fill(statics, FRAME, 3),
        Declaration::Text(statics + FRAME, b"%d ".into()),
    ];
    let based = !compiled && !dice.one_in(4);
    let mut writer = Writer { dice, parts, last_label: 100, routines: Vec::new(), statics, based };
    for _ in 0..writer.dice.range(0, 2) {
        writer.routine();
    }
    writer.place(0);
    writer.set(R1, constant(3));
    writer.prologue();
    let again = writer.new_label();
    writer.place(again);
    writer.statements(0);
    let last = writer.dice.pick(&[-2, again, again]);
    writer.go_to(last);
    writer.place(FAILURE);
    writer.set(R0, constant(1));
    writer.go_to(-2);

    let mut code = std::mem::take(&mut writer.parts.instructions);
    let strays = [(); 4].map(|()| writer.stray());
    writer.dice.damage(&mut code, |dice| dice.pick(&strays));
    writer.parts.instructions = code;
    Program::Q(Arc::new(q::Program::new(writer.parts).expect("the static data fits")))
}

impl Writer<'_> {
    fn emit(&mut self, instruction: Instruction) {
        self.parts.instructions.push(instruction);
    }

    fn new_label(&mut self) -> i32 {
        self.last_label += 1;
        self.last_label
    }

    fn place(&mut self, label: i32) {
        self.parts.labels.push((label, self.parts.instructions.len()));
    }

    fn set(&mut self, register: IntRegister, value: Expr) {
        self.emit(Instruction::Assign(Register::Int(register), value));
    }

    fn go_to(&mut self, label: i32) {
        self.emit(Instruction::Jump(None, Value::Int(label.into())));
    }

    fn go_if(&mut self, condition: Expr, label: i32) {
        self.emit(Instruction::Jump(Some(condition), Value::Int(label.into())));
    }

    fn in_frame(&mut self, offset: i64) -> Expr {
        if self.based && !self.dice.one_in(4) { plus(R6, offset - FRAME) } else { plus(R7, offset) }
    }

    fn load(&mut self, register: IntRegister, offset: i64) {
        let address = self.in_frame(offset);
        self.emit(Instruction::Load(Register::Int(register), Type::Int, address));
    }

    fn save(&mut self, offset: i64, value: Value) {
        let address = self.in_frame(offset);
        self.emit(Instruction::Store(Type::Int, address, value));
    }

    /// Opens a frame. The return label is in R0, and in R1 how much deeper calls may go.
    fn prologue(&mut self) {
        self.set(R7, plus(R7, -FRAME));
        self.emit(Instruction::Store(Type::Pointer, plus(R7, OLD_BASE), int(R6)));
        if self.based {
            self.set(R6, plus(R7, FRAME));
        }
        self.save(LINK, int(R0));
        self.save(DEPTH, int(R1));
        self.save(POINTER, int(R7));
    }

    fn routine(&mut self) {
        let label = self.new_label();
        self.routines.push(label);
        self.place(label);
        self.prologue();
        self.statements(1);
        self.load(R5, LINK);
        self.set(R7, if self.based { Expr::Value(int(R6)) } else { plus(R7, FRAME) });
        self.emit(Instruction::Load(Register::Int(R6), Type::Pointer, plus(R7, OLD_BASE - FRAME)));
        if self.dice.one_in(3) {
            let condition = self.expression();
            self.emit(Instruction::Jump(Some(condition), int(R5)));
        }
        self.emit(Instruction::Jump(None, int(R5)));
    }

    fn statements(&mut self, depth: i64) {
        for _ in 0..self.dice.range(2, 9 - 2 * depth) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: i64) {
        let (register, ty) = (self.register(), self.memory_type());
        match self.dice.range(0, if depth < 3 { 22 } else { 17 }) {
            0..=4 => {
                let value = self.expression();
                self.emit(Instruction::Assign(register, value));
            }
            5..=8 => {
                let address = self.address();
                self.emit(Instruction::Load(register, ty, address));
            }
            9..=12 => {
                let (address, value) = (self.address(), self.value(true));
                self.emit(Instruction::Store(ty, address, value));
            }
            13 => {
                let address = self.address();
                self.set(R3, address);
                self.save(POINTER, int(R3));
            }
            14 => self.round_to_single(),
            15 => self.library(),
            16 | 17 => self.call(),
            18 | 19 => {
                let (condition, otherwise, end) =
                    (self.expression(), self.new_label(), self.new_label());
                self.go_if(condition, otherwise);
                self.statements(depth + 1);
                self.go_to(end);
                self.place(otherwise);
                self.statement(depth + 1);
                self.place(end);
            }
            20 => self.switch(depth),
            _ => self.repeat(depth),
        }
    }

    fn round_to_single(&mut self) {
        let (register, address) =
            (Register::Real(self.dice.pick(&RealRegister::ALL)), self.in_frame(8));
        self.emit(Instruction::Store(Type::Float, address, Value::Register(register)));
        self.emit(Instruction::Load(register, Type::Float, address));
    }

    fn jump_and_return(&mut self, target: i32) {
        let back = self.new_label();
        self.set(R0, constant(back));
        self.go_to(target);
        self.place(back);
    }

    fn library(&mut self) {
        let is_compiled = matches!(self.parts.layout, Layout::Compiled { .. });
        match self.dice.range(0, if is_compiled { 9 } else { 2 }) {
            0 | 1 => self.stock_routine(),
            2 => self.print_frame(),
            3 | 4 => self.print_by_system_call(),
            _ => (0..self.dice.range(1, 3)).for_each(|_| self.long_arithmetic()),
        }
    }

    /// `putf_` or `new_`.
    fn stock_routine(&mut self) {
        if self.dice.one_in(2) {
            self.set(R1, constant(self.statics + FRAME));
            return self.jump_and_return(-12);
        }
        self.set(R1, constant(DATA + 16));
        self.jump_and_return(-11);
        self.save(POINTER, int(R0));
    }

    fn call(&mut self) {
        if !self.routines.is_empty() {
            let (target, end) = (self.dice.pick(&self.routines), self.new_label());
            self.load(R1, DEPTH);
            self.set(R1, plus(R1, -1));
            self.go_if(Expr::Binary(int(R1), BinaryOp::Less, Value::Int(0)), end);
            self.jump_and_return(target);
            self.place(end);
        }
    }

    fn switch(&mut self, depth: i64) {
        let (selector, cases) = (self.value(false), [self.new_label(), self.new_label()]);
        self.set(R4, Expr::Binary(selector, BinaryOp::BitAnd, Value::Int(1)));
        self.set(R4, plus(R4, cases[0].into()));
        self.emit(Instruction::Jump(None, int(R4)));
        for case in cases {
            self.place(case);
            self.statement(depth + 1);
        }
    }

    fn repeat(&mut self, depth: i64) {
        let (counter, turns, again) =
            (COUNTERS + 4 * depth, self.dice.range(1, 12), self.new_label());
        self.save(counter, Value::Int(turns));
        self.place(again);
        self.statements(depth + 1);
        self.load(R2, counter);
        self.set(R2, plus(R2, -1));
        self.save(counter, int(R2));
        self.go_if(Expr::Binary(int(R2), BinaryOp::Greater, Value::Int(0)), again);
    }

    /// An address within some data, after the instructions that it needs.
    fn address(&mut self) -> Expr {
        let offset = self.dice.range(0, DATA / 4) * 4 + i64::from(self.dice.one_in(10));
        let style = self.dice.range(0, 7);
        if style < 3 {
            let index = self.value(false);
            self.set(R4, Expr::Binary(index, BinaryOp::BitAnd, Value::Int(28)));
            if self.dice.one_in(2) {
                self.check_index();
            }
        }
        match style {
            0 => plus(R4, self.statics + offset / 4),
            1 if self.dice.one_in(3) => {
                self.set(R5, plus(R7, DATA));
                Expr::Binary(int(R5), BinaryOp::Subtract, int(R4))
            }
            1 => Expr::Binary(int(R7), BinaryOp::Add, int(R4)),
            2 | 3 => {
                self.load(R5, POINTER);
                Expr::Value(int(R5))
            }
            4 => constant(self.statics + offset),
            _ => self.in_frame(offset),
        }
    }

    /// Tests R4 as a compiler would, but now and then wrongly, and ends the program if it fails.
    fn check_index(&mut self) {
        use BinaryOp::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let (limit, is_off) = (self.dice.pick(&[32, 32, 32, 29, 28]), self.dice.one_in(12));
        self.set(R4, plus(R4, -4 * i64::from(is_off)));
        self.set(R5, constant(limit));
        let length = self.dice.pick(&[Value::Int(limit), int(R5)]);
        let mut tests = [
            Expr::Binary(int(R4), Less, Value::Int(0)),
            self.dice.pick(&[
                Expr::Binary(int(R4), GreaterOrEqual, length),
                Expr::Binary(length, LessOrEqual, int(R4)),
                Expr::Binary(int(R4), Greater, Value::Int(limit - 1)),
            ]),
        ];
        tests.rotate_left(usize::from(self.dice.one_in(2)));
        tests.into_iter().for_each(|test| self.go_if(test, FAILURE));
    }

    fn memory_type(&mut self) -> Type {
        if self.dice.one_in(3) {
            self.dice.pick(Type::ALL)
        } else {
            self.dice.pick(&[Type::Int, Type::Int, Type::Double])
        }
    }

    fn register(&mut self) -> Register {
        match self.dice.one_in(3) {
            true => Register::Real(self.dice.pick(&RealRegister::ALL)),
            false => {
                Register::Int(self.dice.pick(&IntRegister::ALL[..if self.based { 6 } else { 7 }]))
            }
        }
    }

    fn value(&mut self, may_be_real: bool) -> Value {
        match self.dice.range(0, if may_be_real { 7 } else { 4 }) {
            0 => Value::Int(self.dice.integer()),
            1..=4 => int(self.dice.pick(&IntRegister::ALL)),
            5 => Value::Real(self.dice.real()),
            _ => Value::Register(Register::Real(self.dice.pick(&RealRegister::ALL))),
        }
    }

    fn expression(&mut self) -> Expr {
        use BinaryOp::{BitAnd, BitOr, BitXor, Divide, Remainder, ShiftLeft, ShiftRight};
        if self.dice.one_in(6) {
            let op = self.dice.pick(UnaryOp::ALL);
            return Expr::Unary(op, self.value(op != UnaryOp::Complement));
        }
        let op = self.dice.pick(BinaryOp::ALL);
        let real = !matches!(op, Remainder | ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor);
        let (x, y) = (self.value(real), self.value(real));
        let avoid_zero = matches!(op, Divide | Remainder) && !self.dice.one_in(4);
        Expr::Binary(x, op, if avoid_zero { Value::Int(self.dice.integer() | 1) } else { y })
    }

    /// An instruction that may well wreck the frame, the flow of control or the types.
    fn stray(&mut self) -> Instruction {
        let (x, y, op) = (self.value(true), self.value(true), self.dice.pick(BinaryOp::ALL));
        let (base, offset) = (self.dice.pick(&[R6, R7]), 4 * self.dice.range(-30, 30));
        match self.dice.range(0, 5) {
            0 => Instruction::Assign(self.register(), Expr::Binary(x, op, y)),
            1 => Instruction::Assign(Register::Int(base), plus(base, offset)),
            2 => Instruction::Assign(Register::Int(base), constant(self.statics + offset)),
            3 => Instruction::Store(self.memory_type(), plus(base, offset), x),
            4 => Instruction::Jump(Some(Expr::Value(y)), x),
            _ => Instruction::Jump(Some(Expr::Value(y)), Value::Int(self.dice.range(101, 125))),
        }
    }
}
