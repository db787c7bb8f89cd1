//! Builds the syntax tree from what `grammar.pest` reads. Each function is named after its rule.
//!
//! The grammar describes valid programs only. A text that it refuses goes to error [`recovery`],
//! which finds all its errors and builds nothing.

mod expressions;
mod recovery;

use pq_source::Span;

use super::ast::*;
use crate::front::syntax::{self, Grammar, Input, next};
use crate::front::{Job, Parsed, limits, literals};

#[derive(pest_derive::Parser)]
#[grammar = "languages/npp/grammar.pest"]
pub struct Npp;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Reader<'a> = crate::front::Reader<'a, Rule>;

pub fn program(job: &mut Job) -> Option<Program> {
    let input = Input::new(job.file, job.sources.file(job.file).text());
    job.diagnostics.keep(syntax::check_limits(Npp::LEXICON, input))?;
    let reader = Reader { input, table: &expressions::operators() };
    let first_error = match syntax::attempt::<Npp>(Rule::program, input) {
        Ok(pair) => match reader.program(pair) {
            Ok(program) => return Some(program),
            Err(error) => error,
        },
        Err(context) => context.explain::<Npp>(),
    };
    recovery::report_all(input, &mut job.diagnostics);
    if !job.diagnostics.has_errors() {
        job.diagnostics.push(first_error);
    }
    None
}

