//! The lines that start with `#`. One that is no directive is a comment.

use pq_source::{Diagnostic, Phrase, phrase};
use rustc_hash::FxHashMap;

use super::Preprocessor;
use super::errors::Error;
use super::macros::{Macro, Part};
use crate::limits::{Limit, TOKENS};
use crate::q::lex::{Kind, Token};

impl Preprocessor<'_> {
    /// Reads the rest of the line after a `#` and does what it says.
    pub(super) fn directive(&mut self, hash: Token) {
        let is_directive = self.current.lexer.starts_line && hash.is_hash();
        let next = || Some(self.lex(true)).filter(|token| token.kind != Kind::End);
        let mut tokens = std::iter::from_fn(next);
        let line: Vec<Token> = tokens.by_ref().take(TOKENS).collect();
        let is_cut = tokens.count() > 0;
        let names_a_file = line.get(1).is_some_and(|name| name.kind == Kind::Text || name.is("<"));
        let Some((word, rest)) = line.split_first().filter(|_| is_directive) else { return };
        let done = match self.spelling(word) {
            "if" | "elif" | "define" if is_cut => Err(self.error(word, Limit::Tokens)),
            "if" | "ifdef" | "ifndef" => self.open_conditional(word, rest),
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                self.continue_conditional(word, rest)
            }
            _ if self.is_skipping() => Ok(()),
            "define" => self.define(word, rest),
            "undef" => self.macro_name(word, rest).map(|name| self.macros.remove(&name)),
            "include" => self.include(word, rest),
            "include_next" | "import" if names_a_file => {
                Err(self.unsupported(word, &format!("#{}", self.spelling(word))))
            }
            "pragma" => self.pragma(rest),
            "line" => {
                let operands = self.expand_all(rest, word);
                self.renumber(&operands);
                Ok(())
            }
            _ if word.kind == Kind::Number => {
                self.line_marker(&line);
                Ok(())
            }
            "error" => {
                let span = hash.span.to(line[line.len() - 1].span);
                let text = rest.first().map_or("", |first| self.text_at(first.span.to(span)));
                Err(Diagnostic::error(span, Error::Requested { text: text.to_owned() }))
            }
            _ => Ok(()),
        };
        if let Err(error) = done {
            self.stop_with(error);
        }
    }

    /// `# 12 "file"` is how a preprocessor writes `#line` in its own output. A 1 after it says that
    /// an include starts, and a 2 that one ends; gcc ignores an end that has had no start.
    fn line_marker(&mut self, operands: &[Token]) {
        let flag =
            |flag| matches!(operands, [_, name, it, ..] if name.kind == Kind::Text && it.is(flag));
        let depth = self.current.marked_includes + usize::from(flag("1"));
        if let Some(depth) = depth.checked_sub(flag("2").into()) {
            self.current.marked_includes = depth;
            self.renumber(operands);
        }
    }

    /// Has `__LINE__` count on from a number, if the operands are one with perhaps a file's name.
    /// Diagnostics keep to the real lines.
    fn renumber(&mut self, operands: &[Token]) {
        if let [number] | [number, Token { kind: Kind::Text, .. }, ..] = operands
            && let Ok(number) = self.spelling(number).parse::<u32>()
        {
            let end = self.lex(true).span;
            self.current.line_shift = i64::from(number) - (self.line_of(end) as i64 + 1);
        }
    }

    /// The error for something that gcc's preprocessor has and this one does not.
    pub(super) fn unsupported(&self, token: &Token, feature: &str) -> Diagnostic {
        self.error(token, Error::Unsupported { feature: feature.to_owned() })
    }

    /// The error for a directive that has `found`, or nothing, where it needs something else.
    pub(super) fn malformed(
        &self,
        word: &Token,
        found: Option<&Token>,
        wanted: Phrase,
    ) -> Diagnostic {
        let directive = self.spelling(word).to_owned();
        self.error(found.unwrap_or(word), Error::Malformed { directive, wanted })
    }

    pub(super) fn macro_name(&self, word: &Token, rest: &[Token]) -> Result<Box<str>, Diagnostic> {
        match rest.first() {
            Some(name) if name.kind == Kind::Name => Ok(self.spelling(name).into()),
            found => {
                let wanted = phrase!("the name of a macro", "el nombre de una macro");
                Err(self.malformed(word, found, wanted))
            }
        }
    }

    fn define(&mut self, word: &Token, line: &[Token]) -> Result<(), Diagnostic> {
        let name = self.macro_name(word, line)?;
        let mut definition = Macro { defined_at: Some(line[0].span), ..Macro::default() };
        let (mut body, mut names) = (&line[1..], FxHashMap::default());
        if let [open, rest @ ..] = body
            && open.is("(")
            && !open.spaced
        {
            let close = rest.iter().position(|token| token.is(")"));
            let close =
                close.ok_or_else(|| self.malformed(word, None, phrase!("a `)`", "un `)`")))?;
            names = self.parameters(word, &rest[..close])?;
            definition.parameters = Some(names.len());
            definition.is_variadic = rest[..close].last().is_some_and(|last| last.is("..."));
            body = &rest[close + 1..];
        }
        if let Some(edge) =
            [body.first(), body.last()].into_iter().flatten().find(|it| it.is_paste())
        {
            let wanted = phrase!("something on each side of `##`", "algo a cada lado de `##`");
            return Err(self.malformed(word, Some(edge), wanted));
        }
        definition.body = self.parts(word, body, &names, definition.is_variadic)?;
        self.macros.define(name, definition);
        self.count_items(1 + line.len(), word.span);
        Ok(())
    }

    /// What the tokens of a macro's body stand for, given the index of each parameter.
    fn parts(
        &self,
        word: &Token,
        mut body: &[Token],
        names: &FxHashMap<&str, usize>,
        is_variadic: bool,
    ) -> Result<Vec<Part>, Diagnostic> {
        let parameter = |token: &Token| names.get(self.spelling(token)).copied();
        let is_optional = |token: &Token| is_variadic && self.spelling(token) == "__VA_OPT__";
        let mut parts = Vec::with_capacity(body.len());
        while let Some(token) = body.split_off_first() {
            match parameter(token) {
                Some(index) => parts.push(Part::Parameter(index, token.spaced)),
                None if (token.is_hash() || token.is_paste())
                    && body.first().is_some_and(is_optional) =>
                {
                    return Err(
                        self.unsupported(token, &format!("{} __VA_OPT__", self.spelling(token)))
                    );
                }
                None if token.is_paste() => parts.push(Part::Paste),
                None if token.is_hash() => match body.split_off_first().and_then(parameter) {
                    Some(index) => parts.push(Part::Quoted(index, token.spaced)),
                    // A `#` that quotes nothing is a stray one, which starts a comment.
                    None => break,
                },
                None if is_optional(token) => {
                    let inside = bracketed(&mut body).filter(|inside| {
                        let mut edges = inside.first().into_iter().chain(inside.last());
                        !edges.any(Token::is_paste) && !inside.iter().any(is_optional)
                    });
                    let wanted =
                        phrase!("a well-formed `__VA_OPT__(…)`", "un `__VA_OPT__(…)` bien formado");
                    let inside = inside.ok_or_else(|| self.malformed(word, Some(token), wanted))?;
                    if body.first().is_some_and(Token::is_paste) {
                        return Err(self.unsupported(token, "__VA_OPT__(…) ##"));
                    }
                    let inside = self.parts(word, inside, names, false)?;
                    parts.push(Part::Optional(inside.len()));
                    parts.extend(inside);
                }
                None => parts.push(Part::Token(*token)),
            }
        }
        Ok(parts)
    }

    /// The index of each name in a list of parameters.
    fn parameters(
        &self,
        word: &Token,
        list: &[Token],
    ) -> Result<FxHashMap<&str, usize>, Diagnostic> {
        let mut names = FxHashMap::default();
        let mut parameters = list.split(|token| token.is(",")).peekable();
        while let Some(parameter) = parameters.next().filter(|_| !list.is_empty()) {
            let is_rest = |dots: &Token| dots.is("...");
            let name = match (parameter, parameters.peek()) {
                ([name], _) if name.kind == Kind::Name => Some(self.spelling(name)),
                ([dots], None) if is_rest(dots) => Some("__VA_ARGS__"),
                ([name, dots], None) if name.kind == Kind::Name && is_rest(dots) => {
                    Some(self.spelling(name))
                }
                _ => None,
            };
            if name.is_none_or(|name| names.insert(name, names.len()).is_some()) {
                let wanted = phrase!(
                    "parameters with different names and commas between",
                    "parámetros con nombres distintos y separados por comas"
                );
                return Err(self.malformed(word, parameter.last(), wanted));
            }
        }
        Ok(names)
    }
}

/// Takes a pair of brackets off the start of `tokens`, and gives what is between them.
fn bracketed<'a>(tokens: &mut &'a [Token]) -> Option<&'a [Token]> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth <= 0
    })?;
    tokens.split_off(..=close)?.get(1..close)
}
