//! Region formation: choosing the instructions to compile together, and their control-flow graph.
//!
//! Compile time grows faster than code size, so a region is bounded: it is one loop, or as much of
//! one routine as fits. Routines that it calls are regions of their own, unless they are
//! [inlined](super::inlining).

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

/// Where control goes after an instruction, as far as its text tells.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Route {
    /// To the next instruction.
    Next,
    /// To the target or to the next instruction.
    Branch(usize),
    /// To the target.
    Jump(usize),
    /// Probably to one of these.
    Table(Vec<usize>),
    /// To a routine, which will probably come back to the next instruction.
    Call(usize),
    /// Probably back to a caller.
    Return,
    /// Nowhere that native code should follow: the program ends or fails.
    Stop,
}

impl Route {
    /// The instructions of the same routine that may run after the one at `pc`.
    pub(super) fn successors(&self, pc: usize) -> Vec<usize> {
        match self {
            Route::Next | Route::Call(_) => vec![pc + 1],
            Route::Branch(target) => vec![*target, pc + 1],
            Route::Jump(target) => vec![*target],
            Route::Table(targets) => targets.clone(),
            Route::Return | Route::Stop => Vec::new(),
        }
    }
}

/// Whether the code at `pc` runs straight into the end of the program, as error handlers do.
pub(super) fn is_error_path(mut pc: usize, route: impl Fn(usize) -> Route) -> bool {
    const LONGEST_HANDLER: usize = 16;
    for _ in 0..LONGEST_HANDLER {
        match route(pc) {
            Route::Next => pc += 1,
            Route::Jump(target) => pc = target,
            other => return other == Route::Stop,
        }
    }
    false
}

/// Where a program's routines and loops start.
#[derive(Default)]
pub(super) struct Outline {
    routines: BTreeSet<usize>,
    /// For each instruction that is jumped back to, the last one that does so.
    loops: BTreeMap<usize, usize>,
}

impl Outline {
    pub(super) fn new(instructions: usize, route: impl Fn(usize) -> Route) -> Outline {
        let mut outline = Outline::default();
        for pc in 0..instructions {
            match route(pc) {
                Route::Call(target) => _ = outline.routines.insert(target),
                Route::Jump(target) | Route::Branch(target) if target <= pc => {
                    outline.loops.insert(target, pc);
                }
                _ => {}
            }
        }
        outline
    }

    pub(super) fn starts_loop_or_routine(&self, pc: usize) -> bool {
        self.routines.contains(&pc) || self.loops.contains_key(&pc)
    }

    /// The routine that a loop at `pc` seems to be in, unless one starts there.
    pub(super) fn routine_around(&self, pc: usize) -> Option<usize> {
        self.routines.range(..=pc).next_back().copied().filter(|&start| start != pc)
    }

    /// If a loop starts at `pc` and no routine does, the instructions that it can span. Parts of it
    /// may lie past its last jump back to `pc`, but then they jump back into it.
    pub(super) fn loop_at(&self, pc: usize) -> Option<Range<usize>> {
        let mut last = *self.loops.get(&pc).filter(|_| !self.routines.contains(&pc))?;
        for (&target, &source) in self.loops.range(pc..) {
            if target > last {
                break;
            }
            last = last.max(source);
        }
        Some(pc..last + 1)
    }
}

/// One copy of an instruction. A routine that is inlined at two calls has two copies of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point {
    /// The *inlining context*: which inlined call it belongs to, counted from 1, or else [`ROOT`].
    pub(super) context: usize,
    pub(super) pc: usize,
}

/// The context of the instructions of a region's own routine.
pub(super) const ROOT: usize = 0;

impl Point {
    pub(super) fn next(self) -> Point {
        Point { pc: self.pc + 1, ..self }
    }
}

/// The successors of each instruction. They may lie outside the graph.
pub(super) type Graph = FxHashMap<Point, Vec<Point>>;

/// A basic block: instructions that are entered only at the first and left only at the last.
pub(super) struct Block {
    pub(super) context: usize,
    pub(super) instructions: Range<usize>,
    /// Positions in [`Region::blocks`].
    pub(super) successors: Vec<usize>,
    pub(super) predecessors: Vec<usize>,
}

impl Block {
    pub(super) fn start(&self) -> Point {
        Point { context: self.context, pc: self.instructions.start }
    }

    pub(super) fn points(&self) -> impl DoubleEndedIterator<Item = Point> + use<> {
        let context = self.context;
        self.instructions.clone().map(move |pc| Point { context, pc })
    }
}

/// The control-flow graph of what is compiled as one native function.
pub(super) struct Region {
    /// In reverse postorder: the entry is first, and an edge leads back only to close a loop.
    pub(super) blocks: Vec<Block>,
    /// How many instructions there are.
    pub(super) size: usize,
    pub(super) graph: Graph,
    /// The call that each context after [`ROOT`] is inlined at.
    pub(super) inlined_calls: Vec<Point>,
    positions: FxHashMap<Point, usize>,
}

impl Region {
    /// Up to `limit` instructions of those that can be reached from `entry`.
    pub(super) fn routine(entry: usize, limit: usize, route: impl Fn(usize) -> Route) -> Region {
        let entry = Point { context: ROOT, pc: entry };
        Region::new(entry, explore(entry, limit, route, |_| true), Vec::new())
    }

