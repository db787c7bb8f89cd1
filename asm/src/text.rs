//! Numbers and users' text as both formats write them.
//!
//! Text in a comment is left as it is wherever that is safe, since people read it. A character
//! that could end the comment, join it to the next line or be changed by decoding is written as
//! `\u{HEX}`, and that is the only escape.

use std::borrow::Cow;

/// Appends `number` in decimal. A large program has millions, and `write!` is several times slower.
pub(crate) fn push_integer(out: &mut String, number: impl Into<i64>) {
    let number = number.into();
    if number < 0 {
        out.push('-');
    }
    let mut rest = number.unsigned_abs();
    let mut digits = [0; 20];
    let mut count = 0;
    while count == 0 || rest > 0 {
        digits[count] = b'0' + (rest % 10) as u8;
        rest /= 10;
        count += 1;
    }
    out.extend(digits[..count].iter().rev().map(|&digit| char::from(digit)));
}

/// Appends text that runs to the end of a line comment.
pub(crate) fn push_escaped(out: &mut String, text: &str) {
    push_escaping(out, text, |_| false);
}

/// Appends text between double quotes.
pub(crate) fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    push_escaping(out, text, |character| character == '"');
    out.push('"');
}

fn push_escaping(out: &mut String, text: &str, also: impl Fn(char) -> bool) {
    let visible_end = text.trim_end().len();
    for (at, character) in text.char_indices() {
        let escape = match character {
            // C joins the next line to one that ends in a backslash, or in its trigraph.
            '\\' => at + 1 == visible_end || text[at + 1..].starts_with("u{"),
            '/' => text[..at].ends_with("??"),
            '\t' | ' '..='~' => also(character),
            '\u{feff}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
            _ => character.is_control() || character.is_whitespace(),
        };
        if escape {
            out.extend(character.escape_unicode());
        } else {
            out.push(character);
        }
    }
}

/// The text that was escaped. What is not a valid escape stands for itself.
pub(crate) fn unescape(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once("\\u{") else { return Cow::Borrowed(text) };
    let mut plain = first.to_owned();
    for piece in rest.split("\\u{") {
        let escape = piece.split_once('}').and_then(|(digits, after)| {
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after))
        });
        match escape {
            Some((character, after)) => {
                plain.push(character);
                plain.push_str(after);
            }
            None => plain.extend(["\\u{", piece]),
        }
    }
    Cow::Owned(plain)
}
