//! Builds Emerald's abstract syntax tree. Each function is named after the rule that it reads.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use pq_source::Span;

use super::ast::{
    Block, Body, Class, Expr, ExprKind, Method, OPERATORS, Operator, Program, Read, Stmt, StmtKind,
    is_capitalised,
};
use super::messages::EmeraldError;
use crate::front::literals::{self, ESCAPES};
use crate::front::syntax::{self, Input, next};
use crate::front::variables::Variables;
use crate::front::{At, Name, Operators, Parsed};

#[derive(pest_derive::Parser)]
#[grammar = "languages/emerald/grammar.pest"]
pub struct Emerald;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Reader<'a> = crate::front::Reader<'a, Rule>;

pub fn program(input: Input) -> Parsed<Program> {
    let (infix, postfix) = (|rule| Op::infix(rule, Assoc::Left), Op::postfix);
    let table = &PrattParser::new()
        .op(infix(Rule::or))
        .op(infix(Rule::and))
        .op(Op::prefix(Rule::not))
        .op(infix(Rule::comparison))
        .op(infix(Rule::sum))
        .op(infix(Rule::product))
        .op(Op::prefix(Rule::sign))
        .op(postfix(Rule::arguments)
            | postfix(Rule::new)
            | postfix(Rule::index)
            | postfix(Rule::field));
    Reader { input, table }.program(syntax::parse::<Emerald>(Rule::program, input)?)
}

fn body(statements: Vec<Stmt>, span: Span) -> Body {
    let variables = Variables::default();
    Body {
        statements,
        span,
        variables,
        expressions: 0,
        may_return_nil: false,
        goes_on_after_result: false,
    }
}

