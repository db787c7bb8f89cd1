//! `format-mismatch`: a conversion of a format does not fit the value that it gets, or gets none.

use pq_source::{Phrase, phrase};
use pq_vm::q::Number;

use crate::sanitizer::q::Step;
use crate::sanitizer::{Code, Finding};

/// What `%c` can print: a `char`, signed or not.
const CHARACTERS: std::ops::RangeInclusive<i32> = -128..=255;

impl Step<'_> {
    /// For the conversion that ends in `letter`, and the value that is left for it, if any is.
    pub fn check_conversion(&mut self, letter: u8, value: Option<Number>) {
        let (wants_real, letter) = (b"fFeEgGaA".contains(&letter), char::from(letter));
        match value {
            None => self.mismatch(|| {
                phrase!(
                    "the format's `%{letter}` has no value to print",
                    "el `%{letter}` del formato no tiene valor que escribir"
                )
            }),
            Some(Number::Int(_)) if wants_real => self.mismatch(|| {
                phrase!(
                    "the format's `%{letter}` is for a real, and gets an integer",
                    "el `%{letter}` del formato es para un real, y recibe un entero"
                )
            }),
            Some(Number::Real(_)) if !wants_real => self.mismatch(|| {
                phrase!(
                    "the format's `%{letter}` gets a real",
                    "el `%{letter}` del formato recibe un real"
                )
            }),
            Some(value) if letter == 'c' && !CHARACTERS.contains(&value.to_int()) => {
                self.mismatch(|| {
                    let value = value.to_int();
                    phrase!(
                        "the format's `%c` gets {value}, which is no character",
                        "el `%c` del formato recibe {value}, que no es un carácter"
                    )
                })
            }
            Some(_) => {}
        }
    }

    fn mismatch(&mut self, message: impl FnOnce() -> Phrase) {
        self.report(Code::FormatMismatch, |pc| {
            let help = phrase!(
                "choose the format and the routine by the value's type, with one call for each value; the stock `putf_` prints only the integer in R2",
                "elige el formato y la rutina según el tipo del valor, con una llamada por valor; el `putf_` original solo escribe el entero de R2"
            );
            Finding::new(Code::FormatMismatch, pc, message(), help)
        });
    }
}
