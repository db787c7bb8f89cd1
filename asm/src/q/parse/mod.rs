//! The grammar of Q and of `Qlib.bind`, by recursive descent with one token of lookahead.
//!
//! Each function is named after the rule that it reads. This file has the rules for an instruction,
//! `blocks` those for a whole file, and `recovery` the syntax errors.

mod bindings;
mod blocks;
mod recovery;

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::{BinaryOp, Expr, Instruction, Register, Type, UnaryOp, Value};

pub(super) use self::blocks::Code;
use super::errors::Error;
use super::lex::{Kind, Token};
use super::preprocess::Preprocessor;
use super::syntax::register_named;

type Parsed<Rule> = Result<Rule, Diagnostic>;

pub(super) struct Parser<'a, 'b> {
    source: &'a mut Preprocessor<'b>,
    token: Token,
    /// The tokens of the current statement so far.
    statement: Vec<Token>,
    /// The token at which the current statement has a plain "expected X" error, if it has one.
    unexpected_token: Option<Token>,
    /// How many operands of `Qlib.bind` are being read, one inside another.
    depth: usize,
    in_bindings: bool,
}

/// What an expression is made of: values in a program, and memory too in `Qlib.bind`.
trait Leaf: Sized {
    fn parse(parser: &mut Parser) -> Parsed<Self>;
    fn constant(value: Value) -> Self;
    fn is_real(&self) -> bool;
}

impl Leaf for Value {
    fn parse(parser: &mut Parser) -> Parsed<Value> {
        parser.value()
    }

    fn constant(value: Value) -> Value {
        value
    }

    fn is_real(&self) -> bool {
        matches!(self, Value::Real(_) | Value::Register(Register::Real(_)))
    }
}

impl<'a, 'b> Parser<'a, 'b> {
    pub(super) fn new(source: &'a mut Preprocessor<'b>) -> Parser<'a, 'b> {
        Parser {
            token: source.next_token(),
            source,
            statement: Vec::new(),
            unexpected_token: None,
            depth: 0,
            in_bindings: false,
        }
    }

    #[inline(never)]
    fn advance(&mut self) {
        self.statement.push(self.token);
        self.token = self.source.next_token();
    }

    #[inline(always)]
    fn eat(&mut self, short: &str) -> bool {
        let found = self.token.is(short);
        if found {
            self.advance();
        }
        found
    }

    #[inline(always)]
    fn expect(&mut self, short: &str) -> Parsed<()> {
        if self.eat(short) { Ok(()) } else { Err(self.expected_symbol(short)) }
    }

    #[inline(always)]
    fn spelling(&self) -> &str {
        self.source.spelling(&self.token)
    }

    /// Takes the current token if it is of this kind and its spelling means something to `meaning`.
    #[inline(always)]
    fn eat_as<Meaning>(
        &mut self,
        kind: Kind,
        meaning: impl Fn(&str) -> Option<Meaning>,
    ) -> Option<Meaning> {
        // These two end most expressions, and are not worth a search.
        if self.token.kind != kind || self.token.is(")") || self.token.is(";") {
            return None;
        }
        meaning(self.spelling()).inspect(|_| self.advance())
    }

