//! Type inference, for each instance of each function of a Luma program.
//!
//! A call needs only its callee's result type. A *trial* finds that: a quick pass over the callee's
//! assignments, up to the first `devuelve` that does not depend on a result still being inferred
//! (in a factorial, the base case). The callee is checked in full later, from a worklist. So each
//! body is read twice, however long the chain of calls above it.

mod names;
pub mod rules;

use std::collections::VecDeque;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::ast::{Body, Expr, ExprKind, OPERATORS, Operator, Program, Stmt, StmtKind, Type};
use super::messages::LumaError;
use crate::front::monomorphise::{self, Call, InstanceId, Instances, Untyped, with_more_stack};
use crate::front::variables::Slot;
use crate::front::{At, Diagnostics, SemanticError};

/// The types inferred in one instance. The variables of the main program are the globals.
pub struct Typing {
    pub variables: Vec<Inferred>,
    /// Indexed by `Expr::id`.
    pub expressions: Vec<Inferred>,
    pub callees: FxHashMap<usize, InstanceId>,
    pub result: Inferred,
    /// The `devuelve` that decided the result.
    decided_by: Option<Span>,
    /// Whether its trial is under way.
    on_trial: bool,
    /// If a trial has failed, how many results had been decided by then.
    failed_at: Option<usize>,
    queued: bool,
}

type Inferred = monomorphise::Inferred<Type>;

pub type Types = Instances<Type, Typing>;

impl Typing {
    fn new(body: &Body, arguments: &[Type]) -> Typing {
        let mut variables: Vec<_> = arguments.iter().copied().map(Ok).collect();
        variables.resize(body.variables.all().len(), Err(Untyped::Pending));
        Typing {
            variables,
            expressions: vec![Err(Untyped::Pending); body.expressions],
            callees: FxHashMap::default(),
            result: Err(Untyped::Pending),
            decided_by: None,
            on_trial: false,
            failed_at: None,
            queued: false,
        }
    }
}

pub fn program(program: &mut Program, diagnostics: &mut Diagnostics) -> Types {
    names::resolve(program, diagnostics);
    let mut checker = Checker {
        program,
        types: Instances::new(Typing::new(&program.main, &[])),
        current: InstanceId::MAIN,
        unchecked: VecDeque::from([InstanceId::MAIN]),
        decided: 0,
        stopped: false,
        trial_errors: Vec::new(),
        diagnostics,
    };
    while let Some(id) = checker.unchecked.pop_front().filter(|_| !checker.stopped) {
        checker.current = id;
        checker.forget_variables();
        checker.block(&program.body(checker.types[id].routine).statements);
    }
    // An error in a trial makes the result invalid, which can hide that error from the full check.
    let Checker { types, trial_errors, diagnostics, .. } = checker;
    let is_spoilt =
        |id| matches!(types[id].typing, Typing { queued: true, result: Err(Untyped::Invalid), .. });
    if !diagnostics.has_errors() && types.ids().any(is_spoilt) {
        trial_errors.into_iter().for_each(|error| diagnostics.push(error));
    }
    types
}

struct Checker<'a> {
    program: &'a Program,
    types: Types,
    current: InstanceId,
    unchecked: VecDeque<InstanceId>,
    /// How many results have been decided. A failed trial is worth repeating only after another.
    decided: usize,
    /// Whether the limit on instances has been passed.
    stopped: bool,
    trial_errors: Vec<Diagnostic>,
    diagnostics: &'a mut Diagnostics,
}

