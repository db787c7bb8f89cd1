//! The Q-machine's own run-time errors, for someone who reads Q code.

use pq_source::{Diagnostic, Phrase, Severity, Span, escape, messages, phrase};
use pq_vm::SystemCall;
use pq_vm::q::{Fault, Instruction, Machine, Segments, Value};
use rustc_hash::FxHashMap;

use super::q_causes;
use crate::Assembly;

messages! {
    enum Error {
        FreedTooMuch { size: i64, used: u32 } = "q-freed-too-much" {
            en: "this frees {size} bytes of a heap that has {used} in use",
            es: "aquí se liberan {size} bytes de un montón que tiene {used} en uso",
        }
        BadAddress { address: String, size: u32 } = "q-bad-address" {
            en: "the {size}-byte access at address {address} is outside the usable memory",
            es: "el acceso de tamaño {size} a la dirección {address} queda fuera de la memoria utilizable",
        }
        StackLeap { size: i64 } = "q-stack-leap" {
            en: "the stack would grow by {size} bytes at once, and the most is 65536",
            es: "la pila crecería {size} bytes de golpe, y el máximo es 65536",
            help: {
                en: "check what R7 holds; for a very large frame, touch the stack once every 64 KiB",
                es: "comprueba el valor de R7; con un marco muy grande, accede a la pila cada 64 KiB",
            },
        }
        HeapLeap { size: i64 } = "q-heap-leap" {
            en: "the heap would grow by {size} bytes at once, and the most is 65536",
            es: "el montón crecería {size} bytes de golpe, y el máximo es 65536",
            help: {
                en: "check the size in R1; for a very large block, ask for several in a row",
                es: "comprueba el tamaño que hay en R1; para un bloque muy grande, pide varios seguidos",
            },
        }
        StackOverflow = "q-stack-overflow" {
            en: "stack overflow: R7 has gone below the bottom of memory",
            es: "desbordamiento de pila: R7 ha bajado más allá del principio de la memoria",
        }
        HeapOverflow { size: i64, free: u32 } = "q-heap-overflow" {
            en: "the heap has no room for {size} more bytes: it has {free} left",
            es: "en el montón no caben {size} bytes más: le quedan {free}",
            help: {
                en: "`new_` never frees; `--memory` gives more room",
                es: "`new_` nunca libera; `--memory` da más sitio",
            },
        }
        ReachedEnd = "q-reached-end" {
            en: "control has reached `END`",
            es: "el control ha llegado a `END`",
            help: { en: "end the program with `GT(-2);`", es: "termina el programa con `GT(-2);`" },
        }
        NoSuchLabel { label: i32 } = "q-no-such-label" {
            en: "this jumps to label {label}, which does not exist",
            es: "aquí se salta a la etiqueta {label}, que no existe",
            help: {
                en: "if `L {label}:` is not just missing, the register holds something other than the return label that was saved",
                es: "si no es que falta `L {label}:`, el registro contiene algo distinto de la etiqueta de retorno que se guardó",
            },
        }
        NoSuchReturn { label: i32 } = "q-no-such-return" {
            en: "the library routine returns to label {label}, which does not exist",
            es: "la rutina de biblioteca vuelve a la etiqueta {label}, que no existe",
            help: {
                en: "give it a return label, as in `R0=5; GT(putf_); L 5:`; `puts_` and `get_` take theirs from `P(R7)`",
                es: "dale una etiqueta de retorno, como en `R0=5; GT(putf_); L 5:`; `puts_` y `get_` toman la suya de `P(R7)`",
            },
        }
        Unbound { label: i32, name: String } = "q-unbound-routine" {
            en: "the library has no routine at label {label}{name}",
            es: "la biblioteca no tiene ninguna rutina en la etiqueta {label}{name}",
            help: {
                en: "if your project adds it in C, put its `Qlib.c` and `Qlib.h` beside the program; or say what it does in a file `Qlib.bind`, with a line like\n  L {label} RET(R0): PRINT(R1,R2);\nwhich prints R2 with the format at R1; docs/q-libraries.md has a line for each kind of routine",
                es: "si tu proyecto la añade en C, pon sus `Qlib.c` y `Qlib.h` junto al programa; o di qué hace en un archivo `Qlib.bind`, con una línea como\n  L {label} RET(R0): PRINT(R1,R2);\nque escribe R2 con el formato de R1; docs/q-libraries.md tiene una línea para cada clase de rutina",
            },
        }
        RealOperand { operator: &'static str } = "q-real-operand" {
            en: "`{operator}` works only on integers, and here it has a real operand",
            es: "`{operator}` solo funciona con enteros, y aquí tiene un operando real",
            help: {
                en: "assign the real to one of R0 to R7 first, which drops its fraction",
                es: "asigna antes el real a uno de los registros R0 a R7, lo que le quita los decimales",
            },
        }
        Aborted = "q-aborted" {
            en: "the program has aborted, with a jump to label -3",
            es: "el programa ha abortado, saltando a la etiqueta -3",
        }
        BadPrintFormat { letter: char } = "q-bad-print-format" {
            en: "the format has `{letter}` in a conversion, which Q's library does not allow",
            es: "el formato tiene `{letter}` en una conversión, y la biblioteca de Q no lo admite",
            help: {
                en: "write a width in digits, and print an address with `%x`",
                es: "escribe la anchura con cifras, y muestra las direcciones con `%x`",
            },
        }
        FieldTooWide { limit: usize } = "q-field-too-wide" {
            en: "the format has a width or precision beyond the limit of {limit}",
            es: "el formato tiene una anchura o precisión que supera el límite de {limit}",
        }
        BadScanFormat { format: String } = "q-bad-scan-format" {
            en: "`SCAN` or `scanf` cannot read with the format \"{format}\"",
            es: "`SCAN` o `scanf` no puede leer con el formato \"{format}\"",
            help: {
                en: "`SCAN` takes one of `%d`, `%i`, `%f`, `%lf` and `%c`",
                es: "`SCAN` admite uno de estos: `%d`, `%i`, `%f`, `%lf` y `%c`",
            },
        }
        BadPointer = "q-library-bad-pointer" {
            en: "the routine of `Qlib.c` uses a pointer that leads to nothing",
            es: "la rutina de `Qlib.c` usa un puntero que no lleva a nada",
            help: {
                en: "an address of Q is no pointer of C: use `&I(address)`, or `inv_str(&U(address))` for a string; or look for an index past the end of an array",
                es: "una dirección de Q no es un puntero de C: usa `&I(dirección)`, o `inv_str(&U(dirección))` para una cadena; o busca un índice que se salga de un vector",
            },
        }
        LibraryOutOfMemory = "q-library-out-of-memory" {
            en: "the C of `Qlib.c` has run out of its 16 MiB of stack or of heap, or of its 100000 nested calls",
            es: "el C de `Qlib.c` ha agotado sus 16 MiB de pila o de montón, o sus 100000 llamadas anidadas",
            help: {
                en: "look for an endless recursion, or for a `malloc` that is never freed",
                es: "busca una recursión infinita o un `malloc` que nunca se libere",
            },
        }
        EndOfLibrary = "q-library-reached-end" {
            en: "the routine of `Qlib.c` has run on to `ENDLIB`",
            es: "la rutina de `Qlib.c` ha seguido hasta `ENDLIB`",
            help: { en: "end it with a jump, such as `GT(R0);`", es: "termínala con un salto, como `GT(R0);`" },
        }
    }
}

