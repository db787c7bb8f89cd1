//! Dead code elimination, and forward substitution of values that are read once.
//!
//! ```text
//! unused = a * b;  t = a + 1;  return f(t);    before
//! return f(a + 1);                             after
//! ```
//!
//! A body is walked backward, so that removing one statement exposes those that only it needed.

use super::constant_folding::fold;
use crate::ir::walk::{self, Each, Node, Visit, VisitMut};
use crate::ir::{
    Body, Expr, ExprKind, Function, LabelId, LocalId, Place, PlaceKind, Stmt, StmtKind,
};

/// How many statements ahead to look for an assignment that makes an earlier one a dead store.
const LOOK_AHEAD: usize = 6;

/// How many nodes into a statement a value is moved. This also bounds how deep expressions grow.
const FARTHEST_MOVE: usize = 24;

pub fn run(function: &mut Function) {
    let mut eliminator = Eliminator {
        uses: vec![Uses::default(); function.locals.len()],
        leaves: vec![0; function.labels as usize],
    };
    walk::each(&function.body, |node| eliminator.count(node, 1));
    eliminator.body(&mut function.body);
}

#[derive(Clone, Copy, Default)]
struct Uses {
    /// How often it is named, other than to be assigned.
    mentions: i32,
    addresses: i32,
}

struct Eliminator {
    uses: Vec<Uses>,
    /// How many statements leave each block.
    leaves: Vec<i32>,
}

impl Eliminator {
    fn count(&mut self, node: Node, step: i32) {
        if let Some(local) = node.place().and_then(Place::as_local) {
            self.uses[local.0 as usize].mentions += step;
        } else if let Some(local) = node.addressed().and_then(Place::as_local) {
            self.uses[local.0 as usize].addresses += step;
        } else if let Node::Stmt(stmt) = node {
            match stmt.kind {
                StmtKind::Assign(Place { kind: PlaceKind::Local(local), .. }, _) => {
                    self.uses[local.0 as usize].mentions -= step
                }
                StmtKind::Leave(label) => self.leaves[label.0 as usize] += step,
                _ => {}
            }
        }
    }

    /// Moves the live statements of `body` to `later`, which holds those after it in reverse order.
    fn eliminate(&mut self, body: &mut Body, later: &mut Body) {
        while let Some(mut stmt) = body.pop() {
            if let Some(before) = first_value(&mut stmt).and_then(take_statements) {
                body.extend(before);
                body.push(stmt);
                continue;
            }
            if let StmtKind::Block(label, inner) = &mut stmt.kind {
                self.drop_last_leaves(inner, *label);
                if self.leaves[label.0 as usize] == 0 {
                    body.append(inner);
                    continue;
                }
            }
            stmt.walk_mut(self);
            self.reduce(&mut stmt, later);
            match &stmt.kind {
                StmtKind::Discard(value) if value.is_pure() => {
                    Each(|node: Node| self.count(node, -1)).expr(value)
                }
                _ => later.push(stmt),
            }
        }
    }

    /// Turns a dead statement into a `discard` of its value, which may still have a side effect.
    fn reduce(&mut self, stmt: &mut Stmt, later: &mut Body) {
        let value = match &mut stmt.kind {
            StmtKind::If(condition, then, otherwise) if then.is_empty() => {
                if otherwise.is_empty() {
                    condition.take()
                } else {
                    std::mem::swap(then, otherwise);
                    *condition = condition.take().not();
                    return fold(condition);
                }
            }
            StmtKind::Assign(Place { kind: PlaceKind::Local(local), .. }, value) => {
                let uses = self.uses[local.0 as usize];
                let is_dead = uses.mentions == 0
                    || value.as_local() == Some(*local)
                    || (uses.addresses == 0
                        && value.as_constant().is_some()
                        && is_overwritten(*local, later));
                if !is_dead && !self.forward(*local, value, later) {
                    return;
                }
                value.take()
            }
            _ => return,
        };
        stmt.kind = StmtKind::Discard(value);
    }

    /// Moves the value of an assignment into the next statement, if only that reads it.
    fn forward(&mut self, local: LocalId, value: &mut Expr, later: &mut Body) -> bool {
        let uses = self.uses[local.0 as usize];
        let Some(next) = later.last_mut().filter(|_| uses.mentions == 1 && uses.addresses == 0)
        else {
            return false;
        };
        let mut size = 0;
        let is_large = walk::any(value, |_| {
            size += 1;
            size > 8 * FARTHEST_MOVE
        });
        if is_large || matches!(next.kind, StmtKind::While(..)) {
            return false;
        }
        let assigns = walk::any(value, |part| matches!(part.kind, ExprKind::Sequence(..)));
        let (is_pure, uses) = (value.is_pure(), &self.uses);
        let mut substitution = Substitution {
            local,
            value,
            is_pure,
            assigns,
            uses,
            reach: FARTHEST_MOVE,
            moved: false,
        };
        next.walk_mut(&mut substitution);
        let moved = substitution.moved;
        self.uses[local.0 as usize].mentions -= i32::from(moved);
        moved
    }

