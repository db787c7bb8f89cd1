//! Compiles expressions. Each leaves one number on the stack, even if its type is `void`.

use pq_source::{Diagnostic, Span, phrase};
use pq_vm::q::c::{self, Function, Op, Scalar};
use pq_vm::q::{self, BinaryOp, Layout, Number, Register, UnaryOp};

use super::Compiled;
use super::ast::{Expr, Kind, Name};
use super::emit::Compiler;
use super::errors::{unknown, unsupported};
use super::types::Type;
use crate::q::syntax::{LIBRARY_NAMES, register_named};

impl Compiler {
    /// Pushes the value of an expression, and gives its type. An array's value is a pointer.
    pub(super) fn value(&mut self, expr: &Expr) -> Compiled<Type> {
        let span = expr.span;
        match &*expr.kind {
            Kind::Number(number, scalar) => Ok(self.push(*number, Type::Scalar(*scalar))),
            Kind::Name(name) if self.variable(name).is_none() => self.predefined(name, span),
            Kind::Call(name, arguments) if !is_in_memory(expr) => self.call(name, arguments),
            Kind::Text(_) | Kind::Name(_) | Kind::Call(..) | Kind::Dereference(_) => {
                match self.address(expr)? {
                    Type::Array(element, _) => Ok(Type::Pointer(element)),
                    ty => {
                        self.emit(Op::Load(scalar(&ty, span)?));
                        Ok(ty)
                    }
                }
            }
            Kind::AddressOf(operand) => Ok(self.address(operand)?.pointer()),
            Kind::Unary(op, operand) => self.unary(*op, operand, span),
            Kind::Cast(ty, operand) => self.value_as(operand, ty).map(|()| ty.clone()),
            Kind::SizeOf(operand) => {
                let ty = self.type_of(operand)?;
                Ok(self.push(Number::Int(ty.size() as i64), Type::SIZE))
            }
            Kind::SizeOfType(ty) => Ok(self.push(Number::Int(ty.size() as i64), Type::SIZE)),
            Kind::Binary(left, op @ (BinaryOp::And | BinaryOp::Or), right) => {
                self.logical(left, *op, right)
            }
            Kind::Binary(left, op, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.operate(left, *op, right, span)
            }
            Kind::Assign(place, op, value) => self.assign(place, *op, value, Op::Store),
            Kind::Postfix(place, op) => {
                self.assign(place, Some(*op), &Expr::int(1, span), Op::Replace)
            }
            Kind::Choice(condition, then, otherwise) => self.choice(condition, then, otherwise),
            Kind::Comma(first, second) => self.effect(first).and_then(|()| self.value(second)),
        }
    }

    /// Pushes the value of an expression, converted to a type.
    pub(super) fn value_as(&mut self, expr: &Expr, ty: &Type) -> Compiled<()> {
        let found = self.value(expr)?;
        self.cast(&found, ty, expr.span)
    }

    /// Evaluates an expression and drops its value.
    pub(super) fn effect(&mut self, expr: &Expr) -> Compiled<()> {
        self.value(expr).map(|_| self.emit(Op::Drop))
    }

    /// Jumps to a label if an expression is zero.
    pub(super) fn jump_unless(&mut self, condition: &Expr, label: usize) -> Compiled<()> {
        scalar(&self.value(condition)?, condition.span).map(|_| self.emit(Op::JumpUnless(label)))
    }

    fn push(&mut self, number: Number, ty: Type) -> Type {
        self.emit(Op::Push(number));
        ty
    }

    fn cast(&mut self, from: &Type, to: &Type, span: Span) -> Compiled<()> {
        if let Some(to) = to.scalar() {
            self.convert(scalar(from, span)?, to);
        }
        Ok(())
    }

    /// The type that `sizeof` sees, in which an array is still an array.
    fn type_of(&mut self, expr: &Expr) -> Compiled<Type> {
        let is_place = match &*expr.kind {
            Kind::Name(name) => self.variable(name).is_some(),
            kind => matches!(kind, Kind::Text(_) | Kind::Dereference(_)),
        };
        Ok(self.aside(|it| if is_place { it.address(expr) } else { it.value(expr) })?.0)
    }

