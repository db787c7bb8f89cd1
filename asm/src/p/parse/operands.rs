//! Reads what follows a mnemonic: its suffix and its operands.

use std::num::IntErrorKind;

use pq_source::{Diagnostic, Span};
use pq_vm::SystemCall;
use pq_vm::p::{Cell, Description, Dialect, Operand, OperandKind, Suffix, SuffixRule};

use super::{LabelSite, Parser};
use crate::p::errors::Error;
use crate::p::lex::Kind;
use crate::p::syntax::{row_named, suffix_named};

impl<'text> Parser<'text> {
    pub(super) fn suffix(
        &mut self,
        row: &Description,
        start: Span,
    ) -> Result<Option<Suffix>, Diagnostic> {
        // Namur writes `lda i 0 5` and `and b`, where the suffix says nothing.
        let is_ignored =
            self.is_in(Dialect::Namur) && matches!(row.mnemonic, "lda" | "and" | "or" | "not");
        if row.suffix == SuffixRule::Never && !is_ignored
            || row.mnemonic == "ldc" && self.is_label()
        {
            return Ok(None);
        }
        let suffix = self.type_name()?;
        match suffix {
            Some(_) => self.advance(),
            None if row.suffix != SuffixRule::Required => {}
            None => return Err(self.bad_operand(row, OperandKind::Type, start)),
        }
        Ok(suffix.filter(|_| !is_ignored))
    }

    /// Whether the letter after `ldc` names a label, as in `ldc A;`, and not a type, as in `LDC A 5`.
    fn is_label(&self) -> bool {
        let word = self.spelling();
        if matches!(word, "i" | "a" | "c" | "b") || word == "r" && self.notation.has_typed_reals() {
            return false;
        }
        match self.following.kind {
            Kind::Number | Kind::Character(_) => false,
            Kind::Word => {
                self.lexer.breaks_line(self.token, self.following)
                    || row_named(self.lexer.spelling(self.following)).is_some()
            }
            _ => true,
        }
    }

    pub(super) fn type_name(&self) -> Result<Option<Suffix>, Diagnostic> {
        match self.word().and_then(suffix_named) {
            _ if self.is_in(Dialect::Haifa) => Ok(None),
            Some(Suffix::Real) if !self.notation.has_typed_reals() => Err(self.compiled_only()),
            found => Ok(found),
        }
    }

    /// The current token as an operand of this kind, if it is one. With a label, the operand is
    /// only a placeholder until labels are resolved.
    pub(super) fn operand(
        &self,
        kind: OperandKind,
        suffix: Option<Suffix>,
    ) -> Result<Option<(Operand, Option<LabelSite<'text>>)>, Diagnostic> {
        let value = match kind {
            OperandKind::Count => self.integer()?.filter(|&count| count >= 0).map(Operand::Count),
            OperandKind::Target if self.is_in(Dialect::Namur) => None,
            OperandKind::Target => self.integer()?.map(Operand::Target),
            OperandKind::Constant => self.constant(suffix)?.map(Operand::Constant),
            OperandKind::Type => self.type_name()?.map(Operand::Type),
            OperandKind::Extra => {
                let named = |call: &&SystemCall| Some(call.name()) == self.word();
                SystemCall::ALL.iter().find(named).copied().map(Operand::Extra)
            }
            _ => self.integer()?.map(Operand::Number),
        };
        let is_name = self.is_name() && self.following.kind != Kind::Colon;
        let has_capital = || self.spelling().contains(|letter: char| letter.is_ascii_uppercase());
        let (operand, is_optional) = match (kind, value) {
            (OperandKind::Target, None) if is_name => (Operand::Target(0), false),
            (OperandKind::Constant, None)
                if self.word().is_some() && suffix != Some(Suffix::Real) =>
            {
                (Operand::Constant(Cell::Integer(0)), false)
            }
            // `TRUE`, or a target of Haifa's such as `12`, is a label if there is one of that name.
            (OperandKind::Target, Some(target)) if is_name => (target, true),
            (_, Some(truth @ Operand::Constant(Cell::Boolean(_)))) if has_capital() => {
                (truth, true)
            }
            _ => return Ok(value.map(|value| (value, None))),
        };
        Ok(Some((operand, Some(self.label(is_optional)?))))
    }

    fn integer(&self) -> Result<Option<i64>, Diagnostic> {
        if self.token.kind != Kind::Number {
            return Ok(None);
        }
        let mut digits = self.spelling();
        // A Haifa compiler that prints all its numbers as reals writes `inc 1.000000`.
        if self.is_in(Dialect::Haifa) {
            digits = digits.trim_end_matches('0').strip_suffix('.').unwrap_or(digits);
        }
        match digits.parse::<i64>().map_err(|error| *error.kind()) {
            Err(IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => {
                Err(self.error(Error::TooLarge { number: self.spelling().to_owned() }))
            }
            parsed => Ok(parsed.ok()),
        }
    }

    fn constant(&self, suffix: Option<Suffix>) -> Result<Option<Cell>, Diagnostic> {
        let text = self.spelling();
        let real = || text.parse().ok().map(Cell::Real);
        let is_boolean = suffix == Some(Suffix::Boolean);
        Ok(match self.token.kind {
            Kind::Number | Kind::Word if suffix == Some(Suffix::Real) => real(),
            Kind::Character(code) => Some(Cell::Integer(code.into())),
            Kind::Word => {
                let is =
                    |name: &str| self.word().is_some_and(|word| word.eq_ignore_ascii_case(name));
                let truth = is("true") || is_boolean && is("t");
                (truth || is("false") || is_boolean && is("f")).then_some(Cell::Boolean(truth))
            }
            Kind::Number if self.is_in(Dialect::Haifa) => {
                text.parse().ok().map(Cell::Integer).or_else(real)
            }
            Kind::Number if self.is_in(Dialect::Namur) && is_boolean => {
                self.integer()?.map(|number| Cell::Boolean(number != 0))
            }
            Kind::Number => match self.integer()? {
                None if !self.notation.has_typed_reals() && real().is_some() => {
                    return Err(self.compiled_only());
                }
                integer => integer.map(Cell::Integer),
            },
            _ => None,
        })
    }
}
