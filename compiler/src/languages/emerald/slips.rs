//! Explains why Emerald's grammar stopped, for the slips that are peculiar to Emerald. Most are Ruby
//! that the subset leaves out.

use pq_source::{Diagnostic, Span, phrase};

use super::messages::EmeraldError;
use super::parse::{Emerald, Rule};
use crate::front::syntax::{Expected, Grammar, Lexicon, Stuck, TokenKind, Tokens};

#[rustfmt::skip]
pub const LEXICON: &Lexicon = &Lexicon {
    line_comment: "#",
    block_comments: false,
    quotes: &[('"', '"'), ('\'', '\'')],
    interpolation: true,
    lines_end_statements: true,
    accents: false,
    keywords: &[
        "def", "end", "if", "then", "else", "while", "do", "class", "and", "or", "not", "nil",
        "true", "false", "Array", "puts", "geti", "getf", "getc", "gets", "exit",
    ],
    operators: &["+", "-", "*", "/", "==", "!=", "<", "<=", ">", ">=", "and", "or", "not"],
    equality: "==",
    blocks: &[("def", "end"), ("class", "end"), ("if", "end"), ("do", "end")],
    foreign: &[
        ("&&", "and"), ("||", "or"), ("!", "not"), ("print", "puts"), ("unless", "if not"),
        ("until", "while not"), ("null", "nil"), ("+=", "x = x + …"), ("-=", "x = x - …"),
        ("*=", "x = x * …"), ("/=", "x = x / …"), ("for", "while"),
    ],
};

impl Grammar for Emerald {
    type Rule = Rule;

    const LEXICON: &'static Lexicon = LEXICON;

    fn expected(rule: Rule) -> Option<Expected> {
        Some(match rule {
            Rule::program | Rule::conditional => Expected::Statement,
            Rule::expression | Rule::number => Expected::Expression,
            Rule::name => Expected::Name,
            Rule::field_name => {
                Expected::Other("a field such as `@x = 0`", "un campo como `@x = 0`")
            }
            Rule::block => {
                Expected::Other("a block such as `{ |x| … }`", "un bloque como `{ |x| … }`")
            }
            Rule::sum => Expected::Operator,
            Rule::separator => Expected::EndOfLine,
            Rule::comma => Expected::Token(","),
            Rule::open => Expected::Token("("),
            Rule::close => Expected::Token(")"),
            Rule::bracket => Expected::Token("]"),
            Rule::brace => Expected::Token("}"),
            Rule::bar => Expected::Token("|"),
            Rule::equals => Expected::Token("="),
            Rule::do_word => Expected::Token("do"),
            Rule::end => Expected::Token("end"),
            _ => return None,
        })
    }

    fn slip(stuck: &Stuck) -> Option<Diagnostic> {
        let statement = stuck.statement();
        let starts_statement =
            |at: usize| at == 0 || matches!(statement[at - 1].text, "then" | "else" | "do");
        let mut heads =
            (0..statement.len()).filter(|&at| starts_statement(at)).map(|at| &statement[at]);
        if let Some(error) = heads.find_map(|word| missing_from_ruby(word.text, word.span)) {
            return Some(error);
        }
        let after = stuck.after().next().map_or("", |token| token.text);
        let previous = stuck.before.last();
        let in_class = stuck.open.last().is_some_and(|opener| opener.text == "class");
        let message = match stuck.found.text {
            _ if previous
                .is_some_and(|last| last.kind == TokenKind::Quoted && is_open(last.text)) =>
            {
                return Some(Diagnostic::error(previous?.span, EmeraldError::OpenInterpolation));
            }
            "%" => EmeraldError::Remainder,
            "," if statement.first().is_some_and(|first| first.text == "puts")
                && !stuck.expects(Expected::Token(",")) =>
            {
                EmeraldError::SeveralValues
            }
            _ if matches!(stuck.previous(1), "do" | "{") && stuck.expects(Expected::Token("|")) => {
                EmeraldError::BlockParameter
            }
            "@" if !in_class => EmeraldError::FieldOutsideClass,
            "def" if in_class => EmeraldError::MethodInClass,
            "def" | "class" if after != "=" && stuck.starts_line() => {
                let label = phrase!("this is still open", "esto sigue sin cerrar");
                let outer = stuck.open.last()?.span;
                return Some(
                    stuck.error(EmeraldError::NestedDefinition).with_related(outer, label),
                );
            }
            "if" | "while" if stuck.previous(1) == "=" || stuck.expects(Expected::EndOfLine) => {
                EmeraldError::StatementAsValue { word: stuck.found.text.to_owned() }
            }
            "." if after == "each" => EmeraldError::EachAsValue,
            "Array" if after != "=" => EmeraldError::ArrayNew,
            ")" if stuck.expects(Expected::Token(",")) && !stuck.expects(Expected::Token("]")) => {
                statement
                    .iter()
                    .any(|token| token.text == "Array")
                    .then_some(EmeraldError::ArrayNew)?
            }
            "(" if stuck.previous(1) == "new" => EmeraldError::NewWithArguments,
            _ => return call_without_parentheses(stuck),
        };
        Some(stuck.error(message))
    }
}

/// A statement such as `show 3`, where `show` is a method of the program.
fn call_without_parentheses(stuck: &Stuck) -> Option<Diagnostic> {
    let name = stuck.previous(1);
    let is_value =
        matches!(stuck.found.kind, TokenKind::Word | TokenKind::Number | TokenKind::Quoted);
    let mut tokens = Tokens::new(LEXICON, stuck.input);
    let mut defined =
        std::iter::from_fn(|| tokens.find(|token| token.text == "def").and(tokens.next()));
    (is_value && stuck.previous(2) != "def" && defined.any(|method| method.text == name))
        .then(|| stuck.error(EmeraldError::BareArguments { name: name.to_owned() }))
}

/// Whether a string literal stops inside an interpolation.
fn is_open(literal: &str) -> bool {
    literal.rsplit_once("#{").is_some_and(|(_, inside)| !inside.contains('}'))
}

/// The error for a keyword of Ruby that has no simple replacement.
pub fn missing_from_ruby(word: &str, span: Span) -> Option<Diagnostic> {
    let message = match word {
        "elsif" | "elif" | "elseif" => EmeraldError::Elsif { word: word.to_owned() },
        "return" => EmeraldError::Return,
        "break" | "next" => EmeraldError::Break { word: word.to_owned() },
        _ => return None,
    };
    Some(Diagnostic::error(span, message))
}
