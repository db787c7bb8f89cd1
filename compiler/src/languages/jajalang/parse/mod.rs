//! Builds the syntax tree from what `grammar.pest` matched. Each function reads the rule of its name.

mod expressions;

use pest::pratt_parser::{Assoc, Op, PrattParser};
use pq_source::Span;

use super::ast::{
    Arm, Base, Block, Declarator, ExprKind, FieldGroup, Function, Import, Item, OPERATORS,
    Parameter, Path, Stmt, StmtKind, Suffix, Type,
};
use super::messages::Syntax;
use crate::front::syntax::{self, Input, next};
use crate::front::{At, Operator, Parsed, limits, literals};

#[derive(pest_derive::Parser)]
#[grammar = "languages/jajalang/grammar.pest"]
pub struct JajaLang;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;
type Reader<'a> = crate::front::Reader<'a, Rule>;

pub fn program(input: Input) -> Parsed<Vec<Item>> {
    let table = &PrattParser::new()
        .op(Op::postfix(Rule::choice))
        .op(Op::infix(Rule::or, Assoc::Left))
        .op(Op::infix(Rule::and, Assoc::Left))
        .op(Op::prefix(Rule::not))
        .op(Op::infix(Rule::equality, Assoc::Left))
        .op(Op::prefix(Rule::inner_not))
        .op(Op::infix(Rule::order, Assoc::Left))
        .op(Op::infix(Rule::sum, Assoc::Left))
        .op(Op::infix(Rule::product, Assoc::Left))
        .op(Op::infix(Rule::power, Assoc::Right))
        .op(Op::prefix(Rule::prefix))
        .op(Op::postfix(Rule::size) | Op::postfix(Rule::member));
    let reader = Reader { input, table };
    let items = syntax::parse::<JajaLang>(Rule::program, input)?.into_inner();
    items.filter(|item| item.as_rule() != Rule::EOI).map(|item| reader.item(item)).collect()
}

/// The next part, if it is a `rule`.
fn next_if<'a>(parts: &mut Pairs<'a>, rule: Rule) -> Option<Pair<'a>> {
    parts.peek().filter(|part| part.as_rule() == rule).and_then(|_| parts.next())
}

