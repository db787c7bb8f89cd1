//! "Who wrote this?": the *provenance* of a value is the instruction that last wrote it, and then
//! the provenance of the values that it was made from. That is a *backward dynamic slice*, along
//! data dependences only.
//!
//! Nothing is recorded for this while the program runs. `search` replays the past to find a write,
//! `dependences` says what the instruction there made its value from, and those values are looked
//! for in turn. All the searches share one sweep from the present towards the start of the run.
//!
//! At source level only variables are reported, which `naming` finds from their addresses. The
//! sweep passes through the registers and operands between them.

mod dependences;
mod naming;
mod search;

use pq_vm::Machine;
use pq_vm::p::Op;

use self::search::{Search, Target};
use crate::history::{Client, Timeline};
use crate::program::{Line, Program};
use crate::state::{Frame, Place, Reader, Scope, Site};

/// How many levels of values an answer has. An assignment takes about three instructions.
const SOURCE_DEPTH: usize = 3;
const MACHINE_DEPTH: usize = 7;
/// The most values in an answer, and the most that are looked for, temporaries included.
const MOST_VALUES: usize = 20;
const MOST_QUERIES: usize = 500;
/// How many parts of an array or record are shown.
const SHOWN_PARTS: usize = 16;

/// Where a value came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provenance {
    /// The variable, register or address. Of an array or record, it is the part written last.
    pub name: String,
    /// What it held.
    pub value: String,
    /// Who put that there.
    pub writer: Writer,
    /// The values that the writer made it from. Constants and input are not among them.
    pub inputs: Vec<Provenance>,
    /// Whether it has more inputs, which were left out to keep the answer short.
    pub has_more: bool,
}

/// Who last wrote a value, even if that changed nothing. A `step` is a count of instructions, to
/// which [`Debugger::seek`](crate::Debugger::seek) goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writer {
    /// An instruction, or the library routine that it called.
    Instruction {
        /// How many instructions had run before it.
        step: u64,
        /// Its index in the program.
        pc: usize,
        /// The user's line that it ran for.
        line: Line,
    },
    /// The user of the debugger.
    User {
        /// How many instructions had run by then.
        step: u64,
    },
    /// Nothing has written it since the program was loaded, or since its cell was reserved.
    Nobody,
}

/// The provenance of a place of the present `frame`, unless the client interrupts the search.
pub(crate) fn trace(
    program: &Program,
    timeline: &mut Timeline,
    (name, place, frame): (&str, Place, Frame),
    client: &mut dyn Client,
) -> Option<Provenance> {
    let scope = Scope::new(program, timeline.machine(), frame);
    let root = Node::new(scope, name.into(), place, None, Vec::new());
    let target = Target::of(scope, place);
    let mut slice = Slice {
        program,
        in_source: place.shape.is_some(),
        is_aggregate: !target.is_single(),
        nodes: vec![root],
        queries: Vec::new(),
        asked: 0,
    };
    timeline.revisit(|timeline| {
        slice.ask(timeline, target, 0, None);
        slice.sweep(timeline, client)
    })?;
    Some(slice.tree(0))
}

/// A value of the answer.
struct Node {
    provenance: Provenance,
    parent: Option<usize>,
    /// Which operand it was at each instruction between its parent and it, to order siblings by.
    path: Vec<usize>,
}

impl Node {
    fn new(
        scope: Scope,
        name: String,
        place: Place,
        parent: Option<usize>,
        path: Vec<usize>,
    ) -> Node {
        let value = match (place.site, place.shape) {
            (Site::Register(register), None) => register.show(scope.machine),
            _ => Reader::new(scope, SHOWN_PARTS).place(place).brief(),
        };
        let (writer, inputs) = (Writer::Nobody, Vec::new());
        Node {
            provenance: Provenance { name, value, writer, inputs, has_more: false },
            parent,
            path,
        }
    }

    /// Whether both are the same input of one value, as in `x * x`.
    fn is_twin_of(&self, other: &Node) -> bool {
        let (ours, theirs) = (&self.provenance, &other.provenance);
        self.parent == other.parent && ours.name == theirs.name && ours.value == theirs.value
    }
}

/// A write that is still to be found, among the steps `floor..before`.
struct Query {
    target: Target,
    floor: u64,
    before: u64,
    node: usize,
    /// If the target is only a temporary on the way from the node to its inputs, the path to it.
    temporary: Option<Vec<usize>>,
}

struct Slice<'a> {
    program: &'a Program,
    in_source: bool,
    /// Whether the first node has several parts.
    is_aggregate: bool,
    nodes: Vec<Node>,
    queries: Vec<Query>,
    asked: usize,
}

