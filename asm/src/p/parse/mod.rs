//! The assembler's first pass: a parser driven by the machine's instruction table.
//!
//! One parser reads all four dialects, and asks the [`Notation`] wherever their spellings differ.
//! After an error it goes on at the next semicolon or line, whichever comes first.

mod operands;
mod recovery;

use pq_source::{Diagnostic, FileId, MAX_DIAGNOSTICS, Severity, Span};
use pq_vm::p::{Description, Dialect, Instruction, Op, Operand, Suffix};

use super::errors::Error;
use super::lex::{Kind, Lexer, Token};
use super::syntax::{Notation, row_named};
use super::tail::{Content, Tail};
use crate::limits::{ITEMS, Limit};

/// A label where it is defined or used.
pub(super) struct LabelSite<'text> {
    pub(super) name: &'text str,
    pub(super) span: Span,
    /// The index of the instruction that it marks, or that uses it.
    pub(super) index: usize,
    /// Whether the word has a value of its own, such as `TRUE`, unless a label has that name.
    pub(super) is_optional: bool,
    pub(super) starts_line: bool,
}

/// A file's code, with its labels not yet resolved.
#[derive(Default)]
pub(super) struct Code<'text> {
    pub(super) instructions: Vec<Instruction>,
    pub(super) spans: Vec<Span>,
    pub(super) definitions: Vec<LabelSite<'text>>,
    pub(super) uses: Vec<LabelSite<'text>>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) warnings: Vec<Diagnostic>,
}

pub(super) fn parse(
    file: FileId,
    text: &str,
    notation: Notation,
) -> Result<Code<'_>, Vec<Diagnostic>> {
    let (lexer, code) = (Lexer::new(file, text, notation), Code::default());
    let start = Token { kind: Kind::Semicolon, span: Span::new(file, 0, 0) };
    let mut parser =
        Parser { lexer, notation, previous: start, token: start, following: start, code };
    parser.advance();
    parser.advance();
    parser.previous = parser.token;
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

struct Parser<'text> {
    lexer: Lexer<'text>,
    notation: Notation,
    previous: Token,
    token: Token,
    following: Token,
    code: Code<'text>,
}

impl<'text> Parser<'text> {
    fn advance(&mut self) {
        (self.previous, self.token) = (self.token, self.following);
        self.following = self.lexer.next_token();
        while self.following.kind == Kind::Tail {
            self.following = self.after_tail(self.following);
        }
    }

    /// Skips a comment that starts with `;`. Where instructions end in `;`, such a line is one too,
    /// unless its `;` ends the instruction of the line before and code follows.
    fn after_tail(&mut self, tail: Token) -> Token {
        if !self.notation.semicolon_comments {
            let content = Tail::examine(tail.span.file, self.lexer.spelling(tail)).content;
            let is_due = !matches!(self.token.kind, Kind::Semicolon | Kind::Colon);
            if content == Content::Empty || content == Content::Code && is_due {
                let span = Span { end: tail.span.start + 1, ..tail.span };
                self.lexer.at = span.end as usize;
                return Token { kind: Kind::Semicolon, span };
            }
            if content == Content::Code && self.code.warnings.len() <= MAX_DIAGNOSTICS {
                let warning = Diagnostic::new(Severity::Warning, tail.span, Error::CommentedOut);
                self.code.warnings.push(warning);
            }
        }
        self.lexer.next_token()
    }

