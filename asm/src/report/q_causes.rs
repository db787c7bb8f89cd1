//! The mistakes in Q code whose error shows up as something else, told from the machine's state.

use pq_source::{Phrase, phrase};
use pq_vm::q::{Instruction, Machine, Type, Value};

use crate::debug::{CallSites, epilogues};

const PUTF: i64 = -12;

/// With this many calls in progress, a stack overflow is put down to recursion.
const DEEP: usize = 16;

/// For a stack overflow without recursion: a call whose return label nothing stores, and that label.
pub(super) fn missing_return_label(machine: &Machine, pc: usize) -> Option<(usize, i32)> {
    let sites = CallSites::new(machine.program());
    let call = sites.call_without_label(machine.program())?;
    (epilogues::callers(machine, pc, &sites).len() < DEEP).then_some(call)
}

/// For a bad address in a call of `putf_`: which of its registers is wrong.
pub(super) fn putf_arguments(machine: &Machine, pc: usize, address: u32) -> Option<Phrase> {
    let Instruction::Jump(_, Value::Int(PUTF)) = machine.program().instructions().get(pc)? else {
        return None;
    };
    let [_, r1, r2, ..] = machine.registers().integers;
    let is_text = |address: i32| machine.load(Type::Byte, address as u32).is_some();
    if address == r1 as u32 && is_text(r2) {
        Some(phrase!(
            "R1 must be the address of the format, and R2 the value to print; here R1 is {r1} and R2 is an address, so they look swapped",
            "R1 debe ser la dirección del formato, y R2 el valor que se escribe; aquí R1 vale {r1} y R2 es una dirección, así que parecen intercambiados"
        ))
    } else if address == r1 as u32 {
        Some(phrase!(
            "R1 must be the address of the format, and R2 the value to print; here R1 is {r1}",
            "R1 debe ser la dirección del formato, y R2 el valor que se escribe; aquí R1 vale {r1}"
        ))
    } else {
        (address == r2 as u32).then(|| {
            phrase!(
                "for `%s`, R2 must be the address of a text; here R2 is {r2}",
                "con `%s`, R2 debe ser la dirección de un texto; aquí R2 vale {r2}"
            )
        })
    }
}
