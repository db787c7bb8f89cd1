//! Space's lexicon, and the diagnosis of its own syntax errors. Most come from writing C.

use pq_source::Diagnostic;

use super::messages::Syntax;
use super::parse::{Rule, Space, number};
use crate::front::At;
use crate::front::syntax::{
    ErrorContext, Expected, Grammar, Hint, Lexicon, SyntaxError, Token, TokenKind,
};

const SECTIONS: &[&str] = &["DECLARE", "DEFINE", "START", "END"];
const TYPES: &[&str] = &["int", "float", "bool", "char"];

#[rustfmt::skip]
pub const LEXICON: &Lexicon = &Lexicon {
    line_comment: "//",
    block_comments: false,
    quotes: &[('\'', '\'')],
    interpolation: false,
    lines_end_statements: false,
    accents: false,
    keywords: &[
        "DECLARE", "DEFINE", "START", "END", "proc", "bool", "char", "int", "float", "return", "if",
        "else", "while", "switch", "case", "default", "true", "false",
    ],
    operators: &["+", "-", "*", "/", "%", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||", "~"],
    equality: "==",
    blocks: &[],
    foreign: &[
        ("!", "~"), ("not", "~"), ("and", "&&"), ("&", "&&"), ("or", "||"), ("|", "||"),
        ("mod", "%"), ("void", "proc"), ("for", "while"), ("double", "float"), ("long", "int"),
        ("boolean", "bool"), ("#", "//"), ("**", "^"), ("<>", "!="), ("=<", "<="), ("=>", ">="),
        (":=", "="), ("MAIN", "START"), ("BEGIN", "START"),
    ],
    hints: HINTS,
};

const HINTS: &[Hint] = &[
    Hint {
        patterns: &["[ 0 >> ,", "[ _ >> ,"],
        en: "each dimension has its own brackets, as in `m[2][3]`",
        es: "cada dimensión lleva sus propios corchetes, como en `m[2][3]`",
    },
    Hint::DECIMAL_COMMA,
    Hint::BARE_FRACTION,
    Hint::NO_CHOICE,
    Hint {
        patterns: &[") >> &&", ") >> ||"],
        en: "the whole condition goes in parentheses: `if ((a < b) && (b < c))`",
        es: "la condición entera va entre paréntesis: `if ((a < b) && (b < c))`",
    },
    Hint::NO_CONSTANTS,
    Hint::NO_DO_LOOP,
    Hint {
        patterns: &["= >> {", "= >> ["],
        en: "there are no array literals: assign the elements one by one",
        es: "no hay literales de array: asigna los elementos uno a uno",
    },
    Hint {
        patterns: &["[ >> ]"],
        en: "every array has its size in its type, as in `int[10]`",
        es: "todo array lleva su tamaño en el tipo, como en `int[10]`",
    },
    Hint {
        patterns: &["$ string >> _"],
        en: "there are no strings; the nearest thing is an array such as `char[10]`",
        es: "no hay cadenas; lo más parecido es un array como `char[10]`",
    },
    Hint {
        patterns: &[") >> then"],
        en: "there is no `then`: the `{` follows the condition",
        es: "no existe `then`: la `{` va justo tras la condición",
    },
    Hint {
        patterns: &["return >> ;"],
        en: "a function returns a value, and a `proc` has no `return`: it ends at its `}`",
        es: "una función devuelve un valor, y un `proc` no lleva `return`: termina en su `}`",
    },
    Hint {
        patterns: &["DECLARE >> :", "DEFINE >> :", "START >> :", "START >> {"],
        en: "the word that starts a section stands alone, with no `:` or braces",
        es: "la palabra que abre una sección va sola, sin `:` ni llaves",
    },
    Hint {
        patterns: &["$ >> {"],
        en: "a block belongs to an `if`, a `while` or a case; for one of its own, write `if (true) { … }`",
        es: "un bloque pertenece a un `if`, un `while` o un caso; si quieres uno suelto, escribe `if (true) { … }`",
    },
    Hint {
        patterns: &[
            "$ proc … >> {",
            "$ int _ ( … >> {",
            "$ float _ ( … >> {",
            "$ bool _ ( … >> {",
            "$ char _ ( … >> {",
        ],
        en: "a header ends with `;`, and the body goes under `DEFINE`",
        es: "una cabecera termina en `;`, y el cuerpo va en `DEFINE`",
    },
];

impl Grammar for Space {
    type Rule = Rule;

    const LEXICON: &'static Lexicon = LEXICON;

    fn expected(rule: Rule) -> Option<Expected> {
        Some(match rule {
            Rule::expression | Rule::number | Rule::subscript => Expected::Expression,
            Rule::if_word => Expected::Statement,
            Rule::sum => Expected::Operator,
            Rule::name => Expected::Name,
            Rule::basic => Expected::Type,
            Rule::header => Expected::Other("a header", "una cabecera"),
            Rule::routine_name => Expected::Name,
            Rule::declare => Expected::Token("DECLARE"),
            Rule::define => Expected::Token("DEFINE"),
            Rule::start => Expected::Token("START"),
            Rule::end => Expected::Token("END"),
            Rule::case_word => Expected::Token("case"),
            Rule::default_word => Expected::Token("default"),
            Rule::equals => Expected::Token("="),
            Rule::open => Expected::Token("("),
            Rule::close => Expected::Token(")"),
            Rule::open_brace => Expected::Token("{"),
            Rule::close_brace => Expected::Token("}"),
            Rule::close_bracket => Expected::Token("]"),
            Rule::comma => Expected::Token(","),
            Rule::colon => Expected::Token(":"),
            Rule::semicolon => Expected::Token(";"),
            Rule::EOI => Expected::EndOfFile,
            _ => return None,
        })
    }

    fn diagnose(context: &ErrorContext) -> Option<Diagnostic> {
        // Only one error is reported, and an earlier lexical one comes before this one.
        let numbers = context.before.iter().filter(|token| token.kind == TokenKind::Number);
        let too_large = numbers.filter_map(|token| number(token.text, token.span).err()).next();
        too_large
            .or_else(|| bad_literal(context))
            .or_else(|| unclosed_routine(context))
            .or_else(|| section_error(context))
            .or_else(|| name_error(context))
            .or_else(|| statement_error(context).map(|message| context.error(message)))
    }
}

fn bad_literal(context: &ErrorContext) -> Option<Diagnostic> {
    let text = context.found.text;
    let is_due = context.expects(Expected::Expression);
    match context.found.kind {
        TokenKind::Number if is_due && text.starts_with('0') => {
            Some(context.error(SyntaxError::LeadingZero))
        }
        TokenKind::Quoted if is_due => Some(context.error(Syntax::BadCharacter)),
        _ if text == "\"" => Some(context.error(Syntax::NoStrings)),
        _ if matches!((context.previous(1), text), ("/", "*"))
            || text == "/" && context.following() == "*" =>
        {
            Some(context.error(Syntax::BlockComment))
        }
        _ => None,
    }
}

/// A missing `}`, which shows at the next section, definition or case, or at the `return`.
fn unclosed_routine(context: &ErrorContext) -> Option<Diagnostic> {
    let head = context.head();
    let is_definition =
        context.found.text == "{" && context.wants(";") && is_capital(head) && is_name(head);
    let is_section = is_capital(context.found.text) && context.wants("}");
    let is_outer = matches!(context.found.text, "return" | "case" | "default")
        && context.wants("}")
        && context.lacks_brace();
    context.unclosed_brace().filter(|_| is_section || is_definition || is_outer)
}

fn is_capital(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
}

/// Whether a routine of this name would read or write in another language.
pub fn is_output(name: &str) -> bool {
    ["print", "printf", "scanf", "puts", "write"].iter().any(|it| it.eq_ignore_ascii_case(name))
}

/// Whether a token is a name, and not a keyword of Space, in any case, or of another language.
fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_alphabetic())
        && token.is_ascii()
        && !LEXICON.keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(token))
        && LEXICON.translation(token).is_none()
}

