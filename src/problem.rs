//! What can go wrong around a program: its files, its limits and the command line.

use std::io::{self, ErrorKind};

use pq_source::{Phrase, messages, phrase};

messages! {
    pub enum Problem {
        Unreadable { path: String, reason: Phrase } = "unreadable-file" {
            en: "cannot read `{path}`: {reason}",
            es: "no se puede leer `{path}`: {reason}",
        }
        Unwritable { path: String, reason: Phrase } = "unwritable-file" {
            en: "cannot write `{path}`: {reason}",
            es: "no se puede escribir `{path}`: {reason}",
        }
        Stdout { reason: Phrase } = "unwritable-output" {
            en: "cannot write the output: {reason}",
            es: "no se puede escribir la salida: {reason}",
        }
        OutputIsInput { path: String } = "output-is-input" {
            en: "`{path}` is part of the program, and the output would replace it",
            es: "`{path}` es parte del programa, y la salida lo sobrescribiría",
            help: { en: "give `-o` another name", es: "indica otro nombre en `-o`" },
        }
        OutputIsHost { path: String } = "output-is-host" {
            en: "`{path}` is where the host for node goes, so the module cannot go there",
            es: "en `{path}` va el anfitrión para node, así que el módulo no puede ir ahí",
            help: {
                en: "give `-o` a name that ends in `.wasm`",
                es: "indica en `-o` un nombre que termine en `.wasm`",
            },
        }
        ForeignHost { path: String } = "host-not-ours" {
            en: "`{path}` was not written by pq, and the host for node would replace it",
            es: "`{path}` no lo escribió pq, y el anfitrión para node lo sobrescribiría",
            help: {
                en: "give `-o` another name, or move that file away",
                es: "indica otro nombre en `-o`, o mueve ese archivo",
            },
        }
        Oversized { mebibytes: usize } = "oversized-file" {
            en: "this file is too large: the limit is {mebibytes} MiB",
            es: "este archivo es demasiado grande: el límite es de {mebibytes} MiB",
        }
        AlreadyAssembly { path: String, machine: String } = "already-assembly" {
            en: "`{path}` is already {machine} code, and cannot be compiled to anything else",
            es: "`{path}` ya es código {machine}, y no se puede compilar a otra cosa",
            help: {
                en: "run it as it is: `pq run {path}`",
                es: "ejecútalo tal cual: `pq run {path}`",
            },
        }
        NoMemory = "machine-memory-unavailable" {
            en: "this computer cannot provide the memory that the machine asks for",
            es: "este ordenador no puede proporcionar la memoria que pide la máquina",
            help: { en: "ask for less with `--memory`", es: "pide menos con `--memory`" },
        }
        StepLimit { steps: u64 } = "step-limit" {
            en: "the program was stopped here after {steps} instructions (`--max-steps`)",
            es: "el programa se detuvo aquí tras {steps} instrucciones (`--max-steps`)",
            help: {
                en: "look for a loop that never ends, or raise the limit",
                es: "busca un bucle que no termina, o sube el límite",
            },
        }
        TimeLimit { seconds: f64 } = "time-limit" {
            en: "the program was stopped at the time limit of {seconds} s (`--timeout`)",
            es: "el programa se detuvo al llegar al límite de tiempo de {seconds} s (`--timeout`)",
        }
        OutputLimit { bytes: u64 } = "output-limit" {
            en: "the program was stopped here for writing more than {bytes} bytes (`--max-output`)",
            es: "el programa se detuvo aquí por escribir más de {bytes} bytes (`--max-output`)",
            help: {
                en: "look for a loop that never ends, or raise the limit",
                es: "busca un bucle que no termina, o sube el límite",
            },
        }
        Interrupted = "interrupted" {
            en: "the program was interrupted here",
            es: "el programa se interrumpió aquí",
        }
        NoCases = "no-test-cases" {
            en: "no test case was found",
            es: "no se encontró ningún caso de prueba",
            help: {
                en: "a case is a program with `NAME.out` or `NAME.fail` beside it",
                es: "un caso es un programa que tiene al lado `NOMBRE.out` o `NOMBRE.fail`",
            },
        }
    }
}

/// Why the system refused. Its own words are in English only, so the common ones are given here.
pub fn reason(error: &io::Error) -> Phrase {
    match error.kind() {
        ErrorKind::NotFound => phrase!("no such file or folder", "no existe"),
        ErrorKind::PermissionDenied => phrase!("permission denied", "permiso denegado"),
        ErrorKind::IsADirectory => phrase!("it is a folder", "es una carpeta"),
        ErrorKind::NotADirectory => phrase!("a folder was expected", "se esperaba una carpeta"),
        ErrorKind::StorageFull => phrase!("the disk is full", "el disco está lleno"),
        ErrorKind::FileTooLarge => phrase!("the file is too large", "es demasiado grande"),
        ErrorKind::ReadOnlyFilesystem => {
            phrase!("the disk is read-only", "el disco es de solo lectura")
        }
        _ => phrase!("{error}", "{error}"),
    }
}

#[cfg(test)]
mod tests {
    use pq_source::{Locale, Renderer};

    use super::*;

    /// The others are in `tests/diagnostics`. These take more than a file to bring about.
    #[test]
    fn problems_with_the_computer_are_worded() {
        let problems = [
            Problem::Stdout { reason: reason(&ErrorKind::StorageFull.into()) },
            Problem::Oversized { mebibytes: 256 },
            Problem::NoMemory,
            Problem::Interrupted,
        ];
        let words = [Locale::English, Locale::Spanish].map(|locale| {
            let renderer = Renderer::new(locale, false);
            problems.iter().map(|problem| renderer.render_message(problem)).collect::<String>()
        });
        insta::assert_snapshot!(words.join("\n"));
    }
}
