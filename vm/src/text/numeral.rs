//! Finding the number that a text starts with.
//!
//! The text is a function from a position to the byte there, which is zero past the end. That lets
//! the same code read a line that is already in memory and input that arrives as it is asked for.

use crate::Expected;
use crate::arithmetic::{READ_NAN, scale};

/// An integer of any size.
#[derive(Clone, Copy)]
pub(crate) struct Integer {
    /// Its low 32 bits.
    pub(crate) wrapped: i32,
    /// The nearest value within 64 bits.
    pub(crate) saturated: i64,
}

impl Integer {
    /// Its value, if that is within 32 bits.
    pub(crate) fn exact(self) -> Result<i32, Expected> {
        self.saturated.try_into().map_err(|_| Expected::SmallerInteger)
    }
}

/// Which spellings of a real are known.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Notation {
    /// Digits and a point.
    Plain,
    /// Also an exponent.
    Scientific,
    /// Also C's `inf`, `nan` and hexadecimal reals.
    C,
}

/// Reads numerals from the start of a text.
pub(crate) struct Scanner<F> {
    byte_at: F,
    /// How many bytes the numeral has taken.
    pub(crate) length: usize,
    /// Whether a real is rounded to single precision. Going through a double would round twice.
    single: bool,
}

/// A scanner over text that is in memory.
pub(crate) fn scan(text: &[u8]) -> Scanner<impl FnMut(usize) -> u8> {
    Scanner::new(|index| text.get(index).copied().unwrap_or(0))
}

/// The integer that a whole text is.
pub(crate) fn whole_integer(text: &[u8]) -> Result<Integer, Expected> {
    let mut scanner = scan(text);
    scanner.integer(10).filter(|_| scanner.length == text.len()).ok_or(Expected::Integer)
}

/// The decimal without exponent that a whole text is.
pub(crate) fn whole_real(text: &[u8]) -> Result<f64, Expected> {
    let mut scanner = scan(text);
    scanner.real(Notation::Plain).filter(|_| scanner.length == text.len()).ok_or(Expected::Real)
}

impl<F: FnMut(usize) -> u8> Scanner<F> {
    pub(super) fn new(byte_at: F) -> Self {
        Scanner { byte_at, length: 0, single: false }
    }

    /// An integer with an optional sign. Radix 0 lets a prefix choose the radix, as in C.
    pub(crate) fn integer(&mut self, radix: u32) -> Option<Integer> {
        let sign = if self.minus() { -1 } else { 1 };
        let radix = match radix {
            0 if self.hex_prefix() => 16,
            0 if (self.byte_at)(self.length) == b'0' => 8,
            0 => 10,
            16 if self.hex_prefix() => 16,
            _ => radix,
        };
        let start = self.length;
        let (mut wrapped, mut saturated) = (0i32, 0i64);
        while let Some(digit) = self.digit(radix) {
            let digit = sign * digit as i32;
            wrapped = wrapped.wrapping_mul(radix as i32).wrapping_add(digit);
            saturated = saturated.saturating_mul(radix.into()).saturating_add(digit.into());
        }
        (self.length > start).then_some(Integer { wrapped, saturated })
    }

    /// A real with an optional sign.
    pub(crate) fn real(&mut self, notation: Notation) -> Option<f64> {
        let negative = self.minus();
        let unusual = if notation == Notation::C { self.unusual_real() } else { None };
        let magnitude = unusual.or_else(|| self.decimal(notation))?;
        Some(if negative { -magnitude } else { magnitude })
    }

    /// The single nearest to a real in any of C's notations.
    pub(crate) fn single(&mut self) -> Option<f64> {
        self.single = true;
        self.real(Notation::C)
    }

    fn decimal(&mut self, notation: Notation) -> Option<f64> {
        let start = self.length;
        while self.digit(10).is_some() {}
        self.accept(".");
        while self.digit(10).is_some() {}
        if notation >= Notation::Scientific {
            self.exponent("e");
        }
        let text: String = (start..self.length).map(|at| char::from((self.byte_at)(at))).collect();
        if self.single { text.parse::<f32>().ok().map(f64::from) } else { text.parse().ok() }
    }

