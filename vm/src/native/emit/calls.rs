//! The calling convention of native functions, and fuel metering.
//!
//! All have one signature. They take the fuel, the memory's base, the words that say where the
//! frame is, and a few of the machine's registers, and return an outcome and the same words.
//! Everything else is in the machine while control passes between them.
//!
//! Fuel is tested only on entry and where a loop closes. Between two tests a function takes at
//! most as many steps as its region has instructions, and so many are always held in reserve: by
//! the driver for the function that is running, and by each caller for when it is resumed. As every
//! call holds fuel back, the same test also bounds the depth of the host's stack.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Inst, InstBuilder, MemFlagsData, Value, types};

use super::guards::Facts;
use super::{Emitter, Translate};
use crate::native::code::{MIN_CALL_RESERVE, swap_order};
use crate::native::side_exit::{Cause, NO_RETURN};
use crate::native::slot::{Area, Span};

impl<T: Translate> Emitter<'_, T> {
    /// Starts the function.
    pub(super) fn enter(&mut self, words: &[Value]) {
        let spent = self.is_out_of_fuel();
        self.return_if(spent, Cause::Interpret, words);
        self.receive(words);
        self.resume_at(self.pc);
    }

    pub(super) fn is_out_of_fuel(&mut self) -> Value {
        let fuel = self.state.fuel;
        self.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0)
    }

    /// The fuel that a call holds back.
    pub(super) fn call_reserve(&self) -> i64 {
        MIN_CALL_RESERVE.max(self.job.region.size as i64)
    }

    /// Adopts the words with which the current instruction is reached.
    fn receive(&mut self, words: &[Value]) {
        let (frame, passed) = words[2..].split_at(T::FRAME_WORDS);
        if let Some(unsuited) = T::take_frame(self, frame) {
            self.return_if(unsuited, Cause::Frame, words);
        }
        for (&slot, &value) in T::PASSED.iter().zip(passed) {
            self.write(slot, value);
        }
    }

    /// Spills all but the words, which it returns, and holds back `reserve` steps of fuel. The
    /// machine's current frame starts at `frame`.
    fn spill_for_call(&mut self, reserve: i64, frame: i64) -> Vec<Value> {
        self.charge_fuel(-reserve);
        let mut words = vec![self.state.fuel, self.state.base];
        words.extend(T::frame_words(self, frame));
        for &slot in T::PASSED {
            words.push(self.read(slot));
            self.state.cached.retain(|cached| cached.slot != slot);
        }
        self.flush_where(|_| true);
        words
    }

    /// The words for a return, of which `steps` are counted here.
    pub(in crate::native) fn spill_for_return(&mut self, steps: i64) -> Vec<Value> {
        self.state.pending_fuel += steps;
        self.spill_for_call(0, self.frame_start())
    }

    /// Translates a call of the routine at `target`, whose frame starts at `frame`. It is expected
    /// to return to `address`, with the stack's top at `top`. The instruction's other effects have
    /// been emitted.
    pub(in crate::native) fn call(&mut self, target: usize, frame: i64, address: u32, top: i64) {
        if self.must_escape() {
            return self.escape();
        }
        self.state.pending_fuel += 1;
        let words = self.spill_for_call(self.call_reserve(), frame);
        let (itself, signature) = (self.itself, self.signature);
        let call = if target == self.entry() {
            self.ins().call(itself, &words)
        } else {
            let pc = std::mem::replace(&mut self.pc, target);
            let callee = self.entry_point(&words);
            self.pc = pc;
            self.ins().call_indirect(signature, callee, &words)
        };
        self.resume(call, address, T::UNCOUNTED_RETURN, top);
    }

    /// Has the interpreter execute the instruction, and goes on if control comes to the next one
    /// with the stack's top at `top`.
    pub(in crate::native) fn call_interpreter(&mut self, top: i64) {
        if self.must_escape() {
            return self.escape();
        }
        let words = self.spill_for_call(self.job.region.size as i64, self.frame_start());
        let constants =
            [self.pc, self.links.callback_pc_address(), self.links.interpreter_trampoline];
        let [pc, cell, trampoline] =
            constants.map(|word| self.ins().iconst(types::I64, word as i64));
        self.ins().store(MemFlagsData::trusted(), pc, cell, 0);
        let signature = self.signature;
        let call = self.ins().call_indirect(signature, trampoline, &words);
        self.resume(call, 0, 0, top);
    }

    /// Goes on after a call, if its outcome has `address` in it.
    fn resume(&mut self, call: Inst, address: u32, uncounted: i64, top: i64) {
        let results = self.builder.inst_results(call);
        let (outcome, words) = (results[0], swap_order(&results[1..]));
        (self.state.fuel, self.state.base, self.state.top) = (words[0], words[1], top);
        self.state.facts = Facts::default();
        for area in [Area::Register, Area::Frame, Area::Static] {
            self.discard(area, Span::ALL);
        }
        self.note_side_effect();

        let returned_to = self.ins().ireduce(types::I32, outcome);
        let unexpected = self.ins().icmp_imm_u(IntCC::NotEqual, returned_to, i64::from(address));
        self.leave_if(unexpected, outcome, &words);
        self.state.pending_fuel += uncounted;
        self.pc += 1;
        self.receive(&words);
        self.pc -= 1;
        // The step has been counted, and the caller of `translate` is about to count it again.
        self.state.pending_fuel -= 1;
    }

    /// Ends the function as the machine's routine returns to `address`, a 32-bit value. The exit's
    /// cause says whether the return has been carried out or is left for whoever gets the outcome.
    pub(in crate::native) fn return_to(&mut self, address: Value, cause: Cause, words: &[Value]) {
        let (exit, address) =
            (self.new_outcome(cause, self.pc, 0), self.ins().uextend(types::I64, address));
        let outcome = self.ins().bor(address, exit);
        self.return_words(outcome, words);
        self.open = false;
    }

    pub(super) fn return_words(&mut self, outcome: Value, words: &[Value]) {
        self.ins().return_(&[vec![outcome], swap_order(words)].concat());
    }

    /// Emits `aside`, which must end the function, for when `condition` holds.
    pub(in crate::native) fn end_if(&mut self, condition: Value, aside: impl FnOnce(&mut Self)) {
        let (taken, next) = (self.builder.create_block(), self.builder.create_block());
        self.ins().brif(condition, taken, &[], next, &[]);
        self.half_test = None;
        let (state, logged_point) = (self.state.clone(), self.logged_point);
        self.builder.switch_to_block(taken);
        self.logged_point = None;
        aside(self);
        self.builder.switch_to_block(next);
        (self.state, self.logged_point, self.open) = (state, logged_point, true);
    }

    /// Region chaining: tail-calls the region that starts at the current instruction.
    pub(super) fn chain(&mut self) {
        if self.private().is_some() {
            return self.escape();
        }
        let words = self.spill_for_call(0, self.frame_start());
        let (signature, callee) = (self.signature, self.entry_point(&words));
        self.ins().return_call_indirect(signature, callee, &words);
    }

    /// The native function for the current instruction. While there is none, returns to the driver.
    fn entry_point(&mut self, words: &[Value]) -> Value {
        let cell = self.links.entry_point_address(self.pc) as i64;
        let cell = self.ins().iconst(types::I64, cell);
        let function = self.ins().load(types::I64, MemFlagsData::trusted(), cell, 0);
        let absent = self.ins().icmp_imm_s(IntCC::Equal, function, 0);
        self.return_if(absent, Cause::NotCompiled, words);
        function
    }

    /// A side exit here, for when all but `words` and the pending fuel has been spilled.
    fn return_if(&mut self, condition: Value, cause: Cause, words: &[Value]) {
        let outcome = self.new_outcome(cause, self.pc, NO_RETURN);
        self.leave_if(condition, outcome, words);
    }

    fn leave_if(&mut self, condition: Value, outcome: Value, words: &[Value]) {
        let (aside, next) = (self.cold_block(), self.builder.create_block());
        self.ins().brif(condition, aside, &[], next, &[]);
        self.builder.switch_to_block(aside);
        let fuel = self.add_constant(words[0], -self.state.pending_fuel);
        self.return_words(outcome, &[&[fuel], &words[1..]].concat());
        self.builder.switch_to_block(next);
    }
}
