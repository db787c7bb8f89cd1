//! `stack-in-static`: an access through an address of the stack touches static data.

use pq_source::phrase;
use rustc_hash::FxHashSet;

use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::R7;
use crate::sanitizer::{Code, Finding};

/// The first addresses of the declarations that have been reported.
pub type Damaged = FxHashSet<u32>;

impl Step<'_> {
    #[inline]
    pub fn check_stack_access(&mut self, address: u32, size: u32) {
        let Some(data) = self.shadow.statics.declared.touching(address, size) else { return };
        if !self.shadow.rules.damaged.insert(data.start) {
            return;
        }
        let r7 = self.shadow.registers[R7];
        self.report(Code::StackInStatic, |pc| {
            let (address, start) = (format!("{address:#x}"), format!("{:#x}", data.start));
            let message = phrase!(
                "this access to the stack, at {address}, reaches the static data declared at {start}",
                "este acceso a la pila, en {address}, alcanza los datos estáticos declarados en {start}"
            );
            let help = phrase!(
                "R7 was lowered by less than is stored, or raised by more than it was lowered",
                "R7 bajó menos de lo que se guarda, o subió más de lo que había bajado"
            );
            let moved = phrase!("R7 was last changed here", "R7 cambió por última vez aquí");
            let origins = Vec::from_iter((r7.set_by != 0).then_some((r7.set_at as usize, moved)));
            Finding { origins, ..Finding::new(Code::StackInStatic, pc, message, help) }
        });
    }
}
