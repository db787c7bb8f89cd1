//! `link-overwritten`: a return takes its label from the label slot, and goes astray because the
//! slot has been written again.

use pq_source::phrase;

use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Reg, Source, Tag};
use crate::sanitizer::{Code, Finding};

/// The bytes of a label.
const LABEL_SIZE: u32 = 4;

impl Step<'_> {
    /// For a store from a register. A label that came in a register has its slot where it is saved.
    #[inline]
    pub fn note_saved_label(&mut self, address: u32, tag: Tag) {
        if tag.mark.is_some()
            && let Some(call) = self.shadow.calls.innermost()
            && call.mark == tag.mark
            && (call.slot.is_none() || call.is_linked_by_r0)
        {
            call.slot = Some(address);
        }
    }

    /// For `GT(register)`. Says whether it is such a return.
    #[inline]
    pub fn check_link(&mut self, register: Reg, label: i32) -> bool {
        let Source::Loaded { address, .. } = self.shadow.registers[register].source else {
            return false;
        };
        let Some(&mut call) = self.shadow.calls.innermost() else { return false };
        if label == call.return_label || call.slot != Some(address) {
            return false;
        }
        let bytes = (address..address + LABEL_SIZE).map(|at| self.shadow.memory.get(at));
        let mut foreign = bytes.filter(|byte| call.mark.is_none() || byte.tag.mark != call.mark);
        // If the slot is as it was, the load had the wrong type, which leaves a mark of its own.
        let Some(store) = foreign.find_map(|byte| byte.writer()) else { return false };
        self.report(Code::LinkOverwritten, |pc| {
            let expected = call.return_label;
            let message = phrase!(
                "this returns to label {label} and not to {expected}, because the return label was overwritten",
                "aquí se vuelve a la etiqueta {label} y no a la {expected}, porque se sobrescribió la etiqueta de retorno"
            );
            let help = phrase!(
                "a local, an argument or an array element was given the label's place: check the offsets of the frame",
                "una variable local, un argumento o un elemento de un vector ocupa el sitio de la etiqueta: revisa los desplazamientos del marco"
            );
            Finding::new(Code::LinkOverwritten, pc, message, help)
                .with_origin(store, phrase!("this store overwrote it", "esta escritura la sobrescribió"))
        });
        true
    }
}
