//! Both ends of a call, by the rules of `calling_convention`, and system calls.

use pq_asm::Word;
use pq_asm::q::{BinaryOp as Q, Type as Stored, UnaryOp};

use super::expression::ZERO;
use super::place::Location;
use super::{Lowering, Storage};
use crate::backend::q::calling_convention::{Passing, convention};
use crate::backend::q::classic;
use crate::backend::q::quad::{Call, Effects, Formula, Op, Operand, Region, Temp, Trap};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::End;
use crate::backend::q::statics::stored;
use crate::ir::{Expr, Failure, FunctionId, Origin, Scalar, SystemCall, scalar_of_word};

/// The label of the library's `new_`.
const NEW: i32 = -11;

impl Lowering<'_, '_> {
    pub(super) fn receive_arguments(&mut self) {
        for (index, (scalar, passing)) in convention(self.function).enumerate() {
            let storage = self.locals[index];
            let value = match (passing, storage) {
                (Passing::Register(register), _) => {
                    let temp = match storage {
                        Storage::Temp(variable) => variable,
                        _ => self.routine.temp(register.bank()),
                    };
                    self.routine.parameters.push((register, temp));
                    temp
                }
                (Passing::Cell(cell), Storage::Slot(slot)) if scalar == Scalar::Long => {
                    self.copy_long(Location::in_slot(slot), self.argument_cell(cell));
                    continue;
                }
                (Passing::Cell(cell), _) => self.load(stored(scalar), self.argument_cell(cell)),
            };
            match storage {
                Storage::Temp(variable) if variable != value => {
                    self.push(Op::copy(variable, value))
                }
                Storage::Slot(slot) => {
                    self.store(stored(scalar), Location::in_slot(slot), value.into());
                }
                _ => {}
            }
        }
    }

    pub(super) fn leave_routine(&mut self, result: Option<&Expr>) {
        let end = match result {
            _ if self.is_entry => End::Exit,
            Some(result) if result.ty == Scalar::Long => {
                self.store_long(self.result_cell(), result);
                End::Return(None)
            }
            Some(result) => End::Return(Some((Bank::of(result.ty).result(), self.value(result)))),
            None => End::Return(None),
        };
        self.end_unreachable(end);
    }

    /// Gives the result, unless there is none or it is in [`Lowering::result_cell`].
    pub(super) fn call(&mut self, id: FunctionId, values: &[Expr], origin: Origin) -> Option<Temp> {
        let callee = self.program.module.function(id);
        let (mut arguments, mut words, mut longs) = (Vec::new(), Vec::new(), Vec::new());
        for (value, (scalar, passing)) in values.iter().zip(convention(callee)) {
            match passing {
                Passing::Register(register) => arguments.push((register, self.value(value))),
                Passing::Cell(cell) if scalar == Scalar::Long => {
                    longs.push((cell, self.long(value)))
                }
                Passing::Cell(cell) => words.push((cell, scalar, self.value(value))),
            }
        }
        // Only now, as a later argument may have made calls of its own.
        for (cell, scalar, value) in words {
            self.store(stored(scalar), self.argument_cell(cell), value);
        }
        for (cell, value) in longs {
            self.copy_long(self.argument_cell(cell), value);
        }
        let result = callee.result.filter(|&scalar| scalar != Scalar::Long);
        let result = result.map(|scalar| Bank::of(scalar).result());
        let effects = self.program.summary(id).effects;
        self.jump_and_link(self.program.label(id), arguments, result, effects, origin)
    }

    pub(super) fn system_call(
        &mut self,
        call: SystemCall,
        values: &[Expr],
        origin: Origin,
    ) -> Option<Temp> {
        if let Some(value) = self.read_by_library(call, origin) {
            return Some(value);
        }
        let values: Vec<_> = values.iter().map(|value| self.system_call_argument(value)).collect();
        self.emit_system_call(call, &values, origin)
    }

    pub(super) fn system_call_argument(&mut self, value: &Expr) -> Operand {
        if value.ty != Scalar::Long {
            return self.value(value);
        }
        let location = self.long(value);
        self.pointer(location)
    }

    pub(super) fn emit_system_call(
        &mut self,
        call: SystemCall,
        values: &[Operand],
        origin: Origin,
    ) -> Option<Temp> {
        if self.program.options.classic {
            if self.do_without(call, values) {
                return None;
            }
            self.refuse(classic::purpose(call), origin);
        }
        let mut ints = Bank::Int.arguments().iter().copied();
        let registers = call.parameters().iter().filter_map(|word| match word {
            Word::Real => Some(Bank::Real.result()),
            _ => ints.next(),
        });
        let arguments = registers.zip(values.iter().copied()).collect();
        let result = call.result().filter(|&word| word != Word::Long);
        let result = result.map(|word| Bank::of(scalar_of_word(word)).result());
        self.jump_and_link(call.label(), arguments, result, Effects::NONE, origin)
    }

    pub(super) fn grow(&mut self, size: &Expr, origin: Origin) -> Temp {
        let mut size = self.value(size);
        if self.program.options.classic {
            let heap_pointer = Location::fixed(self.program.statics.heap_pointer());
            let before = self.load(Stored::Int, heap_pointer);
            let after = self.integer(before.into(), Q::Subtract, size);
            let is_full = Formula::Binary(after, Q::Less, Operand::Int(classic::Z.into()));
            self.check(is_full, Trap::plain(Failure::HeapExhausted), origin);
            self.store(Stored::Int, heap_pointer, after);
            // The whole heap is more than it may grow at once, but half of it is not.
            let half = self.integer(size, Q::Divide, Operand::Int(2));
            self.call_new(half, origin);
            size = self.integer(size, Q::Subtract, half);
        }
        // The allocator joins its blocks into one range, so it wants a plain number and no pointer
        // to this block. `~~x` is how Q code says that, as a cast does in C.
        let block = self.call_new(size, origin);
        let inverted = self.compute(Bank::Int, Formula::Unary(UnaryOp::Complement, block.into()));
        self.compute(Bank::Int, Formula::Unary(UnaryOp::Complement, inverted.into()))
    }

    fn call_new(&mut self, size: Operand, origin: Origin) -> Temp {
        let arguments = vec![(Bank::Int.arguments()[0], size)];
        let block = self.jump_and_link(NEW, arguments, Some(Temp::LINK), Effects::NONE, origin);
        block.unwrap_or_else(|| self.compute(Bank::Int, Formula::Value(ZERO)))
    }

    fn jump_and_link(
        &mut self,
        label: i32,
        arguments: Vec<(Temp, Operand)>,
        result: Option<Temp>,
        mut effects: Effects,
        origin: Origin,
    ) -> Option<Temp> {
        effects.registers = effects.registers | result.into_iter().chain([Temp::LINK]).collect();
        let result = result.map(|register| (register, self.routine.temp(register.bank())));
        self.push_at(Op::Call(Box::new(Call { label, arguments, result, effects })), origin);
        result.map(|(_, temp)| temp)
    }

    fn argument_cell(&self, number: u32) -> Location {
        Location::fixed(self.program.statics.argument(number)).within(Region::Private)
    }

    pub(super) fn result_cell(&self) -> Location {
        Location::fixed(self.program.statics.result()).within(Region::Private)
    }
}