    /// The loop that starts `range` and lies within it, without what comes after the loop.
    pub(super) fn cycle(range: Range<usize>, limit: usize, route: impl Fn(usize) -> Route) -> Self {
        let entry = Point { context: ROOT, pc: range.start };
        let mut graph = explore(entry, limit, route, |pc| range.contains(&pc));
        let inside = reaching(entry, &graph);
        if !inside.is_empty() {
            graph.retain(|point, _| inside.contains(point));
        }
        Region::new(entry, graph, Vec::new())
    }

    /// The position of the block that starts at `point`.
    pub(super) fn block_at(&self, point: Point) -> Option<usize> {
        self.positions.get(&point).copied()
    }

    /// All its instructions, block by block.
    pub(super) fn points(&self) -> impl Iterator<Item = Point> {
        self.blocks.iter().flat_map(Block::points)
    }

    /// The context of the callee, if the call at this point is inlined.
    pub(super) fn callee_of(&self, call: Point) -> Option<usize> {
        self.inlined_calls.iter().position(|&inlined| inlined == call).map(|index| index + 1)
    }

    /// The call that a context is inlined at, unless it is the root.
    pub(super) fn caller_of(&self, context: usize) -> Option<Point> {
        context.checked_sub(1).map(|index| self.inlined_calls[index])
    }

    /// Its size for the compile-time budget. An inlined instruction counts double, as its side
    /// exits have its callers' frames to store too.
    pub(super) fn weight(&self) -> usize {
        let inlined = self.blocks.iter().filter(|block| block.context != ROOT);
        self.size + inlined.map(|block| block.instructions.len()).sum::<usize>()
    }

    pub(super) fn has_loop(&self) -> bool {
        (0..self.blocks.len()).any(|block| self.is_header(block))
    }

    /// Whether the block is a loop header: the target of a back edge.
    pub(super) fn is_header(&self, block: usize) -> bool {
        self.blocks[block].predecessors.iter().any(|&from| from >= block)
    }

    /// The blocks of the loop that `header` starts, in order.
    pub(super) fn loop_body(&self, header: usize) -> Vec<usize> {
        let mut body = FxHashSet::default();
        let mut pending = vec![header];
        while let Some(block) = pending.pop() {
            let predecessors = self.blocks[block].predecessors.iter().copied();
            pending.extend(predecessors.filter(|&from| from >= header && body.insert(from)));
        }
        body.insert(header);
        let mut body: Vec<usize> = body.into_iter().collect();
        body.sort_unstable();
        body
    }

    /// Cuts a graph into basic blocks.
    pub(super) fn new(entry: Point, graph: Graph, inlined_calls: Vec<Point>) -> Region {
        let falls_through = |point: Point| graph[&point] == [point.next()];
        let jumps = graph.keys().filter(|&&point| !falls_through(point));
        let starts: FxHashSet<Point> = jumps.flat_map(|point| &graph[point]).copied().collect();
        let joins =
            |point| point == entry || starts.contains(&point) || !graph.contains_key(&point);
        let last_of = |mut point: Point| {
            while falls_through(point) && !joins(point.next()) {
                point = point.next();
            }
            point
        };

        let mut order = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(entry, false)];
        while let Some((start, finished)) = pending.pop() {
            if finished {
                order.push(start);
            } else if graph.contains_key(&start) && seen.insert(start) {
                pending.push((start, true));
                pending.extend(graph[&last_of(start)].iter().rev().map(|&next| (next, false)));
            }
        }
        order.reverse();

        let positions: FxHashMap<Point, usize> = order.iter().copied().zip(0..).collect();
        let mut blocks: Vec<Block> = (order.into_iter())
            .map(|start| {
                let last = last_of(start);
                let targets = graph[&last].iter();
                let successors = targets.filter_map(|next| positions.get(next).copied()).collect();
                let instructions = start.pc..last.pc + 1;
                Block { context: start.context, instructions, successors, predecessors: Vec::new() }
            })
            .collect();
        for from in 0..blocks.len() {
            for to in blocks[from].successors.clone() {
                blocks[to].predecessors.push(from);
            }
        }
        let size = blocks.iter().map(|block| block.instructions.len()).sum();
        Region { blocks, size, graph, inlined_calls, positions }
    }
}

/// The successors of the `limit` allowed instructions that are nearest to `entry`.
fn explore(
    entry: Point,
    limit: usize,
    route: impl Fn(usize) -> Route,
    allowed: impl Fn(usize) -> bool,
) -> Graph {
    let mut graph = Graph::default();
    let mut pending = VecDeque::from([entry]);
    while let Some(point) = pending.pop_front().filter(|_| graph.len() < limit) {
        if graph.contains_key(&point) {
            continue;
        }
        let here = route(point.pc);
        let mut successors = here.successors(point.pc);
        if let Route::Branch(_) = here
            && let Some(error_path) =
                successors.iter().position(|&next| is_error_path(next, &route))
        {
            successors.remove(error_path);
        }
        let successors: Vec<Point> = successors.iter().map(|&pc| Point { pc, ..point }).collect();
        pending.extend(successors.iter().filter(|next| allowed(next.pc)));
        graph.insert(point, successors);
    }
    graph
}

/// The instructions from which one or more steps lead to `goal`.
fn reaching(goal: Point, graph: &Graph) -> FxHashSet<Point> {
    let mut predecessors = Graph::default();
    for (&point, successors) in graph {
        for &next in successors {
            predecessors.entry(next).or_default().push(point);
        }
    }
    let mut found = FxHashSet::default();
    let mut pending = vec![goal];
    while let Some(point) = pending.pop() {
        let before = predecessors.get(&point).into_iter().flatten();
        pending.extend(before.filter(|&&from| found.insert(from)));
    }
    found
}
