//! The P instructions that deal with the host: input, output, system calls and stopping.

use std::fmt;

use super::{Cell, Fault, Instruction, Machine, Op, Suffix};
use crate::flow::Flow;
use crate::q::Number;
use crate::system_call::{self, AddressSpace, Arguments, HostCall};
use crate::{Host, Stop, SystemCall, Word, text};

/// The most decimals that `out r i` prints.
const MAX_DECIMALS: i64 = 1 << 16;

impl Machine {
    pub(super) fn call_host(
        &mut self,
        instruction: Instruction,
        host: &mut dyn Host,
    ) -> Result<Flow, Stop> {
        let outcome = match instruction.op {
            Op::In | Op::Read => self.read(instruction, host),
            Op::Out => self.write(instruction.suffix, host),
            Op::OutFixed => self.write_fixed(host),
            Op::Prin | Op::Print => self.write_line(instruction.op, host),
            Op::Sys(call) => self.system_call(call, host),
            op => {
                if op == Op::Stp && !self.program.rules.silent_stop {
                    text::print(host, fmt::from_fn(|f| self.dump(f)))?;
                }
                return Ok(Flow::Finish(0));
            }
        };
        self.buffers.input.settle(&outcome);
        outcome.and(Ok(Flow::Next))
    }

    fn read(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<(), Stop> {
        self.room(1)?;
        let mut input = self.buffers.input.reader(host);
        let cell = match instruction.suffix {
            _ if instruction.op == Op::Read => Cell::Integer(input.integer_line()?.into()),
            Some(Suffix::Character) if self.program.rules.byte_characters => {
                Cell::Integer((input.visible_byte()? as i8).into())
            }
            Some(Suffix::Character) => Cell::Integer(input.character()?.into()),
            Some(Suffix::Boolean) => Cell::Boolean(input.boolean()?),
            Some(Suffix::Real) => Cell::Real(input.real()?),
            _ => Cell::Integer(input.small_integer()?.into()),
        };
        Ok(self.replace(0, cell)?)
    }

    /// `out r i`. As in C, a negative precision stands for the usual one.
    fn write_fixed(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let (real, decimals) = (self.real(1)?, self.integer(0)?);
        if decimals > MAX_DECIMALS {
            return Err(Fault::TooManyDecimals { asked: decimals, most: MAX_DECIMALS }.into());
        }
        let precision = usize::try_from(decimals).ok();
        text::print_real(host, real, precision, 'f')?;
        (self.buffers.precision, self.registers.sp) = (precision, self.registers.sp - 2);
        Ok(())
    }

    /// `prin` and `print`
    fn write_line(&mut self, op: Op, host: &mut dyn Host) -> Result<(), Stop> {
        match (op, self.any(0)?) {
            (Op::Print, Cell::Boolean(truth)) => text::print(host, truth)?,
            (Op::Print, Cell::Real(real)) => text::print_as_javascript(host, real)?,
            _ => text::print_integer(host, self.integer(0)?)?,
        }
        host.write(b"\n")?;
        self.registers.sp -= 1;
        Ok(())
    }

    fn write(&mut self, suffix: Option<Suffix>, host: &mut dyn Host) -> Result<(), Stop> {
        let rules = self.program.rules;
        match suffix {
            Some(Suffix::Character) if rules.byte_characters => {
                host.write(&[self.integer(0)? as u8])?;
            }
            Some(Suffix::Real) if rules.general_format => {
                text::print_real(host, self.real(0)?, self.buffers.precision, 'g')?;
            }
            Some(Suffix::Character) => text::print_character(host, self.integer(0)?)?,
            Some(Suffix::Boolean) => host.write(if self.boolean(0)? { b"t" } else { b"f" })?,
            Some(Suffix::Real) => text::print_fixed(host, self.real(0)?)?,
            _ => text::print_integer(host, self.integer(0)?)?,
        }
        self.registers.sp -= 1;
        Ok(())
    }

    /// See [`SystemCall::PutBytes`].
    pub(crate) fn put_bytes(
        &mut self,
        address: i64,
        count: i64,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        let cells = Cells { machine: self, filler: Cell::Undefined };
        system_call::put_bytes(&cells, address, count, host)
    }

    fn system_call(&mut self, call: SystemCall, host: &mut dyn Host) -> Result<(), Stop> {
        let count = call.parameters().len() as i64;
        let (mut arguments, mut filler) = (Arguments::default(), Cell::Undefined);
        for (index, word) in call.parameters().iter().enumerate() {
            let depth = count - 1 - index as i64;
            match word {
                _ if call == SystemCall::Fill && depth == 0 => filler = self.any(depth)?,
                Word::Real => arguments.real = self.real(depth)?,
                Word::Int => arguments.integers[index] = (self.integer(depth)? as i32).into(),
                _ => arguments.integers[index] = self.integer(depth)?,
            }
        }
        self.room(i64::from(call.result().is_some()) - count)?;

        let [first, second, _] = arguments.integers;
        // Output is common and needs none of the buffers, which are costly to lend.
        let result = match call {
            SystemCall::PutBytes => self.put_bytes(first, second, host).map(|()| None),
            _ if call.is_output() => {
                system_call::put(call, first, arguments.real, host).map(|()| None)
            }
            _ => {
                let mut buffers = std::mem::take(&mut self.buffers);
                let mut host_call = HostCall { host, buffers: &mut buffers, pc: self.pc };
                let result =
                    host_call.system_call(call, &arguments, &mut Cells { machine: self, filler });
                self.buffers = buffers;
                result
            }
        };
        match result? {
            Some(Number::Int(integer)) => self.replace(count, Cell::Integer(integer))?,
            Some(Number::Real(real)) => self.replace(count, Cell::Real(real))?,
            None => self.registers.sp -= count,
        }
        Ok(())
    }
}

/// The store, lent to a system call.
struct Cells<'a> {
    machine: &'a mut Machine,
    filler: Cell,
}

impl AddressSpace for Cells<'_> {
    fn check(&self, address: i64, count: usize) -> Result<(), Stop> {
        match self.machine.reachable_block(address, count as i64)? {
            position if position as i64 == address => Ok(()),
            // Only compiled code has a use for these calls, and its heap is never negative.
            _ => Err(Fault::OutsideStore(address).into()),
        }
    }

    fn byte(&self, address: i64) -> Result<u8, Stop> {
        Ok(self.machine.field(address, 0)? as u8)
    }

    fn write(&mut self, address: i64, bytes: &[u8]) {
        for (address, &byte) in (address as usize..).zip(bytes) {
            self.machine.store.set(address, Cell::Integer(byte.into()));
        }
    }

    fn copy(&mut self, to: i64, from: i64, count: usize) {
        self.machine.store.copy(to as usize, from as usize, count);
    }

    fn fill(&mut self, address: i64, count: usize) {
        self.machine.store.fill(address as usize..address as usize + count, self.filler);
    }
}
