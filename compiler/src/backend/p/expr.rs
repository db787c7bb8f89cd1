//! Code for expressions: values (the textbook's `codeR`), addresses (`codeL`), and conditions,
//! which become jumps.

use pq_asm::p::{Cell, Op, Suffix};

use super::Generator;
use super::code::Label;
use crate::ir::{
    BinaryOp, Comparison, Constant, Expr, ExprKind, Failure, FunctionId, Origin, Place, PlaceKind,
    Scalar, SystemCall, Type, is_real, walk,
};

/// The null check. The assembler knows it from an index check by its lower bound.
const NOT_NULL: Op = Op::Chk(1, i32::MAX as i64);

/// Where a place is.
#[derive(Clone, Copy)]
pub enum Location {
    Static(i64),
    Frame(i64),
    /// At the address on top of the stack.
    Pushed,
}

impl Location {
    pub fn load(self) -> Op {
        match self {
            Location::Static(address) => Op::Ldo(address),
            Location::Frame(offset) => Op::Lod(0, offset),
            Location::Pushed => Op::Ind,
        }
    }

    pub fn store(self) -> Op {
        match self {
            Location::Static(address) => Op::Sro(address),
            Location::Frame(offset) => Op::Str(0, offset),
            Location::Pushed => Op::Sto,
        }
    }
}

/// The code, after its function's body, that reports an index outside a variable length.
pub struct Trap<'a> {
    label: Label,
    height: i64,
    index_cell: i64,
    length: &'a Expr,
    origin: Origin,
}

pub fn cell(constant: Constant, ty: Scalar) -> Cell {
    match constant {
        Constant::Integer(value) if ty == Scalar::Bool => Cell::Boolean(value != 0),
        Constant::Integer(value) => Cell::Integer(value),
        Constant::Real(value) => Cell::Real(value),
    }
}

