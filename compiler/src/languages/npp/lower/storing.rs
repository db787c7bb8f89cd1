//! Stores values of any type: defaults, objects and list literals.
//!
//! A new variable is built in place. An assignment must evaluate its whole value before it changes
//! the target, since the value may read it.

use super::{Lowerer, address};
use crate::ir::{self, Body, FunctionId, Origin, Place, Scalar, StmtKind};
use crate::languages::npp::typed::{Expr, ExprKind};
use crate::languages::npp::types::TypeId;

/// Storage that is being given its first value. Evaluating its place has no side effect.
pub struct Destination {
    pub place: Place,
    pub ty: TypeId,
    pub is_zeroed: bool,
    pub origin: Origin,
}

impl Destination {
    pub fn new(place: Place, ty: TypeId, origin: Origin) -> Destination {
        Destination { place, ty, is_zeroed: false, origin }
    }

    pub fn zero(&self, out: &mut Body) {
        if !self.is_zeroed {
            out.push(self.place.clone().clear().at(self.origin));
        }
    }
}

/// A leaf of a list literal, not yet evaluated.
enum Leaf {
    Scalar(ir::Expr),
    /// A run of cells: the first, and how many.
    Cells(Place, u64),
}

impl Lowerer<'_> {
    pub(super) fn store_default(&mut self, to: Destination, out: &mut Body) {
        to.zero(out);
        if let Some(initialiser) = self.program.types.initialiser(to.ty) {
            self.call_on_cells(initialiser, to.place, to.origin, out);
        }
    }

    /// Calls a function on a record, or on each record in a list.
    fn call_on_cells(&mut self, callee: FunctionId, place: Place, origin: Origin, out: &mut Body) {
        let ir::Type::Array(_, size) = place.ty else {
            return out.push(StmtKind::Call(callee, vec![address(place)], origin).at(origin));
        };
        let counter = self.temporary(Scalar::Int.into());
        let mut body = Vec::new();
        self.call_on_cells(callee, place.element(counter.clone().load()), origin, &mut body);
        out.extend(counter.count(count(0), count(size.into()), body, origin));
    }

    /// Stores a value that does not read its destination.
    pub(super) fn store(&mut self, to: Destination, value: &Expr, out: &mut Body) {
        match &value.kind {
            ExprKind::Construct(constructor, arguments) => {
                to.zero(out);
                if let Some(callee) = *constructor {
                    let mut arguments = self.arguments(callee, 1, arguments);
                    arguments.insert(0, address(to.place));
                    out.push(StmtKind::Call(callee, arguments, Some(value.span)).at(to.origin));
                }
            }
            ExprKind::List(leaves) => {
                let leaves = leaves.iter().map(|leaf| self.leaf(leaf)).collect();
                self.fill(to, leaves, out);
            }
            _ => self.assign(to.place, value, to.origin, out),
        }
    }

    /// Finds `target`, evaluates `value`, and only then stores it.
    pub(super) fn assign(
        &mut self,
        mut target: Place,
        value: &Expr,
        origin: Origin,
        out: &mut Body,
    ) {
        let ExprKind::List(leaves) = &value.kind else {
            let kind = match target.ty {
                ir::Type::Scalar(_) => target.assign(self.value(value)),
                _ => target.copy_from(self.place(value)),
            };
            return out.push(kind.at(origin));
        };
        if !target.is_variable() {
            let (pointer, ty) = (self.temporary(Scalar::Pointer.into()), target.ty.clone());
            out.push(pointer.clone().assign(address(target)).at(origin));
            target = pointer.load().target(ty);
        }
        let mut saved = Vec::new();
        for leaf in leaves {
            if leaf.constant().is_some() {
                saved.push(self.leaf(leaf));
                continue;
            }
            let layout = self.layout(leaf.ty);
            let temporary = self.temporary(layout);
            self.store(Destination::new(temporary.clone(), leaf.ty, origin), leaf, out);
            saved.push(self.leaf_at(temporary, leaf.ty));
        }
        self.fill(Destination::new(target, value.ty, origin), saved, out);
    }

    fn leaf(&mut self, leaf: &Expr) -> Leaf {
        if !self.program.types.is_aggregate(leaf.ty) {
            return Leaf::Scalar(self.value(leaf));
        }
        let place = self.place(leaf);
        self.leaf_at(place, leaf.ty)
    }

    fn leaf_at(&self, place: Place, ty: TypeId) -> Leaf {
        match place.ty {
            ir::Type::Scalar(_) => Leaf::Scalar(place.load()),
            _ => Leaf::Cells(cell(place, 0), self.program.types.cells(ty).1),
        }
    }

    /// Stores leaves one after another. The cells left over become zero, and the leaves left over
    /// are only evaluated.
    fn fill(&mut self, to: Destination, leaves: Vec<Leaf>, out: &mut Body) {
        let total = self.program.types.cells(to.ty).1;
        let mut filled = 0;
        for leaf in leaves {
            let (room, next) = (total - filled, cell(to.place.clone(), filled));
            let (kind, cells) = match leaf {
                Leaf::Scalar(value) if room == 0 => (StmtKind::Discard(value), 0),
                Leaf::Cells(from, _) if room == 0 => (StmtKind::Discard(address(from)), 0),
                Leaf::Scalar(value) => (next.assign(value), 1),
                Leaf::Cells(from, cells) => {
                    let cells = cells.min(room);
                    (StmtKind::Copy { to: next, from, count: count(cells) }, cells)
                }
            };
            out.push(kind.at(to.origin));
            filled += cells;
        }
        if filled < total && !to.is_zeroed {
            let (place, count) = (cell(to.place, filled), count(total - filled));
            out.push(StmtKind::Clear { place, count }.at(to.origin));
        }
    }
}

/// The cell at a position in row-major order, in a list of any number of dimensions.
fn cell(place: Place, mut position: u64) -> Place {
    let sizes = std::iter::successors(Some(&place.ty), |ty| match ty {
        ir::Type::Array(element, _) => Some(element),
        _ => None,
    });
    let mut indices: Vec<u64> = sizes
        .filter_map(
            |ty| if let ir::Type::Array(_, size) = ty { Some((*size).into()) } else { None },
        )
        .collect();
    for index in indices.iter_mut().rev() {
        (*index, position) = (position % *index, position / *index);
    }
    indices.into_iter().fold(place, |list, index| list.element(count(index)))
}

/// A number of cells. One that an `Int` cannot hold is of a type too large to exist at run time.
fn count(cells: u64) -> ir::Expr {
    ir::Expr::int(i32::try_from(cells).unwrap_or(i32::MAX))
}
