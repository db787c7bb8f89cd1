//! Text on its way in and out of a machine, and conversion between text and numbers.

mod decimal;
mod input;
pub(crate) mod numeral;
pub(crate) mod printf;
mod reals;
mod scan_format;
mod scanf;

use std::fmt;

pub(crate) use decimal::Decimal;
pub(crate) use input::{Input, Reader};
pub(crate) use reals::{print_as_javascript, print_real};
pub(crate) use scan_format::Scanned;

use crate::{Fault, Halt, Host, Stop};

/// Writes formatted text to the host, piece by piece.
pub(crate) fn print(host: &mut dyn Host, text: impl fmt::Display) -> Result<(), Halt> {
    struct Output<'a>(&'a mut dyn Host);

    impl fmt::Write for Output<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0.write(piece.as_bytes()).map_err(|Halt| fmt::Error)
        }
    }

    fmt::write(&mut Output(host), format_args!("{text}")).map_err(|_| Halt)
}

/// Writes the character with this code, in UTF-8.
pub(crate) fn print_character(host: &mut dyn Host, code: i64) -> Result<(), Stop> {
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    let character = character.ok_or(Fault::NotACharacter(code))?;
    Ok(host.write(character.encode_utf8(&mut [0; 4]).as_bytes())?)
}

/// Writes an integer in decimal.
pub(crate) fn print_integer(host: &mut dyn Host, integer: i64) -> Result<(), Halt> {
    host.write(&Decimal::integer(integer))
}

/// Writes what [`fixed`] gives.
pub(crate) fn print_fixed(host: &mut dyn Host, real: f64) -> Result<(), Halt> {
    match Decimal::real(real, 6) {
        Some(text) => host.write(&text),
        None => host.write(&fixed(real)),
    }
}

/// Writes the text between a format's fields, of which there is often none.
#[inline]
pub(crate) fn print_text(host: &mut dyn Host, text: &[u8]) -> Result<(), Halt> {
    if text.is_empty() { Ok(()) } else { host.write(text) }
}

/// A real with six decimals, or `inf`, `-inf` or `nan`.
pub(crate) fn fixed(real: f64) -> Vec<u8> {
    match Decimal::real(real, 6) {
        Some(text) => text.to_vec(),
        None if real.is_nan() => b"nan".into(),
        None => format!("{real:.6}").into(),
    }
}

/// The shortest decimal that reads back as the same single, with a point and no exponent.
pub(crate) fn shortest(real: f32) -> String {
    if real.fract() == 0.0 { format!("{real}.0") } else { real.to_string() }
}

/// As much of a program's text as a message should quote.
pub(crate) fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    // No character takes more than four bytes.
    let start = String::from_utf8_lossy(&text[..text.len().min(4 * (LONGEST + 1))]);
    match start.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &start[..end]),
        None => start.into_owned(),
    }
}

/// Whether C counts this byte as white space.
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// A text without the blanks at either end.
pub(crate) fn trim(text: &[u8], is_blank: fn(u8) -> bool) -> &[u8] {
    let start = text.iter().take_while(|&&byte| is_blank(byte)).count();
    let end = text.iter().rposition(|&byte| !is_blank(byte)).map_or(start, |last| last + 1);
    &text[start..end]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_rounds_ties_to_even_and_keeps_the_sign() {
        assert_eq!(fixed(0.0078125), b"0.007812");
        assert_eq!(fixed(-1e-9), b"-0.000000");
        assert_eq!([f64::NEG_INFINITY, -f64::NAN].map(fixed), [&b"-inf"[..], b"nan"]);
    }

    #[test]
    fn shortest_has_a_point_and_no_exponent() {
        let reals = [0.1, -3.0, 1.0 / 3.0, 1e10, -0.0, 1e-7, f32::INFINITY, f32::NAN];
        let texts = "0.1 -3.0 0.33333334 10000000000.0 -0.0 0.0000001 inf NaN";
        assert_eq!(reals.map(shortest).join(" "), texts);
    }

    #[test]
    fn a_long_excerpt_is_cut_between_characters() {
        assert_eq!(excerpt("ñ".repeat(500).as_bytes()), "ñ".repeat(60) + "…");
        assert_eq!(excerpt(b"short"), "short");
    }
}
