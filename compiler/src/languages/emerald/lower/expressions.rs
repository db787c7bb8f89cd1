//! Lowers operators, calls and string interpolation.
//!
//! Arithmetic on Floats is done in 64 bits, and its result is rounded to 32 by whatever uses it.

use super::super::ast::{self, ExprKind, Operator, Read};
use super::super::check::{ResultType, Simple, Type};
use super::{CHECKED, Lowerer, TRUTH, counted, scalar};
use crate::front::Name;
use crate::front::reference_counting::{Part, Request, Value};
use crate::ir::{Body, Expr, Format, Scalar, StmtKind, SystemCall};

/// The value of a literal that is not a string.
pub fn literal(literal: &ast::Expr) -> Expr {
    match literal.kind {
        ExprKind::Integer(value) => Expr::int(value),
        ExprKind::Float(value) => Expr::real(Scalar::Float, value.into()),
        ExprKind::Char(value) => Expr::integer(Scalar::Byte, value.into()),
        ExprKind::Boolean(value) => Expr::bool(value),
        _ => Expr::bool(false),
    }
}

impl Lowerer<'_> {
    pub(super) fn type_of(&self, expr: &ast::Expr) -> Type {
        self.types.instances[self.current].typing.expressions[expr.id].expect(CHECKED)
    }

    /// The value, rounded to its storage type.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Value {
        let ty = scalar(self.type_of(expr));
        self.unrounded(expr).map(|value| value.convert(ty))
    }

    /// The value as an operand of arithmetic.
    fn operand(&mut self, expr: &ast::Expr) -> Expr {
        if let ExprKind::Float(value) = expr.kind {
            return Expr::real(Scalar::Double, value.into());
        }
        let value = self.unrounded(expr).expr;
        if value.ty == Scalar::Float { value.convert(Scalar::Double) } else { value }
    }

    fn unrounded(&mut self, expr: &ast::Expr) -> Value {
        let ty = self.type_of(expr);
        let computed = match &expr.kind {
            ExprKind::Integer(_)
            | ExprKind::Float(_)
            | ExprKind::Char(_)
            | ExprKind::Boolean(_)
            | ExprKind::Nil => literal(expr),
            ExprKind::String(_) => {
                let (parts, _) = self.parts(expr);
                return self.out.join(parts);
            }
            ExprKind::Variable(slot) => return self.out.read(*slot),
            ExprKind::Call(name, arguments) => {
                let mut body = Body::new();
                match self.call(&mut body, expr, name, arguments, true) {
                    Some(value) => return value,
                    None => Expr::sequence(body, Expr::bool(false)),
                }
            }
            ExprKind::Read(read) => self.read(*read, expr),
            ExprKind::Array(elements) => self.array(ty, elements),
            ExprKind::Filled(length, value) => self.filled(expr, length, value),
            ExprKind::New(_) => self.instantiate(ty),
            ExprKind::Field(array, _) if matches!(self.type_of(array), Type::Array(_)) => {
                self.length(array)
            }
            ExprKind::Index(..) | ExprKind::Field(..) => self.place(expr, None).load(),
            ExprKind::Sign { negative: true, operand } => self.unrounded(operand).expr.negate(),
            ExprKind::Sign { operand, .. } => self.unrounded(operand).expr,
            ExprKind::Not(operand) => self.truth(operand).not(),
            ExprKind::Binary(Operator::Arithmetic(op), at, left, right) => {
                Expr::binary(*op, self.operand(left), self.operand(right), Some(*at))
            }
            ExprKind::Binary(Operator::Compare(comparison), _, left, right) => {
                Expr::compare(*comparison, self.value(left).expr, self.value(right).expr)
            }
            ExprKind::Binary(operator, _, left, right) => {
                return self.logic(expr, *operator, left, right);
            }
            ExprKind::Named(_) | ExprKind::Text(_) => unreachable!("not a value by itself"),
        };
        Value::fresh(computed, counted(ty))
    }

    fn read(&mut self, read: Read, expr: &ast::Expr) -> Expr {
        let read_with = |call| Expr::system_call(call, Vec::new(), Some(expr.span));
        match read {
            Read::Integer => read_with(SystemCall::LineInt),
            Read::Float => read_with(SystemCall::LineReal),
            Read::Char => read_with(SystemCall::LineByte).convert(Scalar::Byte),
            Read::Line => self.out.call("string_take", vec![read_with(SystemCall::ReadLine)]),
        }
    }

    /// `and` or `or` used as a value, and not as a condition.
    fn logic(
        &mut self,
        whole: &ast::Expr,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Value {
        let Some(truth) = self.type_of(left).truth(left) else { return self.truth(whole).into() };
        // Nil is stored as false, so it serves as the `false` that `nil and x` gives.
        if truth == (operator == Operator::Or) {
            return self.unrounded(left);
        }
        let effects = self.effects(left);
        self.unrounded(right).map(|right| Expr::sequence(effects, right))
    }

    fn effects(&mut self, expr: &ast::Expr) -> Body {
        let (mut body, value) = (Body::new(), self.unrounded(expr));
        self.out.discard(&mut body, value);
        body
    }

    fn truth(&mut self, test: &ast::Expr) -> Expr {
        match &test.kind {
            ExprKind::Binary(Operator::And, _, left, right) => {
                self.truth(left).and(self.condition(right))
            }
            ExprKind::Binary(Operator::Or, _, left, right) => {
                self.truth(left).or(self.condition(right))
            }
            _ => match self.type_of(test).truth(test) {
                Some(truth) => Expr::sequence(self.effects(test), Expr::bool(truth)),
                None => self.value(test).expr,
            },
        }
    }

    /// A condition, which releases its temporaries as soon as it has been evaluated.
    pub(super) fn condition(&mut self, test: &ast::Expr) -> Expr {
        let mark = self.out.mark();
        let truth = self.truth(test);
        self.out.release_after(mark, truth)
    }

    /// Returns the call as a value if that is wanted and is not nil. Otherwise adds it to `body`.
    pub(super) fn call(
        &mut self,
        body: &mut Body,
        call: &ast::Expr,
        name: &Name,
        arguments: &[ast::Expr],
        is_wanted: bool,
    ) -> Option<Value> {
        let instance = self.types.instances[self.current].typing.callees[&call.id];
        let callee = &self.types.instances[instance];
        let result = match callee.typing.result {
            ResultType::Value(ty) if is_wanted && ty != Type::Nil => Some(ty),
            _ => None,
        };
        let arguments = arguments.iter().map(|argument| {
            let argument = self.value(argument);
            self.out.borrow(argument, true)
        });
        let (arguments, origin) = (arguments.collect(), Some(call.span));
        let name = callee.routine.map_or(name, |method| &self.program.methods[method].name);
        let function = self.out.request(Request { instance, result: result.map(scalar) }, name);
        let Some(ty) = result else {
            self.out.push(body, StmtKind::Call(function, arguments, origin));
            return None;
        };
        Some(Value::fresh(Expr::call(function, arguments, scalar(ty), origin), counted(ty)))
    }

    /// The parts of the text of an expression, and whether any but the first may make calls.
    pub(super) fn parts(&mut self, expr: &ast::Expr) -> (Vec<Part>, bool) {
        let terms = match &expr.kind {
            ExprKind::String(terms) => terms,
            _ => std::slice::from_ref(expr),
        };
        let last_effect = terms.iter().rposition(|term| term.has_effects).unwrap_or(0);
        let parts = terms.iter().enumerate().map(|(at, term)| self.part(term, at < last_effect));
        (parts.collect(), last_effect > 0)
    }

    fn part(&mut self, term: &ast::Expr, before_effects: bool) -> Part {
        if let ExprKind::Text(text) = &term.kind {
            return Part::Literal(text.clone().into());
        }
        let value = self.value(term);
        match self.type_of(term) {
            Type::Simple(Simple::Integer) => Part::Scalar(Format::Decimal, value.expr),
            Type::Simple(Simple::Float) => Part::Scalar(Format::Fixed, value.expr),
            Type::Simple(Simple::Char) => Part::Scalar(Format::Byte, value.expr),
            Type::Simple(Simple::Boolean) => self.out.truth(value.expr, TRUTH),
            Type::Nil => self.out.truth(value.expr, ["", ""]),
            _ => {
                let string = Part::String(value.map(|string| self.null_checked(string, term)));
                // Strings are mutable, and the text that counts is the one at this point.
                if before_effects { Part::String(self.out.join(vec![string])) } else { string }
            }
        }
    }
}
