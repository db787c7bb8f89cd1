//! Copying and clearing runs of cells.
//!
//! A cell knows its kind, so zero is three things: `0`, `false` and `0.0`. A run of one kind is
//! filled in one go, and a record that mixes kinds is cleared field by field.

use pq_asm::p::{Cell, Op};

use super::Generator;
use super::expr::{Location, cell};
use crate::ir::{Constant, Expr, Module, Place, RecordId, Scalar, SystemCall, Type, is_real};

/// Runs up to this long are written cell by cell.
const SHORT_RUN: i64 = 8;

/// A type that stands for each kind of cell.
const KINDS: [Scalar; 3] = [Scalar::Long, Scalar::Bool, Scalar::Double];

/// For each record, the [`KINDS`] that it holds, as bits.
pub struct Kinds(Vec<u8>);

impl Kinds {
    pub fn new(module: &Module) -> Kinds {
        let mut kinds = Kinds(Vec::new());
        for record in &module.records {
            kinds.0.push(record.fields.iter().fold(0, |bits, field| bits | kinds.bits(&field.1)));
        }
        kinds
    }

    fn bits(&self, ty: &Type) -> u8 {
        match ty {
            Type::Scalar(scalar) if is_real(*scalar) => 0b100,
            Type::Scalar(Scalar::Bool) => 0b010,
            Type::Scalar(_) => 0b001,
            Type::Array(element, _) => self.bits(element),
            Type::Record(record) => self.0[record.0 as usize],
        }
    }

    pub fn has_reals(&self, ty: &Type) -> bool {
        self.bits(ty) & 0b100 != 0
    }

    /// The kind of a type's cells, if they are all of one kind.
    fn only(&self, ty: &Type) -> Option<Scalar> {
        let bits = self.bits(ty).max(1);
        bits.is_power_of_two().then(|| KINDS[bits.trailing_zeros() as usize])
    }
}

/// The start of a run.
#[derive(Clone, Copy)]
pub enum Base {
    Static(i64),
    Frame(i64),
    /// At the address that this cell of the frame holds.
    Held(i64),
}

impl<'a> Generator<'a> {
    pub(super) fn copy(&mut self, to: &'a Place, from: &'a Place, count: &'a Expr) {
        let (start, size) = (self.code.height, self.cells(&to.ty));
        match count.as_integer().map(|count| count.saturating_mul(size)) {
            Some(cells @ ..=SHORT_RUN) => {
                let (to, from) = (self.base(to), self.base(from));
                for offset in 0..cells {
                    let location = self.cell_at(to, offset);
                    let load = self.cell_at(from, offset).load();
                    self.code.ops([load, location.store()]);
                }
            }
            _ => {
                self.address(to, 0);
                self.address(from, 0);
                self.count_cells(count, size);
                if self.options.classic {
                    self.count_down(|this, index| {
                        this.code.ops([Op::Lod(0, start), index, Op::Ixa(1)]);
                        this.code.ops([Op::Lod(0, start + 1), index, Op::Ixa(1), Op::Ind, Op::Sto]);
                    });
                } else {
                    self.code.op(Op::Sys(SystemCall::Copy));
                }
            }
        }
        self.code.drop(self.code.height - start);
    }

    pub(super) fn clear(&mut self, place: &'a Place, count: &'a Expr) {
        let start = self.code.height;
        if let Some(length) = count.as_integer() {
            let base = self.base(place);
            self.clear_value(&Type::array(place.ty.clone(), length.max(0) as u32), base, 0);
        } else {
            self.address(place, 0);
            match self.kinds.only(&place.ty) {
                Some(kind) => {
                    self.count_cells(count, self.cells(&place.ty));
                    self.fill(kind);
                }
                None => {
                    self.value(count);
                    self.clear_each(&place.ty);
                }
            }
        }
        self.code.drop(self.code.height - start);
    }

