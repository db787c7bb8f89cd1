//! Converts the text of literals to values: integer ranges and escape sequences.

use pq_source::{Diagnostic, Span};

use super::{At, SemanticError};

/// The escapes of the languages that have strings: the letter after `\`, and what it stands for.
pub const ESCAPES: &[(char, char)] =
    &[('n', '\n'), ('t', '\t'), ('\\', '\\'), ('"', '"'), ('\'', '\'')];

/// The value of decimal digits, which may be at most `largest`.
pub fn integer(digits: &str, largest: i64, span: Span) -> Result<i64, Diagnostic> {
    let value = digits.parse().ok().filter(|&value| value <= largest);
    value.ok_or_else(|| SemanticError::IntegerTooLarge { largest }.at(span))
}

/// The value of decimal digits as a 32-bit integer. Straight after a unary minus, which is not
/// applied here, 2147483648 is allowed too, and wraps so that negating it gives the right value.
pub fn integer32(digits: &str, after_minus: bool, span: Span) -> Result<i32, Diagnostic> {
    let largest = i64::from(i32::MAX) + i64::from(after_minus);
    integer(digits, largest, span).map(|value| value as i32)
}

/// The text between a literal's quotes, which lies at `span`, with its escapes replaced.
pub fn unescape(text: &str, escapes: &[(char, char)], span: Span) -> Result<String, Diagnostic> {
    let mut value = String::with_capacity(text.len());
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        if character != '\\' {
            value.push(character);
            continue;
        }
        let letter = characters.next().map(|(_, letter)| letter);
        match escapes.iter().find(|escape| Some(escape.0) == letter) {
            Some(&(_, meaning)) => value.push(meaning),
            None => {
                let (start, end) = (span.start as usize, characters.offset());
                let known: Vec<_> =
                    escapes.iter().map(|escape| format!("`\\{}`", escape.0)).collect();
                let message = SemanticError::UnknownEscape {
                    escape: text[at..end].to_owned(),
                    known: known.join(", "),
                };
                return Err(message.at(Span::new(span.file, start + at, start + end)));
            }
        }
    }
    Ok(value)
}

/// The one character between the quotes of the literal `quoted`, which lies at `span`.
pub fn character(quoted: &str, escapes: &[(char, char)], span: Span) -> Result<char, Diagnostic> {
    let inside = Span { start: span.start + 1, end: span.end - 1, ..span };
    let text = unescape(&quoted[1..quoted.len() - 1], escapes, inside)?;
    text.parse().map_err(|_| SemanticError::NotOneCharacter.at(span))
}
