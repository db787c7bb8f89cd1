//! `address-as-number`: marks arithmetic that makes no sense on an address of the stack.
//!
//! An operation that names R6 or R7 is meant, as when a frame is aligned or the stack is tested
//! for room.

use pq_source::{Phrase, phrase};
use pq_vm::q::{BinaryOp, Expr, Value};

use super::Explanation;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Base, Cause, R6, R7, Tag};
use crate::sanitizer::{Code, Finding};

/// No address of the stack is worth comparing with a number smaller than this, but for 0.
const SMALL: f64 = 4096.0;

impl Step<'_> {
    /// The marked result of `x op y`, if that treats an address of the stack as a number.
    #[inline]
    pub fn check_pointer_arithmetic(
        &mut self,
        x: (Value, Tag),
        op: BinaryOp,
        y: (Value, Tag),
    ) -> Option<Tag> {
        use BinaryOp::*;
        let other = match (x.1.base(), y.1.base()) {
            (Base::Stack, _) => y,
            (_, Base::Stack) => x,
            _ => return None,
        };
        let is_senseless = match op {
            Multiply | Divide | Remainder => true,
            Add => other.1.base() == Base::Stack,
            Less | Greater | LessOrEqual | GreaterOrEqual | Equal | NotEqual => {
                let size = self.number(other.0).to_real().abs();
                other.1.base() == Base::Number && size != 0.0 && size < SMALL
            }
            _ => false,
        };
        (is_senseless && !names_base(&Expr::Binary(x.0, op, y.0))).then(|| self.misused_address())
    }

    /// The tag of the value of `expr` once it is made real.
    #[inline]
    pub fn make_real(&mut self, tag: Tag, expr: &Expr) -> Tag {
        if tag == Tag::STACK && !names_base(expr) { self.misused_address() } else { tag }
    }

    /// For a value that is printed by `%d` or `%i`.
    pub fn check_printed_number(&mut self, tag: Tag) {
        if tag == Tag::STACK {
            self.report(Code::AddressAsNumber, |pc| {
                let message = phrase!(
                    "this prints an address of the stack as a number",
                    "aquí se escribe como número una dirección de la pila"
                );
                Finding::new(Code::AddressAsNumber, pc, message, help())
            });
        }
    }

    fn misused_address(&mut self) -> Tag {
        Tag::number(Some(self.mark(Cause::Address { operation: self.pc })))
    }
}

fn names_base(expr: &Expr) -> bool {
    R6.is_named_by(expr) || R7.is_named_by(expr)
}

fn help() -> Phrase {
    phrase!(
        "the generator took a variable's address for its value, or an offset leads to the saved R6",
        "el generador tomó la dirección de una variable por su valor, o un desplazamiento lleva al R6 salvado"
    )
}

pub(super) fn explain(operation: usize) -> Explanation {
    let misused = phrase!(
        "the address is treated as a number here",
        "aquí la dirección se trata como un número"
    );
    Explanation {
        what: phrase!(
            "arithmetic on an address of the stack",
            "una cuenta hecha con una dirección de la pila"
        ),
        origins: vec![(operation, misused)],
        help: help(),
    }
}
