//! For each instruction: the rules that apply to it, and the shadow of what it computes.
//!
//! This follows the machine's own `step`. As there, `y` is the top of the stack and `x` the cell
//! under it. Where an operand is missing or of the wrong kind, the machine is about to fail.

use pq_vm::p::frame::RESULT;
use pq_vm::p::{Instruction, Op, Suffix};
use pq_vm::{SystemCall, Word};

use super::effects::Effect;
use super::rules::{addresses, links, marks, numbers, types};
use super::state::Step;
use super::value::{Class, Value};
use crate::sanitizer::Code;

const ADDRESS: Option<Suffix> = Some(Suffix::Address);
const INTEGER: Option<Suffix> = Some(Suffix::Integer);
const BOOLEAN: Option<Suffix> = Some(Suffix::Boolean);

/// Checks the instruction, and says what it will do to the shadow state if it succeeds.
#[inline]
pub fn check(step: &mut Step) -> Effect {
    effect(step).unwrap_or(Effect::None)
}

#[inline]
fn effect(step: &mut Step) -> Option<Effect> {
    use Op::*;
    let (&Instruction { op, suffix }, sp, pc) = (step.instruction, step.sp, step.pc);
    let replace = |popped: i64, value| Effect::Write(sp + 1 - popped, value);
    let number = |ty| Value::new(Class::Number, pc, ty);
    Some(match op {
        // Loads and stores copy a value with its mark.
        Ldc(_) | In => replace(0, number(suffix)),
        Read => replace(0, number(INTEGER)),
        Lda(depth, _) => replace(0, local_address(step, depth)),
        Lod(depth, offset) => replace(0, variable(step, depth, offset).map(|at| load(step, at))?),
        Ldo(address) => replace(0, load_through(step, number(ADDRESS), address, 0)),
        Ind => {
            let pointer = used(step, 0, ADDRESS);
            replace(1, load_through(step, pointer, step.integer(0)?, 1))
        }
        Str(depth, offset) => variable(step, depth, offset).map(|address| store(step, address))?,
        Sro(address) => store_through(step, number(ADDRESS), address, 1),
        Sto => {
            let pointer = used(step, 1, ADDRESS);
            store_through(step, pointer, step.integer(1)?, 2)
        }
        Dpl => replace(0, copied(step)),
        Sli => replace(2, copied(step)),

        // An address plus a number is an address into the same frame or block.
        Inc(_) | Dec(_) => {
            let y = used(step, 0, suffix);
            replace(1, y.typed(suffix))
        }
        Add | Sub => replace(2, sum(step, op == Add).typed(suffix)),
        Ixa(_) => {
            let x = used(step, 1, ADDRESS);
            used_as_number(step, 0, INTEGER);
            replace(2, x)
        }

        // The other operators make numbers.
        Mul | Div | Mod | Pow => {
            let x = used_as_number(step, 1, suffix);
            used_as_number(step, 0, suffix);
            replace(2, number(suffix.or(x.ty)))
        }
        Neg | Sng => replace(1, number(suffix.or(used_as_number(step, 0, suffix).ty))),
        Not | And | Or | Xor => {
            let popped = op.stack_effect().pops();
            (0..popped).rev().for_each(|depth| _ = used(step, depth, BOOLEAN));
            replace(popped, number(BOOLEAN))
        }
        Equ | Neq | Les | Leq | Grt | Geq => {
            let (x, y) = (used(step, 1, suffix), used(step, 0, suffix));
            let is_order = !matches!(op, Equ | Neq);
            numbers::check_comparison(step, x, y, is_order);
            if !is_order {
                types::check_equality(step, x, y);
            }
            replace(2, number(BOOLEAN))
        }
        // A cast to or from an address is deliberate, so no rule speaks of its result.
        Conv(to) => {
            used(step, 0, suffix);
            let is_cast = suffix == ADDRESS || Some(to) == ADDRESS;
            replace(1, if is_cast { unknown(step, Some(to)) } else { number(Some(to)) })
        }

        Chk(..) | Fjp(_) | Ixj(_) | Out | OutFixed | Prin | Print => {
            consume(step);
            Effect::None
        }
        Ldd(_) | Movs(_) | Movd(_) | New => aggregate(step)?,
        Sys(call) => system_call(step, call)?,

        Mst(depth) | Mstf(depth, _) => {
            links::walk(step, depth);
            Effect::MarkStack
        }
        Cup(..) | Cupi(..) => Effect::Call,
        Ssp(size) | Ent(_, size) => Effect::Resize(size),
        Retf => {
            links::check_return(step);
            Effect::Return(Some(result(step)))
        }
        Retp => {
            links::check_return(step);
            Effect::Return(None)
        }
        _ => Effect::None,
    })
}

fn unknown(step: &Step, ty: Option<Suffix>) -> Value {
    Value::new(Class::Unknown, step.pc, ty)
}

/// An operand whose value the instruction looks at, and wants to be of type `ty`. A bad one is
/// reported and then taken as unknown, so that one bug gives one finding.
#[inline]
fn used(step: &mut Step, depth: i64, ty: Option<Suffix>) -> Value {
    let value = step.operand(depth);
    let is_good = marks::check_use(step, value) && types::check_suffix(step, value, ty);
    if is_good { value } else { unknown(step, ty) }
}

#[inline]
fn used_as_number(step: &mut Step, depth: i64, ty: Option<Suffix>) -> Value {
    let value = used(step, depth, ty);
    numbers::check_number(step, value);
    value
}

/// The top operand, which the instruction only moves.
#[inline]
fn copied(step: &mut Step) -> Value {
    let (value, suffix) = (step.operand(0), step.instruction.suffix);
    let is_good = value.mark().is_some() || types::check_suffix(step, value, suffix);
    if is_good { value.typed(suffix) } else { unknown(step, suffix) }
}

