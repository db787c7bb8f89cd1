//! Function inlining: puts a copy of a function's body in place of a call.
//!
//! Callees are expanded before their callers, so a body is final when it is copied. A call outside
//! any loop or recursion runs seldom, so it takes only a tiny body. A recursive function is inlined
//! into itself once, which leaves it recursive: infinite recursion still overflows the stack.

use super::inlined_origins::Relocation;
use super::{Budget, Context, has_loop, rename, simplify, size};
use crate::ir::call_graph::CallGraph;
use crate::ir::walk::{self, Visit, VisitMut};
use crate::ir::{
    Body, Expr, ExprKind, Function, FunctionId, InlinedCall, LabelId, LocalId, Module, Origin,
    Place, PlaceKind, Scalar, Stmt, StmtKind, completes,
};

// The largest bodies that are copied, in nodes.
const ANYWHERE: usize = 12;
const WHEN_REPEATED: usize = 70;
const IN_A_LOOP: usize = 160;
const WHEN_CALLED_ONCE: usize = 600;
/// All the copies of a function in itself, together.
const IN_ITSELF: usize = 240;

/// The most memory, in the target's units, that a callee's arrays and records may add to a frame.
const LARGEST_FRAME: u64 = 64;

pub struct Inliner {
    /// How many calls each function has.
    calls: Vec<usize>,
    /// Whether each function may be reached from a loop or a recursion.
    repeated: Vec<bool>,
    /// What is known of each function that has been expanded, once it has been asked for.
    measures: Vec<Option<Measure>>,
    expanded: Vec<bool>,
    budget: Budget,
    /// The calls replaced so far, if the target has backtraces.
    pub inlined: Option<Vec<InlinedCall>>,
}

#[derive(Clone, Copy)]
struct Measure {
    /// How many nodes it has, or more than can be afforded if it must not be copied.
    size: usize,
    has_loop: bool,
}

impl Inliner {
    pub fn new(module: &Module, graph: &CallGraph, has_backtraces: bool) -> Inliner {
        let count = module.functions.len();
        let (mut calls, mut seen, mut pending) = (vec![0; count], vec![false; count], Vec::new());
        for &id in &graph.callees_first {
            for &callee in &graph.callees[id.0 as usize] {
                calls[callee.0 as usize] += 1;
                pending.extend((!seen[callee.0 as usize]).then_some(callee));
            }
            seen[id.0 as usize] = true;
            CallsInLoops(&mut pending).body(&module.function(id).body);
        }
        let mut repeated = vec![false; count];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut repeated[id.0 as usize], true) {
                pending.extend(&graph.callees[id.0 as usize]);
            }
        }
        let (measures, expanded) = (vec![None; count], vec![false; count]);
        let (budget, inlined) = (Budget::new(), has_backtraces.then(Vec::new));
        Inliner { calls, repeated, measures, expanded, budget, inlined }
    }

    /// Expands the calls in a function that are worth it, and says whether there were any.
    pub fn expand(
        &mut self,
        module: &mut Module,
        id: FunctionId,
        context: &Context,
        trials: &mut Budget,
    ) -> bool {
        let (before, mut function) = (self.budget.0, std::mem::take(module.function_mut(id)));
        self.expand_in(&mut function, id, None, module, context);
        let recursions = function.callees().iter().filter(|&&callee| callee == id).count();
        if recursions > 0 {
            simplify(&mut function, context, trials);
            let Measure { size, has_loop } = measure(&function, context);
            if !has_loop
                && size.saturating_mul(recursions) <= IN_ITSELF
                && self.budget.spend(size * recursions)
            {
                let itself = function.clone();
                self.expand_in(&mut function, id, Some(&itself), module, context);
            }
        }
        *module.function_mut(id) = function;
        self.expanded[id.0 as usize] = true;
        self.budget.0 < before
    }

    fn expand_in(
        &mut self,
        caller: &mut Function,
        id: FunctionId,
        itself: Option<&Function>,
        module: &Module,
        context: &Context,
    ) {
        let mut body = std::mem::take(&mut caller.body);
        Expansion { inliner: self, module, context, caller, id, itself, in_loop: false }
            .body(&mut body);
        caller.body = body;
    }
}

fn measure(function: &Function, context: &Context) -> Measure {
    let aggregates = function.locals.iter().filter(|local| local.ty.scalar().is_none());
    let frame: u64 = aggregates.map(|local| context.layout.size(&local.ty)).sum();
    let size = size(&function.body) + function.locals.len();
    Measure {
        size: if frame > LARGEST_FRAME { usize::MAX } else { size },
        has_loop: has_loop(&function.body),
    }
}

struct CallsInLoops<'a>(&'a mut Vec<FunctionId>);

impl Visit for CallsInLoops<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match stmt.kind {
            StmtKind::While(..) => {
                walk::each(std::slice::from_ref(stmt), |node| self.0.extend(node.callee()))
            }
            _ => stmt.walk(self),
        }
    }
}

/// A walk over one caller.
struct Expansion<'a> {
    inliner: &'a mut Inliner,
    module: &'a Module,
    context: &'a Context,
    caller: &'a mut Function,
    id: FunctionId,
    /// The caller as it was, if it is its recursive calls that are being expanded.
    itself: Option<&'a Function>,
    in_loop: bool,
}

