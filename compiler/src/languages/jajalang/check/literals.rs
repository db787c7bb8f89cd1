//! Bidirectional type checking, top down: checks a value against the type that its context expects,
//! which is how array and record literals get theirs.

use pq_source::Span;

use super::{Checked, Checker};
use crate::front::{At, Name};
use crate::languages::jajalang::ast;
use crate::languages::jajalang::messages::Semantic;
use crate::languages::jajalang::typed::{Expr, ExprKind};
use crate::languages::jajalang::types::{Kind, Type};

impl<'a> Checker<'a> {
    /// A value that must have the type `ty`.
    pub(super) fn value(&mut self, written: &'a ast::Expr, ty: Type) -> Checked<Expr> {
        let span = written.span;
        let refuse = |message: Semantic| Err(message.at(span));
        let kind = match (&written.kind, self.program.types.kind(ty)) {
            (ast::ExprKind::Array(elements), Kind::Vector(_, length))
                if elements.len() != *length as usize =>
            {
                return refuse(Semantic::LiteralLength {
                    expected: self.spell(ty),
                    found: elements.len(),
                });
            }
            (
                ast::ExprKind::Array(elements),
                &(Kind::Array(element) | Kind::Vector(element, _)),
            ) => ExprKind::Array(
                elements
                    .iter()
                    .map(|written| self.value(written, element))
                    .collect::<Checked<_>>()?,
            ),
            (ast::ExprKind::Record(fields), Kind::Record(_)) => {
                self.record_literal(fields, ty, span)?
            }
            (ast::ExprKind::Array(_) | ast::ExprKind::Record(_), _) => {
                return refuse(Semantic::MisfitLiteral { expected: self.spell(ty) });
            }
            (ast::ExprKind::Choose(condition, then, otherwise), _) => ExprKind::Choose(
                Box::new(self.condition(condition)?),
                Box::new(self.value(then, ty)?),
                Box::new(self.value(otherwise, ty)?),
            ),
            _ => {
                let value = self.expression(written)?;
                if !(value.ty == Type::NULL && self.program.types.is_pointer(ty)) {
                    self.unify(ty, value.ty, span)?;
                }
                return Ok(value);
            }
        };
        Ok(Expr { kind, ty, span })
    }

    fn record_literal(
        &mut self,
        fields: &'a [(Name, ast::Expr)],
        record: Type,
        span: Span,
    ) -> Checked<ExprKind> {
        let mut given = vec![None; self.program.types.fields(record).len()];
        let mut values = Vec::with_capacity(fields.len());
        for (name, value) in fields {
            let (position, ty) = self.find_field(record, name)?;
            if let Some(first) = given[position as usize].replace(name.span) {
                return Err(name.repeated(first));
            }
            values.push((position, self.value(value, ty)?));
        }
        if let Some(missing) = given.iter().position(Option::is_none) {
            let name = self.program.types.fields(record)[missing].0.to_string();
            return Err(Semantic::MissingField { owner: self.spell(record), name }.at(span));
        }
        Ok(ExprKind::Record(values))
    }
}
