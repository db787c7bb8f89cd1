//! A plan as Q code, with its variables in the frame or in registers, and its pool as static data.

use std::sync::Arc;

use pq_vm::Program;
use pq_vm::q::{
    self, BinaryOp, COMPILED_Z, Declaration, Instruction, IntRegister, Layout, Parts, RealRegister,
    Register, Type, Value,
};

use super::{COUNTER, Element, Expr, Operator, POOL, Plan, ROUND, Statement};
use crate::dice::Dice;

/// The labels of the code that stops at a bad index, and of the end of the loop.
const FAILURE: i32 = 1;
const DONE: i32 = 2;

struct Writer {
    parts: Parts,
    last_label: i32,
    /// The address of the pool, and the type of its reals.
    pool: i64,
    real: Type,
    /// Whether the counter is R6. Expressions are worked out from R0 up.
    counter_in_register: bool,
}

fn register(number: usize) -> Register {
    Register::Int(IntRegister::ALL[number])
}

fn with(number: usize, op: BinaryOp, constant: i64) -> q::Expr {
    q::Expr::Binary(Value::Register(register(number)), op, Value::Int(constant))
}

pub fn on_q(dice: &mut Dice) -> Program {
    let (plan, compiled, mut parts) = (Plan::new(dice), dice.one_in(2), Parts::default());
    let z = if compiled { COMPILED_Z.into() } else { 8192 };
    parts.layout = if compiled {
        Layout::Compiled { stack: 8192, heap: 0 }
    } else {
        Layout::Classic { z, h: z + 256 }
    };
    let (pool, real) = (z - 8 * POOL, dice.pick(&[Type::Float, Type::Double]));
    parts.declarations = vec![Declaration::Fill(pool, 8 * POOL, 0)];
    let mut writer =
        Writer { parts, last_label: DONE, pool, real, counter_in_register: dice.one_in(2) };
    writer.place(0);
    writer.emit([Instruction::Assign(
        register(7),
        with(7, BinaryOp::Subtract, 4 * (ROUND as i64 + 1)),
    )]);
    let (ty, fill) = (if plan.has_reals { real } else { Type::Int }, writer.new_label());
    let size = i64::from(ty.size());
    writer.place(fill);
    writer.emit([
        Instruction::Assign(register(1), with(0, BinaryOp::Remainder, dice.range(50, 99))),
        // The remainder keeps this loop from being a counted one too.
        Instruction::Assign(register(2), with(0, BinaryOp::Remainder, size * POOL)),
        Instruction::Store(ty, with(2, BinaryOp::Add, pool), Value::Register(register(1))),
        Instruction::Assign(register(0), with(0, BinaryOp::Add, size)),
    ]);
    writer.jump(Some(with(0, BinaryOp::Less, size * POOL)), fill);
    if let Some(index) = plan.odd_element {
        writer.emit([Instruction::Store(
            ty,
            q::Expr::Value(Value::Int(pool + size * index)),
            Value::Real(f64::INFINITY),
        )]);
    }
    let again = writer.new_label();
    writer.place(again);
    writer.statements(&plan.round);
    writer.jump(None, again);
    writer.place(FAILURE);
    writer.jump(None, -2);
    Program::Q(Arc::new(q::Program::new(writer.parts).expect("the static data fits")))
}

impl Writer {
    fn emit(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        self.parts.instructions.extend(instructions);
    }

    fn new_label(&mut self) -> i32 {
        self.last_label += 1;
        self.last_label
    }

    fn place(&mut self, label: i32) {
        self.parts.labels.push((label, self.parts.instructions.len()));
    }

    fn jump(&mut self, condition: Option<q::Expr>, label: i32) {
        self.emit([Instruction::Jump(condition, Value::Int(label.into()))]);
    }

