//! `type-mismatch`: a value is used as another type than it has.
//!
//! The machines of Antwerp and Namur check each suffix against its cell, and stop at the load of an
//! undefined one. pq runs such code, so these checks are made here. Madrid's suffixes check nothing.

use pq_source::phrase;
use pq_vm::p::{Cell, Dialect, Suffix};

use super::marks;
use crate::sanitizer::Code;
use crate::sanitizer::p::state::{Explanation, Step};
use crate::sanitizer::p::value::Value;

#[inline]
fn is_typed(step: &Step) -> bool {
    matches!(step.state.dialect, Dialect::Antwerp | Dialect::Namur)
}

/// The instruction wants `value` to be of a type.
#[inline]
pub fn check_suffix(step: &mut Step, value: Value, wanted: Option<Suffix>) -> bool {
    match (value.ty, wanted) {
        (Some(found), Some(wanted)) if is_typed(step) && found != wanted => {
            let name = step.mnemonic();
            step.report(Code::TypeMismatch, || wrong_suffix(name, wanted, found, value.origin));
            false
        }
        _ => true,
    }
}

/// A typed load is itself a use of a marked value, unless the cell happens to have the right type.
#[inline]
pub fn check_load(step: &mut Step, value: Value, address: i64) -> bool {
    if !is_typed(step) {
        return true;
    }
    let suffix = step.instruction.suffix;
    if value.mark().is_none() {
        return check_suffix(step, value, suffix);
    }
    let is_refused = step.machine.cell(address) == Some(Cell::Undefined)
        || value.ty.zip(suffix).is_some_and(|(found, wanted)| found != wanted);
    !is_refused || marks::check_use(step, value)
}

/// `equ` and `neq` accept an integer and a boolean, but only at Haifa can the two be equal.
#[inline]
pub fn check_equality(step: &mut Step, x: Value, y: Value) {
    let (integer, boolean) = match (step.cell(1), step.cell(0)) {
        (Some(Cell::Integer(_)), Some(Cell::Boolean(_))) => (x, y),
        (Some(Cell::Boolean(_)), Some(Cell::Integer(_))) => (y, x),
        _ => return,
    };
    if step.state.dialect != Dialect::Haifa && integer.is_number() && boolean.is_number() {
        let name = step.mnemonic();
        step.report(Code::TypeMismatch, || never_equal(name, integer.origin, boolean.origin));
    }
}

fn type_name(ty: Suffix) -> (&'static str, &'static str) {
    match ty {
        Suffix::Address => ("an address", "una dirección"),
        Suffix::Character => ("a character", "un carácter"),
        Suffix::Boolean => ("a boolean", "un booleano"),
        Suffix::Real => ("a real", "un real"),
        _ => ("an integer", "un entero"),
    }
}

fn wrong_suffix(name: &str, wanted: Suffix, found: Suffix, origin: u32) -> Explanation {
    let ((wanted, esperado), (found, hallado)) = (type_name(wanted), type_name(found));
    Explanation {
        message: phrase!(
            "`{name}` expects {wanted} here, and finds {found}",
            "`{name}` espera aquí {esperado}, y encuentra {hallado}"
        ),
        origins: vec![(origin, phrase!("the value comes from here", "el valor viene de aquí"))],
        help: phrase!(
            "the course's own machine stops here: the suffix is wrong, or a `conv` or an `ind` is missing",
            "la máquina del curso se detiene aquí: el sufijo está mal, o falta un `conv` o un `ind`"
        ),
    }
}

fn never_equal(name: &str, integer: u32, boolean: u32) -> Explanation {
    Explanation {
        message: phrase!(
            "`{name}` compares an integer with a boolean, and they are never equal",
            "`{name}` compara un entero con un booleano, y nunca son iguales"
        ),
        origins: vec![
            (integer, phrase!("the integer comes from here", "el entero viene de aquí")),
            (boolean, phrase!("the boolean comes from here", "el booleano viene de aquí")),
        ],
        help: phrase!(
            "write truth values as `ldc true` and `ldc false` everywhere, and never as 1 and 0",
            "escribe los valores de verdad como `ldc true` y `ldc false` en todas partes, y nunca como 1 y 0"
        ),
    }
}