impl Reader<'_> {
    fn program(&self, pair: Pair) -> Parsed<Program> {
        let main = body(Vec::new(), self.input.span(&pair));
        let mut program = Program {
            main,
            methods: Vec::new(),
            classes: Vec::new(),
            globals: Variables::default(),
        };
        for item in pair.into_inner() {
            match item.as_rule() {
                Rule::method => program.methods.push(self.method(item)?),
                Rule::class => program.classes.push(self.class(item)?),
                Rule::EOI => {}
                _ => program.main.statements.push(self.statement(item)?),
            }
        }
        Ok(program)
    }

    fn method(&self, pair: Pair) -> Parsed<Method> {
        let span = self.input.span(&pair);
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts));
        let statements = next(&mut parts.by_ref().rev());
        let parameters = parts.map(|part| self.parameter(&part)).collect::<Parsed<_>>()?;
        Ok(Method { name, parameters, body: body(self.sequence(statements)?, span) })
    }

    fn parameter(&self, pair: &Pair) -> Parsed<Name> {
        let name = self.input.name(pair);
        if is_capitalised(&name) {
            return Err(EmeraldError::CapitalParameter.at(name.span));
        }
        Ok(name)
    }

    fn class(&self, pair: Pair) -> Parsed<Class> {
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts));
        if !is_capitalised(&name) {
            return Err(EmeraldError::SmallClass.at(name.span));
        }
        Ok(Class { name, fields: parts.map(|part| self.attribute(part)).collect::<Parsed<_>>()? })
    }

    fn attribute(&self, pair: Pair) -> Parsed<(Name, Expr)> {
        let mut parts = pair.into_inner();
        let Name { text, span } = self.input.name(&next(&mut parts));
        let value = self.expression(next(&mut parts))?;
        match value.kind {
            ExprKind::Integer(_)
            | ExprKind::Float(_)
            | ExprKind::Char(_)
            | ExprKind::Boolean(_) => Ok((Name { text: text[1..].into(), span }, value)),
            _ => Err(EmeraldError::FieldLiteral.at(value.span)),
        }
    }

    fn sequence(&self, pair: Pair) -> Parsed<Vec<Stmt>> {
        pair.into_inner().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, pair: Pair) -> Parsed<Stmt> {
        let (rule, mut span) = (pair.as_rule(), self.input.span(&pair));
        let mut parts = pair.into_inner();
        let Some(first) = parts.next() else {
            return Ok(Stmt { kind: StmtKind::Exit, span, is_result: false });
        };
        let first = self.expression(first)?;
        if matches!(rule, Rule::conditional | Rule::repetition) {
            span.end = first.span.end;
        }
        let kind = match (rule, parts.next()) {
            (Rule::puts, _) => StmtKind::Puts(first),
            (_, None) => StmtKind::Evaluate(first),
            (Rule::repetition, Some(body)) => StmtKind::While(first, self.sequence(body)?),
            (Rule::conditional, Some(yes)) => {
                let yes = self.sequence(yes)?;
                let no = parts.next().map(|part| self.sequence(part)).transpose()?;
                StmtKind::If(first, yes, no.unwrap_or_default())
            }
            (_, Some(block)) if block.as_rule() == Rule::block => {
                // A bare `a or b.each` would mean `a or (b.each …)`, and `each` is no expression.
                if let ExprKind::Binary(_, _, _, last) | ExprKind::Not(last) = &first.kind
                    && last.span.end == first.span.end
                {
                    return Err(EmeraldError::EachAsValue.at(first.span));
                }
                let block = self.block(block)?;
                span.end = block.parameter.span.end + 1;
                StmtKind::Each(first, Box::new(block))
            }
            (_, Some(value)) => match first.kind {
                ExprKind::Named(_) | ExprKind::Index(..) | ExprKind::Field(..) => {
                    StmtKind::Assign(first, self.expression(value)?)
                }
                _ => return Err(EmeraldError::NotAssignable.at(first.span)),
            },
        };
        if let StmtKind::Assign(_, last) | StmtKind::Evaluate(last) | StmtKind::Puts(last) = &kind {
            span.end = last.span.end;
        }
        Ok(Stmt { kind, span, is_result: false })
    }

    fn block(&self, pair: Pair) -> Parsed<Block> {
        let span = self.input.span(&pair);
        let mut parts = pair.into_inner();
        let parameter = self.parameter(&next(&mut parts))?;
        Ok(Block { parameter, statements: self.sequence(next(&mut parts))?, span, locals: 0..0 })
    }

    /// Splits the string literal at `span` into plain text and interpolations.
    fn string(&self, span: Span) -> Parsed<Vec<Expr>> {
        let (mut start, end) = (span.start as usize + 1, span.end as usize - 1);
        let mut parts = Vec::new();
        while start < end {
            let rest = &self.input.text[start..end];
            let plain = rest.find("#{").unwrap_or(rest.len());
            if plain == 0 {
                let (part, after) = self.interpolation(start + 2, end)?;
                parts.push(part);
                start = after;
            } else {
                let span = Span::new(span.file, start, start + plain);
                parts.push(Expr::new(
                    ExprKind::Text(literals::unescape(&rest[..plain], ESCAPES, span)?),
                    span,
                ));
                start += plain;
            }
        }
        Ok(parts)
    }

    /// The expression at `offset`, in a string that stops at `end`, and where its `}` ends.
    fn interpolation(&self, offset: usize, end: usize) -> Parsed<(Expr, usize)> {
        let rest = &self.input.text[offset..end];
        let rest = &rest[..rest.find(['#', '"']).unwrap_or(rest.len())];
        if !rest.contains('}') {
            let opener = Span::new(self.input.file, offset - 2, offset);
            return Err(EmeraldError::OpenInterpolation.at(opener));
        }
        let input = Input { text: &self.input.text[..offset + rest.len()], offset, ..self.input };
        let pair = syntax::attempt::<Emerald>(Rule::interpolation, input)
            .map_err(|context| context.explain::<Emerald>())?;
        let after = input.span(&pair).end as usize;
        Ok((Reader { input, ..*self }.enclosed(pair)?, after))
    }
}

