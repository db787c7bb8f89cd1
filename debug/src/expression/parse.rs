//! The parser of expressions: recursive descent, with precedence climbing for the operators of C.

use pq_source::{Phrase, phrase};
use pq_vm::q::{BinaryOp, Type, UnaryOp};

use super::lex::{Token, lex};
use super::{Expr, Expression};
use crate::error::{Error, Result};

/// The precedence of the `@` of `v[1]@3`: as in gdb, between those of `<<` and `+`.
const REPEAT: u8 = 9;

pub(crate) fn parse(text: &str) -> Result<Expression> {
    let mut parser = Parser::new(text)?;
    let expression = parser.expression()?;
    parser.end().and(Ok(expression))
}

/// `place = value`, unless there is nothing after the place.
pub(crate) fn parse_assignment(text: &str) -> Result<Option<(Expression, Expression)>> {
    let mut parser = Parser::new(text)?;
    let place = parser.expression()?;
    if !parser.accept("=") {
        return Ok(None);
    }
    let value = parser.expression()?;
    parser.end().and(Ok(Some((place, value))))
}

/// An expression, and perhaps a number after it.
pub(crate) fn parse_with_count(text: &str) -> Result<(Expression, Option<u64>)> {
    let mut parser = Parser::new(text)?;
    let expression = parser.expression()?;
    parser.accept(",");
    let count = parser.peek().and_then(|token| token.text.parse().ok());
    parser.next += usize::from(count.is_some());
    parser.end().and(Ok((expression, count)))
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    next: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Parser<'a>> {
        Ok(Parser { text, tokens: lex(text)?, next: 0 })
    }

    fn expression(&mut self) -> Result<Expression> {
        let start = self.offset();
        let tree = self.binary(0)?;
        Ok(Expression { text: self.text[start..self.offset()].trim().into(), tree })
    }

    /// An expression whose operators bind tighter than `floor`.
    fn binary(&mut self, floor: u8) -> Result<Expr> {
        let mut left = self.prefix()?;
        loop {
            if let Some(op) = self.peek().and_then(|token| operator(token.text))
                && precedence(op) > floor
            {
                self.next += 1;
                left = Expr::Binary(left.into(), op, self.binary(precedence(op))?.into());
            } else if REPEAT > floor && self.accept("@") {
                left = Expr::Repeat(left.into(), self.binary(REPEAT)?.into());
            } else {
                return Ok(left);
            }
        }
    }

    fn prefix(&mut self) -> Result<Expr> {
        if self.accept("*") {
            Ok(Expr::Follow(self.prefix()?.into()))
        } else if self.accept("@") {
            Ok(Expr::At(self.prefix()?.into()))
        } else if self.accept("&") {
            Ok(Expr::Address(self.prefix()?.into()))
        } else if let Some(op) = self.peek().and_then(|token| UnaryOp::from_symbol(token.text)) {
            self.next += 1;
            Ok(Expr::Unary(op, self.prefix()?.into()))
        } else {
            self.postfix()
        }
    }

    fn postfix(&mut self) -> Result<Expr> {
        let mut tree = self.primary()?;
        loop {
            if self.accept("[") {
                tree = Expr::Index(tree.into(), self.closed_by("]")?.into());
            } else if self.accept(".") || self.accept("->") {
                let Some(Expr::Name(field)) = self.peek().and_then(|it| it.operand.clone()) else {
                    return Err(
                        self.expected(phrase!("the name of a field", "el nombre de un campo"))
                    );
                };
                self.next += 1;
                tree = Expr::Field(tree.into(), field);
            } else {
                return Ok(tree);
            }
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        if self.accept("(") {
            return self.closed_by(")");
        }
        let Some(Token { text, operand: Some(operand), .. }) = self.peek().cloned() else {
            return Err(self.expected(phrase!("a value", "un valor")));
        };
        self.next += 1;
        match Type::from_symbol(text) {
            Some(ty) if self.accept("(") => Ok(Expr::Memory(ty, self.closed_by(")")?.into())),
            _ => Ok(operand),
        }
    }

    fn closed_by(&mut self, bracket: &str) -> Result<Expr> {
        let inner = self.binary(0)?;
        match self.accept(bracket) {
            true => Ok(inner),
            false => Err(self.expected(phrase!("a `{bracket}`", "un `{bracket}`"))),
        }
    }

    fn end(&mut self) -> Result {
        self.accept(";");
        self.peek().map_or(Ok(()), |token| Err(unexpected(token)))
    }

    fn expected(&self, missing: Phrase) -> Error {
        self.peek().map_or(Error::Unfinished { missing }, unexpected)
    }

    fn peek(&self) -> Option<&Token<'a>> {
        self.tokens.get(self.next)
    }

    fn offset(&self) -> usize {
        self.peek().map_or(self.text.len(), |token| token.start)
    }

    fn accept(&mut self, symbol: &str) -> bool {
        let found = self.peek().is_some_and(|token| token.text == symbol);
        self.next += usize::from(found);
        found
    }
}

fn unexpected(token: &Token) -> Error {
    match token.text {
        "=" => Error::AssignmentInExpression,
        found => Error::Unexpected { found: found.into() },
    }
}

fn operator(text: &str) -> Option<BinaryOp> {
    match text {
        "and" => Some(BinaryOp::And),
        "or" => Some(BinaryOp::Or),
        _ => BinaryOp::from_symbol(text),
    }
}

fn precedence(op: BinaryOp) -> u8 {
    use BinaryOp::*;
    match op {
        Or => 1,
        And => 2,
        BitOr => 3,
        BitXor => 4,
        BitAnd => 5,
        Equal | NotEqual => 6,
        Less | Greater | LessOrEqual | GreaterOrEqual => 7,
        ShiftLeft | ShiftRight => 8,
        Add | Subtract => 10,
        Multiply | Divide | Remainder => 11,
    }
}
