//! The Q back end: code generation for a register machine.
//!
//! Each function goes through these steps, one module each:
//!
//! 1. `instruction_selection` makes a control-flow graph of quadruples over virtual registers.
//! 2. `improve` removes redundant and dead code.
//! 3. `register_allocation` fits it in the machine's registers.
//! 4. `frame` lays out its stack frame, and opens it only on the paths that need one.
//! 5. `block_layout` orders the blocks to save jumps, and tests each loop at its bottom.
//! 6. `emit` writes the instructions, with their debug info.
//!
//! Callees go before their callers, which can then keep values in the registers that a call leaves
//! alone (interprocedural register allocation). Without optimisation every variable stays in memory
//! and step 2 is left out.

mod block_layout;
mod calling_convention;
mod classic;
mod control_flow;
mod emit;
mod frame;
mod improve;
mod instruction_selection;
mod lists;
mod parallel_moves;
mod quad;
mod register;
mod register_allocation;
mod routine;
mod statics;
#[cfg(test)]
mod tests;

use pq_source::{Diagnostic, Sources};
use rustc_hash::FxHashSet;

use crate::Options;
use crate::ir::call_graph::CallGraph;
use crate::ir::layout::{Layout, Unit};
use crate::ir::{FunctionId, Module};
use frame::Frame;
use instruction_selection::Storage;
use quad::Effects;
use routine::Routine;
use statics::Statics;

/// How many quadruples of one program may go through the slow passes for loops. Past it, compile
/// time stays linear and the remaining loops run a little slower.
const LOOP_BUDGET: usize = 150_000;

/// What the functions of one program share.
struct Program<'a> {
    module: &'a Module,
    options: &'a Options,
    layout: Layout,
    statics: Statics,
    /// What is known of each function that has been compiled.
    summaries: Vec<Option<Summary>>,
    /// The addresses of the globals whose value is sometimes only in a register.
    stale: FxHashSet<u32>,
    /// What is left of [`LOOP_BUDGET`].
    budget: usize,
}

#[derive(Clone, Copy)]
struct Summary {
    effects: Effects,
    /// Whether it may lead to a recursion.
    recursive: bool,
}

/// A function that is ready to be written.
struct Compiled {
    id: FunctionId,
    routine: Routine,
    frame: Frame,
    locals: Vec<Storage>,
}

/// The Q code for a module.
pub fn generate(
    module: &Module,
    sources: &Sources,
    options: &Options,
) -> Result<String, Diagnostic> {
    let layout = Layout::new(module, Unit::Byte);
    let order = CallGraph::new(module).callees_first;
    let statics = Statics::new(module, &order, &layout, options)?;
    let summaries = vec![None; module.functions.len()];
    let (stale, budget) = (FxHashSet::default(), if options.optimise { LOOP_BUDGET } else { 0 });
    let mut program = Program { module, options, layout, statics, summaries, stale, budget };
    let compiled: Result<Vec<_>, _> = order.into_iter().map(|id| program.compile(id)).collect();
    let mut compiled = compiled?;
    compiled.sort_by_key(|each| program.label(each.id));
    Ok(pq_asm::q::print(&emit::items(program, compiled, sources)?))
}

impl Program<'_> {
    fn compile(&mut self, id: FunctionId) -> Result<Compiled, Diagnostic> {
        let function = self.module.function(id);
        let is_recursive = |callee: FunctionId| self.summary(callee).recursive;
        let recursive = function.callees().into_iter().any(is_recursive);
        let (mut routine, locals) =
            instruction_selection::function(self, id, recursive && !self.is_entry(id))?;
        if self.options.optimise {
            improve::improve(&mut routine, &self.statics, self.options.classic, &mut self.budget);
        }
        let allocation =
            register_allocation::allocate(&mut routine, self.statics.scratch(), &mut self.budget);
        let frame = frame::place(&mut routine, self.is_entry(id), self.options.optimise);
        if self.options.classic {
            classic::check_frame(function, &frame)?;
        }
        block_layout::straighten(&mut routine, self.options.optimise);
        self.summaries[id.0 as usize] = Some(Summary { effects: allocation.effects, recursive });
        self.stale.extend(allocation.stale);
        Ok(Compiled { id, routine, frame, locals })
    }

    /// Only within a recursion is a function called before it has been compiled.
    fn summary(&self, id: FunctionId) -> Summary {
        let unknown = Summary { effects: Effects::UNKNOWN, recursive: true };
        self.summaries[id.0 as usize].unwrap_or(unknown)
    }

    fn is_entry(&self, id: FunctionId) -> bool {
        self.module.entry == Some(id)
    }

    /// The machine starts at label 0. The labels after it are the other functions'.
    fn label(&self, id: FunctionId) -> i32 {
        if self.is_entry(id) { 0 } else { id.0 as i32 + 1 }
    }
}
