//! The functions that a `Qlib.c` can call without defining them: a part of C's standard library,
//! and what `Q.h` and the stock library add.

use super::memory::{MEMORY_LIMIT, q_address};
use super::{Next, STDERR, STDIN, STDOUT};
use crate::flow::Flow;
use crate::q::bound::Routine;
use crate::q::library::{atof, atoi};
use crate::q::{Fault, Number};
use crate::text::{self, Input};
use crate::{MemoryHost, Stop};

const EOF: i64 = -1;

/// A function's result and parameters, a letter for each: `v`oid, `i`nt, `l`ong, `z` for `size_t`,
/// `f`loat, `d`ouble, `s` for `char *`, `u` for `unsigned char *` and `p` for `void *`.
/// A final `.` allows any more arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// The letter of the result.
    pub result: char,
    /// The letters of the parameters.
    pub parameters: &'static str,
}

/// A function of the table in this file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function(usize);

enum Body {
    /// It takes reals and returns one.
    Math(fn(f64, f64) -> f64),
    /// It tests a character.
    Character(fn(u8) -> bool),
    /// It ends the program.
    Exit,
    Other(fn(&mut Routine, Arguments) -> Result<i64, Stop>),
    /// `atof`, which alone reads memory and returns a real.
    ToReal,
}
use Body::{Character, Exit, Math, Other, ToReal};

/// The arguments of a call. The compiler has checked how many there are.
#[derive(Clone, Copy)]
struct Arguments<'a>(&'a [Number]);

impl<'a> Arguments<'a> {
    fn int(self, index: usize) -> i64 {
        self.0.get(index).map_or(0, |it| it.to_bits(64))
    }

    fn real(self, index: usize) -> f64 {
        self.0.get(index).map_or(0.0, |it| it.to_real())
    }

    fn size(self, index: usize) -> usize {
        usize::try_from(self.int(index)).unwrap_or(usize::MAX)
    }

    fn from(self, index: usize) -> &'a [Number] {
        self.0.get(index..).unwrap_or_default()
    }
}

