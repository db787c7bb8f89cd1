//! Every error of the debugger and its commands, with its code and its text in both languages.

use std::fmt;

use pq_source::{Locale, Phrase, Wording, messages, nearest, phrase};

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

messages! {
    /// Why a request was refused. The debugger is still usable. [`Wording`] gives the text in
    /// either language, [`Message`](pq_source::Message) its code and help, and `Display` the
    /// English.
    #[allow(missing_docs)]
    #[non_exhaustive]
    pub enum Error {
        UnknownCommand { word: String, advice: Phrase } = "debug-unknown-command" {
            en: "`{word}` is not a command",
            es: "`{word}` no es una orden",
            help: { en: "{advice}", es: "{advice}" },
        }
        Usage { verb: &'static str, usage: Phrase } = "debug-usage" {
            en: "`{verb}` is not written like that",
            es: "`{verb}` no se escribe así",
            help: { en: "write `{usage}`", es: "escribe `{usage}`" },
        }
        UnknownTopic { word: String, advice: Phrase } = "debug-unknown-topic" {
            en: "there is nothing to show about `{word}`",
            es: "no hay nada que mostrar sobre `{word}`",
            help: { en: "{advice}", es: "{advice}" },
        }
        Unexpected { found: String } = "debug-unexpected" {
            en: "`{found}` was not expected here",
            es: "aquí no se esperaba `{found}`",
            help: {
                en: "`help expressions` shows what can be written",
                es: "`help expressions` muestra lo que se puede escribir",
            },
        }
        Unfinished { missing: Phrase } = "debug-unfinished" {
            en: "the expression is unfinished: it needs {missing}",
            es: "la expresión está incompleta: falta {missing}",
        }
        AssignmentInExpression = "debug-assignment-in-expression" {
            en: "an expression cannot have `=` in it",
            es: "una expresión no puede llevar `=`",
            help: {
                en: "compare with `==`, or change a value with `set`",
                es: "compara con `==`, o cambia un valor con `set`",
            },
        }
        TooLong { limit: usize } = "debug-expression-too-long" {
            en: "the expression is too long: the limit is {limit} names, numbers and signs",
            es: "la expresión es demasiado larga: el límite es de {limit} nombres, números y signos",
        }
        BadLiteral { text: String } = "debug-bad-literal" {
            en: "`{text}` is not a valid number or character",
            es: "`{text}` no es un número ni un carácter válido",
        }
        NoProgram = "debug-no-program" {
            en: "no program is loaded",
            es: "no hay ningún programa cargado",
            help: { en: "load one with `file NAME`", es: "carga uno con `file NOMBRE`" },
        }
        NoFiles = "debug-no-files" {
            en: "files cannot be loaded from here",
            es: "desde aquí no se pueden cargar archivos",
        }
        NoMemory = "debug-no-memory" {
            en: "this computer cannot provide the memory that the program asks for",
            es: "este ordenador no puede proporcionar la memoria que pide el programa",
        }
        Ended = "debug-program-ended" {
            en: "the program has ended",
            es: "el programa ya ha terminado",
            help: {
                en: "go back with `reverse-step`, or start again with `run` or `restart`",
                es: "retrocede con `reverse-step`, o empieza de nuevo con `run` o `restart`",
            },
        }
        Outermost = "debug-outermost" {
            en: "this is the main program, which nothing has called",
            es: "este es el programa principal: nadie lo ha llamado",
        }
        NoFrame { number: i64, last: usize } = "debug-no-frame" {
            en: "there is no frame {number}: they go from 0 to {last}",
            es: "no existe el marco {number}: van del 0 al {last}",
        }
        NoBreakpoint { number: u64 } = "debug-no-breakpoint" {
            en: "there is no breakpoint or watchpoint {number}",
            es: "no existe el punto de parada o de vigilancia {number}",
            help: { en: "`info breakpoints` lists them", es: "`info breakpoints` los enumera" },
        }
        NoDisplay { number: u64 } = "debug-no-display" {
            en: "no displayed expression has the number {number}",
            es: "ninguna expresión de `display` tiene el número {number}",
        }
        NoOrigin { number: u64 } = "debug-no-origin" {
            en: "no write has the number {number}",
            es: "ninguna escritura tiene el número {number}",
            help: {
                en: "`why PLACE` numbers the writes that led to a value, until the run is changed",
                es: "`why DATO` numera las escrituras que llevaron a un valor, hasta que se cambia la ejecución",
            },
        }
        NoLine { path: String, line: u32, last: u32 } = "debug-no-line" {
            en: "`{path}` has no line {line}: they go from 1 to {last}",
            es: "`{path}` no tiene línea {line}: van de la 1 a la {last}",
        }
        NoCode { path: String, line: u32 } = "debug-no-code" {
            en: "`{path}` has nothing to run at line {line} or after it",
            es: "`{path}` no tiene nada que ejecutar en la línea {line} ni después",
        }
        NoInstruction { address: i64, last: usize } = "debug-no-instruction" {
            en: "there is no instruction {address}: they go from 0 to {last}",
            es: "no existe la instrucción {address}: van de la 0 a la {last}",
        }
        UnknownFile { path: String, known: String } = "debug-unknown-file" {
            en: "`{path}` is not part of the program",
            es: "`{path}` no forma parte del programa",
            help: { en: "its code is in {known}", es: "su código está en {known}" },
        }
        UnknownLocation { name: String, advice: Phrase } = "debug-unknown-location" {
            en: "no routine or label is called `{name}`",
            es: "ninguna rutina ni etiqueta se llama `{name}`",
            help: { en: "{advice}", es: "{advice}" },
        }
        OtherRoutine = "debug-jump-out-of-routine" {
            en: "that is in another routine, whose variables are not on the stack",
            es: "eso está en otra rutina, cuyas variables no están en la pila",
            help: {
                en: "`jump *ADDRESS` goes there all the same",
                es: "`jump *DIRECCIÓN` salta allí de todos modos",
            },
        }
        UnknownName { name: String, advice: Phrase } = "debug-unknown-name" {
            en: "nothing is called `{name}` here",
            es: "aquí no hay nada que se llame `{name}`",
            help: { en: "{advice}", es: "{advice}" },
        }
        OutOfScope { name: String, routine: String, first: u32, last: u32 } = "debug-out-of-scope" {
            en: "`{name}` does not exist here, but in `{routine}`, from line {first} to line {last}",
            es: "`{name}` no existe aquí, sino en `{routine}`, de la línea {first} a la {last}",
            help: {
                en: "run to there, or choose a call in progress with `backtrace` and `frame`",
                es: "avanza hasta allí, o elige una llamada en curso con `backtrace` y `frame`",
            },
        }
        Optimised { name: String } = "debug-optimised-away" {
            en: "the optimiser has moved or removed `{name}`",
            es: "el optimizador ha movido o eliminado `{name}`",
            help: { en: "compile with `-O0`", es: "compila con `-O0`" },
        }
        UnknownField { name: String, owner: Phrase, advice: Phrase } = "debug-unknown-field" {
            en: "{owner} has no field `{name}`",
            es: "{owner} no tiene el campo `{name}`",
            help: { en: "{advice}", es: "{advice}" },
        }
        WrongKind { needed: Phrase, found: Phrase } = "debug-wrong-kind" {
            en: "this needs {needed}, not {found}",
            es: "aquí hace falta {needed}, no {found}",
        }
        OutOfRange { index: i64, length: i64 } = "debug-index-out-of-range" {
            en: "the index is {index}, but the length is {length}",
            es: "el índice es {index}, pero la longitud es {length}",
        }
        Null = "debug-null" {
            en: "this follows a null pointer",
            es: "esto sigue un puntero nulo",
        }
        DivisionByZero = "debug-division-by-zero" {
            en: "the expression divides by zero",
            es: "la expresión divide entre cero",
        }
        Unreachable { address: String } = "debug-bad-address" {
            en: "the program has no memory in use at address {address}",
            es: "el programa no tiene memoria en uso en la dirección {address}",
        }
        WrongMachine { notation: &'static str } = "debug-other-machine" {
            en: "that is how the other machine writes its memory",
            es: "así se escribe la memoria de la otra máquina",
            help: { en: "on this one, write `{notation}`", es: "en esta, escribe `{notation}`" },
        }
        NotAPlace { text: String } = "debug-not-a-place" {
            en: "`{text}` is not a variable, a register or a place in memory",
            es: "`{text}` no es una variable, un registro ni una posición de memoria",
        }
        TooLargeToWatch { text: String, limit: usize } = "debug-too-large-to-watch" {
            en: "`{text}` is too large to watch: the limit is {limit} values",
            es: "`{text}` es demasiado grande para vigilarlo: el límite es de {limit} valores",
            help: { en: "watch one element or field", es: "vigila un solo elemento o campo" },
        }
        DoesNotFit { text: String, value: String } = "debug-does-not-fit" {
            en: "`{text}` cannot hold {value}",
            es: "`{text}` no puede valer {value}",
        }
        NotOneValue { text: String } = "debug-not-one-value" {
            en: "`{text}` cannot be changed as a whole",
            es: "`{text}` no se puede cambiar de una vez",
            help: {
                en: "change its elements or fields one at a time",
                es: "cambia sus elementos o campos de uno en uno",
            },
        }
        InstructionFailed { reason: Phrase } = "debug-instruction-failed" {
            en: "the instruction has changed nothing: {reason}",
            es: "la instrucción no ha cambiado nada: {reason}",
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.word(Locale::English))
    }
}

impl std::error::Error for Error {}

/// Offers the candidate that `name` may be a typo for, or else gives other advice.
pub(crate) fn suggest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: Phrase,
) -> Phrase {
    nearest(name, candidates)
        .map_or(otherwise, |near| phrase!("did you mean `{near}`?", "¿querías decir `{near}`?"))
}
