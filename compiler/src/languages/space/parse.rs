//! Builds the syntax tree from what `grammar.pest` matched. Each function reads the rule of its name.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use pq_source::Span;

use super::ast::{
    Basic, Block, Call, Case, Expr, ExprKind, Header, OPERATORS, Place, Prefix, Program, Routine,
    Stmt, StmtKind, Type,
};
use crate::front::syntax::{self, Input, next};
use crate::front::{Operator, Operators, Parsed, limits, literals};

#[derive(pest_derive::Parser)]
#[grammar = "languages/space/grammar.pest"]
pub struct Space;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Reader<'a> = crate::front::Reader<'a, Rule>;

/// The characters that are written, and printed, with a backslash.
pub const ESCAPES: &[(char, char)] = &[('0', '\0'), ('t', '\t'), ('n', '\n'), ('r', '\r')];

pub fn program(input: Input) -> Parsed<Program> {
    let table = &PrattParser::new()
        .op(Op::infix(Rule::comparison, Assoc::Left))
        .op(Op::infix(Rule::sum, Assoc::Left))
        .op(Op::infix(Rule::product, Assoc::Left))
        .op(Op::infix(Rule::power, Assoc::Right))
        .op(Op::prefix(Rule::prefix));
    Reader { input, table }.program(syntax::parse::<Space>(Rule::program, input)?)
}

impl Reader<'_> {
    fn program(&self, pair: Pair) -> Parsed<Program> {
        let (mut headers, mut routines, mut statements) = (Vec::new(), Vec::new(), Vec::new());
        let (mut start, mut end) = (self.input.span(&pair), self.input.span(&pair));
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::header => headers.push(self.header(part)?),
                Rule::routine => routines.push(self.routine(part)?),
                Rule::start => start = self.input.span(&part),
                Rule::end => end = self.input.span(&part),
                Rule::declare | Rule::define | Rule::EOI => {}
                _ => statements.push(self.statement(part)?),
            }
        }
        Ok(Program {
            headers,
            routines,
            start,
            main: Block { statements, span: start.to(end) },
            end,
        })
    }

    fn header(&self, pair: Pair) -> Parsed<Header> {
        let mut parts = pair.into_inner();
        let first = next(&mut parts);
        let result = (first.as_rule() == Rule::basic).then(|| Basic::from_token(first.as_str()));
        let name = self.input.name(&next(&mut parts));
        let parameters = parts.map(|part| self.written_type(part)).collect::<Parsed<_>>()?;
        Ok(Header { result, name, parameters })
    }

    fn routine(&self, pair: Pair) -> Parsed<Routine> {
        let body = Block { statements: Vec::new(), span: self.input.span(&pair) };
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts));
        let mut routine = Routine { name, parameters: Vec::new(), body, result: None };
        for part in parts {
            match part.as_rule() {
                Rule::name => routine.parameters.push(self.input.name(&part)),
                Rule::result => {
                    let span = self.input.span(&part);
                    routine.result =
                        Some((span, self.expression(next(&mut part.into_inner().skip(1)))?));
                }
                _ => routine.body.statements.push(self.statement(part)?),
            }
        }
        Ok(routine)
    }

    fn written_type(&self, pair: Pair) -> Parsed<Type> {
        let mut parts = pair.into_inner();
        let first = next(&mut parts);
        limits::check_nesting(parts.len(), self.input.span(&first))?;
        let sizes = parts.map(|part| self.enclosed(part)).collect::<Parsed<_>>()?;
        Ok(Type { basic: Basic::from_token(first.as_str()), sizes })
    }

    fn block(&self, pair: Pair) -> Parsed<Block> {
        let span = self.input.span(&pair);
        let statements =
            pair.into_inner().map(|part| self.statement(part)).collect::<Parsed<_>>()?;
        Ok(Block { statements, span })
    }

    fn statement(&self, pair: Pair) -> Parsed<Stmt> {
        let (rule, mut span) = (pair.as_rule(), self.input.span(&pair));
        let mut parts = pair.into_inner();
        let (first, parts) = (next(&mut parts), &mut parts);
        let kind = match rule {
            Rule::assignment => StmtKind::Assign {
                target: self.place(first)?,
                equals: self.input.span(&next(parts)),
                value: self.expression(next(parts))?,
            },
            Rule::declaration => {
                StmtKind::Declare(self.written_type(first)?, self.input.name(&next(parts)))
            }
            Rule::invocation => StmtKind::Call(self.call(first)?),
            Rule::branch | Rule::repeat => {
                let condition = next(parts);
                span.end = self.input.span(&condition).end;
                let (condition, body) = (self.enclosed(condition)?, self.block(next(parts))?);
                if rule == Rule::repeat {
                    StmtKind::While(condition, body)
                } else {
                    StmtKind::If(
                        condition,
                        body,
                        parts.nth(1).map(|part| self.block(part)).transpose()?,
                    )
                }
            }
            _ => {
                let selector = self.expression(next(parts))?;
                span.end = selector.span.end;
                let cases = parts.take_while(|part| part.as_rule() == Rule::case);
                let cases = cases.map(|part| self.case(part)).collect::<Parsed<_>>()?;
                StmtKind::Switch { selector, cases, default: self.block(next(parts))? }
            }
        };
        Ok(Stmt { kind, span })
    }

    fn case(&self, pair: Pair) -> Parsed<Case> {
        let mut parts = pair.into_inner();
        let word = self.input.span(&next(&mut parts));
        let number = self.expression(next(&mut parts))?;
        Ok(Case { span: word.to(number.span), number, body: self.block(next(&mut parts))? })
    }

    fn place(&self, pair: Pair) -> Parsed<Place> {
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts));
        let mut place = Place { span: name.span, name, indexes: Vec::with_capacity(parts.len()) };
        for subscript in parts {
            place.span.end = self.input.span(&subscript).end;
            place.indexes.push(self.enclosed(subscript)?);
        }
        Ok(place)
    }

    fn call(&self, pair: Pair) -> Parsed<Call> {
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts));
        Ok(Call { name, arguments: self.expressions(parts)? })
    }
}

