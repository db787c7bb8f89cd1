//! What syntax errors need to know of Space, and the slips that people make in it, mostly by
//! writing C.

use pq_source::Diagnostic;

use super::messages::Syntax;
use super::parse::{Rule, Space, number};
use crate::front::syntax::{Expected, Grammar, Lexicon, Slip, Stuck, TokenKind};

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
            .or_else(|| section_slip(stuck))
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

/// A slip in the frame of the program: its sections, headers and the headings of definitions.
fn section_slip(stuck: &Stuck) -> Option<Diagnostic> {
    let (found, previous) = (stuck.found.text, stuck.previous(1));
    let sections = &Space::LEXICON.keywords[..4];
    let reached =
        stuck.before.iter().rev().map(|token| token.text).find(|text| sections.contains(text));
    let due = sections.iter().copied().find(|&section| stuck.expects(Expected::Token(section)));
    let is_capital = found.starts_with(|first: char| first.is_ascii_uppercase());
    let is_name = stuck.found.kind == TokenKind::Word
        && found.is_ascii()
        && !Space::LEXICON.keywords.contains(&found);
    let slip = match (reached, due) {
        (_, Some(section)) if found.eq_ignore_ascii_case(section) => return None,
        (_, Some(section))
            if reached.is_none() && stuck.found.kind == TokenKind::Word
                || found.is_empty()
                || sections.contains(&found) =>
        {
            Syntax::MissingSection { section }
        }
        (Some("DECLARE"), _) if found == "[" && stuck.open.is_empty() => Syntax::ArrayResult,
        (Some("DECLARE"), _)
            if is_name && !stuck.open.is_empty() && !matches!(previous, "(" | ",") =>
        {
            Syntax::NamedParameter
        }
        (Some("DECLARE"), _)
            if is_name && stuck.open.is_empty() && matches!(stuck.following(), ";" | "=") =>
        {
            Syntax::NoGlobals
        }
        (Some("DEFINE"), _)
            if stuck.open.iter().all(|opener| opener.text == "(")
                && (TYPES.contains(&found) || found == "proc") =>
        {
            Syntax::TypedDefinition
        }
        (Some("DECLARE" | "DEFINE"), _)
            if is_name
                && !is_capital
                && stuck.open.is_empty()
                && stuck.following() == "("
                && found != "void" =>
        {
            Syntax::RoutineCase { name: found.to_owned() }
        }
        _ if is_name && is_capital && stuck.expects(Expected::Name) && stuck.following() != "(" => {
            Syntax::VariableCase { name: found.to_owned() }
        }
        _ => return None,
    };
    Some(stuck.error(slip))
}

fn statement_slip(stuck: &Stuck) -> Option<Syntax> {
    let (found, previous) = (stuck.found.text, stuck.previous(1));
    let statement = stuck.statement();
    let first = statement.first().map_or("", |token| token.text);
    let declares = TYPES.contains(&first) && stuck.expects(Expected::Token(";"));
    let follows_word = stuck.before.last().is_some_and(|token| token.kind == TokenKind::Word);
    let follows_name = follows_word
        && !Space::LEXICON.keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(previous));
    let is_capital = previous.starts_with(|first: char| first.is_ascii_uppercase());
    let follows_return = || {
        let earlier = stuck
            .before
            .iter()
            .rev()
            .skip(1)
            .take_while(|token| !matches!(token.text, ";" | "{" | "}"));
        previous == ";" && earlier.last().is_some_and(|token| token.text == "return")
    };
    Some(match found {
        "return" if stuck.expects(Expected::Statement) => Syntax::MisplacedReturn,
        "=" if declares => Syntax::Initialiser { name: previous.to_owned() },
        "," if declares => Syntax::SeveralNames,
        "[" if declares => {
            Syntax::SizeAfterName { basic: first.to_owned(), name: previous.to_owned() }
        }
        "if" if previous == "else" => Syntax::ElseIf,
        "{" if stuck.expects(Expected::Token("default")) => Syntax::BracedCases,
        ";" if matches!(previous, "break" | "continue") => Syntax::NoBreak,
        ";" if stuck.expects(Expected::Statement) => Syntax::ExtraSemicolon,
        "+=" | "-=" | "*=" | "/=" | "%=" | "^=" => Syntax::Shorthand,
        "+" | "-" if stuck.following() == found && stuck.expects(Expected::Token("=")) => {
            Syntax::Shorthand
        }
        "(" if follows_name
            && matches!(previous, "print" | "printf" | "scanf" | "puts" | "write") =>
        {
            Syntax::NoOutput
        }
        "(" if follows_name
            && previous != "for"
            && pq_source::nearest(previous, ["while", "switch"]).is_none()
            && !stuck.starts_line() =>
        {
            Syntax::RoutineCase { name: previous.to_owned() }
        }
        _ if follows_name
            && is_capital
            && stuck.expects(Expected::Token("("))
            && stuck.found.kind == TokenKind::Symbol
            && found != "{" =>
        {
            Syntax::BareRoutine { name: previous.to_owned() }
        }
        _ if stuck.expects(Expected::Token("default"))
            && previous == "}"
            && !found.eq_ignore_ascii_case("default")
            && !found.eq_ignore_ascii_case("case") =>
        {
            Syntax::MissingDefault
        }
        _ if follows_return() && !found.is_empty() && !found.starts_with(char::is_uppercase) => {
            Syntax::MisplacedReturn
        }
        _ => return None,
    })
}
