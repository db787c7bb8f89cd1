//! The lexer for IR text. A token is a slice of the text.

pub type Outcome<T> = Result<T, String>;

const PAIRS: [&str; 8] = ["->", "==", "!=", "<=", ">=", "&&", "||", "**"];

pub struct Tokens<'a> {
    text: &'a str,
    /// Where the current token ends.
    end: usize,
    /// The current token. It is empty at the end of the text.
    pub current: &'a str,
}

pub fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, start: usize) -> Tokens<'a> {
        let mut tokens = Tokens { text, end: start, current: "" };
        tokens.take();
        tokens
    }

    /// Gives the current token and moves on.
    pub fn take(&mut self) -> &'a str {
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let length = token_length(rest);
        self.end = self.text.len() - rest.len() + length;
        std::mem::replace(&mut self.current, &rest[..length])
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.current == token;
        if found {
            self.take();
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Outcome<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn name(&mut self) -> Outcome<&'a str> {
        if self.current.starts_with(is_in_name) {
            Ok(self.take())
        } else {
            Err(self.expected("a name"))
        }
    }

    /// The entry of a table that the current token names.
    pub fn one_of<T>(
        &mut self,
        what: &str,
        table: impl IntoIterator<Item = (T, &'static str)>,
    ) -> Outcome<T> {
        let found = table.into_iter().find(|(_, name)| self.eat(name));
        found.map(|(entry, _)| entry).ok_or_else(|| self.expected(what))
    }

    pub fn expected(&self, what: &str) -> String {
        self.error(&format!("expected {what} before `{}`", self.current))
    }

    pub fn error(&self, message: &str) -> String {
        format!("line {}: {message}", self.text[..self.end].lines().count())
    }
}

fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let mut previous = ' ';
    let length = if first.is_ascii_digit() {
        text.find(|next: char| {
            let is_sign = std::mem::replace(&mut previous, next) == 'e' && next == '-';
            !(next.is_ascii_alphanumeric() || next == '.' || is_sign)
        })
    } else if is_in_name(first) {
        text.find(|next| !is_in_name(next))
    } else if first == '"' {
        text[1..].find('"').map(|at| at + 2)
    } else if PAIRS.iter().any(|pair| text.starts_with(pair)) {
        Some(2)
    } else {
        Some(first.len_utf8())
    };
    length.unwrap_or(text.len())
}

/// The bytes of a string token, in which `\n` and `\xNN` are the only escapes.
pub fn unquote(token: &str) -> Option<Vec<u8>> {
    let mut parts = token.strip_prefix('"')?.strip_suffix('"')?.split('\\');
    let mut bytes = Vec::from(parts.next()?);
    for part in parts {
        let (byte, rest) = match part.split_at_checked(1)? {
            ("n", rest) => (b'\n', rest),
            ("x", rest) => (u8::from_str_radix(rest.get(..2)?, 16).ok()?, &rest[2..]),
            _ => return None,
        };
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    Some(bytes)
}
