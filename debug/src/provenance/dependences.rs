//! Definitions and uses: which registers an instruction writes, and what it makes a value from.
//!
//! Only the flow of data counts. `R0=I(R6-4)` makes R0 from that word of memory, and not from R6.

use pq_asm::Typed;
use pq_vm::p::frame::{DYNAMIC_LINK, RETURN_ADDRESS, SAVED_EP, STATIC_LINK};
use pq_vm::p::{self, Op, StackEffect};
use pq_vm::q::{self, Expr, Instruction, IntRegister, RealRegister, Type, Value};
use pq_vm::{Machine, Program, SystemCall, Word};

use crate::state::{Register, Site, integer, library_call};

/// The label of `new_`, which leaves its result in R0.
const NEW: i32 = -11;
/// The most static links that are followed. In a wrong program they may form a cycle.
const MOST_LINKS: i64 = 1 << 10;

/// Whether an instruction writes a register, leaving aside any library routine that it calls.
pub(super) fn writes(instruction: Typed, register: Register) -> bool {
    use Op::*;
    let op = match instruction {
        _ if register == Register::Pc => return true,
        Typed::Q(Instruction::Assign(to, _) | Instruction::Load(to, ..)) => {
            return register == Register::Q(to);
        }
        Typed::Q(_) => return false,
        Typed::P(instruction) => instruction.op,
    };
    match (register, op) {
        (Register::Sp | Register::Mp | Register::Ep, Retf | Retp) => true,
        (Register::Mp, Cup(..) | Smp(_)) | (Register::Ep, Sep(_) | Ent(..)) => true,
        (Register::Np, New) => true,
        (Register::Sp, Cup(..) | Cupi(..) | Smp(_)) => false,
        (Register::Sp, _) => {
            !matches!(op.stack_effect(), StackEffect::PopsPushes(pops, pushes) if pops == pushes)
        }
        _ => false,
    }
}

/// Whether the next step writes a register. What a project's own routine writes is not known.
pub(super) fn is_about_to_write(machine: &Machine, register: Register) -> bool {
    let result = match library_call(machine).filter(|_| !machine.is_in_library()) {
        Some(NEW) => Some(q::Register::Int(IntRegister::R0)),
        Some(label) => match SystemCall::at_label(label).and_then(SystemCall::result) {
            Some(Word::Real) => Some(q::Register::Real(RealRegister::RR0)),
            Some(Word::Int | Word::Address) => Some(q::Register::Int(IntRegister::R1)),
            _ => None,
        },
        None => None,
    };
    result.map(Register::Q) == Some(register)
        || next_instruction(machine).is_some_and(|it| writes(it, register))
}

/// The instructions that may write one of these registers, in order.
pub(super) fn writers(program: &Program, registers: &[Register]) -> Vec<usize> {
    let writes_one = |instruction| registers.iter().any(|&register| writes(instruction, register));
    match program {
        _ if registers.is_empty() => Vec::new(),
        Program::P(program) => {
            let code = program.instructions();
            (0..code.len()).filter(|&pc| writes_one(Typed::P(code[pc]))).collect()
        }
        Program::Q(program) => {
            let code = program.instructions();
            let is_routine = |label: i64| label.try_into().is_ok_and(|it| program.has_routine(it));
            // Returns are frequent, and lead to the library only if its labels are kept as data.
            let keeps_routines = !program.is_compiled()
                && code.iter().any(|instruction| match *instruction {
                    Instruction::Assign(_, Expr::Value(Value::Int(label)))
                    | Instruction::Store(_, _, Value::Int(label)) => is_routine(label),
                    _ => false,
                });
            let may_write = |&pc: &usize| match code[pc] {
                Instruction::Jump(_, Value::Int(label)) if is_routine(label) => true,
                Instruction::Jump(_, Value::Register(_)) if keeps_routines => true,
                instruction => writes_one(Typed::Q(instruction)),
            };
            (0..code.len()).filter(may_write).collect()
        }
    }
}

/// What the next instruction makes the value that it writes at `site` from.
pub(super) fn inputs(machine: &Machine, site: Site) -> Vec<Site> {
    let inputs = match (machine, next_instruction(machine)) {
        (Machine::P(p), Some(Typed::P(instruction))) => p_inputs(p, instruction.op, site),
        (Machine::Q(q), Some(Typed::Q(instruction))) => match library_call(machine) {
            Some(label) => SystemCall::at_label(label).map(|call| q_call_inputs(q, call, site)),
            None => q_inputs(q, instruction, site),
        },
        _ => None,
    };
    inputs.unwrap_or_default()
}

