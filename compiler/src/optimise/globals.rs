//! Constant propagation for globals, and their promotion to locals, which are faster and easier to
//! analyse.

use super::constant_folding::fold;
use super::rename;
use crate::ir::call_graph::CallGraph;
use crate::ir::layout::Layout;
use crate::ir::walk::{self, Node, VisitMut};
use crate::ir::{
    Constant, Expr, ExprKind, FunctionId, Global, GlobalId, Module, PlaceKind, Stmt, StmtKind,
};

/// Replaces the loads of a scalar global that is never assigned, or that the entry assigns a
/// constant, once, before anything could read it. Sizes become constants too.
pub fn replace_constants(module: &mut Module, graph: &CallGraph, layout: &Layout) {
    let changes = count_changes(module, graph);
    let unchanged =
        |(global, &changes)| initial_value(global).filter(|_| changes == 0)?.as_constant();
    let values = module.globals.iter().zip(&changes).map(unchanged).collect();
    let mut constants = Constants { layout, values };

    let (&entry, others) = graph.callees_first.split_last().expect("there is an entry");
    let mut body = std::mem::take(&mut module.function_mut(entry).body);
    let mut readers =
        Readers { read: vec![false; changes.len()], seen: vec![false; module.functions.len()] };
    for stmt in &mut body {
        constants.stmt(stmt);
        readers.follow(std::slice::from_ref(stmt), module);
        if let StmtKind::Assign(place, value) = &stmt.kind
            && let Some(GlobalId(global)) = place.as_global()
            && changes[global as usize] == 1
            && !readers.read[global as usize]
        {
            constants.values[global as usize] = value.as_constant();
        }
    }
    module.function_mut(entry).body = body;
    others.iter().for_each(|&id| constants.body(&mut module.function_mut(id).body));
}

/// How many statements may change each global. Taking its address counts as many.
fn count_changes(module: &Module, graph: &CallGraph) -> Vec<usize> {
    let mut changes = vec![0; module.globals.len()];
    for &id in &graph.callees_first {
        walk::each(&module.function(id).body, |node| {
            for (place, count) in [(node.addressed(), 2), (node.destination(), 1)] {
                if let Some(global) = place.and_then(|place| place.root().as_global()) {
                    changes[global.0 as usize] += count;
                }
            }
        });
    }
    changes
}

/// What a scalar global starts as.
fn initial_value(global: &Global) -> Option<Expr> {
    let ty = global.ty.scalar()?;
    let passed = global.initial.first().map(|&value| Expr { kind: ExprKind::Constant(value), ty });
    Some(passed.unwrap_or(Expr::zero(ty)))
}

struct Constants<'a> {
    layout: &'a Layout,
    values: Vec<Option<Constant>>,
}

impl VisitMut for Constants<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        expr.walk_mut(self);
        if let Some(value) = loaded_global(expr).and_then(|global| self.values[global.0 as usize]) {
            expr.kind = ExprKind::Constant(value);
        }
        if let ExprKind::SizeOf(ty) = &expr.kind {
            *expr = Expr::int(self.layout.size_of(ty));
        }
        fold(expr);
    }
}

fn loaded_global(expr: &Expr) -> Option<GlobalId> {
    if let ExprKind::Load(place) = &expr.kind { place.as_global() } else { None }
}

/// The globals that the code so far may have read, and the functions that it may have called.
struct Readers {
    read: Vec<bool>,
    seen: Vec<bool>,
}

impl Readers {
    fn follow(&mut self, body: &[Stmt], module: &Module) {
        walk::each(body, |node| {
            if let Node::Expr(expr) = node
                && let Some(global) = loaded_global(expr)
            {
                self.read[global.0 as usize] = true;
            }
            if let Some(callee) = node.callee()
                && !std::mem::replace(&mut self.seen[callee.0 as usize], true)
            {
                self.follow(&module.function(callee).body, module);
            }
        });
    }
}

/// Makes a local of the entry out of each scalar global that no other function uses.
pub fn localise(module: &mut Module, entry: FunctionId) {
    let shared = module.mentioned_globals(&module.reachable()[1..]);
    let function = &mut module.functions[entry.0 as usize];
    let (mut locals, mut start) = (vec![None; shared.len()], Vec::new());
    for (index, global) in module.globals.iter_mut().enumerate() {
        if let Some(value) = initial_value(global).filter(|_| !shared[index]) {
            let local = function.add_local(&global.name, value.ty, global.source.take());
            start.push(function.place(local).assign(value).at(function.origin));
            locals[index] = Some(local);
        }
    }
    rename::variables(&mut function.body, |variable| {
        if let PlaceKind::Global(global) = *variable
            && let Some(local) = locals[global.0 as usize]
        {
            *variable = PlaceKind::Local(local);
        }
    });
    function.body.splice(..0, start);
}

/// Empties the unreachable functions, which the passes have not kept up to date, and removes the
/// unused globals unless it `keeps_globals`.
pub fn remove_unused(module: &mut Module, keeps_globals: bool) {
    let reachable = module.reachable();
    let mut used = module.mentioned_globals(&reachable);
    used.iter_mut().for_each(|used| *used |= keeps_globals);
    let numbers: Vec<u32> = used
        .iter()
        .scan(0, |next, &used| Some(std::mem::replace(next, *next + u32::from(used))))
        .collect();
    let mut kept = used.iter();
    module.globals.retain(|_| kept.next() == Some(&true));

    let bodies: Vec<_> =
        reachable.iter().map(|&id| std::mem::take(&mut module.function_mut(id).body)).collect();
    module.functions.iter_mut().for_each(|function| function.body = vec![StmtKind::Exit.at(None)]);
    for (id, mut body) in reachable.into_iter().zip(bodies) {
        rename::variables(&mut body, |variable| {
            if let PlaceKind::Global(global) = variable {
                global.0 = numbers[global.0 as usize];
            }
        });
        module.function_mut(id).body = body;
    }
}
