//! Implicit null checks: lets the machine's own check of an address stand in for an explicit test.
//!
//! ```text
//! IF(R1==0) GT(fail);  R2=I(R1+4);    before
//! R2=I(R1+4);                         after
//! ```
//!
//! Compiled code has no memory at the lowest addresses, and an access there is reported as a null
//! pointer. That is the same error, provided that nothing between the two has a side effect.

use pq_asm::q::BinaryOp;

use crate::backend::q::quad::{Formula, Op, Operand, Quad};
use crate::backend::q::routine::Routine;
use crate::ir::Failure;

/// An access that starts below this address ends in the range that is reported as null.
const GUARDED: i64 = (1 << 16) - 8;

/// How many quadruples ahead the access may be.
const REACH: usize = 12;

pub fn make_implicit(routine: &mut Routine) {
    for block in &mut routine.blocks {
        let mut is_kept = vec![true; block.quads.len()];
        for (index, is_kept) in is_kept.iter_mut().enumerate() {
            if let Op::Check(Formula::Binary(pointer, BinaryOp::Equal, _), ref trap) =
                block.quads[index].op
                && trap.failure == Failure::NullPointer
                && let Some(distance) = guard(pointer, &block.quads[index + 1..])
            {
                block.quads[index + 1 + distance].origin = block.quads[index].origin;
                *is_kept = false;
            }
        }
        let mut is_kept = is_kept.into_iter();
        block.quads.retain(|_| is_kept.next().unwrap_or(true));
    }
}

/// Which of these quadruples will fail if the pointer is null, before any other has an effect.
fn guard(pointer: Operand, quads: &[Quad]) -> Option<usize> {
    let is_near = |address: Formula| match address {
        Formula::Value(base) => base == pointer,
        Formula::Binary(base, BinaryOp::Add, Operand::Int(0..=GUARDED)) => base == pointer,
        _ => false,
    };
    for (index, quad) in quads.iter().enumerate().take(REACH) {
        match quad.op {
            Op::Load(_, access) | Op::Store(access, _) if is_near(access.address) => {
                return Some(index);
            }
            _ if quad.op.target().is_some_and(|target| pointer == target.into()) => return None,
            Op::Assign(_, formula) if !formula.may_fail() && !mentions(formula, pointer) => {}
            Op::Load(_, access) if !mentions(access.address, pointer) => {}
            Op::Statement => {}
            _ => return None,
        }
    }
    None
}

fn mentions(formula: Formula, operand: Operand) -> bool {
    let mut found = false;
    formula.map(|each| found |= each == operand);
    found
}
