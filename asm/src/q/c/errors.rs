//! Why a routine of `Qlib.c` cannot be run.

use pq_source::{Diagnostic, Phrase, Span, messages};

messages! {
    pub(super) enum Error {
        Syntax { found: String } = "q-library-syntax" {
            en: "pq cannot read the C of this library at `{found}`",
            es: "pq no puede leer el C de esta biblioteca en `{found}`",
        }
        UnknownName { name: String } = "q-library-unknown-name" {
            en: "`{name}` is not declared in C that pq can read, nor in the part of C's library that pq has",
            es: "`{name}` no se declara en C que pq pueda leer, ni en la parte de la biblioteca de C que tiene pq",
        }
        Unsupported { construct: Phrase } = "q-library-unsupported" {
            en: "this library has {construct}, which pq cannot run",
            es: "esta biblioteca tiene {construct}, y pq no puede ejecutarlo",
        }
    }
}

messages! {
    pub(super) enum Warning {
        UnknownLabel { name: String } = "q-library-unknown-label" {
            en: "this routine cannot be called, as `{name}` stands for no label from -10 down",
            es: "no se puede llamar a esta rutina, pues `{name}` no es una etiqueta de -10 hacia abajo",
            help: {
                en: "define it in `Qlib.h`, as in `#define name_ -15`",
                es: "defínela en `Qlib.h`, como en `#define nombre_ -15`",
            },
        }
        TakenForEmerald { name: String } = "q-library-taken-for-emerald" {
            en: "pq cannot run this `{name}`, which looks like Emerald's, and uses its built-in one",
            es: "pq no puede ejecutar esta `{name}`, que parece la de Emerald, y usa la que trae incorporada",
            help: {
                en: "any change that you have made to it has no effect",
                es: "los cambios que le hayas hecho no tienen efecto",
            },
        }
    }
}

pub(super) fn unsupported(span: Span, construct: Phrase) -> Diagnostic {
    Diagnostic::error(span, Error::Unsupported { construct })
}

pub(super) fn unknown(span: Span, name: &str) -> Diagnostic {
    Diagnostic::error(span, Error::UnknownName { name: name.into() })
}
