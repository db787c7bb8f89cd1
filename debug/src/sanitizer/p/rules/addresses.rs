//! An address may reach only the memory that it came from.
//!
//! | Address | May reach | Else |
//! |---|---|---|
//! | From `lda` | The variables of its frame, until that returns | `outside-frame`, `link-cell-access`, `dangling-address` |
//! | From `new` | Its block | `heap-overrun` |
//! | A number | The globals, which are in the two outermost frames, and the heap | `outside-frame`, `link-cell-access`, `number-as-address` |

use std::ops::Range;

use pq_source::{Phrase, phrase};
use pq_vm::p::Dialect;
use pq_vm::p::frame::{HEADER, STATIC_LINK};

use super::links::link_name;
use crate::sanitizer::Code;
use crate::sanitizer::log::Mark;
use crate::sanitizer::p::frames::{Frame, FrameId};
use crate::sanitizer::p::state::{Explanation, Step};
use crate::sanitizer::p::value::{Class, Value};

/// The instruction reaches `count` cells from `address` on, whose shadow is `pointer`. It has
/// `operands` cells of its own on the stack.
#[inline]
pub fn check_access(
    step: &mut Step,
    pointer: Value,
    address: i64,
    count: i64,
    operands: i64,
) -> bool {
    let cells = address..address.saturating_add(count);
    match pointer.class {
        Class::Local { frame, serial, height } => match step.state.frames.get(frame) {
            Some(frame) if frame.serial == serial => {
                let (offsets, size) = (offsets(frame, cells), frame.size.max(height.into()));
                let has_links = frame.has_links();
                check_inside(step, pointer, &offsets, size)
                    && (!has_links || check_links(step, pointer, &offsets))
            }
            _ => report_dangling(step, pointer, used_after_return),
        },
        Class::Heap { start, size } => {
            let offset = i64::from((address as u32).wrapping_sub(start) as i32);
            check_block(step, pointer, offset..offset.saturating_add(count), size.into())
        }
        Class::Number => check_number(step, pointer, cells, operands),
        _ => true,
    }
}

/// A function must not return the address of one of its own cells.
pub fn check_result(step: &mut Step, value: Value) -> bool {
    let (id, current) = (step.state.frames.current_id(), step.state.frames.current());
    match value.class {
        Class::Local { frame, serial, .. } if (frame, serial) == (id, current.serial) => {
            report_dangling(step, value, returned)
        }
        _ => true,
    }
}

fn offsets(frame: &Frame, cells: Range<i64>) -> Range<i64> {
    cells.start.saturating_sub(frame.base)..cells.end.saturating_sub(frame.base)
}

/// The first of the offsets that is not in `0..size`.
#[inline]
fn first_outside(offsets: &Range<i64>, size: i64) -> Option<i64> {
    match offsets.start {
        ..0 => Some(offsets.start),
        _ => (offsets.end > size).then(|| offsets.start.max(size)),
    }
}

#[inline]
fn check_inside(step: &mut Step, pointer: Value, offsets: &Range<i64>, size: i64) -> bool {
    let Some(offset) = first_outside(offsets, size) else { return true };
    let name = step.mnemonic();
    step.report(Code::OutsideFrame, || Explanation {
        message: phrase!(
            "`{name}` reaches cell {offset} of a frame whose size is {size}",
            "`{name}` llega a la celda {offset} de un marco de tamaño {size}"
        ),
        origins: vec![made_here(pointer)],
        help: phrase!(
            "`ssp` must count every cell of every array and record; or an index is out of range, or `ixa` has the wrong element size",
            "`ssp` debe contar todas las celdas de cada array y registro; o un índice está fuera de rango, o `ixa` tiene mal el tamaño del elemento"
        ),
    });
    false
}

#[inline]
fn check_links(step: &mut Step, pointer: Value, offsets: &Range<i64>) -> bool {
    if offsets.start >= HEADER || offsets.end <= STATIC_LINK {
        return true;
    }
    let (name, offset) = (step.mnemonic(), offsets.start.max(STATIC_LINK));
    let (english, spanish) = link_name(offset);
    step.report(Code::LinkCellAccess, || Explanation {
        message: phrase!(
            "`{name}` reaches cell {offset} of a frame, which holds {english}",
            "`{name}` llega a la celda {offset} de un marco, que guarda {spanish}"
        ),
        origins: vec![made_here(pointer)],
        help: phrase!(
            "arguments and locals start at offset 5; or an array's lower bound was subtracted wrongly",
            "los argumentos y las variables locales empiezan en el desplazamiento 5; o se restó mal el límite inferior de un array"
        ),
    });
    false
}

