//! Finds the type of everything in a Luma program, for each instance of each function.
//!
//! A call needs only the type of its callee's result, which a *trial* finds: it goes through the
//! callee's assignments up to the first `devuelve` that does not depend on a result still being
//! sought. The callee is checked in full later, from a worklist. So each body is read twice, however
//! long the chain of calls above it.

mod names;
pub mod rules;

use std::collections::VecDeque;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::ast::{Body, Expr, ExprKind, OPERATORS, Operator, Program, Stmt, StmtKind, Type};
use super::messages::LumaError;
use crate::front::specialise::{self, Call, InstanceId, Instances, Lack, descend};
use crate::front::variables::Slot;
use crate::front::{Diagnostics, Mistake};

/// What is known of one instance. The variables of the main program are the globals.
pub struct Facts {
    pub variables: Vec<Inferred>,
    /// By the expressions' numbers.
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

type Inferred = specialise::Inferred<Type>;

pub type Types = Instances<Type, Facts>;

impl Facts {
    fn new(body: &Body, arguments: &[Type]) -> Facts {
        let mut variables: Vec<_> = arguments.iter().copied().map(Ok).collect();
        variables.resize(body.variables.all().len(), Err(Lack::Pending));
        Facts {
            variables,
            expressions: vec![Err(Lack::Pending); body.expressions],
            callees: FxHashMap::default(),
            result: Err(Lack::Pending),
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
        types: Instances::new(Facts::new(&program.main, &[])),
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
    // A trial's error may spoil a result, and so hide itself from the full check that uses it.
    let Checker { types, trial_errors, diagnostics, .. } = checker;
    let is_spoilt =
        |id| matches!(types[id].facts, Facts { queued: true, result: Err(Lack::Invalid), .. });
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
    fn facts(&mut self) -> &mut Facts {
        &mut self.types[self.current].facts
    }

    fn forget_variables(&mut self) {
        let parameters = self.types[self.current].arguments.len();
        self.facts().variables[parameters..].fill(Err(Lack::Pending));
    }

    fn variable(&mut self, slot: Slot) -> &mut Inferred {
        match slot {
            Slot::Local(position) => &mut self.facts().variables[position],
            Slot::Global(position) => &mut self.types[InstanceId::MAIN].facts.variables[position],
        }
    }

    /// Reports an error, unless this is a trial, in which variables may not have their final types.
    fn fail(&mut self, error: Diagnostic) -> Lack {
        if !self.diagnostics.is_full() {
            let functions = &self.program.functions;
            let parameter = |function: usize, at: usize| &functions[function].parameters[at].name;
            let spell = |ty: Type| ty.name().to_owned();
            let error = self.types.explain(error, self.current, parameter, spell);
            if self.facts().on_trial {
                self.trial_errors.push(error);
            } else {
                self.diagnostics.push(error);
            }
        }
        Lack::Invalid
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
                StmtKind::Give(value) => self.give(value),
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
            let (expected, found) = (Type::Boolean.name().to_owned(), found.name().to_owned());
            self.fail(Diagnostic::error(test.span, Mistake::Condition { expected, found }));
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) {
        let found = self.expression(value);
        let ExprKind::Variable(slot) = target.kind else { return };
        match (*self.variable(slot), found) {
            (Err(Lack::Pending), _) => *self.variable(slot) = found,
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

    fn give(&mut self, value: &Expr) {
        let found = self.expression(value);
        let Facts { result, decided_by, .. } = *self.facts();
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
        self.facts().expressions[expr.id] = ty;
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
            ExprKind::Named(..) => Err(Lack::Invalid),
            ExprKind::Variable(slot) => *self.variable(*slot),
            ExprKind::Call(position, arguments) => {
                let callee = self.call(*position, arguments, expr.id, expr.span)?;
                let function = &self.program.functions[*position];
                if !function.body.gives {
                    let message = Mistake::NoResult { name: function.name.text.to_string() };
                    let label = phrase!("it has no `devuelve`", "no tiene ningún `devuelve`");
                    let error = Diagnostic::error(expr.span, message);
                    return Err(self.fail(error.with_related(function.name.span, label)));
                }
                self.result_of(callee)
            }
            ExprKind::Unary(prefix, operand) => {
                let found = self.expression(operand)?;
                rules::unary(*prefix, found).ok_or_else(|| {
                    let (operator, found) = (prefix.spelling().to_owned(), found.name().to_owned());
                    self.fail(Diagnostic::error(expr.span, Mistake::Operand { operator, found }))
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

    /// The instance that a call runs. Outside a trial, that instance is then due to be checked.
    fn call(
        &mut self,
        position: usize,
        arguments: &[Expr],
        id: usize,
        span: Span,
    ) -> Result<InstanceId, Lack> {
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
            return Err(Lack::Invalid);
        }
        let call = Call { caller: self.current, span };
        let callee =
            self.types.request(position, function.body.expressions, types, call, |types| {
                Facts::new(&function.body, types)
            });
        self.stopped = callee.is_err();
        let callee = self.diagnostics.keep(callee).ok_or(Lack::Invalid)?;
        if !self.facts().on_trial && !std::mem::replace(&mut self.types[callee].facts.queued, true)
        {
            self.unchecked.push_back(callee);
            if function.body.gives && self.result_of(callee) == Err(Lack::Pending) {
                let message = LumaError::EndlessResult { name: function.name.text.to_string() };
                self.diagnostics.error(function.name.span, message);
                self.types[callee].facts.result = Err(Lack::Invalid);
            }
        }
        self.facts().callees.insert(id, callee);
        Ok(callee)
    }

    fn result_of(&mut self, id: InstanceId) -> Inferred {
        let Facts { result, on_trial, failed_at, .. } = self.types[id].facts;
        if result != Err(Lack::Pending) || on_trial || failed_at == Some(self.decided) {
            return result;
        }
        let caller = std::mem::replace(&mut self.current, id);
        self.facts().on_trial = true;
        self.forget_variables();
        let body = self.program.body(self.types[id].routine);
        let outcome = descend(|| self.trial(&body.statements));
        self.current = caller;

        let facts = &mut self.types[id].facts;
        facts.on_trial = false;
        match outcome {
            Some((result, span)) => {
                (facts.result, facts.decided_by) = (result, Some(span));
                self.decided += 1;
            }
            None => facts.failed_at = Some(self.decided),
        }
        facts.result
    }

    /// The type and place of the first `devuelve` that does not wait for a result.
    fn trial(&mut self, statements: &[Stmt]) -> Option<(Inferred, Span)> {
        statements.iter().find_map(|statement| match &statement.kind {
            StmtKind::Assign(target, value) => {
                if let ExprKind::Variable(slot) = target.kind
                    && *self.variable(slot) == Err(Lack::Pending)
                {
                    self.assign(target, value);
                }
                None
            }
            StmtKind::Give(value) => {
                let ty = self.expression(value);
                (ty != Err(Lack::Pending)).then_some((ty, value.span))
            }
            StmtKind::If(_, yes, no) => self.trial(yes).or_else(|| self.trial(no)),
            StmtKind::While(_, body) => self.trial(body),
            StmtKind::Evaluate(_) | StmtKind::Write(_) => None,
        })
    }
}

fn mismatch(span: Span, expected: Type, found: Type) -> Diagnostic {
    let message =
        Mistake::TypeMismatch { expected: expected.name().into(), found: found.name().into() };
    let error = Diagnostic::error(span, message);
    match (found, expected) {
        (Type::Real, Type::Integer) => error.with_help(phrase!(
            "a `real` never becomes an `entero`; make it a real from the start, with `0.0` for `0` or `decimal` for `entero`",
            "un `real` nunca se convierte en `entero`; usa un real desde el principio: `0.0` en vez de `0`, o `decimal` en vez de `entero`",
        )),
        _ => error,
    }
}

fn wrong_operands(operator: Operator, at: Span, left: Type, right: Type) -> Diagnostic {
    let message = Mistake::Operands {
        operator: operator.spelling(OPERATORS).into(),
        left: left.name().into(),
        right: right.name().into(),
    };
    let error = Diagnostic::error(at, message);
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
