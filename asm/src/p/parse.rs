//! Reads the instructions of a P-code file by following the machine's instruction table.
//!
//! After an error the parser goes on at the next semicolon or line, whichever comes first.

use std::num::IntErrorKind;

use pq_source::{Diagnostic, FileId, MAX_DIAGNOSTICS, Span, phrase};
use pq_vm::Service;
use pq_vm::p::{Cell, Description, Instruction, Op, Operand, OperandKind, Suffix, SuffixRule};

use super::errors::{Error, how_to_comment, mend_mnemonic, mend_stray, usage, wanted};
use super::lex::{Kind, Lexer, Token};
use super::syntax::SUFFIXES;
use crate::limits::{ITEMS, Limit};
use crate::slips::Slip;

/// A label where it is defined or used.
pub(super) struct Mention<'text> {
    pub(super) name: &'text str,
    pub(super) span: Span,
    /// The index of the instruction that it marks, or that uses it.
    pub(super) index: usize,
}

/// A file's code, with its labels not yet resolved.
#[derive(Default)]
pub(super) struct Code<'text> {
    pub(super) instructions: Vec<Instruction>,
    pub(super) spans: Vec<Span>,
    pub(super) definitions: Vec<Mention<'text>>,
    pub(super) uses: Vec<Mention<'text>>,
    pub(super) errors: Vec<Diagnostic>,
}

pub(super) fn parse(file: FileId, text: &str, compiled: bool) -> Result<Code<'_>, Vec<Diagnostic>> {
    let mut lexer = Lexer::new(file, text);
    let (token, following) = (lexer.next_token(), lexer.next_token());
    let keys = Op::TABLE.iter().map(|row| key(row.mnemonic)).collect();
    let code = Code::default();
    let mut parser =
        Parser { text, lexer, previous: token, token, following, compiled, keys, code };
    while parser.token.kind != Kind::End && parser.code.errors.len() <= MAX_DIAGNOSTICS {
        let first = parser.token;
        if let Err(error) = parser.item() {
            parser.code.errors.push(error);
            parser.recover(first);
        }
        if parser.code.instructions.len() + parser.code.definitions.len() > ITEMS {
            return Err(vec![Diagnostic::error(first.span, Limit::Items)]);
        }
    }
    Ok(parser.code)
}

/// A word of up to eight letters as one number, whatever its case, which is quick to compare.
fn key(word: &str) -> u64 {
    let letters = word.bytes().take(8).map(|letter| u64::from(letter.to_ascii_lowercase()));
    letters.fold(0, |key, letter| key << 8 | letter)
}

struct Parser<'text> {
    text: &'text str,
    lexer: Lexer<'text>,
    previous: Token,
    token: Token,
    following: Token,
    compiled: bool,
    /// The [`key`] of each row of the instruction table.
    keys: Vec<u64>,
    code: Code<'text>,
}

impl<'text> Parser<'text> {
    fn advance(&mut self) {
        (self.previous, self.token) = (self.token, self.following);
        self.following = self.lexer.next_token();
    }

