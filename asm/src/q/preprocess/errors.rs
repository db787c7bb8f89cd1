//! Why the preprocessor refuses a file.

use pq_source::{Phrase, ReadError, messages, phrase};

messages! {
    pub(super) enum Error {
        Malformed { directive: String, wanted: Phrase } = "q-bad-directive" {
            en: "`#{directive}` needs {wanted} here",
            es: "`#{directive}` necesita aquí {wanted}",
            help: {
                en: "if this line is meant as a comment, start it with `//`",
                es: "si esta línea es un comentario, empiézala por `//`",
            },
        }
        Requested { text: String } = "q-error-directive" {
            en: "the program stops itself with `#error {text}`",
            es: "el propio programa se detiene con `#error {text}`",
        }
        NoOpenIf { directive: String } = "q-no-open-if" {
            en: "this `#{directive}` belongs to no `#if`",
            es: "este `#{directive}` no pertenece a ningún `#if`",
            help: {
                en: "within one file, the order is `#if`, any `#elif`, at most one `#else`, and `#endif`",
                es: "dentro de un archivo, el orden es `#if`, los `#elif`, como mucho un `#else`, y `#endif`",
            },
        }
        UnclosedIf = "q-unclosed-if" {
            en: "the file ends before the `#endif` of this condition",
            es: "el archivo termina antes del `#endif` de esta condición",
        }
        DivisionByZero = "q-condition-divides-by-zero" {
            en: "this condition divides by zero",
            es: "esta condición divide entre cero",
            help: {
                en: "in a condition, a name that is no macro counts as 0",
                es: "en una condición, un nombre que no es una macro vale 0",
            },
        }
        UnclosedArguments { name: String } = "q-unclosed-arguments" {
            en: "the arguments of the macro `{name}` are never closed with `)`",
            es: "falta el `)` que cierra los argumentos de la macro `{name}`",
        }
        ArgumentCount { name: String, wanted: usize, given: usize } = "q-macro-arguments" {
            en: "wrong number of arguments for the macro `{name}`: it takes {wanted} and is given {given}",
            es: "número de argumentos incorrecto para la macro `{name}`: espera {wanted} y recibe {given}",
        }
        BadPaste { left: String, right: String } = "q-bad-paste" {
            en: "`##` joins `{left}` and `{right}`, which do not make one name, number or operator",
            es: "`##` une `{left}` y `{right}`, que no forman un único nombre, número u operador",
            help: {
                en: "leave the `##` out where two things only have to stand side by side",
                es: "quita el `##` donde dos cosas solo tengan que ir seguidas",
            },
        }
        Unsupported { feature: String } = "q-unsupported-preprocessing" {
            en: "pq's preprocessor does not have gcc's `{feature}`",
            es: "el preprocesador de pq no tiene el `{feature}` de gcc",
            help: {
                en: "write the program without it",
                es: "escribe el programa sin usarlo",
            },
        }
        Unknowable { name: String } = "q-unknowable-macro" {
            en: "the value of `{name}` depends on how, when or where gcc is run, so pq gives it none",
            es: "el valor de `{name}` depende de cómo, cuándo o dónde se ejecute gcc, así que pq no le da ninguno",
            help: {
                en: "give it one with `#define`",
                es: "dale uno con `#define`",
            },
        }
        SystemInclude = "q-system-include" {
            en: "Q code cannot include a file between `<` and `>`",
            es: "el código Q no puede incluir un archivo entre `<` y `>`",
            help: {
                en: "C's library is not available; for Q's, write `#include \"Q.h\"`",
                es: "la biblioteca de C no está disponible; para la de Q, escribe `#include \"Q.h\"`",
            },
        }
        MissingInclude { path: String } = "q-missing-include" {
            en: "there is no file `{path}` to include",
            es: "no existe el archivo `{path}` que se quiere incluir",
            help: {
                en: "it is looked for beside the file that includes it, and then in the current folder",
                es: "se busca junto al archivo que lo incluye y después en la carpeta actual",
            },
        }
        Unreadable { path: String, reason: Phrase } = "q-unreadable-include" {
            en: "`{path}` cannot be read: {reason}",
            es: "no se puede leer `{path}`: {reason}",
        }
    }
}

pub(super) fn reason(problem: ReadError) -> Phrase {
    match problem {
        ReadError::Outside => phrase!(
            "it is outside the folder that the program is confined to",
            "está fuera de la carpeta a la que se limita el programa"
        ),
        ReadError::Refused(reason) => phrase!("{reason}", "{reason}"),
        _ => phrase!("it is not a regular file", "no es un archivo normal"),
    }
}
