//! Builds expressions: the table of operators, and the operands between them.

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::{Pair, Parsed, Reader, Rule};
use crate::front::syntax::next;
use crate::front::{Operator, Operators};
use crate::languages::npp::ast::{Expr, ExprKind, OPERATORS};

/// The operators, from the loosest to the tightest.
pub fn operators() -> PrattParser<Rule> {
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(left(Rule::or))
        .op(left(Rule::and))
        .op(left(Rule::equality))
        .op(left(Rule::order))
        .op(left(Rule::sum))
        .op(left(Rule::product))
        .op(Op::prefix(Rule::negate) | Op::prefix(Rule::not))
}

impl Operators<Rule> for Reader<'_> {
    type Expr = Expr;

    fn operand(&self, pair: Pair) -> Parsed<Expr> {
        self.primary(pair)
    }

    fn prefix(&self, operator: Pair, operand: Expr) -> Parsed<Expr> {
        let span = self.input.span(&operator).to(operand.span);
        let kind = match operator.as_rule() {
            Rule::negate => ExprKind::Negate(Box::new(operand)),
            _ => ExprKind::Not(Box::new(operand)),
        };
        Ok(Expr { kind, span })
    }

    fn infix(&self, left: Expr, pair: Pair, right: Expr) -> Parsed<Expr> {
        let operator = Operator::from_token(pair.as_str(), OPERATORS);
        let span = left.span.to(right.span);
        let at = self.input.span(&pair);
        Ok(Expr { kind: ExprKind::Binary(operator, at, Box::new(left), Box::new(right)), span })
    }
}

impl Reader<'_> {
    /// The value of any rule that has one.
    pub(super) fn primary(&self, pair: Pair) -> Parsed<Expr> {
        let mut span = self.input.span(&pair);
        let kind = match pair.as_rule() {
            Rule::expression => return self.expression(pair),
            Rule::access | Rule::method_call => return self.access(pair),
            Rule::name => ExprKind::Name(self.input.name(&pair)),
            Rule::integer | Rule::real => self.number(&pair, false)?,
            Rule::signed => {
                let mut parts = pair.into_inner().rev();
                self.number(&next(&mut parts), parts.next().is_some())?
            }
            Rule::truth => ExprKind::Bool(pair.as_str() == "verdad"),
            Rule::read => ExprKind::Read,
            Rule::group => self.enclosed(pair)?.kind,
            Rule::list => ExprKind::List(self.expressions(pair.into_inner())?),
            Rule::target => ExprKind::Target(self.only_part(pair)?),
            Rule::address => ExprKind::Address(self.only_part(pair)?),
            Rule::new_value => {
                let ty = self.type_name(next(&mut pair.into_inner()), 0)?;
                span.end = ty.span.end;
                ExprKind::New(Box::new(ty))
            }
            rule => {
                let mut parts = pair.into_inner();
                let name = self.input.name(&next(&mut parts));
                let kind = if rule == Rule::call { ExprKind::Call } else { ExprKind::Construct };
                kind(name, self.expressions(parts)?)
            }
        };
        Ok(Expr { kind, span })
    }

    fn only_part(&self, pair: Pair) -> Parsed<Box<Expr>> {
        self.primary(next(&mut pair.into_inner())).map(Box::new)
    }

    fn number(&self, pair: &Pair, is_negative: bool) -> Parsed<ExprKind> {
        if pair.as_rule() == Rule::integer {
            let value = self.integer(pair, is_negative)?;
            return Ok(ExprKind::Int(if is_negative { value.wrapping_neg() } else { value }));
        }
        let value: f32 = pair.as_str().parse().expect("the grammar reads a decimal");
        Ok(ExprKind::Float(if is_negative { -value } else { value }))
    }

    fn access(&self, pair: Pair) -> Parsed<Expr> {
        let mut parts = pair.into_inner();
        let base = self.primary(next(&mut parts))?;
        parts.try_fold(base, |whole, suffix| {
            let span = whole.span.to(self.input.span(&suffix));
            let whole = Box::new(whole);
            let kind = match suffix.as_rule() {
                Rule::name => ExprKind::Field(whole, self.input.name(&suffix)),
                Rule::index => ExprKind::Element(whole, self.only_part(suffix)?),
                _ => {
                    let mut parts = suffix.into_inner();
                    let name = self.input.name(&next(&mut parts));
                    ExprKind::Method(whole, name, self.expressions(parts)?)
                }
            };
            Ok(Expr { kind, span })
        })
    }
}
