//! P-code as native code.
//!
//! The anchor is the MP of the region's own routine. SP is always a known distance from it, as is
//! the MP of an inlined routine, so every cell of the operand stack is a frame slot: an
//! expression's operands live in the host's registers and their kinds are known when the code is
//! compiled. The frame's words are MP and `SP - MP`.

mod analysis;
mod arithmetic;
mod cells;
mod coercion;
mod control;
mod copying;
mod output;
mod recursion;
mod translate;

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use self::analysis::Analysis;
use super::code::Operands;
use super::emit::{Convention, Translate};
use super::guest::{Guest, word};
use super::optimise::Memory;
use super::profile::Profile;
use super::region::Region;
use super::slot::{Cached, Slot, Span};
use crate::p::{Machine, Registers};
use crate::system_call::put;
use crate::{Host, Stop, SystemCall};

type Emitter<'a> = super::emit::Emitter<'a, Analysis>;

const EP: Slot = Slot::register(offset_of!(Registers, ep), types::I64);
const NP: Slot = Slot::register(offset_of!(Registers, np), types::I64);

impl Guest for Machine {
    type Analysis = Analysis;

    fn pack(&mut self, words: &mut [i64]) {
        let Registers { sp, mp, ep, np } = self.registers;
        let base = self.store.bits.as_mut_ptr() as i64;
        words.copy_from_slice(&[base, mp, sp.wrapping_sub(mp), ep, np]);
    }

    fn unpack(&mut self, words: &[i64]) {
        (self.registers.mp, self.registers.sp) = (words[1], words[1].wrapping_add(words[2]));
        (self.registers.ep, self.registers.np) = (word(words, 3), word(words, 4));
    }

    fn print(&mut self, label: i32, operands: Operands, host: &mut dyn Host) -> Result<(), Stop> {
        let [first, count, sp, np] = operands;
        match SystemCall::at_label(label).expect("P writes only by system calls") {
            SystemCall::PutBytes => {
                (self.registers.sp, self.registers.np) = (sp, np);
                self.put_bytes(first, count, host)
            }
            call => put(call, first, f64::from_bits(first as u64), host),
        }
    }

    fn memory(&self) -> Memory {
        Memory {
            data: Memory::block(&self.store.bits),
            tags: Some(Memory::block(&self.store.kinds)),
        }
    }

    fn registers_address(&mut self) -> usize {
        (&raw mut self.registers) as usize
    }
}

impl Translate for Analysis {
    const FRAME_WORDS: usize = 2;
    const PASSED: &[Slot] = &[EP, NP];
    const REGION_LIMIT: usize = 2500;
    const COMPILE_COST: u64 = 10_000;
    const UNCOUNTED_RETURN: i64 = 0;

    fn entry_top(machine: &Machine) -> i64 {
        machine.registers.sp.wrapping_sub(machine.registers.mp)
    }

    fn take_frame(emitter: &mut Emitter, words: &[Value]) -> Option<Value> {
        let (frame, top) = (emitter.frame_start(), emitter.state.top);
        let anchor = emitter.add_constant(words[0], -frame);
        let other_top = emitter.ins().icmp_imm_s(IntCC::NotEqual, words[1], top - frame);
        if !emitter.is_main() {
            emitter.set_anchor(anchor);
            return Some(other_top);
        }
        let (zero, other_frame) = (emitter.anchor(), emitter.truth(anchor));
        emitter.set_anchor(zero);
        Some(emitter.ins().bor(other_top, other_frame))
    }

    fn frame_words(emitter: &mut Emitter, frame: i64) -> Vec<Value> {
        let top = emitter.state.top;
        vec![emitter.in_frame(frame), emitter.ins().iconst(types::I64, top - frame)]
    }

    fn move_anchor(_: &mut Emitter, _: i64) -> bool {
        false
    }

    fn check_frame(emitter: &mut Emitter, window: Span) {
        let (frame, heap) = (emitter.anchor(), emitter.read_uncached(NP));
        let highest = emitter.add_constant(heap, -window.end);
        let meets_heap = emitter.ins().icmp(IntCC::SignedGreaterThan, frame, highest);
        emitter.guard(meets_heap);
        // Virtual frames lie above the one that their wrapper has tested.
        if !emitter.is_main() && emitter.private().is_none() {
            let lowest = emitter.statics().end;
            let meets_statics = emitter.ins().icmp_imm_s(IntCC::SignedLessThan, frame, lowest);
            emitter.guard(meets_statics);
        }
    }

    fn load(emitter: &mut Emitter, slot: Slot) -> Value {
        emitter.load_slot(slot)
    }

    fn store(emitter: &mut Emitter, slots: &[Cached]) {
        emitter.store_slots(slots);
    }

    fn translate(emitter: &mut Emitter) {
        emitter.instruction();
    }

    fn convention(
        &self,
        machine: &Machine,
        region: &Region,
        profile: &Profile,
    ) -> Option<Convention> {
        recursion::convention(self, machine, region, profile)
    }

    fn wrap(emitter: &mut Emitter, convention: &Convention) {
        emitter.wrap(convention);
    }
}
