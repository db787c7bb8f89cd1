//! The lexical rules of one language: its comments, keywords and operators, and the words that
//! people write in their place.

use pq_source::{Delimiters, Diagnostic, Span};

use super::{Hint, SyntaxError};
use crate::front::{At, Name};

/// What the lexer and the error messages need to know of a language.
#[derive(Debug)]
pub struct Lexicon {
    pub line_comment: &'static str,
    /// Whether `/* */` is a comment.
    pub block_comments: bool,
    /// The opening and closing quote of each kind of literal.
    pub quotes: &'static [(char, char)],
    /// Whether `#{ }` in a string holds an expression.
    pub interpolation: bool,
    pub lines_end_statements: bool,
    /// Whether a name may have letters beyond ASCII.
    pub accents: bool,
    /// The reserved words.
    pub keywords: &'static [&'static str],
    /// The prefix and infix operators, words among them. Assignment is not one.
    pub operators: &'static [&'static str],
    /// How equality is tested.
    pub equality: &'static str,
    /// Each token besides a bracket that opens a level of nesting, with the one that closes it.
    pub blocks: &'static [(&'static str, &'static str)],
    /// Words and symbols that people bring from other languages, each with what to write here.
    /// One may span two tokens, as `<>` and `si no` do.
    pub foreign: &'static [(&'static str, &'static str)],
    pub hints: &'static [Hint],
}

const BRACKETS: &[(&str, &str)] = &[("(", ")"), ("[", "]"), ("{", "}")];

impl Lexicon {
    /// How comments and literals are marked, for cleaning pasted text.
    pub fn delimiters(&self) -> Delimiters {
        Delimiters {
            line_comment: Some(self.line_comment),
            block_comment: self.block_comments.then_some(("/*", "*/")),
            quotes: self.quotes,
            interpolation: self.interpolation,
        }
    }

    /// The openers of brackets and blocks, each with its closer.
    pub fn pairs(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        BRACKETS.iter().chain(self.blocks).copied()
    }

    /// What closes the level that `opener` starts, if it starts one.
    pub fn closer(&self, opener: &str) -> Option<&'static str> {
        self.pairs().find(|pair| pair.0 == opener).map(|pair| pair.1)
    }

    pub fn closes(&self, opener: &str, closer: &str) -> bool {
        self.pairs().any(|pair| pair == (opener, closer))
    }

    /// What to write in place of a word or a symbol of another language.
    pub fn translation(&self, written: &str) -> Option<&'static str> {
        self.foreign.iter().find(|foreign| foreign.0 == written).map(|foreign| foreign.1)
    }

    /// The error for a word that is a keyword in the wrong case, or one of another language. Such a
    /// word often passes for a name, so checkers ask this too of a name that is not declared.
    pub fn mistaken(&self, word: &str, span: Span) -> Option<Diagnostic> {
        let written = word.to_owned();
        if let Some(ours) = self.translation(word) {
            return Some(SyntaxError::Foreign { written, ours }.at(span));
        }
        let matches = |keyword: &&str| {
            keyword.len() > 1 && *keyword != word && keyword.eq_ignore_ascii_case(word)
        };
        let keyword = self.keywords.iter().copied().find(matches)?;
        Some(SyntaxError::KeywordCase { written, keyword }.at(span))
    }

    /// Like `mistaken`, but a single letter is taken for a variable.
    pub fn mistaken_name(&self, name: &Name) -> Option<Diagnostic> {
        self.mistaken(&name.text, name.span).filter(|_| name.text.len() > 1)
    }
}
