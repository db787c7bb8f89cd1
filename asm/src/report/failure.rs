//! The run-time errors and warnings that are the same on both machines.

use pq_source::{Phrase, escape, messages, phrase};
use pq_vm::{Expected, Failure, Fault, InputWarning};

messages! {
    pub(super) enum Error {
        Index { index: i64, length: i64, valid: Phrase } = "run-index-out-of-range" {
            en: "index {index} is out of range for a length of {length}",
            es: "el índice {index} está fuera de rango para una longitud de {length}",
            help: { en: "{valid}", es: "{valid}" },
        }
        DivisionByZero = "run-division-by-zero" {
            en: "division by zero",
            es: "división entre cero",
        }
        NullPointer = "run-null-pointer" {
            en: "this follows a null pointer or reference, which leads to nothing",
            es: "aquí se sigue un puntero o una referencia nulos, que no llevan a nada",
            help: {
                en: "give it something to point to first, or test it before it is used",
                es: "haz antes que apunte a algo, o compruébalo antes de usarlo",
            },
        }
        NegativeExponent { exponent: i64 } = "run-negative-exponent" {
            en: "an integer cannot be raised to the negative power {exponent}",
            es: "no se puede elevar un entero al exponente negativo {exponent}",
        }
        NegativeSize { size: i64 } = "run-negative-size" {
            en: "a size cannot be negative, and this one is {size}",
            es: "un tamaño no puede ser negativo, y este es {size}",
        }
        HeapExhausted = "run-out-of-memory" {
            en: "the program has run out of memory",
            es: "el programa se ha quedado sin memoria",
            help: {
                en: "look for a huge size or for data that grows without end; if it does need more, use `--memory`",
                es: "busca un tamaño enorme o datos que crezcan sin parar; si de verdad necesita más, usa `--memory`",
            },
        }
        StackExhausted = "run-stack-overflow" {
            en: "stack overflow: the calls in progress and their variables fill the stack",
            es: "desbordamiento de pila: las llamadas en curso y sus variables llenan la pila",
            help: {
                en: "check that every recursion reaches a case that stops it; if it does need more, use `--memory`",
                es: "comprueba que toda recursión llega a un caso base; si de verdad necesita más, usa `--memory`",
            },
        }
        NotACharacter { code: i64 } = "run-not-a-character" {
            en: "{code} is not the code of any character",
            es: "{code} no es el código de ningún carácter",
        }
        MissingResult = "run-missing-result" {
            en: "the function's value is needed, but it ended without returning one",
            es: "se necesita el valor de la función, pero ha terminado sin devolver ninguno",
            help: {
                en: "make every way through the function return a value",
                es: "haz que todos los caminos de la función devuelvan un valor",
            },
        }
        UseAfterFree = "run-use-after-free" {
            en: "this follows a pointer to memory that has been freed",
            es: "aquí se sigue un puntero a memoria que ya se ha liberado",
        }
        BadFree = "run-bad-free" {
            en: "this memory cannot be freed: it was never allocated, or is already free",
            es: "esta memoria no se puede liberar: nunca se reservó o ya está liberada",
        }
        PointerArithmetic = "run-pointer-arithmetic" {
            en: "a number cannot be added to a pointer or taken from it",
            es: "a un puntero no se le puede sumar ni restar un número",
            help: { en: "use an array and an index", es: "usa un array y un índice" },
        }
        Unknown { what: String } = "run-unknown-error" {
            en: "the program raised an error that this pq does not know: {what}",
            es: "el programa ha lanzado un error que este pq no conoce: {what}",
        }
        EndOfInput = "run-end-of-input" {
            en: "the program reads here, but its input has ended",
            es: "el programa lee aquí, pero la entrada ya se ha terminado",
        }
        BadInput { wanted: Phrase, text: String } = "run-bad-input" {
            en: "the input has `{text}` where {wanted} is needed",
            es: "la entrada tiene `{text}` donde se necesita {wanted}",
        }
        BadNumber { wanted: Phrase, text: String } = "run-bad-conversion" {
            en: "the text \"{text}\" cannot be converted to {wanted}",
            es: "el texto \"{text}\" no se puede convertir en {wanted}",
        }
        InputTooLong { limit: usize } = "run-input-too-long" {
            en: "one read would take more than the limit of {limit} bytes of input",
            es: "una sola lectura superaría el límite de {limit} bytes de entrada",
        }
    }
}

