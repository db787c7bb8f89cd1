//! `frame-not-restored`: at a caller's first access through R6 after a return, R6 is none of the
//! frame bases that the caller has used.
//!
//! That is wrong if the callee set it, or if it was loaded from the wrong place. A caller that
//! computes R6 itself may make it anything.

use pq_source::phrase;
use pq_vm::q::{BinaryOp, Expr, Instruction, Value};

use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Activation, PerActivation, R6, R7, Reg, Source};
use crate::sanitizer::{Code, Finding};

/// An activation that has used this many values of R6 as addresses is keeping no base in it.
const MOST_BASES: usize = 16;

pub struct FrameBase {
    /// Whether the program builds frames with R6. If not, R6 may be loaded with any pointer.
    is_r6: bool,
    /// The values of R6 that each activation has made accesses with.
    used: PerActivation<u32>,
    /// The call that has returned, until its caller uses R6.
    returned: Option<usize>,
}

impl FrameBase {
    pub fn new(instructions: &[Instruction]) -> FrameBase {
        FrameBase {
            is_r6: instructions.iter().any(builds_frame),
            used: PerActivation::default(),
            returned: None,
        }
    }

    #[inline]
    pub fn begin_call(&mut self) {
        self.returned = None;
    }

    #[inline]
    pub fn end_call(&mut self, caller: Activation, site: usize) {
        self.used.drop_after(caller);
        self.returned = Some(site);
    }
}

/// Whether it is `R6=R7`, `R6=R7-n`, or sets R7 from R6.
fn builds_frame(instruction: &Instruction) -> bool {
    let Instruction::Assign(to, expr) = instruction else { return false };
    match *expr {
        _ if Reg::from(*to) == R7 => R6.is_named_by(expr),
        Expr::Value(Value::Register(from))
        | Expr::Binary(Value::Register(from), BinaryOp::Subtract, _) => {
            (Reg::from(*to), Reg::from(from)) == (R6, R7)
        }
        _ => false,
    }
}

impl Step<'_> {
    /// For the address of a load or store.
    #[inline]
    pub fn check_frame_base(&mut self, address: &Expr) {
        if !R6.is_named_by(address) {
            return;
        }
        let (current, base) = (self.shadow.calls.current(), self.before.integers[6] as u32);
        let (r6, frames) = (&self.shadow.registers[R6], &mut self.shadow.rules.frame_base);
        let returned = frames.returned.take();
        if frames.used.of(current).any(|used| *used == base) {
            return;
        }
        let (count, latest) =
            (frames.used.of(current).count(), frames.used.of(current).next().copied());
        if count == MOST_BASES {
            return;
        }
        frames.used.push(current, base);
        let is_foreign =
            r6.set_by > current || frames.is_r6 && matches!(r6.source, Source::Loaded { .. });
        if let (Some(call), Some(own)) = (returned, latest)
            && is_foreign
            && r6.tag.mark.is_none()
        {
            let set_at = r6.set_at as usize;
            self.report(Code::FrameNotRestored, |pc| describe(pc, base, own, call, set_at));
        }
    }
}

fn describe(pc: usize, base: u32, own: u32, call: usize, set_at: usize) -> Finding {
    let (base, own) = (format!("{base:#x}"), format!("{own:#x}"));
    let message = phrase!(
        "R6 is {base} after a call, and this routine's frame is at {own}",
        "R6 vale {base} tras una llamada, y el marco de esta rutina está en {own}"
    );
    let help = phrase!(
        "either the callee or the caller must load R6 back, from the slot where it was saved",
        "la rutina llamada o el llamador debe recuperar R6 del hueco en que se salvó"
    );
    Finding::new(Code::FrameNotRestored, pc, message, help)
        .with_origin(call, phrase!("this call has returned", "esta llamada ha vuelto"))
        .with_origin(set_at, phrase!("R6 was last set here", "R6 se asignó por última vez aquí"))
}