impl Checker<'_> {
    fn typing(&mut self) -> &mut Typing {
        &mut self.types[self.current].typing
    }

    fn forget_variables(&mut self) {
        let parameters = self.types[self.current].arguments.len();
        self.typing().variables[parameters..].fill(Err(Untyped::Pending));
    }

    fn variable(&mut self, slot: Slot) -> &mut Inferred {
        match slot {
            Slot::Local(position) => &mut self.typing().variables[position],
            Slot::Global(position) => &mut self.types[InstanceId::MAIN].typing.variables[position],
        }
    }

    /// Reports an error, unless this is a trial, in which variables may not have their final types.
    fn fail(&mut self, error: Diagnostic) -> Untyped {
        if !self.diagnostics.is_full() {
            let functions = &self.program.functions;
            let parameter = |function: usize, at: usize| &functions[function].parameters[at].name;
            let spell = |ty: Type| ty.name().to_owned();
            let error = self.types.explain(error, self.current, parameter, spell);
            if self.typing().on_trial {
                self.trial_errors.push(error);
            } else {
                self.diagnostics.push(error);
            }
        }
        Untyped::Invalid
    }

    fn block(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match &statement.kind {
                StmtKind::Assign(target, value) => self.assign(target, value),
                StmtKind::Evaluate(Expr {
                    kind: ExprKind::Call(function, arguments),
                    id,
                    span,
                    ..
                }) => {
                    _ = self.call(*function, arguments, *id, *span);
                }
                StmtKind::Evaluate(value) | StmtKind::Write(value) => _ = self.expression(value),
                StmtKind::Return(value) => self.return_value(value),
                StmtKind::If(test, yes, no) => {
                    self.condition(test);
                    self.block(yes);
                    self.block(no);
                }
                StmtKind::While(test, body) => {
                    self.condition(test);
                    self.block(body);
                }
            }
        }
    }

    fn condition(&mut self, test: &Expr) {
        if let Some(found) = self.expression(test).ok().filter(|&ty| ty != Type::Boolean) {
            self.fail(SemanticError::condition(Type::Boolean.name(), found.name()).at(test.span));
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) {
        let found = self.expression(value);
        let ExprKind::Variable(slot) = target.kind else { return };
        match (*self.variable(slot), found) {
            (Err(Untyped::Pending), _) => *self.variable(slot) = found,
            (Ok(expected), Ok(found)) if !rules::converts(found, expected) => {
                let variable = match slot {
                    Slot::Global(position) => &self.program.main.variables[position],
                    Slot::Local(position) => {
                        &self.program.body(self.types[self.current].routine).variables[position]
                    }
                };
                let error = mismatch(value.span, expected, found);
                self.fail(variable.explain_type(error, variable.name.span, expected.name()));
            }
            _ => {}
        }
    }

    fn return_value(&mut self, value: &Expr) {
        let found = self.expression(value);
        let Typing { result, decided_by, .. } = *self.typing();
        if let (Ok(found), Ok(expected), Some(first)) = (found, result, decided_by)
            && !rules::converts(found, expected)
        {
            let label = phrase!(
                "this fixes the type of the function's result",
                "esto fija el tipo del resultado de la función",
            );
            self.fail(mismatch(value.span, expected, found).with_related(first, label));
        }
    }

    fn expression(&mut self, expr: &Expr) -> Inferred {
        let ty = self.infer(expr);
        self.typing().expressions[expr.id] = ty;
        ty
    }

    fn infer(&mut self, expr: &Expr) -> Inferred {
        match &expr.kind {
            ExprKind::Integer(_) => Ok(Type::Integer),
            ExprKind::Real(_) => Ok(Type::Real),
            ExprKind::Character(_) => Ok(Type::Character),
            ExprKind::Boolean(_) => Ok(Type::Boolean),
            ExprKind::Text(_) => Ok(Type::Text),
            ExprKind::Read(ty) => Ok(*ty),
            ExprKind::Named(..) => Err(Untyped::Invalid),
            ExprKind::Variable(slot) => *self.variable(*slot),
            ExprKind::Call(position, arguments) => {
                let callee = self.call(*position, arguments, expr.id, expr.span)?;
                let function = &self.program.functions[*position];
                if !function.body.has_return {
                    let message = SemanticError::NoResult { name: function.name.text.to_string() };
                    let label = phrase!("it has no `devuelve`", "no tiene ningún `devuelve`");
                    let error = message.at(expr.span);
                    return Err(self.fail(error.with_related(function.name.span, label)));
                }
                self.result_of(callee)
            }
            ExprKind::Unary(prefix, operand) => {
                let found = self.expression(operand)?;
                rules::unary(*prefix, found).ok_or_else(|| {
                    let message = SemanticError::operand(prefix.spelling(), found.name());
                    self.fail(message.at(expr.span))
                })
            }
            ExprKind::Binary(operator, at, left, right) => {
                let (left, right) = (self.expression(left), self.expression(right));
                let (left, right) = (left?, right?);
                match rules::binary(*operator, left, right) {
                    Some(_) if matches!(operator, Operator::Compare(_)) => Ok(Type::Boolean),
                    Some(ty) => Ok(ty),
                    None => Err(self.fail(wrong_operands(*operator, *at, left, right))),
                }
            }
        }
    }

    /// The instance that a call runs. Outside a trial, that instance joins the worklist.
    fn call(
        &mut self,
        position: usize,
        arguments: &[Expr],
        id: usize,
        span: Span,
    ) -> Result<InstanceId, Untyped> {
        let function = &self.program.functions[position];
        let types: Vec<_> = std::iter::zip(arguments, &function.parameters)
            .map(|(argument, parameter)| match (self.expression(argument)?, parameter.declared) {
                (found, Some(declared)) if !rules::converts(found, declared) => {
                    let label =
                        phrase!("the parameter is declared here", "el parámetro se declara aquí");
                    let error = mismatch(argument.span, declared, found);
                    Err(self.fail(error.with_related(parameter.name.span, label)))
                }
                (found, declared) => Ok(declared.unwrap_or(found)),
            })
            .collect();
        let types = types.into_iter().collect::<Result<_, _>>()?;
        if self.stopped {
            return Err(Untyped::Invalid);
        }
        let call = Call { caller: self.current, span };
        let callee =
            self.types.request(position, function.body.expressions, types, call, |types| {
                Typing::new(&function.body, types)
            });
        self.stopped = callee.is_err();
        let callee = self.diagnostics.keep(callee).ok_or(Untyped::Invalid)?;
        if !self.typing().on_trial
            && !std::mem::replace(&mut self.types[callee].typing.queued, true)
        {
            self.unchecked.push_back(callee);
            if function.body.has_return && self.result_of(callee) == Err(Untyped::Pending) {
                let message = LumaError::EndlessResult { name: function.name.text.to_string() };
                self.diagnostics.error(function.name.span, message);
                self.types[callee].typing.result = Err(Untyped::Invalid);
            }
        }
        self.typing().callees.insert(id, callee);
        Ok(callee)
    }

    fn result_of(&mut self, id: InstanceId) -> Inferred {
        let Typing { result, on_trial, failed_at, .. } = self.types[id].typing;
        if result != Err(Untyped::Pending) || on_trial || failed_at == Some(self.decided) {
            return result;
        }
        let caller = std::mem::replace(&mut self.current, id);
        self.typing().on_trial = true;
        self.forget_variables();
        let body = self.program.body(self.types[id].routine);
        let outcome = with_more_stack(|| self.trial(&body.statements));
        self.current = caller;

        let typing = &mut self.types[id].typing;
        typing.on_trial = false;
        match outcome {
            Some((result, span)) => {
                (typing.result, typing.decided_by) = (result, Some(span));
                self.decided += 1;
            }
            None => typing.failed_at = Some(self.decided),
        }
        typing.result
    }

    /// The type and place of the first `devuelve` that does not wait for a result.
    fn trial(&mut self, statements: &[Stmt]) -> Option<(Inferred, Span)> {
        statements.iter().find_map(|statement| match &statement.kind {
            StmtKind::Assign(target, value) => {
                if let ExprKind::Variable(slot) = target.kind
                    && *self.variable(slot) == Err(Untyped::Pending)
                {
                    self.assign(target, value);
                }
                None
            }
            StmtKind::Return(value) => {
                let ty = self.expression(value);
                (ty != Err(Untyped::Pending)).then_some((ty, value.span))
            }
            StmtKind::If(_, yes, no) => self.trial(yes).or_else(|| self.trial(no)),
            StmtKind::While(_, body) => self.trial(body),
            StmtKind::Evaluate(_) | StmtKind::Write(_) => None,
        })
    }
}

fn mismatch(span: Span, expected: Type, found: Type) -> Diagnostic {
    let error = SemanticError::mismatch(expected.name(), found.name()).at(span);
    match (found, expected) {
        (Type::Real, Type::Integer) => error.with_help(phrase!(
            "a `real` never becomes an `entero`; make it a real from the start, with `0.0` for `0` or `decimal` for `entero`",
            "un `real` nunca se convierte en `entero`; usa un real desde el principio: `0.0` en vez de `0`, o `decimal` en vez de `entero`",
        )),
        _ => error,
    }
}

fn wrong_operands(operator: Operator, at: Span, left: Type, right: Type) -> Diagnostic {
    let error =
        SemanticError::operands(operator.spelling(OPERATORS), left.name(), right.name()).at(at);
    let is_character_with_text =
        |character, text: Type| character == Type::Character && text.is_text();
    if is_character_with_text(left, right) || is_character_with_text(right, left) {
        return error.with_help(phrase!(
            "single quotes make a `caracter`, and double quotes a `cadena`",
            "las comillas simples dan un `caracter`, y las dobles, una `cadena`",
        ));
    }
    error
}
