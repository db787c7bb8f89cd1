//! Conditional compilation: `#if`, `#ifdef`, `#elif`, `#else` and `#endif`.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::Value;

use super::Preprocessor;
use super::arithmetic::Integer;
use super::errors::Error;
use super::predefined::may_be_gccs;
use crate::limits::{Limit, NESTING};
use crate::q::lex::{Kind, Token};
use crate::q::shunting_yard::{self, Malformed, Step};

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    pub(super) opened_at: Span,
    branch: Branch,
    had_else: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    /// This branch is part of the program.
    Taken,
    /// None has been so far.
    Awaited,
    /// No later one can be.
    Past,
}

impl Preprocessor<'_> {
    #[inline]
    pub(super) fn is_skipping(&self) -> bool {
        self.current.conditionals.last().is_some_and(|open| open.branch != Branch::Taken)
    }

    pub(super) fn open_conditional(
        &mut self,
        word: &Token,
        rest: &[Token],
    ) -> Result<(), Diagnostic> {
        if self.current.conditionals.len() >= NESTING {
            return Err(self.error(word, Limit::Nesting));
        }
        let branch = if self.is_skipping() { Branch::Past } else { self.branch(word, rest)? };
        let opened = Conditional { opened_at: word.span, branch, had_else: false };
        self.current.conditionals.push(opened);
        Ok(())
    }

    pub(super) fn continue_conditional(
        &mut self,
        word: &Token,
        rest: &[Token],
    ) -> Result<(), Diagnostic> {
        let open =
            self.current.conditionals.pop().filter(|open| word.is("endif") || !open.had_else);
        let Some(open) = open else {
            return Err(self.error(word, Error::NoOpenIf { directive: self.spelling(word).into() }));
        };
        if !word.is("endif") {
            let awaited = open.branch == Branch::Awaited;
            let branch = if awaited { self.branch(word, rest)? } else { Branch::Past };
            self.current.conditionals.push(Conditional {
                branch,
                had_else: word.is("else"),
                ..open
            });
        }
        Ok(())
    }

    fn branch(&mut self, word: &Token, rest: &[Token]) -> Result<Branch, Diagnostic> {
        let holds = match self.spelling(word) {
            "else" => true,
            "ifdef" | "elifdef" => self.is_defined(word, rest)?,
            "ifndef" | "elifndef" => !self.is_defined(word, rest)?,
            _ => self.evaluate(word, rest)?,
        };
        Ok(if holds { Branch::Taken } else { Branch::Awaited })
    }

    /// Whether the name that `rest` starts with is a macro.
    fn is_defined(&self, word: &Token, rest: &[Token]) -> Result<bool, Diagnostic> {
        let name = self.macro_name(word, rest)?;
        match self.macros.get(&name) {
            None if may_be_gccs(&name) => {
                Err(self.error(&rest[0], Error::Unknowable { name: name.into() }))
            }
            found => Ok(found.is_some()),
        }
    }

    fn evaluate(&mut self, word: &Token, line: &[Token]) -> Result<bool, Diagnostic> {
        let tokens = self.read_alone(line, word, |this| {
            this.next_in_condition(word).unwrap_or_else(|error| {
                this.stop_with(error);
                this.next_unexpanded()
            })
        });
        let malformed = |found| {
            self.malformed(word, found, phrase!("an integer expression", "una expresión entera"))
        };
        let steps = match shunting_yard::parse(&tokens, |token| self.spelling(token)) {
            Ok(steps) => steps,
            Err(Malformed::At(index)) => return Err(malformed(tokens.get(index))),
            Err(Malformed::TooDeep(index)) => {
                return Err(self.error(&tokens[index], Limit::Nesting));
            }
        };
        let mut stack: Vec<Integer> = Vec::new();
        for step in &steps {
            let mut pop = || stack.pop().unwrap_or_default();
            let value = match step {
                Step::Operand(name) if name.kind == Kind::Name => {
                    self.is_defined(word, &[*name]).map(|_| Integer::signed(0))?
                }
                Step::Operand(literal) => {
                    self.integer(literal).ok_or_else(|| malformed(Some(literal)))?
                }
                Step::Load(_) => return Err(malformed(None)),
                Step::Unary(op) => pop().unary(*op),
                Step::Binary(op) => {
                    let (right, left) = (pop(), pop());
                    left.binary(*op, right)
                }
                Step::Choice => {
                    let (other, one, condition) = (pop(), pop(), pop());
                    condition.choose(one, other)
                }
            };
            stack.push(value);
        }
        stack
            .pop()
            .and_then(Integer::is_true)
            .ok_or_else(|| self.error(word, Error::DivisionByZero))
    }

    fn integer(&self, literal: &Token) -> Option<Integer> {
        match (self.spelling(literal), self.literal(literal)) {
            // Only gcc knows this escape. In an instruction it is IQ that reads it, as `e`.
            (r"'\e'" | r"'\E'", _) => Some(Integer::signed(27)),
            (_, Some(Value::Int(code))) if literal.kind == Kind::Character => {
                Some(Integer::signed(code))
            }
            (digits, _) => Integer::parse(digits),
        }
    }

    /// The next token of a condition, with 1 or 0 in place of `defined NAME`, `defined(NAME)` and
    /// `__has_include("file")`. A macro may bring any of them in.
    fn next_in_condition(&mut self, word: &Token) -> Result<Token, Diagnostic> {
        let operator = self.next_expanded();
        let asks_for_file = match self.spelling(&operator) {
            "defined" => false,
            "__has_include" => true,
            _ => return Ok(operator),
        };
        let next = if asks_for_file { Self::next_expanded } else { Self::next_unexpanded };
        let first = next(self);
        let operand = if first.is("(") { next(self) } else { first };
        let holds = match asks_for_file {
            true => self.has_include(word, &operand)?,
            false => self.is_defined(word, &[operand])?,
        };
        if first.is("(") && !next(self).is(")") {
            return Err(self.malformed(word, Some(&operand), phrase!("a `)`", "un `)`")));
        }
        Ok(self.make(Kind::Number, if holds { "1" } else { "0" }, operator))
    }
}
