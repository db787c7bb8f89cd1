//! The verifier's warnings. The help of each says what a code generator usually did wrong.

use pq_source::{Phrase, messages, phrase};

messages! {
    pub(super) enum Warning {
        StackUnderflow { mnemonic: &'static str, needed: Phrase, found: i64 } = "stack-underflow" {
            en: "`{mnemonic}` needs {needed} of operands, and the stack has {found}",
            es: "`{mnemonic}` necesita {needed} de operandos, y la pila tiene {found}",
            help: {
                en: "the code for an operand is missing, a value is popped twice, or a function ends in `retp`",
                es: "falta el código de un operando, un valor se desapila dos veces o una función acaba en `retp`",
            },
        }
        StackDrift { what: Phrase } = "stack-drift" {
            en: "{what}",
            es: "{what}",
            help: {
                en: "a statement must leave the stack as it found it: look for a value that nothing uses, such as the result of a call, or for a missing `sto`",
                es: "una sentencia debe dejar la pila como la encontró: busca un valor que nada usa, como el resultado de una llamada, o un `sto` que falte",
            },
        }
        UnusedAddress = "unused-address" {
            en: "this address is pushed and never used",
            es: "esta dirección se apila y nunca se usa",
            help: {
                en: "an assignment lacks its `sto`, or the address of its target is pushed twice",
                es: "a una asignación le falta su `sto`, o la dirección de su destino se apila dos veces",
            },
        }
        OutsideFrame { what: Phrase } = "outside-frame" {
            en: "{what}",
            es: "{what}",
            help: {
                en: "`ssp` must count the 5 cells of a procedure's header, its arguments and all its variables; if it does, the offset or the depth is wrong",
                es: "`ssp` debe contar las 5 celdas de la cabecera de un procedimiento, sus argumentos y todas sus variables; si lo hace, el desplazamiento o la profundidad están mal",
            },
        }
        LinkCellAccess { what: Phrase } = "link-cell-access" {
            en: "{what}",
            es: "{what}",
            help: {
                en: "arguments and variables start at offset 5: the offset probably leaves out the frame's header",
                es: "los argumentos y las variables empiezan en el desplazamiento 5: seguramente no se ha contado la cabecera del marco",
            },
        }
        CallMismatch { what: Phrase } = "call-mismatch" {
            en: "{what}",
            es: "{what}",
            help: {
                en: "a call is `mst`, the arguments, and `cup` with their size in cells; the callee's `ssp` counts those cells and 5 more",
                es: "una llamada es `mst`, los argumentos y `cup` con su tamaño en celdas; el `ssp` del llamado cuenta esas celdas y 5 más",
            },
        }
        WrongDepth { what: Phrase } = "wrong-depth" {
            en: "{what}",
            es: "{what}",
            help: {
                en: "a depth is the nesting level of the use minus that of the declaration: `mst 0` calls a procedure declared inside this one, and `mst 1` this one or a sibling",
                es: "una profundidad es el nivel de anidamiento del uso menos el de la declaración: `mst 0` llama a un procedimiento declarado dentro de este, y `mst 1` a este o a un hermano",
            },
        }
        SepTooSmall { excess: Phrase, needed: i64 } = "sep-too-small" {
            en: "the stack grows {excess} past what `sep` announced",
            es: "la pila crece {excess} más de lo que anunció `sep`",
            help: {
                en: "`sep` needs {needed} here: the deepest expression counts, with 5 cells for each `mst` and the arguments after it",
                es: "`sep` necesita aquí {needed}: cuenta la expresión más profunda, con 5 celdas por cada `mst` y los argumentos que lo siguen",
            },
        }
        RunsOffEnd { what: Phrase } = "runs-off-end" {
            en: "{what}",
            es: "{what}",
            help: {
                en: "every path must end in `retp` or `retf` in a procedure, and in `stp` in the main program; code that is laid out around a procedure must jump over it",
                es: "todo camino debe acabar en `retp` o `retf` en un procedimiento, y en `stp` en el programa principal; el código que rodea a un procedimiento debe saltarlo",
            },
        }
        MissingResult { what: Phrase } = "missing-result" {
            en: "{what}",
            es: "{what}",
            help: {
                en: "a function stores its result with `str 0 0` before `retf`; a procedure with no result ends in `retp`",
                es: "una función guarda su resultado con `str 0 0` antes de `retf`; un procedimiento sin resultado acaba en `retp`",
            },
        }
    }
}

/// "1 cell" or "3 cells".
pub(super) fn cells(count: i64) -> Phrase {
    if count == 1 {
        phrase!("1 cell", "1 celda")
    } else {
        phrase!("{count} cells", "{count} celdas")
    }
}
