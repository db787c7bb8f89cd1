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
        let is_directive = self.current.lexer.starts_line && hash.is("#");
        let next = || Some(self.lex(true)).filter(|token| token.kind != Kind::End);
        let mut tokens = std::iter::from_fn(next);
        let line: Vec<Token> = tokens.by_ref().take(TOKENS).collect();
        let is_cut = tokens.count() > 0;
        let Some((word, rest)) = line.split_first().filter(|_| is_directive) else { return };
        let done = match self.spelling(word) {
            "if" | "elif" | "define" if is_cut => Err(self.error(word, Limit::Tokens)),
            "if" | "ifdef" | "ifndef" => self.open_conditional(word, rest),
            "elif" | "else" | "endif" => self.continue_conditional(word, rest),
            _ if self.is_skipping() => Ok(()),
            "define" => self.define(word, rest),
            "undef" => self.macro_name(word, rest).map(|name| self.macros.remove(&name)),
            "include" => self.include(word, rest),
            "error" => {
                let span = hash.span.to(line[line.len() - 1].span);
                let text = rest.first().map_or("", |first| self.text_at(first.span.to(span)));
                Err(Diagnostic::error(span, Error::Requested { text: text.to_owned() }))
            }
            _ => Ok(()),
        };
        if let Err(error) = done {
            self.report(error);
            self.stopped = true;
        }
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
        if let Some(edge) = [body.first(), body.last()].into_iter().flatten().find(|it| it.is("##"))
        {
            let wanted = phrase!("something on each side of `##`", "algo a cada lado de `##`");
            return Err(self.malformed(word, Some(edge), wanted));
        }
        let parameter = |token: &Token| names.get(self.spelling(token)).copied();
        let mut tokens = body.iter();
        definition.body.reserve_exact(body.len());
        while let Some(token) = tokens.next() {
            definition.body.push(match parameter(token) {
                Some(index) => Part::Parameter(index, token.spaced),
                None if token.is("##") => Part::Paste,
                None if token.is("#") => match tokens.next().and_then(parameter) {
                    Some(index) => Part::Quoted(index),
                    // A `#` that quotes nothing is a stray one, which starts a comment.
                    None => break,
                },
                None => Part::Token(*token),
            });
        }
        self.macros.define(name, definition);
        self.count_items(1 + line.len(), word.span);
        Ok(())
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
