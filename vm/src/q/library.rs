//! The routines at negative labels: the stock library, Emerald's two, and the system calls.
//!
//! A routine is part of the step that calls it. One that returns into another ends the step there,
//! so that a step limit can stop routines that return into each other for ever.

use std::sync::Arc;

use super::label::{ABORT, FINISH, GET, NEW, PUTF, PUTS};
use super::memory::Memory;
use super::{Fault, Machine, Number, Type};
use crate::arithmetic::is_computed_nan;
use crate::flow::Flow;
use crate::system_call::{AddressSpace, Arguments, HostCall};
use crate::text::numeral::{self, Notation};
use crate::text::{self, printf::printf};
use crate::{Host, Stop, SystemCall, Word};

impl Machine {
    /// Where a jump to a label leads, if the label exists.
    #[inline]
    pub(super) fn destination(&self, label: i32) -> Option<Result<Flow, Fault>> {
        match label {
            0.. => self.program.target(label).map(|target| Ok(Flow::Jump(target))),
            FINISH => Some(Ok(Flow::Finish(0))),
            ABORT => Some(Err(Fault::Aborted)),
            _ => self.program.has_routine(label).then_some(Ok(Flow::Routine(label))),
        }
    }

    /// Where a routine's return to a label leads.
    #[inline(always)]
    pub(super) fn return_to(&self, label: i32) -> Result<Flow, Stop> {
        if let Some(target) = self.program.target(label) {
            return Ok(Flow::Jump(target));
        }
        Ok(self.destination(label).ok_or(Fault::NoSuchReturn(label))??)
    }

    /// Runs a routine that exists. If it fails, the machine is as it was.
    pub(super) fn call(&mut self, label: i32, host: &mut dyn Host) -> Result<Flow, Stop> {
        self.in_library(|machine| machine.run_routine(label, host))
    }

    /// Runs one more step of a routine in C, likewise.
    pub(super) fn resume(&mut self, label: i32, host: &mut dyn Host) -> Result<Flow, Stop> {
        host.poll()?;
        self.in_library(|machine| machine.undoably(host, |routine| routine.resume_c(label)))
    }

    #[inline]
    pub(crate) fn in_library<T>(
        &mut self,
        run: impl FnOnce(&mut Machine) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let before = self.memory.segments;
        let outcome = run(self);
        self.buffers.input.settle(&outcome);
        if outcome.is_err() {
            self.memory.segments = before;
        }
        outcome
    }

    fn run_routine(&mut self, label: i32, host: &mut dyn Host) -> Result<Flow, Stop> {
        if self.program.is_bound(label) {
            let program = Arc::clone(&self.program);
            return self.undoably(host, |routine| routine.run(&program.bindings[&label]));
        }
        let [r0, r1, r2, ..] = self.registers.integers;
        match (label, SystemCall::at_label(label)) {
            (_, Some(call)) => self.system_call(call, host),
            (NEW, _) if r1 >= 0 => {
                let (block, flow) =
                    (self.memory.segments.allocate(r1.into())?, self.return_to(r0)?);
                self.registers.integers[0] = block as i32;
                Ok(flow)
            }
            (PUTF, _) => {
                self.putf(r1 as u32, r2, host)?;
                self.return_to(r0)
            }
            (PUTS, _) => {
                self.puts(host)?;
                let label = self.in_frame(Type::Int, 0)?.to_int();
                self.return_to(label)
            }
            (GET, _) => self.get(host),
            // `exit_`, which is also what `new_` does with a negative size.
            _ => Ok(Flow::Finish(r0 as u8)),
        }
    }

    /// At most `longest` bytes of the string at an address.
    pub(super) fn string_at(&mut self, address: u32, longest: usize) -> Result<Vec<u8>, Fault> {
        let mut text = Vec::new();
        self.read_string(address, longest, &mut text)?;
        Ok(text)
    }

    /// The same, in place of what `text` holds.
    #[inline]
    fn read_string(
        &mut self,
        address: u32,
        longest: usize,
        text: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        text.clear();
        for &byte in self.memory.usable_from(address).iter().rev().take(longest) {
            match byte {
                0 => return Ok(()),
                _ => text.push(byte),
            }
        }
        // It is cut short, or runs into memory that has to be checked byte by byte.
        while text.len() < longest {
            match self.fetch(Type::Byte, address + text.len() as u32)?.to_int() {
                0 => break,
                byte => text.push(byte as u8),
            }
        }
        Ok(())
    }