#[inline]
fn check_block(step: &mut Step, pointer: Value, offsets: Range<i64>, size: i64) -> bool {
    let Some(offset) = first_outside(&offsets, size) else { return true };
    let name = step.mnemonic();
    let allocated = || phrase!("the block was allocated here", "el bloque se reservó aquí");
    step.report(Code::HeapOverrun, || Explanation {
        message: phrase!(
            "`{name}` reaches cell {offset} of a heap block whose size is {size}",
            "`{name}` llega a la celda {offset} de un bloque del montón de tamaño {size}"
        ),
        origins: vec![(pointer.origin, allocated())],
        help: phrase!(
            "`new` needs the size of what is pointed to, and not of the pointer; the offsets of fields start at 0",
            "`new` necesita el tamaño de lo apuntado, y no el del puntero; los desplazamientos de los campos empiezan en 0"
        ),
    });
    false
}

/// A number is used as an address.
#[inline]
fn check_number(step: &mut Step, pointer: Value, cells: Range<i64>, operands: i64) -> bool {
    if step.machine.heap().contains(&cells.start) {
        return true;
    }
    let id = step.state.frames.holding(cells.start);
    let frame = &mut step.state.frames[id];
    frame.named_by_constant |= !pointer.was_stored;
    // Where variables are named by `lda`, every pointer to one comes from there. But Haifa's
    // compilers may name one frame in both ways.
    let is_mixed = frame.named_by_constant && step.state.dialect == Dialect::Haifa;
    if pointer.was_stored && pointer.is_plain_number() && frame.named_by_lda && !is_mixed {
        let name = step.mnemonic();
        let mark = Mark { code: Code::NumberAsAddress, origin: pointer.origin, detail: 0 };
        step.report_use(mark, || not_an_address(name, cells.start, pointer.origin));
        return false;
    }
    let (has_links, offsets) = (frame.has_links(), offsets(frame, cells.clone()));
    if id > 1 || first_outside(&offsets, global_cells(step, id, operands)).is_some() {
        let name = step.mnemonic();
        step.report(Code::OutsideFrame, || not_a_global(name, cells.start, pointer));
        return false;
    }
    !has_links || check_links(step, pointer, &offsets)
}

/// How many cells of one of the two outermost frames may be globals. They are those that `ssp`
/// reserves. A main program without it, or of another course than Madrid's, may also push them.
#[inline]
fn global_cells(step: &Step, id: FrameId, operands: i64) -> i64 {
    let (frames, size) = (&step.state.frames, step.state.frames[id].size);
    let may_push = id == 0 && (size == 0 || step.state.dialect != Dialect::Madrid);
    if may_push { size.max(frames.height(id, step.sp - operands)) } else { size }
}

#[cold]
fn report_dangling(step: &mut Step, pointer: Value, message: fn(&str) -> Phrase) -> bool {
    let mark = Mark { code: Code::DanglingAddress, origin: pointer.origin, detail: 0 };
    let name = step.mnemonic();
    step.report_use(mark, || Explanation {
        message: message(name),
        origins: vec![made_here(pointer)],
        help: phrase!(
            "a frame's cells are gone once it returns: an `ind` is missing, so that the address was kept in place of the value, or the value belongs in the heap",
            "las celdas de un marco desaparecen al volver: falta un `ind`, y se guardó la dirección en lugar del valor, o el valor debe ir en el montón"
        ),
    });
    false
}

fn used_after_return(name: &str) -> Phrase {
    phrase!(
        "`{name}` uses an address in the frame of a call that has returned",
        "`{name}` usa una dirección del marco de una llamada que ya ha vuelto"
    )
}

fn returned(name: &str) -> Phrase {
    phrase!(
        "`{name}` returns an address in the frame that it is leaving",
        "`{name}` devuelve una dirección del marco que está abandonando"
    )
}

pub fn made_here(pointer: Value) -> (u32, Phrase) {
    (pointer.origin, phrase!("the address comes from here", "la dirección viene de aquí"))
}

fn not_an_address(name: &str, number: i64, origin: u32) -> Explanation {
    Explanation {
        message: phrase!(
            "`{name}` uses the number {number} as an address",
            "`{name}` usa el número {number} como dirección"
        ),
        origins: vec![(origin, phrase!("the number comes from here", "el número viene de aquí"))],
        help: phrase!(
            "there is probably one `ind` too many, or a value was passed where a reference parameter needs an address",
            "seguramente sobra un `ind`, o se pasó un valor donde un parámetro por referencia necesita una dirección"
        ),
    }
}

fn not_a_global(name: &str, address: i64, pointer: Value) -> Explanation {
    Explanation {
        message: phrase!(
            "`{name}` reaches the absolute address {address}, which is outside the globals",
            "`{name}` llega a la dirección absoluta {address}, que está fuera de las variables globales"
        ),
        origins: vec![made_here(pointer)],
        help: phrase!(
            "the main program's `ssp` must count every global; a local is named by `lda`, `lod` or `str`, as its address differs from call to call",
            "el `ssp` del programa principal debe contar todas las globales; una variable local se nombra con `lda`, `lod` o `str`, pues su dirección cambia de una llamada a otra"
        ),
    }
}
