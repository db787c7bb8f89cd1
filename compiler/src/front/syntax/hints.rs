//! Advice for the habits that people bring from other languages and from mathematics.
//!
//! A hint is added to the plain error, which says what was expected and what was found. Its
//! patterns are tokens divided by blanks, with `>>` where the parser stops, or `><` if no blank may
//! be there or after it:
//!
//! | In a pattern | Stands for |
//! |---|---|
//! | `_`, `0`, `'` | A name, a number, a literal in quotes |
//! | `$` | The start of the statement |
//! | `…` | The rest of the statement so far |

use pq_source::{Diagnostic, Phrase};

use super::{Stuck, Token, TokenKind};

/// What to say where any of some patterns fits.
#[derive(Debug)]
pub struct Hint {
    pub patterns: &'static [&'static str],
    pub en: &'static str,
    pub es: &'static str,
}

impl Hint {
    pub const DECIMAL_COMMA: Hint = Hint {
        patterns: &["0 >< , 0"],
        en: "decimals go after a point, as in `3.5`",
        es: "los decimales van tras un punto, como en `3.5`",
    };
    pub const BARE_FRACTION: Hint = Hint {
        patterns: &[">> . 0"],
        en: "a number starts with a digit, as in `0.5`",
        es: "un número empieza por una cifra, como en `0.5`",
    };
    pub const NO_POWER: Hint = Hint {
        patterns: &[">> ^", "* >< *"],
        en: "there is no operator for powers: multiply, in a loop if need be",
        es: "no hay operador de potencia: multiplica, con un bucle si hace falta",
    };
    pub const NO_CHOICE: Hint = Hint {
        patterns: &[">> ?"],
        en: "there is no `? :`; assign the variable in each branch of a conditional",
        es: "no existe `? :`; asigna la variable en cada rama de un condicional",
    };
    pub const NO_CONSTANTS: Hint = Hint {
        patterns: &["$ const >>", "$ constante >>"],
        en: "there are no named constants: declare a plain variable",
        es: "no hay constantes con nombre: declara una variable normal",
    };
    pub const NO_DO_LOOP: Hint = Hint {
        patterns: &["$ do >> {", "$ hacer >> {", "$ repetir >> {"],
        en: "a loop has its condition before its body, never after it",
        es: "un bucle lleva la condición delante de su cuerpo, nunca detrás",
    };
    pub const NO_DECLARATIONS: Hint = Hint {
        patterns: &["$ _ >> _ ="],
        en: "a variable needs no type or other word before it, and its name cannot have blanks",
        es: "delante de una variable no va el tipo ni otra palabra, y su nombre no puede llevar espacios",
    };

    pub fn advice(&self) -> Phrase {
        Phrase::new(self.en, self.es)
    }
}

/// The hints that hold in every language.
const EVERYWHERE: &[Hint] = &[
    Hint {
        patterns: &["0 >< _", "0 >< ("],
        en: "a product is written with `*`",
        es: "un producto se escribe con `*`",
    },
    Hint {
        patterns: &["$ >> 0 _ ="],
        en: "a name cannot start with a digit",
        es: "un nombre no puede empezar por una cifra",
    },
    Hint {
        patterns: &["$ _ >> + _", "$ _ >> + 0", "$ _ >> - _", "$ _ >> - 0"],
        en: "a value alone changes nothing; assign it, as in `x = x + 1`",
        es: "un valor suelto no cambia nada; asígnalo, como en `x = x + 1`",
    },
];

impl Stuck<'_> {
    /// The plain error with the first hint that fits.
    pub(super) fn hinted(&self) -> Option<Diagnostic> {
        let statement = self.statement();
        // What starts a line has little to do with the unfinished statement above it.
        if self.starts_line() && !statement.is_empty() {
            return None;
        }
        let mut hints = self.lexicon.hints.iter().chain(EVERYWHERE);
        let hint =
            hints.find(|hint| hint.patterns.iter().any(|pattern| self.fits(pattern, statement)))?;
        Some(self.unexpected().with_help(hint.advice()))
    }

    fn fits(&self, pattern: &str, statement: &[Token]) -> bool {
        let marker = if pattern.contains("><") { "><" } else { ">>" };
        let (before, after) = pattern.split_once(marker).expect("a pattern marks the failure");
        let before: Vec<_> = before.split_whitespace().collect();
        let earlier = match before[..] {
            ["$", ref words @ .., "…"] => statement.get(..words.len()).map(|it| (words, it)),
            ["$", ref words @ ..] => Some((words, statement)),
            ref words => {
                let start = self.before.len().checked_sub(words.len());
                start.map(|start| (words, &self.before[start..]))
            }
        };
        let after: Vec<_> = after.split_whitespace().collect();
        let later: Vec<_> =
            [self.found].into_iter().chain(self.after()).take(after.len()).collect();
        let lefts = self.before.last().into_iter().chain(&later);
        let touch = lefts.zip(&later).all(|(left, right)| left.span.end == right.span.start);
        earlier.is_some_and(|(words, tokens)| self.spell(words, tokens))
            && self.spell(&after, &later)
            && (touch || marker == ">>")
    }

    fn spell(&self, words: &[&str], tokens: &[Token]) -> bool {
        let agree = |(&word, token): (&&str, &Token)| match word {
            "_" => self.lexicon.is_name(token),
            "0" => token.kind == TokenKind::Number,
            "'" => token.kind == TokenKind::Quoted,
            _ => token.text == word,
        };
        words.len() == tokens.len() && words.iter().zip(tokens).all(agree)
    }
}
