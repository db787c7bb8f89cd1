//! The lexer of P-code.

use pq_source::{FileId, Span, is_pasted_blank};
use pq_vm::p::Dialect;

use super::syntax::Notation;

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
    /// A `;` that may start a comment, with the rest of its line.
    Tail,
    /// A character that starts no token, or a comment that is never closed.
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
    notation: Notation,
    /// Where the search for the next token starts.
    pub(super) at: usize,
    /// Whether it has skipped one of Madrid's comments: `{ }` or `\\`.
    pub(super) saw_comment: bool,
}

impl<'text> Lexer<'text> {
    pub(super) fn new(file: FileId, text: &'text str, notation: Notation) -> Lexer<'text> {
        Lexer { file, text, notation, at: 0, saw_comment: false }
    }

    pub(super) fn spelling(&self, token: Token) -> &'text str {
        &self.text[token.span.start as usize..token.span.end as usize]
    }

    /// Whether a line ends between two tokens.
    pub(super) fn breaks_line(&self, first: Token, second: Token) -> bool {
        let gap = self.text.get(first.span.end as usize..second.span.start as usize);
        gap.is_none_or(|gap| gap.contains('\n'))
    }

    #[inline(always)]
    pub(super) fn next_token(&mut self) -> Token {
        self.skip_blanks_and_comments();
        let start = self.at;
        let (kind, length) = match self.text.as_bytes()[start..] {
            [] => (Kind::End, 0),
            [b';', ..] if self.notation.semicolon_comments || self.starts_line() => {
                (Kind::Tail, self.line_length())
            }
            [b';', ..] => (Kind::Semicolon, 1),
            [b':', ..] if self.notation.dialect != Dialect::Namur => (Kind::Colon, 1),
            [b'{', ..] => (Kind::Stray, self.text.len() - start),
            [b'/', b'*', ..] if self.notation.dialect == Dialect::Haifa => {
                (Kind::Stray, self.text.len() - start)
            }
            [b'\'', b'\\', letter, b'\'', ..] if let Some(code) = escaped(letter) => {
                (Kind::Character(code), 4)
            }
            [b'\'', code @ b' '..=b'~', b'\'', ..] => (Kind::Character(code), 3),
            _ if self.notation.has_free_labels() => self.free_word(),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, self.word_length(start)),
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9' | b'i', ..] => {
                (Kind::Number, self.number_length())
            }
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
                [b'\\', b'\\', ..] => {
                    self.saw_comment = true;
                    self.line_length()
                }
                [b'{', ..] if let Some(end) = self.rest().find('}') => {
                    self.saw_comment = true;
                    end + 1
                }
                [b'/', b'*', ..]
                    if self.notation.dialect == Dialect::Haifa
                        && let Some(end) = self.rest()[2..].find("*/") =>
                {
                    end + 4
                }
                [0x80..=0xff, ..] if self.rest().starts_with(is_pasted_blank) => {
                    self.rest().ceil_char_boundary(1)
                }
                _ => return,
            };
        }
    }

    fn starts_line(&self) -> bool {
        let before = self.text[..self.at].trim_end_matches(|c| c != '\n' && is_blank(c));
        before.is_empty() || before.ends_with('\n')
    }

    fn line_length(&self) -> usize {
        self.rest().find('\n').unwrap_or(self.rest().len())
    }

    /// A run of non-blanks, which is a number if it starts like one.
    fn free_word(&self) -> (Kind, usize) {
        let (rest, is_haifa) = (self.rest(), self.notation.dialect == Dialect::Haifa);
        let ends_word = |&(at, next): &(usize, char)| {
            is_blank(next)
                || next == ';'
                || is_haifa && (next == ':' || rest[at..].starts_with("/*"))
        };
        let length = rest.char_indices().skip(1).find(ends_word).map_or(rest.len(), |(at, _)| at);
        let digits = rest[..length].trim_start_matches(['-', '+', '.']);
        (
            if digits.starts_with(|c: char| c.is_ascii_digit()) {
                Kind::Number
            } else {
                Kind::Word
            },
            length,
        )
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

fn is_blank(character: char) -> bool {
    character.is_whitespace() || is_pasted_blank(character)
}

fn escaped(letter: u8) -> Option<u8> {
    let index = b"ntrvba0\\'\"".iter().position(|&each| each == letter)?;
    Some(b"\n\t\r\x0b\x08\x07\0\\'\""[index])
}
