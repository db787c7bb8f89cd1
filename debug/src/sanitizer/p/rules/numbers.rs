//! `address-as-number`: an address from `lda` or `new` is used in a way that only suits a number.
//!
//! The usual cause is a missing `ind`. An address that has been in a variable is a pointer, which
//! may be tested against null. One that never has is the address of a variable, and may not.

use pq_source::{Phrase, phrase};

use crate::sanitizer::Code;
use crate::sanitizer::log::Mark;
use crate::sanitizer::p::state::{Explanation, Step};
use crate::sanitizer::p::value::Value;

/// The values that compilers give to a null pointer.
const NULLS: [i64; 2] = [0, -1];

/// The instruction multiplies or prints `value`, or takes it as an index or a size.
#[inline]
pub fn check_number(step: &mut Step, value: Value) {
    if value.is_address() {
        report(step, value, |name| {
            phrase!(
                "`{name}` uses an address as a number",
                "`{name}` usa una dirección como número"
            )
        });
    }
}

/// `chk` may test a pointer for null.
#[inline]
pub fn check_bounds(step: &mut Step, value: Value) {
    if !value.was_stored {
        check_number(step, value);
    }
}

/// Only a number may be added to an address, and an address may be taken only from another.
pub fn check_sum(step: &mut Step, x: Value, y: Value, is_add: bool) {
    if is_add && x.is_address() && y.is_address() {
        report(step, y, |name| {
            phrase!("`{name}` adds two addresses", "`{name}` suma dos direcciones")
        });
    } else if !is_add && x.is_plain_number() && y.is_address() {
        report(step, y, |name| {
            phrase!(
                "`{name}` subtracts an address from a number",
                "`{name}` resta una dirección de un número"
            )
        });
    }
}

/// `is_order` tells `les`, `leq`, `grt` and `geq` from `equ` and `neq`.
#[inline]
pub fn check_comparison(step: &mut Step, x: Value, y: Value, is_order: bool) {
    let (address, number, depth) = if x.is_address() { (x, y, 0) } else { (y, x, 1) };
    if !address.is_address() || !number.is_plain_number() {
        return;
    }
    // A number that lies in the heap is an address, as when an allocator looks for a block.
    let heap = step.machine.heap();
    let is_in_heap = |number| !heap.is_empty() && (heap.start..=heap.end).contains(&number);
    let is_pointer = step.integer(depth).is_some_and(|it| NULLS.contains(&it) || is_in_heap(it));
    if !address.was_stored || is_order && !is_pointer {
        report(step, address, |name| {
            phrase!(
                "`{name}` compares an address with a number",
                "`{name}` compara una dirección con un número"
            )
        });
    }
}

#[cold]
fn report(step: &mut Step, address: Value, message: fn(&str) -> Phrase) {
    let name = step.mnemonic();
    let mark = Mark { code: Code::AddressAsNumber, origin: address.origin, detail: 0 };
    step.report_use(mark, || Explanation {
        message: message(name),
        origins: vec![super::addresses::made_here(address)],
        help: phrase!(
            "an `ind` is probably missing: the value of a variable is `lda` and then `ind`, and a reference parameter needs one `ind` more",
            "seguramente falta un `ind`: el valor de una variable es `lda` y después `ind`, y un parámetro por referencia necesita un `ind` más"
        ),
    });
}
