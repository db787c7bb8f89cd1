//! Random calls of Q's library: output, and arithmetic on 64 bits.

use pq_vm::SystemCall::{self, *};
use pq_vm::q::IntRegister::{self, R0, R1, R2, R3, R7};
use pq_vm::q::{BinaryOp, Expr, Instruction, RealRegister, Register, Type, Value};

use super::{Writer, constant, int, plus};

const PUTS: i32 = -13;

impl Writer<'_> {
    /// Mostly right, and now and then with a return to some other label.
    fn call_system(&mut self, call: SystemCall) {
        if self.dice.one_in(12) {
            let (next, other) = (self.new_label(), self.new_label());
            self.save(0, Value::Int(next.into()));
            self.set(R0, constant(other));
            self.go_to(call.label());
            self.place(next);
            self.set(R3, plus(R3, 1));
            return self.place(other);
        }
        self.jump_and_return(call.label());
    }

    /// Points a register at a `J`, which may be given a value first.
    fn point_at_long(&mut self, register: IntRegister, is_natural: bool) {
        let address = self.address();
        self.set(register, address);
        if is_natural || self.dice.one_in(2) {
            let value = self.dice.integer() & if is_natural { i64::MAX } else { -1 };
            let address = Expr::Value(int(register));
            self.emit(Instruction::Store(Type::Long, address, Value::Int(value)));
        }
    }

    pub(super) fn long_arithmetic(&mut self) {
        let calls = [AddLong, SubtractLong, MultiplyLong, DivideLong, ModuloLong, PowerLong];
        let others = [CompareLong, CompareLong, Copy, Copy];
        let call = self.dice.pick(&[&calls[..], &others].concat());
        let is_natural = call == PowerLong && !self.dice.one_in(8);
        self.point_at_long(R1, false);
        self.point_at_long(R2, is_natural);
        if call == Copy {
            let size = self.dice.pick(&[8, 8, 8, 4, 0]);
            self.set(R3, constant(size));
        }
        self.call_system(call);
        if call == CompareLong {
            let (order, end) = (self.dice.pick(BinaryOp::ALL), self.new_label());
            self.go_if(Expr::Binary(int(R1), order, Value::Int(self.last_label as i64 % 2)), end);
            self.print_frame();
            self.place(end);
        } else {
            let half = self.dice.pick(&[0, 4]);
            self.emit(Instruction::Load(Register::Int(R2), Type::Int, plus(R1, half)));
            self.set(R1, Expr::Value(int(R2)));
            self.call_system(PutInt);
        }
    }

    pub(super) fn print_by_system_call(&mut self) {
        let calls = [PutByte, PutBytes, PutChar, PutInt, PutLong, PutFixed, PutShortest];
        let call = self.dice.pick(&calls);
        match call {
            PutBytes | PutLong => {
                self.round_to_single();
                self.point_at_long(R1, false);
                let count = self.dice.range(0, 12);
                self.set(R2, constant(count));
            }
            PutChar => self.set(R1, Expr::Binary(int(R2), BinaryOp::BitAnd, Value::Int(0xffff))),
            _ => {
                let value = Expr::Value(self.value(true));
                self.emit(Instruction::Assign(Register::Real(RealRegister::ALL[0]), value));
            }
        }
        self.call_system(call);
    }

    /// `puts_` of an integer and a real.
    pub(super) fn print_frame(&mut self) {
        let (back, integer, real) = (self.new_label(), self.value(false), self.value(true));
        let format = Value::Int(i64::from_be_bytes(*b"%I,%F\n\0\0"));
        self.set(R7, plus(R7, -24));
        for (ty, offset, value) in [
            (Type::Int, 4, Value::Int(24)),
            (Type::Long, 8, format),
            (Type::Int, 20, integer),
            (Type::Float, 16, real),
            (Type::Pointer, 0, Value::Int(back.into())),
        ] {
            self.emit(Instruction::Store(ty, plus(R7, offset), value));
        }
        self.go_to(PUTS);
        self.place(back);
        self.set(R7, plus(R7, 24));
    }
}
