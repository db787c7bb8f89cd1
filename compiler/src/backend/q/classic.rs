//! The limits of the original Q-machine, and what is said of a program that exceeds them.

use pq_source::{Diagnostic, Phrase, messages, phrase};

use super::frame::Frame;
use crate::backend::blame;
use crate::ir::{Failure, Function, FunctionId, Module, Origin, SystemCall, walk};

/// Where the stack and the static data end, and the heap's segment starts.
pub const Z: u32 = 0x12000;
/// The end of memory.
pub const H: u32 = 0x24000;
/// The most that the stack or the heap may grow at once.
pub const GROWTH: u32 = 0x10000;
/// The stack counts as exhausted below this address, which leaves room for a frame for `puts_`.
pub const STACK_FLOOR: i64 = 512;
/// The most that the static data, or a frame with the library's on top, may take.
pub const LARGEST_AREA: u32 = GROWTH - 1024;

messages! {
    pub enum Unsupported {
        Construct { construct: Phrase } = "classic-q-construct" {
            en: "the original Q-machine has no means for {construct}",
            es: "la máquina Q original no tiene medios para {construct}",
            help: {
                en: "build without `--classic`, and run the result with pq",
                es: "compila sin `--classic` y ejecuta el resultado con pq",
            },
        }
        Data { name: String, kibibytes: u32 } = "classic-q-memory" {
            en: "`{name}` does not fit in the original Q-machine: it takes the variables past {kibibytes} KiB",
            es: "`{name}` no cabe en la máquina Q original: hace que las variables pasen de {kibibytes} KiB",
            help: {
                en: "use less data, or build without `--classic`",
                es: "usa menos datos o compila sin `--classic`",
            },
        }
    }
}

/// The first place in the user's code that leads to `function`, which is one of the runtime's.
pub fn first_call(module: &Module, function: FunctionId) -> Origin {
    let (mut callees, mut callers, mut first) = (vec![function], module.reachable(), None);
    while first.is_none() {
        let position = callers.iter().position(|&caller| {
            let mut leads_there = false;
            walk::each(&module.function(caller).body, |node| {
                if let Some((.., origin)) = node.call().filter(|call| callees.contains(&call.0)) {
                    (leads_there, first) = (true, first.or(origin));
                }
            });
            leads_there
        })?;
        callees.push(callers.remove(position));
    }
    first
}

pub fn too_large(name: &str, origin: Origin) -> Diagnostic {
    let refusal = Unsupported::Data { name: name.into(), kibibytes: LARGEST_AREA >> 10 };
    Diagnostic::error(blame(origin), refusal)
}

pub fn check_frame(function: &Function, frame: &Frame) -> Result<(), Diagnostic> {
    if frame.size > LARGEST_AREA { Err(too_large(&function.name, function.origin)) } else { Ok(()) }
}

/// What a program is doing when it needs a system call that the original library lacks.
pub fn purpose(call: SystemCall) -> Phrase {
    use SystemCall::*;
    match call {
        PutChar => phrase!("writing a Unicode character", "escribir un carácter Unicode"),
        PutFixed => phrase!("writing a 64-bit real", "escribir un real de 64 bits"),
        PutShortest => phrase!(
            "writing a real with as few digits as it needs",
            "escribir un real con las cifras justas",
        ),
        ReadLine | ReadText | TakeText => {
            phrase!("reading a line of text", "leer una línea de texto")
        }
        WordInt | WordIntOrZero | WordReal => {
            phrase!("reading input word by word", "leer la entrada palabra a palabra")
        }
        FormatFixed => phrase!("putting a real in a string", "poner un real en una cadena"),
        ParseInt | ParseReal => phrase!("taking text as a number", "tomar un texto como número"),
        _ => phrase!("64-bit integers", "los enteros de 64 bits"),
    }
}

/// The format that `putf_` prints before the program fails. Its value is the source line.
pub fn message(failure: Failure, has_line: bool) -> Vec<u8> {
    let place = if has_line { " at line %d" } else { "" };
    format!("\nrun-time error{place}: {}\n", failure.name().replace('_', " ")).into_bytes()
}
