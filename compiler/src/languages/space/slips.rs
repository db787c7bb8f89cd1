//! What syntax errors need to know of Space, and the slips that people make in it, mostly by
//! writing C.

use pq_source::Diagnostic;

use super::messages::Syntax;
use super::parse::{Rule, Space, number};
use crate::front::syntax::{Expected, Grammar, Lexicon, Slip, Stuck, Token, TokenKind};

const SECTIONS: &[&str] = &["DECLARE", "DEFINE", "START", "END"];
const TYPES: &[&str] = &["int", "float", "bool", "char"];

impl Grammar for Space {
    type Rule = Rule;

    const LEXICON: &'static Lexicon = &Lexicon {
        line_comment: "//",
        block_comments: false,
        quotes: &[('\'', '\'')],
        interpolation: false,
        lines_end_statements: false,
        accents: false,
        keywords: &[
            "DECLARE", "DEFINE", "START", "END", "proc", "bool", "char", "int", "float", "return",
            "if", "else", "while", "switch", "case", "default", "true", "false",
        ],
        operators: &[
            "+", "-", "*", "/", "%", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||", "~",
        ],
        equality: "==",
        blocks: &[],
        foreign: &[
            ("!", "~"),
            ("not", "~"),
            ("and", "&&"),
            ("&", "&&"),
            ("or", "||"),
            ("|", "||"),
            ("mod", "%"),
            ("void", "proc"),
            ("for", "while"),
            ("double", "float"),
            ("long", "int"),
            ("boolean", "bool"),
            ("#", "//"),
        ],
    };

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

    fn slip(stuck: &Stuck) -> Option<Diagnostic> {
        // Only one error is reported, and an earlier lexical one comes before this one.
        let numbers = stuck.before.iter().filter(|token| token.kind == TokenKind::Number);
        let too_large = numbers.filter_map(|token| number(token.text, token.span).err()).next();
        too_large
            .or_else(|| bad_literal(stuck))
            .or_else(|| unclosed_routine(stuck))
            .or_else(|| section_slip(stuck))
            .or_else(|| name_slip(stuck))
            .or_else(|| statement_slip(stuck).map(|slip| stuck.error(slip)))
    }
}

fn bad_literal(stuck: &Stuck) -> Option<Diagnostic> {
    let text = stuck.found.text;
    let is_due = stuck.expects(Expected::Expression);
    match stuck.found.kind {
        TokenKind::Number if is_due && text.starts_with('0') => {
            Some(stuck.error(Slip::LeadingZero))
        }
        TokenKind::Quoted if is_due => Some(stuck.error(Syntax::BadCharacter)),
        _ if text == "\"" => Some(stuck.error(Syntax::NoStrings)),
        _ if matches!((stuck.previous(1), text), ("/", "*"))
            || text == "/" && stuck.following() == "*" =>
        {
            Some(stuck.error(Syntax::BlockComment))
        }
        _ => None,
    }
}

/// A missing `}`, which shows at the next section or at the next definition.
fn unclosed_routine(stuck: &Stuck) -> Option<Diagnostic> {
    let head = stuck.statement().first().map_or("", |token| token.text);
    let is_definition = stuck.found.text == "{"
        && stuck.expects(Expected::Token(";"))
        && is_capital(head)
        && is_name(head);
    let is_section = is_capital(stuck.found.text) && stuck.expects(Expected::Token("}"));
    stuck.unclosed_brace().filter(|_| is_section || is_definition)
}

fn is_capital(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
}

/// Whether a token is a name, and not a keyword of Space, in any case, or of another language.
fn is_name(token: &str) -> bool {
    let lexicon = Space::LEXICON;
    token.starts_with(|first: char| first.is_ascii_alphabetic())
        && token.is_ascii()
        && !lexicon.keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(token))
        && !lexicon.foreign.iter().any(|foreign| foreign.0 == token)
}

