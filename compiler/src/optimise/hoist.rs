//! Computes before a loop the arithmetic and the addresses that are the same on every turn.
//!
//! What is lifted reads only tracked locals and cannot fail, so it does no harm if the loop would
//! not have got to it. Outer loops come first, so that each expression goes as far out as it can.

use super::Context;
use super::effects::{LoopEffects, Storage};
use crate::ir::walk::VisitMut;
use crate::ir::{Body, Expr, ExprKind, Function, Place, PlaceKind, StmtKind, is_real};

/// Each level of loops is walked once more, so only so many are looked at.
const DEEPEST_LOOP: usize = 8;

/// More values than this would not find registers.
const MOST_LIFTED: usize = 16;

pub fn run(function: &mut Function, context: &Context) {
    let storage = Storage::new(function, &context.effects);
    let mut body = std::mem::take(&mut function.body);
    Loops { function, storage, depth: 0 }.body(&mut body);
    function.body = body;
}

struct Loops<'a> {
    function: &'a mut Function,
    storage: Storage<'a>,
    depth: usize,
}

impl VisitMut for Loops<'_> {
    fn body(&mut self, body: &mut Body) {
        for mut stmt in std::mem::take(body) {
            let outer = self.depth;
            if let StmtKind::While(condition, turn) = &stmt.kind
                && self.depth < DEEPEST_LOOP
            {
                let effects = LoopEffects::new(condition, turn, &self.storage);
                let mut lifter = Lifter { loops: self, effects, lifted: Vec::new() };
                stmt.walk_mut(&mut lifter);
                let lifted = lifter.lifted.into_iter();
                body.extend(lifted.map(|(place, value)| place.assign(value).at(stmt.origin)));
                self.depth += 1;
            }
            stmt.walk_mut(self);
            self.depth = outer;
            body.push(stmt);
        }
    }
}

/// A walk over one loop.
struct Lifter<'a, 'b> {
    loops: &'a mut Loops<'b>,
    effects: LoopEffects,
    lifted: Vec<(Place, Expr)>,
}

impl Lifter<'_, '_> {
    /// Replaces an expression with a temporary, if it is invariant.
    fn lift(&mut self, expr: &mut Expr) -> bool {
        let storage = &self.loops.storage;
        let is_harmless = |part: &Expr| match &part.kind {
            ExprKind::Load(place) => storage.tracked(place).is_some(),
            _ => part.is_inert_alone(),
        };
        if !self.effects.is_invariant(expr, storage, is_harmless) {
            return false;
        }
        let index = self.lifted.iter().position(|(_, known)| is_same(known, expr));
        if index.is_none() && self.lifted.len() < MOST_LIFTED {
            self.lifted.push((self.loops.function.temporary(expr.ty), expr.take()));
        } else if index.is_none() {
            return false;
        }
        *expr = self.lifted[index.unwrap_or(self.lifted.len() - 1)].0.clone().load();
        true
    }
}

impl VisitMut for Lifter<'_, '_> {
    fn expr(&mut self, expr: &mut Expr) {
        let is_work = match &expr.kind {
            ExprKind::Binary(..) | ExprKind::Negate(_) => true,
            ExprKind::Convert(operand) => is_real(expr.ty) && !is_real(operand.ty),
            ExprKind::Address(place) => is_computed(place),
            _ => false,
        };
        if !(is_work && self.lift(expr)) {
            expr.walk_mut(self);
        }
    }

    fn place(&mut self, place: &mut Place) {
        // Only an element is worth a register; a lone field is one addition away from its record.
        let is_indexed =
            matches!(&place.kind, PlaceKind::Element(_, index) if index.as_integer().is_none());
        if !is_indexed {
            return place.walk_mut(self);
        }
        let (ty, kind) = (
            place.ty.clone(),
            std::mem::replace(&mut place.kind, PlaceKind::Target(Box::new(Expr::int(0)))),
        );
        let mut address = Place { kind, ty }.address();
        let is_lifted = self.lift(&mut address);
        match address.kind {
            ExprKind::Address(unchanged) => *place = *unchanged,
            _ => place.kind = PlaceKind::Target(Box::new(address)),
        }
        if !is_lifted {
            place.walk_mut(self);
        }
    }
}

/// Whether it takes arithmetic to find a place.
fn is_computed(place: &Place) -> bool {
    match &place.kind {
        PlaceKind::Element(array, index) => index.as_integer().is_none() || is_computed(array),
        PlaceKind::Field(whole, field) => {
            (*field > 0 && matches!(whole.kind, PlaceKind::Target(_))) || is_computed(whole)
        }
        _ => false,
    }
}

/// Whether two liftable expressions are the same but for their origins. It may miss some.
fn is_same(one: &Expr, other: &Expr) -> bool {
    use ExprKind::{Address, Binary, Constant, Convert, Load, Negate};
    one.ty == other.ty
        && match (&one.kind, &other.kind) {
            (Constant(x), Constant(y)) => x.bits() == y.bits(),
            (Load(x), Load(y)) | (Address(x), Address(y)) => is_same_place(x, y),
            (Negate(x), Negate(y)) | (Convert(x), Convert(y)) => is_same(x, y),
            (Binary(op, a, b, _), Binary(other_op, c, d, _)) => {
                op == other_op && is_same(a, c) && is_same(b, d)
            }
            _ => false,
        }
}

fn is_same_place(one: &Place, other: &Place) -> bool {
    use PlaceKind::{Element, Field, Global, Local, Target};
    one.ty == other.ty
        && match (&one.kind, &other.kind) {
            (Local(x), Local(y)) => x == y,
            (Global(x), Global(y)) => x == y,
            (Target(x), Target(y)) => is_same(x, y),
            (Field(x, i), Field(y, j)) => i == j && is_same_place(x, y),
            (Element(x, i), Element(y, j)) => is_same(i, j) && is_same_place(x, y),
            _ => false,
        }
}
