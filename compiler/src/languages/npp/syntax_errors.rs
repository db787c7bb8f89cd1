//! Ñ++'s lexicon, and the diagnosis of its own lexical and syntax errors.

use pq_source::{Diagnostic, Span};

use super::messages::Syntax;
use super::parse::{Npp, Rule};
use crate::front::At;
use crate::front::syntax::{
    ErrorContext, Expected, Grammar, Hint, Lexicon, SyntaxError, Token, TokenKind,
};

#[rustfmt::skip]
pub const LEXICON: &Lexicon = &Lexicon {
    line_comment: "//",
    block_comments: true,
    quotes: &[('"', '"')],
    interpolation: false,
    lines_end_statements: false,
    accents: true,
    keywords: &[
        "alias", "buleano", "caso", "clase", "devuelve", "entero", "enum", "estructura", "flotante",
        "imprime", "incluir", "lee", "lista", "mentira", "mientras", "no", "nuevo", "oo",
        "paraCada", "porDefecto", "principal", "privado", "publico", "selecciona", "si", "sino",
        "vacio", "verdad", "yy",
    ],
    operators: &[
        "+", "-", "*", "/", "%", "<", ">", "<=", ">=", "==", "!=", "yy", "oo", "no", "@",
    ],
    equality: "==",
    blocks: &[],
    foreign: &[
        ("&&", "yy"), ("||", "oo"), ("!", "no"), ("and", "yy"), ("or", "oo"), ("not", "no"),
        ("if", "si"), ("else", "sino"), ("while", "mientras"), ("for", "paraCada"),
        ("switch", "selecciona"), ("case", "caso"), ("default", "porDefecto"),
        ("break", "¡para!"), ("return", "devuelve"), ("struct", "estructura"), ("class", "clase"),
        ("public", "publico"), ("private", "privado"), ("new", "nuevo"), ("main", "principal"),
        ("include", "incluir"), ("->", "@p.f"), ("<>", "!="), ("=<", "<="),
        ("=>", ">="), (":=", "="), ("cout", "imprime(…)"), ("cin", "x = lee()"),
    ],
    hints: HINTS,
};

const HINTS: &[Hint] = &[
    Hint {
        patterns: &["$ paraCada … >> ,"],
        en: "the three parts of a `paraCada` are separated by `;`",
        es: "las tres partes de un `paraCada` se separan con `;`",
    },
    Hint {
        patterns: &["$ imprime ( … >> ,"],
        en: "`imprime` takes one value, and writes it on a line of its own",
        es: "`imprime` recibe un solo valor, y lo escribe en su propia línea",
    },
    Hint {
        patterns: &["$ entero _ >> ,", "$ flotante _ >> ,", "$ buleano _ >> ,"],
        en: "a declaration has only one variable: write `entero a; entero b;`",
        es: "cada declaración lleva una sola variable: escribe `entero a; entero b;`",
    },
    Hint {
        patterns: &[") >> yy", ") >> oo"],
        en: "the whole condition goes in parentheses: `si ((a) yy (b))`",
        es: "la condición entera va entre paréntesis: `si ((a) yy (b))`",
    },
    Hint::DECIMAL_COMMA,
    Hint::BARE_FRACTION,
    Hint::NO_CONSTANTS,
    Hint::NO_DO_LOOP,
    Hint {
        patterns: &["$ >> lee", "lee >> ;", "lee ( >> _"],
        en: "`lee()` gives what it reads: write `x = lee();`",
        es: "`lee()` devuelve lo que lee: escribe `x = lee();`",
    },
    Hint {
        patterns: &["= >> &", "( >> & _", ", >> & _"],
        en: "the address of `x` is `*x`, and an argument for a `&` parameter has no mark",
        es: "la dirección de `x` es `*x`, y el argumento de un parámetro con `&` no lleva marca",
    },
    Hint {
        patterns: &["= >> ["],
        en: "a list goes in braces, as in `{1, 2}`",
        es: "una lista va entre llaves, como en `{1, 2}`",
    },
    Hint {
        patterns: &["_ ( _ >> ,", "_ ( _ >> )", ", _ >> )"],
        en: "each parameter has its type, as in `entero a`",
        es: "cada parámetro lleva su tipo, como en `entero a`",
    },
    Hint {
        patterns: &["$ _ >> ("],
        en: "a function starts with the type of its result, or `vacio`; statements go inside functions",
        es: "una función empieza por el tipo de su resultado, o `vacio`; las instrucciones van dentro de las funciones",
    },
];

/// Keywords of other languages that parse as names, so that only the checker can report them.
pub const FOREIGN_NAMES: &[(&str, &str)] = &[
    ("int", "entero"),
    ("float", "flotante"),
    ("double", "flotante"),
    ("real", "flotante"),
    ("bool", "buleano"),
    ("void", "vacio"),
    ("true", "verdad"),
    ("false", "mentira"),
    ("verdadero", "verdad"),
    ("falso", "mentira"),
    ("print", "imprime"),
    ("return", "devuelve"),
    ("leer", "lee"),
];

impl Grammar for Npp {
    type Rule = Rule;

