//! `wrong-return`: inside a call, `GT(register)` goes to the return label of a call that is not in
//! progress.

use pq_asm::debug::Callee;
use pq_source::phrase;

use crate::sanitizer::q::Step;
use crate::sanitizer::{Code, Finding};

/// The call sites that have been seen to run as plain jumps. Their labels may be a switch's cases.
pub struct History(Vec<bool>);

impl History {
    pub fn new(instructions: usize) -> History {
        History(vec![false; instructions])
    }
}

impl Step<'_> {
    /// For a jump that looks like a call, and has turned out not to be one.
    pub fn note_plain_jump(&mut self) {
        self.shadow.rules.history.0[self.pc] = true;
    }

    /// For a jump to the return label of `site`, which has no call in progress.
    pub fn check_return(&mut self, site: usize, label: i32) {
        let sites = &self.shadow.sites;
        let is_surely_call = match sites.at(site).map(|it| it.callee) {
            Some(Callee::Routine(entry)) => sites.is_entry(entry),
            callee => callee == Some(Callee::Library),
        };
        let Some(&mut call) = self.shadow.calls.innermost() else { return };
        if !is_surely_call || self.shadow.rules.history.0[site] {
            return;
        }
        self.report(Code::WrongReturn, |pc| {
            let expected = call.return_label;
            let message = phrase!(
                "this returns to label {label}, but the call in progress expects {expected}",
                "aquí se vuelve a la etiqueta {label}, pero la llamada en curso espera la {expected}"
            );
            let help = phrase!(
                "the label is left over from another call: the caller and the callee disagree on where it is, or it was not saved around an inner call",
                "la etiqueta quedó de otra llamada: el llamador y la rutina no coinciden en dónde está, o no se salvó al hacer una llamada interior"
            );
            let other = phrase!(
                "{label} is the label of this call, which is not in progress",
                "{label} es la etiqueta de esta llamada, que no está en curso"
            );
            Finding::new(Code::WrongReturn, pc, message, help).with_origin(site, other)
        });
    }
}
