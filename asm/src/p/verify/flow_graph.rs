//! The control-flow graph of a P program, and what follows from it alone: where procedures start,
//! and how each of them returns.

use pq_vm::SystemCall;
use pq_vm::p::{Instruction, Op};

use crate::Assembly;

/// How many instructions may adjust the selector of a switch between its `neg` and its `ixj`.
const SELECTOR_ADJUSTMENTS: usize = 3;

/// A place that control can be at.
#[derive(Clone, Copy)]
pub(super) enum Node {
    Instruction(usize),
    /// Some entry of a jump table, from the `ujp` at `pc` on. With these nodes a table of n entries
    /// costs 2n edges, however many `ixj`s share it.
    Table {
        pc: usize,
        backwards: bool,
    },
}

/// Where control goes next.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    To(Node),
    /// To an address that has no instruction.
    Outside,
    /// The verifier cannot tell: the label is undefined, or `ixj` has no table of `ujp`s.
    Unknown,
}

/// The returns that can be reached from some place, stepping over calls.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Returns {
    pub(super) retf: bool,
    pub(super) retp: bool,
}

impl Returns {
    pub(super) fn any(self) -> bool {
        self.retf || self.retp
    }
}

pub(super) struct FlowGraph<'a> {
    code: &'a [Instruction],
    assembly: &'a Assembly,
    is_entry: Vec<bool>,
    is_epilogue: Vec<bool>,
    /// For each node.
    returns: Vec<Returns>,
}