    const LEXICON: &'static Lexicon = LEXICON;

    fn expected(rule: Rule) -> Option<Expected> {
        Some(match rule {
            Rule::semicolon => Expected::Token(";"),
            Rule::colon => Expected::Token(":"),
            Rule::comma => Expected::Token(","),
            Rule::equals => Expected::Token("="),
            Rule::open => Expected::Token("("),
            Rule::close => Expected::Token(")"),
            Rule::size => Expected::Token("["),
            Rule::close_index => Expected::Token("]"),
            Rule::begin => Expected::Token("{"),
            Rule::finish => Expected::Token("}"),
            Rule::angle => Expected::Token("<"),
            Rule::close_angle => Expected::Token(">"),
            Rule::class_word => Expected::Token("clase"),
            Rule::include_word => Expected::Token("incluir"),
            Rule::lone_label => Expected::Token("caso"),
            Rule::name => Expected::Name,
            Rule::operator => Expected::Operator,
            Rule::expression | Rule::group => Expected::Expression,
            Rule::type_name | Rule::parameter => Expected::Type,
            Rule::lone_statement => Expected::Statement,
            Rule::integer => Expected::Other("a number", "un número"),
            Rule::assignment => Expected::Other("an assignment", "una asignación"),
            Rule::declaration | Rule::lone_item => {
                Expected::Other("a declaration", "una declaración")
            }
            Rule::file_name => {
                Expected::Other("a name like `\"base.h\"`", "un nombre como `\"base.h\"`")
            }
            _ => return None,
        })
    }

    fn diagnose(context: &ErrorContext) -> Option<Diagnostic> {
        let found = context.found.text;
        let first = context.before.first().map_or(found, |token| token.text);
        let following = context.following();
        let error = match (context.previous(1), found) {
            (_, "y" | "o") if context.expects(Expected::Operator) && !context.starts_line() => {
                let ours = if found == "y" { "yy" } else { "oo" };
                return Some(
                    context.error(SyntaxError::Foreign { written: found.to_owned(), ours }),
                );
            }
            ("", "para") => {
                let (written, ours) = (found.to_owned(), "paraCada");
                return Some(context.error(SyntaxError::Foreign { written, ours }));
            }
            (_, "¡") if !context.wants(";") => Syntax::MisplacedStop,
            (_, "principal") if context.before.len() == 1 && !context.starts_line() => {
                Syntax::TypedMain
            }
            ("sino", "si") => Syntax::ElseIf,
            ("", "sino") => Syntax::ElseWithoutIf,
            ("+", "+") | (_, "+=" | "-=" | "*=" | "/=" | "%=") => Syntax::NoIncrement,
            (_, "+" | "-") if following == found && context.wants("=") => Syntax::NoIncrement,
            (")", "." | "[") => Syntax::AccessAfterBracket,
            (")", ";") if context.wants("{") => Syntax::SemicolonAfterHeading,
            (_, "[") if context.wants(";") && context.wants("=") => Syntax::ListType,
            _ if first == "selecciona" && context.wants(")") && found != "{" => Syntax::Selector,
            _ if context.wants("[") || context.wants("<") => Syntax::ListType,
            ("[", _) if context.previous(2) == ">" => Syntax::ListType,
            (_, "=") if first == "paraCada" && context.before.len() == 3 => Syntax::LoopStart,
            _ if context.found.kind == TokenKind::Quoted && first != "#" => Syntax::NoText,
            _ => return None,
        };
        Some(context.error(error))
    }
}

/// The error for a token that is no part of the language, with the bytes to skip.
pub fn stray(token: Token, text: &str) -> Option<(Diagnostic, Span)> {
    let (start, end) = (token.span.start as usize, token.span.end as usize);
    let character = token.text.chars().next()?;
    let is_stray = match token.kind {
        TokenKind::UnclosedComment => {
            let opener = Span { end: token.span.start + 2, ..token.span };
            return Some((SyntaxError::UnclosedComment.at(opener), token.span));
        }
        TokenKind::Word => character == '_',
        TokenKind::Symbol if character == '¡' => !text[start..].starts_with("¡para!"),
        TokenKind::Symbol if token.text == "!" => !text[..end].ends_with("¡para!"),
        TokenKind::Symbol => !"+-*/%<>=!&@.,;:()[]{}#".contains(character),
        _ => false,
    };
    if !is_stray {
        return None;
    }
    let length = if character == '_' { 1 } else { token.text.len() };
    let span = Span::new(token.span.file, start, start + length);
    let plain = || SyntaxError::stray(character).at(span);
    let error = match character {
        '¡' => Syntax::StopSpelling.at(span),
        '!' if text[..start].ends_with("para") => Syntax::StopSpelling.at(span),
        '\'' | '‘' | '’' | '“' | '”' => Syntax::NoText.at(span),
        '_' => Syntax::Underscore.at(span),
        '^' => plain().with_help(Hint::NO_POWER.advice()),
        '?' => plain().with_help(Hint::NO_CHOICE.advice()),
        _ => LEXICON.mistaken(token.text, span).unwrap_or_else(plain),
    };
    Some((error, span))
}
