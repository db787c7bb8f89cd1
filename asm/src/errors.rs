//! The errors that are the same in both formats.

use pq_source::{Diagnostic, Phrase, Span, messages, phrase};

/// How many labels or macros are compared with an unknown name, to suggest a spelling.
pub(crate) const CANDIDATES: usize = 2000;

messages! {
    pub(crate) enum AssemblyError {
        Stray { character: Phrase } = "assembly-stray-character" {
            en: "{character} has no meaning here",
            es: "{character} no significa nada aquí",
        }
        CurlyQuote { quote: char, straight: char } = "assembly-curly-quote" {
            en: "`{quote}` is a typographic quote, as word processors write",
            es: "`{quote}` es una comilla tipográfica, como las de los procesadores de texto",
            help: {
                en: "write the straight quote `{straight}`",
                es: "escribe la comilla recta `{straight}`",
            },
        }
        UnclosedComment { closer: &'static str } = "assembly-unclosed-comment" {
            en: "this comment is never closed",
            es: "este comentario no se cierra nunca",
            help: { en: "end it with `{closer}`", es: "termínalo con `{closer}`" },
        }
        RepeatedLabel { label: String } = "repeated-label" {
            en: "label `{label}` is defined twice",
            es: "la etiqueta `{label}` está definida dos veces",
            help: {
                en: "a label marks one place, so give each its own",
                es: "una etiqueta marca un único lugar: usa una distinta para cada uno",
            },
        }
        NotOneInstruction = "not-one-instruction" {
            en: "exactly one instruction is needed here",
            es: "aquí hace falta exactamente una instrucción",
        }
    }
}

impl AssemblyError {
    /// What to say about a character that starts no token.
    pub(crate) fn stray(character: char) -> AssemblyError {
        let code = u32::from(character);
        match character {
            '“' | '”' | '„' | '«' | '»' => {
                AssemblyError::CurlyQuote { quote: character, straight: '"' }
            }
            '‘' | '’' | '´' => AssemblyError::CurlyQuote { quote: character, straight: '\'' },
            '!'..='~' => {
                AssemblyError::Stray { character: phrase!("`{character}`", "`{character}`") }
            }
            _ => AssemblyError::Stray {
                character: phrase!(
                    "the character `{character}` (U+{code:04X})",
                    "el carácter `{character}` (U+{code:04X})"
                ),
            },
        }
    }
}

/// The error for defining a label at `span` that is already defined at `first`.
pub(crate) fn repeated_label(label: impl ToString, span: Span, first: Span) -> Diagnostic {
    Diagnostic::error(span, AssemblyError::RepeatedLabel { label: label.to_string() })
        .with_related(first, first_defined_here())
}

pub(crate) fn first_defined_here() -> Phrase {
    phrase!("first defined here", "se definió antes aquí")
}

pub(crate) fn did_you_mean(name: &str) -> Phrase {
    phrase!("did you mean `{name}`?", "¿querías decir `{name}`?")
}
