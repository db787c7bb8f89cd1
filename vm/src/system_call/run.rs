//! What each [`SystemCall`] does, written once for both machines.
//!
//! A machine collects the arguments by its own calling convention, lends its [`AddressSpace`], and
//! stores the result. A system call makes all its checks before it writes to memory.

use crate::arithmetic::{divide_down, divisor, power};
use crate::q::{Number, c};
use crate::text::numeral::{self, Notation};
use crate::text::{self, Input, excerpt};
use crate::{Expected, Failure, Fault, Host, InputWarning, Stop, SystemCall};

/// A machine's memory as a system call sees it. Its units are bytes on Q and cells on P.
pub(crate) trait AddressSpace {
    /// Fails unless the program may use `count` units, at least one, starting at `address`.
    fn check(&self, address: i64, count: usize) -> Result<(), Stop>;
    /// The byte at a checked address.
    fn byte(&self, address: i64) -> Result<u8, Stop>;
    /// Writes a byte to each of some checked addresses.
    fn write(&mut self, address: i64, bytes: &[u8]);
    /// Copies between checked ranges, which may overlap.
    fn copy(&mut self, to: i64, from: i64, count: usize);
    /// Sets a checked range to the system call's last argument.
    fn fill(&mut self, address: i64, count: usize);
}

/// A system call's arguments.
#[derive(Default)]
pub(crate) struct Arguments {
    /// Those that are not real, in order.
    pub(crate) integers: [i64; 3],
    /// The real one.
    pub(crate) real: f64,
}

/// What a machine holds outside its memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Buffers {
    pub(crate) input: Input,
    /// The text buffer.
    pub(crate) text: Vec<u8>,
    /// How many digits P's `out r` shows, once `out r i` has said.
    pub(crate) precision: Option<usize>,
    /// The variables and calls of a `Qlib.c`.
    pub(crate) library: c::State,
    /// What a project's own routine has done in this step, if that was asked for.
    pub(crate) trace: Option<Vec<crate::q::trace::Event>>,
}

/// One call of the host by the instruction at `pc`.
pub(crate) struct HostCall<'a> {
    pub(crate) host: &'a mut dyn Host,
    pub(crate) buffers: &'a mut Buffers,
    pub(crate) pc: usize,
}

impl HostCall<'_> {
    /// Carries out a system call, and returns its result if it has one.
    pub(crate) fn system_call(
        &mut self,
        call: SystemCall,
        arguments: &Arguments,
        space: &mut impl AddressSpace,
    ) -> Result<Option<Number>, Stop> {
        let Arguments { integers: [first, second, third], real } = *arguments;
        match call {
            SystemCall::Fail | SystemCall::FailLong => {
                return Err(failure(first, [second, third]).into());
            }
            SystemCall::PutBytes => put_bytes(space, first, second, self.host)?,
            _ if call.is_output() => put(call, first, real, self.host)?,
            SystemCall::TakeText => {
                if checked(space, first, self.buffers.text.len() as i64)? > 0 {
                    space.write(first, &self.buffers.text);
                }
            }
            SystemCall::Copy => {
                checked(space, second, third)?;
                if let count @ 1.. = checked(space, first, third)? {
                    space.copy(first, second, count);
                }
            }
            SystemCall::Fill => {
                if let count @ 1.. = checked(space, first, second)? {
                    space.fill(first, count);
                }
            }
            _ => return self.compute(call, arguments, space).map(Some),
        }
        Ok(None)
    }

    /// Carries out a system call that has a result.
    fn compute(
        &mut self,
        call: SystemCall,
        arguments: &Arguments,
        space: &impl AddressSpace,
    ) -> Result<Number, Stop> {
        let Arguments { integers: [x, y, _], real } = *arguments;
        let small_integer = |text: &[u8]| numeral::whole_integer(text)?.exact();
        let mut input = self.buffers.input.reader(self.host);
        Ok(match call {
            SystemCall::ReadLine => keep(input.line()?, self.buffers),
            SystemCall::ReadText => {
                keep(String::from_utf8_lossy(&input.line()?).into_owned().into(), self.buffers)
            }
            SystemCall::FormatFixed => keep(text::fixed(real), self.buffers),
            SystemCall::LineInt => self.line_int()?.into(),
            SystemCall::LineReal => self.line_real()?.into(),
            SystemCall::LineByte => self.line_byte()?.into(),
            SystemCall::WordInt => parse(&input.word()?, small_integer, Fault::BadInput)?.into(),
            SystemCall::WordIntOrZero => match input.word() {
                Err(Stop::Fault(Fault::EndOfInput)) => 0.into(),
                word => parse(&word?, numeral::whole_integer, Fault::BadInput)?.wrapped.into(),
            },
            SystemCall::WordReal => {
                parse(&input.word()?, numeral::whole_real, Fault::BadInput)?.into()
            }
            SystemCall::ParseInt => {
                parse(&read(space, x, y)?, small_integer, Fault::BadNumber)?.into()
            }
            SystemCall::ParseReal => {
                parse(&read(space, x, y)?, numeral::whole_real, Fault::BadNumber)?.into()
            }
            SystemCall::AddLong => Number::Int(x.wrapping_add(y)),
            SystemCall::SubtractLong => Number::Int(x.wrapping_sub(y)),
            SystemCall::MultiplyLong => Number::Int(x.wrapping_mul(y)),
            SystemCall::DivideLong => Number::Int(divide_down(x, divisor(y)?).0),
            SystemCall::ModuloLong => Number::Int(divide_down(x, divisor(y)?).1),
            SystemCall::PowerLong => Number::Int(power(x, y)?),
            SystemCall::CompareLong => Number::Int(x.cmp(&y) as i64),
            _ => unreachable!("`{}` has no result", call.name()),
        })
    }

    /// See [`SystemCall::LineInt`].
    pub(crate) fn line_int(&mut self) -> Result<i32, Stop> {
        self.line_number(|text| {
            let mut scanner = numeral::scan(text);
            Some((scanner.integer(10)?.wrapped, scanner.length))
        })
    }

    /// See [`SystemCall::LineReal`].
    pub(crate) fn line_real(&mut self) -> Result<f64, Stop> {
        self.line_number(|text| {
            let mut scanner = numeral::scan(text);
            Some(((scanner.real(Notation::Scientific)? as f32).into(), scanner.length))
        })
    }

    /// See [`SystemCall::LineByte`].
    pub(crate) fn line_byte(&mut self) -> Result<i32, Stop> {
        Ok(self.line()?.first().copied().unwrap_or(b'\n').into())
    }

    /// The next line of input.
    pub(crate) fn line(&mut self) -> Result<Vec<u8>, Stop> {
        self.buffers.input.reader(self.host).line()
    }

    /// Reads a line, of which `read` gives the first number and its length. Warns of any rest.
    fn line_number<T: Default>(
        &mut self,
        read: impl Fn(&[u8]) -> Option<(T, usize)>,
    ) -> Result<T, Stop> {
        let line = self.line()?;
        let text = text::trim(&line, text::is_space);
        let Some((number, length)) = read(text) else {
            self.host.warn(self.pc, InputWarning::NoNumber(excerpt(&line)));
            return Ok(T::default());
        };
        if length < text.len() {
            self.host.warn(self.pc, InputWarning::TextIgnored(excerpt(&line)));
        }
        Ok(number)
    }
}