impl Slice<'_> {
    /// Asks who has last written a target by the timeline's present.
    fn ask(
        &mut self,
        timeline: &Timeline,
        target: Target,
        node: usize,
        temporary: Option<Vec<usize>>,
    ) {
        let edit = target.last_edit(timeline);
        if let (Some(step), None) = (edit, &temporary) {
            // This stands unless an instruction has written it since.
            self.nodes[node].provenance.writer = Writer::User { step };
        }
        let (floor, before) = (edit.unwrap_or(0), timeline.now());
        self.queries.push(Query { target, floor, before, node, temporary });
        self.asked += 1;
    }

    fn sweep(&mut self, timeline: &mut Timeline, client: &mut dyn Client) -> Option<()> {
        let mut search = Search::new(self.program);
        loop {
            self.queries.retain(|query| query.floor < query.before);
            let Some(end) = self.queries.iter().map(|query| query.before).max() else {
                return Some(());
            };
            let (active, waiting): (Vec<_>, _) =
                std::mem::take(&mut self.queries).into_iter().partition(|it| it.before == end);
            self.queries = waiting;
            // The search stops where a query joins it or leaves it.
            let joins = self.queries.iter().map(|query| query.before);
            let start = joins.chain(active.iter().map(|query| query.floor)).max().unwrap_or(0);
            let targets: Vec<&Target> = active.iter().map(|query| &query.target).collect();
            let found = search.last_write(timeline, &targets, start..end, client)?;
            for query in active {
                match found {
                    Some(step) => self.examine(timeline, query, step),
                    None => self.queries.push(Query { before: start, ..query }),
                }
            }
        }
    }

    /// Answers a query if the instruction after `step` writes its target, and else puts it back.
    fn examine(&mut self, timeline: &mut Timeline, query: Query, step: u64) {
        timeline.seek(step);
        let Some(site) = search::step(timeline).written_part(&query.target, timeline.machine())
        else {
            return self.queries.push(Query { before: step, ..query });
        };
        if query.node == 0 && query.temporary.is_none() && self.is_aggregate {
            let scope = Scope::current(self.program, timeline.machine());
            if let Some((name, place)) = naming::variable_at(scope, site) {
                self.nodes[0] = Node::new(scope, name, place, None, Vec::new());
            }
        }
        timeline.seek(step);
        if query.temporary.is_none() {
            let name = &self.nodes[query.node].provenance.name;
            self.nodes[query.node].provenance.writer = self.writer(timeline.machine(), site, name);
        }
        let has_room =
            self.depth(query.node) < if self.in_source { SOURCE_DEPTH } else { MACHINE_DEPTH };
        for (index, input) in dependences::inputs(timeline.machine(), site).into_iter().enumerate()
        {
            let path = [query.temporary.as_deref().unwrap_or_default(), &[index]].concat();
            self.follow(timeline, input, query.node, path, has_room);
        }
    }

    /// Adds an input of the next instruction under the node `parent`, and asks who wrote it.
    fn follow(
        &mut self,
        timeline: &Timeline,
        site: Site,
        parent: usize,
        path: Vec<usize>,
        has_room: bool,
    ) {
        let machine = timeline.machine();
        let scope = Scope::current(self.program, machine);
        let target = Target::of(scope, Place::raw(site));
        let (name, place) = match self.in_source.then(|| naming::variable_at(scope, site)) {
            Some(Some(variable)) => variable,
            Some(None) if naming::is_temporary(machine, site) => {
                return match self.asked < MOST_QUERIES {
                    true => self.ask(timeline, target, parent, Some(path)),
                    false => self.nodes[parent].provenance.has_more = true,
                };
            }
            // The runtime's own data, such as its lists of free blocks, means nothing to the user.
            Some(None) if self.program.is_runtime(machine.pc()) => return,
            _ => (site.name(machine), Place::raw(site)),
        };
        let node = Node::new(scope, name, place, Some(parent), path);
        if self.nodes.iter().any(|it| it.is_twin_of(&node)) {
            return;
        } else if has_room && self.nodes.len() < MOST_VALUES {
            self.nodes.push(node);
            return self.ask(timeline, target, self.nodes.len() - 1, None);
        }
        self.nodes[parent].provenance.has_more = true;
    }

    /// The next instruction, as the writer of the value called `name` at `site`.
    fn writer(&self, machine: &Machine, site: Site, name: &str) -> Writer {
        let (program, pc) = (self.program, machine.pc());
        // In compiled P-code these two make cells undefined, which counts as a write.
        if let (Machine::P(machine), Site::Memory(..)) = (machine, site)
            && matches!(machine.program().instructions()[pc].op, Op::Ssp(_) | Op::Ent(..))
        {
            return Writer::Nobody;
        }
        // A prologue stores a parameter on behalf of the line that made the call.
        let frame = Frame::current(program, machine);
        let in_prologue = program.statements_around(pc).first().is_some_and(|&first| pc < first);
        let variables = program.debug().routine(pc).map_or(&[][..], |routine| &routine.variables);
        let is_parameter = variables.iter().any(|it| it.parameter && it.name == name);
        let blamed = frame.call_site.filter(|_| in_prologue && is_parameter).unwrap_or(frame.pc);
        Writer::Instruction { step: machine.steps(), pc, line: program.line(blamed) }
    }

    fn depth(&self, node: usize) -> usize {
        std::iter::successors(Some(node), |&it| self.nodes[it].parent).count()
    }

    fn tree(&self, node: usize) -> Provenance {
        let mut children: Vec<usize> =
            (0..self.nodes.len()).filter(|&it| self.nodes[it].parent == Some(node)).collect();
        children.sort_by_key(|&child| &self.nodes[child].path);
        let inputs = children.into_iter().map(|child| self.tree(child)).collect();
        Provenance { inputs, ..self.nodes[node].provenance.clone() }
    }
}
