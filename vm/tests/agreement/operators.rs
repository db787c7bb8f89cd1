//! Loops that apply operators to every pair of awkward values, and keep each result in memory.
//!
//! In a random program a wrong result is often overwritten unseen, and most values are tame.

use std::sync::Arc;

use pq_vm::Program;
use pq_vm::p::{self, Cell, Dialect, Op, Suffix};
use pq_vm::q::IntRegister::{R0, R1, R2, R3, R4, R5};
use pq_vm::q::{self, BinaryOp, Expr, Instruction, RealRegister, Register, Type, UnaryOp, Value};

use crate::dice::Dice;

const EDGES: i64 = 8;
const INTEGERS: [i64; EDGES as usize] = [0, 1, -1, -6, 33, (1 << 31) - 1, -(1 << 31), i64::MIN];
const REALS: [f64; EDGES as usize] = [0.0, -0.0, 0.1, -2.75, 3e9, 1e300, f64::INFINITY, f64::NAN];

/// How many operations one program tries.
const OPERATIONS: i64 = 12;

/// How often it tries every pair. At first, native code is still learning what to expect.
const TURNS: i64 = 12 * EDGES * EDGES;

// On P, the two tables come first. Then there are these cells, and then the results.
const TURN: i64 = 2 * EDGES;
const PAIR: i64 = TURN + 1;
const OPERANDS: i64 = PAIR + 1;
const RESULTS: i64 = OPERANDS + 4;

pub fn on_p(dice: &mut Dice) -> Program {
    let dialect = dice.pick(&[Dialect::Madrid, Dialect::Madrid, Dialect::Antwerp, Dialect::Haifa]);
    let plain = |op| p::Instruction { op, suffix: None };
    let number = |number| Op::Ldc(Cell::Integer(number));
    let mut code = vec![plain(Op::Ssp(RESULTS + EDGES * EDGES * OPERATIONS))];
    let cells = INTEGERS.map(Cell::Integer).into_iter().chain(REALS.map(Cell::Real));
    for (address, cell) in (0..).zip(cells.chain([Cell::Integer(0)])) {
        code.extend([Op::Ldc(cell), Op::Sro(address)].map(plain));
    }
    let again = code.len() as i64;
    code.extend([Op::Ldo(TURN), number(EDGES * EDGES), Op::Mod, Op::Sro(PAIR)].map(plain));
    for (operand, op) in (0..).zip([Op::Div, Op::Mod, Op::Div, Op::Mod]) {
        let element = [Op::Ldo(PAIR), number(EDGES), op, Op::Inc(operand / 2 * EDGES), Op::Ind];
        code.extend(element.into_iter().chain([Op::Sro(OPERANDS + operand)]).map(plain));
    }
    for result in RESULTS..RESULTS + OPERATIONS {
        match dialect {
            Dialect::Madrid => p_operation(dice, &mut code, result),
            _ => dialect_operation(dice, dialect, &mut code, result),
        }
    }
    let last = [Op::Ldo(TURN), Op::Inc(1), Op::Dpl, Op::Sro(TURN), number(TURNS), Op::Geq];
    code.extend(last.into_iter().chain([Op::Fjp(again), Op::Stp]).map(plain));
    let layout = if dialect == Dialect::Madrid { p::Layout::Compiled } else { p::Layout::Classic };
    Program::P(Arc::new(p::Program::in_dialect(code, layout(2000), dialect)))
}