/// An error in the outline of the program: its sections, headers and the headings of definitions.
fn section_error(context: &ErrorContext) -> Option<Diagnostic> {
    let (found, following) = (context.found.text, context.following());
    let reached =
        context.before.iter().rev().map(|token| token.text).find(|text| SECTIONS.contains(text));
    let due = SECTIONS.iter().copied().find(|&section| context.wants(section));
    let is_first_word = reached.is_none() && context.found.kind == TokenKind::Word;
    let (is_outside, is_name) = (context.open.is_empty(), is_name(found));
    let in_heading = context.open.iter().all(|opener| opener.text == "(") && !context.wants("{");
    let message = match (reached, due) {
        (_, Some(section)) if found.eq_ignore_ascii_case(section) => return None,
        (_, Some(section)) if is_first_word || found.is_empty() || SECTIONS.contains(&found) => {
            Syntax::MissingSection { section }
        }
        (Some("DECLARE"), _) if is_outside && found == "[" => Syntax::ArrayResult,
        (Some("DECLARE"), _) if is_name && !is_outside && context.wants(",") => {
            Syntax::NamedParameter
        }
        (Some("DECLARE"), _) if is_name && is_outside && matches!(following, ";" | "=") => {
            Syntax::NoGlobals
        }
        _ if is_outside && LEXICON.translation(context.previous(1)).is_some() => return None,
        (Some("DEFINE"), _) if in_heading && (TYPES.contains(&found) || found == "proc") => {
            Syntax::TypedDefinition
        }
        (Some("DECLARE" | "DEFINE"), _)
            if is_name && !is_capital(found) && is_outside && following == "(" =>
        {
            Syntax::RoutineCase { name: found.to_owned() }
        }
        _ if is_name
            && is_capital(found)
            && context.expects(Expected::Name)
            && following != "(" =>
        {
            Syntax::VariableCase { name: found.to_owned() }
        }
        _ => return None,
    };
    Some(context.error(message))
}

