//! Follows every path through the main program and through each procedure that it can call.
//!
//! This is a depth-first search over pairs of a node and a state. Paths that meet in different
//! states go on separately, since harmless code does that: the default case of a switch may leave
//! its selector on the stack.

use pq_vm::p::Op;
use pq_vm::p::frame::HEADER;
use rustc_hash::FxHashMap;

use super::flow_graph::{Edge, FlowGraph, Node};
use super::state::{Lists, MAIN, Push, State};

/// In how many states one node is visited, at most.
const MAX_STATES: usize = 16;

/// The main program, or a procedure.
pub(super) struct Routine {
    pub(super) entry: usize,
    /// The calls to it, in the order in which they were found.
    pub(super) calls: Vec<Call>,
    /// Whether every path through it was followed to its end.
    pub(super) is_complete: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    /// The address of the `cup`.
    pub(super) pc: usize,
    pub(super) caller: usize,
    /// The address of the `mst` or `mstf` that opened the frame, if one did.
    pub(super) mst: Option<usize>,
    /// The cells of arguments that the `cup` declares, and those pushed since the `mst`.
    pub(super) declared: i64,
    pub(super) pushed: i64,
}

/// A path has reached the instruction at `pc` in this state.
pub(super) struct Visit {
    pub(super) pc: usize,
    pub(super) state: State,
    /// The height that the instruction leaves, if that is known.
    pub(super) height_after: Option<i64>,
}

/// A path has gone round a loop, from `start` to `end` and back, and changed the height.
pub(super) struct Drift {
    pub(super) routine: usize,
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) cells: i64,
}

/// After the instruction at `pc`, a path enters another procedure or else leaves the code.
pub(super) struct Escape {
    pub(super) pc: usize,
    pub(super) into: Option<usize>,
}

/// All that the search has recorded, in the order in which it was found.
#[derive(Default)]
pub(super) struct Walk {
    pub(super) routines: Vec<Routine>,
    pub(super) visits: Vec<Visit>,
    pub(super) drifts: Vec<Drift>,
    pub(super) escapes: Vec<Escape>,
    pub(super) lists: Lists,
}

impl Routine {
    fn at(entry: usize) -> Routine {
        Routine { entry, calls: Vec::new(), is_complete: true }
    }

    /// The first call whose count of arguments is what it pushed. The others must agree with it.
    pub(super) fn model_call(&self) -> Option<&Call> {
        self.calls.iter().find(|call| call.declared == call.pushed)
    }
}

impl Walk {
    /// `height` is that of the stack when the program starts.
    pub(super) fn new(graph: &FlowGraph, height: i64) -> Walk {
        let mut search = Search {
            graph,
            walk: Walk { routines: vec![Routine::at(0)], ..Walk::default() },
            numbers: FxHashMap::default(),
            last_seen: vec![None; graph.node_count()],
            seen: Vec::new(),
            on_path: FxHashMap::default(),
            tasks: Vec::new(),
        };
        search.routine(State::at_entry(MAIN, height, height));
        let mut number = MAIN + 1;
        while let Some(routine) = search.walk.routines.get(number) {
            let call = routine.model_call().unwrap_or(&routine.calls[0]);
            let height = HEADER.saturating_add(call.declared.max(call.pushed));
            search.routine(State::at_entry(number, height, HEADER));
            number += 1;
        }
        search.walk
    }
}

/// How the current path passed an instruction: at what height, and after how many `ssp`s.
#[derive(Clone, Copy)]
struct Passage {
    height: i64,
    resizes: usize,
}

/// The search keeps its own stack, as a path may be millions of instructions long.
enum Task {
    /// Follow an edge out of the instruction at `from`.
    Follow { from: usize, edge: Edge, state: State, resizes: usize },
    /// Take an instruction off the current path, back to its earlier passage if it had one.
    Backtrack(usize, Option<Passage>),
}

struct Search<'a> {
    graph: &'a FlowGraph<'a>,
    walk: Walk,
    /// The number of the procedure at each entry.
    numbers: FxHashMap<usize, usize>,
    /// For each node, the head of a linked list in `seen`: the states in which it was visited.
    last_seen: Vec<Option<u32>>,
    seen: Vec<(State, Option<u32>)>,
    on_path: FxHashMap<usize, Passage>,
    tasks: Vec<Task>,
}

