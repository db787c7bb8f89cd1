//! The semantic errors that all the languages share: names, types, literals and limits.

use pq_source::{Locale, Phrase, Wording, messages, phrase};

/// The kind of thing that an undeclared name should have been.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Variable,
    Function,
    Method,
    Routine,
    Class,
    Type,
}

impl Wording for Kind {
    fn word(&self, locale: Locale) -> String {
        let (english, spanish) = match self {
            Kind::Variable => ("variable", "ninguna variable"),
            Kind::Function => ("function", "ninguna función"),
            Kind::Method => ("method", "ningún método"),
            Kind::Routine => ("function or procedure", "ninguna función ni procedimiento"),
            Kind::Class => ("class", "ninguna clase"),
            Kind::Type => ("type", "ningún tipo"),
        };
        locale.pick(english, spanish).to_owned()
    }
}

messages! {
    /// Types and operators in these are spelled as the user's language spells them.
    pub enum SemanticError {
        Undeclared { kind: Kind, name: String } = "undeclared-name" {
            en: "there is no {kind} called `{name}` here",
            es: "aquí no hay {kind} con el nombre `{name}`",
        }
        Repeated { name: String } = "repeated-name" {
            en: "`{name}` is declared twice",
            es: "`{name}` se declara dos veces",
            help: {
                en: "give one of the two another name, or remove it",
                es: "cambia el nombre de una de las dos declaraciones, o quítala",
            },
        }
        TypeMismatch { expected: String, found: String } = "type-mismatch" {
            en: "this has type `{found}`, but `{expected}` is needed here",
            es: "esto es de tipo `{found}`, pero aquí hace falta `{expected}`",
        }
        Condition { expected: String, found: String } = "condition-type" {
            en: "a condition must have type `{expected}`, but this has type `{found}`",
            es: "una condición debe ser de tipo `{expected}`, pero esta es de tipo `{found}`",
        }
        Operands { operator: String, left: String, right: String } = "operand-types" {
            en: "`{operator}` cannot be applied to `{left}` and `{right}`",
            es: "`{operator}` no se puede aplicar a `{left}` y `{right}`",
        }
        Operand { operator: String, found: String } = "operand-type" {
            en: "`{operator}` cannot be applied to `{found}`",
            es: "`{operator}` no se puede aplicar a `{found}`",
        }
        ArgumentCount { name: String, expected: usize, found: usize } = "argument-count" {
            en: "wrong number of arguments: `{name}` takes {expected}, but this call gives {found}",
            es: "número de argumentos incorrecto: `{name}` recibe {expected}, pero esta llamada le pasa {found}",
        }
        NoResult { name: String } = "no-result" {
            en: "`{name}` returns nothing, so it cannot be used as a value",
            es: "`{name}` no devuelve nada, así que no se puede usar como valor",
            help: {
                en: "call it as a statement of its own",
                es: "haz la llamada en una instrucción aparte",
            },
        }
        NotAnArray { found: String } = "not-an-array" {
            en: "this has type `{found}`, which is not an array and cannot be indexed",
            es: "esto es de tipo `{found}`, que no es un array y no admite índices",
        }
        UnknownField { owner: String, name: String } = "unknown-field" {
            en: "`{owner}` has no field called `{name}`",
            es: "`{owner}` no tiene ningún campo llamado `{name}`",
        }
        IntegerTooLarge { largest: i64 } = "integer-too-large" {
            en: "this integer is too large: the largest is {largest}",
            es: "este entero es demasiado grande: el máximo es {largest}",
        }
        UnknownEscape { escape: String, known: String } = "unknown-escape" {
            en: "`{escape}` is not an escape sequence",
            es: "`{escape}` no es una secuencia de escape",
            help: { en: "the escapes are {known}", es: "las secuencias válidas son {known}" },
        }
        NotOneCharacter = "not-one-character" {
            en: "single quotes hold exactly one character",
            es: "entre comillas simples va exactamente un carácter",
            help: { en: "text goes between double quotes", es: "un texto va entre comillas dobles" },
        }
        TooLarge { mebibytes: usize } = "program-too-large" {
            en: "the program is larger than the limit of {mebibytes} MiB, imports included",
            es: "el programa supera el límite de {mebibytes} MiB, contando lo que importa",
        }
        TooDeep { limit: usize } = "nesting-too-deep" {
            en: "this is nested deeper than the limit of {limit} levels",
            es: "esto supera el límite de {limit} niveles de anidamiento",
        }
        TooManyOperators { limit: usize } = "too-many-operators" {
            en: "this expression has more than the limit of {limit} operators",
            es: "esta expresión supera el límite de {limit} operadores",
            help: {
                en: "compute it in parts, with a variable for each",
                es: "calcúlala por partes, con una variable para cada una",
            },
        }
        UnusedVariable { name: String } = "unused-variable" {
            en: "the value of `{name}` is never used",
            es: "el valor de `{name}` no se usa nunca",
        }
        Unreachable = "unreachable-code" {
            en: "this code can never run",
            es: "este código no puede ejecutarse nunca",
        }
    }
}

impl SemanticError {
    pub fn mismatch(expected: impl ToString, found: impl ToString) -> SemanticError {
        SemanticError::TypeMismatch { expected: expected.to_string(), found: found.to_string() }
    }

    pub fn condition(expected: impl ToString, found: impl ToString) -> SemanticError {
        SemanticError::Condition { expected: expected.to_string(), found: found.to_string() }
    }

    pub fn argument_count(name: impl ToString, expected: usize, found: usize) -> SemanticError {
        SemanticError::ArgumentCount { name: name.to_string(), expected, found }
    }

    pub fn operand(operator: &str, found: impl ToString) -> SemanticError {
        SemanticError::Operand { operator: operator.into(), found: found.to_string() }
    }

    pub fn operands(operator: &str, left: impl ToString, right: impl ToString) -> SemanticError {
        let (left, right) = (left.to_string(), right.to_string());
        SemanticError::Operands { operator: operator.into(), left, right }
    }
}

/// The help for `a < b < c`, given how a language writes what that means.
pub fn chain_help(fixed: &str) -> Phrase {
    phrase!(
        "comparisons do not chain: write `{fixed}`",
        "las comparaciones no se encadenan: escribe `{fixed}`",
    )
}
