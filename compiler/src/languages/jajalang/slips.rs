//! What syntax errors need to know of JajaLANG, and the slips that people make in it.

use pq_source::Diagnostic;

use super::messages::Syntax;
use super::parse::{JajaLang, Rule};
use crate::front::syntax::{Expected, Grammar, Hint, Lexicon, Slip, Stuck, Token, TokenKind};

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

    fn slip(stuck: &Stuck) -> Option<Diagnostic> {
        let Token { kind, text, .. } = stuck.found;
        if kind == TokenKind::Number
            && text.starts_with('0')
            && !text.contains('.')
            && stuck.expects(Expected::Expression)
        {
            return Some(stuck.error(Slip::LeadingZero));
        }
        if text == "diver"
            && stuck.starts_line()
            && !stuck.is_indented()
            && stuck.expects(Expected::Token("}"))
        {
            return stuck.unclosed_brace();
        }
        let slip =
            token_slip(stuck).or_else(|| heading_slip(stuck)).or_else(|| statement_slip(stuck));
        slip.map(|slip| stuck.error(slip))
    }
}

const PATH: Expected = Expected::Other("a path", "una ruta");

fn token_slip(stuck: &Stuck) -> Option<Syntax> {
    Some(match stuck.found.text {
        _ if stuck.expects(PATH) => Syntax::BadPath,
        "#" if stuck.following() == "traficar" && !stuck.open.is_empty() => {
            Syntax::NotAtTop { word: "#traficar" }
        }
        "#" => Syntax::BadDirective,
        "diver" if stuck.expects(Expected::Token("}")) => Syntax::NotAtTop { word: "diver" },
        "\"" | "'" | "“" | "‘" => Syntax::NoText,
        number if stuck.found.kind == TokenKind::Number && number.contains('.') => Syntax::NoReals,
        _ => return None,
    })
}

/// A slip in the heading of a function, a loop or a branch, or among the fields of a record.
fn heading_slip(stuck: &Stuck) -> Option<Syntax> {
    let (found, previous) = (stuck.found.text, stuck.previous(1));
    let statement = stuck.statement();
    let first = statement.first().map_or("", |token| token.text);
    let is_type = matches!(found, "ent" | "bin" | "vector" | "registro");
    let type_first = is_type && stuck.expects(Expected::Name) && stuck.following() != ":"
        || stuck.expects(Expected::Token(":"))
            && stuck.found.kind == TokenKind::Word
            && !stuck.starts_line();
    let in_record = stuck.open.last().is_some_and(|opener| {
        let earlier = stuck.before.iter().rev().skip_while(|token| token.span != opener.span);
        opener.text == "{" && earlier.take(3).any(|token| token.text == "registro")
    });

    let lacks_keyword = statement.get(1).is_some_and(|second| second.text == "(")
        && (found == ":" || statement.len() == 3)
        && !LEXICON.keywords.contains(&first);
    Some(match (first, found) {
        ("diver", ",") if !stuck.expects(Expected::Token(":")) => Syntax::CommaInParameters,
        ("diver", ":") if previous == ")" => Syntax::ResultArrow,
        ("diver", _)
            if previous == ")" && stuck.found.kind == TokenKind::Word && !stuck.starts_line() =>
        {
            Syntax::ResultArrow
        }
        ("diver", _) if type_first && previous == "diver" => Syntax::ResultArrow,
        ("diver", _) if type_first => Syntax::TypeBeforeName,
        (_, ";") if in_record && stuck.expects(Expected::Token(",")) => Syntax::SemicolonInFields,
        _ if in_record && type_first => Syntax::TypeBeforeName,
        ("ent" | "bin" | "entero", "(")
            if stuck.expects(Expected::Token(";")) && statement.len() == 2 =>
        {
            Syntax::MissingDiver { name: previous.to_owned() }
        }
        (_, "{" | ":") if stuck.open.iter().all(|opener| opener.text == "(") && lacks_keyword => {
            Syntax::MissingDiver { name: first.to_owned() }
        }
        ("para", _)
            if previous == "para" && (found == "(" || is_type)
                || stuck.expects(Expected::Token("->")) =>
        {
            Syntax::LoopHeading
        }
        (_, "si") if previous == "sino" => Syntax::ElseIf,
        _ => return None,
    })
}

fn statement_slip(stuck: &Stuck) -> Option<Syntax> {
    let (found, previous) = (stuck.found.text, stuck.previous(1));
    let statement = stuck.statement();
    let declares = statement.first().is_some_and(|first| matches!(first.text, "ent" | "bin"));
    let wants_operand = stuck.expects(Expected::Expression) || stuck.expects(Expected::Statement);
    Some(match found {
        "+" | "-" if stuck.following() == found && stuck.expects(Expected::Token("=")) => {
            Syntax::Increment
        }
        "->" if stuck.following().starts_with(char::is_alphabetic)
            && !previous.starts_with(|first: char| first.is_ascii_digit())
            && statement.first().is_some_and(|first| !matches!(first.text, "diver" | "para")) =>
        {
            Syntax::ArrowField
        }
        "*" if declares && statement.len() == 1 => Syntax::Star,
        "*" if wants_operand && matches!(previous, "" | ";" | "{" | "}" | "=" | "(" | ",") => {
            Syntax::Star
        }
        "[" if stuck.previous(2) == "nuevo" => Syntax::NewArray,
        "=" if declares && previous == "]" && !stuck.expects(Expected::Operator) => {
            Syntax::SizeAndValue
        }
        "[" if declares && statement.len() == 1 => Syntax::SizeAfterType,
        _ if declares && previous == "[" && statement.len() == 2 => Syntax::SizeAfterType,
        _ => return None,
    })
}
