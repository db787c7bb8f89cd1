//! The optimiser. It changes nothing that a program writes, nor which error stops it, nor where.
//!
//! | Pass | Does |
//! |---|---|
//! | `globals` | Constant propagation for globals, and their promotion to locals |
//! | `constant_arguments` | Interprocedural constant propagation |
//! | `inline` | Function inlining |
//! | `propagate` | Constant propagation, value numbering, range analysis and check elimination |
//! | `dead_code` | Dead code elimination and forward substitution |
//! | `loop_peeling` | Loop peeling, so that invariant checks are made once |
//! | `loop_invariants` | Loop-invariant code motion |
//! | `strength_reduction` | Turns small constant powers into products |
//!
//! Every pass takes linear time. Those that copy code draw on a [`Budget`].

mod alias_analysis;
mod constant_arguments;
mod constant_folding;
mod dead_code;
mod globals;
mod inline;
mod inlined_origins;
mod loop_invariants;
mod loop_peeling;
mod propagate;
mod rename;
mod strength_reduction;
#[cfg(test)]
mod tests;

use crate::ir::call_graph::CallGraph;
use crate::ir::layout::{Layout, Unit};
use crate::ir::walk;
use crate::ir::{Body, Function, Module, Stmt, StmtKind};
use crate::{Options, Target};
use alias_analysis::Effects;
use inline::Inliner;

/// How many nodes a pass may copy. It is ample for a program of a few thousand lines, and keeps a
/// huge one from taking several times as long to compile.
struct Budget(usize);

impl Budget {
    fn new() -> Budget {
        Budget(60_000)
    }

    /// Takes this many nodes from the budget, and says whether they were left.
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
    constant_arguments::remove_fixed(module, &graph);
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
            // After inlining, a variable that was passed by reference may be tracked again.
            simplify(function, &context, &mut trials);
        }
    }
    module.inlined = inliner.inlined.unwrap_or_default();

    // These passes come after all inlining, as they make code larger or hide what it touches.
    let (mut copies, mut trials) = (Budget::new(), Budget::new());
    for id in module.reachable() {
        let function = module.function_mut(id);
        // The Q back end does both on its quadruples, and WebAssembly engines optimise loops
        // themselves.
        if options.target == Target::P && has_loop(&function.body) {
            if loop_peeling::run(function, &context, &mut copies) {
                simplify(function, &context, &mut trials);
            }
            loop_invariants::run(function, &context);
        }
        strength_reduction::run(function);
    }
    globals::remove_unused(module, keeps_globals);
}

fn simplify(function: &mut Function, context: &Context, trials: &mut Budget) {
    propagate::run(function, context, trials);
    dead_code::run(function);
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
