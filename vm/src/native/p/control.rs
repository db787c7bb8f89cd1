//! P's jumps, calls and returns.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, types};

use super::cells::cell_slot;
use super::{EP, Emitter, NP};
use crate::native::region::Route;
use crate::native::side_exit::Cause;
use crate::native::slot::{Area, Span};
use crate::p::frame::{DYNAMIC_LINK, RESULT, RETURN_ADDRESS, SAVED_EP};
use crate::p::{Kind, Op};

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
        let frame = self.frame();
        let new_frame = self.add_constant(frame, start);
        self.set_anchor(new_frame);
        self.state.top -= start;
        let results = i64::from(self.job.analysis.is_function(target));
        self.call(target, resume as u32, start - 1 + results);
    }

    fn return_from_routine(&mut self, has_result: bool) {
        let [caller, ep, address] = [DYNAMIC_LINK, SAVED_EP, RETURN_ADDRESS]
            .map(|offset| self.read(cell_slot(Area::Frame, offset, Kind::Integer)));
        self.guard_within(address, Span::at(0, self.job.analysis.instructions().len() as i64));
        let heap = self.read(NP);
        let meets_heap = self.ins().icmp(IntCC::SignedGreaterThanOrEqual, ep, heap);
        self.guard(meets_heap);

        self.write(EP, ep);
        self.set_top(if has_result { RESULT } else { -1 });
        let (frame, top) = (self.frame(), self.state.top);
        let mut words = self.spill_for_return(1);
        let distance = self.ins().isub(frame, caller);
        (words[2], words[3]) = (caller, self.add_constant(distance, top));
        let address = self.narrow(address);
        self.return_to(address, Cause::Returned, &words);
    }
}
