//! Bidirectional type checking, bottom up: infers an expression's type from its parts.

use pq_source::{Span, phrase};

use super::names::Symbol;
use super::{Checked, Checker};
use crate::front::{self, At, Name, SemanticError, chain_help};
use crate::ir::{BinaryOp, Comparison};
use crate::languages::jajalang::ast::{self, OPERATORS, Path, Prefix};
use crate::languages::jajalang::messages::Semantic;
use crate::languages::jajalang::typed::{Expr, ExprKind, Operator, Root};
use crate::languages::jajalang::types::{Kind, Type};

impl<'a> Checker<'a> {
    pub(super) fn condition(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        let condition = self.expression(written)?;
        if condition.ty != Type::BOOLEAN {
            let message =
                SemanticError::condition(self.spell(Type::BOOLEAN), self.spell(condition.ty));
            return Err(message.at(written.span));
        }
        Ok(condition)
    }

    pub(super) fn expression(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        let mut span = written.span;
        let (kind, ty) = match &written.kind {
            ast::ExprKind::Integer(value) => (ExprKind::Constant(*value), Type::INTEGER),
            ast::ExprKind::Boolean(value) => (ExprKind::Constant(i32::from(*value)), Type::BOOLEAN),
            ast::ExprKind::Null => (ExprKind::Zero, Type::NULL),
            ast::ExprKind::Path(path) => {
                if path.namespace.is_none() {
                    self.scopes.read(&path.name.text);
                }
                return self.path(path, span);
            }
            ast::ExprKind::Call(call) => return self.call_for_value(call),
            ast::ExprKind::Index(..) => return self.indexes(written),
            ast::ExprKind::Field(record, name) => self.field(record, name)?,
            ast::ExprKind::Prefix(prefix, at, operand) => {
                return self.prefix(*prefix, *at, operand);
            }
            ast::ExprKind::Infix(operator, at, left, right) => {
                let (left, right) = (self.expression(left)?, self.expression(right)?);
                let sign = operator.spelling(OPERATORS);
                let ty = self.operation(*operator, sign, *at, left.ty, right.ty)?;
                span = *at;
                (ExprKind::Infix(*operator, Box::new(left), Box::new(right)), ty)
            }
            ast::ExprKind::Choose(condition, then, otherwise) => {
                let condition = self.condition(condition)?;
                let (first, second) = (self.expression(then)?, self.expression(otherwise)?);
                let Some(ty) = self.common_type(first.ty, second.ty) else {
                    let (expected, found) = (self.spell(first.ty), self.spell(second.ty));
                    let label = phrase!(
                        "the other branch has type `{expected}`",
                        "la otra rama es de tipo `{expected}`"
                    );
                    let error = SemanticError::mismatch(expected, found).at(otherwise.span);
                    return Err(error.with_related(then.span, label));
                };
                (ExprKind::Choose(Box::new(condition), Box::new(first), Box::new(second)), ty)
            }
            ast::ExprKind::New(target) => {
                let target = self.resolve(target)?;
                (ExprKind::New, self.add_type(Kind::Pointer(target), span)?)
            }
            ast::ExprKind::Allocate(element, sizes) => {
                let element = self.resolve(element)?;
                (self.sizes(sizes)?, self.arrays_of(element, sizes.len(), span)?)
            }
            ast::ExprKind::BlankRecord(record) => (ExprKind::Zero, self.resolve(record)?),
            ast::ExprKind::Array(_) | ast::ExprKind::Record(_) => {
                return Err(Semantic::UntypedLiteral.at(span));
            }
        };
        Ok(Expr { kind, ty, span })
    }

