//! `link-overwritten`: the machine reads one of a frame's links that was written after the call.
//!
//! The write alone is no finding, as a routine that never returns may use those cells as scratch.

use pq_source::phrase;
use pq_vm::p::frame::{DYNAMIC_LINK, RETURN_ADDRESS, SAVED_EP, STATIC_LINK};

use crate::sanitizer::Code;
use crate::sanitizer::p::frames::FrameId;
use crate::sanitizer::p::state::{Explanation, Step};

/// Follows `depth` static links, and gives the frame that they lead to if that is known.
#[inline]
pub fn walk(step: &mut Step, depth: i64) -> Option<FrameId> {
    let mut id = step.state.frames.current_id();
    // A return through an overwritten link leaves `MP` anywhere.
    if step.state.frames[id].base != step.machine.registers().mp {
        return None;
    }
    for _ in 0..depth {
        let is_intact = check_link(step, id, STATIC_LINK);
        match step.state.frames[id].parent.filter(|_| is_intact)? {
            // A routine that is called at address 0 is its own parent.
            parent if parent == id => break,
            parent => id = parent,
        }
    }
    Some(id)
}

pub fn check_return(step: &mut Step) {
    let id = step.state.frames.current_id();
    for link in [RETURN_ADDRESS, DYNAMIC_LINK, SAVED_EP] {
        check_link(step, id, link);
    }
}

#[inline]
fn check_link(step: &mut Step, id: FrameId, link: i64) -> bool {
    let frame = &step.state.frames[id];
    let record = step.state.memory.record(frame.base + link);
    let is_intact = id == 0 || record.written_at <= frame.called_at;
    if !is_intact {
        let name = step.mnemonic();
        step.report(Code::LinkOverwritten, || overwritten(name, link, record.writer));
    }
    is_intact
}

/// What the cell at an offset from 1 to 4 holds, in English and Spanish.
pub fn link_name(offset: i64) -> (&'static str, &'static str) {
    match offset {
        STATIC_LINK => ("the static link", "el enlace estático"),
        DYNAMIC_LINK => ("the dynamic link", "el enlace dinámico"),
        SAVED_EP => ("the saved EP", "el EP guardado"),
        _ => ("the return address", "la dirección de retorno"),
    }
}

fn overwritten(name: &str, link: i64, writer: u32) -> Explanation {
    let (english, spanish) = link_name(link);
    Explanation {
        message: phrase!(
            "`{name}` reads {english}, cell {link} of its frame, which was overwritten after the call",
            "`{name}` lee {spanish}, la celda {link} de su marco, que se sobrescribió después de la llamada"
        ),
        origins: vec![(writer, phrase!("it was overwritten here", "se sobrescribió aquí"))],
        help: phrase!(
            "cells 1 to 4 of a frame belong to the machine: offsets start at 5, and `ssp` counts the first five cells too",
            "las celdas 1 a 4 de un marco son de la máquina: los desplazamientos empiezan en 5, y `ssp` cuenta también las cinco primeras celdas"
        ),
    }
}
