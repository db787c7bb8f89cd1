//! P's jumps, calls and returns.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::cells::cell_slot;
use super::{EP, Emitter, NP};
use crate::native::region::{Point, Route};
use crate::native::side_exit::Cause;
use crate::native::slot::{Area, Span};
use crate::p::frame::{DYNAMIC_LINK, RESULT, RETURN_ADDRESS, SAVED_EP};
use crate::p::{Kind, Op};

/// What a frame's header says of the caller.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// Its MP.
    caller: Value,
    pub(super) ep: Value,
    /// The return address.
    address: Value,
}

impl Emitter<'_> {
    /// A jump, call or return. SP will be at `top` if control stays in the routine.
    pub(super) fn transfer(&mut self, op: Op, route: Route, top: i64) {
        match (op, route) {
            (_, Route::Jump(target)) => self.jump(target),
            (_, Route::Branch(target)) => {
                let value = self.operand(0, Kind::Boolean);
                let holds = self.truth(value);
                self.set_top(top);
                self.branch(holds, [self.pc + 1, target]);
            }
            (Op::Ixj(origin), Route::Table(targets)) => {
                let mut offset = self.operand(0, Kind::Integer);
                if self.rules().tables_from_one {
                    let is_positive = self.ins().icmp_imm_s(IntCC::SignedGreaterThan, offset, 0);
                    let one_less = self.add_constant(offset, -1);
                    offset = self.ins().select(is_positive, one_less, offset);
                }
                let index = self.add_constant(offset, origin.wrapping_sub(targets[0] as i64));
                self.guard_within(index, Span::at(0, targets.len() as i64));
                self.set_top(top);
                let index = self.narrow(index);
                self.switch(index, &targets);
            }
            (_, Route::Call(target)) => self.call_routine(target, top + 1),
            _ => self.return_from_routine(op == Op::Retf),
        }
    }

    /// `cup`, with the new frame at `start`.
    fn call_routine(&mut self, target: usize, start: i64) {
        let resume = self.pc as i64 + 1;
        let address = self.ins().iconst(types::I64, resume);
        self.put_integer(start + RETURN_ADDRESS, address);
        if self.enter_inlined(target, start) {
            return;
        }
        if let Some(convention) = self.private().filter(|_| target == self.entry()) {
            return self.recurse(convention, start);
        }
        let results = i64::from(self.job.analysis.is_function(target));
        self.call(target, start, resume as u32, start - 1 + results);
    }

    fn return_from_routine(&mut self, has_result: bool) {
        if let Some(convention) = self.private().filter(|_| self.inlined_at().is_none()) {
            let is_usual = has_result == convention.result.is_some();
            return if is_usual { self.return_from_private(convention) } else { self.escape() };
        }
        let start = self.frame_start();
        let marks = self.read_marks(start);
        let top = if has_result { start + RESULT } else { start - 1 };
        match self.inlined_at() {
            Some(call) => {
                self.guard_marks(marks, call);
                self.write(EP, marks.ep);
                self.set_top(top);
                self.jump_to_context(call.next());
            }
            None => {
                self.guard_return_address(marks);
                self.return_to_caller(marks, top, 1);
            }
        }
    }

    /// The marks of the frame at `start`. The EP among them is guarded to be below the heap.
    pub(super) fn read_marks(&mut self, start: i64) -> Marks {
        let [caller, ep, address] = [DYNAMIC_LINK, SAVED_EP, RETURN_ADDRESS]
            .map(|offset| self.read(cell_slot(Area::Frame, start + offset, Kind::Integer)));
        if !self.frame_offset(ep).is_some_and(|it| (0..self.state.checked.end).contains(&it)) {
            let heap = self.read(NP);
            let meets_heap = self.ins().icmp(IntCC::SignedGreaterThanOrEqual, ep, heap);
            self.guard(meets_heap);
        }
        Marks { caller, ep, address }
    }

    /// Guards that the marks lead back to this call.
    pub(super) fn guard_marks(&mut self, marks: Marks, call: Point) {
        let address = self.ins().iconst(types::I64, call.next().pc as i64);
        self.guard_equal(marks.address, address);
        let caller = self.in_frame(self.frame_of(call.context));
        self.guard_equal(marks.caller, caller);
    }

    pub(super) fn guard_return_address(&mut self, marks: Marks) {
        let code = Span::at(0, self.job.analysis.instructions().len() as i64);
        self.guard_within(marks.address, code);
    }

    /// Ends the function, with SP at `top` and this many more steps taken.
    pub(super) fn return_to_caller(&mut self, marks: Marks, top: i64, steps: i64) {
        self.write(EP, marks.ep);
        self.set_top(top);
        let frame = self.anchor();
        let mut words = self.spill_for_return(steps);
        let distance = self.ins().isub(frame, marks.caller);
        (words[2], words[3]) = (marks.caller, self.add_constant(distance, top));
        let address = self.narrow(marks.address);
        self.return_to(address, Cause::Returned, &words);
    }
}
