//! `#if` and its kin, which leave parts of a file out.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::{BinaryOp, UnaryOp, Value};

use super::Preprocessor;
use super::errors::Error;
use crate::limits::{Limit, NESTING};
use crate::q::formula::{self, Malformed, Step};
use crate::q::lex::{Kind, Token};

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
            "ifdef" => self.macros.get(&self.macro_name(word, rest)?).is_some(),
            "ifndef" => self.macros.get(&self.macro_name(word, rest)?).is_none(),
            _ => self.evaluate(word, rest)? != 0,
        };
        Ok(if holds { Branch::Taken } else { Branch::Awaited })
    }

    fn evaluate(&mut self, word: &Token, line: &[Token]) -> Result<i64, Diagnostic> {
        let tokens = self.answer_defined(word, line)?;
        let tokens = self.expand_all(&tokens, word);
        let malformed = |found| {
            self.malformed(word, found, phrase!("an integer expression", "una expresión entera"))
        };
        let steps = match formula::parse(&tokens, |token| self.spelling(token)) {
            Ok(steps) => steps,
            Err(Malformed::At(index)) => return Err(malformed(tokens.get(index))),
            Err(Malformed::TooDeep(index)) => {
                return Err(self.error(&tokens[index], Limit::Nesting));
            }
        };
        // A division by zero gives `None`, which is an error only if the result depends on it.
        let mut stack: Vec<Option<i64>> = Vec::new();
        for step in &steps {
            let mut pop = || stack.pop().flatten();
            let value = match step {
                Step::Operand(name) if name.kind == Kind::Name => Some(0),
                Step::Operand(literal) => match self.literal(literal) {
                    Some(Value::Int(number)) => Some(number),
                    _ => return Err(malformed(Some(literal))),
                },
                Step::Load(_) => return Err(malformed(None)),
                Step::Unary(op) => pop().map(|operand| unary(*op, operand)),
                Step::Binary(op) => {
                    let (right, left) = (pop(), pop());
                    left.and_then(|left| binary(left, *op, right))
                }
                Step::Choice => {
                    let (other, one, condition) = (pop(), pop(), pop());
                    condition.and_then(|condition| if condition != 0 { one } else { other })
                }
            };
            stack.push(value);
        }
        stack.pop().flatten().ok_or_else(|| self.error(word, Error::DivisionByZero))
    }

    /// Replaces `defined NAME` and `defined(NAME)` with 1 or 0, before the name can be expanded.
    fn answer_defined(
        &mut self,
        word: &Token,
        mut line: &[Token],
    ) -> Result<Vec<Token>, Diagnostic> {
        let mut tokens = Vec::new();
        while let [token, rest @ ..] = line {
            if self.spelling(token) != "defined" {
                tokens.push(*token);
                line = rest;
                continue;
            }
            let bracketed = matches!(rest, [open, _, close, ..] if open.is("(") && close.is(")"));
            let name = self.macro_name(word, &rest[usize::from(bracketed)..])?;
            let answer = if self.macros.get(&name).is_some() { "1" } else { "0" };
            tokens.push(self.make(Kind::Number, answer, *token));
            line = &rest[if bracketed { 3 } else { 1 }..];
        }
        Ok(tokens)
    }
}

fn unary(op: UnaryOp, operand: i64) -> i64 {
    match op {
        UnaryOp::Plus => operand,
        UnaryOp::Negate => operand.wrapping_neg(),
        UnaryOp::Complement => !operand,
        UnaryOp::Not => (operand == 0).into(),
    }
}

fn binary(left: i64, op: BinaryOp, right: Option<i64>) -> Option<i64> {
    let divisor = || right.filter(|&divisor| divisor != 0);
    Some(match op {
        BinaryOp::And => (left != 0 && right? != 0).into(),
        BinaryOp::Or => (left != 0 || right? != 0).into(),
        BinaryOp::Multiply => left.wrapping_mul(right?),
        BinaryOp::Divide => left.wrapping_div(divisor()?),
        BinaryOp::Remainder => left.wrapping_rem(divisor()?),
        BinaryOp::Add => left.wrapping_add(right?),
        BinaryOp::Subtract => left.wrapping_sub(right?),
        BinaryOp::ShiftLeft => left.wrapping_shl(right? as u32),
        BinaryOp::ShiftRight => left.wrapping_shr(right? as u32),
        BinaryOp::Less => (left < right?).into(),
        BinaryOp::Greater => (left > right?).into(),
        BinaryOp::LessOrEqual => (left <= right?).into(),
        BinaryOp::GreaterOrEqual => (left >= right?).into(),
        BinaryOp::Equal => (left == right?).into(),
        BinaryOp::NotEqual => (left != right?).into(),
        BinaryOp::BitAnd => left & right?,
        BinaryOp::BitXor => left ^ right?,
        BinaryOp::BitOr => left | right?,
    })
}
