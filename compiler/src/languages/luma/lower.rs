//! Lowering: translates the instances of a checked Luma program to the IR.
//!
//! A chain of `+` on text is taken whole, as a list of parts. `escribe` then writes them with no
//! string built, and `s = s + …` appends them to `s` in place.

use super::ast::{self, ExprKind, Operator, Prefix, Program, StmtKind, Type};
use super::check::{Types, rules};
use crate::front::monomorphise::InstanceId;
use crate::front::reference_counting::{Builder, Counted, Part, Request, Storage, Value};
use crate::front::variables::Slot;
use crate::ir::{self, BinaryOp, Body, Comparison, Expr, Form, Format, Module, Scalar, SystemCall};

const TRUTH: [&str; 2] = ["falso", "verdadero"];

pub fn program(program: &Program, types: &Types) -> Module {
    let mut lowerer = Lowerer {
        program,
        types,
        current: InstanceId::MAIN,
        out: Builder::for_main(program.main.span),
    };
    lowerer.instance(InstanceId::MAIN);
    while let Some(request) = lowerer.out.start_function() {
        lowerer.instance(request.instance);
        let result =
            types[request.instance].typing.result.ok().filter(|_| request.result.is_some());
        let shape = result.map(|ty| lowerer.storage(ty).shape);
        lowerer.out.describe_result(request, shape);
    }
    // The debugger knows the truth values by name, even if no variable holds one.
    lowerer.storage(Type::Boolean);
    lowerer.out.module
}

struct Lowerer<'a> {
    program: &'a Program,
    types: &'a Types,
    current: InstanceId,
    out: Builder,
}

const CHECKED: &str = "a program without errors has all its types";

fn scalar(ty: Type) -> Scalar {
    match ty {
        Type::Integer | Type::Character => Scalar::Int,
        Type::Real => Scalar::Double,
        Type::Boolean => Scalar::Bool,
        Type::Text | Type::Input => Scalar::Pointer,
    }
}

fn counted(ty: Type) -> Option<Counted> {
    ty.is_text().then_some(Counted::String)
}

