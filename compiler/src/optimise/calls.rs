//! Who calls whom.

use crate::ir::{FunctionId, Module};

pub struct CallGraph {
    /// The function of each call in each function.
    pub callees: Vec<Vec<FunctionId>>,
    /// The reachable functions. Apart from recursion, each comes after those that it calls.
    pub callees_first: Vec<FunctionId>,
}

impl CallGraph {
    pub fn new(module: &Module, entry: FunctionId) -> CallGraph {
        let count = module.functions.len();
        let mut graph = CallGraph { callees: vec![Vec::new(); count], callees_first: Vec::new() };
        graph.visit(module, entry, &mut vec![false; count]);
        graph
    }

    fn visit(&mut self, module: &Module, function: FunctionId, seen: &mut [bool]) {
        if !std::mem::replace(&mut seen[function.0 as usize], true) {
            let callees = module.function(function).callees();
            callees.iter().for_each(|&callee| self.visit(module, callee, seen));
            self.callees[function.0 as usize] = callees;
            self.callees_first.push(function);
        }
    }
}
