//! The lexer of Q code, whose tokens are C's.
//!
//! The lexer is only a place in a file and is handed the text each time, since an include adds to
//! the sources while the including file is still being read.

use pq_source::{FileId, Span, is_pasted_blank};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// Whatever starts like a number, well formed or not.
    Number,
    Character,
    Text,
    /// An operator or a mark of C.
    Symbol,
    /// A character or text whose line ends before it does.
    UnclosedLiteral,
    UnclosedComment,
    Stray,
    /// The end of the file, or of a directive's line.
    End,
}

/// How many bytes a short spelling may have, which is enough for every keyword.
const SHORT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// Whether a blank or a comment comes before it.
    pub(super) spaced: bool,
    /// Whether it names a macro within that macro's own expansion, and so is never expanded
    /// ("painted blue").
    pub(super) painted: bool,
    /// Its spelling as one number if that is short, and otherwise zero.
    pub(super) short: u64,
    /// Where it is spelled out, which may be in the definition of a macro.
    pub(super) spelling: Span,
    /// Where it stands in the program: for part of a macro, where the macro is used.
    pub(super) span: Span,
}

impl Token {
    #[inline(always)]
    pub(super) fn new(kind: Kind, spelled: &[u8], span: Span) -> Token {
        Token { kind, spaced: false, painted: false, short: pack(spelled), spelling: span, span }
    }

    /// Whether it is this keyword or symbol.
    #[inline(always)]
    pub(super) fn is(&self, short: &str) -> bool {
        debug_assert!((1..=SHORT).contains(&short.len()));
        self.short == pack(short.as_bytes())
    }

    /// The first byte of a short spelling, and otherwise zero.
    pub(super) fn initial(&self) -> u8 {
        self.short as u8
    }

    pub(super) fn is_any(&self, shorts: &[&str]) -> bool {
        shorts.iter().any(|short| self.is(short))
    }

    /// Whether it is `#`, in either spelling.
    pub(super) fn is_hash(&self) -> bool {
        self.is("#") || self.is("%:")
    }

    /// Whether it is `##`, in either spelling.
    pub(super) fn is_paste(&self) -> bool {
        self.is("##") || self.is("%:%:")
    }

    pub(super) fn is_literal(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Character)
    }
}