pub(super) fn explain(
    span: Span,
    fault: &Fault,
    machine: &Machine,
    pc: usize,
    assembly: &Assembly,
) -> Diagnostic {
    let segments = machine.segments();
    let error = match *fault {
        // A stack that grows a word at a time steps past address 0, and so to the very top.
        Fault::BadAddress { address, .. } if address.cast_signed() < 0 && segments.low == 0 => {
            return stack_overflow(span, machine, pc, assembly);
        }
        Fault::BadAddress { address, size } => {
            return bad_address(span, address, size, machine, pc);
        }
        Fault::NoSuchLabel(label @ ..=-10) if !segments.flat => {
            return missing_routine(Severity::Error, span, label, &assembly.macros);
        }
        Fault::NoSuchLabel(label) => Error::NoSuchLabel { label },
        Fault::NoSuchReturn(label) => Error::NoSuchReturn { label },
        Fault::FreedTooMuch { size, used } => Error::FreedTooMuch { size, used },
        Fault::StackLeap(size) => Error::StackLeap { size },
        Fault::HeapLeap(size) => Error::HeapLeap { size },
        Fault::StackOverflow => return stack_overflow(span, machine, pc, assembly),
        Fault::HeapOverflow(size) => Error::HeapOverflow { size, free: segments.hp - segments.z },
        Fault::ReachedEnd => Error::ReachedEnd,
        Fault::RealOperand(operator) => Error::RealOperand { operator },
        Fault::Aborted => Error::Aborted,
        Fault::BadPrintFormat(letter) => Error::BadPrintFormat { letter },
        Fault::FieldTooWide(limit) => Error::FieldTooWide { limit },
        Fault::BadScanFormat(ref format) => Error::BadScanFormat { format: escape(format).into() },
        Fault::BadPointer => Error::BadPointer,
        Fault::LibraryOutOfMemory => Error::LibraryOutOfMemory,
        Fault::EndOfLibrary => Error::EndOfLibrary,
        Fault::UnsupportedC(index) if let Some(reason) = assembly.unsupported_c.get(index) => {
            let called = phrase!("the program needs it here", "el programa lo necesita aquí");
            return reason.clone().with_related(span, called);
        }
        _ => return Diagnostic::error(span, super::failure::unknown(fault)),
    };
    Diagnostic::error(span, error)
}

