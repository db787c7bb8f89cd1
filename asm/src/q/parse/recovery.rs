//! Syntax errors and error recovery: says what is wrong, and skips to the next statement.

use pq_source::{Diagnostic, Phrase, Span, nearest, phrase};
use pq_vm::q::Type;

use super::{Parsed, Parser};
use crate::errors::{AssemblyError, CANDIDATES, did_you_mean};
use crate::q::errors::Error;
use crate::q::lex::{Kind, Token};
use crate::q::split::{LONGEST, Split, split};
use crate::q::syntax::{LIBRARY_NAMES, register_named};

/// The keywords that start a statement, then those of `Qlib.bind` that do, then the rest.
const KEYWORDS: [&str; 16] = [
    "L", "STAT", "CODE", "END", "IF", "GT", "MEM", "FIL", "DAT", "STR", "PRINT", "SCAN", "BEGIN",
    "RET", "HEAP", "POW",
];
const STARTERS: usize = 12;

fn is_operand_word(word: &str) -> bool {
    register_named(word).is_some() || Type::from_symbol(word).is_some()
}

fn is_known(word: &str) -> bool {
    KEYWORDS.contains(&word) || is_operand_word(word)
}

impl Parser<'_, '_> {
    pub(super) fn starts_statement(&self) -> bool {
        self.token.is_any(&KEYWORDS[..STARTERS]) || is_operand_word(self.spelling())
    }

