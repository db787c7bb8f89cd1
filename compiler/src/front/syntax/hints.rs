//! Hints: fixes for the syntax errors that come from other languages and from mathematics.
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

use pq_source::Phrase;

/// The help to show when one of the patterns matches the tokens around an error.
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
pub(super) const EVERYWHERE: &[Hint] = &[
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