    /// Pushes a pointer to what an expression names, and gives the type of that.
    fn address(&mut self, expr: &Expr) -> Compiled<Type> {
        match &*expr.kind {
            Kind::Name(name) if let Some((address, ty)) = self.variable(name) => {
                self.emit(address);
                Ok(ty)
            }
            Kind::Text(bytes) => {
                let start = self.reserve(bytes.len() + 1, expr.span)?;
                self.code.data[start..][..bytes.len()].copy_from_slice(bytes);
                let ty = Type::Array(Type::Scalar(Scalar::Char).into(), bytes.len() + 1);
                Ok(self.push(Number::Int(c::static_address(start)), ty))
            }
            Kind::Call(name, arguments)
                if let (Some(ty), [address]) =
                    (q::Type::from_symbol(&name.text), &arguments[..]) =>
            {
                scalar(&self.value(address)?, address.span)?;
                self.emit(Op::Locate(ty));
                Ok(Type::Scalar(ty.into()))
            }
            Kind::Dereference(pointer) => match self.value(pointer)? {
                Type::Pointer(target) => Ok(Type::clone(&target)),
                _ => Err(mismatch(expr.span)),
            },
            _ => {
                self.value(expr)?;
                Err(unsupported(
                    expr.span,
                    phrase!(
                        "an assignment or a `&` on what is not a variable",
                        "una asignación o un `&` sobre algo que no es una variable"
                    ),
                ))
            }
        }
    }

    /// A variable or a register: the operation that pushes its address, and its type.
    fn variable(&self, name: &str) -> Option<(Op, Type)> {
        let declared = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        declared.cloned().or_else(|| {
            let register = register_named(name)?;
            let scalar = if let Register::Int(_) = register { Scalar::Int } else { Scalar::Double };
            Some((Op::Push(Number::Int(c::register_address(register))), Type::Scalar(scalar)))
        })
    }

    /// A name that `Q.h` or one of C's headers defines.
    fn predefined(&mut self, name: &str, span: Span) -> Compiled<Type> {
        let int = |value: i32| (value.into(), Type::INT);
        let real = |value: f64| (value.into(), Type::Scalar(Scalar::Double));
        let pointer = |value| (Number::Int(value), Type::Void.pointer());
        let (number, ty) = match name {
            "HP" => return self.call(&Name { text: name.into(), span }, &[]),
            "stdin" => pointer(c::STDIN),
            "stdout" => pointer(c::STDOUT),
            "stderr" => pointer(c::STDERR),
            "NULL" => pointer(0),
            "false" | "EXIT_SUCCESS" | "INI" => int(0),
            "true" | "EXIT_FAILURE" => int(1),
            "EOF" => int(-1),
            "FIN" => int(-2),
            "ABO" => int(-3),
            "Z" => int(Layout::Z as i32),
            "H" => int(Layout::H as i32),
            "BUFSIZ" => int(8192),
            "INT_MAX" => int(i32::MAX),
            "INT_MIN" => int(i32::MIN),
            "M_PI" => real(std::f64::consts::PI),
            "M_E" => real(std::f64::consts::E),
            // The stock routines and the labels above them are there whatever `Qlib.h` says.
            _ => {
                match LIBRARY_NAMES.iter().find(|&&(known, label)| known == name && label >= -12) {
                    Some(&(_, label)) => int(label),
                    None => return Err(unknown(span, name)),
                }
            }
        };
        Ok(self.push(number, ty))
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, span: Span) -> Compiled<Type> {
        // Multiplying gives the right sign to a real zero, which subtracting from 0 would not.
        let (op, constant) = match op {
            UnaryOp::Plus => (BinaryOp::Multiply, 1),
            UnaryOp::Negate => (BinaryOp::Multiply, -1),
            UnaryOp::Complement => (BinaryOp::BitXor, -1),
            UnaryOp::Not => (BinaryOp::Equal, 0),
        };
        let (left, right) = (self.value(operand)?, self.push(constant.into(), Type::INT));
        self.operate(left, op, right, span)
    }

    /// Applies an operator to the two values on top of the stack.
    fn operate(&mut self, left: Type, op: BinaryOp, right: Type, span: Span) -> Compiled<Type> {
        use BinaryOp::*;
        let size = |target: &Type| Op::Push(Number::Int(target.size().max(1) as i64));
        let long = |op| Op::Binary(op, Scalar::Long);
        let compares =
            matches!(op, Less | Greater | LessOrEqual | GreaterOrEqual | Equal | NotEqual);
        let is_allowed = match (&left, op, &right) {
            (Type::Pointer(target), Add | Subtract, _) if right.is_integer() => {
                self.emit_all([size(target), long(Multiply), long(op)]);
                return Ok(left);
            }
            (_, Add, Type::Pointer(_)) if left.is_integer() => {
                self.emit(Op::Swap);
                return self.operate(right, op, left, span);
            }
            (Type::Pointer(target), Subtract, Type::Pointer(_)) => {
                self.emit_all([long(Subtract), size(target), long(Divide)]);
                return Ok(Type::Scalar(Scalar::Long));
            }
            (Type::Scalar(_), Add | Subtract | Multiply | Divide, Type::Scalar(_)) => true,
            _ => compares || left.is_integer() && right.is_integer(),
        };
        let common = left.common(if let ShiftLeft | ShiftRight = op { &Type::INT } else { &right });
        let common = common.filter(|_| is_allowed).ok_or_else(|| mismatch(span))?;
        self.convert(scalar(&right, span)?, common);
        if left.scalar() != Some(common) {
            self.emit(Op::Swap);
            self.convert(scalar(&left, span)?, common);
            self.emit(Op::Swap);
        }
        self.emit(Op::Binary(op, common));
        Ok(if compares { Type::INT } else { Type::Scalar(common) })
    }

