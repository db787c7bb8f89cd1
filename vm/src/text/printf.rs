//! C's `printf`, as the Q-machine's library has it: every conversion prints the same value.

use super::{Decimal, print_integer, print_text};
use crate::arithmetic::is_computed_nan;
use crate::q::{Fault, Number};
use crate::{Host, Stop};

/// The largest width or precision.
const WIDEST_FIELD: usize = 1 << 24;

/// Past this many decimals, the digits of every double are zeros.
const EXACT_DECIMALS: usize = 1100;

/// Prints a value. For `%s`, `string_at` fetches the string at an address, up to a given length.
pub(crate) fn printf(
    host: &mut dyn Host,
    mut format: &[u8],
    value: Number,
    mut string_at: impl FnMut(u32, usize) -> Result<Vec<u8>, Fault>,
) -> Result<(), Stop> {
    while let Some(start) = format.iter().position(|&byte| byte == b'%') {
        print_text(host, &format[..start])?;
        let written = &format[start..];
        format = &written[1..];
        if format.is_empty() {
            break;
        }
        // By far the commonest field is not worth parsing.
        if let [b'd' | b'i', rest @ ..] = format {
            print_integer(host, value.to_int().into())?;
            format = rest;
            continue;
        }
        let field = Field::parse(&mut format)?;
        if let Some(text) = field.plain_real(value) {
            host.write(&text)?;
            continue;
        }
        let text = match field.conversion {
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'b' | b'B' => {
                field.integer(value.to_int().into(), 32)
            }
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A' => field.real(value.to_real()),
            b'c' => field.pad("", &[value.to_int() as u8], false),
            b's' => {
                let longest = field.precision.unwrap_or(usize::MAX);
                field.pad("", &string_at(value.to_int() as u32, longest)?, false)
            }
            b'%' => b"%".to_vec(),
            refused @ (b'*' | b'n' | b'p' | b'm' | b'C' | b'S') => {
                Err(Fault::BadPrintFormat(refused.into()))?
            }
            _ => written[..written.len() - format.len()].to_vec(),
        };
        host.write(&text)?;
    }
    Ok(print_text(host, format)?)
}

/// Prints all 64 bits of an integer, with a format that is one conversion such as `%5ld`.
pub(crate) fn print_long(host: &mut dyn Host, format: &[u8], value: i64) -> Result<(), Stop> {
    Ok(host.write(&Field::parse(&mut &format[1..])?.integer(value, 64))?)
}

/// What stands between a `%` and the end of its conversion.
struct Field<'a> {
    flags: &'a [u8],
    width: usize,
    precision: Option<usize>,
    length: &'a [u8],
    /// Zero if the format ends too soon.
    conversion: u8,
}

/// Splits off the bytes at the start of `text` that are among `wanted`.
fn take<'a>(text: &mut &'a [u8], wanted: &[u8]) -> &'a [u8] {
    let count = text.iter().take_while(|byte| wanted.contains(byte)).count();
    text.split_off(..count).unwrap_or_default()
}

fn take_count(text: &mut &[u8]) -> Result<usize, Fault> {
    take(text, b"0123456789").iter().try_fold(0, |count, digit| {
        let count = count * 10 + usize::from(digit - b'0');
        if count > WIDEST_FIELD { Err(Fault::FieldTooWide(WIDEST_FIELD)) } else { Ok(count) }
    })
}

