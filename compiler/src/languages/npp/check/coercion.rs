//! Coercion: fits a value to the type that its context expects.
//!
//! No value converts to another type. But two expressions take their meaning from the context: a
//! list literal, and `nuevo C(…)`, which goes to the heap where a pointer is wanted.

use pq_source::{Diagnostic, Severity, Span, phrase};

use super::expressions::unknown;
use super::{Checker, null_help};
use crate::front::{At, SemanticError};
use crate::ir::Constant;
use crate::languages::npp::messages::TypeError;
use crate::languages::npp::typed::{Expr, ExprKind};
use crate::languages::npp::types::{Type, TypeId};

impl Checker<'_> {
    /// Whether [`Checker::convert`] would accept the value.
    pub(super) fn fits(&self, value: &Expr, ty: TypeId) -> bool {
        match (&value.kind, self.types.get(ty)) {
            (ExprKind::List(elements), Type::List(element, _)) => {
                elements.iter().all(|value| self.fits(value, element))
            }
            (ExprKind::Construct(..), Type::Pointer(target)) => value.ty == target,
            _ => value.ty == ty,
        }
    }

    /// The value as a `ty`, which is wanted because of what is written at `reason`.
    pub(super) fn convert(&mut self, value: Expr, ty: TypeId, reason: Option<Span>) -> Expr {
        let span = value.span;
        match (&value.kind, self.types.get(ty)) {
            (ExprKind::List(_), Type::List(..)) => {
                let mut leaves = Vec::new();
                if !self.flatten(value, ty, &mut leaves) {
                    let message = TypeError::LiteralShape { list: self.types.spell(ty) };
                    self.type_errors.push(Diagnostic::new(Severity::Warning, span, message));
                }
                Expr { kind: ExprKind::List(leaves), ty, span }
            }
            (ExprKind::Construct(..), Type::Pointer(target)) if value.ty == target => {
                Expr { kind: ExprKind::New(Some(Box::new(value))), ty, span }
            }
            _ => self.exactly(value, ty, reason),
        }
    }

    /// Adds the leaves of a value of type `ty`, and says whether every literal had its list's size.
    fn flatten(&mut self, value: Expr, ty: TypeId, leaves: &mut Vec<Expr>) -> bool {
        match (value.kind, self.types.get(ty)) {
            (ExprKind::List(elements), Type::List(element, size)) => {
                let mut has_shape = elements.len() == size as usize;
                for value in elements {
                    has_shape &= self.flatten(value, element, leaves);
                }
                has_shape
            }
            (kind, _) => {
                leaves.push(self.convert(Expr { kind, ..value }, ty, None));
                true
            }
        }
    }

    /// The value, if it has the type `ty` by itself.
    pub(super) fn exactly(&mut self, value: Expr, ty: TypeId, reason: Option<Span>) -> Expr {
        if value.ty == ty || value.ty == TypeId::UNKNOWN || ty == TypeId::UNKNOWN {
            return value;
        }
        let (expected, found) = (self.types.spell(ty), self.types.spell(value.ty));
        let label = phrase!("this is of type `{expected}`", "esto es de tipo `{expected}`");
        let mut error = match value.ty {
            TypeId::LITERAL => TypeError::MisplacedLiteral { expected }.at(value.span),
            _ => SemanticError::TypeMismatch { expected, found }.at(value.span),
        };
        if let Some(reason) = reason {
            error = error.with_related(reason, label);
        }
        self.type_errors.push(self.hint_at_conversion(error, &value, ty));
        unknown(value.span)
    }

    /// Adds the fix, if one is known, to an error about having `value` in place of a `wanted`.
    pub(super) fn hint_at_conversion(
        &self,
        error: Diagnostic,
        value: &Expr,
        wanted: TypeId,
    ) -> Diagnostic {
        let help = match (&value.kind, self.types.get(value.ty), self.types.get(wanted)) {
            (ExprKind::Constant(Constant::Integer(number)), Type::Int, Type::Float) => {
                phrase!("write `{number}.0`", "escribe `{number}.0`")
            }
            (ExprKind::Constant(Constant::Integer(0)), Type::Int, Type::Pointer(_)) => null_help(),
            (_, Type::Int, Type::Float) => phrase!(
                "Ñ++ never converts between `entero` and `flotante`",
                "Ñ++ no convierte nunca entre `entero` y `flotante`",
            ),
            (ExprKind::New(None), Type::Pointer(target), Type::Record(record))
                if target == wanted && self.types.records[record].is_class =>
            {
                phrase!(
                    "`nuevo C` gives a pointer; for an object, write `nuevo C()`",
                    "`nuevo C` da un puntero; para un objeto, escribe `nuevo C()`",
                )
            }
            (ExprKind::Address(_), ..) => return self.hint_at_target(error, value),
            (_, Type::Pointer(target), _) if target == wanted => {
                return self.hint_at_target(error, value);
            }
            _ => return error,
        };
        error.with_help(help)
    }
}