    #[inline]
    fn bracketed<Rule>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<Rule>) -> Parsed<Rule> {
        self.expect("(")?;
        let inside = rule(self)?;
        self.expect(")")?;
        Ok(inside)
    }

    /// The place of the statement's tokens from the one with index `first` on.
    fn span_from(&self, first: usize) -> Span {
        match self.statement[first..] {
            [] => self.token.span,
            [first, .., last] if last.span.file == first.span.file => first.span.to(last.span),
            [first, ..] => first.span,
        }
    }

    /// Reads one statement. After an error it is reported, and the rest of the statement skipped.
    #[inline]
    fn statement(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<()>) {
        self.statement.clear();
        self.source.count_items(1, self.token.span);
        if let Err(error) = rule(self) {
            self.recover(error);
        }
    }

    /// An instruction with nothing after it, or just a semicolon.
    pub(super) fn lone_instruction(mut self) -> Option<Instruction> {
        let mut read = None;
        self.statement(|parser| {
            let instruction = parser.instruction()?;
            if parser.token.kind != Kind::End {
                parser.expect(";")?;
            }
            read = Some(instruction);
            Ok(())
        });
        read.filter(|_| self.token.kind == Kind::End)
    }

    fn instruction(&mut self) -> Parsed<Instruction> {
        if let Some(register) = self.eat_as(Kind::Name, register_named) {
            self.expect("=")?;
            return Ok(match self.memory()? {
                Some((loaded, address)) => Instruction::Load(register, loaded, address),
                None => Instruction::Assign(register, self.expr()?),
            });
        }
        if let Some((stored, address)) = self.memory()? {
            self.expect("=")?;
            return Ok(Instruction::Store(stored, address, self.value()?));
        }
        let condition = self.condition()?;
        if self.eat("GT") {
            return Ok(Instruction::Jump(condition, self.bracketed(Self::value)?));
        }
        Err(match condition {
            Some(_) => self.unexpected(Error::IfWithoutJump),
            None => self.expected(phrase!("an instruction", "una instrucción")),
        })
    }

    fn condition<Operand: Leaf>(&mut self) -> Parsed<Option<Expr<Operand>>> {
        if self.eat("IF") { self.bracketed(Self::expr).map(Some) } else { Ok(None) }
    }

    #[inline]
    fn memory<Operand: Leaf>(&mut self) -> Parsed<Option<(Type, Expr<Operand>)>> {
        let first = self.statement.len();
        let Some(accessed) = self.eat_as(Kind::Name, Type::from_symbol) else { return Ok(None) };
        let address = self.bracketed(Self::expr::<Operand>)?;
        let is_real = match &address {
            Expr::Value(only) | Expr::Unary(_, only) => only.is_real(),
            Expr::Binary(left, _, right) => left.is_real() || right.is_real(),
        };
        if is_real {
            return Err(Diagnostic::error(self.span_from(first), Error::RealAddress));
        }
        Ok(Some((accessed, address)))
    }

    fn expr<Operand: Leaf>(&mut self) -> Parsed<Expr<Operand>> {
        let left = match self.eat_as(Kind::Symbol, UnaryOp::from_symbol) {
            // A sign just before a literal is part of the constant.
            Some(sign @ (UnaryOp::Plus | UnaryOp::Negate)) if self.token.is_literal() => {
                Operand::constant(self.literal(sign == UnaryOp::Negate)?)
            }
            Some(op) => return Ok(Expr::Unary(op, Operand::parse(self)?)),
            None => Operand::parse(self)?,
        };
        Ok(match self.eat_as(Kind::Symbol, BinaryOp::from_symbol) {
            Some(op) => Expr::Binary(left, op, Operand::parse(self)?),
            None => Expr::Value(left),
        })
    }

    fn value(&mut self) -> Parsed<Value> {
        if let Some(register) = self.eat_as(Kind::Name, register_named) {
            Ok(Value::Register(register))
        } else if self.token.is_literal() || self.token.is("-") || self.token.is("+") {
            self.constant()
        } else {
            Err(self.expected(phrase!("a register or a constant", "un registro o una constante")))
        }
    }

    fn constant(&mut self) -> Parsed<Value> {
        let negative = !self.eat("+") && self.eat("-");
        self.literal(negative)
    }

    fn literal(&mut self, negative: bool) -> Parsed<Value> {
        let value = self.source.signed_literal(&self.token, negative);
        value.inspect(|_| self.advance()).ok_or_else(|| self.bad_literal())
    }

    fn integer(&mut self) -> Parsed<i64> {
        let negative = !self.eat("+") && self.eat("-");
        match (self.token.kind, self.source.signed_literal(&self.token, negative)) {
            (Kind::Number, Some(Value::Int(number))) => {
                self.advance();
                Ok(number)
            }
            (Kind::Number, None) => Err(self.bad_literal()),
            _ => Err(self.expected(phrase!("an integer", "un entero"))),
        }
    }

    /// The bytes of a string up to its first zero, if one comes next.
    fn string(&mut self) -> Option<Vec<u8>> {
        (self.token.kind == Kind::Text).then(|| {
            let mut bytes = self.source.literal_bytes(&self.token);
            bytes.truncate(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
            self.advance();
            bytes
        })
    }
}