fn stack_overflow(span: Span, machine: &Machine, pc: usize, assembly: &Assembly) -> Diagnostic {
    let error = Diagnostic::error(span, Error::StackOverflow);
    let Some((call, label)) = q_causes::missing_return_label(machine, pc) else {
        return error.with_help(phrase!(
            "look for an endless recursion, or for code that lowers R7 and does not raise it again; `--memory` gives more room",
            "busca una recursión infinita o código que baje R7 y no lo vuelva a subir; `--memory` da más sitio"
        ));
    };
    let never_stored = phrase!(
        "the return label of this call, {label}, was never stored",
        "la etiqueta de retorno de esta llamada, {label}, nunca se guardó"
    );
    error.with_related(assembly.span(call), never_stored).with_help(phrase!(
        "a return that finds 0 in place of its label starts the program again at `L 0:`; store the label before the jump, as in `P(R7)={label};`",
        "un retorno que encuentra 0 en vez de su etiqueta reinicia el programa en `L 0:`; guarda la etiqueta antes del salto, como en `P(R7)={label};`"
    ))
}

fn bad_address(span: Span, address: u32, size: u32, machine: &Machine, pc: usize) -> Diagnostic {
    let segments @ Segments { low, z, hp, h, flat, .. } = machine.segments();
    let range = |start: u32, end: u32| format!("{start:#x}..{:#x}", end - 1);
    let usable = match flat {
        true => vec![range(low, h)],
        false => [(low, z), (hp, h)]
            .iter()
            .filter(|(start, end)| start < end)
            .map(|&(start, end)| range(start, end))
            .collect(),
    };
    let usable = match usable.join(", ") {
        none if none.is_empty() => phrase!("no memory is in use yet", "aún no hay memoria en uso"),
        usable => phrase!("the memory in use is {usable}", "la memoria en uso es {usable}"),
    };
    let error = Error::BadAddress { address: format!("{address:#x}"), size };
    let cause = q_causes::putf_arguments(machine, pc, address);
    Diagnostic::error(span, error)
        .with_note(usable)
        .with_help(cause.unwrap_or_else(|| likely_cause(address, size, segments)))
}

