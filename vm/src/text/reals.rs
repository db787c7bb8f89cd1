//! Reals as the P-machines of Antwerp and Haifa print them.

use super::printf::printf;
use super::{print, print_integer};
use crate::q::Number;
use crate::{Halt, Host, Stop};

/// Writes a real as C's `printf` does with the conversion `f` or `g`.
pub(crate) fn print_real(
    host: &mut dyn Host,
    real: f64,
    precision: Option<usize>,
    conversion: char,
) -> Result<(), Stop> {
    let format = format!("%.{}{conversion}", precision.unwrap_or(6));
    printf(host, format.as_bytes(), Number::Real(real), |_, _| Ok(Vec::new()))
}

/// Writes the shortest digits that read back as the same double: `6`, `10.5`, `1e+21`, `1e-7`.
pub(crate) fn print_as_javascript(host: &mut dyn Host, real: f64) -> Result<(), Halt> {
    match real.abs() {
        size if size < 1e15 && real.fract() == 0.0 => print_integer(host, real as i64),
        f64::INFINITY => print(host, if real < 0.0 { "-Infinity" } else { "Infinity" }),
        ..1e-6 => print(host, format_args!("{real:e}")),
        1e21.. => print(host, format!("{real:e}").replace('e', "e+")),
        _ => print(host, real),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MemoryHost;

    #[test]
    fn javascript_turns_to_exponents_at_both_ends() {
        let reals =
            [6.0, -0.0, 0.1 + 0.2, 1e20, 1.5e21, 1e-6, -2.5e-7, f64::NEG_INFINITY, f64::NAN];
        let texts = reals.map(|real| {
            let mut host = MemoryHost::default();
            print_as_javascript(&mut host, real).unwrap();
            String::from_utf8(host.output).unwrap()
        });
        let expected = "6 0 0.30000000000000004 100000000000000000000 1.5e+21 0.000001 -2.5e-7 \
                        -Infinity NaN";
        assert_eq!(texts.join(" "), expected);
    }
}