/// Each row has the names of a function, its [`Signature`], and what it does.
#[rustfmt::skip]
const TABLE: &[(&str, char, &str, Body)] = &[
    ("HP", 'i', "", Other(|it, _| Ok(it.machine.segments().hp.into()))),
    ("NH", 'v', "i", Other(|it, x| it.move_heap(x.int(0)))),
    ("inv_str", 'u', "p", Other(|it, x| it.invert_string(x.int(0)))),
    ("reinv_str", 'v', "pp", Other(|it, x| it.reverse(x.int(0), x.int(1)))),

    ("exit _exit", 'v', "i", Exit),
    ("abort", 'v', "", Other(|_, _| Err(Fault::Aborted.into()))),
    ("malloc", 'p', "z", Other(|it, x| Ok(it.allocate(x.size(0))?))),
    ("calloc", 'p', "zz", Other(|it, x| Ok(it.allocate(x.size(0).saturating_mul(x.size(1)))?))),
    ("free", 'v', "p", Other(|it, x| Ok(if x.int(0) == 0 { 0 } else { it.free(x.int(0)).map(|()| 0)? }))),
    ("abs", 'i', "i", Other(|_, x| Ok((x.int(0) as i32).wrapping_abs().into()))),
    ("labs llabs", 'l', "l", Other(|_, x| Ok(x.int(0).wrapping_abs()))),
    ("atoi", 'i', "s", Other(|it, x| Ok((atoi(&it.text(x.int(0))?) as i32).into()))),
    ("atol atoll", 'l', "s", Other(|it, x| Ok(atoi(&it.text(x.int(0))?)))),
    ("atof", 'd', "s", ToReal),

    ("printf", 'i', "s.", Other(|it, x| it.print_to(STDOUT, x.int(0), x.from(1)))),
    ("fprintf", 'i', "ps.", Other(|it, x| it.print_to(x.int(0), x.int(1), x.from(2)))),
    ("sprintf", 'i', "ss.", Other(|it, x| it.print_into(x.int(0), usize::MAX, x.int(1), x.from(2)))),
    ("snprintf", 'i', "szs.", Other(|it, x| it.print_into(x.int(0), x.size(1), x.int(2), x.from(3)))),
    ("putchar", 'i', "i", Other(|it, x| it.put_byte(STDOUT, x.int(0) as u8))),
    ("putc fputc", 'i', "ip", Other(|it, x| it.put_byte(x.int(1), x.int(0) as u8))),
    ("puts", 'i', "s", Other(|it, x| it.put_string(STDOUT, x.int(0), b"\n"))),
    ("fputs", 'i', "sp", Other(|it, x| it.put_string(x.int(1), x.int(0), b""))),
    // The host decides when output is shown.
    ("fflush", 'i', "p", Other(|_, _| Ok(0))),
    ("setbuf", 'v', "pp", Other(|_, _| Ok(0))),

    ("scanf", 'i', "s.", Other(|it, x| it.scan_stream(STDIN, x.int(0), x.from(1)))),
    ("fscanf", 'i', "ps.", Other(|it, x| it.scan_stream(x.int(0), x.int(1), x.from(2)))),
    ("sscanf", 'i', "ss.", Other(|it, x| it.scan_string(x.int(0), x.int(1), x.from(2)))),
    ("getchar", 'i', "", Other(|it, _| it.get_byte(STDIN))),
    ("getc fgetc", 'i', "p", Other(|it, x| it.get_byte(x.int(0)))),
    ("fgets", 's', "sip", Other(|it, x| it.get_line(x.int(0), x.int(1), x.int(2)))),

    ("strlen", 'z', "s", Other(|it, x| Ok(it.text(x.int(0))?.len() as i64))),
    ("strcmp", 'i', "ss", Other(|it, x| it.compare(x.int(0), x.int(1), usize::MAX))),
    ("strncmp", 'i', "ssz", Other(|it, x| it.compare(x.int(0), x.int(1), x.size(2)))),
    ("strcpy", 's', "ss", Other(|it, x| it.copy_string(x.int(0), 0, x.int(1)))),
    ("strcat", 's', "ss", Other(|it, x| it.text(x.int(0)).and_then(|old| it.copy_string(x.int(0), old.len(), x.int(1))))),
    ("strncpy", 's', "ssz", Other(|it, x| it.string(x.int(1), x.size(2)).map_err(Stop::from).and_then(|text| it.fill(x.int(0), text, 0, x.size(2))))),
    ("strchr", 's', "si", Other(|it, x| it.find(x.int(0), x.int(1) as u8))),
    ("strcspn", 'z', "ss", Other(|it, x| it.span_without(x.int(0), x.int(1)))),
    ("memset", 'p', "piz", Other(|it, x| it.fill(x.int(0), Vec::new(), x.int(1) as u8, x.size(2)))),
    ("memcpy memmove", 'p', "ppz", Other(|it, x| it.copy(x.int(0), x.int(1), x.size(2)))),

    ("toupper", 'i', "i", Other(|_, x| Ok(u8::try_from(x.int(0)).map_or(x.int(0), |c| c.to_ascii_uppercase().into())))),
    ("tolower", 'i', "i", Other(|_, x| Ok(u8::try_from(x.int(0)).map_or(x.int(0), |c| c.to_ascii_lowercase().into())))),
    ("isdigit", 'i', "i", Character(|c| c.is_ascii_digit())),
    ("isalpha", 'i', "i", Character(|c| c.is_ascii_alphabetic())),
    ("isalnum", 'i', "i", Character(|c| c.is_ascii_alphanumeric())),
    ("isupper", 'i', "i", Character(|c| c.is_ascii_uppercase())),
    ("islower", 'i', "i", Character(|c| c.is_ascii_lowercase())),
    ("isspace", 'i', "i", Character(text::is_space)),

    ("pow", 'd', "dd", Math(f64::powf)),
    ("powf", 'f', "ff", Math(f64::powf)),
    ("fmod", 'd', "dd", Math(|x, y| x % y)),
    ("fmodf", 'f', "ff", Math(|x, y| x % y)),
    ("fmin", 'd', "dd", Math(f64::min)),
    ("fmax", 'd', "dd", Math(f64::max)),
    ("hypot", 'd', "dd", Math(f64::hypot)),
    ("atan2", 'd', "dd", Math(f64::atan2)),
    ("sqrt", 'd', "d", Math(|x, _| x.sqrt())),
    ("sqrtf", 'f', "f", Math(|x, _| x.sqrt())),
    ("cbrt", 'd', "d", Math(|x, _| x.cbrt())),
    ("fabs", 'd', "d", Math(|x, _| x.abs())),
    ("fabsf", 'f', "f", Math(|x, _| x.abs())),
    ("floor", 'd', "d", Math(|x, _| x.floor())),
    ("ceil", 'd', "d", Math(|x, _| x.ceil())),
    ("round", 'd', "d", Math(|x, _| x.round())),
    ("trunc", 'd', "d", Math(|x, _| x.trunc())),
    ("exp", 'd', "d", Math(|x, _| x.exp())),
    ("log", 'd', "d", Math(|x, _| x.ln())),
    ("log2", 'd', "d", Math(|x, _| x.log2())),
    ("log10", 'd', "d", Math(|x, _| x.log10())),
    ("sin", 'd', "d", Math(|x, _| x.sin())),
    ("cos", 'd', "d", Math(|x, _| x.cos())),
    ("tan", 'd', "d", Math(|x, _| x.tan())),
    ("asin", 'd', "d", Math(|x, _| x.asin())),
    ("acos", 'd', "d", Math(|x, _| x.acos())),
    ("atan", 'd', "d", Math(|x, _| x.atan())),
];