/// A slip in the frame of the program: its sections, headers and the headings of definitions.
fn section_slip(stuck: &Stuck) -> Option<Diagnostic> {
    let (found, following) = (stuck.found.text, stuck.following());
    let reached =
        stuck.before.iter().rev().map(|token| token.text).find(|text| SECTIONS.contains(text));
    let due = SECTIONS.iter().copied().find(|&section| stuck.expects(Expected::Token(section)));
    let is_first_word = reached.is_none() && stuck.found.kind == TokenKind::Word;
    let (is_outside, is_name) = (stuck.open.is_empty(), is_name(found));
    let in_heading = stuck.open.iter().all(|opener| opener.text == "(");
    let slip = match (reached, due) {
        (_, Some(section)) if found.eq_ignore_ascii_case(section) => return None,
        (_, Some(section)) if is_first_word || found.is_empty() || SECTIONS.contains(&found) => {
            Syntax::MissingSection { section }
        }
        (Some("DECLARE"), _) if is_outside && found == "[" => Syntax::ArrayResult,
        (Some("DECLARE"), _) if is_name && !is_outside && stuck.expects(Expected::Token(",")) => {
            Syntax::NamedParameter
        }
        (Some("DECLARE"), _) if is_name && is_outside && matches!(following, ";" | "=") => {
            Syntax::NoGlobals
        }
        (Some("DEFINE"), _) if in_heading && (TYPES.contains(&found) || found == "proc") => {
            Syntax::TypedDefinition
        }
        (Some("DECLARE" | "DEFINE"), _)
            if is_name && !is_capital(found) && is_outside && following == "(" =>
        {
            Syntax::RoutineCase { name: found.to_owned() }
        }
        _ if is_name && is_capital(found) && stuck.expects(Expected::Name) && following != "(" => {
            Syntax::VariableCase { name: found.to_owned() }
        }
        _ => return None,
    };
    Some(stuck.error(slip))
}

/// A word that the parser took for a variable or a routine, and that cannot be one.
fn name_slip(stuck: &Stuck) -> Option<Diagnostic> {
    let Token { text: word, span, .. } = *stuck.before.last().filter(|_| !stuck.starts_line())?;
    let lacks_arguments = is_capital(word) && stuck.expects(Expected::Token("("));
    let is_heading =
        stuck.statement().len() == 1 && stuck.rest_of_line().any(|token| token.text == "{");
    let slip = match (word, stuck.found.text) {
        _ if !is_name(word) => {
            return Space::LEXICON.mistaken(word, span).filter(|_| lacks_arguments);
        }
        ("break" | "continue", ";") if stuck.statement().len() == 1 => Syntax::NoBreak,
        ("print" | "printf" | "scanf" | "puts" | "write", "(") => Syntax::NoOutput,
        (_, "(") if !is_heading => Syntax::RoutineCase { name: word.to_owned() },
        _ if lacks_arguments && stuck.found.kind == TokenKind::Symbol => {
            Syntax::BareRoutine { name: word.to_owned() }
        }
        _ => return None,
    };
    Some(Diagnostic::error(span, slip))
}

fn statement_slip(stuck: &Stuck) -> Option<Syntax> {
    let (found, previous) = (stuck.found.text, stuck.previous(1));
    let first = stuck.statement().first().map_or("", |token| token.text);
    let declares = TYPES.contains(&first) && stuck.expects(Expected::Token(";"));
    let wants_case = stuck.expects(Expected::Token("default"));
    let last_statement = stuck
        .before
        .iter()
        .rev()
        .skip(1)
        .take_while(|token| !matches!(token.text, ";" | "{" | "}"));
    let follows_return =
        previous == ";" && last_statement.last().is_some_and(|token| token.text == "return");
    let is_case = ["case", "default"].iter().any(|word| word.eq_ignore_ascii_case(found));
    Some(match found {
        "return" if stuck.expects(Expected::Statement) => Syntax::MisplacedReturn,
        "=" if declares => Syntax::Initialiser { name: previous.to_owned() },
        "," if declares => Syntax::SeveralNames,
        "[" if declares => {
            Syntax::SizeAfterName { basic: first.to_owned(), name: previous.to_owned() }
        }
        "if" if previous == "else" => Syntax::ElseIf,
        "{" if wants_case => Syntax::BracedCases,
        ";" if stuck.expects(Expected::Statement) => Syntax::ExtraSemicolon,
        "+=" | "-=" | "*=" | "/=" | "%=" | "^=" => Syntax::Shorthand,
        "+" | "-" if stuck.following() == found && stuck.expects(Expected::Token("=")) => {
            Syntax::Shorthand
        }
        _ if wants_case && previous == "}" && !is_case => Syntax::MissingDefault,
        _ if follows_return && stuck.found.kind == TokenKind::Word && !is_capital(found) => {
            Syntax::MisplacedReturn
        }
        _ => return None,
    })
}