impl<'a> Expansion<'a> {
    /// The function to copy in place of a call, if that is worth it.
    fn choose(&mut self, id: FunctionId) -> Option<&'a Function> {
        let (inliner, index) = (&mut *self.inliner, id.0 as usize);
        if self.itself.is_some() || !inliner.expanded[index] {
            return self.itself.filter(|_| id == self.id);
        }
        let callee = self.module.function(id);
        let Measure { size, has_loop } =
            *inliner.measures[index].get_or_insert_with(|| match callee.callees().contains(&id) {
                true => Measure { size: usize::MAX, has_loop: false },
                false => measure(callee, self.context),
            });
        let is_repeated = self.in_loop || inliner.repeated[self.id.0 as usize];
        // The runtime's slow paths are functions of their own, so that they stay out of line.
        let is_only_call = inliner.calls[index] == 1 && callee.origin.is_some();
        let limit = if is_only_call && (is_repeated || has_loop) {
            WHEN_CALLED_ONCE
        } else if self.in_loop && callee.origin.is_some() {
            IN_A_LOOP
        } else if is_repeated {
            WHEN_REPEATED
        } else {
            ANYWHERE
        };
        (size <= limit && inliner.budget.spend(size + 1)).then_some(callee)
    }

    /// The assignments of the arguments, and a copy of the callee's body that still returns.
    fn copy(&mut self, callee: &Function, arguments: Vec<Expr>, call: Origin) -> (Body, Body) {
        let first = self.caller.locals.len() as u32;
        for local in &callee.locals {
            self.caller.add_local(&local.name, local.ty.clone(), None);
        }
        let mut body = callee.body.clone();
        rename::blocks(&mut body, &mut self.caller.labels);
        rename::variables(&mut body, |variable| {
            if let PlaceKind::Local(local) = variable {
                local.0 += first;
            }
        });
        let mut copy = Relocation::new(&callee.name, call);
        rename::origins(&mut body, |origin| {
            *origin = match (*origin, &mut self.inliner.inlined) {
                (Some(span), Some(inlined)) => Some(copy.relocate(span, inlined)),
                (own, _) => own.or(call),
            };
        });
        let pass = |(local, argument)| self.caller.place(LocalId(local)).assign(argument).at(call);
        ((first..).zip(arguments).map(pass).collect(), body)
    }

    /// Wraps a body in a block, and turns `return x` into `result = x; leave`.
    fn enclose(&mut self, mut body: Body, result: Option<&Place>, origin: Origin) -> Stmt {
        let label = self.caller.new_label();
        Returns { label, result }.body(&mut body);
        StmtKind::Block(label, body).at(origin)
    }

    /// The value that a body returns, with no temporary where a conditional expression will do: `if
    /// c { return a; } return b;` becomes `c ? a : b`.
    fn value_of(&mut self, mut body: Body, ty: Scalar, origin: Origin) -> Expr {
        let mut tail =
            body.split_off(body.iter().position(returns).unwrap_or(body.len())).into_iter();
        let value = match tail.next() {
            // The body ends by stopping the program, so any value will do.
            None => Expr::zero(ty),
            Some(Stmt { kind: StmtKind::Return(Some(value)), .. }) => value,
            Some(Stmt { kind: StmtKind::If(condition, mut then, mut otherwise), .. })
                if !completes(&then) || !completes(&otherwise) =>
            {
                if completes(&then) {
                    then.extend(tail)
                } else {
                    otherwise.extend(tail)
                }
                let then = self.value_of(then, ty, origin);
                Expr::choose(condition, then, self.value_of(otherwise, ty, origin))
            }
            Some(first) => {
                let result = self.caller.temporary(ty);
                let rest = std::iter::once(first).chain(tail).collect();
                body.push(self.enclose(rest, Some(&result), origin));
                result.load()
            }
        };
        Expr::sequence(body, value)
    }
}

impl VisitMut for Expansion<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        let outer = self.in_loop;
        self.in_loop |= matches!(stmt.kind, StmtKind::While(..));
        stmt.walk_mut(self);
        self.in_loop = outer;
        if let StmtKind::Call(id, arguments, call) = &mut stmt.kind
            && let Some(callee) = self.choose(*id)
        {
            let (mut whole, body) = self.copy(callee, std::mem::take(arguments), *call);
            whole.push(self.enclose(body, None, *call));
            stmt.kind = StmtKind::Block(self.caller.new_label(), whole);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.walk_mut(self);
        if let ExprKind::Call(id, arguments, call) = &mut expr.kind
            && let Some(callee) = self.choose(*id)
        {
            let (mut whole, body) = self.copy(callee, std::mem::take(arguments), *call);
            whole.extend(body);
            let call = *call;
            *expr = self.value_of(whole, expr.ty, call);
        }
    }
}

fn returns(stmt: &Stmt) -> bool {
    walk::any_stmt(std::slice::from_ref(stmt), |kind| matches!(kind, StmtKind::Return(_)))
}

/// Turns each return into leaving a block.
struct Returns<'a> {
    label: LabelId,
    result: Option<&'a Place>,
}

impl VisitMut for Returns<'_> {
    fn body(&mut self, body: &mut Body) {
        for mut stmt in std::mem::take(body) {
            let StmtKind::Return(value) = stmt.kind else {
                stmt.walk_mut(self);
                body.push(stmt);
                continue;
            };
            let keep = |value| match self.result {
                Some(result) => result.clone().assign(value),
                None => StmtKind::Discard(value),
            };
            body.extend(value.map(keep).map(|kind| kind.at(stmt.origin)));
            body.push(StmtKind::Leave(self.label).at(stmt.origin));
        }
    }
}
