//! The P verifier: finds mistakes in P-code without running it.
//!
//! It works as the JVM's bytecode verifier does, by *abstract interpretation*: it follows every
//! path through the code, knowing how many cells are on the stack but not what they hold.
//!
//! 1. `flow_graph` says where control can go from each instruction, and which routines return.
//! 2. `state` is what is known before an instruction, and how the instruction changes that.
//! 3. `walk` follows the paths, and records each state in which it reaches each instruction.
//! 4. `nesting` works out from the calls which routine encloses which.
//! 5. Each function in `rules` reads those records and gives one kind of warning.
//!
//! Each stage does a bounded amount of work for each instruction, so the time is linear.

mod flow_graph;
mod nesting;
mod rules;
mod state;
mod walk;
mod warning;

use std::ops::RangeInclusive;

use pq_source::Diagnostic;
use pq_vm::Program;

use self::flow_graph::FlowGraph;
use self::walk::Walk;
use crate::Assembly;

/// What the verifier has found out about a program.
#[derive(Clone, Debug, Default)]
pub struct Verification {
    warnings: Vec<Diagnostic>,
    heights: Vec<Option<(i64, i64)>>,
}

impl Verification {
    /// The warnings, in the order of the code.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The least and the greatest height of the stack (`SP - MP + 1`) before the instruction at
    /// `pc`. They differ if paths meet there with different heights. Dead code has none.
    pub fn height(&self, pc: usize) -> Option<RangeInclusive<i64>> {
        self.heights.get(pc)?.map(|(least, greatest)| least..=greatest)
    }
}

impl Assembly {
    /// The verifier's warnings, in the order of the code. Q code has none.
    pub fn verify(&self) -> Vec<Diagnostic> {
        self.verification().warnings
    }

    /// Whether the main program of some P-code can reach the instruction at `pc` with no call.
    pub(crate) fn is_in_main_program(&self, pc: usize) -> bool {
        let Program::P(program) = &self.program else { return false };
        let find = || FlowGraph::new(program.instructions(), self).main_program();
        self.main_program.get_or_init(find).get(pc).is_none_or(|&is_reached| is_reached)
    }

    /// Runs the verifier, for both its warnings and the stack heights. On Q code it finds nothing.
    pub fn verification(&self) -> Verification {
        let Program::P(program) = &self.program else { return Verification::default() };
        let graph = FlowGraph::new(program.instructions(), self);
        let walk = Walk::new(&graph, program.initial_height());
        let mut heights = vec![None; program.instructions().len()];
        for visit in &walk.visits {
            let height = visit.state.height;
            let (least, greatest) = heights[visit.pc].unwrap_or((height, height));
            heights[visit.pc] = Some((height.min(least), height.max(greatest)));
        }
        Verification { warnings: rules::check(self, &graph, &walk), heights }
    }
}
