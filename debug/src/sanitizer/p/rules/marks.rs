//! A marked value is reported where it is used.
//!
//! A load of an undefined cell marks the value as *uninitialised*, and one of a cell that `ssp` has
//! uncovered as *stale*. `mst` marks the new frame's result as *missing*. Copying a marked value is
//! harmless, as when a record that is partly set is passed by value.

use pq_source::phrase;
use pq_vm::p::{Dialect, Op};

use crate::sanitizer::Code;
use crate::sanitizer::log::Mark;
use crate::sanitizer::p::state::{Explanation, Step};
use crate::sanitizer::p::value::{Class, Value};

/// The instruction looks at `value`.
#[inline]
pub fn check_use(step: &mut Step, value: Value) -> bool {
    let is_marked = value.mark().is_some();
    if is_marked {
        report(step, value);
    }
    !is_marked
}

/// A function that copies its own result to a variable has read it before setting it.
#[inline]
pub fn check_store(step: &mut Step, value: Value) {
    if value.was_stored && value.mark() == Some(Code::MissingResult) {
        report(step, value);
    }
}

/// A system call reads the `length` bytes at an address.
pub fn check_text(step: &mut Step, address: i64, length: i64) {
    for position in address..address.saturating_add(length) {
        let byte = step.state.read(step.machine, position, step.pc);
        if step.machine.cell(position).is_none() || !check_use(step, byte) {
            break;
        }
    }
}

/// `retf` returns a result that was never stored. That is harmless if the caller drops it, or, as
/// with C's `main`, stops without printing the store.
pub fn check_missing_result(step: &mut Step, value: Value) {
    let after_call = step.state.frames.current().call as usize + 1;
    let is_dropped = match step.machine.program().instructions().get(after_call).map(|it| it.op) {
        Some(Op::Pop | Op::Ssp(_)) => true,
        Some(Op::Hlt | Op::Stp) => step.state.dialect != Dialect::Madrid,
        _ => false,
    };
    if !is_dropped {
        report(step, value);
    }
}

#[cold]
fn report(step: &mut Step, value: Value) {
    let Class::Marked { code, offset, writer } = value.class else { return };
    let (name, origin) = (step.mnemonic(), value.origin);
    step.report_use(Mark { code, origin, detail: offset }, || match code {
        Code::StaleValue => stale(name, origin, offset, writer),
        Code::MissingResult => missing_result(name, origin),
        _ => uninitialised(name, origin),
    });
}

fn uninitialised(name: &str, load: u32) -> Explanation {
    Explanation {
        message: phrase!(
            "`{name}` uses the value of a cell that was never written",
            "`{name}` usa el valor de una celda que nunca se escribió"
        ),
        origins: vec![(load, phrase!("the cell was read here", "la celda se leyó aquí"))],
        help: phrase!(
            "either the variable has no initial value, its store is missing, or a load or store has the wrong offset or depth",
            "o la variable no tiene valor inicial, o falta guardarla, o una carga o un almacenamiento tiene mal el desplazamiento o la profundidad"
        ),
    }
}

fn stale(name: &str, ssp: u32, offset: u32, writer: u32) -> Explanation {
    let uncovered = phrase!(
        "this made it cell {offset} of the frame, and nothing has written it since",
        "esto la convirtió en la celda {offset} del marco, y nada la ha escrito después"
    );
    let written = phrase!("the old value was written here", "el valor antiguo se escribió aquí");
    Explanation {
        message: phrase!(
            "`{name}` uses a value that was left in a cell from an earlier use of the stack",
            "`{name}` usa un valor que quedó en una celda de un uso anterior de la pila"
        ),
        origins: vec![(ssp, uncovered), (writer, written)],
        help: phrase!(
            "`ssp` does not clear cells: a local is read before it is set, an argument was not pushed, or an offset is wrong",
            "`ssp` no borra las celdas: se lee una variable local antes de asignarla, falta apilar un argumento o un desplazamiento está mal"
        ),
    }
}

fn missing_result(name: &str, mst: u32) -> Explanation {
    let label =
        phrase!("the result's cell was reserved here", "la celda del resultado se reservó aquí");
    Explanation {
        message: phrase!(
            "`{name}` uses a function's result, which has not been stored",
            "`{name}` usa el resultado de una función, que no se ha guardado"
        ),
        origins: vec![(mst, label)],
        help: phrase!(
            "every path to `retf` must store the result in cell 0, as `str 0 0` does; a procedure ends with `retp`, and its arguments start at cell 5",
            "todo camino hasta `retf` debe guardar el resultado en la celda 0, como hace `str 0 0`; un procedimiento termina con `retp`, y sus argumentos empiezan en la celda 5"
        ),
    }
}