fn likely_cause(address: u32, size: u32, Segments { z, h, .. }: Segments) -> Phrase {
    if address < 256 {
        phrase!(
            "an address this small usually comes from a register that was never set, or from a null pointer",
            "una dirección tan baja suele venir de un registro que nunca se asignó o de un puntero nulo"
        )
    } else if address.saturating_add(size) <= z {
        phrase!(
            "the stack grows down to R7 only, so lower R7 first or declare the address in a `STAT` block",
            "la pila solo crece hasta R7: baja antes R7 o declara la dirección en un bloque `STAT`"
        )
    } else if address < h {
        phrase!(
            "the stack ends at Z = {z:#x}, and above that only what `new_` has given can be used; was more popped than pushed?",
            "la pila termina en Z = {z:#x}, y por encima solo puede usarse lo que haya dado `new_`; ¿se desapiló más de lo apilado?"
        )
    } else {
        phrase!("memory ends at H = {h:#x}", "la memoria termina en H = {h:#x}")
    }
}

/// What to say of a jump to a label of the library that has no routine, before or when it is taken.
pub(crate) fn missing_routine(
    severity: Severity,
    span: Span,
    label: i32,
    macros: &[(String, Value)],
) -> Diagnostic {
    let named = macros.iter().find(|(name, value)| {
        // `LLL` is no routine's name, but the lowest label of the library.
        *value == Value::Int(label.into()) && name != "LLL"
    });
    let name = named.map_or(String::new(), |(name, _)| format!(" (`{name}`)"));
    let error = Diagnostic::new(severity, span, Error::Unbound { label, name });
    match (label, SystemCall::at_label(label)) {
        (-14 | -13, _) => error.with_note(phrase!(
            "beside a project's own `Qlib.h`, `puts_` and `get_` are built in only if it defines them as -13 and -14",
            "con un `Qlib.h` propio, `puts_` y `get_` solo vienen incorporadas si este las define como -13 y -14"
        )),
        (_, Some(_)) => error.with_note(phrase!(
            "pq's own routines, from -1000 down, need the header that `pq build` writes on the first line",
            "las rutinas propias de pq, de -1000 hacia abajo, necesitan la cabecera que `pq build` escribe en la primera línea"
        )),
        _ => error,
    }
}

/// For Q code without debug info, the routine that each frame is in: the label that its caller
/// jumped to. `frames` has the instruction that each has reached, innermost first.
pub(super) fn routine_names(assembly: &Assembly, frames: &[usize]) -> FxHashMap<usize, String> {
    let mut names = FxHashMap::default();
    let pq_vm::Program::Q(program) = assembly.program() else { return names };
    if !assembly.debug.routines().is_empty() {
        return names;
    }
    for pair in frames.windows(2) {
        if let Some(&Instruction::Jump(_, Value::Int(label))) = program.instructions().get(pair[1])
        {
            names.entry(pair[0]).or_insert_with(|| {
                let entry = program.target(label as i32);
                let named = assembly.labels.iter().find(|(_, pc)| Some(*pc) == entry);
                named.map_or_else(|| format!("L {label}"), |(name, _)| name.clone())
            });
        }
    }
    names
}

pub(super) fn registers(machine: &Machine) -> String {
    let [r0, r1, r2, r3, r4, r5, r6, r7] = machine.registers().integers;
    let [rr0, rr1, rr2, rr3] = machine.registers().reals;
    let integers = format!("R0={r0} R1={r1} R2={r2} R3={r3} R4={r4} R5={r5} R6={r6:#x} R7={r7:#x}");
    format!("  {integers}\n  RR0={rr0:?} RR1={rr1:?} RR2={rr2:?} RR3={rr3:?}")
}
