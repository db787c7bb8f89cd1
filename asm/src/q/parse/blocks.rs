//! The rules for a whole Q file: `BEGIN`, blocks of code and of static data, and `END`.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::{Declaration, Parts, Type, Value};
use rustc_hash::FxHashMap;

use super::{Parsed, Parser};
use crate::errors::repeated_label;
use crate::q::errors::Error;
use crate::q::lex::Kind;

/// What a file holds, and where.
#[derive(Default)]
pub(in crate::q) struct Code {
    pub(in crate::q) parts: Parts,
    /// The place of each instruction, and then that of `END`.
    pub(in crate::q) spans: Vec<Span>,
    pub(in crate::q) declaration_spans: Vec<Span>,
    pub(in crate::q) label_spans: FxHashMap<i32, Span>,
    /// The labels that are written as a macro: its name, and the index in the parts' labels.
    pub(in crate::q) named_labels: Vec<(String, usize)>,
    pub(in crate::q) begin: Option<Span>,
    block: Block,
    /// The number that the next `STAT` must have.
    next_stat: i64,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Block {
    #[default]
    Code,
    Stat,
    /// After something in the wrong block there is no telling which was meant.
    Either,
}

impl Parser<'_, '_> {
    pub(in crate::q) fn program(mut self) -> Code {
        let mut code = Code { begin: Some(self.token.span), ..Code::default() };
        if !self.eat("BEGIN") {
            let error = self.unexpected(Error::NoBegin);
            self.source.report(error);
            if !self.spelling().eq_ignore_ascii_case("BEGIN") && !self.starts_statement() {
                return code;
            }
            self.eat_as(Kind::Name, |word| word.eq_ignore_ascii_case("BEGIN").then_some(()));
        }
        while !self.token.is("END") {
            if self.token.kind == Kind::End {
                let last = self.statement.last().unwrap_or(&self.token);
                if !self.source.spelling(last).eq_ignore_ascii_case("END") {
                    self.source.report(Diagnostic::error(last.span, Error::NoEnd));
                }
                return code;
            }
            self.statement(|parser| parser.element(&mut code));
        }
        code.spans.push(self.token.span);
        self.advance();
        if self.token.kind != Kind::End {
            let found = self.spelling().to_owned();
            self.source.report(self.source.error(&self.token, Error::AfterEnd { found }));
        }
        code
    }

    fn element(&mut self, code: &mut Code) -> Parsed<()> {
        let token = self.token;
        if token.is("STAT") || token.is("CODE") {
            return self.block(code);
        }
        let is_declaration =
            token.is("MEM") || token.is("FIL") || token.is("DAT") || token.is("STR");
        let misplaced = match code.block {
            Block::Code if is_declaration => Some(Error::DataInCode { next: code.next_stat }),
            Block::Stat if !is_declaration && self.starts_statement() => {
                Some(Error::CodeInData { number: code.next_stat - 1 })
            }
            _ => None,
        };
        if let Some(error) = misplaced {
            self.source.report(self.source.error(&token, error));
            code.block = Block::Either;
        }
        if self.eat("L") {
            return self.label(code);
        } else if is_declaration {
            code.parts.declarations.push(self.declaration()?);
            code.declaration_spans.push(self.span_from(0));
        } else if code.block == Block::Stat && !token.is(";") {
            return Err(self.expected(phrase!(
                "`MEM`, `FIL`, `DAT`, `STR` or `CODE`",
                "`MEM`, `FIL`, `DAT`, `STR` o `CODE`"
            )));
        } else {
            code.parts.instructions.push(self.instruction()?);
            code.spans.push(self.span_from(0));
        }
        self.semicolon()
    }

    fn block(&mut self, code: &mut Code) -> Parsed<()> {
        let (is_stat, before) = (self.token.is("STAT"), code.block);
        code.block = if is_stat { Block::Stat } else { Block::Code };
        self.advance();
        let number = self.bracketed(Self::integer)?;
        let (next, last) = (code.next_stat, code.next_stat - 1);
        let error = match (is_stat, before) {
            (true, Block::Stat) => Some(Error::CodeMissing { number: last }),
            (true, _) => (number != next).then_some(Error::StatNumber { number, wanted: next }),
            (false, Block::Stat) => {
                (number != last).then_some(Error::CodeNumber { number, wanted: last })
            }
            (false, Block::Code) => Some(Error::StatMissing { number }),
            (false, Block::Either) => None,
        };
        if let Some(error) = error {
            self.source.report(Diagnostic::error(self.span_from(0), error));
        }
        if is_stat {
            code.next_stat = number.clamp(0, i64::MAX - 1) + 1;
        }
        Ok(())
    }

    fn label(&mut self, code: &mut Code) -> Parsed<()> {
        let (keyword, first) = (self.statement[0].spelling, self.token);
        let number = self.integer()?;
        let span = self.span_from(0);
        if first.spelling.file == keyword.file && first.spelling.start == keyword.end {
            return Err(Diagnostic::error(span, Error::GluedLabel { number: number.to_string() }));
        }
        self.expect(":")?;
        if number < 0 {
            return Ok(());
        }
        let Ok(label) = i32::try_from(number) else {
            self.source.report(Diagnostic::error(span, Error::LabelTooLarge { number }));
            return Ok(());
        };
        let known = *code.label_spans.entry(label).or_insert(span);
        if code.label_spans.len() == code.parts.labels.len() {
            self.source.report(repeated_label(label, span, known));
            return Ok(());
        }
        if first.span != first.spelling {
            code.named_labels
                .push((self.source.text_at(first.span).into(), code.parts.labels.len()));
        }
        code.parts.labels.push((label, code.parts.instructions.len()));
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        let keyword = self.token;
        self.advance();
        self.bracketed(|parser| {
            let address = whole(parser.constant()?);
            parser.expect(",")?;
            if keyword.is("STR") {
                let text = parser.string();
                let wanted = || phrase!("a string between `\"`", "una cadena entre `\"`");
                return Ok(Declaration::Text(
                    address,
                    text.ok_or_else(|| parser.expected(wanted()))?,
                ));
            }
            if keyword.is("DAT") {
                let wanted =
                    || phrase!("a type (`U S I P J F D E`)", "un tipo (`U S I P J F D E`)");
                let stored = parser.eat_as(Kind::Name, Type::from_symbol);
                let stored = stored.ok_or_else(|| parser.expected(wanted()))?;
                parser.expect(",")?;
                return Ok(Declaration::Data(address, stored, parser.constant()?));
            }
            let size = whole(parser.constant()?);
            if keyword.is("MEM") {
                return Ok(Declaration::Reserve(address, size));
            }
            parser.expect(",")?;
            Ok(Declaration::Fill(address, size, low_byte(parser.constant()?)))
        })
    }
}

/// A constant of either kind as an integer.
fn whole(constant: Value) -> i64 {
    match constant {
        Value::Int(number) => number,
        Value::Real(real) => real as i64,
        Value::Register(_) => unreachable!("a constant is no register"),
    }
}

/// A constant as a store to `U` leaves it.
fn low_byte(constant: Value) -> u8 {
    let number = whole(constant);
    let overflows = matches!(constant, Value::Real(_)) && i16::try_from(number).is_err();
    if overflows { 0 } else { number as u8 }
}
