//! A hand-written lexer for all five languages, used for limits, syntax errors and error recovery.
//!
//! The grammars are scannerless and do their own lexing, so this one never decides whether a
//! program is valid. It only has to tell brackets, words and operators from the inside of comments
//! and literals.

use pq_source::Span;

use super::{Input, Lexicon};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword.
    Word,
    Number,
    /// A character or a string, with its quotes.
    Quoted,
    /// A quote with the rest of its line, in which it is not closed.
    UnclosedQuote,
    /// A `/*` with the rest of the file, in which it is not closed.
    UnclosedComment,
    /// An operator, a punctuation mark or any other character.
    Symbol,
    /// Only where lines end statements.
    EndOfLine,
    EndOfFile,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
}

impl Lexicon {
    pub fn is_name(&self, token: &Token) -> bool {
        token.kind == TokenKind::Word && !self.keywords.contains(&token.text)
    }
}

/// The tokens of an input, without blanks and comments. The last is [`TokenKind::EndOfFile`].
#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    lexicon: &'static Lexicon,
    rest: Input<'a>,
    finished: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(lexicon: &'static Lexicon, input: Input<'a>) -> Lexer<'a> {
        Lexer { lexicon, rest: input, finished: false }
    }

    /// The length of the blank or comment that `text` starts with.
    fn blank(&self, text: &str) -> Option<usize> {
        match text.as_bytes().first()? {
            b' ' | b'\t' | b'\r' | 8 => Some(1),
            b'\n' => (!self.lexicon.lines_end_statements).then_some(1),
            0x80.. => {
                text.chars().next().filter(|&c| pq_source::is_pasted_blank(c)).map(char::len_utf8)
            }
            b'/' | b'#' if text.starts_with(self.lexicon.line_comment) => Some(line_length(text)),
            b'/' if self.opens_comment(text) => text[2..].find("*/").map(|end| end + 4),
            _ => None,
        }
    }

    fn opens_comment(&self, text: &str) -> bool {
        self.lexicon.block_comments && text.starts_with("/*")
    }

    /// The kind and length of the token that `text` starts with.
    fn measure(&self, text: &str) -> (TokenKind, usize) {
        let run = |within: fn(char) -> bool| text.find(|c| !within(c)).unwrap_or(text.len());
        let Some(first) = text.chars().next() else { return (TokenKind::EndOfFile, 0) };
        if first.is_ascii_digit() {
            return (TokenKind::Number, run(|c| c.is_ascii_digit() || c == '.'));
        }
        if is_letter(first) {
            return (TokenKind::Word, run(is_letter));
        }
        // The name after a `$` is no keyword, however it is spelt.
        if first == '$' && text[1..].starts_with(is_letter) {
            return (
                TokenKind::Word,
                text[1..].find(|c| !is_letter(c)).map_or(text.len(), |at| at + 1),
            );
        }
        if let Some(&(_, closer)) = self.lexicon.quotes.iter().find(|quotes| quotes.0 == first) {
            return quoted(text, closer);
        }
        match text.as_bytes() {
            [b'\n', ..] => (TokenKind::EndOfLine, 1),
            _ if self.opens_comment(text) => (TokenKind::UnclosedComment, text.len()),
            [b'=' | b'!' | b'<' | b'>' | b'+' | b'-' | b'*' | b'/', b'=', ..]
            | [b'%' | b'^' | b'&' | b'|', b'=', ..]
            | [b'&', b'&', ..]
            | [b'|', b'|', ..]
            | [b':', b':', ..]
            | [b'-', b'>', ..] => (TokenKind::Symbol, 2),
            _ => (TokenKind::Symbol, first.len_utf8()),
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        if self.finished {
            return None;
        }
        let Input { file, text, offset: mut start } = self.rest;
        while let Some(length) = self.blank(&text[start..]) {
            start += length;
        }
        let (kind, length) = self.measure(&text[start..]);
        let end = start + length;
        self.rest.offset = end;
        self.finished = kind == TokenKind::EndOfFile;
        Some(Token { kind, text: &text[start..end], span: Span::new(file, start, end) })
    }
}

/// Whether a character can be part of a word. Combining accents can.
fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36F}')
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn quoted(text: &str, closer: char) -> (TokenKind, usize) {
    // A lone character between single quotes is a literal even if it is a line feed or a quote.
    if let [b'\'', b'\n' | b'\'', b'\'', ..] = text.as_bytes() {
        return (TokenKind::Quoted, 3);
    }
    let mut escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        if character == '\n' {
            break;
        }
        if character == closer && !escaped {
            return (TokenKind::Quoted, at + closer.len_utf8());
        }
        escaped = character == '\\' && !escaped;
    }
    (TokenKind::UnclosedQuote, line_length(text))
}
