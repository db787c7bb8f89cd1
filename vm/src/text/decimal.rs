//! Writing numbers in decimal without allocating, for programs that print millions of them.

use std::ops::Deref;

/// The most decimals for which a double's significand, once scaled, still fits 128 bits.
const MAX_DECIMALS: usize = 18;

/// The text of a number, which fills the end of a small buffer.
pub(crate) struct Decimal {
    bytes: [u8; 24],
    start: usize,
}

impl Decimal {
    #[inline(always)]
    pub(crate) fn integer(value: i64) -> Decimal {
        Decimal::scaled(value < 0, value.unsigned_abs(), 0)
    }

    /// A real rounded exactly to `decimals` places, with ties to even, unless it is too long.
    pub(crate) fn real(value: f64, decimals: usize) -> Option<Decimal> {
        // The value is `significand / 2^shift`, or else so small that it rounds to zero anyway.
        let (exponent, fraction) = (value.abs().to_bits() >> 52, value.to_bits() % (1 << 52));
        let (significand, shift) = (u128::from(fraction | 1 << 52), 1075 - exponent as i32);
        if shift < 1 || decimals > MAX_DECIMALS {
            return None;
        }
        let (scaled, shift) = (significand * 10u128.pow(decimals as u32), shift.min(127));
        let is_odd = scaled >> shift & 1;
        let rounded = (scaled + (1 << (shift - 1)) - 1 + is_odd) >> shift;
        Some(Decimal::scaled(value.is_sign_negative(), rounded.try_into().ok()?, decimals))
    }

    /// The digits of `magnitude`, with a point before the last `decimals` of them.
    #[inline(always)]
    fn scaled(negative: bool, mut magnitude: u64, decimals: usize) -> Decimal {
        let mut text = Decimal { bytes: [0; _], start: 24 };
        let mut digits = 0;
        while magnitude > 0 || digits <= decimals {
            text.prepend(b'0' + (magnitude % 10) as u8);
            (magnitude, digits) = (magnitude / 10, digits + 1);
            if digits == decimals {
                text.prepend(b'.');
            }
        }
        if negative {
            text.prepend(b'-');
        }
        text
    }

    fn prepend(&mut self, byte: u8) {
        self.start -= 1;
        self.bytes[self.start] = byte;
    }
}

impl Deref for Decimal {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Decimal;

    #[test]
    fn the_edges_are_exact() {
        assert_eq!(*Decimal::integer(i64::MIN), *b"-9223372036854775808");
        assert_eq!(*Decimal::integer(0), *b"0");
        let text = |value, decimals| Decimal::real(value, decimals).map(|text| text.to_vec());
        assert_eq!(text(2.5, 0).unwrap(), b"2");
        assert_eq!(text(-0.0, 2).unwrap(), b"-0.00");
        assert_eq!(text(f64::MIN_POSITIVE / 2.0, 18).unwrap(), b"0.000000000000000000");
        assert_eq!([f64::NAN, f64::INFINITY, 1e15].map(|value| text(value, 6)), [None, None, None]);
    }

    proptest! {
        #[test]
        fn reals_are_written_as_the_standard_library_writes_them(
            significand: i64, width in 0..64, exponent in -130..10, decimals in 0..20usize,
        ) {
            let value = (significand >> width) as f64 * 2f64.powi(exponent);
            if let Some(text) = Decimal::real(value, decimals) {
                prop_assert_eq!(text.to_vec(), format!("{value:.decimals$}").into_bytes());
            }
        }
    }
}