    fn unless(&mut self, condition: &Expr, label: i32) {
        self.value(condition, 0);
        self.jump(Some(with(0, BinaryOp::Equal, 0)), label);
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        let [first, second] = [0, 1].map(|number| Value::Register(register(number)));
        match statement {
            Statement::Assign(variable, value) => {
                self.value(value, 0);
                self.emit([match *variable {
                    COUNTER if self.counter_in_register => {
                        Instruction::Assign(register(6), q::Expr::Value(first))
                    }
                    variable => Instruction::Store(
                        Type::Int,
                        with(7, BinaryOp::Add, 4 * variable as i64),
                        first,
                    ),
                }]);
            }
            Statement::Store(element, value) => {
                self.value(value, 0);
                self.address(element, Type::Int, 1);
                self.emit([Instruction::Store(Type::Int, q::Expr::Value(second), first)]);
            }
            Statement::Real([target, operands @ ..], operator, factor) => {
                let [x, y] = [RealRegister::RR0, RealRegister::RR1].map(Register::Real);
                for (element, to) in operands.iter().zip([x, y]) {
                    self.address(element, self.real, 0);
                    self.emit([Instruction::Load(to, self.real, q::Expr::Value(first))]);
                }
                let scale =
                    q::Expr::Binary(Value::Register(y), BinaryOp::Multiply, Value::Real(*factor));
                // With one operation, singles are computed as singles.
                self.emit((self.real == Type::Double).then_some(Instruction::Assign(y, scale)));
                self.emit([Instruction::Assign(
                    x,
                    q::Expr::Binary(Value::Register(x), op(*operator), Value::Register(y)),
                )]);
                self.address(target, self.real, 0);
                self.emit([Instruction::Store(
                    self.real,
                    q::Expr::Value(first),
                    Value::Register(x),
                )]);
            }
            Statement::If(condition, [then, otherwise]) => {
                let (skip, end) = (self.new_label(), self.new_label());
                self.unless(condition, skip);
                self.statements(then);
                self.jump(None, end);
                self.place(skip);
                self.statements(otherwise);
                self.place(end);
            }
            Statement::BreakUnless(condition) => self.unless(condition, DONE),
            Statement::Loop(condition, tests_first, body) => {
                let (header, test) = (self.new_label(), Statement::BreakUnless(condition.clone()));
                self.place(header);
                let (before, after) =
                    if *tests_first { (Some(&test), None) } else { (None, Some(&test)) };
                before.into_iter().chain(body).chain(after).for_each(|it| self.statement(it));
                self.jump(None, header);
                self.place(DONE);
            }
        }
    }

    fn address(&mut self, element: &Element, ty: Type, to: usize) {
        self.value(&element.index, to);
        if let Some(length) = element.length {
            self.jump(Some(with(to, BinaryOp::Less, 0)), FAILURE);
            self.jump(Some(with(to, BinaryOp::GreaterOrEqual, length)), FAILURE);
        }
        self.value(&element.start, to + 1);
        let sum = q::Expr::Binary(
            Value::Register(register(to)),
            BinaryOp::Add,
            Value::Register(register(to + 1)),
        );
        let steps = [
            sum,
            with(to, BinaryOp::Multiply, ty.size().into()),
            with(to, BinaryOp::Add, self.pool),
        ];
        self.emit(steps.map(|value| Instruction::Assign(register(to), value)));
    }

    fn value(&mut self, value: &Expr, to: usize) {
        let (result, next) = (register(to), || Value::Register(register(to + 1)));
        let last = match value {
            Expr::Number(number) => {
                Instruction::Assign(result, q::Expr::Value(Value::Int(*number)))
            }
            Expr::Variable(COUNTER) if self.counter_in_register => {
                Instruction::Assign(result, with(6, BinaryOp::Add, 0))
            }
            Expr::Variable(variable) => {
                Instruction::Load(result, Type::Int, with(7, BinaryOp::Add, 4 * *variable as i64))
            }
            Expr::Element(element) => {
                self.address(element, Type::Int, to);
                Instruction::Load(result, Type::Int, q::Expr::Value(Value::Register(result)))
            }
            Expr::Binary(operator, operands) => {
                operands.iter().zip(to..).for_each(|(operand, to)| self.value(operand, to));
                Instruction::Assign(
                    result,
                    q::Expr::Binary(Value::Register(result), op(*operator), next()),
                )
            }
        };
        self.emit([last]);
    }
}

fn op(operator: Operator) -> BinaryOp {
    use BinaryOp::*;
    [Add, Subtract, Multiply, Remainder, Less, LessOrEqual, Greater, NotEqual][operator as usize]
}
