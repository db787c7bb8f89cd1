//! `label-as-data`: marks a call's return label, in the register or the slot that holds it.
//! Saving it and jumping to it are harmless.

use pq_source::phrase;

use super::Explanation;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::calls::Count;
use crate::sanitizer::q::state::{Call, Cause, Reg, Source, Tag, Usage};

impl Step<'_> {
    /// At a call of `target`, given the places that hold its return label. A number may equal the
    /// label by chance, so a place is marked only if it must be the label's.
    #[inline]
    pub fn mark_label(
        &mut self,
        call: &mut Call,
        target: i32,
        registers: Count<Reg>,
        slots: Count<u32>,
    ) {
        // In `R0=4; GT(9); L 4:`, where 9 is the routine's own epilogue, 4 is a result.
        let entry = self.shadow.program.target(target);
        if !entry.is_some_and(|pc| self.shadow.sites.is_entry(pc)) {
            return;
        }
        let mark = *call.mark.insert(self.mark(Cause::Label { call: call.site }));
        match (registers, slots) {
            (Count::One(register), Count::None) => self.shadow.registers.mark(register, mark),
            (_, Count::One(slot)) if !call.is_linked_by_r0 => {
                let mut first = self.shadow.memory.get(slot);
                first.tag = Tag::number(Some(mark));
                self.shadow.memory.store(slot, first);
                // After `R5=2; I(R7)=R5;` the register has the label too.
                let saved = first.writer().map(|by| Usage::Saved { address: slot, by: by as u32 });
                for register in Reg::all() {
                    let it = &self.shadow.registers[register];
                    if Some(it.usage) == saved && it.source == Source::Constant {
                        self.shadow.registers.mark(register, mark);
                    }
                }
            }
            _ => {}
        }
    }

    /// When the call at `site` returns through a register.
    #[inline]
    pub fn mark_label_register(&mut self, register: Reg, site: usize) {
        if self.shadow.registers[register].tag.mark.is_none() {
            let mark = self.mark(Cause::Label { call: site });
            self.shadow.registers.mark(register, mark);
        }
    }
}

pub(super) fn explain(call: usize) -> Explanation {
    Explanation {
        what: phrase!("a return label", "una etiqueta de retorno"),
        origins: vec![(call, phrase!("it is this call's label", "es la etiqueta de esta llamada"))],
        help: phrase!(
            "a register that the call takes for its label, such as R0, was not saved around it; or an offset leads to the label's slot",
            "no se salvó un registro que la llamada usa para su etiqueta, como R0; o un desplazamiento lleva al hueco de la etiqueta"
        ),
    }
}
