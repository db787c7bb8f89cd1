//! Type checks expressions.

use pq_source::{Diagnostic, Message, Span, phrase};

use super::{Checker, Symbol};
use crate::front::{At, Name, Operator, SemanticError, chain_help};
use crate::ir::{BinaryOp, Comparison, Constant};
use crate::languages::npp::ast::{self, OPERATORS};
use crate::languages::npp::messages::{Role, TypeError};
use crate::languages::npp::typed::{Expr, ExprKind};
use crate::languages::npp::types::{Type, TypeId};

/// The placeholder for an expression whose error has been reported.
pub fn unknown(span: Span) -> Expr {
    Expr { kind: ExprKind::Constant(Constant::Integer(0)), ty: TypeId::UNKNOWN, span }
}

impl Checker<'_> {
    /// An expression that must give a value.
    pub(super) fn value(&mut self, written: &ast::Expr) -> Expr {
        let expr = self.expression(written);
        match expr.kind {
            ExprKind::Call(function, _) if expr.ty == TypeId::VOID => {
                let name = self.function(function).name.text.to_string();
                self.refuse(&expr, SemanticError::NoResult { name })
            }
            _ => expr,
        }
    }

    pub(super) fn values(&mut self, written: &[ast::Expr]) -> Vec<Expr> {
        written.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn expression(&mut self, written: &ast::Expr) -> Expr {
        let span = written.span;
        let constant = |value, ty| Some(Expr { kind: ExprKind::Constant(value), ty, span });
        let checked = match &written.kind {
            ast::ExprKind::Int(value) => constant(Constant::Integer((*value).into()), TypeId::INT),
            ast::ExprKind::Float(value) => constant(Constant::Real((*value).into()), TypeId::FLOAT),
            ast::ExprKind::Bool(value) => {
                constant(Constant::Integer((*value).into()), TypeId::BOOL)
            }
            ast::ExprKind::Read => Some(Expr { kind: ExprKind::Read, ty: TypeId::INT, span }),
            ast::ExprKind::List(elements) => Some(Expr {
                kind: ExprKind::List(self.values(elements)),
                ty: TypeId::LITERAL,
                span,
            }),
            ast::ExprKind::Name(name) => self.name(name, span),
            ast::ExprKind::New(ty) => Some(self.new_value(ty, span)),
            ast::ExprKind::Construct(name, arguments) => self.construct(name, arguments, span),
            ast::ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ast::ExprKind::Method(receiver, name, arguments) => {
                self.method_call(receiver, name, arguments, span)
            }
            ast::ExprKind::Field(whole, name) => self.field(whole, name, span),
            ast::ExprKind::Element(list, index) => self.element(list, index, span),
            ast::ExprKind::Target(pointer) => Some(self.target(pointer, span)),
            ast::ExprKind::Address(place) => Some(self.address(place, span)),
            ast::ExprKind::Negate(operand) => {
                let numbers = [TypeId::INT, TypeId::FLOAT];
                Some(self.unary("-", operand, &numbers, ExprKind::Negate, span))
            }
            ast::ExprKind::Not(operand) => {
                Some(self.unary("no", operand, &[TypeId::BOOL], ExprKind::Not, span))
            }
            ast::ExprKind::Binary(operator, at, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.binary(*operator, *at, left, right, span)
            }
        };
        checked.unwrap_or_else(|| unknown(span))
    }

    /// Reports what is wrong with `expr`, unless it has an error already.
    pub(super) fn refuse(&mut self, expr: &Expr, message: impl Message + 'static) -> Expr {
        if expr.ty != TypeId::UNKNOWN {
            self.type_errors.error(expr.span, message);
        }
        unknown(expr.span)
    }

    /// The same expression, if it is a place (an lvalue).
    pub(super) fn place(&mut self, expr: Expr, otherwise: TypeError) -> Expr {
        if expr.is_place() { expr } else { self.refuse(&expr, otherwise) }
    }

    fn name(&mut self, name: &Name, span: Span) -> Option<Expr> {
        let (kind, ty) = match self.look_up(name, Role::Variable)? {
            Symbol::Local(id) => (ExprKind::Local(id), self.local(id).ty),
            Symbol::Global(id) => (ExprKind::Global(id), self.globals[id.0 as usize].ty),
            Symbol::Constant(ty, value) => (ExprKind::Constant(Constant::Integer(value)), ty),
            Symbol::Field(field) => return Some(self.own_field(field, span)),
            _ => return None,
        };
        Some(Expr { kind, ty, span })
    }

    fn new_value(&mut self, written: &ast::TypeName, span: Span) -> Expr {
        let ty = self.value_type(written);
        self.current.only_reads &= self.types.initialiser(ty).is_none();
        Expr { kind: ExprKind::New(None), ty: self.types.intern(Type::Pointer(ty)), span }
    }

    fn field(&mut self, whole: &ast::Expr, name: &Name, span: Span) -> Option<Expr> {
        let whole = self.value(whole);
        let Symbol::Field(field) = self.member(&whole, name, false)? else { return None };
        Some(self.field_of(whole, field, span))
    }

    fn element(&mut self, list: &ast::Expr, index: &ast::Expr, span: Span) -> Option<Expr> {
        let (list, index) = (self.value(list), self.value(index));
        let index = self.exactly(index, TypeId::INT, None);
        let ty = match self.types.get(list.ty) {
            Type::List(element, _) => element,
            Type::Unknown => return None,
            _ => {
                let message = TypeError::NotAList { found: self.types.spell(list.ty) };
                self.type_errors.push(self.hint_at_target(message.at(list.span), &list));
                return None;
            }
        };
        let is_sound = index.ty != TypeId::UNKNOWN;
        is_sound.then(|| Expr {
            kind: ExprKind::Element(Box::new(list), Box::new(index)),
            ty,
            span,
        })
    }

    fn target(&mut self, pointer: &ast::Expr, span: Span) -> Expr {
        let pointer = self.value(pointer);
        match self.types.get(pointer.ty) {
            Type::Pointer(ty) => Expr { kind: ExprKind::Target(Box::new(pointer)), ty, span },
            _ => self
                .refuse(&pointer, TypeError::NotAPointer { found: self.types.spell(pointer.ty) }),
        }
    }

    fn address(&mut self, place: &ast::Expr, span: Span) -> Expr {
        let place = self.value(place);
        let place = self.place(place, TypeError::NoAddress);
        self.note_write(&place);
        let ty = self.types.intern(Type::Pointer(place.ty));
        Expr { kind: ExprKind::Address(Box::new(place)), ty, span }
    }

    /// Adds the fix to an error about `expr`, if that is a pointer where its target was meant.
    pub(super) fn hint_at_target(&self, error: Diagnostic, expr: &Expr) -> Diagnostic {
        match (&expr.kind, self.types.get(expr.ty)) {
            (ExprKind::Address(_), _) => error.with_help(phrase!(
                "`*x` takes an address and `@p` follows a pointer; for a part's address, write `*(v[i])` or `*(s.f)`",
                "`*x` toma una dirección y `@p` sigue un puntero; para la dirección de una parte, escribe `*(v[i])` o `*(s.f)`",
            )),
            (_, Type::Pointer(_)) => error.with_help(phrase!(
                "follow the pointer first, with `@`: `@p`, `@p.f`, `@p[i]`, `@(@p.f).g`",
                "sigue antes el puntero, con `@`: `@p`, `@p.f`, `@p[i]`, `@(@p.f).g`",
            )),
            _ => error,
        }
    }

    fn unary(
        &mut self,
        operator: &str,
        operand: &ast::Expr,
        accepted: &[TypeId],
        kind: fn(Box<Expr>) -> ExprKind,
        span: Span,
    ) -> Expr {
        let operand = self.value(operand);
        if accepted.contains(&operand.ty) {
            return Expr { ty: operand.ty, kind: kind(Box::new(operand)), span };
        }
        let (operator, found) = (operator.to_owned(), self.types.spell(operand.ty));
        self.refuse(&Expr { span, ..operand }, SemanticError::Operand { operator, found })
    }

    fn binary(
        &mut self,
        operator: Operator,
        at: Span,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Option<Expr> {
        use Operator::{And, Arithmetic, Compare, Or};
        let is_number = matches!(left.ty, TypeId::INT | TypeId::FLOAT);
        let (is_accepted, ty) = match operator {
            Or | And => (left.ty == TypeId::BOOL, TypeId::BOOL),
            Compare(Comparison::Equal | Comparison::NotEqual) => {
                (!self.types.is_aggregate(left.ty), TypeId::BOOL)
            }
            Compare(_) => (is_number, TypeId::BOOL),
            Arithmetic(BinaryOp::Remainder) => (left.ty == TypeId::INT, TypeId::INT),
            Arithmetic(_) => (is_number, left.ty),
        };
        if left.ty == TypeId::UNKNOWN || right.ty == TypeId::UNKNOWN {
            return None;
        }
        if is_accepted && left.ty == right.ty {
            let kind = ExprKind::Binary(operator, at, Box::new(left), Box::new(right));
            return Some(Expr { kind, ty, span });
        }
        let [first, second] = [left.ty, right.ty].map(|ty| self.types.spell(ty));
        let message = SemanticError::operands(operator.spelling(OPERATORS), first, second);
        let mut error = self.hint_at_conversion(message.at(at), &left, right.ty);
        if let (Compare(_), ExprKind::Binary(Compare(_), ..)) = (operator, &left.kind) {
            error = error.with_help(chain_help("a < b yy b < c"));
        }
        self.type_errors.push(self.hint_at_conversion(error, &right, left.ty));
        None
    }
}
