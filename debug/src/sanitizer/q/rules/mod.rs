//! The rules, a file for each code.
//!
//! Six of them put a mark on a value, which is reported if the value is used. The others report at
//! once.

mod address_as_number;
mod clobbered_register;
mod format_mismatch;
mod frame_not_restored;
mod heap_overrun;
mod label_as_data;
mod link_overwritten;
mod stack_drift;
mod stack_in_static;
mod stale_value;
mod static_overrun;
mod type_mismatch;
mod uninitialised_value;
mod wrong_return;

use pq_source::Phrase;
use pq_vm::q::Machine;

use super::state::Cause;
use crate::sanitizer::Code;

/// What the rules remember, besides the shared state.
pub(super) struct State {
    pub stack: stale_value::Stack,
    pub loops: stack_drift::Loops,
    pub frame_base: frame_not_restored::FrameBase,
    pub heap: heap_overrun::Heap,
    overwritten: clobbered_register::Overwritten,
    history: wrong_return::History,
    damaged: stack_in_static::Damaged,
}

impl State {
    pub fn new(machine: &Machine) -> State {
        let instructions = machine.program().instructions();
        State {
            stack: stale_value::Stack::new(machine.registers().integers[7] as u32),
            loops: stack_drift::Loops::new(instructions.len()),
            frame_base: frame_not_restored::FrameBase::new(instructions),
            heap: heap_overrun::Heap::default(),
            overwritten: clobbered_register::Overwritten::default(),
            history: wrong_return::History::new(instructions.len()),
            damaged: stack_in_static::Damaged::default(),
        }
    }
}

/// The wording of a mark.
pub(super) struct Explanation {
    /// Completes "this condition depends on".
    pub what: Phrase,
    pub origins: Vec<(usize, Phrase)>,
    pub help: Phrase,
}

/// A mark's code, and the instruction that made it.
pub(super) fn classify(cause: Cause) -> (Code, usize) {
    match cause {
        Cause::UnsetRegister { read: pc, .. } | Cause::UnsetMemory { load: pc, .. } => {
            (Code::UninitialisedValue, pc)
        }
        Cause::Stale { load, .. } => (Code::StaleValue, load),
        Cause::Mismatch { load, .. } => (Code::TypeMismatch, load),
        Cause::Label { call } => (Code::LabelAsData, call),
        Cause::Address { operation } => (Code::AddressAsNumber, operation),
        Cause::Clobbered { call, .. } => (Code::ClobberedRegister, call),
    }
}

pub(super) fn explain(cause: Cause) -> Explanation {
    match cause {
        Cause::UnsetRegister { register, read } => uninitialised_value::register(register, read),
        Cause::UnsetMemory { load, partly } => uninitialised_value::memory(load, partly),
        Cause::Stale { load, store } => stale_value::explain(load, store),
        Cause::Mismatch { load, loaded, store, stored } => {
            type_mismatch::explain(load, loaded, store, stored)
        }
        Cause::Label { call } => label_as_data::explain(call),
        Cause::Address { operation } => address_as_number::explain(operation),
        Cause::Clobbered { register, set, call, overwritten } => {
            clobbered_register::explain(register, set, call, overwritten)
        }
    }
}