impl Search<'_> {
    fn routine(&mut self, state: State) {
        self.enter(Node::Instruction(self.walk.routines[state.routine].entry), state, 0);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Follow { from, edge, state, resizes } => {
                    self.follow(from, edge, state, resizes);
                }
                Task::Backtrack(pc, Some(passage)) => drop(self.on_path.insert(pc, passage)),
                Task::Backtrack(pc, None) => drop(self.on_path.remove(&pc)),
            }
        }
    }

    fn follow(&mut self, from: usize, edge: Edge, state: State, resizes: usize) {
        let routine = state.routine;
        let node = match edge {
            Edge::To(node) => node,
            Edge::Outside => return self.walk.escapes.push(Escape { pc: from, into: None }),
            Edge::Unknown => return self.give_up(routine),
        };
        if let Node::Instruction(pc) = node {
            if self.graph.is_entry(pc) && pc != self.walk.routines[routine].entry {
                return self.walk.escapes.push(Escape { pc: from, into: Some(pc) });
            }
            if let Some(earlier) = self.on_path.get(&pc)
                && earlier.resizes == resizes
                && earlier.height != state.height
            {
                let cells = state.height.saturating_sub(earlier.height);
                return self.walk.drifts.push(Drift { routine, start: pc, end: from, cells });
            }
        }
        self.enter(node, state, resizes);
    }

    fn enter(&mut self, node: Node, state: State, mut resizes: usize) {
        if !self.is_new(node, state) {
            return;
        }
        let (from, after) = match node {
            Node::Table { pc, .. } => (pc, Some(state)),
            Node::Instruction(pc) => {
                let earlier = self.on_path.insert(pc, Passage { height: state.height, resizes });
                self.tasks.push(Task::Backtrack(pc, earlier));
                resizes += usize::from(matches!(self.graph.op(pc), Op::Ssp(_) | Op::Ent(..)));
                (pc, self.visit(pc, state))
            }
        };
        let Some(state) = after else { return };
        let edges = self.graph.edges(node).into_iter().flatten().rev();
        self.tasks.extend(edges.map(|edge| Task::Follow { from, edge, state, resizes }));
    }

    /// Whether a node is still to be visited in this state. From now on it is not.
    fn is_new(&mut self, node: Node, state: State) -> bool {
        let index = self.graph.index(node);
        let (mut link, mut count, mut is_known_to_routine) = (self.last_seen[index], 0, false);
        while let Some((seen, next)) = link.map(|link| &self.seen[link as usize]) {
            if *seen == state {
                return false;
            }
            is_known_to_routine |= seen.routine == state.routine;
            (link, count) = (*next, count + 1);
        }
        if count < MAX_STATES {
            let rest = self.last_seen[index].replace(self.seen.len() as u32);
            self.seen.push((state, rest));
        } else if !is_known_to_routine {
            self.give_up(state.routine);
        }
        count < MAX_STATES
    }

    /// Records a visit, and gives the state in which the path goes on, if it does.
    fn visit(&mut self, pc: usize, state: State) -> Option<State> {
        let after = state.after(pc, self.graph, &mut self.walk.lists);
        self.walk.visits.push(Visit { pc, state, height_after: after.map(|it| it.height) });
        if after.is_none() {
            self.give_up(state.routine);
        }
        if let (Op::Cup(declared, _), Some(entry)) = (self.graph.op(pc), self.graph.callee(pc)) {
            self.call(pc, declared, entry, state);
            return after.filter(|_| self.graph.returns(entry).any());
        }
        after
    }

    fn call(&mut self, pc: usize, declared: i64, entry: usize, state: State) {
        let Walk { routines, lists, .. } = &mut self.walk;
        let callee = *self.numbers.entry(entry).or_insert_with(|| {
            routines.push(Routine::at(entry));
            routines.len() - 1
        });
        let frame = lists.iter(state.open_frames).next();
        let above = |frame: Push| state.height.saturating_sub(frame.cell).saturating_sub(HEADER);
        let (mst, pushed) = (frame.map(|frame| frame.pc), frame.map_or(declared, above));
        routines[callee].calls.push(Call { pc, caller: state.routine, mst, declared, pushed });
    }

    fn give_up(&mut self, routine: usize) {
        self.walk.routines[routine].is_complete = false;
    }
}
