//! The P-machine's own run-time errors, for someone who reads P-code.

use pq_source::{Diagnostic, Locale, Phrase, Span, messages, phrase};
use pq_vm::p::{Cell, Dialect, Fault, Kind, Machine, Op, Registers};

use crate::p::{show_cell, undefined_label, word_cell};

messages! {
    enum Error {
        Undefined { wanted: Phrase, address: i64 } = "p-undefined-cell" {
            en: "{wanted} is needed, but cell {address} is undefined",
            es: "se necesita {wanted}, pero la celda {address} está indefinida",
            help: {
                en: "nothing was ever stored in it, or in the variable that it was copied from",
                es: "nunca se guardó nada en ella, o en la variable de la que se copió",
            },
        }
        WrongKind { wanted: Phrase, address: i64, found: Phrase, value: String } = "p-wrong-kind" {
            en: "{wanted} is needed, but cell {address} holds {found}, `{value}`",
            es: "se necesita {wanted}, pero la celda {address} contiene {found}, `{value}`",
            help: {
                en: "kinds do not mix: booleans come from comparisons and from `ldc true` and `ldc false`, and are not 1 and 0",
                es: "las clases no se mezclan: los booleanos salen de las comparaciones y de `ldc true` y `ldc false`, y no son 1 y 0",
            },
        }
        OutsideStore { address: i64, first: i64, last: i64 } = "p-outside-store" {
            en: "address {address} is outside the store, whose cells go from {first} to {last}",
            es: "la dirección {address} está fuera de la memoria, cuyas celdas van de {first} a {last}",
        }
        AboveStack { address: i64, sp: i64 } = "p-address-above-stack" {
            en: "cell {address} is not in use: it is above the stack (SP = {sp}), and the heap's addresses are negative",
            es: "la celda {address} no está en uso: queda por encima de la pila (SP = {sp}), y las direcciones del montón son negativas",
            help: {
                en: "check that `ssp` makes room for every variable of the frame, and for the 5 cells before them",
                es: "comprueba que `ssp` reserva sitio para todas las variables del marco y para las 5 celdas que las preceden",
            },
        }
        TooManyDecimals { asked: i64, most: i64 } = "p-too-many-decimals" {
            en: "`out r i` is asked for {asked} decimals, and prints at most {most}",
            es: "a `out r i` se le piden {asked} decimales, y escribe como mucho {most}",
            help: {
                en: "push the real first, and then the number of decimals",
                es: "apila primero el real y después el número de decimales",
            },
        }
        DeadAddress { address: i64, sp: i64, np: i64 } = "p-address-not-in-use" {
            en: "cell {address} is not in use: it is above the stack (SP = {sp}) and below the heap (NP = {np})",
            es: "la celda {address} no está en uso: queda por encima de la pila (SP = {sp}) y por debajo del montón (NP = {np})",
            help: {
                en: "check that `ssp` makes room for every variable of the frame, and for the 5 cells before them",
                es: "comprueba que `ssp` reserva sitio para todas las variables del marco y para las 5 celdas que las preceden",
            },
        }
        BadCodeAddress { address: i64, last: usize } = "p-outside-code" {
            en: "control goes to instruction {address}, but the code goes from 0 to {last}",
            es: "el control pasa a la instrucción {address}, pero el código va de la 0 a la {last}",
            help: {
                en: "instructions count from 0 in the order of the file, whatever the `{{n}}` comments say",
                es: "las instrucciones se cuentan desde 0 en el orden del archivo, digan lo que digan los comentarios `{{n}}`",
            },
        }
        OutOfRange { value: i64, low: i64, high: i64 } = "p-check-failed" {
            en: "index {value} is outside the range from {low} to {high}",
            es: "el índice {value} está fuera del rango de {low} a {high}",
        }
        StackOverflow { top: i64, np: i64 } = "p-stack-meets-heap" {
            en: "stack overflow: it would reach cell {top}, and its room ends before NP = {np}",
            es: "desbordamiento de pila: llegaría a la celda {top}, y su sitio termina antes de NP = {np}",
            help: {
                en: "look for an endless recursion, or a loop that pushes more than it pops; `--memory` gives more cells",
                es: "busca una recursión infinita o un bucle que apile más de lo que desapila; `--memory` da más celdas",
            },
        }
        HeapOverflow { size: i64, free: i64 } = "p-heap-meets-stack" {
            en: "the heap has no room for a block of size {size}: the largest that fits has size {free}",
            es: "en el montón no cabe un bloque de tamaño {size}: el mayor que cabe es de tamaño {free}",
            help: {
                en: "nothing frees the heap's cells; `--memory` gives more",
                es: "nada libera las celdas del montón; `--memory` da más",
            },
        }
        StackUnderflow = "p-stack-underflow" {
            en: "the stack does not have the cells that this instruction takes",
            es: "la pila no tiene las celdas que necesita esta instrucción",
            help: {
                en: "an operand was never pushed, or an earlier instruction popped it",
                es: "un operando no llegó a apilarse, o lo desapiló una instrucción anterior",
            },
        }
        NoStop = "p-no-stop" {
            en: "execution runs on past this instruction, which is the last",
            es: "la ejecución sigue más allá de esta instrucción, que es la última",
            help: { en: "end the program with `stp;`", es: "termina el programa con `stp;`" },
        }
    }
}