#[inline(always)]
fn pack(spelled: &[u8]) -> u64 {
    match spelled.len() {
        ..=SHORT => spelled.iter().rev().fold(0, |packed, &byte| packed << 8 | u64::from(byte)),
        _ => 0,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Lexer {
    pub(super) file: FileId,
    at: usize,
    /// Whether the last token is the first of its line.
    pub(super) starts_line: bool,
    /// Whether the last token is cut by a backslash at the end of a line, or is a name with accents.
    pub(super) irregular: bool,
}

impl Lexer {
    pub(super) fn new(file: FileId) -> Lexer {
        Lexer { file, at: 0, starts_line: true, irregular: false }
    }

    /// The next token. `within_line` makes the end of the line count as the end.
    #[inline(always)]
    pub(super) fn next_token(&mut self, text: &str, within_line: bool) -> Token {
        (self.starts_line, self.irregular) = (self.at == 0, false);
        let spaced = self.skip_blanks_and_comments(text, within_line);
        let (start, bytes) = (self.at, text.as_bytes());
        let kind = match bytes.get(start).copied() {
            None | Some(b'\n') => Kind::End,
            Some(b'(' | b')' | b';' | b',' | b':' | b'~' | b'?') => {
                self.at += 1;
                Kind::Symbol
            }
            Some(first) => {
                self.at += 1;
                self.rest_of_token(first, text)
            }
        };
        let span = Span::new(self.file, start, self.at);
        Token { spaced, ..Token::new(kind, &bytes[start..self.at], span) }
    }

    #[inline(always)]
    fn rest_of_token(&mut self, first: u8, text: &str) -> Kind {
        let bytes = text.as_bytes();
        match first {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' => self.name(text),
            b'0'..=b'9' => self.number(bytes, first),
            b'.' if self.eat(bytes, |next| next.is_ascii_digit()) => self.number(bytes, first),
            b'.' if bytes[self.at..].starts_with(b"..") => {
                self.at += 2;
                Kind::Symbol
            }
            b'\'' => self.literal(bytes, first, Kind::Character),
            b'"' => self.literal(bytes, first, Kind::Text),
            b'/' if self.eat(bytes, |next| next == b'*') => {
                self.at = bytes.len();
                Kind::UnclosedComment
            }
            // The digraphs `%:` and `%:%:` are other spellings of `#` and `##`.
            b'%' if self.eat(bytes, |next| next == b':') => {
                self.at += if bytes[self.at..].starts_with(b"%:") { 2 } else { 0 };
                Kind::Symbol
            }
            b'+' | b'-' | b'&' | b'|' | b'<' | b'>' | b'#' if self.eat(bytes, |b| b == first) => {
                self.eat(bytes, |next| next == b'=' && matches!(first, b'<' | b'>'));
                Kind::Symbol
            }
            b'+' | b'-' | b'&' | b'|' | b'<' | b'>' | b'*' | b'/' | b'%' | b'^' | b'=' | b'!' => {
                self.eat(bytes, |next| next == b'=');
                Kind::Symbol
            }
            b'#' => Kind::Symbol,
            _ => {
                let is_letter = text[self.at - 1..].starts_with(char::is_alphabetic);
                self.at = text.ceil_char_boundary(self.at);
                self.irregular = is_letter;
                if is_letter { self.name(text) } else { Kind::Stray }
            }
        }
    }

    /// Takes the next byte if it is wanted, even from beyond a backslash at the end of the line.
    #[inline(always)]
    fn eat(&mut self, bytes: &[u8], wanted: impl Fn(u8) -> bool) -> bool {
        let spliced = bytes.get(self.at) == Some(&b'\\');
        let at = if spliced { after_splices(bytes, self.at) } else { self.at };
        let eaten = bytes.get(at).is_some_and(|&next| wanted(next));
        if eaten {
            self.irregular |= at != self.at;
            self.at = at + 1;
        }
        eaten
    }

    #[inline(always)]
    fn name(&mut self, text: &str) -> Kind {
        let bytes = text.as_bytes();
        let is_accented = |c: char| c.is_alphabetic() || matches!(c, '\u{300}'..='\u{36f}');
        loop {
            while self
                .eat(bytes, |next| next.is_ascii_alphanumeric() || matches!(next, b'_' | b'$'))
            {
            }
            if bytes.get(self.at).is_none_or(u8::is_ascii)
                || !text[self.at..].starts_with(is_accented)
            {
                return Kind::Name;
            }
            (self.at, self.irregular) = (text.ceil_char_boundary(self.at + 1), true);
        }
    }

    fn number(&mut self, bytes: &[u8], first: u8) -> Kind {
        let is_hex = first == b'0' && self.eat(bytes, |next| matches!(next, b'x' | b'X'));
        let exponent = if is_hex { b'p' } else { b'e' };
        while self.eat(bytes, |next| next.is_ascii_alphanumeric() || matches!(next, b'.' | b'_')) {
            if bytes[self.at - 1].to_ascii_lowercase() == exponent {
                self.eat(bytes, |next| matches!(next, b'+' | b'-'));
            }
        }
        Kind::Number
    }

    fn literal(&mut self, bytes: &[u8], quote: u8, kind: Kind) -> Kind {
        while self.eat(bytes, |next| next != b'\n') {
            match bytes[self.at - 1] {
                b'\\' => _ = self.eat(bytes, |next| next != b'\n'),
                last if last == quote => return kind,
                _ => {}
            }
        }
        Kind::UnclosedLiteral
    }

    /// Says whether there were any.
    #[inline(always)]
    fn skip_blanks_and_comments(&mut self, text: &str, within_line: bool) -> bool {
        let (bytes, mut spaced) = (text.as_bytes(), false);
        loop {
            match bytes.get(self.at) {
                Some(b'\n') if within_line => return spaced,
                Some(b'\n') => (self.at, self.starts_line) = (self.at + 1, true),
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'/') if let Some(end) = comment_end(text, self.at) => self.at = end,
                Some(b'\\') if after_splices(bytes, self.at) > self.at => {
                    self.at = after_splices(bytes, self.at);
                    continue;
                }
                Some(0x80..) if text[self.at..].starts_with(is_pasted_blank) => {
                    self.at = text.ceil_char_boundary(self.at + 1);
                }
                _ => return spaced,
            }
            spaced = true;
        }
    }
}

/// Steps over backslashes that end their lines. As in gcc, blanks may follow each.
pub(super) fn after_splices(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at) == Some(&b'\\') {
        let blanks = bytes[at + 1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        if bytes.get(at + 1 + blanks) != Some(&b'\n') {
            break;
        }
        at += blanks + 2;
    }
    at
}

/// Where the comment ends that starts at the slash at `start`, if there is one and it does end.
fn comment_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let second = after_splices(bytes, start + 1);
    let mut at = second + 1;
    match bytes.get(second)? {
        b'/' => loop {
            let Some(length) = text[at..].find('\n') else { return Some(text.len()) };
            if !text[at..at + length].trim_end_matches([' ', '\t']).ends_with('\\') {
                return Some(at + length);
            }
            at += length + 1;
        },
        b'*' => loop {
            at = after_splices(bytes, at + text[at..].find('*')? + 1);
            if bytes.get(at) == Some(&b'/') {
                return Some(at + 1);
            }
        },
        _ => None,
    }
}
