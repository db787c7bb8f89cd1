//! Interprocedural constant propagation: removes a parameter to which every call passes the same
//! constant, or the address of the same global, as happens with arrays.
//!
//! ```text
//! function sum(a: pointer, n: int) { … a@[9]int[i] … }    sum(&table, k);    before
//! function sum(n: int) { … table[i] … }                   sum(k);            after
//! ```

use super::rename;
use crate::ir::call_graph::CallGraph;
use crate::ir::walk::{self, VisitMut};
use crate::ir::{
    Expr, ExprKind, Function, FunctionId, LocalId, Module, Place, PlaceKind, Stmt, StmtKind,
};

/// Each round follows an argument one call further.
const ROUNDS: usize = 3;

/// The lattice of constant propagation: what the calls seen so far pass to a parameter.
#[derive(Clone)]
enum Passed {
    Unseen,
    Always(Expr),
    Varying,
}

pub fn remove_fixed(module: &mut Module, graph: &CallGraph) {
    for _ in 0..ROUNDS {
        let passed = collect_arguments(module, graph);
        if !passed.iter().flatten().any(|passed| matches!(passed, Passed::Always(_))) {
            return;
        }
        for &id in &graph.callees_first {
            let (function, own) = (module.function_mut(id), &passed[id.0 as usize]);
            Substitution { passed: &passed, own }.body(&mut function.body);
            demote(function, own);
        }
    }
}

fn collect_arguments(module: &Module, graph: &CallGraph) -> Vec<Vec<Passed>> {
    let mut passed: Vec<_> =
        module.functions.iter().map(|it| vec![Passed::Unseen; it.parameters]).collect();
    for &id in &graph.callees_first {
        walk::each(&module.function(id).body, |node| {
            if let Some((callee, arguments, _)) = node.call() {
                note_call(&mut passed[callee.0 as usize], arguments, callee == id);
            } else if let Some(local) =
                node.addressed().or(node.destination()).and_then(Place::as_local)
                && let Some(own) = passed[id.0 as usize].get_mut(local.0 as usize)
            {
                *own = Passed::Varying;
            }
        });
    }
    passed
}

fn note_call(passed: &mut [Passed], arguments: &[Expr], is_recursive: bool) {
    for (index, (passed, argument)) in (0..).zip(passed.iter_mut().zip(arguments)) {
        match passed {
            _ if is_recursive && argument.as_local() == Some(LocalId(index)) => {}
            Passed::Unseen if identity(argument).is_some() => {
                *passed = Passed::Always(argument.clone())
            }
            Passed::Always(known) if identity(known) == identity(argument) => {}
            _ => *passed = Passed::Varying,
        }
    }
}

/// A key for comparing constant arguments: whether it is an address, and its bits or its global.
fn identity(argument: &Expr) -> Option<(bool, u64)> {
    match &argument.kind {
        ExprKind::Constant(constant) => Some((false, constant.bits())),
        ExprKind::Address(place) => place.as_global().map(|global| (true, global.0.into())),
        _ => None,
    }
}

/// Drops the fixed arguments of calls, and puts values in place of the function's own.
struct Substitution<'a> {
    passed: &'a [Vec<Passed>],
    own: &'a [Passed],
}

impl Substitution<'_> {
    fn call(&self, callee: FunctionId, arguments: &mut Vec<Expr>) {
        let mut passed = self.passed[callee.0 as usize].iter();
        arguments.retain(|_| !matches!(passed.next(), Some(Passed::Always(_))));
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
            Some(Passed::Always(value)) => *expr = value.clone(),
            _ => expr.walk_mut(self),
        }
    }
}

/// Moves the fixed parameters behind the others, where they are locals that nothing uses.
fn demote(function: &mut Function, own: &[Passed]) {
    let (fixed, kept): (Vec<_>, Vec<_>) =
        (0..own.len()).partition(|&index| matches!(own[index], Passed::Always(_)));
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