impl Function {
    /// The function with this name in C. `HP` counts as one that has no parameters.
    pub fn named(name: &str) -> Option<Function> {
        TABLE.iter().position(|(names, ..)| names.split(' ').any(|it| it == name)).map(Function)
    }

    /// Whether it never returns.
    pub fn ends_program(self) -> bool {
        matches!(TABLE[self.0], (.., Exit) | ("abort", ..))
    }

    /// What it takes and returns.
    pub fn signature(self) -> Signature {
        let (_, result, parameters, _) = TABLE[self.0];
        Signature { result, parameters }
    }
}

impl Routine<'_> {
    pub(super) fn call_standard(
        &mut self,
        function: Function,
        arguments: &[Number],
        next: usize,
    ) -> Result<Next, Stop> {
        let (x, (_, result, _, body)) = (Arguments(arguments), &TABLE[function.0]);
        let number = match body {
            Math(compute) if *result == 'f' => {
                f64::from(compute(x.real(0), x.real(1)) as f32).into()
            }
            Math(compute) => compute(x.real(0), x.real(1)).into(),
            Character(test) => Number::Int(u8::try_from(x.int(0)).is_ok_and(test).into()),
            Exit => return Ok(Next::Out(Flow::Finish(x.int(0) as u8))),
            Other(run) => Number::Int(run(self, x)?),
            ToReal => atof(&self.text(x.int(0))?).into(),
        };
        self.push(number);
        Ok(Next::At(next))
    }

    /// The whole C string at a pointer.
    pub(super) fn text(&mut self, pointer: i64) -> Result<Vec<u8>, Stop> {
        Ok(self.string(pointer, usize::MAX)?)
    }

    /// `inv_str`, which turns a Q string round in place so that C can read it.
    fn invert_string(&mut self, first: i64) -> Result<i64, Stop> {
        let address = q_address(first).ok_or(Fault::BadPointer)?;
        let last = first - self.machine.string_at(address, usize::MAX)?.len() as i64;
        self.reverse(last, first)
    }

    /// `reinv_str`, which reverses the bytes from `low` to `high`.
    fn reverse(&mut self, low: i64, high: i64) -> Result<i64, Stop> {
        let count = usize::try_from(high.saturating_sub(low).saturating_add(1)).unwrap_or(0);
        let mut bytes = self.bytes(low, count)?;
        bytes.reverse();
        self.write(low, &bytes)?;
        Ok(low)
    }

    fn bytes(&mut self, pointer: i64, count: usize) -> Result<Vec<u8>, Fault> {
        let mut bytes = vec![0; within_limit(count)?];
        self.read(pointer, &mut bytes)?;
        Ok(bytes)
    }

    fn copy(&mut self, to: i64, from: i64, count: usize) -> Result<i64, Stop> {
        let bytes = self.bytes(from, count)?;
        self.write(to, &bytes)?;
        Ok(to)
    }

    /// Writes `count` bytes: those of `start`, and then `filler` over and over.
    fn fill(&mut self, to: i64, mut start: Vec<u8>, filler: u8, count: usize) -> Result<i64, Stop> {
        start.resize(within_limit(count)?, filler);
        self.write(to, &start)?;
        Ok(to)
    }

    fn copy_string(&mut self, to: i64, offset: usize, from: i64) -> Result<i64, Stop> {
        let text = self.text(from)?;
        self.write_string(to.wrapping_add(offset as i64), &text)?;
        Ok(to)
    }

    fn compare(&mut self, one: i64, other: i64, longest: usize) -> Result<i64, Stop> {
        Ok(self.string(one, longest)?.cmp(&self.string(other, longest)?) as i64)
    }

    fn find(&mut self, pointer: i64, byte: u8) -> Result<i64, Stop> {
        let found = self.text(pointer)?.iter().chain(&[0]).position(|&it| it == byte);
        Ok(found.map_or(0, |offset| pointer + offset as i64))
    }

    fn span_without(&mut self, pointer: i64, unwanted: i64) -> Result<i64, Stop> {
        let mut is_unwanted = [false; 256];
        self.text(unwanted)?.iter().for_each(|&byte| is_unwanted[usize::from(byte)] = true);
        let text = self.text(pointer)?;
        Ok(text.iter().take_while(|&&byte| !is_unwanted[usize::from(byte)]).count() as i64)
    }

    fn put(&mut self, stream: i64, bytes: &[u8]) -> Result<i64, Stop> {
        match stream {
            STDOUT => self.host.write(bytes)?,
            STDERR => self.host.write_error(bytes)?,
            _ => return Err(Fault::BadPointer.into()),
        }
        Ok(bytes.len() as i64)
    }

    fn put_byte(&mut self, stream: i64, byte: u8) -> Result<i64, Stop> {
        self.put(stream, &[byte]).map(|_| byte.into())
    }

    fn put_string(&mut self, stream: i64, pointer: i64, end: &[u8]) -> Result<i64, Stop> {
        let text = self.text(pointer)?;
        self.put(stream, &[&text, end].concat())
    }

    fn print_to(&mut self, stream: i64, format: i64, values: &[Number]) -> Result<i64, Stop> {
        let text = self.formatted(format, values)?;
        self.put(stream, &text)
    }

    fn print_into(
        &mut self,
        to: i64,
        room: usize,
        format: i64,
        values: &[Number],
    ) -> Result<i64, Stop> {
        let text = self.formatted(format, values)?;
        if room > 0 {
            self.write_string(to, &text[..text.len().min(room - 1)])?;
        }
        Ok(text.len() as i64)
    }

    fn get_byte(&mut self, stream: i64) -> Result<i64, Stop> {
        Ok(self.reader(stream)?.next_byte()?.map_or(EOF, i64::from))
    }

    fn get_line(&mut self, to: i64, room: i64, stream: i64) -> Result<i64, Stop> {
        let (mut reader, mut line) = (self.reader(stream)?, Vec::new());
        while (line.len() as i64) < room - 1 && line.last() != Some(&b'\n') {
            match reader.next_byte()? {
                Some(byte) => line.push(byte),
                None if line.is_empty() => return Ok(0),
                None => break,
            }
        }
        self.write_string(to, &line)?;
        Ok(to)
    }

    fn reader(&mut self, stream: i64) -> Result<text::Reader<'_>, Fault> {
        let reader = self.machine.buffers.input.reader(self.host);
        if stream == STDIN { Ok(reader) } else { Err(Fault::BadPointer) }
    }

    fn scan_stream(&mut self, stream: i64, format: i64, places: &[Number]) -> Result<i64, Stop> {
        let format = self.text(format)?;
        let scanned = self.reader(stream)?.scan_all(&format)?;
        self.assign_scanned(scanned, places)
    }

    fn scan_string(&mut self, source: i64, format: i64, places: &[Number]) -> Result<i64, Stop> {
        let (mut source, format) = (MemoryHost::new(self.text(source)?), self.text(format)?);
        let scanned = Input::default().reader(&mut source).scan_all(&format)?;
        self.assign_scanned(scanned, places)
    }
}

/// No object is larger than the limit, so a larger count runs out of it.
fn within_limit(count: usize) -> Result<usize, Fault> {
    if count <= MEMORY_LIMIT { Ok(count) } else { Err(Fault::BadPointer) }
}
