//! Builds Luma's abstract syntax tree. Each function is named after the rule that it reads.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use pq_source::Span;

use super::ast::{
    Body, Expr, ExprKind, Function, OPERATORS, Operator, Parameter, Prefix, Program, Stmt,
    StmtKind, Type,
};
use super::messages::LumaError;
use crate::front::literals::{self, ESCAPES};
use crate::front::syntax::{self, Input, SyntaxError, next};
use crate::front::variables::Variables;
use crate::front::{At, Name, Operators, Parsed};

#[derive(pest_derive::Parser)]
#[grammar = "languages/luma/grammar.pest"]
pub struct Luma;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Reader<'a> = crate::front::Reader<'a, Rule>;

pub fn program(input: Input) -> Parsed<Program> {
    let infix = |rule| Op::infix(rule, Assoc::Left);
    let table = &PrattParser::new()
        .op(infix(Rule::or))
        .op(infix(Rule::and))
        .op(Op::prefix(Rule::not))
        .op(infix(Rule::comparison))
        .op(infix(Rule::sum))
        .op(infix(Rule::product))
        .op(Op::prefix(Rule::sign))
        .op(Op::postfix(Rule::arguments) | Op::postfix(Rule::read_type));
    Reader { input, table }.program(syntax::parse::<Luma>(Rule::program, input)?)
}

fn body(statements: Vec<Stmt>, span: Span) -> Body {
    Body { statements, span, variables: Variables::default(), expressions: 0, has_return: false }
}

fn type_word(word: &str) -> Type {
    match word {
        "entero" => Type::Integer,
        "decimal" => Type::Real,
        "caracter" => Type::Character,
        _ => Type::Boolean,
    }
}

impl Reader<'_> {
    fn program(&self, pair: Pair) -> Parsed<Program> {
        let span = self.input.span(&pair);
        let (mut statements, mut functions) = (Vec::new(), Vec::new());
        for item in pair.into_inner() {
            match item.as_rule() {
                Rule::function => functions.push(self.function(item)?),
                Rule::EOI => {}
                _ => statements.push(self.statement(item)?),
            }
        }
        Ok(Program { main: body(statements, span), functions })
    }

    fn function(&self, pair: Pair) -> Parsed<Function> {
        let span = self.input.span(&pair);
        let mut parts = pair.into_inner();
        let name = self.name(&next(&mut parts))?;
        let block = next(&mut parts.by_ref().rev());
        let parameters = parts.map(|part| self.parameter(part)).collect::<Parsed<_>>()?;
        Ok(Function { name, parameters, body: body(self.block(block)?, span) })
    }

    fn parameter(&self, pair: Pair) -> Parsed<Parameter> {
        let mut parts = pair.into_inner().rev();
        let name = self.name(&next(&mut parts))?;
        Ok(Parameter { name, declared: parts.next().map(|word| type_word(word.as_str())) })
    }

    fn block(&self, pair: Pair) -> Parsed<Vec<Stmt>> {
        pair.into_inner().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, pair: Pair) -> Parsed<Stmt> {
        let (rule, mut span) = (pair.as_rule(), self.input.span(&pair));
        let mut parts = pair.into_inner();
        let kind = match rule {
            Rule::named | Rule::skip => {
                let head = self.operand(next(&mut parts))?;
                match parts.next() {
                    Some(value) if value.as_rule() == Rule::expression => {
                        StmtKind::Assign(head, self.expression(value)?)
                    }
                    Some(rest) => StmtKind::Evaluate(self.postfix(head, rest)?),
                    None => StmtKind::Evaluate(head),
                }
            }
            Rule::write => StmtKind::Write(self.expression(next(&mut parts))?),
            Rule::returning => StmtKind::Return(self.expression(next(&mut parts))?),
            _ => {
                let test = self.expression(next(&mut parts))?;
                span.end = test.span.end;
                let block = self.block(next(&mut parts))?;
                if rule == Rule::repetition {
                    StmtKind::While(test, block)
                } else {
                    let otherwise = parts.next().map(|part| self.block(part)).transpose()?;
                    StmtKind::If(test, block, otherwise.unwrap_or_default())
                }
            }
        };
        if let StmtKind::Assign(_, last) | StmtKind::Write(last) | StmtKind::Return(last) = &kind {
            span.end = last.span.end;
        }
        Ok(Stmt { kind, span })
    }

    /// The grammar takes any accent on any letter, so the composed name is checked here.
    fn name(&self, pair: &Pair) -> Parsed<Name> {
        let name = self.input.name(pair);
        let is_foreign = |letter: &char| !letter.is_ascii() && !"áéíóúñüÁÉÍÓÚÑÜ".contains(*letter);
        match name.text.chars().find(is_foreign) {
            Some(character) => Err(SyntaxError::stray(character).at(name.span)),
            None => Ok(name),
        }
    }
}