/// Adds one operation that a dialect has rules of its own for, and keeps its value.
fn dialect_operation(
    dice: &mut Dice,
    dialect: Dialect,
    code: &mut Vec<p::Instruction>,
    result: i64,
) {
    use Op::{Add, And, Conv, Dec, Div, Equ, Grt, Inc, Leq, Mul, Neg, Not, Or, Sub};
    use Suffix::{Boolean, Character, Integer, Real};
    let plain = |op| p::Instruction { op, suffix: None };
    let typed = |op, suffix| p::Instruction { op, suffix: Some(suffix) };
    let [x, y, real_x, real_y] = [0, 1, 2, 3].map(|operand| plain(Op::Ldo(OPERANDS + operand)));
    code.extend([Op::Ldc(Cell::Integer(result)), Op::Ldo(PAIR), Op::Ixa(OPERATIONS)].map(plain));
    if dialect == Dialect::Antwerp {
        let truth = typed(Conv(Boolean), Integer);
        code.extend_from_slice(dice.pick(&[
            &[x, typed(Conv(Character), Integer)][..],
            &[x, typed(Dec(200), Character)],
            &[real_x, typed(Conv(Integer), Real)],
            &[real_x, typed(Conv(Character), Real)],
            &[real_x, typed(Conv(Boolean), Real)],
            &[real_x, typed(Dec(0), Real)],
            &[x, truth, y, truth, typed(Grt, Boolean)],
        ]));
    } else {
        let op = dice.pick(&[Add, Sub, Mul, Div, Equ, Leq, And, Or, Not, Neg, Inc(3)]);
        let is_binary = !matches!(op, Not | Neg | Inc(_));
        let lefts = [&[x][..], &[real_x], &[x, plain(Not)]];
        code.extend_from_slice(dice.pick(&lefts));
        // Only a real may be a divisor of zero.
        code.extend(is_binary.then(|| if op == Div { real_y } else { dice.pick(&[y, real_y]) }));
        code.push(plain(op));
    }
    code.push(plain(Op::Sto));
}

/// Adds one operation, which is skipped where it would fail, and keeps its value or its branch.
fn p_operation(dice: &mut Dice, code: &mut Vec<p::Instruction>, result: i64) {
    use Op::{Add, Div, Equ, Geq, Grt, Leq, Les, Mod, Mul, Neq, Pow, Sub};
    let plain = |op| p::Instruction { op, suffix: None };
    let suffix = dice.pick(&[None, Some(Suffix::Integer), Some(Suffix::Real)]);
    let is_real = suffix == Some(Suffix::Real);
    let ops = [Les, Leq, Grt, Geq, Equ, Neq, Add, Sub, Mul, Div, Mod, Pow];
    let chosen = dice.range(0, if is_real { 9 } else { 11 }) as usize;
    let (op, is_comparison) = (ops[chosen], chosen < 6);
    let [x, y] = [0, 1].map(|side| match (dice.one_in(4), is_real) {
        (true, true) => Op::Ldc(Cell::Real(dice.real())),
        (true, false) => Op::Ldc(Cell::Integer(dice.integer())),
        (false, _) => Op::Ldo(OPERANDS + 2 * i64::from(is_real) + side),
    });
    let typed = |op| p::Instruction { op, suffix };
    let mut skips = Vec::new();
    if matches!(op, Div | Mod | Pow) {
        let zero = Op::Ldc(if is_real { Cell::Real(0.0) } else { Cell::Integer(0) });
        // With a suffix, only 32 bits of the operand count.
        code.extend([plain(y), plain(zero), typed(Add), plain(zero)]);
        code.push(typed(if op == Pow { Geq } else { Neq }));
        skips.push(code.len());
        code.push(plain(Op::Fjp(0)));
    }
    let address = [Op::Ldc(Cell::Integer(result)), Op::Ldo(PAIR), Op::Ixa(OPERATIONS)].map(plain);
    if is_comparison && dice.one_in(2) {
        skips.push(code.len() + 3);
        code.extend([plain(x), plain(y), typed(op), plain(Op::Fjp(0))]);
        code.extend(address.into_iter().chain([plain(x)]));
    } else {
        code.extend(address.into_iter().chain([plain(x), plain(y), typed(op)]));
        code.extend((is_real && !is_comparison && dice.one_in(2)).then_some(plain(Op::Sng)));
    }
    code.push(plain(Op::Sto));
    let end = code.len() as i64;
    skips.into_iter().for_each(|at| code[at].op = Op::Fjp(end));
}

