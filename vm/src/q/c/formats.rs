//! Pairs the conversions of a `printf` or `scanf` format with the arguments of the call.

use super::memory::MEMORY_LIMIT;
use crate::q::bound::Routine;
use crate::q::trace::Event;
use crate::q::{Fault, Number};
use crate::text::Scanned;
use crate::text::printf::{print_long, printf};
use crate::{MemoryHost, Stop};

/// The values of a `printf`. As on x86-64, integers and reals each have their own queue, so
/// `printf(format, R2, RR1)` serves both `"%d"` and `"%f"`.
struct Values<'a> {
    all: &'a [Number],
    /// Where to look for the next integer, and for the next real.
    next: [usize; 2],
    /// Which value the last `take` found, if there was one of its type.
    taken: Option<usize>,
}

impl Values<'_> {
    /// Where C would print junk for want of a value, this repeats the last one, as `putf_` does.
    fn take(&mut self, real: bool) -> Number {
        let next = &mut self.next[usize::from(real)];
        while let Some(&value) = self.all.get(*next) {
            *next += 1;
            if matches!(value, Number::Real(_)) == real {
                self.taken = Some(*next - 1);
                return value;
            }
        }
        self.taken = None;
        self.all.last().copied().unwrap_or(0.into())
    }
}

impl Routine<'_> {
    /// What `printf` prints.
    pub(super) fn formatted(&mut self, format: i64, values: &[Number]) -> Result<Vec<u8>, Stop> {
        let format = self.text(format)?;
        let mut values = Values { all: values, next: [0; 2], taken: None };
        let (mut rest, mut printed) = (&format[..], MemoryHost::default());
        while let Some(start) = rest.iter().position(|&byte| byte == b'%') {
            printed.output.extend(&rest[..start]);
            rest = &rest[start + 1..];
            let field = next_field(&mut rest, &mut values);
            self.print_field(&field, &mut values, &mut printed)?;
            if printed.output.len() > 2 * MEMORY_LIMIT {
                return Err(Fault::LibraryOutOfMemory.into());
            }
        }
        printed.output.extend(rest);
        Ok(printed.output)
    }

    fn print_field(
        &mut self,
        field: &[u8],
        values: &mut Values,
        to: &mut MemoryHost,
    ) -> Result<(), Stop> {
        let mut take = |real| {
            let (letter, value) = (field[field.len() - 1], values.take(real));
            self.trace(Event::Printed { letter, index: values.taken, value });
            value
        };
        let value = match field.last() {
            Some(b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A') => take(true),
            Some(b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'b') if field.contains(&b'l') => {
                return print_long(to, field, take(false).to_bits(64));
            }
            Some(b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'b' | b'c' | b's') => take(false),
            _ => 0.into(),
        };
        // For `%s`, a number that is too small to be a pointer is the address of a Q string.
        printf(to, field, value, |address, longest| match value.to_bits(64) {
            pointer if pointer > u32::MAX.into() => self.string(pointer, longest),
            _ => self.q_string(address, longest),
        })
    }

    /// Stores what a `scanf` has read, and returns its result.
    pub(super) fn assign_scanned(
        &mut self,
        scanned: Option<Vec<Scanned>>,
        places: &[Number],
    ) -> Result<i64, Stop> {
        let Some(scanned) = scanned else { return Ok(-1) };
        for (index, item) in scanned.iter().enumerate() {
            let place = places.get(index).ok_or(Fault::BadPointer)?.to_bits(64);
            match item {
                Scanned::Number(scalar, number) => self.store(place, *scalar, *number)?,
                Scanned::Bytes(bytes) => self.write(place, bytes)?,
            }
        }
        Ok(scanned.len() as i64)
    }
}

/// Takes what follows a `%` up to its conversion. A `*` is replaced with the next integer, and the
/// lengths that mean `l` here with `l`.
fn next_field(format: &mut &[u8], values: &mut Values) -> Vec<u8> {
    let mut field = vec![b'%'];
    while let Some(&byte) = format.split_off_first() {
        match byte {
            b'*' => match values.take(false).to_int() {
                ..0 if field.ends_with(b".") => _ = field.pop(),
                count => field.extend(count.to_string().bytes()),
            },
            b'q' | b'z' | b'j' | b't' => field.push(b'l'),
            _ if b"-+ #'.0123456789hlL".contains(&byte) => field.push(byte),
            _ => return [&field[..], &[byte]].concat(),
        }
    }
    field
}