    fn spelling(&self) -> &'text str {
        &self.text[self.token.span.start as usize..self.token.span.end as usize]
    }

    /// The current token, if it is a word and does not define a label.
    fn word(&self) -> Option<&'text str> {
        (self.token.kind == Kind::Word && self.following.kind != Kind::Colon)
            .then(|| self.spelling())
    }

    fn mnemonic(&self) -> Option<&'static Description> {
        let key = key(self.word()?);
        Some(&Op::TABLE[self.keys.iter().position(|&each| each == key)?])
    }

    fn starts_line(&self) -> bool {
        let gap = self.text.get(self.previous.span.end as usize..self.token.span.start as usize);
        gap.is_none_or(|gap| gap.contains('\n'))
    }

    fn error(&self, error: Error) -> Diagnostic {
        Diagnostic::error(self.token.span, error)
    }

    fn recover(&mut self, first: Token) {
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

    fn item(&mut self) -> Result<(), Diagnostic> {
        if self.token.kind == Kind::Semicolon {
            self.advance();
        } else if let Some(row) = self.mnemonic() {
            self.instruction(row)?;
        } else if self.token.kind == Kind::Word && self.following.kind == Kind::Colon {
            let label = self.label()?;
            self.code.definitions.push(label);
            self.advance();
            self.advance();
        } else {
            return Err(self.not_an_instruction());
        }
        Ok(())
    }

    fn label(&self) -> Result<Mention<'text>, Diagnostic> {
        let name = self.spelling();
        if !name.is_ascii() {
            return Err(self.error(Error::AccentedLabel { label: name.to_owned() }));
        }
        Ok(Mention { name, span: self.token.span, index: self.code.instructions.len() })
    }

    fn instruction(&mut self, row: &'static Description) -> Result<(), Diagnostic> {
        let start = self.token.span;
        if !self.compiled && matches!(row.mnemonic, "sng" | "sys") {
            return Err(self.compiled_only());
        }
        self.advance();
        let suffix = self.suffix(row, start)?;
        let mut operands = [Operand::Number(0); 2];
        let mut label = None;
        for (operand, &(_, kind)) in operands.iter_mut().zip(row.operands) {
            *operand = match self.operand(kind, suffix)? {
                Some(operand) => operand,
                None => {
                    let placeholder = self.placeholder(kind);
                    let operand = placeholder.ok_or_else(|| self.bad_operand(row, kind, start))?;
                    label = Some(self.label()?);
                    operand
                }
            };
            self.advance();
        }
        let op = (row.build)(&operands[..row.operands.len()]).expect("the kinds are the row's own");
        self.code.instructions.push(Instruction { op, suffix });
        self.code.spans.push(start.to(self.previous.span));
        self.code.uses.extend(label);
        self.nothing_more(row)
    }

    fn suffix(&mut self, row: &Description, start: Span) -> Result<Option<Suffix>, Diagnostic> {
        // Hand-written code has no reals, so there `ldc r` pushes the label of that name.
        let is_label = !self.compiled
            && self.word() == Some("r")
            && row.mnemonic == "ldc"
            && self.following.kind != Kind::Number;
        if row.suffix == SuffixRule::Never || is_label {
            return Ok(None);
        }
        let suffix = self.type_name()?;
        match suffix {
            Some(_) => self.advance(),
            None if row.suffix == SuffixRule::Optional => {}
            None => return Err(self.bad_operand(row, OperandKind::Type, start)),
        }
        Ok(suffix)
    }

    fn type_name(&self) -> Result<Option<Suffix>, Diagnostic> {
        let Some(word) = self.word() else { return Ok(None) };
        match SUFFIXES.iter().find(|(_, name)| *name == word) {
            Some((Suffix::Real, _)) if !self.compiled => Err(self.compiled_only()),
            found => Ok(found.map(|(suffix, _)| *suffix)),
        }
    }

    /// The current token as an operand of this kind, if it is one. A label is not.
    fn operand(
        &self,
        kind: OperandKind,
        suffix: Option<Suffix>,
    ) -> Result<Option<Operand>, Diagnostic> {
        Ok(match kind {
            OperandKind::Count => self.integer()?.filter(|&count| count >= 0).map(Operand::Count),
            OperandKind::Target => self.integer()?.map(Operand::Target),
            OperandKind::Constant => self.constant(suffix)?.map(Operand::Constant),
            OperandKind::Type => self.type_name()?.map(Operand::Type),
            OperandKind::Extra => {
                let named = |extra: &&Service| Some(extra.name()) == self.word();
                Service::ALL.iter().find(named).copied().map(Operand::Extra)
            }
            _ => self.integer()?.map(Operand::Number),
        })
    }

    /// What stands in for the current token until labels are resolved, if it can be a label.
    fn placeholder(&self, kind: OperandKind) -> Option<Operand> {
        self.word().and(match kind {
            OperandKind::Target => Some(Operand::Target(0)),
            OperandKind::Constant => Some(Operand::Constant(Cell::Integer(0))),
            _ => None,
        })
    }

    fn integer(&self) -> Result<Option<i64>, Diagnostic> {
        if self.token.kind != Kind::Number {
            return Ok(None);
        }
        match self.spelling().parse::<i64>().map_err(|error| *error.kind()) {
            Err(IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => {
                Err(self.error(Error::TooLarge { number: self.spelling().to_owned() }))
            }
            parsed => Ok(parsed.ok()),
        }
    }

    fn constant(&self, suffix: Option<Suffix>) -> Result<Option<Cell>, Diagnostic> {
        let real = || self.spelling().parse().ok().map(Cell::Real);
        Ok(match (self.token.kind, self.word(), suffix) {
            (Kind::Number | Kind::Word, _, Some(Suffix::Real)) => real(),
            (Kind::Character(code), ..) => Some(Cell::Integer(code.into())),
            (_, Some(word @ ("true" | "false")), _)
            | (_, Some(word @ ("t" | "f")), Some(Suffix::Boolean)) => {
                Some(Cell::Boolean(word.starts_with('t')))
            }
            (Kind::Number, ..) => match self.integer()? {
                None if !self.compiled && real().is_some() => return Err(self.compiled_only()),
                integer => integer.map(Cell::Integer),
            },
            _ => None,
        })
    }

    /// Refuses what can only be meant as one more operand of the instruction just read.
    fn nothing_more(&self, row: &Description) -> Result<(), Diagnostic> {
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

    fn compiled_only(&self) -> Diagnostic {
        self.error(Error::CompiledOnly { what: self.spelling().to_owned() })
    }

    fn bad_operand(&self, row: &Description, kind: OperandKind, start: Span) -> Diagnostic {
        let (mnemonic, wanted, usage) = (row.mnemonic, wanted(kind), usage(row));
        let is_present = match self.token.kind {
            Kind::Stray => return self.stray(),
            Kind::Number | Kind::Character(_) => true,
            Kind::Word => self.word().is_some() && self.mnemonic().is_none(),
            Kind::Colon | Kind::Semicolon | Kind::End => false,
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
        if character == '{' {
            let opener = Span { end: self.token.span.start + 1, ..self.token.span };
            return Diagnostic::error(opener, Slip::UnclosedComment { closer: "}" });
        }
        let error = Diagnostic::error(self.token.span, Slip::stray(character));
        error.with_help(mend_stray(character))
    }

    fn not_an_instruction(&self) -> Diagnostic {
        let word = self.spelling().to_owned();
        match self.token.kind {
            Kind::Word => {}
            Kind::Stray => return self.stray(),
            _ => return self.error(Error::NoMnemonic { found: word }),
        }
        let in_line = !self.starts_line();
        let after_semicolon = in_line && self.previous.kind == Kind::Semicolon;
        let mend = match word.as_str() {
            "I" | "A" | "C" | "B" if in_line => Some(phrase!(
                "a type suffix is written in lower case",
                "un sufijo de tipo se escribe en minúscula"
            )),
            _ => mend_mnemonic(&word),
        };
        let as_label = (!in_line && self.following.kind == Kind::Word).then(|| {
            phrase!("if it is a label, write `{word}:`", "si es una etiqueta, escribe `{word}:`")
        });
        let mend = mend.or(after_semicolon.then(how_to_comment)).or(as_label);
        self.error(Error::UnknownMnemonic { word }).with_help(mend)
    }
}
