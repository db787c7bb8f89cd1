//! Precedence climbing (Pratt parsing): turns a flat run of operands and operators into a tree.
//!
//! Grammars read an expression as `prefix* operand postfix* (infix prefix* operand postfix*)*`,
//! which never backtracks and recurses only for brackets. A table of precedence and associativity
//! then groups `1 - 2 * 3 - 4` as `(1 - (2 * 3)) - 4`.

use pest::RuleType;
use pest::iterators::{Pair, Pairs};
use pest::pratt_parser::PrattParser;
use pq_source::Diagnostic;

use super::syntax::{Input, next};

pub type Parsed<T> = Result<T, Diagnostic>;

/// Builds a syntax tree from pest's parse tree. Each language adds a method for each of its rules.
pub struct Reader<'a, R: RuleType> {
    pub input: Input<'a>,
    /// The operators, from the loosest to the tightest.
    pub table: &'a PrattParser<R>,
}

/// How one language builds the nodes of its expressions.
pub trait Operators<R: RuleType> {
    type Expr;

    fn operand(&self, pair: Pair<R>) -> Parsed<Self::Expr>;

    fn prefix(&self, operator: Pair<R>, operand: Self::Expr) -> Parsed<Self::Expr>;

    fn infix(&self, left: Self::Expr, operator: Pair<R>, right: Self::Expr) -> Parsed<Self::Expr>;

    /// Only a language whose table has postfix operators needs this.
    fn postfix(&self, _operand: Self::Expr, _operator: Pair<R>) -> Parsed<Self::Expr> {
        unreachable!("the table has no postfix operator")
    }
}

impl<R: RuleType, Expr> Reader<'_, R>
where
    Self: Operators<R, Expr = Expr>,
{
    /// The expression whose operands and operators are the parts of `pair`.
    pub fn expression(&self, pair: Pair<R>) -> Parsed<Expr> {
        let mut parts = pair.into_inner();
        // Most expressions are a lone operand, which is not worth setting up the climb for.
        if parts.len() == 1 {
            return self.operand(next(&mut parts));
        }
        self.table
            .map_primary(|pair| self.operand(pair))
            .map_prefix(|operator, operand| self.prefix(operator, operand?))
            .map_infix(|left, operator, right| self.infix(left?, operator, right?))
            .map_postfix(|operand, operator| self.postfix(operand?, operator))
            .parse(parts)
    }

    pub fn expressions(&self, pairs: Pairs<R>) -> Parsed<Vec<Expr>> {
        pairs.map(|pair| self.expression(pair)).collect()
    }

    /// The expression inside a rule that adds only brackets or keywords to it.
    pub fn enclosed(&self, pair: Pair<R>) -> Parsed<Expr> {
        self.expression(next(&mut pair.into_inner()))
    }
}
