//! The translation of each Q instruction.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::analysis::{counts_from_r6, ends_program};
use super::expression::{Number, Width, is_translated};
use super::{Emitter, integer_slot, real_slot};
use crate::native::profile::{Analyse, Seen};
use crate::native::region::Route;
use crate::native::side_exit::Cause;
use crate::q::{self, Expr, Instruction, IntRegister, Register, Type};

impl Emitter<'_> {
    pub(super) fn instruction(&mut self) {
        let route = self.job.analysis.route(self.pc);
        if route == Route::Stop {
            return self.side_exit();
        }
        let instruction = self.job.analysis.program.instructions()[self.pc];
        if self.site().interpreted || !is_translated(instruction) {
            return self.call_interpreter(self.state.top);
        }
        match instruction {
            Instruction::Assign(register, value) => {
                self.relate_r6(value);
                let width =
                    if matches!(register, Register::Int(_)) { Width::Low } else { Width::Whole };
                let value = self.evaluate(value, width);
                self.set_register(register, value);
            }
            Instruction::Load(register, ty, address) => {
                let address = self.address(address);
                let value = self.fetch(ty, address);
                self.set_register(register, value);
            }
            Instruction::Store(ty, address, value) => {
                let (address, value) = (self.address(address), self.value(value));
                let value = self.stored_as(ty, value);
                self.assign(address, value);
            }
            Instruction::Jump(Some(condition), target) => self.jump_if(condition, target, route),
            Instruction::Jump(None, target) => self.go_to(target, route),
        }
    }

    fn set_register(&mut self, register: Register, value: Number) {
        match register {
            Register::Int(IntRegister::R7) => {
                let value = self.integer_of(value);
                self.set_stack_pointer(value);
            }
            Register::Int(register) => {
                let value = self.integer_of(value);
                self.write(integer_slot(register), value);
            }
            Register::Real(register) => {
                let value = self.real_of(value);
                self.write(real_slot(register), value);
            }
        }
    }

    fn address(&mut self, address: Expr) -> Value {
        self.relate_r6(address);
        let address = self.evaluate(address, Width::Low);
        self.integer_of(address)
    }

    /// A value as memory of this type holds it.
    fn stored_as(&mut self, ty: Type, value: Number) -> Value {
        match (ty, value) {
            (Type::Double, _) => self.real_of(value),
            (Type::Float, Number::Real(real)) => self.demote(real),
            (Type::Float, Number::Integer(integer)) => {
                self.ins().fcvt_from_sint(types::F32, integer)
            }
            (Type::Long, Number::Integer(integer)) => self.widen(integer),
            (Type::Byte | Type::Short, _) => {
                let integer = self.integer_of(value);
                self.ins().ireduce(if ty == Type::Byte { types::I8 } else { types::I16 }, integer)
            }
            _ => self.integer_of(value),
        }
    }

    /// If R6 has always been the same distance from R7 here, guards that it still is. What is
    /// counted from it is then counted from the anchor, and can be a frame slot.
    fn relate_r6(&mut self, expr: Expr) {
        let (Seen::Always(distance), true) = (self.site().link, counts_from_r6(expr)) else {
            return;
        };
        let slot = integer_slot(IntRegister::R6);
        let r6 = self.read(slot);
        if self.frame_offset(r6).is_none() && self.constant(r6).is_none() {
            let r7 = self.stack_pointer();
            let expected = self.add_constant(r7, distance);
            let differs = self.ins().icmp(IntCC::NotEqual, r6, expected);
            self.guard(differs);
            self.refine(slot, expected);
        }
    }

    fn jump_if(&mut self, condition: Expr, target: q::Value, route: Route) {
        let condition = self.evaluate(condition, Width::Whole);
        let holds = self.is_true(condition);
        match (route, target) {
            (Route::Branch(target), _) => self.branch(holds, [target, self.pc + 1]),
            (_, q::Value::Register(Register::Int(_))) if self.inlined_at().is_some() => {
                self.guard(holds);
            }
            (_, q::Value::Register(Register::Int(register))) => {
                let label = self.integer_register(register);
                self.end_if(holds, |emitter| emitter.return_to_label(label));
            }
            (_, q::Value::Int(label)) if ends_program(label as i32) => {
                self.guard_program_test(holds);
            }
            _ => self.exit_if(holds, Cause::Interpret),
        }
    }

    fn go_to(&mut self, target: q::Value, route: Route) {
        let label = self.value(target);
        let label = self.integer_of(label);
        match route {
            Route::Jump(target) => self.jump(target),
            Route::Call(target) => {
                if !self.enter_inlined(target, 0) {
                    let label = self.job.analysis.return_label(self.pc);
                    self.call(target, 0, label as u32, self.state.top);
                }
            }
            Route::Table(targets) => {
                let index =
                    self.add_constant(label, -i64::from(self.job.analysis.first_label(self.pc)));
                let count = targets.len() as i64;
                let outside =
                    self.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, index, count);
                self.exit_if(outside, Cause::Interpret);
                self.switch(index, &targets);
            }
            Route::Return if let Some(call) = self.inlined_at() => {
                let expected = self.job.analysis.return_label(call.pc);
                let expected = self.constant_like(label, expected.into());
                self.guard_equal(label, expected);
                self.jump_to_context(call.next());
            }
            Route::Return => self.return_to_label(label),
            _ if self.constant(label) == Some(q::label::BREAK.into()) => {}
            _ => self.call_library(label),
        }
    }

    /// The label may be no label at all, so the jump is left undone. A native caller that expects
    /// it counts the step; otherwise the interpreter makes the jump.
    fn return_to_label(&mut self, label: Value) {
        let words = self.spill_for_return(0);
        self.return_to(label, Cause::Interpret, &words);
    }
}