impl Lowerer<'_> {
    fn storage(&mut self, ty: Type) -> Storage {
        let module = &mut self.out.module;
        let form = match ty {
            Type::Integer | Type::Real => Form::Number(scalar(ty)),
            Type::Character => Form::Character(Scalar::Int),
            Type::Boolean => Form::Named(Scalar::Bool, TRUTH.map(String::from).into()),
            Type::Text | Type::Input => {
                Form::Vector(module.shape(Type::Character.name(), Form::Character(Scalar::Byte)))
            }
        };
        Storage { scalar: scalar(ty), counted: counted(ty), shape: module.shape(ty.name(), form) }
    }

    fn instance(&mut self, id: InstanceId) {
        self.current = id;
        let instance = &self.types[id];
        let source = self.program.body(instance.routine);
        for (position, variable) in source.variables.all().iter().enumerate() {
            let storage = self.storage(instance.typing.variables[position].expect(CHECKED));
            match instance.routine {
                Some(_) => {
                    self.out.add_local(variable, storage, position < instance.arguments.len())
                }
                None => self.out.add_global(variable, storage),
            }
        }
        let body = self.block(&source.statements);
        self.out.finish_function(body);
    }

    fn block(&mut self, statements: &[ast::Stmt]) -> Body {
        let mut body = Body::new();
        for statement in statements {
            self.out.origin = Some(statement.span);
            self.statement(&mut body, statement);
            self.out.end_statement(&mut body);
        }
        body
    }

    fn statement(&mut self, body: &mut Body, statement: &ast::Stmt) {
        let origin = Some(statement.span);
        match &statement.kind {
            StmtKind::Assign(target, value) => self.assign(body, target, value),
            StmtKind::Evaluate(call @ ast::Expr { kind: ExprKind::Call(..), .. }) => {
                let (function, arguments) = self.call(call, None);
                self.out.push(body, ir::StmtKind::Call(function, arguments, Some(call.span)));
            }
            StmtKind::Evaluate(value) => {
                let value = self.value(value);
                self.out.discard(body, value);
            }
            StmtKind::Write(value) => {
                let terms = self.terms(value);
                let parts = self.parts(&terms);
                self.out.print(body, parts, terms[1..].iter().any(|term| term.calls));
            }
            StmtKind::Return(value) => {
                // In `devuelve s + t` the local `s` dies, so `t` can be appended to it in place.
                let result = self.types[self.current].typing.result.expect(CHECKED);
                let value = match self.append(body, value, Builder::owns) {
                    Some(local) => self.out.read(local),
                    None => self.converted(value, result),
                };
                self.out.return_value(body, value);
            }
            StmtKind::If(test, yes, no) => {
                let test = self.condition(test);
                body.push(ir::StmtKind::If(test, self.block(yes), self.block(no)).at(origin));
            }
            StmtKind::While(test, repeated) => {
                let test = self.condition(test);
                body.push(ir::StmtKind::While(test, self.block(repeated)).at(origin));
            }
        }
    }

    fn assign(&mut self, body: &mut Body, target: &ast::Expr, value: &ast::Expr) {
        let ExprKind::Variable(slot) = target.kind else { unreachable!("names are resolved") };
        let (owner, position) = match slot {
            Slot::Local(position) => (&self.types[self.current], position),
            Slot::Global(position) => (&self.types[InstanceId::MAIN], position),
        };
        let ty = owner.typing.variables[position].expect(CHECKED);
        if self.append(body, value, |_, first| first == slot).is_some() {
            return;
        }
        let is_start = self.program.body(owner.routine).variables[position].starts_at(target.span);
        let value = self.converted(value, ty);
        self.out.assign(body, slot, value, is_start);
    }

    /// Lowers `s + a + b` as appends to `s`, if `may_change` allows that, and returns `s`.
    fn append(
        &mut self,
        body: &mut Body,
        value: &ast::Expr,
        may_change: impl Fn(&Builder, Slot) -> bool,
    ) -> Option<Slot> {
        let terms = self.terms(value);
        let (first, rest) = terms.split_first().filter(|(_, rest)| !rest.is_empty())?;
        let ExprKind::Variable(slot) = first.kind else { return None };
        if !(self.type_of(first).is_text() && may_change(&self.out, slot)) {
            return None;
        }
        let is_global = matches!(slot, Slot::Global(_));
        let interfere = rest.iter().any(|term| term.mentions(slot) || is_global && term.calls);
        let parts = self.parts(rest);
        self.out.extend(body, slot, parts, interfere);
        Some(slot)
    }

    fn type_of(&self, expr: &ast::Expr) -> Type {
        self.types[self.current].typing.expressions[expr.id].expect(CHECKED)
    }

    /// Flattens a concatenation: `a + (b + c)` gives `[a, b, c]`.
    fn terms<'e>(&self, expr: &'e ast::Expr) -> Vec<&'e ast::Expr> {
        let (mut terms, mut pending) = (Vec::new(), vec![expr]);
        while let Some(term) = pending.pop() {
            match &term.kind {
                ExprKind::Binary(_, _, left, right) if self.type_of(term) == Type::Text => {
                    pending.extend([&**right, &**left]);
                }
                _ => terms.push(term),
            }
        }
        terms
    }

    fn parts(&mut self, terms: &[&ast::Expr]) -> Vec<Part> {
        let parts = terms.iter().filter_map(|term| match &term.kind {
            ExprKind::Text(text) => (!text.is_empty()).then(|| Part::Literal(text.clone().into())),
            ExprKind::Character(character) => Some(Part::Literal(character.to_string().into())),
            _ => {
                let value = self.value(term);
                Some(match self.type_of(term) {
                    Type::Integer => Part::Scalar(Format::Decimal, value.expr),
                    Type::Real => Part::Scalar(Format::Fixed, value.expr),
                    Type::Character => Part::Scalar(Format::Character, value.expr),
                    Type::Boolean => self.out.truth(value.expr, TRUTH),
                    Type::Text | Type::Input => Part::String(value),
                })
            }
        });
        parts.collect()
    }

    fn text_of(&mut self, expr: &ast::Expr) -> Value {
        let parts = self.parts(&self.terms(expr));
        self.out.join(parts)
    }

    /// A condition, which releases its temporaries as soon as it has been evaluated.
    fn condition(&mut self, test: &ast::Expr) -> Expr {
        let mark = self.out.mark();
        let value = self.value(test).expr;
        self.out.release_after(mark, value)
    }

    fn converted(&mut self, expr: &ast::Expr, to: Type) -> Value {
        self.converted_at(expr, to, Some(expr.span))
    }

    fn converted_at(&mut self, expr: &ast::Expr, to: Type, origin: ir::Origin) -> Value {
        let from = self.type_of(expr);
        if to.is_text() && !from.is_text() {
            return self.text_of(expr);
        }
        let value = self.value(expr);
        let function = match (from, to) {
            (Type::Input, Type::Integer) => "string_to_integer",
            (Type::Input, Type::Real) => "string_to_real",
            (Type::Integer, Type::Character) => "to_character",
            _ => return value.map(|expr| expr.convert(scalar(to))),
        };
        let operand = self.out.borrow(value, false);
        crate::runtime::call(&mut self.out.module, function, vec![operand], origin).into()
    }

    fn value(&mut self, expr: &ast::Expr) -> Value {
        let (ty, origin) = (self.type_of(expr), Some(expr.span));
        let computed = match &expr.kind {
            ExprKind::Integer(value) => Expr::int(*value),
            ExprKind::Real(value) => Expr::real(Scalar::Double, *value),
            ExprKind::Character(value) => Expr::int(*value as i32),
            ExprKind::Boolean(value) => Expr::bool(*value),
            ExprKind::Text(text) => return self.out.literal(text.as_bytes()),
            ExprKind::Variable(slot) => return self.out.read(*slot),
            ExprKind::Call(..) => {
                let (function, arguments) = self.call(expr, Some(scalar(ty)));
                Expr::call(function, arguments, scalar(ty), origin)
            }
            ExprKind::Read(Type::Integer) => {
                Expr::system_call(SystemCall::WordInt, Vec::new(), origin)
            }
            ExprKind::Read(Type::Real) => {
                Expr::system_call(SystemCall::WordReal, Vec::new(), origin)
            }
            ExprKind::Read(_) => {
                let length = Expr::system_call(SystemCall::ReadText, Vec::new(), origin);
                self.out.call("string_take", vec![length])
            }
            ExprKind::Unary(prefix, operand) => {
                let operand = self.converted_at(operand, ty, origin).expr;
                match prefix {
                    Prefix::Plus => operand,
                    Prefix::Minus => {
                        Expr::binary(BinaryOp::Subtract, Expr::zero(operand.ty), operand, origin)
                    }
                    Prefix::Not => operand.not(),
                }
            }
            ExprKind::Binary(..) if ty == Type::Text => return self.text_of(expr),
            ExprKind::Binary(operator, at, left, right) => {
                self.binary(*operator, Some(*at), left, right)
            }
            ExprKind::Named(..) => unreachable!("names are resolved"),
        };
        Value::fresh(computed, counted(ty))
    }

    fn binary(
        &mut self,
        operator: Operator,
        origin: ir::Origin,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Expr {
        let ty = rules::binary(operator, self.type_of(left), self.type_of(right)).expect(CHECKED);
        let first = self.converted_at(left, ty, origin);
        let first = self.out.borrow(first, right.calls);
        let second = if let Operator::And | Operator::Or = operator {
            self.condition(right)
        } else {
            let second = self.converted_at(right, ty, origin);
            self.out.borrow(second, false)
        };
        match operator {
            Operator::Compare(comparison) => self.compare(comparison, ty, first, second),
            _ => operator.apply(first, second, origin),
        }
    }

    fn compare(&mut self, comparison: Comparison, ty: Type, first: Expr, second: Expr) -> Expr {
        match (ty, comparison) {
            (Type::Text, Comparison::Equal) => self.out.call("string_equal", vec![first, second]),
            (Type::Text, Comparison::NotEqual) => {
                self.compare(Comparison::Equal, ty, first, second).not()
            }
            (Type::Text, _) => {
                let order = self.out.call("string_compare", vec![first, second]);
                Expr::compare(comparison, order, Expr::int(0))
            }
            (Type::Boolean, _) => {
                Expr::compare(comparison, first.convert(Scalar::Int), second.convert(Scalar::Int))
            }
            _ => Expr::compare(comparison, first, second),
        }
    }

    fn call(&mut self, call: &ast::Expr, result: Option<Scalar>) -> (ir::FunctionId, Vec<Expr>) {
        let ExprKind::Call(function, arguments) = &call.kind else { unreachable!("a call") };
        let instance = self.types[self.current].typing.callees[&call.id];
        let arguments =
            arguments.iter().zip(&self.types[instance].arguments).map(|(argument, &ty)| {
                let argument = self.converted(argument, ty);
                self.out.borrow(argument, true)
            });
        let arguments = arguments.collect();
        let name = &self.program.functions[*function].name;
        (self.out.request(Request { instance, result }, name), arguments)
    }
}