impl Reader<'_> {
    fn item(&self, pair: Pair) -> Parsed<Item> {
        match pair.as_rule() {
            Rule::import => Ok(Item::Import(self.import(pair))),
            Rule::function => self.function(pair).map(Item::Function),
            _ => self.statement(pair).map(Item::Statement),
        }
    }

    fn import(&self, pair: Pair) -> Import {
        let mut parts = pair.into_inner();
        let (word, path) = (next(&mut parts), next(&mut parts));
        let namespace = parts.nth(1).map(|name| self.input.name(&name));
        let span = self.input.span(&word).to(self.input.span(&path));
        Import { path: path.as_str().to_owned(), namespace, span }
    }

    fn function(&self, pair: Pair) -> Parsed<Function> {
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts.by_ref().skip(1)));
        let mut parameters = Vec::new();
        while let Some(parameter) = next_if(&mut parts, Rule::parameter) {
            let mut parts = parameter.into_inner();
            parameters.push(Parameter {
                by_reference: next_if(&mut parts, Rule::by_reference).is_some(),
                name: self.input.name(&next(&mut parts)),
                ty: self.written_type(next(&mut parts))?,
            });
        }
        let result = next_if(&mut parts, Rule::written_type)
            .map(|part| self.written_type(part))
            .transpose()?;
        Ok(Function { name, parameters, result, body: self.block(next(&mut parts))? })
    }

    fn block(&self, pair: Pair) -> Parsed<Block> {
        let span = self.input.span(&pair);
        let statements =
            pair.into_inner().map(|part| self.statement(part)).collect::<Parsed<_>>()?;
        Ok(Block { statements, span })
    }

    fn statement(&self, pair: Pair) -> Parsed<Stmt> {
        let (rule, mut span) = (pair.as_rule(), self.input.span(&pair));
        let kind = match rule {
            Rule::block => StmtKind::Block(self.block(pair)?),
            Rule::action => self.action(pair.into_inner())?,
            Rule::branch => self.branch(pair.into_inner())?,
            Rule::declaration => {
                let mut parts = pair.into_inner();
                let base = self.written_type(next(&mut parts))?;
                StmtKind::Declare(
                    base,
                    parts.map(|part| self.declarator(part)).collect::<Parsed<_>>()?,
                )
            }
            _ => self.after_keyword(rule, &mut pair.into_inner().skip(1))?,
        };
        match &kind {
            StmtKind::If(arms, _) => span = arms[0].heading,
            StmtKind::While(last, _) | StmtKind::For { bound: last, .. } => {
                span.end = last.span.end
            }
            _ => {}
        }
        Ok(Stmt { kind, span })
    }

    fn after_keyword<'a>(
        &self,
        rule: Rule,
        parts: &mut impl Iterator<Item = Pair<'a>>,
    ) -> Parsed<StmtKind> {
        Ok(match rule {
            Rule::repeat => StmtKind::While(self.value(next(parts))?, self.block(next(parts))?),
            Rule::count => StmtKind::For {
                counter: self.input.name(&next(parts)),
                first: self.value(next(&mut parts.skip(1)))?,
                bound: self.value(next(parts))?,
                body: self.block(next(parts))?,
            },
            Rule::returning => {
                StmtKind::Return(parts.next().map(|part| self.value(part)).transpose()?)
            }
            Rule::alias => StmtKind::Alias(
                self.input.name(&next(parts)),
                self.written_type(next(&mut parts.skip(1)))?,
            ),
            _ => {
                let (name, fields) = (self.input.name(&next(parts)), next(parts));
                let span = self.input.span(&fields);
                StmtKind::Alias(
                    name,
                    Type { base: self.fields(fields)?, suffixes: Vec::new(), span },
                )
            }
        })
    }

    fn branch(&self, mut parts: Pairs) -> Parsed<StmtKind> {
        let mut arms = Vec::new();
        while let Some(word) = parts.next() {
            if let Some(otherwise) = next_if(&mut parts, Rule::block) {
                return Ok(StmtKind::If(arms, Some(self.block(otherwise)?)));
            }
            let condition = self.value(next(&mut parts))?;
            let heading = self.input.span(&word).to(condition.span);
            arms.push(Arm { heading, condition, body: self.block(next(&mut parts))? });
        }
        Ok(StmtKind::If(arms, None))
    }

    fn action(&self, mut parts: Pairs) -> Parsed<StmtKind> {
        let target = self.expression(next(&mut parts))?;
        let Some(sign) = parts.next() else {
            let ExprKind::Call(call) = target.kind else {
                return Err(Syntax::NotAStatement.at(target.span));
            };
            return Ok(StmtKind::Call(*call));
        };
        let operator = match sign.as_str() {
            "=" => None,
            "&=" => Some(Operator::And),
            "|=" => Some(Operator::Or),
            compound => Some(Operator::from_token(&compound[..1], OPERATORS)),
        };
        Ok(StmtKind::Assign(
            target,
            operator,
            self.input.span(&sign),
            self.value(next(&mut parts))?,
        ))
    }

    fn declarator(&self, pair: Pair) -> Parsed<Declarator> {
        let end = self.input.span(&pair).end;
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts));
        let mut declarator =
            Declarator { name, dimensions: 0, sizes: Vec::new(), value: None, end };
        while let Some(part) = parts.next() {
            match part.as_rule() {
                Rule::brackets => declarator.dimensions += 1,
                Rule::size => {
                    declarator.dimensions += 1;
                    declarator.sizes.push(self.enclosed_value(part)?);
                }
                _ => declarator.value = Some(self.value(next(&mut parts))?),
            }
        }
        Ok(declarator)
    }

    fn written_type(&self, pair: Pair) -> Parsed<Type> {
        let start = self.input.span(&pair);
        let mut parts = pair.into_inner();
        let last = parts.clone().next_back().map_or(start, |last| self.input.span(&last));
        let span = Span { end: last.end, ..start };
        let first = next(&mut parts);
        let base = match first.as_rule() {
            Rule::basic if first.as_str() == "ent" => Base::Integer,
            Rule::basic => Base::Boolean,
            Rule::identifier => Base::Named(self.name(&first, &mut parts)),
            Rule::vector => {
                let mut parts = first.into_inner().skip(1);
                let (element, length) = (self.written_type(next(&mut parts))?, next(&mut parts));
                let length = literals::integer32(length.as_str(), false, self.input.span(&length))?;
                Base::Vector(Box::new(element), length as u32)
            }
            _ => match next_if(&mut parts, Rule::fields) {
                Some(fields) => self.fields(fields)?,
                None => Base::NamedRecord(self.name(&next(&mut parts), &mut parts)),
            },
        };
        limits::check_nesting(parts.len(), span)?;
        let suffix = |part: Pair| {
            if part.as_rule() == Rule::pointer { Suffix::Pointer } else { Suffix::Array }
        };
        Ok(Type { base, suffixes: parts.map(suffix).collect(), span })
    }

    fn fields(&self, pair: Pair) -> Parsed<Base> {
        pair.into_inner()
            .map(|group| self.field_group(group))
            .collect::<Parsed<_>>()
            .map(Base::Record)
    }

    fn field_group(&self, pair: Pair) -> Parsed<FieldGroup> {
        let (mut parts, mut fields) = (pair.into_inner(), Vec::new());
        while let Some(field) = next_if(&mut parts, Rule::field) {
            let mut parts = field.into_inner();
            let name = self.input.name(&next(&mut parts));
            fields.push((name, parts.nth(1).map(|value| self.value(value)).transpose()?));
        }
        Ok(FieldGroup { fields, ty: self.written_type(next(&mut parts))? })
    }

    /// The name that starts with `first` and may go on in `rest`.
    fn name(&self, first: &Pair, rest: &mut Pairs) -> Path {
        let first = self.input.name(first);
        match next_if(rest, Rule::identifier) {
            Some(second) => Path { namespace: Some(first), name: self.input.name(&second) },
            None => Path { namespace: None, name: first },
        }
    }
}