/// A word that the parser took for a variable or a routine, and that cannot be one.
fn name_error(context: &ErrorContext) -> Option<Diagnostic> {
    let Token { text: word, span, .. } =
        *context.before.last().filter(|_| !context.starts_line())?;
    let lacks_arguments = is_capital(word) && context.wants("(");
    let is_heading =
        context.statement().len() == 1 && context.rest_of_line().any(|token| token.text == "{");
    let message = match (word, context.found.text) {
        _ if !is_name(word) => {
            return LEXICON.mistaken(word, span).filter(|_| lacks_arguments);
        }
        ("break" | "continue", ";") if context.statement().len() == 1 => Syntax::NoBreak,
        (_, "(") if is_output(word) => Syntax::NoOutput,
        (_, "(") if !is_heading => Syntax::RoutineCase { name: word.to_owned() },
        _ if lacks_arguments && context.found.kind == TokenKind::Symbol => {
            Syntax::BareRoutine { name: word.to_owned() }
        }
        _ => return None,
    };
    Some(message.at(span))
}

fn statement_error(context: &ErrorContext) -> Option<Syntax> {
    let (found, previous) = (context.found.text, context.previous(1));
    let first = context.head();
    let declares = TYPES.contains(&first) && context.wants(";");
    let wants_case = context.wants("default");
    let last_statement = context
        .before
        .iter()
        .rev()
        .skip(1)
        .take_while(|token| !matches!(token.text, ";" | "{" | "}"));
    let follows_return =
        previous == ";" && last_statement.last().is_some_and(|token| token.text == "return");
    let is_case = ["case", "default"].iter().any(|word| word.eq_ignore_ascii_case(found));
    Some(match found {
        "return" if context.expects(Expected::Statement) => Syntax::MisplacedReturn,
        "=" if declares => Syntax::Initialiser { name: previous.to_owned() },
        "," if declares => Syntax::SeveralNames,
        "[" if declares => {
            Syntax::SizeAfterName { basic: first.to_owned(), name: previous.to_owned() }
        }
        "if" if previous == "else" => Syntax::ElseIf,
        "{" if wants_case => Syntax::BracedCases,
        ";" if context.expects(Expected::Statement) => Syntax::ExtraSemicolon,
        "+=" | "-=" | "*=" | "/=" | "%=" | "^=" => Syntax::Shorthand,
        "+" | "-" if context.following() == found && context.wants("=") => Syntax::Shorthand,
        _ if wants_case && previous == "}" && !is_case => Syntax::MissingDefault,
        _ if follows_return && context.found.kind == TokenKind::Word && !is_capital(found) => {
            Syntax::MisplacedReturn
        }
        _ => return None,
    })
}
