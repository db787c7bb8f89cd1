//! `clobbered-register`: marks, at a return, a register in which the caller was keeping a value and
//! which the callee used as scratch.
//!
//! The caller was keeping the value if nobody read it, or it was only saved and never loaded back.
//! The callee's value is scratch, and no result, if the callee has read it.

use pq_source::phrase;

use super::Explanation;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Call, Cause, PerActivation, R1, R6, R7, RR0, Reg, Source, Usage};

/// The values that each activation was keeping in registers, and that a callee has overwritten.
#[derive(Default)]
pub struct Overwritten(PerActivation<Kept>);

struct Kept {
    register: Reg,
    value: f64,
    set_at: usize,
    usage: Usage,
}

impl Step<'_> {
    /// At a call, before the callee starts.
    #[inline]
    pub fn note_waiting_registers(&mut self) {
        let caller = self.shadow.calls.current();
        for register in Reg::all().filter(|&it| it != R6 && it != R7) {
            let it = &mut self.shadow.registers[register];
            if it.set_by == caller && it.usage != Usage::Read {
                it.waiting = Some(register.value(self.before));
            }
        }
    }

    /// Before a register is set.
    #[inline]
    pub fn note_overwritten(&mut self, register: Reg) {
        let it = &mut self.shadow.registers[register];
        if let Some(value) = it.waiting.take()
            && it.usage != Usage::Read
            && self.shadow.calls.is_waiting(it.set_by)
        {
            let kept = Kept { register, value, set_at: it.set_at as usize, usage: it.usage };
            self.shadow.rules.overwritten.0.push(it.set_by, kept);
        }
    }

    /// At a return, once the caller is the current activation again.
    #[inline]
    pub fn mark_clobbered_registers(&mut self, call: &Call) {
        let caller = self.shadow.calls.current();
        while let Some(kept) = self.shadow.rules.overwritten.0.pop_after(caller - 1) {
            let (register, now) = (kept.register, self.shadow.registers[kept.register]);
            // A routine that is called as the system calls are has its result where they do.
            let is_result = now.usage == Usage::Unread
                || now.source == Source::Library
                || call.is_linked_by_r0 && (register == R1 || register == RR0);
            let is_restored =
                register.value(&self.machine.registers()).to_bits() == kept.value.to_bits();
            if !is_result
                && !is_restored
                && now.tag.mark.is_none()
                && !self.was_consumed(kept.usage)
            {
                let (set, overwritten) = (kept.set_at, now.set_at as usize);
                let mark =
                    self.mark(Cause::Clobbered { register, set, call: call.site, overwritten });
                self.shadow.registers.mark(register, mark);
            }
        }
    }

    /// Whether a store was more than a save that nobody has loaded back.
    fn was_consumed(&self, usage: Usage) -> bool {
        let Usage::Saved { address, by } = usage else { return false };
        let stack = &self.shadow.rules.stack;
        !stack.has(address)
            || stack.was_read(address)
            || self.shadow.memory.get(address).writer() != Some(by as usize)
    }
}

pub(super) fn explain(register: Reg, set: usize, call: usize, overwritten: usize) -> Explanation {
    Explanation {
        what: phrase!(
            "{register}, which a call has overwritten",
            "{register}, que una llamada ha sobrescrito"
        ),
        origins: vec![
            (set, phrase!("the caller set {register} here", "el llamador asignó {register} aquí")),
            (call, phrase!("then it made this call", "luego hizo esta llamada")),
            (overwritten, phrase!("which left this in {register}", "que dejó esto en {register}")),
        ],
        help: phrase!(
            "a register that is in use across a call must be saved before it and restored after it",
            "un registro que sigue en uso tras una llamada debe salvarse antes y restaurarse después"
        ),
    }
}
