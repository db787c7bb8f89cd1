//! `type-mismatch`: marks a load that is not exactly one store of the same size and class, integer
//! or real. Zeros and the bytes of a `FIL` may be read as anything.

use pq_source::phrase;
use pq_vm::q::Type;

use super::Explanation;
use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Byte, Cause, Class, MarkId};

impl Step<'_> {
    /// For a load of written bytes that are not one store of its type.
    pub fn mark_for_mismatch(&mut self, bytes: &[Byte], loaded: Type) -> Option<MarkId> {
        let culprit = bytes.iter().find(|byte| !byte.is_zero && byte.class != Class::Untyped)?;
        let (store, stored) = (culprit.writer(), (culprit.size, culprit.class == Class::Real));
        Some(self.mark(Cause::Mismatch { load: self.pc, loaded, store, stored }))
    }
}

pub(super) fn explain(
    load: usize,
    loaded: Type,
    store: Option<usize>,
    stored: (u8, bool),
) -> Explanation {
    let is_stored = |ty: &&Type| (ty.size(), ty.is_real()) == (stored.0.into(), stored.1);
    let (read, written) =
        (loaded.symbol(), Type::ALL.iter().find(is_stored).unwrap_or(&loaded).symbol());
    let (what, help) = if is_stored(&&loaded) {
        (
            phrase!(
                "a value that is read across the bounds of a stored `{written}`",
                "un valor que se lee a caballo de un `{written}` guardado"
            ),
            phrase!(
                "an offset is wrong by a few bytes, or two variables overlap: check the sizes that the generator adds up",
                "un desplazamiento falla por unos bytes, o dos variables se solapan: revisa los tamaños que suma el generador"
            ),
        )
    } else {
        (
            phrase!(
                "a value that was stored as `{written}` and is read as `{read}`",
                "un valor que se guardó como `{written}` y se lee como `{read}`"
            ),
            phrase!(
                "a load must name the type of the store: the generator has the wrong type, or the wrong offset",
                "una lectura debe nombrar el tipo de la escritura: el generador se equivoca de tipo o de desplazamiento"
            ),
        )
    };
    let loaded = phrase!("it is read here", "se lee aquí");
    let stored = phrase!("it was stored here", "se guardó aquí");
    let origins = [(load, loaded)].into_iter().chain(store.map(|store| (store, stored))).collect();
    Explanation { what, origins, help }
}
