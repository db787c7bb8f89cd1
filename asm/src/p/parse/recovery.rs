//! Syntax errors and error recovery: says what is wrong, and skips to the next `;` or line.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::p::{Description, Dialect, OperandKind, SuffixRule};

use super::Parser;
use crate::errors::AssemblyError;
use crate::p::errors::{Error, how_to_comment, stray_help, suggest_mnemonic, usage, wanted};
use crate::p::lex::{Kind, Token};

impl Parser<'_> {
    pub(super) fn recover(&mut self, first: Token) {
        // What is left of a line that looks like a comment is no use either.
        let is_prose = first.kind == Kind::Stray;
        if self.token.span == first.span {
            self.advance();
        }
        while self.token.kind != Kind::End
            && (is_prose || self.token.kind != Kind::Semicolon)
            && !(self.starts_line() && self.token.kind != Kind::Number)
        {
            self.advance();
        }
    }

    /// Refuses what can only be meant as one more operand of the instruction just read.
    pub(super) fn nothing_more(&self, row: &Description) -> Result<(), Diagnostic> {
        let is_value = matches!(self.token.kind, Kind::Number | Kind::Character(_));
        if is_value && !self.starts_line() {
            let (mnemonic, found) = (row.mnemonic, self.spelling().to_owned());
            return Err(self.error(Error::ExtraOperand { mnemonic, found, usage: usage(row) }));
        }
        self.unwanted_suffix(row).map_or(Ok(()), Err)
    }

    fn unwanted_suffix(&self, row: &Description) -> Option<Diagnostic> {
        (row.suffix == SuffixRule::Never && matches!(self.type_name(), Ok(Some(_))))
            .then(|| self.error(Error::NoSuffix { mnemonic: row.mnemonic, usage: usage(row) }))
    }

    pub(super) fn compiled_only(&self) -> Diagnostic {
        self.error(Error::CompiledOnly { what: self.spelling().to_owned() })
    }

    pub(super) fn bad_operand(
        &self,
        row: &Description,
        kind: OperandKind,
        start: Span,
    ) -> Diagnostic {
        let (mnemonic, wanted, usage) = (row.mnemonic, wanted(kind), usage(row));
        let is_present = match self.token.kind {
            Kind::Stray => return self.stray(),
            Kind::Number | Kind::Character(_) => true,
            Kind::Word => self.word().is_some() && self.mnemonic().is_none(),
            Kind::Colon | Kind::Semicolon | Kind::Tail | Kind::End => false,
        };
        if !is_present {
            let missing = Error::MissingOperand { mnemonic, wanted, usage };
            return Diagnostic::error(start.to(self.previous.span), missing);
        }
        self.unwanted_suffix(row).unwrap_or_else(|| {
            let found = self.spelling().to_owned();
            self.error(Error::BadOperand { mnemonic, found, wanted, usage })
        })
    }

    fn stray(&self) -> Diagnostic {
        let character = self.spelling().chars().next().unwrap_or_default();
        for (opener, closer) in [("{", "}"), ("/*", "*/")] {
            if self.spelling().starts_with(opener) {
                let span =
                    Span { end: self.token.span.start + opener.len() as u32, ..self.token.span };
                return Diagnostic::error(span, AssemblyError::UnclosedComment { closer });
            }
        }
        let error = Diagnostic::error(self.token.span, AssemblyError::stray(character));
        error.with_help(stray_help(character))
    }

    pub(super) fn not_an_instruction(&self) -> Diagnostic {
        let word = self.spelling().to_owned();
        match self.token.kind {
            Kind::Word => {}
            Kind::Stray => return self.stray(),
            _ => return self.error(Error::NoMnemonic { found: word }),
        }
        let in_line = !self.starts_line();
        let after_semicolon = in_line && self.previous.kind == Kind::Semicolon;
        let fix = suggest_mnemonic(&word, self.notation);
        let as_label = (!in_line
            && self.following.kind == Kind::Word
            && !self.is_in(Dialect::Namur))
        .then(|| {
            phrase!("if it is a label, write `{word}:`", "si es una etiqueta, escribe `{word}:`")
        });
        let fix = fix.or(after_semicolon.then(how_to_comment)).or(as_label);
        self.error(Error::UnknownMnemonic { word }).with_help(fix)
    }
}
