//! The optimiser. It changes nothing that a program writes, nor which error stops it, nor where.
//!
//! | Pass | Does |
//! |---|---|
//! | `globals` | Replaces constant globals with their values, and makes locals of those that only the entry uses |
//! | `arguments` | Removes a parameter that is given the same constant by every call |
//! | `inline` | Puts the bodies of small functions in place of their calls |
//! | `propagate` | Follows values and their ranges: folds, reuses, drops checks, and lifts loads out of loops |
//! | `prune` | Removes what nothing needs, and temporaries that are read once |
//! | `peel` | Runs a loop's first turn before it, so that the other turns need not repeat its checks |
//! | `hoist` | Lifts arithmetic and addresses out of loops |
//! | `powers` | Turns small constant powers into products |
//!
//! Every pass takes linear time. Those that copy code draw on one [`Budget`].

mod arguments;
mod effects;
mod fold;
mod globals;
mod hoist;
mod inline;
mod peel;
mod powers;
mod propagate;
mod prune;
mod relocation;
mod rename;
#[cfg(test)]
mod tests;

use crate::ir::call_graph::CallGraph;
use crate::ir::layout::{Layout, Unit};
use crate::ir::walk;
use crate::ir::{Body, Function, Module, Stmt, StmtKind};
use crate::{Options, Target};
use effects::Effects;
use inline::Inliner;

/// How many nodes a pass may copy. It is ample for a program of a few thousand lines, and keeps a
/// huge one from taking several times as long to compile.
struct Budget(usize);

impl Budget {
    fn new() -> Budget {
        Budget(60_000)
    }

    /// Takes so many nodes, if they are left.
    fn spend(&mut self, nodes: usize) -> bool {
        self.0.checked_sub(nodes).map(|left| self.0 = left).is_some()
    }
}

/// What the passes over one function know of the rest.
struct Context {
    layout: Layout,
    effects: Effects,
}

/// Whether a program can be optimised in linear time. Each statement is looked at again for every
/// loop or branch around it, so one with very many statements at a great depth cannot.
pub fn is_tractable(module: &Module) -> bool {
    const FREE_DEPTH: usize = 8;
    const MOST_EXCESS: usize = 1_000_000;
    fn excess(body: &[Stmt], depth: usize) -> usize {
        let inner = |body: &Body| excess(body, depth + 1);
        let within = body.iter().map(|stmt| match &stmt.kind {
            StmtKind::If(_, then, otherwise) => inner(then) + inner(otherwise),
            StmtKind::While(_, body) | StmtKind::Block(_, body) => inner(body),
            StmtKind::Switch { cases, default, .. } => {
                cases.iter().map(|(_, body)| inner(body)).sum::<usize>() + inner(default)
            }
            _ => 0,
        });
        body.len() * depth.saturating_sub(FREE_DEPTH) + within.sum::<usize>()
    }
    module.functions.iter().map(|function| excess(&function.body, 0)).sum::<usize>() <= MOST_EXCESS
}

pub fn optimise(module: &mut Module, options: &Options) {
    let Some(entry) = module.entry else { return };
    let unit = if options.target == Target::P { Unit::Cell } else { Unit::Byte };
    // The classic P-machine shows its result by dumping the globals.
    let keeps_globals = options.classic && options.target == Target::P;
    let graph = CallGraph::new(module);
    let layout = Layout::new(module, unit);
    globals::replace_constants(module, &graph, &layout);
    arguments::remove_fixed(module, &graph);
    let context = Context { layout, effects: Effects::new(module, &graph) };

    let has_backtraces = options.target != Target::Wasm && !options.classic;
    let (mut inliner, mut trials) = (Inliner::new(module, &graph, has_backtraces), Budget::new());
    for &id in &graph.callees_first {
        let has_grown = inliner.expand(module, id, &context, &mut trials);
        if id == entry && !keeps_globals {
            globals::localise(module, entry);
        }
        let function = module.function_mut(id);
        simplify(function, &context, &mut trials);
        if has_grown {
            // A variable that was passed by reference can be followed only now.
            simplify(function, &context, &mut trials);
        }
    }
    module.inlined = inliner.inlined.unwrap_or_default();

    // These passes come after all inlining, as they make code larger or hide what it touches.
    let (mut copies, mut trials) = (Budget::new(), Budget::new());
    for id in module.reachable() {
        let function = module.function_mut(id);
        // The other targets have registers, and improve loops themselves when they allocate them.
        if options.target == Target::P && has_loop(&function.body) {
            if peel::run(function, &context, &mut copies) {
                simplify(function, &context, &mut trials);
            }
            hoist::run(function, &context);
        }
        powers::run(function);
    }
    globals::remove_unused(module, keeps_globals);
}

fn simplify(function: &mut Function, context: &Context, trials: &mut Budget) {
    propagate::run(function, context, trials);
    prune::run(function);
}

/// How many nodes a body has.
fn size(body: &[Stmt]) -> usize {
    let mut size = 0;
    walk::each(body, |_| size += 1);
    size
}

fn has_loop(body: &[Stmt]) -> bool {
    walk::any_stmt(body, |kind| matches!(kind, StmtKind::While(..)))
}
