//! Builds JajaLANG's values and expressions.

use super::{Pair, Pairs, Parsed, Reader, Rule, next_if};
use crate::front::syntax::next;
use crate::front::{Operator, Operators, literals};
use crate::languages::jajalang::ast::{Base, Call, Expr, ExprKind, OPERATORS, Prefix, Type};

impl Reader<'_> {
    pub(super) fn value(&self, pair: Pair) -> Parsed<Expr> {
        let (rule, mut span) = (pair.as_rule(), self.input.span(&pair));
        if rule == Rule::expression {
            return self.expression(pair);
        }
        let mut parts = pair.into_inner();
        // Before a literal, `nuevo` means nothing.
        next_if(&mut parts, Rule::new_word);
        let kind = match rule {
            Rule::array => ExprKind::Array(self.values(parts)?),
            Rule::record => {
                let fields = parts.map(|field| {
                    let mut parts = field.into_inner();
                    Ok((self.input.name(&next(&mut parts)), self.value(next(&mut parts.skip(1)))?))
                });
                ExprKind::Record(fields.collect::<Parsed<_>>()?)
            }
            Rule::allocation => {
                let element = Box::new(self.written_type(next(&mut parts))?);
                ExprKind::Allocate(
                    element,
                    parts.map(|size| self.enclosed_value(size)).collect::<Parsed<_>>()?,
                )
            }
            _ => {
                parts.next();
                let path = self.name(&next(&mut parts), &mut parts);
                span.end = path.name.span.end;
                ExprKind::BlankRecord(Box::new(Type {
                    base: Base::NamedRecord(path),
                    suffixes: Vec::new(),
                    span,
                }))
            }
        };
        Ok(Expr { kind, span })
    }

    fn values(&self, parts: Pairs) -> Parsed<Vec<Expr>> {
        parts.map(|part| self.value(part)).collect()
    }

    /// The value inside a rule that adds only brackets to it.
    pub(super) fn enclosed_value(&self, pair: Pair) -> Parsed<Expr> {
        self.value(next(&mut pair.into_inner()))
    }
}

impl Operators<Rule> for Reader<'_> {
    type Expr = Expr;

    fn operand(&self, pair: Pair) -> Parsed<Expr> {
        let mut span = self.input.span(&pair);
        let kind = match pair.as_rule() {
            Rule::integer => ExprKind::Integer(literals::integer32(pair.as_str(), false, span)?),
            Rule::truth => ExprKind::Boolean(pair.as_str() == "facto"),
            Rule::null => ExprKind::Null,
            Rule::group => self.enclosed_value(pair)?.kind,
            Rule::new => {
                let target = self.written_type(next(&mut pair.into_inner().skip(1)))?;
                span.end = target.span.end;
                ExprKind::New(Box::new(target))
            }
            _ => {
                let mut parts = pair.into_inner();
                let path = self.name(&next(&mut parts), &mut parts);
                if let Some(arguments) = parts.next() {
                    ExprKind::Call(Box::new(Call {
                        callee: path,
                        arguments: self.values(arguments.into_inner())?,
                    }))
                } else {
                    span = path.span();
                    ExprKind::Path(path)
                }
            }
        };
        Ok(Expr { kind, span })
    }

    fn prefix(&self, operator: Pair, operand: Expr) -> Parsed<Expr> {
        let (prefix, at) = (Prefix::from_token(operator.as_str()), self.input.span(&operator));
        Ok(Expr {
            span: at.to(operand.span),
            kind: ExprKind::Prefix(prefix, at, Box::new(operand)),
        })
    }

    fn infix(&self, left: Expr, operator: Pair, right: Expr) -> Parsed<Expr> {
        let (span, at) = (left.span.to(right.span), self.input.span(&operator));
        let operator = Operator::from_token(operator.as_str(), OPERATORS);
        Ok(Expr { kind: ExprKind::Infix(operator, at, Box::new(left), Box::new(right)), span })
    }

    fn postfix(&self, operand: Expr, operator: Pair) -> Parsed<Expr> {
        let (rule, mut span) = (operator.as_rule(), operand.span.to(self.input.span(&operator)));
        let (operand, mut parts) = (Box::new(operand), operator.into_inner());
        let first = next(&mut parts);
        let kind = match rule {
            Rule::size => ExprKind::Index(operand, Box::new(self.value(first)?)),
            Rule::member => ExprKind::Field(operand, self.input.name(&first)),
            _ => {
                let (then, otherwise) = (self.value(first)?, self.value(next(&mut parts))?);
                span.end = otherwise.span.end;
                ExprKind::Choose(operand, Box::new(then), Box::new(otherwise))
            }
        };
        Ok(Expr { kind, span })
    }
}
