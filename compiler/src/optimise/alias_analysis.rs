//! Alias analysis and side-effect analysis: which loads a store, a call or a loop may affect.
//!
//! A scalar local whose address is never taken is *tracked*: only an assignment to it changes it.
//! All other storage falls into 64 *alias classes*, and a store can affect a load only if they
//! share one. A variable whose address is never taken has a class by its number. What pointers can
//! reach is told apart by scalar type (type-based alias analysis), and by whether it is an array's
//! element or a record's field. So `v.items[i] = 0` leaves `v.length` known.

use rustc_hash::FxHashMap;

use crate::ir::call_graph::CallGraph;
use crate::ir::walk::{self, Each, Node, Visit};
use crate::ir::{
    BinaryOp, Expr, ExprKind, Function, LocalId, Module, Place, PlaceKind, Stmt, StmtKind,
    SystemCall,
};

/// A set of alias classes, a bit for each.
pub type AliasClasses = u64;

const SCALAR_TYPES: u32 = 7;
const BEHIND_POINTERS: AliasClasses = (1 << (2 * SCALAR_TYPES)) - 1;
const FIRST_GLOBAL_CLASS: u32 = 2 * SCALAR_TYPES;
const FIRST_LOCAL_CLASS: u32 = 52;

/// An expression with more operations than this is not examined for invariance.
const LARGEST_INVARIANT: usize = 24;

pub struct Effects {
    addressed_globals: Vec<bool>,
    /// What a call of each function may write.
    writes: Vec<AliasClasses>,
}

impl Effects {
    pub fn new(module: &Module, graph: &CallGraph) -> Effects {
        let count = module.functions.len();
        let addressed_globals = module.addressed_globals(&graph.callees_first);
        let mut effects = Effects { addressed_globals, writes: vec![0; count] };
        let mut callers = vec![Vec::new(); count];
        for &id in &graph.callees_first {
            for callee in &graph.callees[id.0 as usize] {
                callers[callee.0 as usize].push(id);
            }
            // Callers cannot see its locals, even those whose address is taken.
            let storage = Storage { effects: &effects, addressed: Vec::new(), tracked: Vec::new() };
            let mut writes = 0;
            walk::each(&module.function(id).body, |node| writes |= storage.written_by(node));
            effects.writes[id.0 as usize] = writes & ((1 << FIRST_LOCAL_CLASS) - 1);
        }
        let mut changed = graph.callees_first.clone();
        while let Some(callee) = changed.pop() {
            let writes = effects.writes[callee.0 as usize];
            for &caller in &callers[callee.0 as usize] {
                if writes & !effects.writes[caller.0 as usize] != 0 {
                    effects.writes[caller.0 as usize] |= writes;
                    changed.push(caller);
                }
            }
        }
        effects
    }
}

/// The alias classes as one function sees them.
pub struct Storage<'a> {
    effects: &'a Effects,
    addressed: Vec<bool>,
    tracked: Vec<bool>,
}