    fn spelling(&self) -> &'text str {
        self.lexer.spelling(self.token)
    }

    /// The current token, if it is a word and does not define a label.
    fn word(&self) -> Option<&'text str> {
        (self.token.kind == Kind::Word && self.following.kind != Kind::Colon)
            .then(|| self.spelling())
    }

    fn mnemonic(&self) -> Option<&'static Description> {
        match row_named(self.word()?)? {
            row if row.mnemonic == "out" && self.is_in(Dialect::Haifa) => {
                Some(Op::Print.description())
            }
            row => self.notation.has(row).then_some(row),
        }
    }

    fn is_in(&self, dialect: Dialect) -> bool {
        self.notation.dialect == dialect
    }

    fn starts_line(&self) -> bool {
        self.lexer.breaks_line(self.previous, self.token)
    }

    /// Whether the current token could be the name of a label.
    fn is_name(&self) -> bool {
        self.token.kind == Kind::Word
            || self.token.kind == Kind::Number && self.notation.has_free_labels()
    }

    fn error(&self, error: Error) -> Diagnostic {
        Diagnostic::error(self.token.span, error)
    }

    /// item = ";" | instruction | name ":" | "define" name
    fn item(&mut self) -> Result<(), Diagnostic> {
        if self.token.kind == Kind::Semicolon {
            self.advance();
        } else if let Some(row) = self.mnemonic() {
            self.instruction(row)?;
        } else if self.is_name() && self.following.kind == Kind::Colon {
            self.define_label()?;
            self.advance();
        } else if self.is_in(Dialect::Namur) && self.spelling().eq_ignore_ascii_case("define") {
            self.advance();
            if !self.is_name() || self.starts_line() {
                return Err(Diagnostic::error(self.previous.span, Error::NamelessLabel));
            }
            self.define_label()?;
        } else {
            return Err(self.not_an_instruction());
        }
        Ok(())
    }

    fn define_label(&mut self) -> Result<(), Diagnostic> {
        let label = self.label(false)?;
        self.code.definitions.push(label);
        self.advance();
        Ok(())
    }

    fn label(&self, is_optional: bool) -> Result<LabelSite<'text>, Diagnostic> {
        let name = self.spelling();
        if !name.is_ascii() && !self.notation.has_free_labels() {
            return Err(self.error(Error::AccentedLabel { label: name.to_owned() }));
        }
        let (span, index) = (self.token.span, self.code.instructions.len());
        Ok(LabelSite { name, span, index, is_optional, starts_line: self.starts_line() })
    }

    /// instruction = mnemonic [suffix] {operand}
    fn instruction(&mut self, row: &'static Description) -> Result<(), Diagnostic> {
        let start = self.token.span;
        if !self.notation.compiled && matches!(row.mnemonic, "sng" | "sys") {
            return Err(self.compiled_only());
        }
        self.advance();
        let suffix = self.suffix(row, start)?;
        let mut operands = [Operand::Number(1); 2];
        let mut label = None;
        if !self.omits_step(row) {
            for (operand, &(_, kind)) in operands.iter_mut().zip(row.operands) {
                let found = self.operand(kind, suffix)?;
                (*operand, label) = found.ok_or_else(|| self.bad_operand(row, kind, start))?;
                self.advance();
            }
        }
        let op = (row.build)(&operands[..row.operands.len()]).expect("the kinds are the row's own");
        let instruction = self.respell(Instruction { op, suffix });
        self.code.instructions.push(instruction);
        self.code.spans.push(start.to(self.previous.span));
        self.code.uses.extend(label);
        self.nothing_more(row)
    }

    /// Whether this is one of Haifa's `inc` and `dec` with no operand, which is then 1.
    fn omits_step(&self, row: &Description) -> bool {
        self.is_in(Dialect::Haifa)
            && matches!(row.mnemonic, "inc" | "dec")
            && (self.starts_line() || matches!(self.token.kind, Kind::Semicolon | Kind::End))
    }

    /// Rewrites a dialect's spelling of an instruction as the table's.
    fn respell(&mut self, instruction: Instruction) -> Instruction {
        match (instruction.op, instruction.suffix) {
            (Op::Out, Some(Suffix::Real)) if matches!(self.word(), Some("i" | "I")) => {
                self.advance();
                Instruction { op: Op::OutFixed, suffix: None }
            }
            // Antwerp's `mod` has no suffix, and is C's all the same.
            (op @ Op::Mod, None) if self.is_in(Dialect::Antwerp) || self.is_in(Dialect::Namur) => {
                Instruction { op, suffix: Some(Suffix::Integer) }
            }
            _ => instruction,
        }
    }
}