fn word(text: &str) -> ExprKind {
    match text.as_bytes() {
        b"nil" => ExprKind::Nil,
        [b'g', _, _, b'i', ..] => ExprKind::Read(Read::Integer),
        [b'g', _, _, b'f', ..] => ExprKind::Read(Read::Float),
        [b'g', _, _, b'c', ..] => ExprKind::Read(Read::Char),
        [b'g', ..] => ExprKind::Read(Read::Line),
        _ => ExprKind::Boolean(text == "true"),
    }
}

impl Operators<Rule> for Reader<'_> {
    type Expr = Expr;

    fn operand(&self, pair: Pair) -> Parsed<Expr> {
        let (text, span) = (pair.as_str(), self.input.span(&pair));
        let kind = match pair.as_rule() {
            Rule::name | Rule::global => ExprKind::Named(self.input.name(&pair)),
            Rule::number if text.contains('.') => {
                ExprKind::Float(text.parse().expect("the grammar has checked the digits"))
            }
            Rule::number => ExprKind::Integer(literals::integer32(text, false, span)?),
            Rule::lowest => ExprKind::Integer(i32::MIN),
            Rule::string => ExprKind::String(self.string(span)?),
            Rule::character => match literals::character(text, ESCAPES, span)? {
                character if character.is_ascii() => ExprKind::Char(character as u8),
                _ => return Err(EmeraldError::WideChar.at(span)),
            },
            Rule::word => word(text),
            Rule::array => match self.expressions(pair.into_inner())? {
                none if none.is_empty() => {
                    return Err(EmeraldError::EmptyArray.at(span));
                }
                elements => ExprKind::Array(elements),
            },
            Rule::filled => {
                let mut parts = pair.into_inner();
                let mut argument = || self.expression(next(&mut parts)).map(Box::new);
                ExprKind::Filled(argument()?, argument()?)
            }
            _ => self.enclosed(pair)?.kind,
        };
        Ok(Expr::new(kind, span))
    }

    fn prefix(&self, operator: Pair, operand: Expr) -> Parsed<Expr> {
        let span = self.input.span(&operator).to(operand.span);
        let kind = match (operator.as_str(), &operand.kind) {
            ("not", _) => ExprKind::Not(Box::new(operand)),
            ("+", ExprKind::Integer(_) | ExprKind::Float(_)) => operand.kind,
            (_, ExprKind::Integer(value)) => ExprKind::Integer(value.wrapping_neg()),
            (_, ExprKind::Float(value)) => ExprKind::Float(-value),
            (sign, _) => ExprKind::Sign { negative: sign == "-", operand: Box::new(operand) },
        };
        Ok(Expr::new(kind, span))
    }

    fn infix(&self, left: Expr, pair: Pair, right: Expr) -> Parsed<Expr> {
        let operator = Operator::from_token(pair.as_str(), OPERATORS);
        let (span, at) = (left.span.to(right.span), self.input.span(&pair));
        Ok(Expr::new(ExprKind::Binary(operator, at, Box::new(left), Box::new(right)), span))
    }

    fn postfix(&self, operand: Expr, pair: Pair) -> Parsed<Expr> {
        let span = operand.span.to(self.input.span(&pair));
        let kind = match (pair.as_rule(), &operand.kind) {
            (Rule::arguments, ExprKind::Named(name)) => {
                ExprKind::Call(name.clone(), self.expressions(pair.into_inner())?)
            }
            (Rule::new, ExprKind::Named(name)) => ExprKind::New(name.clone()),
            (Rule::index, _) => ExprKind::Index(Box::new(operand), Box::new(self.enclosed(pair)?)),
            _ => ExprKind::Field(Box::new(operand), self.input.name(&next(&mut pair.into_inner()))),
        };
        Ok(Expr::new(kind, span))
    }
}
