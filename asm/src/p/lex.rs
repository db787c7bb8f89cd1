//! Cuts P-code into tokens.

use pq_source::{FileId, Span, is_pasted_blank};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A mnemonic, suffix or label. It may have accents, so that the error can name them.
    Word,
    /// Whatever starts like a number, well formed or not.
    Number,
    /// A character between quotes, with its code.
    Character(u8),
    Colon,
    Semicolon,
    /// A character that starts no token, or a `{` that is never closed.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

pub(super) struct Lexer<'text> {
    file: FileId,
    text: &'text str,
    at: usize,
}

impl<'text> Lexer<'text> {
    pub(super) fn new(file: FileId, text: &'text str) -> Lexer<'text> {
        Lexer { file, text, at: 0 }
    }

    #[inline(always)]
    pub(super) fn next_token(&mut self) -> Token {
        self.skip_blanks_and_comments();
        let start = self.at;
        let (kind, length) = match self.text.as_bytes()[start..] {
            [] => (Kind::End, 0),
            [b';', ..] => (Kind::Semicolon, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, self.word_length(start)),
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9' | b'i', ..] => {
                (Kind::Number, self.number_length())
            }
            [b'\'', b'\\', letter, b'\'', ..] if let Some(code) = escaped(letter) => {
                (Kind::Character(code), 4)
            }
            [b'\'', code @ b' '..=b'~', b'\'', ..] => (Kind::Character(code), 3),
            [b'{', ..] => (Kind::Stray, self.text.len() - start),
            _ => match self.word_length(start) {
                0 => (Kind::Stray, self.text.ceil_char_boundary(start + 1) - start),
                length => (Kind::Word, length),
            },
        };
        self.at += length;
        Token { kind, span: Span::new(self.file, start, self.at) }
    }

    #[inline(always)]
    fn skip_blanks_and_comments(&mut self) {
        loop {
            self.at += match self.text.as_bytes()[self.at..] {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'\\', b'\\', ..] => self.rest().find('\n').unwrap_or(self.rest().len()),
                [b'{', ..] if let Some(end) = self.rest().find('}') => end + 1,
                [0x80..=0xff, ..] if self.rest().starts_with(is_pasted_blank) => {
                    self.rest().ceil_char_boundary(1)
                }
                _ => return,
            };
        }
    }

    fn rest(&self) -> &'text str {
        &self.text[self.at..]
    }

    fn word_length(&self, start: usize) -> usize {
        let plain = self.text.as_bytes()[start..]
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric())
            .count();
        let rest = &self.text[start + plain..];
        let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}');
        plain + rest.find(|character| !in_word(character)).unwrap_or(rest.len())
    }

    fn number_length(&self) -> usize {
        let bytes = self.rest().as_bytes();
        let continues = |pair: &&[u8]| match **pair {
            [b'e' | b'E', b'-' | b'+'] => true,
            [_, next] => next.is_ascii_alphanumeric() || next == b'.' || next == b'_',
            _ => false,
        };
        1 + bytes.windows(2).take_while(continues).count()
    }
}

fn escaped(letter: u8) -> Option<u8> {
    let index = b"ntrvba0".iter().position(|&each| each == letter)?;
    Some(b"\n\t\r\x0b\x08\x07\0"[index])
}
