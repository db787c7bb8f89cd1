//! JajaLANG's lexicon, and the diagnosis of its own syntax errors.

use pq_source::Diagnostic;

use super::messages::Syntax;
use super::parse::{JajaLang, Rule};
use crate::front::syntax::{
    ErrorContext, Expected, Grammar, Hint, Lexicon, SyntaxError, Token, TokenKind,
};

#[rustfmt::skip]
pub const LEXICON: &Lexicon = &Lexicon {
    line_comment: "//",
    block_comments: true,
    quotes: &[],
    interpolation: false,
    lines_end_statements: false,
    accents: false,
    keywords: &[
        "ent", "bin", "facto", "fake", "si", "sino", "mientras", "para", "diver", "registro", "nulo",
        "incognito", "devuelve", "como", "vector", "nuevo",
    ],
    operators: &[
        "+", "-", "*", "/", "%", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||", "!", "&", "@", "?",
    ],
    equality: "==",
    blocks: &[],
    foreign: &[
        ("if", "si"), ("else", "sino"), ("while", "mientras"), ("for", "para"),
        ("return", "devuelve"), ("int", "ent"), ("bool", "bin"), ("booleano", "bin"),
        ("binario", "bin"), ("null", "nulo"), ("NULL", "nulo"), ("new", "nuevo"),
        ("struct", "registro"), ("fun", "diver"), ("funcion", "diver"), ("void", "diver"),
        ("def", "diver"), ("verdadero", "facto"), ("falso", "fake"), ("and", "&&"), ("or", "||"),
        ("|", "||"), ("print", "escribirEnt"), ("escribir", "escribirEnt"), ("leer", "leerEnt"),
        ("free", "liberar"), ("**", "^"), ("<>", "!="), ("=<", "<="), ("=>", ">="), (":=", "="),
        ("let", "ent"), ("var", "ent"),
    ],
    hints: HINTS,
};

const HINTS: &[Hint] = &[
    Hint::NO_CONSTANTS,
    Hint::NO_DO_LOOP,
    Hint {
        patterns: &["_ >> y", "0 >> y", ") >> y", "] >> y", "_ >> o", "0 >> o", ") >> o", "] >> o"],
        en: "conditions are joined with `&&` and `||`",
        es: "las condiciones se unen con `&&` y `||`",
    },
    Hint {
        patterns: &["= { >> 0", "= { >> -", "= { _ >> ,"],
        en: "an array goes in brackets, `[1, 2]`, and a record names its fields, `{ x = 1 }`",
        es: "un array va entre corchetes, `[1, 2]`, y un registro nombra sus campos, `{ x = 1 }`",
    },
    Hint {
        patterns: &["= { _ >> :"],
        en: "the fields of a literal take `=`, as in `{ x = 1 }`",
        es: "los campos de un literal llevan `=`, como en `{ x = 1 }`",
    },
    Hint {
        patterns: &["$ _ >> :"],
        en: "a variable is declared with its type first, as in `ent x;`",
        es: "una variable se declara con el tipo delante, como en `ent x;`",
    },
    Hint {
        patterns: &["vector >> <", "vector >> [", "$ vector ( … >> )"],
        en: "the type of a vector gives its elements and its length: `vector(ent, 3)`",
        es: "el tipo de un vector indica sus elementos y su longitud: `vector(ent, 3)`",
    },
    Hint {
        patterns: &["$ _ ( … >> ->"],
        en: "the arguments of a call are separated by commas",
        es: "los argumentos de una llamada se separan con comas",
    },
    Hint {
        patterns: &["diver _ ( _ >>", "( & _ >> ,", "( & _ >> )", "-> _ >> )"],
        en: "each parameter has its type, as in `diver f(a: ent -> b: ent)`",
        es: "cada parámetro lleva su tipo, como en `diver f(a: ent -> b: ent)`",
    },
];

impl Grammar for JajaLang {
    type Rule = Rule;

    const LEXICON: &'static Lexicon = LEXICON;

    fn expected(rule: Rule) -> Option<Expected> {
        Some(match rule {
            Rule::expression | Rule::truth => Expected::Expression,
            Rule::if_word => Expected::Statement,
            Rule::sum => Expected::Operator,
            Rule::identifier | Rule::parameter => Expected::Name,
            Rule::written_type => Expected::Type,
            Rule::integer => Expected::Number,
            Rule::path => PATH,
            Rule::equals | Rule::assigner => Expected::Token("="),
            Rule::open => Expected::Token("("),
            Rule::close => Expected::Token(")"),
            Rule::open_brace => Expected::Token("{"),
            Rule::close_brace => Expected::Token("}"),
            Rule::close_bracket => Expected::Token("]"),
            Rule::comma => Expected::Token(","),
            Rule::colon => Expected::Token(":"),
            Rule::arrow => Expected::Token("->"),
            Rule::semicolon => Expected::Token(";"),
            _ => return None,
        })
    }

