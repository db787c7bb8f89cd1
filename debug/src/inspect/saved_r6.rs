//! Finds the dynamic link of a hand-written Q frame, by reading the code that made the call.
//!
//! In `R7=R7-8; P(R7+4)=R6; GT(2);` the caller's R6 is 4 bytes above what R7 is at the jump, whatever
//! its value. The routine's first instructions are read too, as it may save R6 itself.

use pq_vm::q::{self, BinaryOp, Expr, Instruction, IntRegister, Register, Value};

use crate::program::Program;
use crate::state::Frame;

const R6: Register = Register::Int(IntRegister::R6);
const R7: Register = Register::Int(IntRegister::R7);

/// How many instructions are read on each side of the call.
const REACH: usize = 100;

/// The address at which the instructions around `call` have saved R6, if they have.
pub(super) fn saved_r6(
    program: &Program,
    machine: &q::Machine,
    frame: Frame,
    call: usize,
) -> Option<i64> {
    let code = machine.program().instructions();
    let is_straight = |it: &&Instruction| !matches!(it, Instruction::Jump(..));
    let start = program.target(call)?;
    let has_run = frame.pc.checked_sub(start).unwrap_or(REACH).min(REACH);
    let prologue = code.get(start..)?.iter().take(has_run).take_while(is_straight);
    let sequence = code[..call].iter().rev().take(REACH).take_while(is_straight);
    // A routine that has set its own R6 stores it only for the calls that it makes.
    let prologue = prologue
        .take_while(|it| !matches!(it, Instruction::Assign(R6, _) | Instruction::Load(R6, ..)));
    first_store(sequence, frame.base, -1).or_else(|| first_store(prologue, frame.base, 1))
}

/// Follows R7 from the call, forwards (1) or backwards (-1), to the nearest store of R6.
fn first_store<'a>(
    code: impl Iterator<Item = &'a Instruction>,
    mut r7: i64,
    direction: i64,
) -> Option<i64> {
    for instruction in code {
        match *instruction {
            Instruction::Store(_, at, Value::Register(R6)) => return r7.checked_add(offset(at)?),
            Instruction::Assign(R7, value) => {
                r7 = r7.checked_add(offset(value)?.checked_mul(direction)?)?
            }
            Instruction::Load(R7, ..) => return None,
            _ => {}
        }
    }
    None
}

/// The `k` of `R7+k`.
fn offset(expr: Expr) -> Option<i64> {
    match expr {
        Expr::Value(Value::Register(R7)) => Some(0),
        Expr::Binary(Value::Register(R7), BinaryOp::Add, Value::Int(k)) => Some(k),
        Expr::Binary(Value::Register(R7), BinaryOp::Subtract, Value::Int(k)) => k.checked_neg(),
        _ => None,
    }
    .filter(|k| i32::try_from(*k).is_ok())
}