    /// Has `print` use the string at an address.
    #[inline]
    fn with_format(
        &mut self,
        address: u32,
        print: impl FnOnce(&mut Machine, &[u8]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut format = std::mem::take(&mut self.format);
        self.read_string(address, usize::MAX, &mut format)?;
        print(self, &format)?;
        self.format = format;
        Ok(())
    }

    /// `putf_`, less its return.
    pub(crate) fn putf(
        &mut self,
        format: u32,
        value: i32,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        self.with_format(format, |machine, format| machine.print(format, value.into(), host))
    }

    /// See [`SystemCall::PutBytes`].
    #[cfg(feature = "jit")]
    pub(crate) fn put_bytes(
        &mut self,
        address: u32,
        count: i64,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        let bytes = Bytes { r7: self.r7(), memory: &mut self.memory, filler: 0 };
        crate::system_call::put_bytes(&bytes, address.into(), count, host)
    }

    /// Prints a value as `putf_` does.
    pub(super) fn print(
        &mut self,
        format: &[u8],
        value: Number,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        printf(host, format, value, |address, longest| self.string_at(address, longest))
    }

    /// The value at an offset from R7.
    #[inline(always)]
    fn in_frame(&mut self, ty: Type, offset: i32) -> Result<Number, Fault> {
        self.fetch(ty, self.r7().wrapping_add(offset) as u32)
    }

    /// `puts_`, less its return.
    pub(crate) fn puts(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let end = self.in_frame(Type::Int, 4)?.to_int();
        let format = self.r7().wrapping_add(8) as u32;
        self.with_format(format, |machine, format| machine.print_frame(format, end, host))
    }

    /// Prints the values that lie under `cursor` in the frame, from the top down.
    fn print_frame(
        &mut self,
        mut format: &[u8],
        mut cursor: i32,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        let compiled = self.program.is_compiled();
        let mut next = |ty: Type| {
            cursor = cursor.wrapping_sub(ty.size() as i32);
            cursor
        };
        while let Some(start) = format.iter().position(|&byte| byte == b'%') {
            text::print_text(host, &format[..start])?;
            match format.get(start + 1) {
                Some(b'I') => {
                    let integer = self.in_frame(Type::Int, next(Type::Int))?.to_int();
                    text::print_integer(host, integer.into())?;
                }
                Some(b'F') => match self.in_frame(Type::Float, next(Type::Float))?.to_real() {
                    real if is_computed_nan(real) && !compiled => host.write(b"-nan")?,
                    real => text::print_fixed(host, real)?,
                },
                Some(b'U') => {
                    host.write(&[self.in_frame(Type::Byte, next(Type::Byte))?.to_int() as u8])?;
                }
                _ => host.write(b"E")?,
            }
            format = format.get(start + 2..).unwrap_or_default();
        }
        Ok(text::print_text(host, format)?)
    }

    fn get(&mut self, host: &mut dyn Host) -> Result<Flow, Stop> {
        let letter = self.in_frame(Type::Byte, 4)?.to_int() as u8;
        let compiled = self.program.is_compiled();
        let mut host_call = HostCall { host, buffers: &mut self.buffers, pc: self.pc };
        let result = match letter {
            b'I' if compiled => Some((Type::Int, host_call.line_int()?.into())),
            b'F' if compiled => Some((Type::Float, host_call.line_real()?.into())),
            b'I' => Some((Type::Int, Number::Int(atoi(&host_call.line()?)))),
            b'F' => Some((Type::Float, atof(&host_call.line()?).into())),
            b'U' => Some((Type::Byte, host_call.line_byte()?.into())),
            _ => {
                host_call.line()?;
                host.write(&[b"ERROR: undefined type in input (", &[letter][..], b")\n"].concat())?;
                None
            }
        };
        let label = self.in_frame(Type::Int, 0)?.to_int();
        let flow = self.return_to(label)?;
        if let Some((ty, number)) = result {
            self.store(ty, self.r7().wrapping_add(5) as u32, number)?;
        }
        Ok(flow)
    }

    fn system_call(&mut self, call: SystemCall, host: &mut dyn Host) -> Result<Flow, Stop> {
        let [r0, r1, r2, r3, ..] = self.registers.integers;
        // What a system call writes cannot be taken back, so its return is checked first. One that
        // raises an error never returns, and needs no label.
        let flow = match call {
            SystemCall::Fail | SystemCall::FailLong => Flow::Next,
            _ => self.return_to(r0)?,
        };
        let mut arguments = Arguments { real: self.registers.reals[0], ..Arguments::default() };
        let words = call.parameters().iter().filter(|&&word| word != Word::Real);
        for ((word, register), argument) in words.zip([r1, r2, r3]).zip(&mut arguments.integers) {
            *argument = match word {
                Word::Long => self.fetch(Type::Long, register as u32)?.to_bits(64),
                Word::Address => (register as u32).into(),
                _ => register.into(),
            };
        }
        let mut space = Bytes { r7: self.r7(), memory: &mut self.memory, filler: r3 as u8 };
        let mut host_call = HostCall { host, buffers: &mut self.buffers, pc: self.pc };
        match (host_call.system_call(call, &arguments, &mut space)?, call.result()) {
            (Some(number), Some(Word::Long)) => self.store(Type::Long, r1 as u32, number)?,
            (Some(Number::Real(real)), _) => self.registers.reals[0] = real,
            (Some(number), _) => self.registers.integers[1] = number.to_int(),
            (None, _) => {}
        }
        Ok(flow)
    }
}

pub(super) fn atoi(line: &[u8]) -> i64 {
    numeral::scan(text::trim(line, text::is_space)).integer(10).map_or(0, |it| it.saturated)
}

pub(super) fn atof(line: &[u8]) -> f64 {
    numeral::scan(text::trim(line, text::is_space)).real(Notation::C).unwrap_or(0.0)
}

/// Flat memory, lent to a system call.
struct Bytes<'a> {
    memory: &'a mut Memory,
    r7: i32,
    filler: u8,
}

impl AddressSpace for Bytes<'_> {
    fn check(&self, address: i64, count: usize) -> Result<(), Stop> {
        let mut segments = self.memory.segments;
        Ok(segments.touch(address as u32, count as u32, self.r7)?)
    }

    fn byte(&self, address: i64) -> Result<u8, Stop> {
        Ok(self.memory.reversed(address as u32, 1)[0])
    }

    fn write(&mut self, address: i64, bytes: &[u8]) {
        self.memory.write(address as u32, bytes);
    }

    fn copy(&mut self, to: i64, from: i64, count: usize) {
        self.memory.copy(to as u32, from as u32, count);
    }

    fn fill(&mut self, address: i64, count: usize) {
        self.memory.fill(address as u32, count, self.filler);
    }
}