    pub(super) fn clear_value(&mut self, ty: &Type, base: Base, offset: i64) {
        let (start, cells) = (self.code.height, self.cells(ty));
        match (self.kinds.only(ty), ty) {
            (Some(kind), _) if cells <= SHORT_RUN => {
                let kind = ty.scalar().unwrap_or(kind);
                (offset..offset + cells).for_each(|at| self.set(base, at, zero(kind), kind));
            }
            (Some(kind), _) => {
                self.push_address(base, offset);
                self.code.number(cells);
                self.fill(kind);
            }
            (None, Type::Array(element, 1)) => self.clear_value(element, base, offset),
            (None, Type::Array(element, length)) => {
                self.push_address(base, offset);
                self.code.number((*length).into());
                self.clear_each(element);
            }
            (None, Type::Record(record)) if cells <= SHORT_RUN => {
                self.clear_fields(*record, base, offset)
            }
            // Records nest, so clearing big ones in line could double the code at each level.
            (None, Type::Record(record)) => {
                let known = self.clearers.iter().find(|clearer| clearer.0 == *record);
                let label = known.map(|clearer| clearer.1).unwrap_or_else(|| {
                    let label = self.code.label("clear");
                    self.clearers.push((*record, label));
                    label
                });
                self.code.op(Op::Mst(0));
                self.push_address(base, offset);
                self.code.to(Op::Cup(1, 0), label);
            }
            (None, Type::Scalar(_)) => unreachable!("a scalar has one kind"),
        }
        self.code.drop(self.code.height - start);
    }

    pub(super) fn clear_fields(&mut self, record: RecordId, base: Base, offset: i64) {
        for (field, (_, ty)) in (0..).zip(&self.module.record(record).fields) {
            let offset = offset.saturating_add(self.layout.offset(record, field) as i64);
            self.clear_value(ty, base, offset);
        }
    }

    /// Clears the elements whose address and number are on the stack.
    fn clear_each(&mut self, element: &Type) {
        let address = Op::Lod(0, self.code.top() - 1);
        self.count_down(|this, index| {
            this.code.ops([address, index, Op::Ixa(this.cells(element))]);
            this.clear_value(element, Base::Held(this.code.top()), 0);
            this.code.drop(1);
        });
    }

    /// Clears the cells whose address and number are on the stack.
    fn fill(&mut self, kind: Scalar) {
        let (address, zero) = (Op::Lod(0, self.code.top() - 1), Op::Ldc(cell(zero(kind), kind)));
        if self.options.classic {
            self.count_down(|this, index| {
                this.code.ops([address, index, Op::Ixa(1), zero, Op::Sto])
            });
        } else {
            self.code.ops([zero, Op::Sys(SystemCall::Fill)]);
        }
    }

    /// A loop that takes the top operand down to 0. `iteration` is given the instruction that loads
    /// it.
    fn count_down(&mut self, iteration: impl FnOnce(&mut Self, Op)) {
        let (again, done) = (self.code.label("next"), self.code.label("done"));
        self.code.place_always(again);
        self.jump_unless(Op::Grt, 0, done);
        self.code.op(Op::Dec(1));
        iteration(self, Op::Lod(0, self.code.top()));
        self.code.jump(again);
        self.code.place(done);
    }

    fn cells(&self, ty: &Type) -> i64 {
        self.layout.size_of(ty).into()
    }

    /// Pushes how many cells there are in `count` values of a size.
    fn count_cells(&mut self, count: &'a Expr, size: i64) {
        if let Some(count) = count.as_integer() {
            return self.code.number(count * size);
        }
        self.value(count);
        if size != 1 {
            self.code.ops([Op::Ldc(Cell::Integer(size)), Op::Mul]);
        }
    }

    /// Finds a place. If its address has to be computed, it stays on the stack.
    fn base(&mut self, place: &'a Place) -> Base {
        match self.locate(place, 0) {
            Location::Static(address) => Base::Static(address),
            Location::Frame(offset) => Base::Frame(offset),
            Location::Pushed => Base::Held(self.code.top()),
        }
    }

    fn cell_at(&mut self, base: Base, offset: i64) -> Location {
        match base {
            Base::Static(start) => Location::Static(start.wrapping_add(offset)),
            Base::Frame(start) => Location::Frame(start.wrapping_add(offset)),
            Base::Held(cell) => {
                self.code.typed(Op::Lod(0, cell), Scalar::Pointer);
                self.code.ops((offset != 0).then_some(Op::Inc(offset)));
                Location::Pushed
            }
        }
    }

    fn push_address(&mut self, base: Base, offset: i64) {
        let location = self.cell_at(base, offset);
        self.push_location(location);
    }

    pub(super) fn set(&mut self, base: Base, offset: i64, constant: Constant, ty: Scalar) {
        let location = self.cell_at(base, offset);
        self.code.typed(Op::Ldc(cell(constant, ty)), ty);
        self.code.typed(location.store(), ty);
    }
}

fn zero(ty: Scalar) -> Constant {
    if is_real(ty) { Constant::Real(0.0) } else { Constant::Integer(0) }
}
