//! The C preprocessor, as a stream of tokens between the lexer and the parser.
//!
//! No text is rewritten, so each token keeps its place in the file that the user wrote. A token
//! that is no macro costs one look at a table of first letters.

mod arithmetic;
mod condition;
mod directive;
mod errors;
mod expand;
mod include;
mod macros;
mod pragma;
mod predefined;

use std::borrow::Cow;

use pq_source::{
    Diagnostic, FileId, Files, MAX_DIAGNOSTICS, Message, Sources, Span, compose, keep_first, phrase,
};
use pq_vm::q::Value;

use self::condition::Conditional;
use self::expand::Expansion;
use self::include::Includes;
pub(super) use self::include::Library;
use self::macros::Macros;
use super::lex::{Kind, Lexer, Token, after_splices};
use super::literal;
use crate::errors::AssemblyError;
use crate::limits::{ITEMS, Limit};

/// Stands for the file of a token that the preprocessor made, which is spelled in no file.
const SYNTHETIC: FileId = FileId(u32::MAX);

pub(super) struct Preprocessor<'a> {
    sources: &'a mut Sources,
    files: &'a mut dyn Files,
    /// Whether the code has the header, and so ignores the project's library files.
    pub(super) compiled: bool,
    current: OpenFile,
    /// The files that are waiting for an include to end.
    suspended: Vec<OpenFile>,
    includes: Includes,
    pub(super) library: Library,
    macros: Macros,
    /// The macros being read, innermost last.
    expansions: Vec<Expansion>,
    /// How many bytes macros have added, less those that they have replaced.
    growth: isize,
    /// How much of [`ITEMS`] has been used.
    items: usize,
    /// How many arguments of macros are being expanded, one inside another.
    argument_depth: usize,
    /// The spellings of the tokens in [`SYNTHETIC`].
    synthetic: String,
    /// The last place whose line `__LINE__` asked for, and that line.
    counted_to: (Span, usize),
    errors: Vec<Diagnostic>,
    /// Whether an error has ended the reading.
    stopped: bool,
}

struct OpenFile {
    lexer: Lexer,
    conditionals: Vec<Conditional>,
    is_library: bool,
    /// What `#line` has added to the numbers that `__LINE__` gives.
    line_shift: i64,
    /// How many includes its line markers have entered and not yet left.
    marked_includes: usize,
}

impl OpenFile {
    fn new(file: FileId, is_library: bool) -> OpenFile {
        OpenFile {
            lexer: Lexer::new(file),
            conditionals: Vec::new(),
            is_library,
            line_shift: 0,
            marked_includes: 0,
        }
    }
}

