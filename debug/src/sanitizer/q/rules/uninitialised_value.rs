//! `uninitialised-value`: marks what is read from a register, or a byte, that was never written.

use pq_source::phrase;

use super::Explanation;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Byte, Cause, Class, MarkId, Reg, Source};

impl Step<'_> {
    /// Before a register is read. Its first reader is the origin of the mark.
    #[inline]
    pub fn mark_if_unset(&mut self, register: Reg) {
        if self.shadow.registers[register].source == Source::Unset {
            let mark = self.mark(Cause::UnsetRegister { register, read: self.pc });
            self.shadow.registers.mark(register, mark);
        }
    }

    /// Marks those of the bytes of a load that were never written, and returns the mark. A copy of
    /// such a byte is still unwritten, and keeps the mark of its first load.
    pub fn mark_unwritten(&mut self, bytes: &mut [Byte]) -> Option<MarkId> {
        let first = bytes.iter().find(|byte| byte.class == Class::Unwritten)?;
        let partly = bytes.iter().find_map(|byte| byte.writer());
        let mark = first
            .tag
            .mark
            .unwrap_or_else(|| self.mark(Cause::UnsetMemory { load: self.pc, partly }));
        for byte in bytes.iter_mut().filter(|byte| byte.class == Class::Unwritten) {
            byte.tag.mark = Some(mark);
        }
        Some(mark)
    }
}

pub(super) fn register(register: Reg, read: usize) -> Explanation {
    Explanation {
        what: phrase!("{register}, which was never set", "{register}, que nunca se asignó"),
        origins: vec![(
            read,
            phrase!("{register} is first read here", "aquí se lee {register} por primera vez"),
        )],
        help: phrase!(
            "the generator probably left the value in one register and then named another",
            "seguramente el generador dejó el valor en un registro y luego nombró otro"
        ),
    }
}

pub(super) fn memory(load: usize, partly: Option<usize>) -> Explanation {
    let loaded = phrase!("it is read here", "se lee aquí");
    let part = phrase!("this wrote only a part of it", "esto escribió solo una parte");
    Explanation {
        what: phrase!("memory that was never written", "memoria que nunca se escribió"),
        origins: [(load, loaded)].into_iter().chain(partly.map(|store| (store, part))).collect(),
        help: phrase!(
            "a store is missing, or the store and the load differ in offset or size; `MEM` and `new_` give room, but no value",
            "falta una escritura, o la escritura y la lectura difieren en desplazamiento o tamaño; `MEM` y `new_` dan sitio, pero no valor"
        ),
    }
}
