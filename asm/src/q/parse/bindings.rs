//! The rules of `Qlib.bind`, where a project says what its own library routines do.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::{Action, Binding, Format, Operand, Source, Value};
use rustc_hash::FxHashMap;

use super::{Leaf, Parsed, Parser};
use crate::errors::repeated_label;
use crate::limits::{Limit, NESTING, TOKENS, with_more_stack};
use crate::q::errors::Error;
use crate::q::lex::Kind;
use crate::q::syntax::register_named;

/// The highest label of a library routine.
const FIRST_ROUTINE: i32 = -10;

impl Leaf for Operand {
    fn parse(parser: &mut Parser) -> Parsed<Operand> {
        parser.operand()
    }

    fn constant(value: Value) -> Operand {
        Operand::Value(value)
    }

    fn is_real(&self) -> bool {
        match self {
            Operand::Value(value) => value.is_real(),
            Operand::Memory(loaded, _) => loaded.is_real(),
        }
    }
}

impl Parser<'_, '_> {
    pub(in crate::q) fn bindings(mut self) -> Vec<Binding> {
        let (mut bindings, mut places) = (Vec::<Binding>::new(), FxHashMap::default());
        let mut in_entry = false;
        self.in_bindings = true;
        while self.token.kind != Kind::End {
            self.statement(|parser| {
                if !in_entry || parser.token.is("L") {
                    in_entry = true;
                    bindings.push(parser.entry(&mut places)?);
                    return Ok(());
                }
                let action = (parser.condition()?, parser.action()?);
                if let Some(binding) = bindings.last_mut() {
                    binding.actions.push(action);
                }
                parser.semicolon()
            });
        }
        bindings
    }

    fn entry(&mut self, places: &mut FxHashMap<i32, Span>) -> Parsed<Binding> {
        self.expect("L")?;
        let number = self.integer()?;
        let span = self.span_from(0);
        let label = i32::try_from(number).ok().filter(|&label| label <= FIRST_ROUTINE);
        let label = label.ok_or_else(|| Diagnostic::error(span, Error::NotBindable { number }))?;
        if let Some(first) = places.insert(label, span) {
            return Err(repeated_label(label, span, first));
        }
        if !self.eat("RET") {
            return Err(self.expected(phrase!(
                "`RET(R0)`, or wherever else the return label is",
                "`RET(R0)`, o el lugar en que esté la etiqueta de retorno"
            )));
        }
        let returns_to = self.bracketed(Self::operand)?;
        self.expect(":")?;
        Ok(Binding { label, returns_to, actions: Vec::new() })
    }

    fn action(&mut self) -> Parsed<Action> {
        if self.eat("PRINT") {
            self.bracketed(|parser| {
                let format = parser.format()?;
                Ok(Action::Print(format, parser.eat(",").then(|| parser.operand()).transpose()?))
            })
        } else if self.eat("SCAN") {
            self.bracketed(Self::format).map(Action::Scan)
        } else if self.eat("GT") {
            self.bracketed(Self::operand).map(Action::Jump)
        } else if let Some(register) = self.eat_as(Kind::Name, register_named) {
            Ok(Action::Assign(register, self.assigned()?))
        } else if let Some((stored, address)) = self.memory()? {
            Ok(Action::Store(stored, address, self.assigned()?))
        } else {
            Err(self.expected(phrase!(
                "`PRINT`, `SCAN`, `GT` or an assignment",
                "`PRINT`, `SCAN`, `GT` o una asignación"
            )))
        }
    }

    /// `=` and the source after it.
    fn assigned(&mut self) -> Parsed<Source> {
        self.expect("=")?;
        if self.eat("SCAN") {
            self.bracketed(Self::format).map(Source::Scan)
        } else if self.eat("HEAP") {
            self.bracketed(Self::operand).map(Source::Heap)
        } else if self.eat("POW") {
            self.bracketed(|parser| {
                let base = parser.operand()?;
                parser.expect(",")?;
                Ok(Source::Power(base, parser.operand()?))
            })
        } else {
            self.expr().map(Source::Expr)
        }
    }

    fn format(&mut self) -> Parsed<Format> {
        self.string().map(Format::Literal).map_or_else(|| self.operand().map(Format::At), Ok)
    }

    fn operand(&mut self) -> Parsed<Operand> {
        if self.depth > NESTING {
            return Err(self.source.error(&self.token, Limit::Nesting));
        } else if self.statement.len() > TOKENS {
            return Err(self.source.error(&self.statement[0], Limit::Tokens));
        }
        self.source.count_items(1, self.token.span);
        self.depth += 1;
        let memory = with_more_stack(self.depth, || self.memory::<Operand>());
        self.depth -= 1;
        match memory? {
            Some((loaded, address)) => Ok(Operand::Memory(loaded, Box::new(address))),
            None => self.value().map(Operand::Value),
        }
    }
}
