//! The calls of Q's library that native code makes without the interpreter.
//!
//! Arithmetic on 64 bits is translated inline. Its operands are in memory, but nearly always in
//! frame slots, so `R1=R7+8; R2=R7+16; R0=5; GT(add_long_);` becomes one addition and one store.
//! Output is a [direct call](crate::native::emit) of the routine that writes.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Opcode, Value, types};

use super::expression::Number;
use super::{Emitter, integer_slot, real_slot};
use crate::SystemCall::{self, *};
use crate::Word;
use crate::native::profile::{Seen, Site};
use crate::native::slot::{Area, Span};
use crate::q::IntRegister::{self, R0, R1, R2, R3};
use crate::q::label::{PUTF, PUTS};
use crate::q::{Machine, Program, RealRegister, Type};

/// The bytes of a `J`.
const LONG: i64 = 8;

/// Whether the built-in routine is at a label, and no routine of the project's own.
fn is_built_in(program: &Program, label: i32) -> bool {
    program.has_routine(label) && !program.is_bound(label)
}

/// Profiles a call that is about to be made, and gives the address that it stores a `J` at.
pub(super) fn observe_call(machine: &Machine, label: i32, site: &mut Site) -> Option<u32> {
    let [_, r1, r2, ..] = machine.registers.integers;
    let call = SystemCall::at_label(label)?;
    if call.parameters() == [Word::Long; 2] {
        site.link.add(machine.load(Type::Long, r2 as u32)?.to_bits(64));
    }
    (call == Copy || call.result() == Some(Word::Long)).then_some(r1 as u32)
}

impl Emitter<'_> {
    /// `GT(label);` of a routine that is expected to come back to the next instruction.
    pub(super) fn call_library(&mut self, label: Value) {
        let label = self.constant(label).map(|label| label as i32);
        let label = label.filter(|&label| is_built_in(&self.job.analysis.program, label));
        if label.and_then(|label| self.call_directly(label)).is_none() {
            self.call_interpreter(self.state.top);
        }
    }

    /// Gives nothing, and has had no effect, if the call is one for the interpreter.
    fn call_directly(&mut self, label: i32) -> Option<()> {
        let return_label = match label {
            PUTS => {
                let frame = self.stack_pointer();
                self.cached_at(Area::Frame, self.state.top)?;
                let saved = self.fetch(Type::Int, frame);
                self.integer_of(saved)
            }
            _ => self.known_register(R0)?,
        };
        let target = self.job.analysis.program.target(self.constant(return_label)? as i32)?;
        (target == self.pc + 1).then_some(())?;

        match SystemCall::at_label(label) {
            None if label == PUTS => self.print_from_memory(label, &[]),
            None if label == PUTF => self.print_from_memory(label, &[R1, R2]),
            Some(PutBytes) => self.print_from_memory(label, &[R1, R2]),
            Some(call) if call.is_output() => self.print_value(call),
            Some(call) if call.parameters() == [Word::Long; 2] => self.long_arithmetic(call),
            Some(Copy) => {
                let size = self.known_register(R3)?;
                (self.constant(size)? == LONG).then(|| self.copy_long())?;
            }
            _ => return None,
        }
        Some(())
    }

    fn known_register(&mut self, register: IntRegister) -> Option<Value> {
        self.cached_at(Area::Register, integer_slot(register).offset)?;
        Some(self.integer_register(register))
    }

    /// A routine that reads its text from memory, and needs R7 to know how far the stack reaches.
    fn print_from_memory(&mut self, label: i32, registers: &[IntRegister]) {
        let mut operands = vec![self.stack_pointer()];
        operands.extend(registers.iter().map(|&register| self.integer_register(register)));
        self.flush(Area::Frame, Span::ALL);
        self.print(label, &operands);
    }

    fn print_value(&mut self, call: SystemCall) {
        let value = match call.parameters() {
            [Word::Real] => self.read(real_slot(RealRegister::ALL[0])),
            [Word::Long] => self.long_at(R1),
            _ => self.integer_register(R1),
        };
        self.print(call.label(), &[value]);
    }

    fn copy_long(&mut self) {
        let (to, value) = (self.integer_register(R1), self.long_at(R2));
        self.assign(to, value);
    }

    fn long_arithmetic(&mut self, call: SystemCall) {
        let (x, y) = (self.long_at(R1), self.right_operand());
        let result = match call {
            CompareLong => {
                let order = self.order(x, y);
                return self.write(integer_slot(R1), order);
            }
            AddLong => self.add(x, y),
            SubtractLong => self.subtract(x, y),
            MultiplyLong => self.multiply(x, y),
            PowerLong => self.power(x, y),
            _ => {
                self.guard_divisor(y);
                self.divide_down(x, y, call == DivideLong)
            }
        };
        let address = self.integer_register(R1);
        self.assign(address, result);
    }

    /// The `J` that a register points to. The profile's zone is of the call's store, not of this.
    fn long_at(&mut self, register: IntRegister) -> Value {
        let address = self.integer_register(register);
        match self.fetch_from(None, Type::Long, address) {
            Number::Integer(value) | Number::Real(value) => value,
        }
    }

    /// Compiled code keeps its 64-bit literals in static data. One that has never been seen to
    /// change is guarded to be a constant, so that dividing by 2 is a shift.
    fn right_operand(&mut self) -> Value {
        let (address, value) = (self.integer_register(R2), self.long_at(R2));
        let (Seen::Always(seen), Some(_)) = (self.site().link, self.constant(address)) else {
            return value;
        };
        let expected = self.ins().iconst(types::I64, seen);
        let differs = self.ins().icmp(IntCC::NotEqual, value, expected);
        self.guard(differs);
        expected
    }

    /// The two values that `order` is the [order](Self::order) of, if it is one.
    pub(super) fn ordered(&self, order: Value) -> Option<[Value; 2]> {
        let [greater, _] =
            self.operands_of(self.operand_of(order, Opcode::Sextend)?, Opcode::Isub)?;
        self.comparison(greater).map(|(_, x, y)| [x, y])
    }

    /// -1, 0 or 1, as `x` is less than, equal to or greater than `y`.
    fn order(&mut self, x: Value, y: Value) -> Value {
        let greater = self.ins().icmp(IntCC::SignedGreaterThan, x, y);
        let less = self.ins().icmp(IntCC::SignedLessThan, x, y);
        let order = self.ins().isub(greater, less);
        self.ins().sextend(types::I32, order)
    }
}