    /// Removes each `leave` that is the last thing that its block does.
    fn drop_last_leaves(&mut self, body: &mut Body, block: LabelId) {
        match body.last_mut().map(|last| &mut last.kind) {
            Some(StmtKind::Leave(label)) if *label == block => {
                body.pop();
                self.leaves[block.0 as usize] -= 1;
            }
            Some(StmtKind::If(_, then, otherwise)) => {
                self.drop_last_leaves(then, block);
                self.drop_last_leaves(otherwise, block);
            }
            _ => {}
        }
    }
}

impl VisitMut for Eliminator {
    fn body(&mut self, body: &mut Body) {
        let mut kept = Vec::with_capacity(body.len());
        self.eliminate(body, &mut kept);
        kept.reverse();
        *body = kept;
    }

    fn expr(&mut self, expr: &mut Expr) {
        let ExprKind::Sequence(body, value) = &mut expr.kind else { return expr.walk_mut(self) };
        // A stand-in `return` lets the body's last assignment be substituted into the value.
        self.expr(value);
        let mut kept = vec![StmtKind::Return(Some(value.take())).at(None)];
        self.eliminate(body, &mut kept);
        kept.reverse();
        let Some(StmtKind::Return(Some(value))) = kept.pop().map(|last| last.kind) else {
            unreachable!("the value stays last")
        };
        *expr = Expr::sequence(kept, value);
    }
}

/// The expression that a statement evaluates before anything else, and once.
fn first_value(stmt: &mut Stmt) -> Option<&mut Expr> {
    match &mut stmt.kind {
        StmtKind::Assign(Place { kind: PlaceKind::Local(_) | PlaceKind::Global(_), .. }, value)
        | StmtKind::Discard(value)
        | StmtKind::Return(Some(value))
        | StmtKind::If(value, ..) => Some(value),
        _ => None,
    }
}

/// Takes out the statements that an expression starts with.
fn take_statements(expr: &mut Expr) -> Option<Body> {
    let ExprKind::Sequence(body, value) = &mut expr.kind else { return None };
    let body = std::mem::take(body);
    *expr = value.take();
    Some(body)
}

/// Whether one of the next assignments is to `local`, with nothing reading it until then.
fn is_overwritten(local: LocalId, later: &[Stmt]) -> bool {
    for stmt in later.iter().rev().take(LOOK_AHEAD) {
        let StmtKind::Assign(place, _) = &stmt.kind else { return false };
        let mut mentions = 0;
        stmt.walk(&mut Each(|node: Node| {
            mentions += usize::from(node.place().and_then(Place::as_local) == Some(local));
        }));
        if mentions > 0 {
            return mentions == 1 && place.as_local() == Some(local);
        }
    }
    false
}

/// Looks for the read of `local`, in the order of evaluation, and puts `value` there. It gives up
/// at the first operation that `value` cannot be moved past.
struct Substitution<'a> {
    local: LocalId,
    value: &'a mut Expr,
    is_pure: bool,
    /// Whether the value has statements, which may change any local.
    assigns: bool,
    uses: &'a [Uses],
    /// How many more nodes may be passed.
    reach: usize,
    moved: bool,
}

impl VisitMut for Substitution<'_> {
    fn body(&mut self, _: &mut Body) {
        self.reach = 0;
    }

    fn expr(&mut self, expr: &mut Expr) {
        let Some(reach) = self.reach.checked_sub(1) else { return };
        self.reach = reach;
        if expr.as_local() == Some(self.local) {
            (*expr, self.moved, self.reach) = (self.value.take(), true, 0);
            return;
        }
        match &mut expr.kind {
            ExprKind::Choose(condition, ..) if !self.is_pure => {
                self.expr(condition);
                self.reach = 0;
            }
            _ => expr.walk_mut(self),
        }
        let commutes = match &expr.kind {
            ExprKind::Call(..) | ExprKind::SystemCall(..) | ExprKind::Grow(..) => false,
            _ if self.is_pure => true,
            ExprKind::Load(place) => {
                let is_private = |local: LocalId| self.uses[local.0 as usize].addresses == 0;
                !self.assigns && place.as_local().is_some_and(is_private)
            }
            _ => expr.is_pure_alone(),
        };
        if !commutes {
            self.reach = 0;
        }
    }
}