    fn diagnose(context: &ErrorContext) -> Option<Diagnostic> {
        let Token { kind, text, .. } = context.found;
        if kind == TokenKind::Number
            && text.starts_with('0')
            && !text.contains('.')
            && context.expects(Expected::Expression)
        {
            return Some(context.error(SyntaxError::LeadingZero));
        }
        if text == "diver" && context.starts_line() && !context.is_indented() && context.wants("}")
        {
            return context.unclosed_brace();
        }
        let message = token_error(context)
            .or_else(|| heading_error(context))
            .or_else(|| statement_error(context));
        message.map(|message| context.error(message))
    }
}

const PATH: Expected = Expected::Other("a path", "una ruta");

fn token_error(context: &ErrorContext) -> Option<Syntax> {
    Some(match context.found.text {
        _ if context.expects(PATH) => Syntax::BadPath,
        "#" if context.following() == "traficar" && !context.open.is_empty() => {
            Syntax::NotAtTop { word: "#traficar" }
        }
        "#" => Syntax::BadDirective,
        "diver" if context.wants("}") => Syntax::NotAtTop { word: "diver" },
        "\"" | "'" | "“" | "‘" => Syntax::NoText,
        number if context.found.kind == TokenKind::Number && number.contains('.') => {
            Syntax::NoReals
        }
        _ => return None,
    })
}

/// An error in the heading of a function, a loop or a branch, or among the fields of a record.
fn heading_error(context: &ErrorContext) -> Option<Syntax> {
    let (found, previous) = (context.found.text, context.previous(1));
    let statement = context.statement();
    let first = context.head();
    let is_type = matches!(found, "ent" | "bin" | "vector" | "registro");
    let type_first = is_type && context.expects(Expected::Name) && context.following() != ":"
        || context.wants(":") && context.found.kind == TokenKind::Word && !context.starts_line();
    let in_record = context.open.last().is_some_and(|opener| {
        let earlier = context.before.iter().rev().skip_while(|token| token.span != opener.span);
        opener.text == "{" && earlier.take(3).any(|token| token.text == "registro")
    });

    let lacks_keyword = statement.get(1).is_some_and(|second| second.text == "(")
        && (found == ":" || statement.len() == 3)
        && !LEXICON.keywords.contains(&first);
    Some(match (first, found) {
        ("diver", ",") if !context.wants(":") => Syntax::CommaInParameters,
        ("diver", ":") if previous == ")" => Syntax::ResultArrow,
        ("diver", _)
            if previous == ")"
                && context.found.kind == TokenKind::Word
                && !context.starts_line() =>
        {
            Syntax::ResultArrow
        }
        ("diver", _) if type_first && previous == "diver" => Syntax::ResultArrow,
        ("diver", _) if type_first => Syntax::TypeBeforeName,
        (_, ";") if in_record && context.wants(",") => Syntax::SemicolonInFields,
        _ if in_record && type_first => Syntax::TypeBeforeName,
        ("ent" | "bin" | "entero", "(") if context.wants(";") && statement.len() == 2 => {
            Syntax::MissingDiver { name: previous.to_owned() }
        }
        (_, "{" | ":") if context.open.iter().all(|opener| opener.text == "(") && lacks_keyword => {
            Syntax::MissingDiver { name: first.to_owned() }
        }
        ("para", _) if previous == "para" && (found == "(" || is_type) || context.wants("->") => {
            Syntax::LoopHeading
        }
        (_, "si") if previous == "sino" => Syntax::ElseIf,
        _ => return None,
    })
}

fn statement_error(context: &ErrorContext) -> Option<Syntax> {
    let (found, previous) = (context.found.text, context.previous(1));
    let statement = context.statement();
    let declares = matches!(context.head(), "ent" | "bin");
    let wants_operand =
        context.expects(Expected::Expression) || context.expects(Expected::Statement);
    Some(match found {
        "+" | "-" if context.following() == found && context.wants("=") => Syntax::Increment,
        "->" if context.following().starts_with(char::is_alphabetic)
            && !previous.starts_with(|first: char| first.is_ascii_digit())
            && !matches!(context.head(), "" | "diver" | "para") =>
        {
            Syntax::ArrowField
        }
        "*" if declares && statement.len() == 1 => Syntax::Star,
        "*" if wants_operand && matches!(previous, "" | ";" | "{" | "}" | "=" | "(" | ",") => {
            Syntax::Star
        }
        "[" if context.previous(2) == "nuevo" => Syntax::NewArray,
        "=" if declares && previous == "]" && !context.expects(Expected::Operator) => {
            Syntax::SizeAndValue
        }
        "[" if declares && statement.len() == 1 => Syntax::SizeAfterType,
        _ if declares && previous == "[" && statement.len() == 2 => Syntax::SizeAfterType,
        _ => return None,
    })
}
