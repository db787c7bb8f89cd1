//! The arithmetic that both machines need and Rust does not have.

use crate::Fault;

/// A divisor, unless it is zero.
#[inline(always)]
pub(crate) fn divisor(value: i64) -> Result<i64, Fault> {
    if value == 0 { Err(Fault::DivisionByZero) } else { Ok(value) }
}

/// The quotient rounded down, and the remainder with the sign of `y`, which is not zero.
#[inline(always)]
pub(crate) fn divide_down(x: i64, y: i64) -> (i64, i64) {
    let (quotient, remainder) = (x.wrapping_div(y), x.wrapping_rem(y));
    if remainder != 0 && (remainder < 0) != (y < 0) {
        (quotient - 1, remainder + y)
    } else {
        (quotient, remainder)
    }
}

/// Repeated wrapping multiplication, by squaring.
pub(crate) fn power(mut base: i64, mut exponent: i64) -> Result<i64, Fault> {
    if exponent < 0 {
        return Err(Fault::NegativeExponent(exponent));
    }
    let mut result = 1i64;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result.wrapping_mul(base);
        }
        base = base.wrapping_mul(base);
        exponent >>= 1;
    }
    Ok(result)
}

/// Truncates to a signed integer of `bits` bits. As on x87, what does not fit gives the least.
#[inline(always)]
pub(crate) fn truncate(real: f64, bits: u32) -> i64 {
    let least = i64::MIN >> (64 - bits);
    // Whatever lies between the least and the integer under it truncates to the least anyway.
    if real.abs() < -(least as f64) { real as i64 } else { least }
}

/// The double nearest to `significand * 2^exponent`, with ties to even.
pub(crate) fn scale(significand: u64, exponent: i64) -> f64 {
    let Some(top_bit) = significand.checked_ilog2() else { return 0.0 };
    let magnitude = exponent.saturating_add(top_bit.into());
    if !(-1075..=1023).contains(&magnitude) {
        return if magnitude < 0 { 0.0 } else { f64::INFINITY };
    }
    // A double keeps 53 bits, or fewer if it is subnormal.
    let dropped = 11 + (-1022 - magnitude).max(0);
    let normalised = u128::from(significand << (63 - top_bit));
    let odd = normalised >> dropped & 1;
    let rounded = (normalised + (1 << (dropped - 1)) - 1 + odd) >> dropped;
    // The leading one, and any carry from rounding, add to the exponent's field.
    f64::from_bits((((magnitude + 1022).max(0) as u64) << 52) + rounded as u64)
}

/// The NaN that reading `nan` gives, which C prints with no sign.
///
/// Any other counts as computed, as by `0.0/0.0`, and prints as `-nan` whatever sign the host gives
/// it. This one is told by the last bit that a single keeps, and arithmetic passes it on.
pub(crate) const READ_NAN: f64 = f64::from_bits(0x7ff8_0000_2000_0000);

/// The bits of [`READ_NAN`] as a single.
pub(crate) const READ_NAN_AS_SINGLE: u32 = 0x7fc0_0001;

/// Whether a real is a NaN other than [`READ_NAN`].
#[inline(always)]
pub(crate) fn is_computed_nan(real: f64) -> bool {
    real.is_nan() && real.to_bits() != READ_NAN.to_bits()
}

/// Whether no program could tell two reals apart.
pub(crate) fn same_real(x: f64, y: f64) -> bool {
    x.to_bits() == y.to_bits() || is_computed_nan(x) && is_computed_nan(y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_rounds_down_and_wraps() {
        assert_eq!(divide_down(-17, 5), (-4, 3));
        assert_eq!(divide_down(17, -5), (-4, -3));
        assert_eq!(divide_down(i64::MIN, -1), (i64::MIN, 0));
    }

    #[test]
    fn powers_wrap_and_take_no_time() {
        assert_eq!([power(0, 0), power(2, 64), power(-1, i64::MAX)], [Ok(1), Ok(0), Ok(-1)]);
        assert_eq!(power(2, -1), Err(Fault::NegativeExponent(-1)));
    }

    #[test]
    fn what_does_not_fit_truncates_to_the_least() {
        assert_eq!([32767.9, 32768.0, -1.9].map(|real| truncate(real, 16)), [32767, -32768, -1]);
        assert_eq!([f64::NAN, 1e19].map(|real| truncate(real, 64)), [i64::MIN; 2]);
    }

    #[test]
    fn scaling_rounds_to_even_at_both_ends() {
        assert_eq!(scale((1 << 53) + 1, 0), 9007199254740992.0);
        assert_eq!(scale((1 << 53) + 3, 0), 9007199254740996.0);
        assert_eq!([scale(1, -1074), scale(1, -1075), scale(3, -1076)], [5e-324, 0.0, 5e-324]);
        assert_eq!(scale(u64::MAX, 960), f64::INFINITY);
    }
}
