//! A whole `scanf` format, for the routines of a `Qlib.c`. As in C, input that does not match is
//! no error: the reading just stops there.

use super::numeral::{Notation, Scanner};
use super::{Reader, excerpt, is_space};
use crate::Stop;
use crate::q::c::Scalar;
use crate::q::{Fault, Number};

/// What one conversion has read.
pub(crate) enum Scanned {
    Number(Scalar, Number),
    /// Characters, with a final zero if they are a string.
    Bytes(Vec<u8>),
}

/// What follows a `%`, as in `%*5ld`.
struct Conversion<'a> {
    is_dropped: bool,
    width: Option<usize>,
    length: &'a [u8],
    letter: u8,
    /// For `%[…]`, what stands between the brackets.
    set: &'a [u8],
}

impl<'a> Conversion<'a> {
    fn parse(format: &mut &'a [u8]) -> Option<Conversion<'a>> {
        let mut take = |wanted: &[u8]| {
            format.split_off(..format.iter().take_while(|it| wanted.contains(it)).count())
        };
        let is_dropped = !take(b"*")?.is_empty();
        let width = str::from_utf8(take(b"0123456789")?).ok()?.parse().ok().filter(|&it| it > 0);
        let length = take(b"hlLz")?;
        let (letter, mut set) = (*format.split_off_first()?, &[][..]);
        if letter == b'[' {
            // A `]` that comes first is a member.
            let first = 1 + usize::from(format.starts_with(b"^"));
            set = format
                .split_off(..first + format.get(first..)?.iter().position(|&it| it == b']')?)?;
            format.split_off_first();
        }
        let conversion = Conversion { is_dropped, width, length, letter, set };
        b"diuoxXfFeEgGcs[".contains(&letter).then_some(conversion)
    }

    /// The type of the number that it stores.
    fn scalar(&self) -> Scalar {
        match (b"fFeEgG".contains(&self.letter), self.length) {
            (true, b"") => Scalar::Float,
            (true, b"l") => Scalar::Double,
            (true, _) => Scalar::LongDouble,
            (false, b"") => Scalar::Int,
            (false, b"h") => Scalar::Short,
            (false, b"hh") => Scalar::Char,
            (false, _) => Scalar::Long,
        }
    }

    /// Whether `%c`, `%s` or `%[…]` takes this byte.
    fn takes(&self, byte: u8) -> bool {
        let has = |set: &[u8]| {
            let in_range = |it: &[u8]| it[1] == b'-' && (it[0]..=it[2]).contains(&byte);
            let is_listed =
                |(at, &it)| it == byte && (it != b'-' || at == 0 || at + 1 == set.len());
            set.iter().enumerate().any(is_listed) || set.windows(3).any(in_range)
        };
        match (self.letter, self.set) {
            (b'c', _) => true,
            (b's', _) => !is_space(byte),
            (_, [b'^', excluded @ ..]) => !has(excluded),
            (_, set) => has(set),
        }
    }
}

impl Reader<'_> {
    /// Reads as far as the format matches. Returns none if the input ends before any conversion.
    pub(crate) fn scan_all(&mut self, whole: &[u8]) -> Result<Option<Vec<Scanned>>, Stop> {
        let (mut format, mut scanned) = (whole, Vec::new());
        while let Some(&byte) = format.split_off_first() {
            if is_space(byte) {
                self.take_while(is_space)?;
                continue;
            }
            let mut conversion = None;
            if byte == b'%' && format.starts_with(b"%") {
                format = &format[1..];
            } else if byte == b'%' {
                let refused = || Fault::BadScanFormat(excerpt(whole));
                conversion = Some(Conversion::parse(&mut format).ok_or_else(refused)?);
            }
            if byte == b'%' && conversion.as_ref().is_none_or(|it| !b"c[".contains(&it.letter)) {
                self.take_while(is_space)?;
            }
            if self.peek(0)?.is_none() && scanned.is_empty() {
                return Ok(None);
            }
            match conversion {
                None if self.accept(byte)? => {}
                Some(conversion) if let Some(item) = self.convert(&conversion)? => {
                    scanned.extend((!conversion.is_dropped).then_some(item));
                }
                _ => break,
            }
        }
        Ok(Some(scanned))
    }

    /// The next byte, if there is one. The two bytes of a CRLF are one line feed.
    pub(crate) fn next_byte(&mut self) -> Result<Option<u8>, Stop> {
        let byte = self.peek_byte()?;
        self.advance(byte.map_or(0, |(_, size)| size));
        Ok(byte.map(|(byte, _)| byte))
    }

    /// What [`Reader::next_byte`] would give, and how many bytes it would use.
    fn peek_byte(&mut self) -> Result<Option<(u8, usize)>, Stop> {
        Ok(match self.peek(0)? {
            Some(b'\r') if self.peek(1)? == Some(b'\n') => Some((b'\n', 2)),
            byte => byte.map(|byte| (byte, 1)),
        })
    }

    fn convert(&mut self, conversion: &Conversion) -> Result<Option<Scanned>, Stop> {
        if !b"cs[".contains(&conversion.letter) {
            return Ok(self.number(conversion)?.map(|it| Scanned::Number(conversion.scalar(), it)));
        }
        let is_string = conversion.letter != b'c';
        let width = conversion.width.unwrap_or(if is_string { usize::MAX } else { 1 });
        let mut bytes = Vec::new();
        while bytes.len() < width && self.peek_byte()?.is_some_and(|it| conversion.takes(it.0)) {
            bytes.extend(self.next_byte()?);
        }
        let matched = !bytes.is_empty();
        bytes.extend(is_string.then_some(0));
        Ok(matched.then_some(Scanned::Bytes(bytes)))
    }

    fn number(&mut self, conversion: &Conversion) -> Result<Option<Number>, Stop> {
        let mut peeked = Ok(None);
        let mut scanner = Scanner::new(|distance| {
            if peeked.is_err() || conversion.width.is_some_and(|width| distance >= width) {
                return 0;
            }
            peeked = self.peek(distance);
            if let Ok(Some(byte)) = peeked { byte } else { 0 }
        });
        let mut integer = |radix| scanner.integer(radix).map(|it| Number::Int(it.saturated));
        let number = match conversion.letter {
            b'd' | b'u' => integer(10),
            b'i' => integer(0),
            b'o' => integer(8),
            b'x' | b'X' => integer(16),
            _ if conversion.scalar() == Scalar::Float => scanner.single().map(Number::Real),
            _ => scanner.real(Notation::C).map(Number::Real),
        };
        let length = scanner.length;
        peeked?;
        self.advance(length);
        Ok(number)
    }
}
