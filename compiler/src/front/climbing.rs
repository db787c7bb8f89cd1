//! Turns a flat run of operands and operators into a tree.
//!
//! Grammars read an expression as `prefix* operand postfix* (infix prefix* operand postfix*)*`,
//! which never backtracks and never recurses but for brackets. Precedence is left to a table.

use pest::RuleType;
use pest::iterators::{Pair, Pairs};
use pest::pratt_parser::PrattParser;
use pq_source::Diagnostic;

/// How one language builds its expressions.
pub trait Operators<R: RuleType> {
    type Expr;

    /// The precedence and grouping of the operators.
    fn table(&self) -> &PrattParser<R>;

    fn operand(&self, pair: Pair<R>) -> Result<Self::Expr, Diagnostic>;

    fn prefix(&self, operator: Pair<R>, operand: Self::Expr) -> Result<Self::Expr, Diagnostic>;

    fn infix(
        &self,
        left: Self::Expr,
        operator: Pair<R>,
        right: Self::Expr,
    ) -> Result<Self::Expr, Diagnostic>;

    /// Only a language whose table has postfix operators needs this.
    fn postfix(&self, _operand: Self::Expr, _operator: Pair<R>) -> Result<Self::Expr, Diagnostic> {
        unreachable!("the table has no postfix operator")
    }
}

/// The expression that `pairs` spell.
pub fn climb<R: RuleType, L: Operators<R>>(
    language: &L,
    mut pairs: Pairs<R>,
) -> Result<L::Expr, Diagnostic> {
    // Most expressions are a lone operand, for which setting up the climb costs more than the rest.
    if pairs.len() == 1
        && let Some(operand) = pairs.next()
    {
        return language.operand(operand);
    }
    language
        .table()
        .map_primary(|pair| language.operand(pair))
        .map_prefix(|operator, operand| language.prefix(operator, operand?))
        .map_infix(|left, operator, right| language.infix(left?, operator, right?))
        .map_postfix(|operand, operator| language.postfix(operand?, operator))
        .parse(pairs)
}
