//! Type checks expressions, places (lvalues) and calls.

use pq_source::{Span, phrase};

use super::{Checked, Checker, with_header};
use crate::front::{At, Kind, Operator, SemanticError, chain_help};
use crate::ir::{BinaryOp, Comparison};
use crate::languages::space::ast::{self, OPERATORS};
use crate::languages::space::messages::{Semantic, Syntax};
use crate::languages::space::syntax_errors::is_output;
use crate::languages::space::typed::{Call, Expr, ExprKind, Place, Prefix, Type};

impl Checker<'_> {
    pub(super) fn condition(&mut self, written: &ast::Expr) -> Checked<Expr> {
        let condition = self.expression(written)?;
        if condition.ty != Type::BOOL {
            return Err(SemanticError::condition(Type::BOOL, condition.ty).at(written.span));
        }
        Ok(condition)
    }

    pub(super) fn integer(&mut self, written: &ast::Expr) -> Checked<Expr> {
        let value = self.expression(written)?;
        if value.ty != Type::INT {
            return Err(SemanticError::mismatch(Type::INT, value.ty).at(written.span));
        }
        Ok(value)
    }

    pub(super) fn expression(&mut self, written: &ast::Expr) -> Checked<Expr> {
        self.operand(written, false)
    }

    /// `compared` tells that this is a side of a comparison, without parentheses of its own.
    fn operand(&mut self, written: &ast::Expr, compared: bool) -> Checked<Expr> {
        let (kind, ty) = match &written.kind {
            ast::ExprKind::Literal(basic, value) => {
                (ExprKind::Literal(*value), Type::Basic(*basic))
            }
            ast::ExprKind::Place(place) => {
                self.scopes.read(&place.name.text);
                let (place, ty) = self.place(place)?;
                (ExprKind::Place(place), ty)
            }
            ast::ExprKind::Call(call) => {
                let header = self.signatures.find(&call.name.text);
                let Some(result) = header.and_then(|header| header.symbol.result) else {
                    let name = call.name.text.to_string();
                    let error = SemanticError::NoResult { name }.at(call.name.span);
                    return Err(match header {
                        Some(header) => with_header(error, &header.name),
                        None => self.signatures.undeclared(Kind::Routine, &call.name),
                    });
                };
                (ExprKind::Call(self.call(call)?), Type::Basic(result))
            }
            ast::ExprKind::Prefix(operator, at, operand) => {
                let operand = self.expression(operand)?;
                let ty = operand.ty.clone();
                if !(if *operator == Prefix::Not { ty == Type::BOOL } else { ty.is_number() }) {
                    return Err(SemanticError::operand(operator.spelling(), ty).at(*at));
                }
                (ExprKind::Prefix(*operator, Box::new(operand)), ty)
            }
            ast::ExprKind::Infix(operator, at, left, right) => {
                let is_bare = written.span == left.span.to(right.span);
                return self.infix(*operator, *at, [left, right], compared && is_bare);
            }
        };
        Ok(Expr { kind, ty })
    }

    fn infix(
        &mut self,
        operator: Operator,
        at: Span,
        [left, right]: [&ast::Expr; 2],
        compared: bool,
    ) -> Checked<Expr> {
        use Operator::{And, Arithmetic, Compare, Or};
        let compared = compared || matches!(operator, Compare(_));
        let (left, right) = (self.operand(left, compared)?, self.operand(right, compared)?);
        let both = |ty: Type| left.ty == ty && right.ty == ty;
        let numbers = left.ty.is_number() && right.ty.is_number();
        let ty = match operator {
            Arithmetic(_) if both(Type::INT) => Some(Type::INT),
            Arithmetic(operation) => {
                (numbers && operation != BinaryOp::Modulo).then_some(Type::FLOAT)
            }
            And | Or => both(Type::BOOL).then_some(Type::BOOL),
            Compare(Comparison::Equal | Comparison::NotEqual) => {
                (numbers || left.ty == right.ty).then_some(Type::BOOL)
            }
            Compare(_) => (numbers || both(Type::CHAR)).then_some(Type::BOOL),
        };
        match ty {
            Some(ty) => Ok(Expr {
                kind: ExprKind::Infix(operator, at, Box::new(left), Box::new(right)),
                ty,
            }),
            None if compared && matches!(operator, And | Or) => {
                Err(Semantic::BareComparison { operator: operator.spelling(OPERATORS) }.at(at))
            }
            None => {
                let is_chain =
                    matches!((operator, &left.kind), (Compare(_), ExprKind::Infix(Compare(_), ..)));
                let error =
                    SemanticError::operands(operator.spelling(OPERATORS), left.ty, right.ty).at(at);
                Err(if is_chain {
                    error.with_help(chain_help("(a < b) && (b < c)"))
                } else {
                    error
                })
            }
        }
    }

    pub(super) fn place(&mut self, written: &ast::Place) -> Checked<(Place, Type)> {
        let Some(variable) = self.scopes.find(&written.name.text).map(|binding| binding.symbol)
        else {
            let error = self.scopes.undeclared(Kind::Variable, &written.name);
            return Err(if self.main {
                error
            } else {
                error.with_note(phrase!(
                    "a routine sees only its parameters and its own variables",
                    "una rutina solo ve sus parámetros y sus propias variables",
                ))
            });
        };
        let mut ty = self.variables[variable].ty.clone();
        let mut indexes = Vec::with_capacity(written.indexes.len());
        for index in &written.indexes {
            let Type::Array(element, _) = ty else {
                let indexed = Span { end: index.span.start - 1, ..written.span };
                let error = SemanticError::NotAnArray { found: ty.to_string() }.at(indexed);
                return Err(self.variables[variable].name.declared_here(error));
            };
            indexes.push((self.integer(index)?, index.span));
            ty = Type::clone(&element);
        }
        Ok((Place { variable, indexes }, ty))
    }

    pub(super) fn call(&mut self, call: &ast::Call) -> Checked<Call> {
        let (span, name) = (call.name.span, || call.name.text.to_string());
        let Some(header) = self.signatures.find(&call.name.text) else {
            return Err(match is_output(&call.name.text) {
                true => Syntax::NoOutput.at(span),
                false => self.signatures.undeclared(Kind::Routine, &call.name),
            });
        };
        let signature = &header.symbol;
        let Some((routine, _)) = signature.definition else {
            return Err(with_header(
                Semantic::NoDefinition { name: name() }.at(span),
                &header.name,
            ));
        };
        let (expected, found) = (signature.parameters.len(), call.arguments.len());
        if expected != found {
            let error = SemanticError::argument_count(name(), expected, found).at(span);
            return Err(with_header(error, &header.name));
        }
        // An argument of the wrong type is reported at the call, so before any error inside one.
        let arguments: Vec<_> =
            call.arguments.iter().map(|argument| self.expression(argument)).collect();
        for (index, (argument, wanted)) in arguments.iter().zip(&signature.parameters).enumerate() {
            if let Ok(argument) = argument
                && !argument.ty.fits(wanted)
            {
                let (expected, found) = (wanted.to_string(), argument.ty.to_string());
                let label = phrase!("this has type `{found}`", "esto es de tipo `{found}`");
                let message =
                    Semantic::Argument { name: name(), position: index + 1, expected, found };
                let error = message.at(span).with_related(call.arguments[index].span, label);
                return Err(with_header(error, &header.name));
            }
        }
        Ok(Call { routine, arguments: arguments.into_iter().collect::<Checked<_>>()?, span })
    }
}
