//! Reading numbers as C's `scanf` does, up to the first byte that is no part of them.

use super::numeral::{Notation, Scanner};
use super::{Reader, excerpt, is_space};
use crate::q::{self, Number};
use crate::{Expected, Fault, Stop};

/// A scanner over input that is fetched as it is needed.
type InputScanner<'a> = Scanner<&'a mut dyn FnMut(usize) -> u8>;

impl Reader<'_> {
    /// Carries out a format that is one conversion, perhaps with white space around it.
    pub(crate) fn scanf(&mut self, format: &[u8]) -> Result<Number, Stop> {
        let unknown = || q::Fault::BadScanFormat(excerpt(format));
        let [b'%', ref length @ .., conversion] = *format.trim_ascii() else { Err(unknown())? };
        let radix = match conversion {
            b'd' | b'u' => Some(10),
            b'i' => Some(0),
            b'o' => Some(8),
            b'x' | b'X' => Some(16),
            _ => None,
        };
        let is_real = b"aefg".contains(&conversion.to_ascii_lowercase());
        let number = match (length, radix) {
            (b"" | b"l" | b"ll" | b"j" | b"t" | b"z", Some(radix)) => {
                let (integer, _) = self.numeral(Expected::Integer, |it| it.integer(radix))?;
                (integer.saturated as i32).into()
            }
            (b"", _) if is_real => {
                Number::Real(self.numeral(Expected::Real, |scanner| scanner.single())?.0)
            }
            (b"l" | b"L", _) if is_real => Number::Real(self.real()?),
            (b"", _) if conversion == b'c' => {
                self.skip_space_if(format.first())?;
                Number::Int(self.next_byte()?.ok_or(Fault::EndOfInput)?.into())
            }
            _ => return Err(unknown().into()),
        };
        self.skip_space_if(format.last())?;
        Ok(number)
    }

    /// A decimal integer within 32 bits.
    pub(crate) fn small_integer(&mut self) -> Result<i32, Stop> {
        let (integer, text) = self.numeral(Expected::Integer, |scanner| scanner.integer(10))?;
        Ok(integer.exact().map_err(|expected| Fault::BadInput(expected, excerpt(text)))?)
    }

    /// A real in any of C's notations.
    pub(crate) fn real(&mut self) -> Result<f64, Stop> {
        Ok(self.numeral(Expected::Real, |scanner| scanner.real(Notation::C))?.0)
    }

    /// White space in a format stands for any amount of it in the input.
    fn skip_space_if(&mut self, directive: Option<&u8>) -> Result<(), Stop> {
        if directive.is_some_and(|&byte| is_space(byte)) {
            self.take_while(is_space)?;
        }
        Ok(())
    }

    /// Skips white space and reads a numeral, which it returns with its text.
    fn numeral<T>(
        &mut self,
        expected: Expected,
        read: impl FnOnce(&mut InputScanner) -> Option<T>,
    ) -> Result<(T, &[u8]), Stop> {
        self.start_of_word()?;
        let mut peeked = Ok(None);
        let mut byte_at = |distance| {
            if peeked.is_ok() {
                peeked = self.peek(distance);
            }
            if let Ok(Some(byte)) = peeked { byte } else { 0 }
        };
        let mut scanner: InputScanner = Scanner::new(&mut byte_at);
        let (value, length) = (read(&mut scanner), scanner.length);
        peeked?;
        match value {
            Some(value) => Ok((value, self.advance(length))),
            None => Err(self.unexpected(expected)),
        }
    }
}
