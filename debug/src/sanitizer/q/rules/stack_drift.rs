//! `stack-drift`: one activation takes a backward jump twice, with different values of R7.

use pq_source::phrase;

use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Activation, PerActivation, R7};
use crate::sanitizer::{Code, Finding};

/// Who took a jump last, and R7 at the time.
type Visit = (Activation, u32);

pub struct Loops {
    /// By instruction.
    visits: Vec<Visit>,
    /// The visits that each activation has replaced, which a recursion has to put back.
    replaced: PerActivation<(usize, Visit)>,
}

impl Loops {
    pub fn new(instructions: usize) -> Loops {
        Loops { visits: vec![(0, 0); instructions], replaced: PerActivation::default() }
    }

    #[inline]
    pub fn end_call(&mut self, caller: Activation) {
        while let Some((pc, visit)) = self.replaced.pop_after(caller) {
            self.visits[pc] = visit;
        }
    }
}

impl Step<'_> {
    /// For a jump to a constant label that is no call.
    #[inline]
    pub fn check_drift(&mut self, label: i32) {
        // A jump to the start of a routine is a tail call. One to label 0 is a loop like any other.
        let is_loop =
            |target| target <= self.pc && (label == 0 || !self.shadow.sites.is_entry(target));
        if !self.shadow.program.target(label).is_some_and(is_loop) {
            return;
        }
        let (current, r7, loops) =
            (self.shadow.calls.current(), self.r7(), &mut self.shadow.rules.loops);
        let last = std::mem::replace(&mut loops.visits[self.pc], (current, r7));
        if last.0 != current {
            loops.replaced.push(current, (self.pc, last));
        } else if last.1 != r7 {
            let moved_at = self.shadow.registers[R7].set_at as usize;
            self.report(Code::StackDrift, |pc| {
                describe(pc, r7.wrapping_sub(last.1) as i32, moved_at)
            });
        }
    }
}

fn describe(pc: usize, change: i32, moved_at: usize) -> Finding {
    let bytes = change.unsigned_abs();
    let message = match change {
        ..0 => phrase!(
            "R7 is {bytes} bytes lower than in the last iteration of this loop",
            "R7 está {bytes} bytes más abajo que en la iteración anterior de este bucle"
        ),
        _ => phrase!(
            "R7 is {bytes} bytes higher than in the last iteration of this loop",
            "R7 está {bytes} bytes más arriba que en la iteración anterior de este bucle"
        ),
    };
    let help = phrase!(
        "the loop's body must pop exactly what it pushes: look at arguments, unused results, a block's locals, and `continue`",
        "el cuerpo del bucle debe desapilar justo lo que apila: revisa los argumentos, los resultados sin usar, las variables de un bloque y `continue`"
    );
    let moved = phrase!("R7 was last changed here", "R7 cambió por última vez aquí");
    Finding::new(Code::StackDrift, pc, message, help).with_origin(moved_at, moved)
}
