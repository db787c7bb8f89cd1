//! Macro expansion: replaces macros with their bodies, by C's rules.
//!
//! A macro's body, with its arguments put in, goes on a stack from which tokens are read before
//! any more come from the file. That is all that rescanning takes.

use std::rc::Rc;

use pq_source::{Diagnostic, Span, phrase};

use super::errors::Error;
use super::macros::{Macro, Part};
use super::{Preprocessor, SYNTHETIC, end_at, spell_bytes};
use crate::limits::{Limit, MACRO_GROWTH, NESTING, TOKENS, with_more_stack};
use crate::q::lex::{Kind, Lexer, Token};

/// Tokens that are waiting to be read.
pub(super) struct Expansion {
    tokens: std::vec::IntoIter<Token>,
    of: Option<Rc<Macro>>,
    /// For tokens that are expanded on their own, what is read after them in place of what follows.
    end: Option<Token>,
}

struct Argument {
    written: Vec<Token>,
    expanded: Option<Vec<Token>>,
    /// Whether it stands for variable arguments that were left out, comma and all.
    is_omitted: bool,
}

impl Preprocessor<'_> {
    /// The next token that is no macro.
    pub(super) fn next_expanded(&mut self) -> Token {
        loop {
            let mut token = self.next_unexpanded();
            let Some(definition) = self.macro_named(&mut token) else { return token };
            if !self.expand(token, definition) {
                return token;
            }
        }
    }

    #[inline]
    pub(super) fn next_unexpanded(&mut self) -> Token {
        while let Some(expansion) = self.expansions.last_mut() {
            if let Some(token) = expansion.tokens.next().filter(|_| !self.stopped).or(expansion.end)
            {
                return token;
            }
            if let Some(Expansion { of: Some(finished), .. }) = self.expansions.pop() {
                finished.is_active.set(false);
            }
        }
        self.next_in_files()
    }

    /// The macro that a token calls for. The name of one that is being expanded is painted instead.
    #[inline]
    fn macro_named(&self, token: &mut Token) -> Option<Rc<Macro>> {
        if !self.macros.may_have(token) {
            return None;
        }
        let definition = self.macros.get(self.spelling(token))?;
        token.painted |= definition.is_active.get();
        (!token.painted).then(|| Rc::clone(definition))
    }

    /// Replaces a use of a macro. Says false if it is only the name, with no arguments after it.
    fn expand(&mut self, name: Token, definition: Rc<Macro>) -> bool {
        self.credit(&name);
        let mut arguments = Vec::new();
        if definition.parameters.is_some() {
            let next = self.next_unexpanded();
            if !next.is("(") {
                if next.kind != Kind::End {
                    self.push(vec![next], None, None);
                }
                return false;
            }
            let Some(given) = self.arguments(&name, &definition) else { return true };
            arguments = given;
        }
        let mut tokens = self.substitute(name, &definition, &mut arguments);
        if let Some(first) = tokens.first_mut() {
            first.spaced = name.spaced;
        }
        definition.is_active.set(true);
        self.push(tokens, Some(definition), None);
        true
    }

    fn push(&mut self, tokens: Vec<Token>, of: Option<Rc<Macro>>, end: Option<Token>) {
        self.expansions.push(Expansion { tokens: tokens.into_iter(), of, end });
    }

    /// Reads the arguments after the opening bracket.
    fn arguments(&mut self, name: &Token, definition: &Macro) -> Option<Vec<Argument>> {
        let wanted = definition.parameters?;
        let (mut lists, mut depth) = (vec![Vec::new()], 0);
        for count in 0.. {
            let mut token = self.next_unexpanded();
            self.macro_named(&mut token);
            self.credit(&token);
            self.charge(weight(&token), name);
            let takes_the_rest = definition.is_variadic && lists.len() == wanted;
            if token.kind == Kind::End {
                self.stop(name.span, Error::UnclosedArguments { name: self.spelling(name).into() });
                return None;
            } else if depth == 0 && token.is(")") {
                break;
            } else if depth == 0 && token.is(",") && !takes_the_rest {
                lists.push(Vec::new());
            } else {
                depth = depth + usize::from(token.is("(")) - usize::from(token.is(")"));
                lists.last_mut()?.push(token);
            }
            if depth >= NESTING {
                self.stop(token.span, Limit::Nesting);
            } else if count >= TOKENS && self.expansions.is_empty() {
                self.stop(name.span, Limit::Tokens);
            }
        }
        let given = if lists.len() == 1 && lists[0].is_empty() { 0 } else { lists.len() };
        let lacks_only_the_rest = definition.is_variadic && lists.len() + 1 == wanted;
        if given != wanted && lists.len() != wanted && !lacks_only_the_rest {
            let wanted = wanted - usize::from(definition.is_variadic);
            let error = Error::ArgumentCount { name: self.spelling(name).into(), wanted, given };
            let here = |error: Diagnostic, at| {
                error.with_related(at, phrase!("it is defined here", "se define aquí"))
            };
            self.report(definition.defined_at.into_iter().fold(self.error(name, error), here));
            self.stopped = true;
            return None;
        }
        lists.resize(wanted, Vec::new());
        let argument =
            |(index, written)| Argument { written, expanded: None, is_omitted: index >= given };
        Some(lists.into_iter().enumerate().map(argument).collect())
    }

    /// The body of a macro with its arguments in place and its pastes done.
    fn substitute(&mut self, name: Token, of: &Macro, arguments: &mut [Argument]) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(of.body.len());
        // Where the tokens start that `##` would paste onto. There may be none.
        let mut left_start = 0;
        let is_paste = |index| matches!(of.body.get(index), Some(Part::Paste));
        let mut parts = of.body.iter().enumerate();
        while let Some((index, &part)) = parts.next() {
            let (start, pastes) = (tokens.len(), is_paste(index.wrapping_sub(1)));
            match part {
                _ if self.stopped => break,
                Part::Paste => continue,
                Part::Token(token) => tokens.push(Token { span: name.span, ..token }),
                Part::Quoted(which, spaced) => {
                    tokens.push(self.quote(&arguments[which].written, Token { spaced, ..name }));
                }
                Part::Optional(length) => {
                    if arguments
                        .last_mut()
                        .is_some_and(|rest| self.expanded(rest, &name).is_empty())
                    {
                        parts.by_ref().take(length).for_each(drop);
                    }
                }
                Part::Predefined(which) => {
                    let argument = arguments.first_mut().map(|it| self.expanded(it, &name));
                    tokens.extend(self.predefined(which, name, argument.unwrap_or_default()));
                }
                Part::Parameter(which, spaced) => {
                    tokens.extend_from_slice(match pastes || is_paste(index + 1) {
                        true => &arguments[which].written,
                        false => self.expanded(&mut arguments[which], &name),
                    });
                    tokens[start..].iter_mut().take(1).for_each(|first| first.spaced = spaced);
                }
            }
            self.charge(tokens[start..].iter().map(weight).sum::<isize>().max(1), &name);
            let is_the_rest = matches!(part, Part::Parameter(last, _) if of.is_variadic && last + 1 == arguments.len());
            if !pastes {
                left_start = start;
            } else if left_start < start && is_the_rest && tokens[start - 1].is(",") {
                // As in gcc, `, ## __VA_ARGS__` loses its comma if those arguments are left out.
                if arguments.last().is_some_and(|rest| rest.is_omitted) {
                    tokens.pop();
                }
            } else if left_start < start && start < tokens.len() {
                let right = tokens.remove(start);
                tokens[start - 1] = self.paste(tokens[start - 1], right, &name);
            }
        }
        tokens
    }

    /// An argument with its macros replaced, which is done at most once.
    fn expanded<'b>(&mut self, argument: &'b mut Argument, site: &Token) -> &'b [Token] {
        argument.expanded.get_or_insert_with(|| self.expand_all(&argument.written, site))
    }

    /// Expands tokens on their own, as if nothing followed them.
    pub(super) fn expand_all(&mut self, tokens: &[Token], site: &Token) -> Vec<Token> {
        self.read_alone(tokens, site, Self::next_expanded)
    }

    /// Calls `next` until it has used up these tokens, and collects what it gives.
    pub(super) fn read_alone(
        &mut self,
        tokens: &[Token],
        site: &Token,
        mut next: impl FnMut(&mut Self) -> Token,
    ) -> Vec<Token> {
        if self.argument_depth >= NESTING {
            self.stop(site.span, Limit::Nesting);
            return Vec::new();
        }
        self.argument_depth += 1;
        self.push(tokens.to_vec(), None, Some(end_at(site.span)));
        let depth = self.argument_depth;
        let next = || Some(next(self)).filter(|token| token.kind != Kind::End);
        let expanded = with_more_stack(depth, || std::iter::from_fn(next).collect());
        self.expansions.pop();
        self.argument_depth -= 1;
        expanded
    }

    /// Counts on from the last answer, so that many uses on one long line take linear time.
    pub(super) fn line_of(&mut self, span: Span) -> usize {
        let (last, line) = self.counted_to;
        let breaks = |start, end| self.text_at(Span { start, end, ..span }).matches('\n').count();
        let line = match span.start >= last.start {
            _ if span.file != last.file => self.sources.start(span).line as usize,
            true => line + breaks(last.start, span.start),
            false => line - breaks(span.start, last.start),
        };
        self.counted_to = (span, line);
        line
    }

    fn quote(&mut self, tokens: &[Token], name: Token) -> Token {
        let mut bytes = vec![b'"'];
        for (index, token) in tokens.iter().enumerate() {
            if index > 0 && token.spaced {
                bytes.push(b' ');
            }
            let is_quoted = matches!(token.kind, Kind::Text | Kind::Character);
            for &byte in self.saved_bytes(token).iter() {
                if is_quoted && matches!(byte, b'"' | b'\\') {
                    bytes.push(b'\\');
                }
                bytes.push(byte);
            }
        }
        bytes.push(b'"');
        self.make(Kind::Text, &spell_bytes(&bytes), name)
    }

    fn paste(&mut self, left: Token, right: Token, name: &Token) -> Token {
        let joined = [self.spelling(&left), self.spelling(&right)].concat();
        let token = Lexer::new(SYNTHETIC).next_token(&joined, false);
        let is_whole = token.span.start == 0 && token.span.end as usize == joined.len();
        if !is_whole || token.kind == Kind::UnclosedComment {
            let (left, right) = (self.spelling(&left).into(), self.spelling(&right).into());
            self.stop(name.span, Error::BadPaste { left, right });
        }
        self.charge(weight(&left), name);
        self.make(token.kind, &joined, Token { span: name.span, ..left })
    }

    /// Counts what a macro has made or moved. This bounds time as well as size, so tokens count
    /// even if they are replaced in turn.
    fn charge(&mut self, bytes: isize, name: &Token) {
        self.growth += bytes;
        if self.growth > MACRO_GROWTH as isize {
            self.stop(name.span, Limit::MacroGrowth);
        }
    }

    /// Discounts a token that was written in a file and that a macro replaces.
    fn credit(&mut self, token: &Token) {
        if self.expansions.is_empty() {
            self.growth -= weight(token);
        }
    }
}

/// How many bytes a token takes in text, with a blank after it.
fn weight(token: &Token) -> isize {
    (token.spelling.end - token.spelling.start) as isize + 1
}