    fn unusual_real(&mut self) -> Option<f64> {
        if self.accept("infinity") || self.accept("inf") {
            Some(f64::INFINITY)
        } else if self.accept("nan") {
            Some(READ_NAN)
        } else {
            self.hex_prefix().then(|| self.hexadecimal())
        }
    }

    fn hexadecimal(&mut self) -> f64 {
        let (mut significand, mut exponent, mut in_fraction) = (0u64, 0i64, false);
        loop {
            match self.digit(16) {
                Some(digit) if significand >> 60 == 0 => {
                    significand = significand << 4 | u64::from(digit);
                    exponent -= 4 * i64::from(in_fraction);
                }
                // A digit that does not fit can only break a tie in rounding.
                Some(digit) => {
                    significand |= u64::from(digit != 0);
                    exponent += 4 * i64::from(!in_fraction);
                }
                None if !in_fraction && self.accept(".") => in_fraction = true,
                None => break,
            }
        }
        let exponent = exponent.saturating_add(self.exponent("p"));
        if !self.single {
            return scale(significand, exponent);
        }
        // Bits that a double would round away are kept as one, which can still break a tie.
        let excess = significand.checked_ilog2().unwrap_or(0).saturating_sub(52);
        let kept = significand >> excess | u64::from(significand.trailing_zeros() < excess);
        (scale(kept, exponent.saturating_add(excess.into())) as f32).into()
    }

    /// The exponent after a letter, or zero if there is none.
    fn exponent(&mut self, letter: &str) -> i64 {
        let start = self.length;
        let exponent = if self.accept(letter) { self.integer(10) } else { None };
        if exponent.is_none() {
            self.length = start;
        }
        exponent.map_or(0, |exponent| exponent.saturated)
    }

    /// Takes `0x` if a digit follows it.
    fn hex_prefix(&mut self) -> bool {
        let start = self.length;
        let found = self.accept("0x") && self.digit(16).is_some();
        self.length = if found { start + 2 } else { start };
        found
    }

    fn minus(&mut self) -> bool {
        !self.accept("+") && self.accept("-")
    }

    fn digit(&mut self, radix: u32) -> Option<u32> {
        let digit = char::from((self.byte_at)(self.length)).to_digit(radix)?;
        self.length += 1;
        Some(digit)
    }

    /// Takes this text, in either case, if it comes next.
    fn accept(&mut self, text: &str) -> bool {
        let mut positions = (self.length..).zip(text.bytes());
        let found = positions.all(|(at, byte)| (self.byte_at)(at).eq_ignore_ascii_case(&byte));
        self.length += if found { text.len() } else { 0 };
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn real(text: &str, notation: Notation) -> Option<(f64, usize)> {
        let mut scanner = scan(text.as_bytes());
        scanner.real(notation).map(|real| (real, scanner.length))
    }

    #[test]
    fn integers_wrap_and_saturate() {
        let integer = whole_integer(b"-99999999999999999999").unwrap();
        assert_eq!((integer.wrapped, integer.saturated), (-1_661_992_959, i64::MIN));
        assert_eq!(integer.exact(), Err(Expected::SmallerInteger));
        assert_eq!(whole_integer(b"-2147483648").unwrap().exact(), Ok(i32::MIN));
        for text in ["", "-", "+-1", "2.5", "1 "] {
            assert!(whole_integer(text.as_bytes()).is_err(), "{text}");
        }
    }

    #[test]
    fn a_prefix_chooses_the_radix() {
        let value = |text: &str| scan(text.as_bytes()).integer(0).unwrap().wrapped;
        assert_eq!(["017", "-0x1F", "19", "0xg", "09"].map(value), [15, -31, 19, 0, 0]);
    }

    #[test]
    fn a_real_is_the_longest_prefix_in_its_notation() {
        assert_eq!(real("1.5e2x", Notation::Plain), Some((1.5, 3)));
        assert_eq!(real("1.5e2x", Notation::Scientific), Some((150.0, 5)));
        assert_eq!(real("-.5e+", Notation::Scientific), Some((-0.5, 3)));
        assert_eq!(real("0x1.8p3", Notation::Scientific), Some((0.0, 1)));
        assert_eq!(real("0x1.8p3", Notation::C), Some((12.0, 7)));
        assert_eq!(real("-Infinite", Notation::C), Some((f64::NEG_INFINITY, 4)));
        assert_eq!(real(".e5", Notation::C), None);
    }
}