impl<'a> Field<'a> {
    fn parse(format: &mut &'a [u8]) -> Result<Field<'a>, Fault> {
        // `%1$d` names the first value, which is the only one.
        *format = format.strip_prefix(b"1$").unwrap_or(format);
        // The last two flags ask for the locale's digits and their grouping, and C's has neither.
        let flags = take(format, b"-+ #0'I");
        let width = take_count(format)?;
        let mut precision = None;
        if let Some(rest) = format.strip_prefix(b".") {
            *format = rest;
            precision = Some(take_count(format)?);
        }
        let length = take(format, b"hlLqjzZt");
        let conversion = format.split_off_first().copied().unwrap_or(0);
        Ok(Field { flags, width, precision, length, conversion })
    }

    /// `%f` and `%.2f`, which need no padding and so no buffer.
    fn plain_real(&self, value: Number) -> Option<Decimal> {
        match (self.flags, self.width, self.precision, self.conversion) {
            ([], 0, decimals, b'f') => Decimal::real(value.to_real(), decimals.unwrap_or(6)),
            _ => None,
        }
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match negative {
            true => "-",
            false if self.has(b'+') => "+",
            false if self.has(b' ') => " ",
            false => "",
        }
    }

    /// Fills the width. Zeros, where they are allowed, go between the prefix and the body.
    fn pad(&self, prefix: &str, body: &[u8], zeros_allowed: bool) -> Vec<u8> {
        let prefix = prefix.as_bytes();
        let missing = self.width.saturating_sub(prefix.len() + body.len());
        let mut text = if missing == 0 {
            [prefix, body].concat()
        } else if self.has(b'-') {
            [prefix, body, &vec![b' '; missing]].concat()
        } else if self.has(b'0') && zeros_allowed {
            [prefix, &vec![b'0'; missing], body].concat()
        } else {
            [&vec![b' '; missing], prefix, body].concat()
        };
        if self.conversion.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        text
    }

    fn integer(&self, value: i64, bits: u32) -> Vec<u8> {
        let unused_bits = match self.length {
            b"h" => 48,
            b"hh" => 56,
            _ => 64 - bits,
        };
        let signed = value << unused_bits >> unused_bits;
        let unsigned = (value as u64) << unused_bits >> unused_bits;
        let marked = |prefix| if self.has(b'#') && unsigned != 0 { prefix } else { "" };
        let (prefix, digits) = match self.conversion {
            b'd' | b'i' => (self.sign(signed < 0), signed.unsigned_abs().to_string()),
            b'u' => ("", unsigned.to_string()),
            b'o' => ("", format!("{unsigned:o}")),
            b'b' | b'B' => (marked("0b"), format!("{unsigned:b}")),
            _ => (marked("0x"), format!("{unsigned:x}")),
        };
        let digits = digits.trim_start_matches('0');
        let zeros = self.precision.unwrap_or(1).saturating_sub(digits.len());
        let zeros = zeros.max(usize::from(self.conversion == b'o' && self.has(b'#')));
        self.pad(prefix, ("0".repeat(zeros) + digits).as_bytes(), self.precision.is_none())
    }

    fn real(&self, value: f64) -> Vec<u8> {
        let sign = self.sign(is_computed_nan(value) || value.is_sign_negative());
        if !value.is_finite() {
            return self.pad(sign, if value.is_nan() { b"nan" } else { b"inf" }, false);
        }
        if matches!(self.conversion, b'a' | b'A') {
            return self.pad(&format!("{sign}0x"), self.hexadecimal(value.abs()).as_bytes(), true);
        }
        let (value, precision) = (value.abs(), self.precision.unwrap_or(6));
        let (mut digits, exponent) = match self.conversion {
            b'f' | b'F' => (positional(value, precision), None),
            b'e' | b'E' => scientific(value, precision),
            _ => self.general(value, precision.max(1)),
        };
        if self.has(b'#') && !digits.contains('.') {
            digits.push('.');
        }
        if let Some(exponent) = exponent {
            digits += &format!("e{exponent:+03}");
        }
        self.pad(sign, digits.as_bytes(), true)
    }

    /// `%a`: the significand in hexadecimal and a power of two, so that 12 is `1.8p+3`.
    fn hexadecimal(&self, value: f64) -> String {
        /// How many digits the 52 bits after the point make.
        const DIGITS: usize = 13;
        let (field, fraction) = (value.to_bits() >> 52, value.to_bits() % (1 << 52));
        let exponent = if value == 0.0 { 0 } else { field.max(1) as i64 - 1023 };
        let needed = DIGITS.saturating_sub(fraction.trailing_zeros() as usize / 4);
        let decimals = self.precision.unwrap_or(needed);
        let kept = decimals.min(DIGITS);
        let significand = fraction | u64::from(field > 0) << 52;
        // A significand has 53 bits, so dividing it by a power of two is exact.
        let rounded =
            (significand as f64 / (1u64 << (4 * (DIGITS - kept))) as f64).round_ties_even();
        let digits = format!("{:01$x}", rounded as u64, kept + 1);
        let point = if decimals > 0 || self.has(b'#') { "." } else { "" };
        let zeros = "0".repeat(decimals - kept);
        format!("{}{point}{}{zeros}p{exponent:+}", &digits[..1], &digits[1..])
    }

    /// `%g`: a number of significant digits, with an exponent only if the value is large or small.
    fn general(&self, value: f64, significant: usize) -> (String, Option<i32>) {
        let (mut digits, mut exponent) = scientific(value, significant - 1);
        if let Some(small) = exponent.take_if(|power| (-4..significant as i32).contains(power)) {
            digits = positional(value, (significant as i32 - 1 - small) as usize);
        }
        if !self.has(b'#') && digits.contains('.') {
            digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
        }
        (digits, exponent)
    }
}

fn positional(value: f64, decimals: usize) -> String {
    let exact = decimals.min(EXACT_DECIMALS);
    format!("{value:.exact$}") + &"0".repeat(decimals - exact)
}

fn scientific(value: f64, decimals: usize) -> (String, Option<i32>) {
    let exact = decimals.min(EXACT_DECIMALS);
    let text = format!("{value:.exact$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, ""));
    (digits.to_owned() + &"0".repeat(decimals - exact), exponent.parse().ok())
}
