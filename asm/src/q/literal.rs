//! The values of numbers, characters and strings, which are written as in C.

use pq_vm::q::Value;

/// The value of a number without its sign, if it is well formed. An integer saturates.
pub(super) fn number(spelling: &str) -> Option<Value> {
    if let Some(hex) = spelling.strip_prefix("0x").or_else(|| spelling.strip_prefix("0X")) {
        return integer(hex, 16).or_else(|| hexadecimal_real(hex).map(Value::Real));
    }
    integer(spelling, if spelling.starts_with('0') { 8 } else { 10 }).or_else(|| {
        let is_real = spelling.contains(['.', 'e', 'E']);
        without_real_suffix(spelling).parse().ok().filter(|_| is_real).map(Value::Real)
    })
}

fn integer(spelling: &str, radix: u32) -> Option<Value> {
    let suffix = spelling.bytes().rev().take_while(|last| b"lLuU".contains(last)).count();
    let digits = &spelling.as_bytes()[..spelling.len() - suffix];
    let mut value = 0_i64;
    for &digit in digits {
        let digit = char::from(digit).to_digit(radix)?;
        value = value.saturating_mul(radix.into()).saturating_add(digit.into());
    }
    (!digits.is_empty()).then_some(Value::Int(value))
}

fn without_real_suffix(spelling: &str) -> &str {
    spelling.strip_suffix(['f', 'F', 'l', 'L']).unwrap_or(spelling)
}

fn hexadecimal_real(spelling: &str) -> Option<f64> {
    let (digits, exponent) = spelling.split_once(['p', 'P'])?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent: i32 = without_real_suffix(exponent).parse().ok()?;
    let mut exponent = i64::from(exponent) - 4 * fraction.len() as i64;
    let mut significand = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if significand >> 60 == 0 {
            significand = significand << 4 | digit;
        } else {
            // Digits that do not fit only matter to rounding, and only by being there.
            significand |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    // Two factors, since one may be out of range although the product is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    let value = significand as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2);
    (whole.len() + fraction.len() > 0).then_some(value)
}

/// The bytes that a character or string stands for, given its spelling with the quotes.
pub(super) fn bytes(spelling: &[u8]) -> Vec<u8> {
    let mut rest = &spelling[1..spelling.len() - 1];
    let mut bytes = Vec::with_capacity(rest.len());
    loop {
        let (byte, after) = match *rest {
            [] => return bytes,
            [b'\\', b'0'..=b'7', ..] => code(&rest[1..], 8, 3),
            [b'\\', b'x', digit, ..] if digit.is_ascii_hexdigit() => {
                code(&rest[2..], 16, usize::MAX)
            }
            [b'\\', letter, ..] => {
                let known = b"abfnrtv".iter().position(|&each| each == letter);
                (known.map_or(letter, |index| b"\x07\x08\x0c\n\r\t\x0b"[index]), &rest[2..])
            }
            [byte, ..] => (byte, &rest[1..]),
        };
        bytes.push(byte);
        rest = after;
    }
}

/// The low byte of the number that `text` starts with, and what follows it.
fn code(text: &[u8], radix: u8, most_digits: usize) -> (u8, &[u8]) {
    let digits = text.iter().take(most_digits);
    let digits = digits.map_while(|&digit| char::from(digit).to_digit(radix.into()));
    let (value, count) = digits.fold((0_u8, 0), |(value, count), digit| {
        (value.wrapping_mul(radix).wrapping_add(digit as u8), count + 1)
    });
    (value, &text[count..])
}
