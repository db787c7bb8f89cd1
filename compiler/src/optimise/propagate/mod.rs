//! Constant propagation, copy propagation, common subexpression elimination, and the removal of
//! redundant checks and unreachable code, in one walk over a function.
//!
//! ```text
//! n = 10;  i = 0;  while i < n { a[bounds(i, 10)] = 0; i = i + 1; }    before
//! n = 10;  i = 0;  while i < 10 { a[i] = 0; i = i + 1; }               after
//! ```
//!
//! The walk follows the order of evaluation, with value numbering and range analysis. Structured
//! control flow keeps it simple: each branch is walked and undone, and then the branches are
//! joined.

mod expr;
mod loops;
mod value_numbering;

use rustc_hash::FxHashMap;

use super::alias_analysis::{AliasClasses, Storage};
use super::constant_folding::short_circuit;
use super::{Budget, Context};
use crate::ir::range::Range;
use crate::ir::walk::Node;
use crate::ir::{Body, Expr, Function, LabelId, LocalId, Place, Scalar, Stmt, StmtKind};
use loops::Loop;
use value_numbering::{Knowledge, Path, Value};

pub fn run(function: &mut Function, context: &Context, trials: &mut Budget) {
    let storage = Storage::new(function, &context.effects);
    let mut known = Knowledge::default();
    for local in &function.locals {
        known.add_local(local.ty.scalar().unwrap_or(Scalar::Pointer));
    }
    let (mut body, left) =
        (std::mem::take(&mut function.body), vec![false; function.labels as usize]);
    let mut propagator = Propagator {
        function,
        context,
        storage,
        known,
        reachable: true,
        left,
        assigned: Vec::new(),
        stores: [0; AliasClasses::BITS as usize],
        clock: 0,
        addresses: FxHashMap::default(),
        loops: Vec::new(),
        trials,
        on_trial: false,
    };
    propagator.body(&mut body);
    function.body = body;
}

struct Propagator<'a> {
    function: &'a mut Function,
    context: &'a Context,
    storage: Storage<'a>,
    known: Knowledge,
    reachable: bool,
    /// Whether a `leave` has been seen for each block.
    left: Vec<bool>,
    /// The tracked locals that have been assigned, on any path.
    assigned: Vec<LocalId>,
    /// When each class of storage was last written, by `clock`.
    stores: [u32; AliasClasses::BITS as usize],
    clock: u32,
    /// The variable that each of these values is the address of.
    addresses: FxHashMap<Value, Place>,
    /// The loops around this point, innermost last.
    loops: Vec<Loop>,
    /// How much more code may be walked on trial.
    trials: &'a mut Budget,
    /// Whether this is a copy of a loop, which is walked to test a guess and then thrown away.
    on_trial: bool,
}

impl Propagator<'_> {
    fn body(&mut self, body: &mut Body) {
        let stmts = std::mem::replace(body, Vec::with_capacity(body.len()));
        self.stmts(stmts, body);
    }

    fn stmts(&mut self, stmts: Body, out: &mut Body) {
        for stmt in stmts {
            if !self.reachable {
                break;
            }
            self.stmt(stmt, out);
        }
    }

    /// Adds to `out` what a statement becomes.
    fn stmt(&mut self, mut stmt: Stmt, out: &mut Body) {
        match &mut stmt.kind {
            StmtKind::Assign(place, value) => self.assignment(place, value),
            StmtKind::If(condition, then, otherwise) => {
                short_circuit(condition);
                let value = self.value(condition).value;
                if let Some(outcome) = condition.as_integer() {
                    return self
                        .stmts(std::mem::take(if outcome == 0 { otherwise } else { then }), out);
                }
                let paths = [(then, true), (otherwise, false)]
                    .map(|(body, outcome)| self.branch(body, |known| known.assume(value, outcome)));
                self.join(paths.into_iter().flatten().collect());
            }
            StmtKind::While(condition, body) => {
                short_circuit(condition);
                let hoisted = self.while_loop(condition, body);
                out.extend(hoisted.into_iter().map(|kind| kind.at(stmt.origin)));
                if condition.as_integer() == Some(0) {
                    return;
                }
            }
            StmtKind::Switch { selector, cases, default } => {
                let value = self.value(selector).value;
                if let Some(number) = selector.as_integer() {
                    let case = cases.iter_mut().find(|case| case.0 == number);
                    return self
                        .stmts(std::mem::take(case.map_or(default, |case| &mut case.1)), out);
                }
                let mut paths = Vec::from_iter(self.branch(default, |_| {}));
                for (number, body) in cases {
                    paths.extend(
                        self.branch(body, |known| known.narrow(value, Range::exactly(*number))),
                    );
                }
                self.join(paths);
            }
            StmtKind::Block(label, body) => self.block(*label, body),
            _ => self.plain_stmt(&mut stmt),
        }
        out.push(stmt);
    }

    /// A statement without a body. All that is learnt from it is what it overwrites.
    fn plain_stmt(&mut self, stmt: &mut Stmt) {
        stmt.walk_mut(&mut expr::Operands(self));
        self.write(self.storage.written_by(Node::Stmt(stmt)));
        if let Some(local) = self.storage.assigned_by(stmt) {
            self.known.forget(local);
            self.assigned.push(local);
        }
        if let StmtKind::Leave(label) = stmt.kind {
            self.left[label.0 as usize] = true;
        }
        self.reachable &= !matches!(
            stmt.kind,
            StmtKind::Leave(_) | StmtKind::Return(_) | StmtKind::Fail(..) | StmtKind::Exit
        );
    }

    fn assignment(&mut self, place: &mut Place, value: &mut Expr) {
        self.place(place);
        let value = self.value(value).value;
        match self.storage.tracked(place) {
            Some(local) => {
                self.known.assign(local, value);
                self.assigned.push(local);
            }
            None => self.write(self.storage.classes(place)),
        }
    }

    /// Walks one branch and undoes it. It gives what the branch learnt, if its end is reached.
    fn branch(&mut self, body: &mut Body, enter: impl FnOnce(&mut Knowledge)) -> Option<Path> {
        let mark = self.known.mark();
        enter(&mut self.known);
        self.body(body);
        let path = self.known.undo(mark);
        std::mem::replace(&mut self.reachable, true).then_some(path)
    }

    fn join(&mut self, paths: Vec<Path>) {
        self.reachable = !paths.is_empty();
        self.known.join(&paths);
    }

    /// A `leave` may skip any part of a block, so after one only what the block cannot change is
    /// known.
    fn block(&mut self, label: LabelId, body: &mut Body) {
        let (mark, first) = (self.known.mark(), self.assigned.len());
        self.body(body);
        if std::mem::take(&mut self.left[label.0 as usize]) {
            self.known.undo(mark);
            let mut assigned = self.assigned.split_off(first);
            assigned.sort_unstable();
            assigned.dedup();
            assigned.iter().for_each(|&local| self.known.forget(local));
            self.assigned.append(&mut assigned);
            self.reachable = true;
        }
    }

    fn write(&mut self, classes: AliasClasses) {
        self.clock += 1;
        members(classes).for_each(|class| self.stores[class] = self.clock);
    }

    fn last_write(&self, classes: AliasClasses) -> u32 {
        members(classes).map(|class| self.stores[class]).max().unwrap_or(0)
    }
}

fn members(mut classes: AliasClasses) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (classes != 0).then(|| classes.trailing_zeros() as usize)?;
        classes &= classes - 1;
        Some(first)
    })
}