    pub(super) fn path(&self, path: &Path, span: Span) -> Checked<Expr> {
        let (kind, ty) = match self.find(path, front::Kind::Variable)? {
            Symbol::Variable(variable) => {
                (ExprKind::Variable(variable), self.program.variables[variable].ty)
            }
            Symbol::Truth(value) => (ExprKind::Constant(i32::from(value)), Type::BOOLEAN),
            Symbol::Type(ty) if matches!(self.program.types.kind(ty), Kind::Record(_)) => {
                (ExprKind::Zero, ty)
            }
            other @ Symbol::Type(_) => {
                return Err(other.misused(path, phrase!("a value", "un valor")));
            }
            other => {
                let help = phrase!("call it: `{path}(...)`", "llámala: `{path}(...)`");
                return Err(other.misused(path, phrase!("a value", "un valor")).with_help(help));
            }
        };
        Ok(Expr { kind, ty, span })
    }

    pub(super) fn sizes(
        &mut self,
        sizes: impl IntoIterator<Item = &'a ast::Expr>,
    ) -> Checked<ExprKind> {
        sizes
            .into_iter()
            .map(|size| self.value(size, Type::INTEGER))
            .collect::<Checked<_>>()
            .map(ExprKind::Allocate)
    }

    /// A run of indexes. After the name of a type they are the sizes of a new array.
    fn indexes(&mut self, written: &'a ast::Expr) -> Checked<Expr> {
        let (mut base, mut indexes) = (written, Vec::new());
        while let ast::ExprKind::Index(array, index) = &base.kind {
            indexes.push((array.span, &**index));
            base = array;
        }
        indexes.reverse();
        if let ast::ExprKind::Path(path) = &base.kind
            && let Some(Symbol::Type(element)) = self.lookup(path)
        {
            let ty = self.arrays_of(element, indexes.len(), written.span)?;
            return Ok(Expr {
                kind: self.sizes(indexes.iter().map(|index| index.1))?,
                ty,
                span: written.span,
            });
        }
        let base = self.expression(base)?;
        indexes.into_iter().try_fold(base, |array, (span, index)| self.element(array, span, index))
    }

    /// An element of `array`, which is written at `span`.
    fn element(&mut self, array: Expr, span: Span, written: &'a ast::Expr) -> Checked<Expr> {
        let found = || self.spell(array.ty);
        let ty = match *self.program.types.kind(array.ty) {
            Kind::Array(element) | Kind::Vector(element, _) => element,
            Kind::Pointer(target)
                if matches!(self.program.types.kind(target), Kind::Array(_) | Kind::Vector(..)) =>
            {
                return Err(
                    Semantic::ThroughPointer { found: found(), example: "(@p)[i]".into() }.at(span)
                );
            }
            _ => return Err(SemanticError::NotAnArray { found: found() }.at(span)),
        };
        let first_call = self.facts.calls();
        let index = Box::new(self.value(written, Type::INTEGER)?);
        let calls = self.facts.calls() > first_call;
        let element = Expr {
            kind: ExprKind::Element { array: Box::new(array), index, calls },
            ty,
            span: written.span,
        };
        self.facts.note_borrow(&self.program, &element, first_call, false);
        Ok(element)
    }

    fn field(&mut self, written: &'a ast::Expr, name: &Name) -> Checked<(ExprKind, Type)> {
        let record = self.expression(written)?;
        let (types, found) = (&self.program.types, || self.spell(record.ty));
        let message = match *types.kind(record.ty) {
            Kind::Record(_) => {
                let (position, ty) = self.find_field(record.ty, name)?;
                return Ok((ExprKind::Field(Box::new(record), position), ty));
            }
            Kind::Pointer(target) if matches!(types.kind(target), Kind::Record(_)) => {
                let pointer = if let ast::ExprKind::Path(path) = &written.kind {
                    path.to_string()
                } else {
                    "p".into()
                };
                Semantic::ThroughPointer {
                    found: found(),
                    example: format!("(@{pointer}).{}", name.text),
                }
            }
            Kind::Array(_) | Kind::Vector(..) => {
                let error = Semantic::NotARecord { found: found() }.at(written.span);
                return Err(error.with_help(phrase!(
                    "an array has no fields, and nothing reads its length: keep that in a variable",
                    "un array no tiene campos, y nada da su longitud: guárdala en una variable",
                )));
            }
            _ => Semantic::NotARecord { found: found() },
        };
        Err(message.at(written.span))
    }