impl Operators<Rule> for Reader<'_> {
    type Expr = Expr;

    fn operand(&self, pair: Pair) -> Parsed<Expr> {
        let (text, mut span) = (pair.as_str(), self.input.span(&pair));
        let kind = match pair.as_rule() {
            Rule::place => {
                let place = self.place(pair)?;
                span = place.span;
                ExprKind::Place(place)
            }
            Rule::group => self.enclosed(pair)?.kind,
            Rule::call => ExprKind::Call(self.call(pair)?),
            Rule::number => number(text, span)?,
            Rule::truth => ExprKind::Literal(Basic::Bool, i64::from(text == "true")),
            // A lone backslash is an ordinary character here.
            _ if text == "'\\'" => ExprKind::Literal(Basic::Char, i64::from(b'\\')),
            _ => ExprKind::Literal(Basic::Char, literals::character(text, ESCAPES, span)? as i64),
        };
        Ok(Expr { kind, span })
    }

    fn prefix(&self, operator: Pair, operand: Expr) -> Parsed<Expr> {
        let at = self.input.span(&operator);
        let span = at.to(operand.span);
        Ok(Expr {
            kind: ExprKind::Prefix(Prefix::from_token(operator.as_str()), at, Box::new(operand)),
            span,
        })
    }

    fn infix(&self, left: Expr, operator: Pair, right: Expr) -> Parsed<Expr> {
        let (at, span) = (self.input.span(&operator), left.span.to(right.span));
        let operator = Operator::from_token(operator.as_str(), OPERATORS);
        Ok(Expr { kind: ExprKind::Infix(operator, at, Box::new(left), Box::new(right)), span })
    }
}

pub fn number(text: &str, span: Span) -> Parsed<ExprKind> {
    let (basic, whole) =
        text.split_once('.').map_or((Basic::Int, text), |(whole, _)| (Basic::Float, whole));
    Ok(ExprKind::Literal(basic, literals::integer(whole, i64::MAX, span)?))
}