impl<'a> Generator<'a> {
    /// Pushes the value of an expression.
    pub(super) fn value(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Constant(constant) => {
                self.code.typed(Op::Ldc(cell(*constant, expr.ty)), expr.ty)
            }
            ExprKind::Load(place) => {
                let location = self.locate(place, 0);
                self.code.typed(location.load(), expr.ty);
            }
            ExprKind::Address(place) => self.address(place, 0),
            ExprKind::SizeOf(ty) => self.code.number(self.layout.size_of(ty).into()),
            ExprKind::Not(operand) => {
                self.value(operand);
                self.code.op(Op::Not);
            }
            ExprKind::Negate(operand) => {
                self.value(operand);
                self.arithmetic(Op::Neg, expr.ty);
            }
            ExprKind::Binary(op, left, right, origin) => self.binary(*op, left, right, *origin),
            ExprKind::Compare(comparison, left, right) => self.compare(*comparison, left, right),
            ExprKind::Convert(operand) => {
                self.value(operand);
                self.convert(operand.ty, expr.ty);
            }
            ExprKind::Choose(condition, then, otherwise) => self.choose(condition, then, otherwise),
            ExprKind::InBounds { index, length, may_be_negative, origin } => {
                self.value(index);
                self.check_index(length, *may_be_negative, *origin);
            }
            ExprKind::NonNull(pointer, origin) => {
                self.tested_value(pointer);
                self.at(*origin);
                self.code.op(NOT_NULL);
            }
            ExprKind::Call(callee, arguments, origin) => self.call(*callee, arguments, *origin),
            ExprKind::SystemCall(system_call, arguments, origin) => {
                self.system_call(*system_call, arguments, *origin)
            }
            ExprKind::Grow(size, origin) => {
                // `new` stores its result, so it is given an operand to store it in.
                self.code.number(0);
                self.code.op(Op::Lda(0, self.code.top()));
                self.value(size);
                self.at(*origin);
                self.code.op(Op::New);
                self.address_to_number();
            }
            ExprKind::Sequence(body, value) => {
                self.body(body);
                self.value(value);
            }
        }
    }

    /// Pushes a value that is about to be compared or checked. Testing the result of `lda` is what
    /// a missing `ind` looks like, so where that is meant, the address is first read from a cell.
    fn tested_value(&mut self, expr: &'a Expr) {
        self.value(expr);
        if may_be_address(expr) {
            self.code.typed(Op::Lod(0, self.code.top()), expr.ty);
            self.code.typed(Op::Sli, expr.ty);
        }
    }

    fn choose(&mut self, condition: &'a Expr, then: &'a Expr, otherwise: &'a Expr) {
        let (other, end) = (self.code.label("else"), self.code.label("end"));
        self.branch(condition, false, other);
        self.value(then);
        self.code.jump(end);
        self.code.height -= 1;
        self.code.place(other);
        self.value(otherwise);
        self.code.place(end);
    }

    /// How many static links lead to the entry's frame. Every function lies one level inside it.
    fn depth(&self) -> i64 {
        (!self.in_entry).into()
    }

    /// Turns the address on top of the stack into a number. The allocator needs this, as it joins
    /// neighbouring blocks, and an address is good only for the block that it came from.
    fn address_to_number(&mut self) {
        if self.options.classic {
            // There is no `conv`, but the distance from cell 0 is the same number.
            self.code.ops([Op::Lda(self.depth(), 0), Op::Sub]);
        } else {
            self.code.typed(Op::Conv(Suffix::Integer), Scalar::Pointer);
        }
    }

    pub(super) fn call(&mut self, callee: FunctionId, arguments: &'a [Expr], origin: Origin) {
        // Only classic code follows its static link, so other optimised code does not fetch it.
        let is_linked = self.options.classic || !self.options.optimise;
        self.code.op(Op::Mst(if is_linked { self.depth() } else { 0 }));
        arguments.iter().for_each(|argument| self.value(argument));
        self.at(origin);
        let name = self.names[callee.0 as usize].clone();
        self.code.emit_named(Op::Cup(arguments.len() as i64, 0), name);
        self.code.height += i64::from(self.module.function(callee).result.is_some());
    }

    pub(super) fn system_call(
        &mut self,
        system_call: SystemCall,
        arguments: &'a [Expr],
        origin: Origin,
    ) {
        arguments.iter().for_each(|argument| self.value(argument));
        self.at(origin);
        self.code.op(Op::Sys(system_call));
    }

    /// Finds the cell at `offset` in a place. All constant offsets are added in one go, at the
    /// root.
    pub(super) fn locate(&mut self, place: &'a Place, offset: i64) -> Location {
        match &place.kind {
            PlaceKind::Local(local) => {
                let start = self.frame.locals[local.0 as usize].expect("it is mentioned here");
                Location::Frame(start.wrapping_add(offset))
            }
            PlaceKind::Global(global) => {
                Location::Static(self.statics.globals[global.0 as usize].wrapping_add(offset))
            }
            PlaceKind::Target(pointer) if let ExprKind::Address(viewed) = &pointer.kind => {
                self.locate(viewed, offset)
            }
            PlaceKind::Target(pointer) => {
                self.value(pointer);
                self.code.ops((offset != 0).then_some(Op::Inc(offset)));
                Location::Pushed
            }
            PlaceKind::Field(whole, field) => {
                let Type::Record(record) = whole.ty else { unreachable!("it has a field") };
                self.locate(whole, offset.wrapping_add(self.layout.offset(record, *field) as i64))
            }
            PlaceKind::Element(array, index) => {
                let size = self.layout.size(&place.ty) as i64;
                let (variable, constant) = split_index(index);
                let offset = offset.wrapping_add(constant.wrapping_mul(size));
                let Some(variable) = variable else { return self.locate(array, offset) };
                self.address(array, offset);
                self.value(variable);
                self.code.op(Op::Ixa(size));
                Location::Pushed
            }
        }
    }

    /// Pushes the address of the cell at `offset` in a place.
    pub(super) fn address(&mut self, place: &'a Place, offset: i64) {
        let location = self.locate(place, offset);
        self.push_location(location);
    }

    pub(super) fn push_location(&mut self, location: Location) {
        match location {
            // Classic code has no suffix to tell an address from a number.
            Location::Static(address) if self.options.classic => {
                self.code.op(Op::Lda(self.depth(), address));
            }
            Location::Static(address) => {
                self.code.typed(Op::Ldc(Cell::Integer(address)), Scalar::Pointer);
            }
            Location::Frame(offset) => self.code.op(Op::Lda(0, offset)),
            Location::Pushed => {}
        }
    }

    /// Checks the index on top of the stack, and leaves it there.
    fn check_index(&mut self, length: &'a Expr, may_be_negative: bool, origin: Origin) {
        if let Some(length) = length.as_integer() {
            self.at(origin);
            return self.code.op(Op::Chk(0, length - 1));
        }
        let (label, index_cell) = (self.code.label("bad_index"), self.code.top());
        if can_repeat(length) {
            self.code.op(Op::Dpl);
            self.value(length);
        } else {
            self.value(length);
            self.code.ops([Op::Lod(0, index_cell), Op::Lod(0, index_cell + 1)]);
        }
        self.code.op(Op::Les);
        self.code.to(Op::Fjp(0), label);
        if may_be_negative {
            self.code.ops([Op::Lod(0, index_cell), Op::Ldc(Cell::Integer(0)), Op::Geq]);
            self.code.to(Op::Fjp(0), label);
        }
        self.traps.push(Trap { label, height: self.code.height, index_cell, length, origin });
        self.code.drop(self.code.top() - index_cell);
    }

    pub(super) fn trap(&mut self, Trap { label, height, index_cell, length, origin }: Trap<'a>) {
        self.code.place(label);
        self.code.height = height;
        self.code.number(Failure::IndexOutOfRange.code().into());
        self.code.op(Op::Lod(0, index_cell));
        if can_repeat(length) {
            self.value(length);
        } else {
            self.code.op(Op::Lod(0, index_cell + 1));
        }
        self.at(origin);
        self.fail(if length.ty == Scalar::Long { SystemCall::FailLong } else { SystemCall::Fail });
    }

    /// Jumps to `target` if the condition is `when`, and otherwise goes on.
    pub(super) fn branch(&mut self, condition: &'a Expr, when: bool, target: Label) {
        match &condition.kind {
            ExprKind::Constant(_) if condition.as_integer() == Some(when.into()) => {
                return self.code.jump(target);
            }
            ExprKind::Constant(_) => return,
            ExprKind::Not(operand) => return self.branch(operand, !when, target),
            ExprKind::Sequence(body, value) => {
                self.body(body);
                return self.branch(value, when, target);
            }
            ExprKind::Choose(first, then, otherwise) => {
                return self.branch_on_choice(first, [otherwise, then], when, target);
            }
            ExprKind::Compare(comparison, left, right) if when && !is_real(left.ty) => {
                self.compare(comparison.opposite(), left, right);
            }
            _ => {
                self.value(condition);
                self.code.ops(when.then_some(Op::Not));
            }
        }
        self.code.to(Op::Fjp(0), target);
    }

    /// `arms` holds the value for a false `first`, and then for a true one.
    fn branch_on_choice(
        &mut self,
        first: &'a Expr,
        arms: [&'a Expr; 2],
        when: bool,
        target: Label,
    ) {
        let end = self.code.label("skip");
        if let Some(side) = arms.iter().position(|arm| arm.as_integer().is_some()) {
            let jumps = arms[side].as_integer() == Some(when.into());
            self.branch(first, side == 1, if jumps { target } else { end });
            self.branch(arms[1 - side], when, target);
        } else {
            let other = self.code.label("else");
            self.branch(first, false, other);
            self.branch(arms[1], when, target);
            self.code.jump(end);
            self.code.place(other);
            self.branch(arms[0], when, target);
        }
        self.code.place(end);
    }

    fn compare(&mut self, comparison: Comparison, left: &'a Expr, right: &'a Expr) {
        self.tested_value(left);
        self.tested_value(right);
        let op = match comparison {
            Comparison::Equal => Op::Equ,
            Comparison::NotEqual => Op::Neq,
            Comparison::Less => Op::Les,
            Comparison::LessOrEqual => Op::Leq,
            Comparison::Greater => Op::Grt,
            Comparison::GreaterOrEqual => Op::Geq,
        };
        self.code.typed(op, left.ty);
    }
}

/// Splits the index `i + 1` into `i` and 1. The constant must be small, or the sum might have
/// wrapped.
fn split_index(index: &Expr) -> (Option<&Expr>, i64) {
    if let ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, right, _) = &index.kind
        && let Some(constant @ -0xFFFF..=0xFFFF) = right.as_integer()
    {
        return (Some(left), if *op == BinaryOp::Add { constant } else { -constant });
    }
    index.as_integer().map_or((Some(index), 0), |constant| (None, constant))
}

/// Whether its value may come straight from an address-of operator, as in `&x` or `c ? &x : p`.
fn may_be_address(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Address(_) => true,
        ExprKind::Convert(inner) | ExprKind::Sequence(_, inner) => may_be_address(inner),
        ExprKind::Choose(_, then, otherwise) => may_be_address(then) || may_be_address(otherwise),
        _ => false,
    }
}

/// Whether evaluating it again gives the same value and does nothing else.
fn can_repeat(expr: &Expr) -> bool {
    !walk::any(expr, |part| !part.is_pure_alone() && !matches!(part.kind, ExprKind::NonNull(..)))
}
