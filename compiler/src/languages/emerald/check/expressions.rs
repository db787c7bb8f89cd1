//! Infers the type of each kind of expression. All the operands are visited even if one has no
//! type, so that their calls are entered and their errors are found.

use pq_source::{Diagnostic, Span, phrase};

use super::super::ast::{Expr, ExprKind, OPERATORS, Operator, Read, sign};
use super::super::messages::EmeraldError;
use super::names::{Definition, foreign};
use super::{Awaited, Checker, ResultType, Simple, Type, Typing};
use crate::front::monomorphise::{Call, Inferred, Untyped, with_more_stack};
use crate::front::{At, Kind, Name, SemanticError, chain_help};
use crate::ir::{BinaryOp, Comparison};

impl Checker<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Inferred<Type> {
        let ty = self.infer(expr);
        self.typing().expressions[expr.id] = ty;
        ty
    }

    fn infer(&mut self, expr: &Expr) -> Inferred<Type> {
        match &expr.kind {
            ExprKind::Integer(_)
            | ExprKind::Float(_)
            | ExprKind::Char(_)
            | ExprKind::Boolean(_)
            | ExprKind::Nil => Ok(Type::of_literal(expr)),
            ExprKind::Read(Read::Integer) => Ok(Type::INTEGER),
            ExprKind::Read(Read::Float) => Ok(Type::FLOAT),
            ExprKind::Read(Read::Char) => Ok(Type::CHAR),
            ExprKind::Read(Read::Line) | ExprKind::Text(_) => Ok(Type::STRING),
            ExprKind::String(parts) => {
                parts.iter().for_each(|part| _ = self.printable(part));
                Ok(Type::STRING)
            }
            ExprKind::Named(_) => Err(Untyped::Invalid),
            ExprKind::Variable(slot) => self.read_variable(*slot, expr.span),
            ExprKind::Call(name, arguments) => self.call_for_value(expr, name, arguments),
            ExprKind::Array(elements) => self.array(elements),
            ExprKind::Filled(length, value) => {
                self.integer(length);
                self.element(value).map(Type::Array)
            }
            ExprKind::New(name) => {
                match self.definitions.find(&name.text).map(|found| found.symbol) {
                    Some(Definition::Class(class)) => Ok(Type::Instance(class)),
                    _ => {
                        let classes = self.program.classes.iter().map(|class| &*class.name.text);
                        Err(self.fail_with(|_| name.undeclared(Kind::Class, classes)))
                    }
                }
            }
            ExprKind::Index(array, index) => {
                let ty = self.expression(array);
                self.integer(index);
                let Type::Array(element) = ty? else {
                    let found = ty?.name(self.program);
                    return Err(self.fail(SemanticError::NotAnArray { found }.at(array.span)));
                };
                Ok(Type::Simple(element))
            }
            ExprKind::Field(object, name) => self.field(object, name),
            ExprKind::Sign { negative, operand } => match self.expression(operand)? {
                ty @ (Type::INTEGER | Type::FLOAT) => Ok(ty),
                ty => {
                    let message = SemanticError::operand(sign(*negative), ty.name(self.program));
                    Err(self.fail(message.at(expr.span)))
                }
            },
            ExprKind::Not(operand) => self.condition(operand),
            ExprKind::Binary(operator, at, left, right) => self.binary(*operator, *at, left, right),
        }
    }

    /// Fails with an error that is costly to make, as it searches for a similar name.
    fn fail_with(&mut self, error: impl FnOnce(&Self) -> Diagnostic) -> Untyped {
        if self.diagnostics.is_full() { Untyped::Invalid } else { self.fail(error(self)) }
    }

    /// Checks an expression that is used only as true or false.
    pub(super) fn condition(&mut self, test: &Expr) -> Inferred<Type> {
        if let ExprKind::Binary(Operator::And | Operator::Or, _, left, right) = &test.kind {
            _ = (self.condition(left), self.condition(right));
        } else {
            _ = self.expression(test);
        }
        Ok(Type::BOOLEAN)
    }

    pub(super) fn printable(&mut self, value: &Expr) -> Inferred<Type> {
        match self.expression(value)? {
            ty @ (Type::Simple(_) | Type::Nil | Type::STRING) => Ok(ty),
            ty => {
                let message = EmeraldError::NotPrintable { found: ty.name(self.program) };
                Err(self.fail(message.at(value.span)))
            }
        }
    }

    pub(super) fn mismatch(&self, value: &Expr, expected: Type, found: Type) -> Diagnostic {
        let (expected, found) = (expected.name(self.program), found.name(self.program));
        SemanticError::TypeMismatch { expected, found }.at(value.span)
    }

    pub(super) fn require(&mut self, value: &Expr, expected: Type, found: Type) -> Inferred<Type> {
        if expected == found {
            Ok(found)
        } else {
            Err(self.fail(self.mismatch(value, expected, found)))
        }
    }

    fn integer(&mut self, value: &Expr) {
        if let Ok(found) = self.expression(value) {
            _ = self.require(value, Type::INTEGER, found);
        }
    }

    fn element(&mut self, value: &Expr) -> Inferred<Simple> {
        match self.expression(value)? {
            Type::Simple(simple) => Ok(simple),
            ty => {
                let message = EmeraldError::Element { found: ty.name(self.program) };
                Err(self.fail(message.at(value.span)))
            }
        }
    }

    fn array(&mut self, elements: &[Expr]) -> Inferred<Type> {
        let types: Vec<_> = elements.iter().map(|element| self.element(element)).collect();
        let first = types[0]?;
        for (element, ty) in elements.iter().zip(types) {
            if let Some(found) = ty.ok().filter(|&found| found != first) {
                let error = self.mismatch(element, Type::Simple(first), Type::Simple(found));
                let label =
                    phrase!("the first element fixes the type", "el primer elemento fija el tipo");
                return Err(self.fail(error.with_related(elements[0].span, label)));
            }
        }
        Ok(Type::Array(first))
    }

    fn field(&mut self, object: &Expr, name: &Name) -> Inferred<Type> {
        let ty = self.expression(object)?;
        let fields = match ty {
            Type::Array(_) if &*name.text == "length" => return Ok(Type::INTEGER),
            Type::Instance(class) => {
                let fields = &self.program.classes[class].fields[..];
                if let Some(&position) = self.types.fields.get(&(class, name.text.clone())) {
                    return Ok(Type::of_literal(&fields[position].1));
                }
                fields
            }
            _ => &[],
        };
        let message = SemanticError::UnknownField {
            owner: ty.name(self.program),
            name: name.text.to_string(),
        };
        let error = message.at(name.span);
        Err(self.fail_with(|_| match ty {
            Type::STRING if matches!(&*name.text, "chomp" | "to_i" | "to_f") => error.with_help(phrase!(
                "`gets` leaves out the end of the line, and numbers are read with `geti` and `getf`",
                "`gets` ya quita el salto de línea, y los números se leen con `geti` y `getf`",
            )),
            Type::Array(_) => error.with_help(phrase!(
                "arrays and strings have only `length` and `each`",
                "los arrays y las cadenas solo tienen `length` y `each`",
            )),
            _ => name.suggest(error, fields.iter().map(|field| &*field.0.text)),
        }))
    }

    fn binary(
        &mut self,
        operator: Operator,
        at: Span,
        left: &Expr,
        right: &Expr,
    ) -> Inferred<Type> {
        let (first, second) = (self.expression(left), self.expression(right));
        let (first, second) = (first?, second?);
        let is_ordered =
            first == second && matches!(first, Type::INTEGER | Type::FLOAT | Type::CHAR);
        let both_boolean = first == second && first == Type::BOOLEAN;
        match (operator, first.truth(left)) {
            (Operator::Arithmetic(_), _) if is_ordered => Ok(first),
            (Operator::Compare(_), _) if is_ordered => Ok(Type::BOOLEAN),
            (Operator::Compare(Comparison::Equal | Comparison::NotEqual), _) if both_boolean => {
                Ok(first)
            }
            (Operator::And | Operator::Or, None) if both_boolean => Ok(first),
            (Operator::And, Some(true)) | (Operator::Or, Some(false)) => Ok(second),
            (Operator::And, Some(false)) => Ok(Type::BOOLEAN),
            (Operator::Or, Some(true)) => Ok(first),
            _ => Err(self.fail(self.wrong_operands(operator, at, first, second))),
        }
    }

    fn wrong_operands(
        &self,
        operator: Operator,
        at: Span,
        first: Type,
        second: Type,
    ) -> Diagnostic {
        let (left, right) = (first.name(self.program), second.name(self.program));
        let error = SemanticError::operands(operator.spelling(OPERATORS), left, right).at(at);
        let help = match (operator, first, second) {
            (_, Type::INTEGER, Type::FLOAT) | (_, Type::FLOAT, Type::INTEGER) => phrase!(
                "nothing converts by itself: use Floats on both sides, such as `2.0` in place of `2`",
                "no hay conversiones implícitas: usa Float en ambos lados, como `2.0` en vez de `2`",
            ),
            (Operator::Arithmetic(BinaryOp::Add), Type::STRING, _) => phrase!(
                "to join text, interpolate: `\"#{{a}}#{{b}}\"`",
                "para unir textos, interpola: `\"#{{a}}#{{b}}\"`",
            ),
            (Operator::Compare(_), Type::STRING, _) | (Operator::Compare(_), _, Type::STRING) => {
                phrase!(
                    "strings are compared a Char at a time, as in `text[0] == 'a'`",
                    "las cadenas se comparan Char a Char, como en `texto[0] == 'a'`",
                )
            }
            (Operator::Compare(_), Type::BOOLEAN, Type::INTEGER | Type::FLOAT) => {
                chain_help("a < b and b < c")
            }
            _ => return error,
        };
        error.with_help(help)
    }

    fn call_for_value(&mut self, call: &Expr, name: &Name, arguments: &[Expr]) -> Inferred<Type> {
        match self.call(call, name, arguments)? {
            ResultType::Unknown => Err(Untyped::Pending),
            ResultType::Never => Ok(Type::Nil),
            ResultType::Value(ty) => Ok(ty),
            ResultType::Invalid => Err(Untyped::Invalid),
            ResultType::Mixed(first, second) => {
                let (first, second) = (first.name(self.program), second.name(self.program));
                let message =
                    EmeraldError::MixedResult { name: name.text.to_string(), first, second };
                Err(self.fail(self.defined_here(message.at(call.span), name)))
            }
        }
    }

    fn defined_here(&self, error: Diagnostic, name: &Name) -> Diagnostic {
        match self.definitions.find(&name.text) {
            Some(found) => {
                error.with_related(found.name.span, phrase!("it is defined here", "se define aquí"))
            }
            None => error,
        }
    }

    /// The position of the method that a call names.
    fn method(&mut self, call: &Expr, name: &Name, found: usize) -> Inferred<usize> {
        let text = name.text.to_string();
        let error = match self.definitions.find(&name.text).map(|definition| definition.symbol) {
            Some(Definition::Method(position)) => {
                let expected = self.program.methods[position].parameters.len();
                if expected == found {
                    return Ok(position);
                }
                SemanticError::argument_count(text, expected, found).at(call.span)
            }
            Some(Definition::Class(_)) => EmeraldError::ClassAsValue { name: text }.at(name.span),
            None => {
                return Err(self.fail_with(|this| {
                    foreign(name).unwrap_or_else(|| this.definitions.undeclared(Kind::Method, name))
                }));
            }
        };
        Err(self.fail(self.defined_here(error, name)))
    }

    /// Enters the instance that a call runs, if it is new, and returns its result type so far.
    pub(super) fn call(
        &mut self,
        call: &Expr,
        name: &Name,
        arguments: &[Expr],
    ) -> Inferred<ResultType> {
        let types: Vec<_> = arguments.iter().map(|argument| self.expression(argument)).collect();
        let position = self.method(call, name, arguments.len())?;
        self.in_order &= types.iter().all(Result::is_ok);
        let types = types.into_iter().collect::<Result<_, _>>()?;
        if self.stopped {
            return Err(Untyped::Invalid);
        }

        let body = &self.program.methods[position].body;
        let site = Call { caller: self.current(), span: call.span };
        let callee =
            self.types
                .instances
                .request(position, body.expressions, types, site, |types| Typing::new(body, types));
        self.stopped = callee.is_err();
        let callee = self.diagnostics.keep(callee).ok_or(Untyped::Invalid)?;
        self.typing().callees.insert(call.id, callee);
        if !std::mem::replace(&mut self.types.instances[callee].typing.entered, true) {
            with_more_stack(|| self.walk(callee, &body.statements));
            self.finished.push(callee);
        }
        // Even a result that is known may turn out to be mixed.
        self.wait(Awaited::Result(callee));
        Ok(self.types.instances[callee].typing.result)
    }
}