impl<'a> FlowGraph<'a> {
    pub(super) fn new(code: &'a [Instruction], assembly: &'a Assembly) -> FlowGraph<'a> {
        let (is_entry, is_epilogue) = (vec![false; code.len()], epilogues(code));
        let mut graph = FlowGraph { code, assembly, is_entry, is_epilogue, returns: Vec::new() };
        for pc in 0..code.len() {
            if let Some(entry) = graph.callee(pc) {
                graph.is_entry[entry] = true;
            }
        }
        graph.find_returns();
        graph
    }

    pub(super) fn op(&self, pc: usize) -> Op {
        self.code[pc].op
    }

    /// The operations from `pc` to the end of the code.
    pub(super) fn ops_from(&self, pc: usize) -> impl Iterator<Item = Op> {
        self.code[pc..].iter().map(|instruction| instruction.op)
    }

    /// Whether some `cup` calls this address.
    pub(super) fn is_entry(&self, pc: usize) -> bool {
        self.is_entry[pc]
    }

    /// Whether a return follows with no jump, call or `ssp` on the way.
    pub(super) fn is_epilogue(&self, pc: usize) -> bool {
        self.is_epilogue[pc]
    }

    /// How the procedure that starts at `entry` returns.
    pub(super) fn returns(&self, entry: usize) -> Returns {
        self.returns[entry]
    }

    /// The entry of the procedure that the instruction at `pc` calls.
    pub(super) fn callee(&self, pc: usize) -> Option<usize> {
        let Op::Cup(_, target) = self.op(pc) else { return None };
        self.inside(target)
    }

    pub(super) fn node_count(&self) -> usize {
        3 * self.code.len()
    }

    /// A number below [`FlowGraph::node_count`]. An instruction's is its address.
    pub(super) fn index(&self, node: Node) -> usize {
        match node {
            Node::Instruction(pc) => pc,
            Node::Table { pc, backwards } => (1 + usize::from(backwards)) * self.code.len() + pc,
        }
    }

    /// The edges out of a node, the one to the lower address first. A call leads to the
    /// instruction after it, whether or not its callee returns.
    pub(super) fn edges(&self, node: Node) -> [Option<Edge>; 2] {
        let pc = match node {
            Node::Instruction(pc) => pc,
            Node::Table { pc, backwards } => {
                let rest = self.table(pc as i64 + if backwards { -1 } else { 1 }, backwards);
                return [Some(Edge::To(Node::Instruction(pc))), rest];
            }
        };
        let jump = |target| match self.inside(target) {
            Some(target) => Some(Edge::To(Node::Instruction(target))),
            None if self.assembly.undefined_label(pc).is_some() => Some(Edge::Unknown),
            None => Some(Edge::Outside),
        };
        let next = self.inside(pc as i64 + 1).map(Node::Instruction);
        let next = Some(next.map_or(Edge::Outside, Edge::To));
        match self.op(pc) {
            Op::Ujp(target) => [jump(target), None],
            Op::Fjp(target) if target <= pc as i64 => [jump(target), next],
            Op::Fjp(target) => [next, jump(target)],
            Op::Ixj(table) => [self.switch(pc, table).or(Some(Edge::Unknown)), None],
            Op::Cup(_, target) if self.inside(target).is_none() => [jump(target), None],
            Op::Retf | Op::Retp | Op::Stp | Op::Hlt => [None, None],
            Op::Sys(SystemCall::Fail | SystemCall::FailLong) => [None, None],
            _ => [next, None],
        }
    }

    /// For each instruction, whether it can be reached from the first, stepping over calls.
    pub(super) fn main_program(&self) -> Vec<bool> {
        let (mut is_reached, mut worklist) =
            (vec![false; self.node_count()], vec![Node::Instruction(0)]);
        while let Some(node) = worklist.pop() {
            if !std::mem::replace(&mut is_reached[self.index(node)], true) {
                worklist.extend(self.successors(node));
            }
        }
        is_reached.truncate(self.code.len());
        is_reached
    }

    fn inside(&self, address: i64) -> Option<usize> {
        usize::try_from(address).ok().filter(|&pc| pc < self.code.len())
    }

    /// The edge from the `ixj` at `pc` to its table, which runs backwards if the selector has been
    /// negated. Where cases count from 1, the table starts one step away from its label.
    fn switch(&self, pc: usize, label: i64) -> Option<Edge> {
        let mut before = self.code[..pc].iter().rev().take(SELECTOR_ADJUSTMENTS + 1);
        let last = before.find(|it| !matches!(it.op, Op::Inc(_) | Op::Dec(_) | Op::Chk(..)));
        let backwards = last.is_some_and(|it| it.op == Op::Neg);
        let second = label.saturating_add(if backwards { -1 } else { 1 });
        self.table(label, backwards).or_else(|| self.table(second, backwards))
    }

    fn table(&self, address: i64, backwards: bool) -> Option<Edge> {
        let pc = self.inside(address)?;
        let is_case = matches!(self.op(pc), Op::Ujp(_)) && !self.is_entry[pc];
        is_case.then_some(Edge::To(Node::Table { pc, backwards }))
    }

    /// The successors of a node that are in the same procedure.
    fn successors(&self, node: Node) -> impl Iterator<Item = Node> {
        self.edges(node).into_iter().filter_map(|edge| match edge? {
            Edge::To(Node::Instruction(pc)) if self.is_entry[pc] => None,
            Edge::To(next) => Some(next),
            Edge::Outside | Edge::Unknown => None,
        })
    }

    /// A backward data-flow analysis with a worklist. A node's value changes at most twice.
    fn find_returns(&mut self) {
        let mut dependents = Dependents::new(self.node_count());
        let mut worklist = Vec::new();
        for pc in 0..self.code.len() {
            let instruction = Node::Instruction(pc);
            let tables = [false, true].map(|backwards| Node::Table { pc, backwards });
            let is_jump = matches!(self.op(pc), Op::Ujp(_));
            for node in tables.into_iter().filter(|_| is_jump).chain([instruction]) {
                self.successors(node).for_each(|next| dependents.add(self.index(next), node));
            }
            self.callee(pc).into_iter().for_each(|entry| dependents.add(entry, instruction));
            worklist.extend(matches!(self.op(pc), Op::Retf | Op::Retp).then_some(instruction));
        }
        self.returns = vec![Returns::default(); self.node_count()];
        while let Some(node) = worklist.pop() {
            let (index, returns) = (self.index(node), self.returns_from(node));
            if std::mem::replace(&mut self.returns[index], returns) != returns {
                worklist.extend(dependents.of(index));
            }
        }
    }

    /// The data-flow equation: a node's value, from those of its successors and its callee.
    fn returns_from(&self, node: Node) -> Returns {
        let mut returns = Returns::default();
        if let Node::Instruction(pc) = node {
            if self.callee(pc).is_some_and(|entry| !self.returns[entry].any()) {
                return returns;
            }
            returns = Returns { retf: self.op(pc) == Op::Retf, retp: self.op(pc) == Op::Retp };
        }
        for next in self.successors(node).map(|next| self.returns[self.index(next)]) {
            returns = Returns { retf: returns.retf || next.retf, retp: returns.retp || next.retp };
        }
        returns
    }
}

/// For each node, a linked list of the nodes whose value depends on its own.
struct Dependents {
    first: Vec<Option<u32>>,
    links: Vec<(Node, Option<u32>)>,
}

impl Dependents {
    fn new(nodes: usize) -> Dependents {
        Dependents { first: vec![None; nodes], links: Vec::new() }
    }

    fn add(&mut self, index: usize, dependent: Node) {
        let rest = self.first[index].replace(self.links.len() as u32);
        self.links.push((dependent, rest));
    }

    fn of(&self, index: usize) -> impl Iterator<Item = Node> {
        let links = std::iter::successors(self.first[index], |&link| self.links[link as usize].1);
        links.map(|link| self.links[link as usize].0)
    }
}

fn epilogues(code: &[Instruction]) -> Vec<bool> {
    use Op::*;
    let (mut is_epilogue, mut returns) = (vec![false; code.len()], false);
    for (pc, instruction) in code.iter().enumerate().rev() {
        returns = match instruction.op {
            Retf | Retp => true,
            Ujp(_) | Fjp(_) | Ixj(_) | Cup(..) | Cupi(..) | Ssp(_) | Ent(..) | Stp | Hlt => false,
            _ => returns,
        };
        is_epilogue[pc] = returns;
    }
    is_epilogue
}
