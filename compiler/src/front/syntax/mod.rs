//! Parsing: runs a language's pest grammar (a PEG), and turns its failures into syntax errors.
//!
//! pest recurses once per level of nesting, so [`check_limits`] first measures the text with a
//! simple [`Lexer`] that a [`Lexicon`] adapts to the language. When pest fails, the same tokens
//! give the [`ErrorContext`], from which the likely mistake is diagnosed.
//!
//! Two conventions in the grammars make this work:
//!
//! - No two alternatives share a prefix that can hold an expression or a block. pest would parse it
//!   once for each, which is exponential in the depth.
//! - pest reports only the named rules that failed, so a token that may be missing needs one.
//!   `END = _{ ";" | semicolon }` with `semicolon = { ";" }` gives it a name and costs nothing, as
//!   the named rule is tried only when it is bound to fail.

mod context;
mod diagnose;
mod hints;
mod lexer;
mod lexicon;
mod messages;
mod nesting;

use pest::RuleType;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use pq_source::{Diagnostic, FileId, Span};

pub use context::ErrorContext;
pub use hints::Hint;
pub use lexer::{Lexer, Token, TokenKind};
pub use lexicon::Lexicon;
pub use messages::{Expected, SyntaxError};
pub use nesting::check_limits;

use super::Name;

/// A language's parser, and what is needed to report its syntax errors.
pub trait Grammar: pest::Parser<Self::Rule> {
    type Rule: RuleType;

    const LEXICON: &'static Lexicon;

    /// What users call the text that a rule reads, if it is worth mentioning.
    fn expected(rule: Self::Rule) -> Option<Expected>;

    /// Diagnoses this language's own syntax errors. It is tried before the shared rules.
    fn diagnose(context: &ErrorContext) -> Option<Diagnostic>;
}

/// A file's text from some offset on.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub file: FileId,
    /// The whole text, from offset 0.
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Input<'a> {
    pub fn new(file: FileId, text: &'a str) -> Input<'a> {
        Input { file, text, offset: 0 }
    }

    /// Where a pair that was parsed from this input is.
    pub fn span<R: RuleType>(&self, pair: &Pair<R>) -> Span {
        let span = pair.as_span();
        Span::new(self.file, self.offset + span.start(), self.offset + span.end())
    }

    /// The name that a pair spells, with its accents composed.
    pub fn name<R: RuleType>(&self, pair: &Pair<R>) -> Name {
        Name { text: pq_source::compose(pair.as_str()).into(), span: self.span(pair) }
    }
}

/// Parses a whole file with `rule`, or gives its first syntax error.
pub fn parse<'a, G: Grammar>(
    rule: G::Rule,
    input: Input<'a>,
) -> Result<Pair<'a, G::Rule>, Diagnostic> {
    check_limits(G::LEXICON, input)?;
    attempt::<G>(rule, input).map_err(|context| context.explain::<G>())
}

/// Reads one `rule`, which is not silent, at the input's offset. A parser with error recovery calls
/// [`check_limits`] once and then this for each piece.
pub fn attempt<'a, G: Grammar>(
    rule: G::Rule,
    input: Input<'a>,
) -> Result<Pair<'a, G::Rule>, Box<ErrorContext<'a>>> {
    let error = match G::parse(rule, &input.text[input.offset..]) {
        Ok(mut pairs) => return Ok(pairs.next().expect("a named rule gives a pair")),
        Err(error) => error,
    };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let expected = match error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { .. } => Vec::new(),
    };
    let expected = expected.into_iter().filter_map(G::expected);
    Err(Box::new(ErrorContext::new(G::LEXICON, input, input.offset + at, expected)))
}

/// The next part of a rule, which the grammar guarantees to be there.
pub fn next<'a, R: RuleType>(parts: &mut impl Iterator<Item = Pair<'a, R>>) -> Pair<'a, R> {
    parts.next().expect("the grammar requires this part")
}