/// The instructions that look at their operands and compute nothing.
fn consume(step: &mut Step) {
    let Instruction { op, suffix } = *step.instruction;
    match op {
        Op::Chk(..) => {
            let y = used(step, 0, INTEGER);
            numbers::check_bounds(step, y);
        }
        Op::Fjp(_) => _ = used(step, 0, BOOLEAN),
        Op::Out if suffix == ADDRESS => _ = used(step, 0, ADDRESS),
        Op::Out => _ = used_as_number(step, 0, suffix),
        Op::OutFixed => _ = (used(step, 1, Some(Suffix::Real)), used_as_number(step, 0, INTEGER)),
        _ => _ = used_as_number(step, 0, INTEGER),
    }
}

/// `add` and `sub`.
#[inline]
fn sum(step: &mut Step, is_add: bool) -> Value {
    let suffix = step.instruction.suffix;
    let (x, y) = (used(step, 1, suffix), used(step, 0, suffix));
    match (x.class, y.class) {
        (Class::Number, Class::Number) => Value { origin: step.pc as u32, ..x },
        (_, Class::Number) => x,
        (Class::Number, _) if is_add => y,
        // The distance between two addresses.
        _ if !is_add && x.is_address() && y.is_address() => {
            Value::new(Class::Number, step.pc, x.ty)
        }
        _ => {
            numbers::check_sum(step, x, y, is_add);
            unknown(step, x.ty)
        }
    }
}

/// `lda`.
#[inline]
fn local_address(step: &mut Step, depth: i64) -> Value {
    let Some(frame) = links::walk(step, depth) else { return unknown(step, ADDRESS) };
    step.state.frames[frame].named_by_lda = true;
    step.state.address_in(frame, step.sp, step.pc)
}

/// The address that `lod` or `str` names. The verifier has checked its offset.
#[inline]
fn variable(step: &mut Step, depth: i64, offset: i64) -> Option<i64> {
    links::walk(step, depth);
    step.machine.variable(depth, offset).ok()
}

#[inline]
fn load(step: &mut Step, address: i64) -> Value {
    let value = step.state.read(step.machine, step.machine.position(address), step.pc);
    let suffix = step.instruction.suffix;
    let is_good = types::check_load(step, value, address);
    if is_good { value.typed(suffix).stored() } else { unknown(step, suffix) }
}

#[inline]
fn load_through(step: &mut Step, pointer: Value, address: i64, popped: i64) -> Value {
    let is_good = addresses::check_access(step, pointer, address, 1, popped);
    if is_good { load(step, address) } else { unknown(step, step.instruction.suffix) }
}

#[inline]
fn store(step: &mut Step, address: i64) -> Effect {
    let value = copied(step);
    marks::check_store(step, value);
    Effect::Write(step.machine.position(address), value)
}

#[inline]
fn store_through(step: &mut Step, pointer: Value, address: i64, popped: i64) -> Effect {
    addresses::check_access(step, pointer, address, 1, popped);
    store(step, address)
}

/// The value that `retf` hands to the caller.
fn result(step: &mut Step) -> Value {
    let position = step.machine.registers().mp.wrapping_add(RESULT);
    let value = step.state.read(step.machine, position, step.pc);
    if value.mark() == Some(Code::MissingResult) {
        marks::check_missing_result(step, value);
    } else if addresses::check_result(step, value) {
        return value.stored();
    }
    unknown(step, None)
}

/// The instructions for arrays, records and the heap.
fn aggregate(step: &mut Step) -> Option<Effect> {
    Some(match step.instruction.op {
        Op::Ldd(offset) => {
            used(step, 2, ADDRESS);
            Effect::Write(step.sp + 1, load(step, step.integer(2)?.wrapping_add(offset)))
        }
        Op::Movs(count) => {
            let (pointer, from) = (used(step, 0, ADDRESS), step.integer(0)?);
            let is_good = count == 0 || addresses::check_access(step, pointer, from, count, 1);
            Effect::PushBlock { from: is_good.then_some(from), count }
        }
        Op::Movd(offset) => {
            Effect::PushArray { descriptor: step.machine.variable(0, offset).ok()? }
        }
        _ => {
            let (pointer, _) = (used(step, 1, ADDRESS), used_as_number(step, 0, INTEGER));
            let (address, size) = (step.integer(1)?, step.integer(0)?);
            addresses::check_access(step, pointer, address, 1, 2);
            Effect::Allocate { address, size }
        }
    })
}

/// A system call uses all its arguments, and the text that it is given.
fn system_call(step: &mut Step, call: SystemCall) -> Option<Effect> {
    let count = call.parameters().len() as i64;
    (0..count).rev().for_each(|depth| _ = used(step, depth, None));
    let argument = |index: i64| step.integer(count - 1 - index);
    let length = |index| argument(index).map(|length| i64::from(length as i32).max(0));
    Some(match call {
        SystemCall::Copy => {
            Effect::Copy { to: argument(0)?, from: argument(1)?, count: length(2)? }
        }
        SystemCall::Fill => Effect::Fill { to: argument(0)?, count: length(1)? },
        SystemCall::TakeText => Effect::Fill { to: argument(0)?, count: step.state.text_length },
        SystemCall::ReadLine | SystemCall::ReadText | SystemCall::FormatFixed => Effect::MakeText,
        _ => {
            if call.parameters() == [Word::Address, Word::Int] {
                marks::check_text(step, argument(0)?, length(1)?);
            }
            call.result()?;
            Effect::Write(step.sp + 1 - count, Value::new(Class::Number, step.pc, None))
        }
    })
}
