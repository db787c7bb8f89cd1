//! The mistakes that are the same in both formats.

use pq_source::{Phrase, messages, phrase};

/// How many labels or macros are compared with an unknown name, in search of a slip.
pub(crate) const CANDIDATES: usize = 2000;

messages! {
    pub(crate) enum Slip {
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

impl Slip {
    /// What to say about a character that starts no token.
    pub(crate) fn stray(character: char) -> Slip {
        let code = u32::from(character);
        match character {
            '“' | '”' | '„' | '«' | '»' => {
                Slip::CurlyQuote { quote: character, straight: '"' }
            }
            '‘' | '’' | '´' => Slip::CurlyQuote { quote: character, straight: '\'' },
            '!'..='~' => Slip::Stray { character: phrase!("`{character}`", "`{character}`") },
            _ => Slip::Stray {
                character: phrase!(
                    "the character `{character}` (U+{code:04X})",
                    "el carácter `{character}` (U+{code:04X})"
                ),
            },
        }
    }
}

pub(crate) fn first_defined_here() -> Phrase {
    phrase!("first defined here", "se definió antes aquí")
}

pub(crate) fn did_you_mean(name: &str) -> Phrase {
    phrase!("did you mean `{name}`?", "¿querías decir `{name}`?")
}
