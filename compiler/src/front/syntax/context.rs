//! The error context: what a syntax error is diagnosed from. That is the token at which the parser
//! stopped, what it expected, the tokens before it, and the brackets still open.

use pq_source::{Diagnostic, Locale, Phrase, Span, Wording, phrase};

use super::messages::any_of;
use super::{Expected, Input, Lexer, Lexicon, SyntaxError, Token, TokenKind};
use crate::front::At;

/// What surrounds a syntax error.
#[derive(Debug)]
pub struct ErrorContext<'a> {
    pub(super) lexicon: &'static Lexicon,
    pub input: Input<'a>,
    /// The first token that cannot continue the program.
    pub found: Token<'a>,
    /// What the parser would have accepted there.
    pub expected: Vec<Expected>,
    /// The tokens before it, from the input's offset on.
    pub before: Vec<Token<'a>>,
    /// The brackets and blocks that are open there, innermost last.
    pub open: Vec<Token<'a>>,
    /// The first block whose closer, going by its indentation, was meant for an outer block.
    misindented: Option<Token<'a>>,
}

impl<'a> ErrorContext<'a> {
    /// The context of an error at byte `at` of the input's text.
    pub fn new(
        lexicon: &'static Lexicon,
        input: Input<'a>,
        at: usize,
        choices: impl IntoIterator<Item = Expected>,
    ) -> ErrorContext<'a> {
        let tokens = Lexer::new(lexicon, input);
        let found =
            tokens.clone().find(|token| token.span.end as usize > at || token.text.is_empty());
        let found = found.expect("the last token is the end of the file");
        let (expected, before, open) = (Vec::new(), Vec::new(), Vec::new());
        let mut context =
            ErrorContext { lexicon, input, found, expected, before, open, misindented: None };
        for choice in choices {
            if !context.expects(choice) {
                context.expected.push(choice);
            }
        }
        tokens.take_while(|token| token.span != found.span).for_each(|token| context.pass(token));
        context.drop_implied_choices();
        if found.kind == TokenKind::EndOfFile {
            // The end of the last line that has code is a better place to show than an empty line.
            let last = context.before.iter().rfind(|token| token.kind != TokenKind::EndOfLine);
            let end = last.map_or(input.offset as u32, |token| token.span.end);
            context.found.span = Span { start: end, end, ..found.span };
        }
        context
    }

    /// Where a statement or an expression may come, there is no need to list how those start.
    fn drop_implied_choices(&mut self) {
        use Expected::{Expression, Name, Number, Statement, Type};
        if self.expects(Statement) || self.expects(Expression) {
            self.expected.retain(|choice| !matches!(choice, Name | Number | Type));
        }
    }

    fn pass(&mut self, token: Token<'a>) {
        let lexicon = self.lexicon;
        if let Some(opener) = self.open.pop_if(|opener| lexicon.closes(opener.text, token.text)) {
            let starts_line =
                self.before.last().is_some_and(|last| self.line_ends_between(last, &token));
            let is_block = !matches!(opener.text, "(" | "[");
            if self.misindented.is_none()
                && is_block
                && starts_line
                && self.indent(&token) < self.indent(&opener)
            {
                self.misindented = Some(opener);
            }
        } else if lexicon.closer(token.text).is_some() {
            self.open.push(token);
        }
        self.before.push(token);
    }

    fn line_ends_between(&self, first: &Token, second: &Token) -> bool {
        let between = first.span.start as usize..second.span.start.max(first.span.start) as usize;
        self.input.text[between].contains('\n')
    }

    /// The width of the blanks that start a token's line.
    fn indent(&self, token: &Token) -> usize {
        let before = &self.input.text[..token.span.start as usize];
        let line = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
        line.chars()
            .map_while(|blank| [(' ', 1), ('\t', 4)].iter().find(|b| b.0 == blank))
            .map(|b| b.1)
            .sum()
    }

    /// Whether the line of the token found starts with blanks.
    pub fn is_indented(&self) -> bool {
        self.indent(&self.found) > 0
    }

    pub fn expects(&self, what: Expected) -> bool {
        self.expected.contains(&what)
    }

    /// Whether this keyword or symbol could have come next.
    pub fn wants(&self, token: &'static str) -> bool {
        self.expects(Expected::Token(token))
    }

    /// The text of the statement's first token, or `""` if it has none yet.
    pub fn head(&self) -> &'a str {
        self.statement().first().map_or("", |token| token.text)
    }

    /// The text of the token `places` before the one found, or `""` if there is none.
    pub fn previous(&self, places: usize) -> &'a str {
        self.before.len().checked_sub(places).map_or("", |at| self.before[at].text)
    }

    /// The tokens after the one found.
    pub fn after(&self) -> Lexer<'a> {
        Lexer::new(self.lexicon, Input { offset: self.found.span.end as usize, ..self.input })
    }

    /// The text of the token after the one found.
    pub fn following(&self) -> &'a str {
        self.after().next().map_or("", |token| token.text)
    }

    /// Whether the token found is the first on its line.
    pub fn starts_line(&self) -> bool {
        self.before.last().is_none_or(|last| self.line_ends_between(last, &self.found))
    }

    /// The tokens of the statement so far, as far as they are on the line of the last of them.
    pub fn statement(&self) -> &[Token<'a>] {
        let starts_after = |pair: &[Token]| {
            matches!(pair[0].text, ";" | "{" | "}") || self.line_ends_between(&pair[0], &pair[1])
        };
        if matches!(self.previous(1), ";" | "{" | "}" | "\n") {
            return &[];
        }
        &self.before[self.before.windows(2).rposition(starts_after).map_or(0, |at| at + 1)..]
    }

    /// The tokens after the one found, up to the end of its line.
    pub fn rest_of_line(&self) -> impl Iterator<Item = Token<'a>> {
        self.after().take_while(|token| !self.line_ends_between(&self.found, token))
    }

    /// The error for the innermost open `{`, when what was found belongs outside every block.
    pub fn unclosed_brace(&self) -> Option<Diagnostic> {
        let opener = self.open.last().filter(|opener| opener.text == "{")?;
        Some(self.unclosed(opener, "}"))
    }

    /// Whether the rest of the file has too few `}` for the braces that are open.
    pub fn lacks_brace(&self) -> bool {
        let open = self.open.iter().filter(|opener| opener.text == "{").count();
        closers_ahead([self.found].into_iter().chain(self.after()), "{", "}") < open as isize
    }

    /// The token found, as a message calls it.
    pub fn found_phrase(&self) -> Phrase {
        let both =
            |what: Expected| Phrase::new(what.word(Locale::English), what.word(Locale::Spanish));
        match self.found.kind {
            TokenKind::EndOfFile => both(Expected::EndOfFile),
            TokenKind::EndOfLine => both(Expected::EndOfLine),
            _ => {
                let text: String = self.found.text.chars().take(40).collect();
                phrase!("`{text}`", "`{text}`")
            }
        }
    }

    /// An error at the token found.
    pub fn error(&self, message: impl pq_source::Message + 'static) -> Diagnostic {
        message.at(self.found.span)
    }

    /// The plain error: what was expected and what was found.
    pub fn unexpected(&self) -> Diagnostic {
        let expected = match self.expected.as_slice() {
            [] => phrase!("something else", "otra cosa"),
            choices => any_of(choices),
        };
        self.error(SyntaxError::Unexpected { expected, found: self.found_phrase() })
    }

    /// The error for a `token` that belongs before the one found.
    pub fn missing(&self, token: &'static str) -> Diagnostic {
        let error = self.error(SyntaxError::Missing { token, found: self.found_phrase() });
        match self.before.last() {
            Some(last) => error.with_related(
                last.span,
                phrase!("write `{token}` after this", "escribe `{token}` detrás de esto"),
            ),
            None => error,
        }
    }

    /// The error for an `opener` whose `closer` has not come.
    pub fn unclosed(&self, opener: &Token, closer: &'static str) -> Diagnostic {
        if let Some(error) = self.mistaken_closer(opener, closer) {
            return error;
        }
        let found = self.found_phrase();
        let message = SyntaxError::Unclosed { opener: opener.text.to_owned(), closer, found };
        let error =
            self.error(message).with_related(opener.span, phrase!("opened here", "se abre aquí"));
        match self.misindented.filter(|misindented| misindented.span > opener.span) {
            Some(misindented) => error.with_related(
                misindented.span,
                phrase!(
                    "going by the indentation, this is the one that lacks its `{closer}`",
                    "a juzgar por la sangría, es a este al que le falta su `{closer}`",
                ),
            ),
            None => error,
        }
    }

    /// A word alone on its line that was meant as the `closer`, and has passed for a name.
    fn mistaken_closer(&self, opener: &Token, closer: &str) -> Option<Diagnostic> {
        let inside = self.before.iter().position(|token| token.span == opener.span)?;
        let lines = self.before[inside..].split(|token| token.kind == TokenKind::EndOfLine);
        lines.filter_map(|line| if let [word] = line { Some(word) } else { None }).find_map(
            |word| {
                let meant = self.lexicon.translation(word.text).unwrap_or(word.text);
                meant
                    .eq_ignore_ascii_case(closer)
                    .then(|| self.lexicon.mistaken(word.text, word.span))?
            },
        )
    }
}

/// How many more closers than openers there are among some tokens.
pub fn closers_ahead<'a>(
    tokens: impl Iterator<Item = Token<'a>>,
    opener: &str,
    closer: &str,
) -> isize {
    tokens.map(|token| isize::from(token.text == closer) - isize::from(token.text == opener)).sum()
}
