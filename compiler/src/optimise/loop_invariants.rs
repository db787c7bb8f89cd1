//! Loop-invariant code motion: hoists arithmetic and addresses that are the same in every
//! iteration.
//!
//! ```text
//! while j < n { a[i][j] = x * y; … }                       before
//! row = &a[i];  t = x * y;  while j < n { row[j] = t; … }    after
//! ```
//!
//! What is hoisted reads only tracked locals and cannot fail, so it does no harm if the loop would
//! not have reached it. Outer loops come first, so that each expression goes as far out as it can.
//!
//! It runs for the P-machine, whose back end moves no code. Unlike the Q back end's pass, it hoists
//! out of outer loops too, and a whole row's address at once.

use super::Context;
use super::alias_analysis::{LoopEffects, Storage};
use crate::ir::walk::VisitMut;
use crate::ir::{Body, Expr, ExprKind, Function, Place, PlaceKind, StmtKind, is_real};

/// Each level of nesting costs another walk, so deeper loops are left alone.
const DEEPEST_LOOP: usize = 8;

/// More values than this would not find registers.
const MOST_HOISTED: usize = 16;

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
            if let StmtKind::While(condition, iteration) = &stmt.kind
                && self.depth < DEEPEST_LOOP
            {
                let effects = LoopEffects::new(condition, iteration, &self.storage);
                let mut hoister = Hoister { loops: self, effects, hoisted: Vec::new() };
                stmt.walk_mut(&mut hoister);
                let hoisted = hoister.hoisted.into_iter();
                body.extend(hoisted.map(|(place, value)| place.assign(value).at(stmt.origin)));
                self.depth += 1;
            }
            stmt.walk_mut(self);
            self.depth = outer;
            body.push(stmt);
        }
    }
}

/// A walk over one loop.
struct Hoister<'a, 'b> {
    loops: &'a mut Loops<'b>,
    effects: LoopEffects,
    hoisted: Vec<(Place, Expr)>,
}

impl Hoister<'_, '_> {
    /// Replaces an expression with a temporary, if it is invariant.
    fn hoist(&mut self, expr: &mut Expr) -> bool {
        let storage = &self.loops.storage;
        let can_speculate = |part: &Expr| match &part.kind {
            ExprKind::Load(place) => storage.tracked(place).is_some(),
            _ => part.is_pure_alone(),
        };
        if !self.effects.is_invariant(expr, storage, can_speculate) {
            return false;
        }
        let index = self.hoisted.iter().position(|(_, known)| is_same(known, expr));
        if index.is_none() && self.hoisted.len() < MOST_HOISTED {
            self.hoisted.push((self.loops.function.temporary(expr.ty), expr.take()));
        } else if index.is_none() {
            return false;
        }
        *expr = self.hoisted[index.unwrap_or(self.hoisted.len() - 1)].0.clone().load();
        true
    }
}

impl VisitMut for Hoister<'_, '_> {
    fn expr(&mut self, expr: &mut Expr) {
        let is_work = match &expr.kind {
            ExprKind::Binary(..) | ExprKind::Negate(_) => true,
            ExprKind::Convert(operand) => is_real(expr.ty) && !is_real(operand.ty),
            ExprKind::Address(place) => is_computed(place),
            _ => false,
        };
        if !(is_work && self.hoist(expr)) {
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
        let is_hoisted = self.hoist(&mut address);
        match address.kind {
            ExprKind::Address(unchanged) => *place = *unchanged,
            _ => place.kind = PlaceKind::Target(Box::new(address)),
        }
        if !is_hoisted {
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

/// Whether two hoistable expressions are the same but for their origins. It may miss some.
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
