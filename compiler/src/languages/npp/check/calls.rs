//! Checks calls of functions, methods and constructors.

use pq_source::{Diagnostic, Span};

use super::records::Member;
use super::{Checker, Symbol, declared_at};
use crate::front::{At, Name, SemanticError};
use crate::ir::FunctionId;
use crate::languages::npp::ast;
use crate::languages::npp::messages::{Role, TypeError};
use crate::languages::npp::typed::{Expr, ExprKind, Variable};
use crate::languages::npp::types::{Type, TypeId};

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<Expr> {
        let arguments = self.values(arguments);
        match self.look_up(name, Role::Function)? {
            Symbol::Function(id) => self.apply(id, None, arguments, span),
            Symbol::Method(id) => self.apply(id, Some(self.receiver(name.span)), arguments, span),
            _ => None,
        }
    }

    pub(super) fn method_call(
        &mut self,
        receiver: &ast::Expr,
        name: &Name,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<Expr> {
        let (receiver, arguments) = (self.value(receiver), self.values(arguments));
        let Symbol::Method(id) = self.member(&receiver, name, true)? else { return None };
        self.apply(id, Some(receiver), arguments, span)
    }

    fn apply(
        &mut self,
        id: FunctionId,
        receiver: Option<Expr>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Option<Expr> {
        let function = self.function(id);
        let (first, ty) = (usize::from(receiver.is_some()), function.result);
        let (expected, found) = (function.parameters - first, arguments.len());
        if expected != found {
            let message = SemanticError::argument_count(&function.name.text, expected, found);
            let error = declared_at(message.at(span), function.name.span);
            self.type_errors.push(error);
            return None;
        }
        self.current.only_reads &= function.only_reads || id == self.current.function;
        let arguments = receiver.into_iter().chain(self.pass(id, first, arguments)).collect();
        Some(Expr { kind: ExprKind::Call(id, arguments), ty, span })
    }

    /// Coerces the arguments to a function's parameters from the `first` on.
    fn pass(&mut self, id: FunctionId, first: usize, arguments: Vec<Expr>) -> Vec<Expr> {
        let fit = |(position, argument): (usize, Expr)| {
            let parameter = &self.function(id).locals[position];
            let (ty, reason) = (parameter.ty, Some(parameter.name.span));
            if !parameter.by_reference {
                return self.convert(argument, ty, reason);
            }
            let name = parameter.name.text.to_string();
            let argument = self.place(argument, TypeError::ReferenceArgument { name });
            self.exactly(argument, ty, reason)
        };
        (first..).zip(arguments).map(fit).collect()
    }

    /// `nuevo C(…)`, as an object.
    pub(super) fn construct(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<Expr> {
        let (ty, arguments) = (self.named_type(name, 0), self.values(arguments));
        self.current.only_reads = false;
        let record = match self.types.get(ty) {
            Type::Record(record) if self.types.records[record].is_class => record,
            Type::Unknown => return None,
            _ => {
                self.type_errors.error(span, TypeError::NotAClass { name: name.text.to_string() });
                return None;
            }
        };
        if self.members[record].constructors.is_empty() && arguments.is_empty() {
            let kind = ExprKind::Construct(self.types.records[record].defaults, arguments);
            return Some(Expr { kind, ty, span });
        }
        if arguments.iter().any(has_error) {
            return None;
        }
        let chosen = self.choose(record, &arguments, span);
        let chosen = self.type_errors.keep(chosen)?;
        let Symbol::Method(id) = chosen.symbol else { return None };
        let kind = ExprKind::Construct(Some(id), self.pass(id, 1, arguments));
        self.may_use(record, &chosen, span).then_some(Expr { kind, ty, span })
    }

    /// Overload resolution: the one constructor that takes these arguments. An exact match wins
    /// over those that need a coercion.
    fn choose(&self, record: usize, arguments: &[Expr], span: Span) -> Result<Member, Diagnostic> {
        let constructors = &self.members[record].constructors;
        let taking = |accepts: &dyn Fn(&Expr, TypeId) -> bool| -> Vec<&Member> {
            let takes = |constructor: &&Member| {
                let parameters = self.parameters(constructor);
                parameters.len() == arguments.len()
                    && arguments.iter().zip(parameters).all(|(value, to)| accepts(value, to.ty))
            };
            constructors.iter().filter(takes).collect()
        };
        let mut matching = taking(&|value, ty| value.ty == ty);
        if matching.is_empty() {
            matching = taking(&|value, ty| ty == TypeId::UNKNOWN || self.fits(value, ty));
        }
        if let [only] = matching[..] {
            return Ok(only.clone());
        }
        let class = self.types.records[record].name.text.to_string();
        let given: Vec<_> = arguments.iter().map(|value| self.types.spell(value.ty)).collect();
        let given = given.join(", ");
        let (message, shown) = match matching.is_empty() {
            true => (TypeError::NoConstructor { class, given }, constructors.iter().collect()),
            false => (TypeError::AmbiguousConstructor { class, given }, matching),
        };
        let shown = shown.iter().take(CONSTRUCTORS_SHOWN).map(|constructor| constructor.name.span);
        Err(shown.fold(message.at(span), declared_at))
    }

    /// The parameters of a method or constructor, after the receiver.
    pub(super) fn parameters(&self, member: &Member) -> &[Variable] {
        let Symbol::Method(id) = member.symbol else { return &[] };
        &self.function(id).locals[1..self.function(id).parameters]
    }
}

const CONSTRUCTORS_SHOWN: usize = 5;

fn has_error(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::List(elements) => elements.iter().any(has_error),
        _ => value.ty == TypeId::UNKNOWN,
    }
}