/// The error for a fault of the instruction at `pc`, which may jump to a `label` that nothing
/// defines.
pub(super) fn explain(
    span: Span,
    fault: &Fault,
    machine: &Machine,
    pc: usize,
    label: Option<&str>,
) -> Diagnostic {
    let (Registers { sp, ep, .. }, program) = (machine.registers(), machine.program());
    let (np, has_negative_heap) = (machine.stack_limit(), machine.heap().end == 0);
    let error = match *fault {
        Fault::BadCodeAddress(_) if let Some(label) = label => {
            return Diagnostic::error(span, undefined_label(label, program.dialect()));
        }
        Fault::OutsideStore(address) if has_negative_heap => {
            Error::OutsideStore { address, first: machine.heap().start, last: np - 1 }
        }
        Fault::DeadAddress(address) if has_negative_heap => Error::AboveStack { address, sp },
        Fault::TooManyDecimals { asked, most } => Error::TooManyDecimals { asked, most },
        Fault::WrongKind { expected, found: Cell::Undefined, address } => {
            Error::Undefined { wanted: kind_name(expected), address }
        }
        Fault::WrongKind { expected, found, address } => {
            let kind = match found {
                Cell::Integer(_) => Kind::Integer,
                Cell::Boolean(_) => Kind::Boolean,
                _ => Kind::Real,
            };
            let (wanted, value) = (kind_name(expected), show_cell(found));
            Error::WrongKind { wanted, address, found: kind_name(kind), value }
        }
        Fault::OutsideStore(address) => {
            Error::OutsideStore { address, first: 0, last: program.cells() as i64 - 1 }
        }
        Fault::DeadAddress(address) => Error::DeadAddress { address, sp, np },
        Fault::BadCodeAddress(address) => {
            Error::BadCodeAddress { address, last: program.instructions().len().saturating_sub(1) }
        }
        Fault::OutOfRange { value, low, high } => Error::OutOfRange { value, low, high },
        Fault::StackOverflow(top) => Error::StackOverflow { top, np },
        Fault::HeapOverflow(size) => {
            Error::HeapOverflow { size, free: (np - 1).saturating_sub(sp.max(ep)).max(0) }
        }
        Fault::StackUnderflow => Error::StackUnderflow,
        Fault::NoStop => Error::NoStop,
        _ => return Diagnostic::error(span, super::failure::unknown(fault)),
    };
    let error = Diagnostic::error(span, error);
    match program.instructions().get(pc).map(|instruction| instruction.op) {
        _ if let Some(help) = dialect_help(fault, program.dialect()) => error.with_help(help),
        Some(Op::Retf | Op::Retp) if !matches!(fault, Fault::StackOverflow(_)) => error.with_help(phrase!(
            "a return needs the cells MP+2 to MP+4 as `mst` and `cup` left them: check the count of arguments in `cup`, that variables start at MP+5, and that the main program ends with `stp`",
            "un retorno necesita las celdas MP+2 a MP+4 como las dejaron `mst` y `cup`: comprueba el número de argumentos de `cup`, que las variables empiezan en MP+5 y que el programa principal termina con `stp`"
        )),
        _ => error,
    }
}

/// The help for a fault, where the usual one speaks of Madrid's notation.
fn dialect_help(fault: &Fault, dialect: Dialect) -> Option<Phrase> {
    Some(match (fault, dialect) {
        (Fault::NoStop, Dialect::Antwerp) => {
            phrase!("end the program with `hlt`", "termina el programa con `hlt`")
        }
        (Fault::WrongKind { found: Cell::Real(_), .. }, Dialect::Haifa) => phrase!(
            "an address or an index must be a whole number",
            "una dirección o un índice debe ser un número entero"
        ),
        (Fault::WrongKind { found: Cell::Undefined, .. }, _) => return None,
        (Fault::WrongKind { .. }, Dialect::Antwerp) => phrase!(
            "kinds do not mix: convert the value first, as in `conv i r` or `conv b i`",
            "las clases no se mezclan: convierte antes el valor, como en `conv i r` o `conv b i`"
        ),
        _ => return None,
    })
}

fn kind_name(kind: Kind) -> Phrase {
    match kind {
        Kind::Integer => phrase!("an integer", "un entero"),
        Kind::Boolean => phrase!("a boolean", "un booleano"),
        _ => phrase!("a real", "un real"),
    }
}

/// The registers, and the cells on top of the stack, which are the instruction's operands.
pub(super) fn registers(machine: &Machine, pc: usize, locale: Locale) -> String {
    let Registers { sp, mp, ep, np, .. } = machine.registers();
    let top = (sp - 2..=sp)
        .filter_map(|at| Some(format!("S[{at}]={}", word_cell(machine.cell(at)?, locale))));
    format!("  PC={pc} MP={mp} SP={sp} EP={ep} NP={np}\n  {}", top.collect::<Vec<_>>().join(" "))
        .trim_end()
        .to_owned()
}

/// Stack and heap share one store, so the stack may be the one to fail when the heap has filled it.
pub(super) fn heap_took_the_room(machine: &Machine) -> bool {
    machine.stack_limit() < machine.program().cells() as i64 / 8
}
