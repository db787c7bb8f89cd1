//! The lexer of expressions: names, literals and punctuation.

use pq_source::phrase;

use super::Expr;
use crate::error::{Error, Result};

/// This also bounds the depth of a tree, and so of the recursion over it.
const MOST_TOKENS: usize = 256;

const PAIRS: [&str; 9] = ["<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "->"];

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    /// Where it starts in the expression.
    pub start: usize,
    /// What it stands for, unless it is punctuation.
    pub operand: Option<Expr>,
}

pub(super) fn lex(expression: &str) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut rest) = (Vec::new(), expression.trim_start());
    while let Some(first) = rest.chars().next() {
        if tokens.len() == MOST_TOKENS {
            return Err(Error::TooLong { limit: MOST_TOKENS });
        }
        let starts_number = |text: &str| text.starts_with(|it: char| it.is_ascii_digit());
        let (length, operand) = match first {
            '"' | '\'' => quoted(rest, first).map(|(length, it)| (length, Some(it)))?,
            _ if starts_number(rest.strip_prefix('.').unwrap_or(rest)) => {
                number(rest).map(|(length, it)| (length, Some(it)))?
            }
            _ if is_in_name(first) => {
                let length = name_length(rest);
                (length, Some(Expr::Name(rest[..length].into())))
            }
            _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => (2, None),
            _ => (first.len_utf8(), None),
        };
        tokens.push(Token { text: &rest[..length], start: expression.len() - rest.len(), operand });
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The length of the `name` or `m::name` that `text` starts with.
fn name_length(text: &str) -> usize {
    let word = |text: &str| text.find(|it| !is_in_name(it)).unwrap_or(text.len());
    match text[word(text)..].strip_prefix("::").map(word) {
        Some(name @ 1..) => word(text) + 2 + name,
        _ => word(text),
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$' | '?')
}

fn number(rest: &str) -> Result<(usize, Expr)> {
    let hexadecimal = rest.starts_with("0x") || rest.starts_with("0X");
    let ends = |&(at, it): &(usize, char)| {
        let signs_exponent =
            matches!(it, '+' | '-') && !hexadecimal && rest[..at].ends_with(['e', 'E']);
        !(it.is_alphanumeric() || it == '.' || signs_exponent)
    };
    let text = &rest[..rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)];
    let value = if hexadecimal {
        u64::from_str_radix(&text[2..], 16).ok().map(|bits| Expr::Integer(bits as i64))
    } else if text.bytes().all(|byte| byte.is_ascii_digit()) {
        text.parse().ok().map(Expr::Integer)
    } else {
        text.parse().ok().map(Expr::Real)
    };
    Ok((text.len(), value.ok_or_else(|| Error::BadLiteral { text: text.into() })?))
}

fn quoted(rest: &str, quote: char) -> Result<(usize, Expr)> {
    let (mut content, mut characters) = (String::new(), rest.char_indices().skip(1));
    let mut next = || {
        let missing = || phrase!("a closing `{quote}`", "el `{quote}` de cierre");
        characters.next().ok_or_else(|| Error::Unfinished { missing: missing() })
    };
    let length = loop {
        content.push(match next()? {
            (at, it) if it == quote => break at + 1,
            (_, '\\') => match next()?.1 {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                '0' => '\0',
                other => other,
            },
            (_, other) => other,
        });
    };
    match (quote, content.parse()) {
        ('"', _) => Ok((length, Expr::Text(content))),
        (_, Ok(character)) => Ok((length, Expr::Character(character))),
        _ => Err(Error::BadLiteral { text: rest[..length].into() }),
    }
}
