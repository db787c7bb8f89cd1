//! `static-overrun`: a pointer that began as the first address of a static array is used outside it.

use pq_source::phrase;

use crate::sanitizer::q::Step;
use crate::sanitizer::{Code, Finding};

impl Step<'_> {
    #[inline]
    pub fn check_array_access(&mut self, index: u32, address: u32, size: u32) {
        let array = self.shadow.statics.arrays.get(index);
        if array.start <= address && address.saturating_add(size) <= array.end {
            return;
        }
        self.report(Code::StaticOverrun, |pc| {
            let (offset, length) = (address.wrapping_sub(array.start) as i32, array.len());
            let start = format!("{:#x}", array.start);
            let message = phrase!(
                "this {size}-byte access is at offset {offset} of the static array at {start}, which has {length} bytes",
                "este acceso de tamaño {size} cae en el desplazamiento {offset} del vector estático de {start}, que tiene {length} bytes"
            );
            let help = phrase!(
                "the index is out of range, is scaled by the wrong size, or is subtracted where it should be added",
                "el índice se sale del rango, se multiplica por un tamaño equivocado, o se resta en vez de sumarse"
            );
            Finding::new(Code::StaticOverrun, pc, message, help)
        });
    }
}