/// R0 counts the iterations, R1, R2, RR0 and RR1 are the operands, and R3 is where results go.
pub fn on_q(dice: &mut Dice) -> Program {
    use Instruction::{Assign, Jump, Load, Store};
    let size = 8 * (EDGES * EDGES * OPERATIONS + 2 * EDGES);
    let table = i64::from(q::COMPILED_Z) - size;
    let mut parts = q::Parts::default();
    parts.layout = q::Layout::Compiled { stack: 2 * size as u64, heap: 0 };
    parts.declarations = vec![q::Declaration::Fill(table, size, 3)];
    parts.labels = vec![(0, 0)];

    let [turn, x, y, results, index, result] = [R0, R1, R2, R3, R4, R5].map(Register::Int);
    let [real_x, real_y, real_result, _] = RealRegister::ALL.map(Register::Real);
    let constant = |number| Expr::Value(Value::Int(number));
    let with =
        |register, op, number| Expr::Binary(Value::Register(register), op, Value::Int(number));
    let code = &mut parts.instructions;
    for (at, (integer, real)) in (0..).zip(INTEGERS.into_iter().zip(REALS)) {
        code.push(Store(Type::Int, constant(table + 16 * at), Value::Int(integer)));
        code.push(Store(Type::Double, constant(table + 16 * at + 8), Value::Real(real)));
    }
    code.push(Assign(turn, constant(0)));
    parts.labels.push((1, code.len()));
    code.push(Assign(results, with(turn, BinaryOp::Remainder, EDGES * EDGES)));
    for (op, integer, real) in [(BinaryOp::Divide, x, real_x), (BinaryOp::Remainder, y, real_y)] {
        code.push(Assign(index, with(results, op, EDGES)));
        code.push(Assign(index, with(index, BinaryOp::Multiply, 16)));
        code.push(Load(integer, Type::Int, with(index, BinaryOp::Add, table)));
        code.push(Load(real, Type::Double, with(index, BinaryOp::Add, table + 8)));
    }
    code.push(Assign(results, with(results, BinaryOp::Multiply, 8 * OPERATIONS)));
    code.push(Assign(results, with(results, BinaryOp::Add, table + 16 * EDGES)));
    for operation in 0..OPERATIONS {
        let (expr, next) = (q_operation(dice, [[x, real_x], [y, real_y]]), 2 + operation);
        let skip_if = |condition| Jump(Some(condition), Value::Int(next));
        if let Expr::Binary(_, BinaryOp::Divide | BinaryOp::Remainder, divisor) = expr {
            code.push(skip_if(Expr::Unary(UnaryOp::Not, divisor)));
        }
        let (target, ty) = dice.pick(&[(result, Type::Int), (real_result, Type::Double)]);
        code.push(if dice.one_in(3) { skip_if(expr) } else { Assign(target, expr) });
        code.push(Store(ty, with(results, BinaryOp::Add, 8 * operation), Value::Register(target)));
        parts.labels.push((next as i32, code.len()));
    }
    code.push(Assign(turn, with(turn, BinaryOp::Add, 1)));
    code.push(Jump(Some(with(turn, BinaryOp::Less, TURNS)), Value::Int(1)));
    code.push(Jump(None, Value::Int(-2)));
    Program::Q(Arc::new(q::Program::new(parts).expect("the static data fits")))
}

/// An operator on constants or on these registers, an integer and a real one for each side.
fn q_operation(dice: &mut Dice, registers: [[Register; 2]; 2]) -> Expr {
    use BinaryOp::{BitAnd, BitOr, BitXor, Remainder, ShiftLeft, ShiftRight};
    let op = dice.pick(BinaryOp::ALL);
    let takes_reals = !matches!(op, Remainder | ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor);
    let [x, y] =
        registers.map(|[integer, real]| match dice.range(0, if takes_reals { 5 } else { 2 }) {
            0 => Value::Int(dice.integer()),
            1 | 2 => Value::Register(integer),
            3 => Value::Real(dice.real()),
            _ => Value::Register(real),
        });
    match dice.pick(UnaryOp::ALL) {
        unary if dice.one_in(8) && !(takes_reals && unary == UnaryOp::Complement) => {
            Expr::Unary(unary, x)
        }
        _ => Expr::Binary(x, op, y),
    }
}