/// Carries out a system call that writes one value: the integer or the real, as it takes.
#[inline]
pub(crate) fn put(
    call: SystemCall,
    integer: i64,
    real: f64,
    host: &mut dyn Host,
) -> Result<(), Stop> {
    match call {
        SystemCall::PutByte => host.write(&[integer as u8])?,
        SystemCall::PutChar => text::print_character(host, integer)?,
        SystemCall::PutInt | SystemCall::PutLong => text::print_integer(host, integer)?,
        SystemCall::PutFixed => text::print_fixed(host, real)?,
        SystemCall::PutShortest => text::print(host, text::shortest(real as f32))?,
        _ => unreachable!("`{}` writes no value", call.name()),
    }
    Ok(())
}

/// See [`SystemCall::PutBytes`].
pub(crate) fn put_bytes(
    space: &impl AddressSpace,
    address: i64,
    count: i64,
    host: &mut dyn Host,
) -> Result<(), Stop> {
    Ok(host.write(&read(space, address, count)?)?)
}

fn failure(code: i64, values: [i64; 2]) -> Fault {
    let failure = Failure::ALL.iter().find(|failure| i64::from(failure.code()) == code);
    failure.map_or(Fault::UnknownFailure(code), |&failure| Fault::Raised(failure, values))
}

/// Puts text in the text buffer and returns its length.
fn keep(text: Vec<u8>, buffers: &mut Buffers) -> Number {
    buffers.text = text;
    Number::Int(buffers.text.len() as i64)
}

/// The size of a range that the program may use. An empty range may be anywhere.
fn checked(space: &impl AddressSpace, address: i64, count: i64) -> Result<usize, Stop> {
    let count = usize::try_from(count).map_err(|_| Fault::NegativeSize(count))?;
    if count > 0 {
        space.check(address, count)?;
    }
    Ok(count)
}

fn read(space: &impl AddressSpace, address: i64, count: i64) -> Result<Vec<u8>, Stop> {
    checked(space, address, count)?;
    let mut text = Vec::with_capacity(count as usize);
    for address in address..address + count {
        text.push(space.byte(address)?);
    }
    Ok(text)
}

/// The number that a text must be, apart from blanks around it.
fn parse<T>(
    text: &[u8],
    number: impl Fn(&[u8]) -> Result<T, Expected>,
    fault: fn(Expected, String) -> Fault,
) -> Result<T, Fault> {
    number(text::trim(text, |byte| matches!(byte, b' ' | b'\t')))
        .map_err(|expected| fault(expected, excerpt(text)))
}