impl Reader<'_> {
    fn program(&self, pair: Pair) -> Parsed<Program> {
        let mut items = Vec::new();
        for part in pair.into_inner() {
            items.push(match part.as_rule() {
                Rule::include => continue,
                Rule::alias => Item::Alias(self.alias(part)?),
                Rule::enumeration => {
                    let mut names = part.into_inner();
                    let name = self.input.name(&next(&mut names));
                    Item::Enum(name, names.map(|name| self.input.name(&name)).collect())
                }
                Rule::structure | Rule::class => Item::Record(self.record(part)?),
                Rule::function => Item::Function(self.function(part)?),
                Rule::declaration => Item::Variable(self.declaration(part)?),
                _ => return Ok(Program { items, main: self.function(part)? }),
            });
        }
        unreachable!("a program ends with `principal`")
    }

    fn alias(&self, pair: Pair) -> Parsed<Alias> {
        let mut parts = pair.into_inner();
        let name = self.input.name(&next(&mut parts));
        Ok(Alias { name, ty: self.type_name(next(&mut parts), 0)? })
    }

    fn record(&self, pair: Pair) -> Parsed<Record> {
        let is_class = pair.as_rule() == Rule::class;
        let mut parts = pair.into_inner().skip_while(|part| part.as_rule() == Rule::modifier);
        let name = self.input.name(&next(&mut parts));
        let mut members = Vec::new();
        let mut is_public = !is_class;
        for part in parts {
            let kind = match part.as_rule() {
                Rule::modifier => {
                    is_public = part.as_str() == "publico";
                    continue;
                }
                Rule::declaration => MemberKind::Field(self.declaration(part)?),
                Rule::function => MemberKind::Method(self.function(part)?),
                _ => MemberKind::Constructor(self.function(part)?),
            };
            members.push(Member { is_public, kind });
            is_public = !is_class;
        }
        Ok(Record { name, is_class, members })
    }

    /// Also reads a constructor and `principal`.
    fn function(&self, pair: Pair) -> Parsed<Function> {
        let has_result = pair.as_rule() == Rule::function;
        let mut parts = pair.into_inner();
        let result = has_result.then(|| self.type_name(next(&mut parts), 0)).transpose()?;
        let name = self.input.name(&next(&mut parts));
        let body = next(&mut parts.by_ref().rev());
        let parameters = parts.map(|part| self.parameter(part)).collect::<Parsed<_>>()?;
        Ok(Function { result, name, parameters, body: self.block(body)? })
    }

    fn parameter(&self, pair: Pair) -> Parsed<Parameter> {
        let mut parts = pair.into_inner();
        let ty = self.type_name(next(&mut parts), 0)?;
        let name = self.input.name(&next(&mut parts.by_ref().rev()));
        Ok(Parameter { ty, by_reference: parts.next().is_some(), name })
    }

    fn declaration(&self, pair: Pair) -> Parsed<Declaration> {
        let span = self.input.span(&pair);
        let mut parts = pair.into_inner();
        let ty = self.type_name(next(&mut parts), 0)?;
        let name = self.input.name(&next(&mut parts));
        let value = parts.next().map(|value| self.expression(value)).transpose()?;
        Ok(Declaration { ty, name, value, span })
    }

    /// A type that is written inside `depth` others.
    fn type_name(&self, pair: Pair, depth: usize) -> Parsed<TypeName> {
        let mut parts = pair.into_inner();
        let base = next(&mut parts);
        let span = self.input.span(&base);
        limits::check_nesting(depth + parts.len(), span)?;
        let kind = match (base.as_rule(), base.as_str()) {
            (Rule::name, _) => TypeKind::Named(self.input.name(&base)),
            (_, "entero") => TypeKind::Int,
            (_, "flotante") => TypeKind::Float,
            (_, "buleano") => TypeKind::Bool,
            (_, "vacio") => TypeKind::Void,
            _ => {
                let mut inner = base.into_inner();
                let element = self.type_name(next(&mut inner), depth + parts.len() + 1)?;
                let size = self.integer(&next(&mut inner), false)?;
                TypeKind::List(Box::new(element), size.unsigned_abs())
            }
        };
        Ok(parts.fold(TypeName { kind, span }, |target, star| TypeName {
            kind: TypeKind::Pointer(Box::new(target)),
            span: span.to(self.input.span(&star)),
        }))
    }

    fn integer(&self, pair: &Pair, after_minus: bool) -> Parsed<i32> {
        literals::integer32(pair.as_str(), after_minus, self.input.span(pair))
    }

    fn block(&self, pair: Pair) -> Parsed<Block> {
        let span = self.input.span(&pair);
        let statements = pair.into_inner().map(|part| self.statement(part));
        Ok(Block { statements: statements.collect::<Parsed<_>>()?, span })
    }

    fn statement(&self, pair: Pair) -> Parsed<Stmt> {
        let mut span = self.input.span(&pair);
        let kind = match pair.as_rule() {
            Rule::declaration => StmtKind::Declare(Box::new(self.declaration(pair)?)),
            Rule::alias => StmtKind::Alias(self.alias(pair)?),
            Rule::block => StmtKind::Block(self.block(pair)?),
            Rule::call | Rule::method_call => StmtKind::Call(self.primary(pair)?),
            Rule::assignment => {
                let mut parts = pair.into_inner();
                let target = self.primary(next(&mut parts))?;
                let value = self.expression(next(&mut parts))?;
                span.end = value.span.end;
                StmtKind::Assign(target, value)
            }
            Rule::print => StmtKind::Print(self.enclosed(pair)?),
            Rule::return_value => {
                let value = pair.into_inner().next();
                StmtKind::Return(value.map(|value| self.expression(value)).transpose()?)
            }
            _ => return self.compound(pair),
        };
        Ok(Stmt { kind, span })
    }

    /// A statement with a heading and a body.
    fn compound(&self, pair: Pair) -> Parsed<Stmt> {
        let (rule, whole) = (pair.as_rule(), self.input.span(&pair));
        let mut parts = pair.into_inner().peekable();
        let start = parts.next_if(|part| part.as_rule() == Rule::declaration);
        let start = start.map(|start| self.statement(start).map(Box::new)).transpose()?;
        let condition = self.primary(next(&mut parts))?;
        let mut span = Span { end: condition.span.end, ..whole };
        if self.input.text[span.end as usize..].starts_with(')') {
            span.end += 1;
        }
        let kind = match rule {
            Rule::conditional => {
                let then = self.block(next(&mut parts))?;
                StmtKind::If(condition, then, parts.next().map(|b| self.block(b)).transpose()?)
            }
            Rule::while_loop => StmtKind::While(condition, self.block(next(&mut parts))?),
            Rule::for_loop => {
                let step = Box::new(self.statement(next(&mut parts))?);
                StmtKind::For { start, condition, step, body: self.block(next(&mut parts))? }
            }
            _ => {
                StmtKind::Switch(condition, parts.map(|arm| self.arm(arm)).collect::<Parsed<_>>()?)
            }
        };
        Ok(Stmt { kind, span })
    }

    /// Reads a `case` or a `default`.
    fn arm(&self, pair: Pair) -> Parsed<Arm> {
        let mut span = self.input.span(&pair);
        span.end = span.start + pair.as_str().trim_end().len() as u32;
        let (mut label, mut statements, mut stops) = (None, Vec::new(), false);
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::expression => label = Some(self.expression(part)?),
                Rule::stop => stops = true,
                _ => statements.push(self.statement(part)?),
            }
        }
        Ok(Arm { label, body: Block { statements, span }, stops })
    }
}