    /// The position and type of a field of `record`.
    pub(super) fn find_field(&self, record: Type, name: &Name) -> Checked<(u32, Type)> {
        let fields = self.program.types.fields(record);
        let position = fields.binary_search_by(|field| field.0.cmp(&name.text)).map_err(|_| {
            let message = SemanticError::UnknownField {
                owner: self.spell(record),
                name: name.text.to_string(),
            };
            name.suggest(message.at(name.span), fields.iter().map(|field| &*field.0))
        })?;
        Ok((position as u32, fields[position].1))
    }

    fn prefix(&mut self, prefix: Prefix, at: Span, written: &'a ast::Expr) -> Checked<Expr> {
        let operand = Box::new(self.expression(written)?);
        let (span, found) = (at.to(written.span), operand.ty);
        let (kind, ty) = match (prefix, self.program.types.kind(found)) {
            // `+x` becomes `x + 0`, so that it cannot be assigned as `x` can.
            (Prefix::Plus, Kind::Integer) => {
                let zero = Box::new(Expr { kind: ExprKind::Zero, ty: found, span });
                (ExprKind::Infix(Operator::Arithmetic(BinaryOp::Add), operand, zero), found)
            }
            (Prefix::Minus, Kind::Integer) => (ExprKind::Negate(operand), found),
            (Prefix::Not, Kind::Boolean) => (ExprKind::Not(operand), found),
            (Prefix::Target, &Kind::Pointer(target)) => (ExprKind::Target(operand), target),
            (Prefix::Target, _) => {
                return Err(Semantic::NotAPointer { found: self.spell(found) }.at(written.span));
            }
            (Prefix::Address, _) if operand.root() == Root::Value => {
                let purpose = phrase!("the operand of `&`", "usar como operando de `&`");
                return Err(Semantic::NotAPlace { purpose }.at(written.span));
            }
            (Prefix::Address, _) => {
                self.facts.note_address(&mut self.program, &operand);
                (ExprKind::Address(operand), self.add_type(Kind::Pointer(found), span)?)
            }
            _ => {
                return Err(SemanticError::operand(prefix.spelling(), self.spell(found)).at(at));
            }
        };
        Ok(Expr { kind, ty, span })
    }

    /// The type of the result of `operator`, which is written as `sign`.
    pub(super) fn operation(
        &self,
        operator: Operator,
        sign: &str,
        at: Span,
        left: Type,
        right: Type,
    ) -> Checked<Type> {
        use Operator::{And, Arithmetic, Compare, Or};
        let types = &self.program.types;
        let both = |ty| left == ty && right == ty;

        let ty = match operator {
            And | Or => both(Type::BOOLEAN).then_some(Type::BOOLEAN),
            Compare(Comparison::Equal | Comparison::NotEqual)
                if !types.is_aggregate(left) && !types.is_array(left) =>
            {
                self.common_type(left, right).map(|_| Type::BOOLEAN)
            }
            Compare(_) => both(Type::INTEGER).then_some(Type::BOOLEAN),
            Arithmetic(BinaryOp::Add | BinaryOp::Subtract) if types.is_pointer(left) => {
                (right == Type::INTEGER).then_some(left)
            }
            Arithmetic(_) => both(Type::INTEGER).then_some(Type::INTEGER),
        };
        ty.ok_or_else(|| {
            let is_chain =
                matches!((operator, left, right), (Compare(_), Type::BOOLEAN, Type::INTEGER));
            let error = SemanticError::operands(sign, self.spell(left), self.spell(right)).at(at);
            if is_chain && sign.contains(['<', '>']) {
                error.with_help(chain_help("a < b && b < c"))
            } else {
                error
            }
        })
    }

    /// The common type of two values, of which either may be `nulo`.
    fn common_type(&self, first: Type, second: Type) -> Option<Type> {
        let types = &self.program.types;
        match (first, second) {
            (Type::NULL, other) | (other, Type::NULL) => types.is_pointer(other).then_some(other),
            _ => types.unify(first, second).then_some(first),
        }
    }
}