fn next_instruction(machine: &Machine) -> Option<Typed> {
    let pc = machine.pc();
    match machine {
        Machine::P(machine) => machine.program().instructions().get(pc).copied().map(Typed::P),
        Machine::Q(machine) => machine.program().instructions().get(pc).copied().map(Typed::Q),
    }
}

fn p_inputs(machine: &p::Machine, op: Op, site: Site) -> Option<Vec<Site>> {
    use Op::*;
    let p::Registers { sp, mp, .. } = machine.registers();
    let cell = |address| Site::Memory(address, Type::Int);
    let field = |base: i64, offset| integer(machine.cell(base.checked_add(offset)?)?);
    let operand = |depth: i64| field(sp, -depth);
    let written = match (site, op) {
        (Site::Memory(address, _), _) => address,
        (Site::Register(register), Retf | Retp) => {
            let saved = [
                (Register::Mp, DYNAMIC_LINK),
                (Register::Ep, SAVED_EP),
                (Register::Pc, RETURN_ADDRESS),
            ];
            let (_, offset) = saved.into_iter().find(|it| it.0 == register)?;
            return Some(vec![cell(mp.checked_add(offset)?)]);
        }
        (Site::Register(Register::Pc), Fjp(_) | Ixj(_)) | (Site::Register(Register::Np), New) => {
            return Some(vec![cell(sp)]);
        }
        (Site::Register(_), _) => return None,
    };
    let copied = match op {
        Ldo(address) => address,
        Lod(depth, offset) => {
            let mut links = 0..depth.min(MOST_LINKS);
            links.try_fold(mp, |frame, _| field(frame, STATIC_LINK))?.checked_add(offset)?
        }
        Ind => operand(0)?,
        Ldd(offset) => operand(2)?.checked_add(offset)?,
        Sro(_) | Str(..) | Sto | Dpl | Sli | Sys(SystemCall::Fill) => sp,
        Movs(_) => operand(0)?.checked_add(written - sp)?,
        Movd(descriptor) if written > sp => {
            let descriptor = mp.checked_add(descriptor)?;
            field(descriptor, 0)?
                .checked_add(field(descriptor, 2)?)?
                .checked_add(written - sp - 1)?
        }
        Sys(SystemCall::Copy) => operand(1)?.checked_add(written.checked_sub(operand(2)?)?)?,
        // These write links, addresses and text, which no operand holds.
        Cup(..) | New | Sys(SystemCall::TakeText) => return None,
        _ => return Some((sp - op.stack_effect().pops() + 1..=sp).map(cell).collect()),
    };
    Some(vec![cell(copied)])
}

fn q_inputs(machine: &q::Machine, instruction: Instruction, site: Site) -> Option<Vec<Site>> {
    let operands = |expr| match expr {
        Expr::Value(x) | Expr::Unary(_, x) => vec![x],
        Expr::Binary(x, _, y) => vec![x, y],
    };
    let values = match instruction {
        Instruction::Jump(condition, target) => {
            [condition.map(operands).unwrap_or_default(), vec![target]].concat()
        }
        _ if site == Site::Register(Register::Pc) => return None,
        Instruction::Assign(_, expr) => operands(expr),
        Instruction::Store(_, _, value) => vec![value],
        Instruction::Load(_, ty, address) => {
            let address = machine.evaluate(&address).ok()?.to_address();
            return Some(vec![Site::Memory(address.into(), ty)]);
        }
    };
    let registers = values.into_iter().filter_map(|value| match value {
        Value::Register(register) => Some(Site::Register(Register::Q(register))),
        _ => None,
    });
    Some(registers.collect())
}

/// A system call has its arguments in R1 to R3 and RR0, and its 64-bit ones at those addresses.
fn q_call_inputs(machine: &q::Machine, call: SystemCall, site: Site) -> Vec<Site> {
    use IntRegister::{R1, R2, R3};
    let named = |register| Site::Register(Register::Q(register));
    let value =
        |register: IntRegister| i64::from(machine.registers().integers[register as usize] as u32);
    match (call, site) {
        (SystemCall::Copy, Site::Memory(address, ty)) => {
            vec![Site::Memory(address - value(R1) + value(R2), ty)]
        }
        (SystemCall::Fill, _) => vec![named(q::Register::Int(R3))],
        (SystemCall::TakeText, _) => Vec::new(),
        _ => {
            let argument = |(word, register): (&Word, IntRegister)| match word {
                Word::Real => named(q::Register::Real(RealRegister::RR0)),
                Word::Long => Site::Memory(value(register), Type::Long),
                _ => named(q::Register::Int(register)),
            };
            call.parameters().iter().zip([R1, R2, R3]).map(argument).collect()
        }
    }
}
