//! Q code as native code.
//!
//! Memory is stored in reverse, so the anchor is an index into it: H less an address near R7. R7 is
//! never cached as such, only as its distance from that address. R0, R1 and R2, in which routines
//! usually get their return label and arguments, are passed along with the anchor.

mod analysis;
mod expression;
mod library;
mod memory;
mod ranges;
mod translate;

use std::mem::offset_of;

use cranelift_codegen::ir::{Value, types};

use self::analysis::Analysis;
use super::code::Operands;
use super::emit::Translate;
use super::guest::{Guest, word};
use super::optimise::Memory;
use super::slot::{Cached, Slot, Span};
use crate::q::label::{PUTF, PUTS};
use crate::q::{IntRegister, Machine, RealRegister, Registers};
use crate::system_call::put;
use crate::{Host, Stop, SystemCall};

type Emitter<'a> = super::emit::Emitter<'a, Analysis>;

const PASSED: [IntRegister; 3] = [IntRegister::R0, IntRegister::R1, IntRegister::R2];

const fn integer_slot(register: IntRegister) -> Slot {
    Slot::register(offset_of!(Registers, integers) + 4 * register as usize, types::I32)
}

fn real_slot(register: RealRegister) -> Slot {
    Slot::register(offset_of!(Registers, reals) + 8 * register as usize, types::F64)
}

impl Guest for Machine {
    type Analysis = Analysis;

    fn stack_extent(&self) -> i64 {
        self.memory.segments.low.into()
    }

    fn pack(&mut self, words: &mut [i64]) {
        let integers = &self.registers.integers;
        words[0] = self.memory.bytes.as_mut_ptr() as i64;
        words[1] = i64::from(self.memory.segments.h) - i64::from(integers[7]);
        for (word, register) in words[2..].iter_mut().zip(PASSED) {
            *word = integers[register as usize].into();
        }
    }

    fn unpack(&mut self, words: &[i64]) {
        let integers = &mut self.registers.integers;
        integers[7] = i64::from(self.memory.segments.h).wrapping_sub(words[1]) as i32;
        for (index, register) in (2..).zip(PASSED) {
            integers[register as usize] = word(words, index) as i32;
        }
    }

    fn print(&mut self, label: i32, operands: Operands, host: &mut dyn Host) -> Result<(), Stop> {
        let [first, r1, r2, _] = operands;
        if let Some(call) = SystemCall::at_label(label).filter(|&it| it != SystemCall::PutBytes) {
            return put(call, first, f64::from_bits(first as u64), host);
        }
        self.registers.integers[7] = first as i32;
        self.in_library(|machine| match label {
            PUTS => machine.puts(host),
            PUTF => machine.putf(r1 as u32, r2 as i32, host),
            _ => machine.put_bytes(r1 as u32, r2, host),
        })
    }

    fn memory(&self) -> Memory {
        Memory { data: Memory::block(&self.memory.bytes), tags: None }
    }

    fn registers_address(&mut self) -> usize {
        (&raw mut self.registers) as usize
    }
}

impl Translate for Analysis {
    const FRAME_WORDS: usize = 1;
    const PASSED: &[Slot] =
        &[integer_slot(PASSED[0]), integer_slot(PASSED[1]), integer_slot(PASSED[2])];
    const REGION_LIMIT: usize = 1200;
    const COMPILE_COST: u64 = 11_000;
    const UNCOUNTED_RETURN: i64 = 1;

    fn entry_top(_: &Machine) -> i64 {
        0
    }

    fn take_frame(emitter: &mut Emitter, words: &[Value]) -> Option<Value> {
        let anchor = emitter.add_constant(words[0], emitter.state.top);
        emitter.set_anchor(anchor);
        None
    }

    fn frame_words(emitter: &mut Emitter, _: i64) -> Vec<Value> {
        vec![emitter.add_constant(emitter.state.anchor, -emitter.state.top)]
    }

    fn move_anchor(emitter: &mut Emitter, top: i64) -> bool {
        let anchor = emitter.add_constant(emitter.state.anchor, top - emitter.state.top);
        emitter.set_anchor(anchor);
        emitter.state.top = top;
        true
    }

    fn check_frame(emitter: &mut Emitter, window: Span) {
        emitter.guard_frame(window);
    }

    fn load(emitter: &mut Emitter, slot: Slot) -> Value {
        emitter.load_slot(slot)
    }

    fn store(emitter: &mut Emitter, slots: &[Cached]) {
        for cached in slots {
            emitter.store_slot(cached.slot, cached.value);
        }
    }

    fn translate(emitter: &mut Emitter) {
        emitter.instruction();
    }
}