messages! {
    pub(super) enum Warning {
        NoNumber { line: String } = "input-without-number" {
            en: "the input line \"{line}\" is not a number, so it is read as 0",
            es: "la línea de entrada \"{line}\" no es un número, así que se lee como 0",
        }
        TextIgnored { text: String } = "input-text-ignored" {
            en: "the input has more than a number on its line, and the rest is ignored: \"{text}\"",
            es: "la línea de entrada tiene algo más que un número, y el resto se ignora: \"{text}\"",
        }
    }
}

impl From<&InputWarning> for Warning {
    fn from(warning: &InputWarning) -> Warning {
        match warning {
            InputWarning::NoNumber(line) => Warning::NoNumber { line: escape(line).into() },
            InputWarning::TextIgnored(text) => Warning::TextIgnored { text: escape(text).into() },
            other => Warning::TextIgnored { text: format!("{other:?}") },
        }
    }
}

impl From<&Fault> for Error {
    fn from(fault: &Fault) -> Error {
        match *fault {
            Fault::Raised(failure, values) => raised(failure, values),
            Fault::UnknownFailure(code) => Error::Unknown { what: code.to_string() },
            Fault::DivisionByZero => Error::DivisionByZero,
            Fault::NegativeExponent(exponent) => Error::NegativeExponent { exponent },
            Fault::NotACharacter(code) => Error::NotACharacter { code },
            Fault::NegativeSize(size) => Error::NegativeSize { size },
            Fault::EndOfInput => Error::EndOfInput,
            Fault::BadInput(expected, ref text) => {
                Error::BadInput { wanted: wanted(expected), text: escape(text).into() }
            }
            Fault::BadNumber(expected, ref text) => {
                Error::BadNumber { wanted: wanted(expected), text: escape(text).into() }
            }
            Fault::InputTooLong(limit) => Error::InputTooLong { limit },
            _ => unknown(fault),
        }
    }
}

/// A fault that has no message here, as it comes from a newer machine.
pub(super) fn unknown(fault: &impl std::fmt::Debug) -> Error {
    Error::Unknown { what: format!("{fault:?}") }
}

fn raised(failure: Failure, [first, second]: [i64; 2]) -> Error {
    match failure {
        Failure::IndexOutOfRange => {
            let valid = match second.saturating_sub(1) {
                ..0 => phrase!(
                    "it has no elements, so no index is valid",
                    "no tiene elementos, así que ningún índice es válido"
                ),
                last => phrase!(
                    "the valid indices go from 0 to {last}",
                    "los índices válidos van de 0 a {last}"
                ),
            };
            Error::Index { index: first, length: second, valid }
        }
        Failure::DivisionByZero => Error::DivisionByZero,
        Failure::NullPointer => Error::NullPointer,
        Failure::NegativeExponent => Error::NegativeExponent { exponent: first },
        Failure::NegativeSize => Error::NegativeSize { size: first },
        Failure::HeapExhausted => Error::HeapExhausted,
        Failure::StackExhausted => Error::StackExhausted,
        Failure::NotACharacter => Error::NotACharacter { code: first },
        Failure::MissingResult => Error::MissingResult,
        Failure::UseAfterFree => Error::UseAfterFree,
        Failure::BadFree => Error::BadFree,
        Failure::PointerArithmetic => Error::PointerArithmetic,
        other => Error::Unknown { what: other.name().to_owned() },
    }
}

fn wanted(expected: Expected) -> Phrase {
    match expected {
        Expected::SmallerInteger => phrase!(
            "an integer from -2147483648 to 2147483647",
            "un entero entre -2147483648 y 2147483647"
        ),
        Expected::Real => {
            phrase!("a decimal number such as `2.5`", "un número decimal como `2.5`")
        }
        Expected::Boolean => phrase!(
            "a boolean (`t`, `f`, `true`, `false`, `1` or `0`)",
            "un booleano (`t`, `f`, `true`, `false`, `1` o `0`)"
        ),
        _ => phrase!("an integer", "un entero"),
    }
}
