//! Entering and leaving native functions.
//!
//! All have one signature: they take the fuel, the memory's base, the frame's anchor and a few more
//! words of the machine's choosing, and return an outcome and the same words. Everything else is
//! in the machine while control passes between them.
//!
//! Fuel is tested only on entry and where a loop closes. Between two tests a function takes at
//! most as many steps as its region has instructions, and so many are always held in reserve: by
//! the driver for the function that is running, and by each caller for when it is resumed.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::{Emitter, block_arguments};
use crate::native::exit::{Cause, outcome};
use crate::native::guest::Translate;
use crate::native::region::Route;
use crate::native::slot::{Area, Span};

impl<T: Translate> Emitter<'_, T> {
    /// Starts the function.
    pub(super) fn enter(&mut self, words: &[Value]) {
        let spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, words[0], 0);
        self.return_if(spent, Cause::Handover, words);
        let mut instructions = self.job.region.blocks.iter().flat_map(|b| b.instructions.clone());
        if instructions.any(|pc| matches!(self.job.survey.route(pc), Route::Call(_))) {
            let limit = self.load_word(self.links.stack_limit_address());
            let pointer = self.ins().get_stack_pointer(types::I64);
            let too_deep = self.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
            self.return_if(too_deep, Cause::Handover, words);
        }
        if let Some(unsuited) = T::receive(self, words[2], &words[3..]) {
            self.return_if(unsuited, Cause::Frame, words);
        }
        self.follow_edge(self.pc);
    }

    /// Makes the machine exact but for the words, which it gives, holding back `reserve` steps.
    pub(super) fn depart(&mut self, reserve: i64) -> Vec<Value> {
        let sent = T::send(self);
        self.flush_where(|_| true);
        self.settle_debt(-reserve);
        [&[self.state.fuel, self.state.base], &sent[..]].concat()
    }

    /// Translates a call of the routine at `target`, which is expected to return to `address`,
    /// with the stack's top at `top`. The instruction's other effects have been emitted.
    pub(in crate::native) fn call(&mut self, target: usize, address: u32, top: i64) {
        let (pc, reserve) = (self.pc, self.job.region.size as i64);
        self.state.debt += 1;
        let words = self.depart(reserve);
        self.pc = target;
        let callee = self.entry_point(&words);
        self.pc = pc;
        self.invoke(callee, &words, address, T::UNCOUNTED_RETURN, top);
    }

    /// Has the interpreter execute the instruction, and goes on if control comes to the next one
    /// with the stack's top at `top`.
    pub(in crate::native) fn assist(&mut self, top: i64) {
        let words = self.depart(self.job.region.size as i64);
        let (cell, pc) = (self.links.assisted_pc_address() as i64, self.pc as i64);
        let (cell, pc) = (self.ins().iconst(types::I64, cell), self.ins().iconst(types::I64, pc));
        self.ins().store(MemFlagsData::trusted(), pc, cell, 0);
        let assistant = self.links.assistant as i64;
        let assistant = self.ins().iconst(types::I64, assistant);
        self.invoke(assistant, &words, 0, 0, top);
    }

    fn invoke(&mut self, callee: Value, words: &[Value], address: u32, uncounted: i64, top: i64) {
        let signature = self.signature;
        let call = self.ins().call_indirect(signature, callee, words);
        let results = self.builder.inst_results(call).to_vec();
        let (outcome, words) = (results[0], &results[1..]);
        (self.state.fuel, self.state.base, self.state.top) = (words[0], words[1], top);
        self.state.bounded.clear();
        for area in [Area::Register, Area::Frame, Area::Static] {
            self.discard(area, Span::ALL);
        }

        let returned_to = self.ins().ireduce(types::I32, outcome);
        let unexpected = self.ins().icmp_imm_u(IntCC::NotEqual, returned_to, i64::from(address));
        let mut onward = results.clone();
        onward[1] = self.add_constant(words[0], -self.state.debt);
        self.leave_if(unexpected, &onward);

        self.state.debt += uncounted;
        let pc = self.pc;
        if let Some(unsuited) = T::receive(self, words[2], &words[3..]) {
            self.pc = pc + 1;
            self.return_if(unsuited, Cause::Frame, words);
            self.pc = pc;
        }
        // The step has been counted, and the caller of `translate` is about to count it again.
        self.state.debt -= 1;
    }

    /// Ends the function as the machine's routine returns to `address`, a 32-bit value. The exit's
    /// cause says whether the return has been carried out or is left for whoever gets the outcome.
    pub(in crate::native) fn return_to(&mut self, address: Value, cause: Cause, words: &[Value]) {
        let number = self.number_exit(cause);
        let address = self.ins().uextend(types::I64, address);
        let outcome = self.ins().bor_imm_s(address, outcome(number, 0));
        self.ins().return_(&[&[outcome], words].concat());
        self.open = false;
    }

    /// The words for a return, of which `steps` are counted here.
    pub(in crate::native) fn depart_after(&mut self, steps: i64) -> Vec<Value> {
        self.state.debt += steps;
        self.depart(0)
    }

    /// Emits `aside`, which must end the function, for when `condition` holds.
    pub(in crate::native) fn end_if(&mut self, condition: Value, aside: impl FnOnce(&mut Self)) {
        let (taken, next) = (self.builder.create_block(), self.builder.create_block());
        self.ins().brif(condition, taken, &[], next, &[]);
        let (state, in_instruction) = (self.state.clone(), self.in_instruction);
        self.builder.switch_to_block(taken);
        self.in_instruction = false;
        aside(self);
        self.builder.switch_to_block(next);
        (self.state, self.in_instruction, self.open) = (state, in_instruction, true);
    }

    /// Goes on at the current instruction in the region that starts there, without returning.
    pub(super) fn chain(&mut self) {
        let words = self.depart(0);
        let (signature, callee) = (self.signature, self.entry_point(&words));
        self.ins().return_call_indirect(signature, callee, &words);
    }

    /// The native function for the current instruction. While there is none, returns to the driver.
    fn entry_point(&mut self, words: &[Value]) -> Value {
        let cell = self.links.entry_point_address(self.pc);
        let function = self.load_word(cell);
        let absent = self.ins().icmp_imm_s(IntCC::Equal, function, 0);
        self.return_if(absent, Cause::Onward, words);
        function
    }

    /// An exit at the current instruction when the machine is exact but for `words` and the debt.
    fn return_if(&mut self, condition: Value, cause: Cause, words: &[Value]) {
        let mut results = self.exit_results(cause, words);
        results[1] = self.add_constant(words[0], -self.state.debt);
        self.leave_if(condition, &results);
    }

    fn leave_if(&mut self, condition: Value, results: &[Value]) {
        let (aside, next, epilogue) =
            (self.cold_block(), self.builder.create_block(), self.epilogue);
        self.ins().brif(condition, aside, &[], next, &[]);
        self.builder.switch_to_block(aside);
        self.ins().jump(epilogue, &block_arguments(results));
        self.builder.switch_to_block(next);
    }

    fn load_word(&mut self, address: usize) -> Value {
        let address = self.ins().iconst(types::I64, address as i64);
        self.ins().load(types::I64, MemFlagsData::trusted(), address, 0)
    }
}
