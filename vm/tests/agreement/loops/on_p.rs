//! A plan as P-code, with its variables in the frame and its pool after them or in the heap.

use std::sync::Arc;

use pq_vm::Program;
use pq_vm::p::{self, Cell, Instruction, Layout, Op, Suffix};

use super::{Element, Expr, Operator, POOL, Plan, ROUND, Statement};
use crate::dice::Dice;

const VARIABLES: i64 = ROUND as i64 + 1;
const CELLS: i64 = 2000;

struct Writer {
    code: Vec<Instruction>,
    /// The address of the pool.
    pool: i64,
    /// That of arithmetic, which makes it 32 bits wide.
    suffix: Option<Suffix>,
    /// The jumps to the end of the loop.
    breaks: Vec<usize>,
}

pub fn on_p(dice: &mut Dice) -> Program {
    let (plan, in_heap) = (Plan::new(dice), dice.one_in(2));
    let (pool, suffix) =
        (if in_heap { CELLS - POOL } else { VARIABLES }, dice.pick(&[None, Some(Suffix::Integer)]));
    let mut writer = Writer { code: Vec::new(), pool, suffix, breaks: Vec::new() };
    let number = |number| Op::Ldc(Cell::Integer(number));
    writer.emit([Op::Ssp(VARIABLES + POOL), number(0), number(POOL), Op::New]);
    // The remainder keeps this loop from being a counted one too.
    writer.emit([number(0)]);
    let fill = writer.here();
    writer.emit([Op::Dpl, number(POOL), Op::Mod, Op::Inc(pool)]);
    writer.emit([Op::Dpl, Op::Dpl, Op::Mul, number(dice.range(50, 99)), Op::Mod]);
    writer.code.extend(
        plan.has_reals
            .then_some(Instruction { op: Op::Conv(Suffix::Real), suffix: Some(Suffix::Integer) }),
    );
    writer.emit([Op::Sto, Op::Inc(1), Op::Dpl, number(POOL), Op::Geq, Op::Fjp(fill), Op::Pop]);
    if let Some(index) = plan.odd_element {
        let odd = dice.pick(&[
            Cell::Real(f64::NAN),
            Cell::Integer(1),
            Cell::Boolean(true),
            Cell::Undefined,
        ]);
        writer.emit([Op::Ldc(odd), Op::Sro(pool + index)]);
    }
    (0..VARIABLES).for_each(|address| writer.emit([number(0), Op::Sro(address)]));
    let again = writer.here();
    writer.statements(&plan.round);
    writer.emit([Op::Ujp(again)]);
    let layout = if dice.one_in(3) { Layout::Classic } else { Layout::Compiled };
    Program::P(Arc::new(p::Program::new(writer.code, layout(CELLS as u64))))
}

impl Writer {
    fn here(&self) -> i64 {
        self.code.len() as i64
    }

    fn emit(&mut self, ops: impl IntoIterator<Item = Op>) {
        self.code.extend(ops.into_iter().map(|op| Instruction { op, suffix: None }));
    }

    /// Emits a jump that is taken unless a condition holds, and gives its place.
    fn unless(&mut self, condition: &Expr) -> usize {
        self.value(condition);
        self.emit([Op::Fjp(0)]);
        self.code.len() - 1
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(variable, value) => {
                self.value(value);
                self.emit([Op::Sro(*variable as i64)]);
            }
            Statement::Store(element, value) => {
                self.address(element);
                self.value(value);
                self.emit([Op::Sto]);
            }
            Statement::Real([target, operands @ ..], operator, factor) => {
                self.address(target);
                operands.iter().for_each(|it| self.value(&Expr::Element(it.clone().into())));
                self.emit([Op::Ldc(Cell::Real(*factor))]);
                self.code.extend(
                    [Op::Mul, op(*operator)]
                        .map(|op| Instruction { op, suffix: Some(Suffix::Real) }),
                );
                self.emit(self.suffix.and(Some(Op::Sng)).into_iter().chain([Op::Sto]));
            }
            Statement::If(condition, [then, otherwise]) => {
                let skip = self.unless(condition);
                self.statements(then);
                let to_end = self.code.len();
                self.emit([Op::Ujp(0)]);
                self.code[skip].op = Op::Fjp(self.here());
                self.statements(otherwise);
                self.code[to_end].op = Op::Ujp(self.here());
            }
            Statement::BreakUnless(condition) => {
                let jump = self.unless(condition);
                self.breaks.push(jump);
            }
            Statement::Loop(condition, tests_first, body) => {
                let (header, test) = (self.here(), Statement::BreakUnless(condition.clone()));
                let (before, after) =
                    if *tests_first { (Some(&test), None) } else { (None, Some(&test)) };
                before.into_iter().chain(body).chain(after).for_each(|it| self.statement(it));
                self.emit([Op::Ujp(header)]);
                let end = Op::Fjp(self.here());
                self.breaks.drain(..).for_each(|jump| self.code[jump].op = end);
            }
        }
    }

    fn address(&mut self, element: &Element) {
        self.value(&element.start);
        self.emit([Op::Inc(self.pool)]);
        self.value(&element.index);
        self.emit(
            element.length.map(|length| Op::Chk(0, length - 1)).into_iter().chain([Op::Ixa(1)]),
        );
    }

    fn value(&mut self, value: &Expr) {
        match value {
            Expr::Number(number) => self.emit([Op::Ldc(Cell::Integer(*number))]),
            Expr::Variable(variable) => self.emit([Op::Ldo(*variable as i64)]),
            Expr::Element(element) => {
                self.address(element);
                self.emit([Op::Ind]);
            }
            Expr::Binary(operator, operands) => {
                operands.iter().for_each(|operand| self.value(operand));
                self.code.push(Instruction { op: op(*operator), suffix: self.suffix });
            }
        }
    }
}

fn op(operator: Operator) -> Op {
    [Op::Add, Op::Sub, Op::Mul, Op::Mod, Op::Les, Op::Leq, Op::Grt, Op::Neq][operator as usize]
}
