//! Tells whether the *tail* of a line, the text after a `;`, is code or prose.
//!
//! In Madrid `;` ends an instruction, and in the other courses it starts a comment. What follows
//! it on its line is the best clue to which is meant.

use pq_source::FileId;
use pq_vm::p::{OperandKind, SuffixRule};

use super::lex::{Kind, Lexer, Token};
use super::syntax::{Notation, row_named, suffix_named};

/// What the rest of a line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    /// Nothing, or only what is a comment in any case: `; { twice }`.
    Empty,
    /// At least one well-formed instruction: `; neg i`.
    Code,
    /// Anything else: `; add the two`.
    Prose,
}

/// A `;` and the rest of its line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tail {
    pub(super) content: Content,
    /// Whether it reads as if `;` ended instructions: it is empty, or has another `;` after code,
    /// or is made of P-code's tokens and ends in `;`.
    pub(super) is_terminated: bool,
    /// Where in it a `{` opens a comment that goes on past the line.
    pub(super) open_brace: Option<usize>,
}

impl Tail {
    /// Examines a text that starts with `;` and has no line end.
    pub(super) fn examine(file: FileId, text: &str) -> Tail {
        // With the first `;` left in, the lexer does not take a second for the start of a line.
        let mut lexer = Lexer::new(file, text, Notation::default());
        lexer.at = 1;
        let mut tail = Tail { content: Content::Empty, is_terminated: true, open_brace: None };
        let (mut segment, mut has_stray) = (Vec::new(), false);
        loop {
            let token = lexer.next_token();
            if token.kind == Kind::Stray && lexer.spelling(token).starts_with('{') {
                tail.open_brace = Some(token.span.start as usize);
            } else if matches!(token.kind, Kind::Semicolon | Kind::End) {
                tail.add(&segment, token.kind == Kind::Semicolon && !has_stray, &lexer);
                if token.kind == Kind::End {
                    return tail;
                }
                segment.clear();
            } else {
                has_stray |= token.kind == Kind::Stray;
                segment.push(token);
            }
        }
    }

    /// Takes in the tokens from one `;` to the next, or to the end of the line.
    fn add(&mut self, segment: &[Token], is_closed: bool, lexer: &Lexer) {
        if segment.is_empty() {
            return;
        }
        let had_code = self.content == Content::Code;
        self.is_terminated = is_closed || had_code;
        self.content =
            if had_code || is_code(segment, lexer) { Content::Code } else { Content::Prose };
    }
}

/// Whether some tokens are instructions, perhaps labelled, with the operands that the table asks for.
fn is_code(mut tokens: &[Token], lexer: &Lexer) -> bool {
    while let [first, rest @ ..] = tokens {
        if let [Token { kind: Kind::Colon, .. }, rest @ ..] = rest {
            // A label alone is more likely a heading, as in `; Parameters:`.
            if rest.is_empty() {
                return false;
            }
            tokens = rest;
            continue;
        }
        let Some(row) = row_named(lexer.spelling(*first)) else { return false };
        let has_suffix = row.suffix != SuffixRule::Never
            && rest.first().is_some_and(|&next| suffix_named(lexer.spelling(next)).is_some());
        let rest = &rest[usize::from(has_suffix)..];
        let Some((operands, rest)) = rest.split_at_checked(row.operands.len()) else {
            return false;
        };
        let fits = |(token, &(_, kind)): (&Token, &(&str, OperandKind))| match kind {
            OperandKind::Number | OperandKind::Count => token.kind == Kind::Number,
            _ => !matches!(token.kind, Kind::Stray | Kind::Colon),
        };
        let lacks_suffix = row.suffix == SuffixRule::Required && !has_suffix;
        if lacks_suffix
            || !Notation::default().has(row)
            || !operands.iter().zip(row.operands).all(fits)
        {
            return false;
        }
        tokens = rest;
    }
    true
}