impl<'a> Preprocessor<'a> {
    pub(super) fn new(
        file: FileId,
        sources: &'a mut Sources,
        files: &'a mut dyn Files,
        compiled: bool,
    ) -> Preprocessor<'a> {
        Preprocessor {
            includes: Includes::new(sources.file(file).text().len()),
            sources,
            files,
            compiled,
            current: OpenFile::new(file, false),
            suspended: Vec::new(),
            library: Library::default(),
            macros: predefined::table(),
            expansions: Vec::new(),
            growth: 0,
            items: 0,
            argument_depth: 0,
            synthetic: String::new(),
            counted_to: (Span::new(file, 0, 0), 1),
            errors: Vec::new(),
            stopped: false,
        }
    }

    /// The next token of the program.
    #[inline(always)]
    pub(super) fn next_token(&mut self) -> Token {
        // Nearly every token comes straight from a file and means nothing to the preprocessor.
        if self.expansions.is_empty() && !self.stopped && !self.is_skipping() {
            let mut lexer = self.current.lexer;
            let token = lexer.next_token(self.sources.file(lexer.file).text(), false);
            let is_special = matches!(token.kind, Kind::End | Kind::UnclosedComment)
                || lexer.irregular
                || token.initial() == b'#'
                || token.is_hash()
                || self.macros.may_have(&token);
            if !is_special {
                self.current.lexer = lexer;
                return token;
            }
        }
        self.next_expanded()
    }

    /// The next token of the files that no directive takes or leaves out.
    fn next_in_files(&mut self) -> Token {
        loop {
            let token = self.lex(false);
            if self.stopped {
                return end_at(token.span);
            } else if token.kind == Kind::End {
                if !self.leave_file() {
                    return token;
                }
            } else if token.initial() == b'#' || token.is_hash() && self.current.lexer.starts_line {
                self.directive(token);
            } else if !self.is_skipping() {
                return token;
            }
        }
    }

    fn lex(&mut self, within_line: bool) -> Token {
        let lexer = &mut self.current.lexer;
        let token = lexer.next_token(self.sources.file(lexer.file).text(), within_line);
        if lexer.irregular || token.kind == Kind::UnclosedComment {
            return self.tidy(token);
        }
        token
    }

    /// Deals with a token that is not spelled in one plain piece.
    #[cold]
    fn tidy(&mut self, token: Token) -> Token {
        if token.kind == Kind::UnclosedComment {
            let opener = Span { end: token.span.start + 2, ..token.span };
            self.stop(opener, AssemblyError::UnclosedComment { closer: "*/" });
            return end_at(token.span);
        }
        let saved = match token.kind {
            Kind::Character | Kind::Text => self.saved_bytes(&token),
            _ => self.spelling(&token).as_bytes().into(),
        };
        let (mut joined, mut at) = (Vec::new(), 0);
        while let Some(&byte) = saved.get(at) {
            joined.push(byte);
            at = after_splices(&saved, at + 1);
        }
        let joined = spell_bytes(&joined);
        match if token.kind == Kind::Name { compose(&joined) } else { Cow::from(&joined) } {
            same if same == self.spelling(&token) => token,
            tidied => self.make(token.kind, &tidied, token),
        }
    }

    /// A token with a new spelling, in the place of `like`.
    fn make(&mut self, kind: Kind, spelling: &str, like: Token) -> Token {
        let start = self.synthetic.len();
        self.synthetic.push_str(spelling);
        let span = Span::new(SYNTHETIC, start, self.synthetic.len());
        let token = Token::new(kind, spelling.as_bytes(), span);
        Token { spaced: like.spaced, span: like.span, ..token }
    }

    /// The tokens of a text that is in no file, in the place of `like`.
    fn make_all(&mut self, text: &str, like: Token) -> Vec<Token> {
        let mut lexer = Lexer::new(SYNTHETIC);
        let next = || Some(lexer.next_token(text, false)).filter(|token| token.kind != Kind::End);
        let spelled = |token: &Token| &text[token.span.start as usize..token.span.end as usize];
        std::iter::from_fn(next).map(|token| self.make(token.kind, spelled(&token), like)).collect()
    }

    #[inline]
    pub(super) fn spelling(&self, token: &Token) -> &str {
        self.text_at(token.spelling)
    }

    #[inline]
    pub(super) fn text_at(&self, span: Span) -> &str {
        let text = match span.file {
            SYNTHETIC => &self.synthetic,
            file => self.sources.file(file).text(),
        };
        &text[span.start as usize..span.end as usize]
    }

    /// A token's bytes as its file has them, which for an 8-bit file is not UTF-8.
    fn saved_bytes(&self, token: &Token) -> Cow<'_, [u8]> {
        let Span { file, start, end } = token.spelling;
        match file {
            SYNTHETIC => self.spelling(token).as_bytes().into(),
            _ => self.sources.file(file).original_bytes(start as usize..end as usize),
        }
    }

    /// The bytes that a character or string stands for.
    pub(super) fn literal_bytes(&self, token: &Token) -> Vec<u8> {
        literal::bytes(&self.saved_bytes(token))
    }

    /// The value of a token, if it is a well-formed number or character.
    pub(super) fn literal(&self, token: &Token) -> Option<Value> {
        match token.kind {
            Kind::Number => literal::number(self.spelling(token)),
            Kind::Character => match self.literal_bytes(token)[..] {
                [byte] => Some(Value::Int(byte.cast_signed().into())),
                _ => None,
            },
            _ => None,
        }
    }

    /// An error about a token, which names the macro that it comes from.
    pub(super) fn error(&self, token: &Token, message: impl Message + 'static) -> Diagnostic {
        let error = Diagnostic::error(token.span, message);
        if token.spelling == token.span || token.spelling.file == SYNTHETIC {
            return error;
        }
        let name = self.text_at(token.span);
        let label =
            phrase!("the macro `{name}` brings this in", "la macro `{name}` introduce esto");
        error.with_related(token.spelling, label)
    }

    /// Records an error, with the include that it is in. One too many to show ends the reading.
    pub(super) fn report(&mut self, error: Diagnostic) {
        if !self.stopped {
            self.errors.push(self.includes.explain(error));
            self.stopped = self.errors.len() > MAX_DIAGNOSTICS;
        }
    }

    /// Counts what the program has at `span` towards the limit of [`ITEMS`].
    #[inline]
    pub(super) fn count_items(&mut self, items: usize, span: Span) {
        self.items += items;
        if self.items > ITEMS {
            self.stop(span, Limit::Items);
        }
    }

    /// Records an error after which the rest of the program would make no sense.
    fn stop(&mut self, span: Span, message: impl Message + 'static) {
        self.stop_with(Diagnostic::error(span, message));
    }

    fn stop_with(&mut self, error: Diagnostic) {
        self.report(error);
        self.stopped = true;
    }

    /// The errors so far, if there are any.
    pub(super) fn check(&mut self) -> Result<(), Vec<Diagnostic>> {
        let errors = std::mem::take(&mut self.errors);
        if errors.is_empty() { Ok(()) } else { Err(keep_first(errors)) }
    }
}

fn end_at(span: Span) -> Token {
    Token::new(Kind::End, b"", Span { end: span.start, ..span })
}

/// Bytes as text, with an octal escape for each that is not UTF-8.
fn spell_bytes(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:03o}")));
    }
    text
}