    /// `a && b` is `a ? (bool)b : 0`, and `a || b` is `!a ? (bool)b : 1`.
    fn logical(&mut self, left: &Expr, op: BinaryOp, right: &Expr) -> Compiled<Type> {
        let (settled, end, is_or) = (self.label(), self.label(), op == BinaryOp::Or);
        self.truth(left, is_or)?;
        self.emit(Op::JumpUnless(settled));
        self.truth(right, false)?;
        self.emit(Op::Jump(end));
        self.place(settled);
        self.emit(Op::Push(i32::from(is_or).into()));
        self.place(end);
        Ok(Type::INT)
    }

    /// Pushes 1 or 0, for whether an expression is true or, if `negated`, false.
    fn truth(&mut self, expr: &Expr, negated: bool) -> Compiled<()> {
        match negated {
            true => self.unary(UnaryOp::Not, expr, expr.span).map(drop),
            false => self.value_as(expr, &Type::Scalar(Scalar::Bool)),
        }
    }

    fn choice(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Compiled<Type> {
        let [second, after_first, end] = [(); 3].map(|()| self.label());
        self.jump_unless(condition, second)?;
        let first_type = self.value(then)?;
        // Its conversion has to wait until the other type is known.
        self.emit(Op::Jump(after_first));
        self.place(second);
        let second_type = self.value(otherwise)?;
        let ty = match (&first_type, &second_type) {
            (pointer @ Type::Pointer(_), _) | (_, pointer @ Type::Pointer(_)) => pointer.clone(),
            _ => first_type.common(&second_type).map_or(Type::Void, Type::Scalar),
        };
        self.cast(&second_type, &ty, otherwise.span)?;
        self.emit(Op::Jump(end));
        self.place(after_first);
        self.cast(&first_type, &ty, then.span)?;
        self.place(end);
        Ok(ty)
    }

    fn assign(
        &mut self,
        place: &Expr,
        op: Option<BinaryOp>,
        value: &Expr,
        store: fn(Scalar) -> Op,
    ) -> Compiled<Type> {
        let ty = self.address(place)?;
        let stored = scalar(&ty, place.span)?;
        if op.is_some() {
            self.emit_all([Op::Duplicate, Op::Load(stored)]);
        }
        let mut found = self.value(value)?;
        if let Some(op) = op {
            found = self.operate(ty.clone(), op, found, place.span)?;
        }
        self.cast(&found, &ty, value.span)?;
        self.emit(store(stored));
        Ok(ty)
    }

    /// A project's own function hides a standard one with the same name.
    fn call(&mut self, name: &Name, arguments: &[Expr]) -> Compiled<Type> {
        let (op, result, parameters, takes_more) = match self.helpers.get(&name.text).cloned() {
            Some(helper) => {
                helper.map(|it| (Op::Call(it.entry), it.result, it.parameters, false))?
            }
            None => {
                let function =
                    Function::named(&name.text).ok_or_else(|| unknown(name.span, &name.text))?;
                let signature = function.signature();
                let letters = signature.parameters.trim_end_matches('.');
                let (op, result) =
                    (Op::Standard(function, arguments.len()), Type::lettered(signature.result));
                (
                    op,
                    result,
                    letters.chars().map(Type::lettered).collect(),
                    letters != signature.parameters,
                )
            }
        };
        if arguments.len() < parameters.len() || arguments.len() > parameters.len() && !takes_more {
            let name_text = &name.text;
            return Err(unsupported(
                name.span,
                phrase!(
                    "a call of `{name_text}` with the wrong number of arguments",
                    "una llamada a `{name_text}` con un número incorrecto de argumentos"
                ),
            ));
        }
        // gcc evaluates the last argument first.
        for (index, argument) in arguments.iter().enumerate().rev() {
            match parameters.get(index) {
                Some(ty) => self.value_as(argument, ty)?,
                None => _ = scalar(&self.value(argument)?, argument.span)?,
            }
        }
        self.emit(op);
        Ok(result)
    }
}

/// Whether it is a memory operand of Q, such as `I(R7)`.
fn is_in_memory(expr: &Expr) -> bool {
    matches!(&*expr.kind, Kind::Call(name, arguments) if arguments.len() == 1 && q::Type::from_symbol(&name.text).is_some())
}

pub(super) fn scalar(ty: &Type, span: Span) -> Compiled<Scalar> {
    ty.scalar().ok_or_else(|| mismatch(span))
}

pub(super) fn mismatch(span: Span) -> Diagnostic {
    unsupported(
        span,
        phrase!(
            "an operation on a value of the wrong type",
            "una operación sobre un valor de tipo incorrecto"
        ),
    )
}
