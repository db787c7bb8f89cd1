//! What the stock library, Emerald's `puts_` and `get_`, and the system calls read and write.

use pq_vm::q::Type;
use pq_vm::{SystemCall, Word};

use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Byte, R0, R1, R2, R3, RR0, Reg, Tag};
use crate::sanitizer::q::uses::Use;

const NEW: i32 = -11;
const PUTF: i32 = -12;
const PUTS: i32 = -13;
const GET: i32 = -14;

impl Step<'_> {
    pub(super) fn follow_built_in(&mut self, label: i32) {
        match (label, SystemCall::at_label(label)) {
            // The values of an error need not be set, and it never returns.
            (_, Some(SystemCall::Fail | SystemCall::FailLong)) => self.consume(R1),
            (_, Some(call)) => self.system_call(call),
            (NEW, _) => self.new_block(),
            (PUTF, _) => self.putf(),
            (PUTS, _) => self.puts(),
            (GET, _) => self.get(),
            // `exit_`
            _ => self.consume(R0),
        }
    }

    /// What a register held at the call.
    fn argument(&self, register: Reg) -> u32 {
        register.value(self.before) as i32 as u32
    }

    fn new_block(&mut self) {
        self.consume(R1);
        let (label, size) = (self.register_operand(R0), self.argument(R1) as i32);
        if size >= 0 && !self.failed {
            let block = self.move_heap(self.machine.segments().hp, size.into());
            self.set_result(R0, block);
        }
        self.leave(label);
    }

    fn putf(&mut self) {
        let pointer = self.read_register(R1);
        let format = self.consume_string(pointer, self.argument(R1), usize::MAX);
        if format.contains(&b'%') {
            let value = (self.argument(R2) as i32).into();
            let tag = self.read_register(R2);
            self.print(&format, Some((value, tag)));
        }
        let label = self.register_operand(R0);
        self.leave(label);
    }

    /// The tag of the value at an offset from R7.
    fn in_frame(&mut self, ty: Type, offset: i32) -> Tag {
        self.load_through(Tag::STACK, self.old_r7().wrapping_add_signed(offset), ty)
    }

    /// The value at an offset from R7, which the routine consumes.
    fn consume_in_frame(&mut self, ty: Type, offset: i32) -> i32 {
        let tag = self.in_frame(ty, offset);
        self.use_value(tag, Use::Argument);
        self.machine.load(ty, self.old_r7().wrapping_add_signed(offset)).map_or(0, |it| it.to_int())
    }

    /// The frame has the label, its own size, a format, and the values from its end downwards.
    fn puts(&mut self) {
        let mut cursor =
            self.machine.load(Type::Int, self.old_r7().wrapping_add(4)).map_or(0, |it| it.to_int());
        let format = self.consume_string(Tag::STACK, self.old_r7().wrapping_add(8), usize::MAX);
        let mut bytes = format.iter();
        while bytes.any(|&byte| byte == b'%') {
            let ty = match bytes.next() {
                Some(b'I') => Type::Int,
                Some(b'F') => Type::Float,
                Some(b'U') => Type::Byte,
                _ => continue,
            };
            self.consume_in_frame(Type::Int, 4);
            cursor = cursor.wrapping_sub(ty.size() as i32);
            self.consume_in_frame(ty, cursor);
        }
        let label = self.in_frame(Type::Int, 0);
        self.leave(label.into());
    }

    /// The frame has the label, the letter of a type, and room for the result.
    fn get(&mut self) {
        let letter = char::from(self.consume_in_frame(Type::Byte, 4) as u8).to_string();
        if let Some(ty @ (Type::Int | Type::Float | Type::Byte)) = Type::from_symbol(&letter) {
            self.store_through(Tag::STACK, self.old_r7().wrapping_add(5), ty, Tag::CLEAN);
        }
        let label = self.in_frame(Type::Int, 0);
        self.leave(label.into());
    }

    fn system_call(&mut self, call: SystemCall) {
        let label = self.register_operand(R0);
        let mut registers = [R1, R2, R3].into_iter();
        // Arithmetic passes a mark on to its result, and all else consumes its arguments.
        let (is_arithmetic, mut result) = (call.parameters() == [Word::Long; 2], Tag::CLEAN);
        for word in call.parameters() {
            let Some(register) = (if *word == Word::Real { Some(RR0) } else { registers.next() })
            else {
                break;
            };
            let mut tag = self.read_register(register);
            if *word == Word::Long {
                tag = self.load_through(tag, self.argument(register), Type::Long);
            }
            match is_arithmetic {
                true => result.mark = result.mark.or(tag.mark),
                false => self.use_value(tag, Use::Argument),
            }
        }
        if self.failed {
            return self.leave(label);
        }
        self.move_bytes(call);
        match call.result() {
            Some(Word::Long) => {
                self.store_through(Tag::CLEAN, self.argument(R1), Type::Long, result)
            }
            Some(Word::Real) => self.set_result(RR0, result),
            Some(_) => self.set_result(R1, result),
            None => {}
        }
        self.leave(label);
    }

    /// What a system call that has succeeded did to ranges of memory.
    fn move_bytes(&mut self, call: SystemCall) {
        let [first, second, third] = [R1, R2, R3].map(|register| self.argument(register));
        match call {
            SystemCall::PutBytes | SystemCall::ParseInt | SystemCall::ParseReal => {
                self.use_range(R1, second);
                self.consume_bytes(first, second);
            }
            SystemCall::TakeText => {
                let size = self.machine.text_buffer().len() as u32;
                self.use_range(R1, size);
                self.fill(first, size, Byte::stored(Some(self.pc), Type::Byte, Tag::CLEAN, false));
            }
            SystemCall::Fill => {
                self.use_range(R1, second);
                self.fill(first, second, Byte::untyped(Some(self.pc), third as u8 == 0));
            }
            SystemCall::Copy => {
                self.use_range(R1, third);
                self.use_range(R2, third);
                self.copy(first, second, third);
            }
            _ => {}
        }
    }

    /// The use of a register as the address of `size` bytes. An empty range may be anywhere.
    fn use_range(&mut self, register: Reg, size: u32) {
        if size > 0 {
            self.use_address(self.shadow.registers[register].tag, self.argument(register), size);
        }
    }

    pub(super) fn fill(&mut self, address: u32, size: u32, byte: Byte) {
        if size > 0 {
            (address..address + size).for_each(|address| self.shadow.memory.set(address, byte));
            self.note_stack_store(address, size);
        }
    }

    /// `memmove`, which keeps the records of the bytes.
    pub(super) fn copy(&mut self, to: u32, from: u32, size: u32) {
        for count in 0..size {
            let offset = if to < from { count } else { size - 1 - count };
            let byte = self.load_byte(from + offset);
            self.store_byte(to + offset, byte);
        }
    }
}