fn number(text: &str, span: Span) -> Parsed<ExprKind> {
    Ok(match text.contains('.') {
        true => ExprKind::Real(text.parse().expect("the grammar has checked the digits")),
        false => ExprKind::Integer(literals::integer32(text, false, span)?),
    })
}

fn string(quoted: &str, span: Span) -> Parsed<String> {
    let quote = if quoted.starts_with('"') { 1 } else { '“'.len_utf8() };
    let inside = Span { start: span.start + quote as u32, ..span };
    literals::unescape(&quoted[quote..quoted.len() - quote], ESCAPES, inside)
}

impl Operators<Rule> for Reader<'_> {
    type Expr = Expr;

    fn operand(&self, pair: Pair) -> Parsed<Expr> {
        let (text, span) = (pair.as_str(), self.input.span(&pair));
        let kind = match pair.as_rule() {
            Rule::name => ExprKind::Named(self.name(&pair)?, None),
            Rule::number => number(text, span)?,
            Rule::lowest => ExprKind::Integer(i32::MIN),
            Rule::string => ExprKind::Text(string(text, span)?),
            Rule::character => ExprKind::Character(literals::character(text, ESCAPES, span)?),
            Rule::boolean => ExprKind::Boolean(text.starts_with(['v', 'V'])),
            Rule::read => ExprKind::Read(Type::Input),
            _ => self.enclosed(pair)?.kind,
        };
        Ok(Expr::new(kind, span))
    }

    fn prefix(&self, operator: Pair, operand: Expr) -> Parsed<Expr> {
        let span = self.input.span(&operator).to(operand.span);
        let kind = match (operator.as_str(), &operand.kind) {
            ("-", ExprKind::Integer(value)) => ExprKind::Integer(value.wrapping_neg()),
            ("-", ExprKind::Real(value)) => ExprKind::Real(0.0 - value),
            (prefix, _) => ExprKind::Unary(Prefix::from_token(prefix), Box::new(operand)),
        };
        Ok(Expr::new(kind, span))
    }

    fn infix(&self, left: Expr, pair: Pair, right: Expr) -> Parsed<Expr> {
        let (operator, at) =
            (Operator::from_token(pair.as_str(), OPERATORS), self.input.span(&pair));
        // A comparison in parentheses ends later than its right operand does.
        if let Operator::Compare(_) = operator
            && let ExprKind::Binary(Operator::Compare(_), _, _, middle) = &left.kind
            && middle.span.end == left.span.end
        {
            return Err(LumaError::ChainedComparison.at(at));
        }
        let span = left.span.to(right.span);
        Ok(Expr::new(ExprKind::Binary(operator, at, Box::new(left), Box::new(right)), span))
    }

    fn postfix(&self, operand: Expr, pair: Pair) -> Parsed<Expr> {
        let span = operand.span.to(self.input.span(&pair));
        let kind = match operand.kind {
            ExprKind::Named(name, _) => {
                ExprKind::Named(name, Some(self.expressions(pair.into_inner())?))
            }
            _ => ExprKind::Read(type_word(pair.as_str())),
        };
        Ok(Expr::new(kind, span))
    }
}