impl<'a> Storage<'a> {
    pub fn new(function: &Function, effects: &'a Effects) -> Storage<'a> {
        let addressed = function.addressed_locals();
        let locals = function.locals.iter().zip(&addressed);
        let tracked =
            locals.map(|(local, addressed)| local.ty.scalar().is_some() && !addressed).collect();
        Storage { effects, addressed, tracked }
    }

    /// The tracked local that a place is. Temporaries that a pass has since added are all tracked.
    pub fn tracked(&self, place: &Place) -> Option<LocalId> {
        place.as_local().filter(|local| self.tracked.get(local.0 as usize) != Some(&false))
    }

    pub fn classes(&self, place: &Place) -> AliasClasses {
        if self.tracked(place).is_some() {
            return 0;
        }
        match place.root().kind {
            PlaceKind::Local(local) if self.addressed.get(local.0 as usize) != Some(&true) => {
                1 << (FIRST_LOCAL_CLASS + local.0 % (AliasClasses::BITS - FIRST_LOCAL_CLASS))
            }
            PlaceKind::Global(global) if !self.effects.addressed_globals[global.0 as usize] => {
                1 << (FIRST_GLOBAL_CLASS + global.0 % (FIRST_LOCAL_CLASS - FIRST_GLOBAL_CLASS))
            }
            _ => place.ty.scalar().map_or(BEHIND_POINTERS, |scalar| {
                let (element, field) = (1 << scalar as u32, 1 << (SCALAR_TYPES + scalar as u32));
                match place.kind {
                    PlaceKind::Element(..) => element,
                    PlaceKind::Field(..) => field,
                    _ => element | field,
                }
            }),
        }
    }

    /// What a node writes, apart from what its operands do.
    pub fn written_by(&self, node: Node) -> AliasClasses {
        if let Some(callee) = node.callee() {
            return self.effects.writes[callee.0 as usize];
        }
        let Node::Stmt(stmt) = node else { return 0 };
        match &stmt.kind {
            StmtKind::Assign(place, _) => self.classes(place),
            // With a count, the write may go on past the place that it starts at.
            StmtKind::Copy { to: place, .. } | StmtKind::Clear { place, .. } => {
                let classes = self.classes(place);
                if classes & BEHIND_POINTERS == 0 { classes } else { BEHIND_POINTERS }
            }
            StmtKind::SystemCall(
                SystemCall::TakeText | SystemCall::Copy | SystemCall::Fill,
                ..,
            ) => BEHIND_POINTERS,
            _ => 0,
        }
    }

    /// The tracked local that a statement itself changes.
    pub fn assigned_by(&self, stmt: &Stmt) -> Option<LocalId> {
        self.tracked(Node::Stmt(stmt).destination()?)
    }
}

/// Which way a loop moves a tracked local. One that rises or falls is an *induction variable*.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Rises,
    Falls,
    Varies,
}

/// What one loop may change.
#[derive(Default)]
pub struct LoopEffects {
    pub assigned: FxHashMap<LocalId, Direction>,
    pub writes: AliasClasses,
    /// How many nodes it has.
    pub size: usize,
}

impl LoopEffects {
    pub fn new(condition: &Expr, body: &[Stmt], storage: &Storage) -> LoopEffects {
        let mut found = LoopEffects::default();
        let mut each = Each(|node: Node| {
            found.size += 1;
            found.writes |= storage.written_by(node);
            if let Node::Stmt(stmt) = node
                && let Some(local) = storage.assigned_by(stmt)
            {
                let direction = direction(local, stmt);
                let known = found.assigned.entry(local).or_insert(direction);
                *known = if *known == direction { direction } else { Direction::Varies };
            }
        });
        each.expr(condition);
        each.body(body);
        found
    }

    /// Whether an expression is *loop-invariant*: it has no side effect, and the same value or
    /// failure in every iteration. Each of its operations must be `allowed` as well.
    pub fn is_invariant(
        &self,
        expr: &Expr,
        storage: &Storage,
        allowed: impl Fn(&Expr) -> bool,
    ) -> bool {
        let mut operations = 0;
        !walk::any(expr, |part| {
            operations += 1;
            let changes = match &part.kind {
                ExprKind::Load(place) => match storage.tracked(place) {
                    Some(local) => self.assigned.contains_key(&local),
                    None => storage.classes(place) & self.writes != 0,
                },
                ExprKind::Call(..) | ExprKind::SystemCall(..) => true,
                kind => matches!(kind, ExprKind::Grow(..) | ExprKind::Sequence(..)),
            };
            changes || operations > LARGEST_INVARIANT || !allowed(part)
        })
    }
}

/// A guess from the form of the assignment, which range analysis then tests.
fn direction(local: LocalId, stmt: &Stmt) -> Direction {
    match &stmt.kind {
        StmtKind::Assign(_, Expr { kind: ExprKind::Binary(op, left, ..), .. })
            if left.as_local() == Some(local) =>
        {
            match op {
                BinaryOp::Add | BinaryOp::Multiply => Direction::Rises,
                BinaryOp::Subtract => Direction::Falls,
                _ => Direction::Varies,
            }
        }
        _ => Direction::Varies,
    }
}
