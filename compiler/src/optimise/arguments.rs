//! Removes a parameter to which every call gives the same constant, or the address of the same
//! global. That is how an array is often passed, and the function then names it directly.

use super::rename;
use crate::ir::call_graph::CallGraph;
use crate::ir::walk::{self, VisitMut};
use crate::ir::{
    Expr, ExprKind, Function, FunctionId, LocalId, Module, Place, PlaceKind, Stmt, StmtKind,
};

/// Each round follows an argument one call further.
const ROUNDS: usize = 3;

/// What the calls seen so far give to a parameter.
#[derive(Clone)]
enum Given {
    Nothing,
    Always(Expr),
    Various,
}

pub fn remove_fixed(module: &mut Module, graph: &CallGraph) {
    for _ in 0..ROUNDS {
        let given = survey(module, graph);
        if !given.iter().flatten().any(|given| matches!(given, Given::Always(_))) {
            return;
        }
        for &id in &graph.callees_first {
            let (function, own) = (module.function_mut(id), &given[id.0 as usize]);
            Substitution { given: &given, own }.body(&mut function.body);
            demote(function, own);
        }
    }
}

fn survey(module: &Module, graph: &CallGraph) -> Vec<Vec<Given>> {
    let mut given: Vec<_> =
        module.functions.iter().map(|it| vec![Given::Nothing; it.parameters]).collect();
    for &id in &graph.callees_first {
        walk::each(&module.function(id).body, |node| {
            if let Some((callee, arguments, _)) = node.call() {
                note_call(&mut given[callee.0 as usize], arguments, callee == id);
            } else if let Some(local) =
                node.addressed().or(node.destination()).and_then(Place::as_local)
                && let Some(own) = given[id.0 as usize].get_mut(local.0 as usize)
            {
                *own = Given::Various;
            }
        });
    }
    given
}

fn note_call(given: &mut [Given], arguments: &[Expr], is_recursive: bool) {
    for (index, (given, argument)) in (0..).zip(given.iter_mut().zip(arguments)) {
        match given {
            _ if is_recursive && argument.as_local() == Some(LocalId(index)) => {}
            Given::Nothing if identity(argument).is_some() => {
                *given = Given::Always(argument.clone())
            }
            Given::Always(known) if identity(known) == identity(argument) => {}
            _ => *given = Given::Various,
        }
    }
}

/// What tells one fixed argument from another: whether it is an address, and its bits or number.
fn identity(argument: &Expr) -> Option<(bool, u64)> {
    match &argument.kind {
        ExprKind::Constant(constant) => Some((false, constant.bits())),
        ExprKind::Address(place) => place.as_global().map(|global| (true, global.0.into())),
        _ => None,
    }
}

/// Drops the fixed arguments of calls, and puts values in place of the function's own.
struct Substitution<'a> {
    given: &'a [Vec<Given>],
    own: &'a [Given],
}

impl Substitution<'_> {
    fn call(&self, callee: FunctionId, arguments: &mut Vec<Expr>) {
        let mut given = self.given[callee.0 as usize].iter();
        arguments.retain(|_| !matches!(given.next(), Some(Given::Always(_))));
    }
}

impl VisitMut for Substitution<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if let StmtKind::Call(callee, arguments, _) = &mut stmt.kind {
            self.call(*callee, arguments);
        }
        stmt.walk_mut(self);
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let ExprKind::Call(callee, arguments, _) = &mut expr.kind {
            self.call(*callee, arguments);
        }
        match expr.as_local().and_then(|local| self.own.get(local.0 as usize)) {
            Some(Given::Always(value)) => *expr = value.clone(),
            _ => expr.walk_mut(self),
        }
    }
}

/// Moves the fixed parameters behind the others, where they are locals that nothing uses.
fn demote(function: &mut Function, own: &[Given]) {
    let (fixed, kept): (Vec<_>, Vec<_>) =
        (0..own.len()).partition(|&index| matches!(own[index], Given::Always(_)));
    if fixed.is_empty() {
        return;
    }
    function.parameters = kept.len();
    let (old, mut numbers) = (function.locals[..own.len()].to_vec(), vec![0; own.len()]);
    for (number, index) in kept.into_iter().chain(fixed).enumerate() {
        function.locals[number] = old[index].clone();
        numbers[index] = number as u32;
    }
    rename::variables(&mut function.body, |variable| {
        if let PlaceKind::Local(local) = variable {
            local.0 = numbers.get(local.0 as usize).copied().unwrap_or(local.0);
        }
    });
}