    /// Takes the semicolon that ends a statement. If it is just missing, the next one is not lost.
    #[inline]
    pub(super) fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        } else if !self.starts_statement() && self.token.kind != Kind::End {
            return Err(self.expected_symbol(";"));
        }
        let last = self.span_from(self.statement.len() - 1);
        self.source.report(Diagnostic::error(Span { start: last.end, ..last }, Error::NoSemicolon));
        Ok(())
    }

    /// Skips the rest of a statement and reports its error, or a better one if it is C.
    #[cold]
    pub(super) fn recover(&mut self, error: Diagnostic) {
        let is_heading = |token: &Token| token.is_any(&KEYWORDS[..4]);
        while self.token.kind != Kind::End
            && (self.statement.is_empty() || !is_heading(&self.token))
        {
            let ends = self.token.is(";") || self.token.kind == Kind::UnclosedLiteral;
            self.statement.truncate(LONGEST + 1);
            self.advance();
            if ends {
                break;
            }
        }
        let tokens = match &self.statement[..] {
            [tokens @ .., last] if last.is(";") => tokens,
            tokens => tokens,
        };
        let rewritten =
            self.unexpected_token.take().and_then(|at| Some((at, split(tokens, self.source)?)));
        self.source.report(rewritten.map_or(error, |(at, split)| self.not_q(&at, split)));
    }

    fn not_q(&self, at: &Token, Split { instructions, scratch }: Split) -> Diagnostic {
        let error = self.source.error(at, Error::NotQ { instructions: instructions.clone() });
        match scratch.join(", ") {
            scratch if scratch.is_empty() => error,
            scratch => error.with_help(phrase!(
                "split it, if nothing is kept in {scratch}: `{instructions}`",
                "divídela, si no guardas nada en {scratch}: `{instructions}`"
            )),
        }
    }

    #[cold]
    pub(super) fn expected_symbol(&mut self, symbol: &str) -> Diagnostic {
        let error = self.expected(phrase!("`{symbol}`", "`{symbol}`"));
        let in_condition = self.statement.first().is_some_and(|first| first.is("IF"));
        if self.token.is("=") && in_condition {
            error.with_help(phrase!("to compare, write `==`", "para comparar, escribe `==`"))
        } else if symbol == "=" && self.token.is_any(&["==", ":"]) {
            error.with_help(phrase!("to assign, write `=`", "para asignar, escribe `=`"))
        } else if self.token.is_any(&["++", "--"]) {
            error.with_help(phrase!(
                "two signs in a row need a blank between them",
                "dos signos seguidos necesitan un espacio en medio"
            ))
        } else {
            error
        }
    }

    #[cold]
    pub(super) fn expected(&mut self, wanted: Phrase) -> Diagnostic {
        self.unexpected_token = Some(self.token);
        let found = match self.spelling() {
            "" => phrase!("the end of the text", "el final del texto"),
            ";" if self.statement.is_empty() => {
                return self.source.error(&self.token, Error::EmptyStatement);
            }
            found => phrase!("`{found}`", "`{found}`"),
        };
        self.unexpected(Error::Expected { wanted, found })
    }

    /// The error for a token that is wrong wherever it stands, or else `otherwise`.
    pub(super) fn unexpected(&self, otherwise: Error) -> Diagnostic {
        let (token, word) = (&self.token, self.spelling());
        let first = word.chars().next().unwrap_or_default();
        match token.kind {
            Kind::Name if !is_known(word) => self.unknown_name(word, otherwise),
            Kind::UnclosedLiteral => self.source.error(token, Error::Unclosed { quote: first }),
            Kind::Stray => {
                let error = self.source.error(token, AssemblyError::stray(first));
                match first {
                    '{' | '}' => error.with_help(no_blocks()),
                    '[' | ']' => error.with_help(no_pointers()),
                    _ => error,
                }
            }
            _ if self.statement.last().is_some_and(|last| last.is("=")) => {
                let error = self.source.error(token, otherwise);
                match first {
                    '*' => error.with_help(no_pointers()),
                    '(' => error.with_help(phrase!(
                        "Q has no casts or parentheses around values: an assignment converts by itself",
                        "en Q no hay conversiones explícitas ni paréntesis en los valores: la asignación ya convierte"
                    )),
                    '"' => error.with_help(phrase!(
                        "declare the text with `STR(address,\"…\")` in a `STAT` block, and use that address",
                        "declara el texto con `STR(dirección,\"…\")` en un bloque `STAT`, y usa esa dirección"
                    )),
                    _ => error,
                }
            }
            _ => self.source.error(token, otherwise),
        }
    }

    fn unknown_name(&self, word: &str, otherwise: Error) -> Diagnostic {
        let (name, capitals) = (word.to_owned(), word.to_ascii_uppercase());
        let number_after = |prefix| {
            capitals
                .strip_prefix(prefix)
                .filter(|rest| rest.parse::<u64>().is_ok())
                .map(String::from)
        };
        let error = |error| self.source.error(&self.token, error);
        // A lone `i` is more likely a variable than a type.
        if is_known(&capitals) && (word.len() > 1 || self.statement.is_empty()) {
            return error(Error::Capitals { name, capitals });
        } else if let Error::NoBegin = otherwise {
            return error(otherwise);
        } else if let Some(number) = number_after("L").filter(|_| self.statement.is_empty()) {
            return error(Error::GluedLabel { number });
        } else if number_after("R").or(number_after("RR")).is_some() {
            return error(Error::NoSuchRegister { name });
        }
        let fix = number_after("L").map(|number| {
            phrase!(
                "a label is just its number: `{number}`",
                "una etiqueta es solo su número: `{number}`"
            )
        });
        let fix = fix.or_else(|| self.name_help(word));
        error(Error::UnknownName { name }).with_help(fix)
    }

    fn name_help(&self, name: &str) -> Option<Phrase> {
        if let Some((_, label)) = LIBRARY_NAMES.iter().find(|(each, _)| *each == name) {
            return Some(match self.source.library.file {
                Some(_) => phrase!(
                    "the project's `Qlib.h` replaces the usual names, so add `#define {name} {label}` to it",
                    "el `Qlib.h` del proyecto sustituye a los nombres habituales: añádele `#define {name} {label}`"
                ),
                None => phrase!(
                    "it is defined by `#include \"Q.h\"`, which goes before `BEGIN`",
                    "lo define `#include \"Q.h\"`, que va antes de `BEGIN`"
                ),
            });
        }
        Some(match name {
            "goto" | "GOTO" | "return" => phrase!(
                "Q jumps with `GT(label)`, and ends with `GT(-2)`",
                "en Q se salta con `GT(etiqueta)` y se termina con `GT(-2)`"
            ),
            "while" | "for" | "do" | "else" | "ELSE" | "switch" => no_blocks(),
            "int" | "char" | "float" | "double" | "long" | "void" => phrase!(
                "Q has no variables or casts: values live in registers and in memory, and an assignment converts them",
                "en Q no hay variables ni conversiones explícitas: los valores van en registros y en memoria, y al asignarlos se convierten"
            ),
            "printf" | "puts" if self.in_bindings => did_you_mean("PRINT"),
            "scanf" if self.in_bindings => did_you_mean("SCAN"),
            "printf" | "puts" => phrase!(
                "to print, put a format's address in R1, the value in R2 and a return label in R0, then `GT(putf_);`",
                "para escribir, pon la dirección del formato en R1, el valor en R2 y la etiqueta de retorno en R0, y haz `GT(putf_);`"
            ),
            "INI" => define_it(name, "0"),
            "FIN" => define_it(name, "-2"),
            "Z" => define_it(name, "0x12000"),
            "H" => define_it(name, "0x24000"),
            _ if self.source.macro_names().any(|each| each == name) => phrase!(
                "this macro needs its arguments, and cannot be used inside its own definition",
                "esta macro necesita sus argumentos, y no puede usarse dentro de su propia definición"
            ),
            _ => {
                let macros = self.source.macro_names().take(CANDIDATES);
                did_you_mean(nearest(name, macros.chain(KEYWORDS))?)
            }
        })
    }

    #[cold]
    pub(super) fn bad_literal(&mut self) -> Diagnostic {
        let (token, text) = (self.token, self.spelling().to_owned());
        let is_false_octal = text.bytes().all(|byte| byte.is_ascii_digit());
        match token.kind {
            Kind::Number if is_false_octal => {
                let decimal = text.trim_start_matches('0').to_owned();
                self.source.error(&token, Error::BadNumber { text }).with_help(phrase!(
                    "a leading 0 makes a number octal; in decimal it is `{decimal}`",
                    "un 0 inicial hace que el número sea octal; en decimal es `{decimal}`"
                ))
            }
            Kind::Number => self.source.error(&token, Error::BadNumber { text }),
            Kind::Character => {
                let bytes = self.source.literal_bytes(&token).len();
                self.source.error(&token, Error::BadCharacter { text, bytes })
            }
            _ => self.expected(phrase!("a constant", "una constante")),
        }
    }
}

fn no_pointers() -> Phrase {
    phrase!(
        "memory is read with a type and an address, as in `I(R7+4)`",
        "la memoria se lee con un tipo y una dirección, como en `I(R7+4)`"
    )
}

fn no_blocks() -> Phrase {
    phrase!(
        "Q has no blocks or loops: use labels, as in `L 5:`, and `IF (condition) GT(5);`",
        "en Q no hay bloques ni bucles: usa etiquetas, como `L 5:`, e `IF (condición) GT(5);`"
    )
}

fn define_it(name: &str, value: &str) -> Phrase {
    phrase!(
        "`Q.h` defines it only for a C compiler, so add `#define {name} {value}`",
        "`Q.h` solo lo define para un compilador de C: añade `#define {name} {value}`"
    )
}
