//! Improvements to a routine's graph, before registers are allocated.
//!
//! The optimiser has already worked on the IR. These passes see what it cannot: the arithmetic of
//! addresses, the two halves of a bounds check, and the jumps between statements.

mod dead;
mod facts;
mod nulls;
mod shortcuts;
mod values;

use super::routine::Routine;

pub fn improve(routine: &mut Routine, classic: bool) {
    shortcuts::take(routine);
    values::number(routine);
    dead::remove(routine);
    if !classic {
        nulls::leave_to_the_machine(routine);
    }
}
