//! The call graph: which functions call which, and an order for working on them bottom-up.

use super::{FunctionId, Module};

pub struct CallGraph {
    /// For each function, the callee of each of its calls.
    pub callees: Vec<Vec<FunctionId>>,
    /// The reachable functions in postorder: recursion apart, each follows those that it calls.
    pub callees_first: Vec<FunctionId>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let count = module.functions.len();
        let mut graph = CallGraph { callees: vec![Vec::new(); count], callees_first: Vec::new() };
        let mut seen = vec![false; count];
        let mut pending = Vec::from_iter(module.entry.map(|entry| (entry, false)));
        while let Some((id, is_done)) = pending.pop() {
            if is_done {
                graph.callees_first.push(id);
            } else if !std::mem::replace(&mut seen[id.0 as usize], true) {
                let callees = module.function(id).callees();
                pending.push((id, true));
                pending.extend(callees.iter().map(|&callee| (callee, false)));
                graph.callees[id.0 as usize] = callees;
            }
        }
        graph
    }
}

impl Module {
    /// The entry, and then in the module's order each function that it may lead to.
    pub fn reachable(&self) -> Vec<FunctionId> {
        let mut found = CallGraph::new(self).callees_first;
        found.sort_unstable_by_key(|&id| (Some(id) != self.entry, id));
        found
    }
}
