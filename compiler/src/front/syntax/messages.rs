//! The wording of the syntax errors that any of the languages can have.

use pq_source::{Locale, Phrase, Wording, messages};

/// Something that could have come where the parser stopped, as users call it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// This very word or symbol.
    Token(&'static str),
    Expression,
    Statement,
    Name,
    Number,
    Type,
    Operator,
    EndOfLine,
    EndOfFile,
    /// Something else, in English and in Spanish, with its article.
    Other(&'static str, &'static str),
}

impl Wording for Expected {
    fn word(&self, locale: Locale) -> String {
        let (english, spanish) = match *self {
            Expected::Token(text) => return format!("`{text}`"),
            Expected::Expression => ("an expression", "una expresión"),
            Expected::Statement => ("a statement", "una instrucción"),
            Expected::Name => ("a name", "un nombre"),
            Expected::Number => ("a number", "un número"),
            Expected::Type => ("a type", "un tipo"),
            Expected::Operator => ("an operator", "un operador"),
            Expected::EndOfLine => ("the end of the line", "el final de la línea"),
            Expected::EndOfFile => ("the end of the file", "el final del archivo"),
            Expected::Other(english, spanish) => (english, spanish),
        };
        locale.pick(english, spanish).to_owned()
    }
}

/// The choices as a list, as in "`,`, `)` or an operator".
pub fn any_of(choices: &[Expected]) -> Phrase {
    let list = |locale, or: &str| {
        let mut words: Vec<_> = choices.iter().map(|choice| choice.word(locale)).collect();
        let last = words.pop().unwrap_or_default();
        if words.is_empty() { last } else { format!("{} {or} {last}", words.join(", ")) }
    };
    Phrase::new(list(Locale::English, "or"), list(Locale::Spanish, "o"))
}

messages! {
    pub enum SyntaxError {
        Unexpected { expected: Phrase, found: Phrase } = "unexpected-token" {
            en: "expected {expected}, but found {found}",
            es: "se esperaba {expected}, pero aparece {found}",
        }
        Missing { token: &'static str, found: Phrase } = "missing-token" {
            en: "`{token}` is missing before {found}",
            es: "falta `{token}` donde aparece {found}",
        }
        Unclosed { opener: String, closer: &'static str, found: Phrase } = "unclosed-bracket" {
            en: "`{closer}` is missing: `{opener}` is still open at {found}",
            es: "falta `{closer}`: `{opener}` sigue sin cerrar cuando aparece {found}",
        }
        NothingToClose { closer: String } = "nothing-to-close" {
            en: "this `{closer}` has nothing to close",
            es: "este `{closer}` no cierra nada",
            help: {
                en: "remove it, or add what it was meant to close",
                es: "quítalo, o añade lo que debía cerrar",
            },
        }
        StrayOperator { operator: String } = "stray-operator" {
            en: "`{operator}` has no value on its left",
            es: "`{operator}` no tiene ningún valor a su izquierda",
            help: {
                en: "remove the operator, or write the missing value",
                es: "quita el operador, o escribe el valor que falta",
            },
        }
        MissingOperand { operator: String, found: Phrase } = "missing-operand" {
            en: "`{operator}` needs a value after it, but found {found}",
            es: "`{operator}` necesita un valor detrás, pero aparece {found}",
        }
        AssignmentForComparison { equality: &'static str } = "assignment-for-comparison" {
            en: "`=` assigns, and cannot be part of an expression",
            es: "`=` sirve para asignar y no puede formar parte de una expresión",
            help: { en: "to compare, write `{equality}`", es: "para comparar, escribe `{equality}`" },
        }
        ComparisonForAssignment = "comparison-for-assignment" {
            en: "`==` compares, and an assignment is needed here",
            es: "`==` sirve para comparar, y aquí hace falta una asignación",
            help: { en: "to assign, write `=`", es: "para asignar, escribe `=`" },
        }
        StrayCharacter { character: char, code: String } = "stray-character" {
            en: "the character `{character}` ({code}) is not part of this language",
            es: "el carácter `{character}` ({code}) no forma parte de este lenguaje",
        }
        CurlyQuote { quote: char, straight: char } = "curly-quote" {
            en: "`{quote}` is a curly quote, as word processors write them",
            es: "`{quote}` es una comilla tipográfica, como las de los procesadores de texto",
            help: { en: "write a straight one: `{straight}`", es: "escribe una recta: `{straight}`" },
        }
        Accent { name: String } = "accent-in-name" {
            en: "`{name}` has an accent or a letter that names cannot have in this language",
            es: "`{name}` lleva una tilde o una letra que este lenguaje no admite en los nombres",
            help: {
                en: "use only the letters `a` to `z` and `A` to `Z`, digits and `_`",
                es: "usa solo letras sin tilde (tampoco `ñ`), cifras y `_`",
            },
        }
        KeywordCase { written: String, keyword: &'static str } = "keyword-case" {
            en: "`{written}` is not a keyword: capitals and small letters are different",
            es: "`{written}` no es una palabra reservada: se distinguen mayúsculas y minúsculas",
            help: { en: "write `{keyword}`", es: "escribe `{keyword}`" },
        }
        MisspeltKeyword { written: String, keyword: &'static str } = "misspelt-keyword" {
            en: "`{written}` is not a keyword",
            es: "`{written}` no es una palabra reservada",
            help: { en: "did you mean `{keyword}`?", es: "¿querías decir `{keyword}`?" },
        }
        Foreign { written: String, ours: &'static str } = "foreign-word" {
            en: "this language has no `{written}`",
            es: "en este lenguaje no existe `{written}`",
            help: { en: "write `{ours}`", es: "escribe `{ours}`" },
        }
        ReservedWord { word: String } = "reserved-word" {
            en: "`{word}` is a reserved word, so it cannot be a name",
            es: "`{word}` es una palabra reservada, así que no puede ser un nombre",
            help: { en: "choose another name", es: "elige otro nombre" },
        }
        UnclosedQuote = "unclosed-quote" {
            en: "this quote is not closed on its line",
            es: "estas comillas no se cierran en su línea",
        }
        UnclosedComment = "unclosed-comment" {
            en: "this comment is never closed",
            es: "este comentario no se cierra nunca",
            help: { en: "end it with `*/`", es: "termínalo con `*/`" },
        }
        LeadingZero = "leading-zero" {
            en: "a number cannot start with `0` unless it is zero",
            es: "un número distinto de cero no puede empezar por `0`",
            help: { en: "remove the zeros in front", es: "quita los ceros de la izquierda" },
        }
    }
}

impl SyntaxError {
    /// The error for a stray character, which may be invisible.
    pub fn stray(character: char) -> SyntaxError {
        SyntaxError::StrayCharacter { character, code: format!("U+{:04X}", u32::from(character)) }
    }
}
