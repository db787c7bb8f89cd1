//! 64-bit integers. No register can hold one, so the value of a `Long` is a place in memory, and
//! the machine's system calls do the arithmetic there.

use pq_asm::q::{BinaryOp as Q, Type as Stored};

use super::Lowering;
use super::expression::ZERO;
use super::place::Location;
use crate::backend::q::classic;
use crate::backend::q::quad::{Formula, Operand, Region, Trap};
use crate::backend::q::register::Bank;
use crate::backend::q::routine::{BlockId, Slot};
use crate::ir::{BinaryOp, Expr, ExprKind, Failure, Origin, Place, PlaceKind, Scalar, SystemCall};

impl Lowering<'_, '_> {
    /// Where the value can be read for the rest of the statement.
    pub(super) fn long(&mut self, expr: &Expr) -> Location {
        self.need_longs(None);
        if let Some(value) = expr.as_integer() {
            return Location::fixed(self.program.statics.long(value));
        }
        match &expr.kind {
            ExprKind::Load(place) if self.assigns_nothing => {
                let location = self.locate(place);
                self.summed(location)
            }
            ExprKind::InBounds { index, length, origin, .. } => {
                let (index, length) = (self.long(index), self.long(length));
                self.check_long_bounds(index, length, *origin);
                index
            }
            _ => self.own_long(expr),
        }
    }

    /// The value, in a slot that may be overwritten.
    fn own_long(&mut self, expr: &Expr) -> Location {
        let (call, left, right, origin) = match &expr.kind {
            ExprKind::Binary(op, left, right, origin) => {
                (system_call_for(*op), left, &**right, *origin)
            }
            ExprKind::Negate(operand) => {
                (SystemCall::MultiplyLong, operand, &Expr::long(-1), self.origin)
            }
            _ => {
                let slot = self.long_slot();
                self.store_long(slot, expr);
                return slot;
            }
        };
        let result = self.own_long(left);
        self.update_long(result, call, right, origin);
        result
    }

    /// Evaluates an expression, and only then writes its value.
    pub(super) fn store_long(&mut self, to: Location, expr: &Expr) {
        self.need_longs(None);
        let from = match &expr.kind {
            ExprKind::Constant(_) => {
                return self.store(Stored::Long, to, Operand::Int(expr.as_integer().unwrap_or(0)));
            }
            ExprKind::Convert(operand) if operand.ty != Scalar::Long => {
                let value = self.value(operand);
                return self.store(Stored::Long, to, value);
            }
            ExprKind::Convert(value) => return self.store_long(to, value),
            ExprKind::Sequence(body, value) => {
                self.body(body);
                return self.store_long(to, value);
            }
            ExprKind::Choose(condition, then, otherwise) => {
                return self.either(
                    condition,
                    |this| this.store_long(to, then),
                    |this| this.store_long(to, otherwise),
                );
            }
            ExprKind::Call(callee, arguments, origin) => {
                self.call(*callee, arguments, *origin);
                self.result_cell()
            }
            ExprKind::SystemCall(call, arguments, origin) => {
                let result = self.own_long(&arguments[0]);
                let mut pointers = vec![self.pointer(result)];
                pointers
                    .extend(arguments[1..].iter().map(|value| self.system_call_argument(value)));
                self.emit_system_call(*call, &pointers, *origin);
                result
            }
            ExprKind::Load(place) => self.locate(place),
            _ => self.long(expr),
        };
        self.copy_long(to, from);
    }

    /// An assignment. `x = x + y` is made in place, as the system calls overwrite their first operand.
    pub(super) fn assign_long(&mut self, place: &Place, to: Location, expr: &Expr) {
        match &expr.kind {
            ExprKind::Binary(op, left, right, origin)
                if self.assigns_nothing && is_variable(left, place) =>
            {
                self.update_long(to, system_call_for(*op), right, *origin);
            }
            _ => self.store_long(to, expr),
        }
    }

    fn update_long(&mut self, left: Location, call: SystemCall, right: &Expr, origin: Origin) {
        let in_use = self.longs_in_use;
        let right = self.long(right);
        let pointers = [self.pointer(left), self.pointer(right)];
        self.emit_system_call(call, &pointers, origin);
        self.longs_in_use = in_use;
    }

    /// Copies the value whole. Native code can then keep it in one of the host's registers, which
    /// two moves of 32 bits would prevent.
    pub(super) fn copy_long(&mut self, to: Location, from: Location) {
        let size = Operand::Int(Scalar::Long.bytes().into());
        let arguments = [self.pointer(to), self.pointer(from), size];
        self.emit_system_call(SystemCall::Copy, &arguments, self.origin);
    }

    /// The value of an expression of any type; of a `Long`, its low 32 bits.
    pub(super) fn low_word(&mut self, expr: &Expr) -> Operand {
        if expr.ty != Scalar::Long {
            return self.value(expr);
        }
        let location = self.long(expr);
        self.load(Stored::Long, location).into()
    }

    /// The value as a real, which has its sign, and is exact if it fits in 32 bits.
    fn approximate(&mut self, location: Location) -> Operand {
        self.load_into(Bank::Real, Stored::Long, location).into()
    }

    /// -1, 0 or 1.
    pub(super) fn compare_longs(&mut self, left: Location, right: Location) -> Operand {
        let pointers = [self.pointer(left), self.pointer(right)];
        self.emit_system_call(SystemCall::CompareLong, &pointers, self.origin)
            .map_or(ZERO, Operand::Temp)
    }

    pub(super) fn dispatch_long(
        &mut self,
        selector: &Expr,
        cases: &[(i64, BlockId)],
        default: BlockId,
    ) {
        let selector = self.long(selector);
        let (narrow, wide): (Vec<_>, Vec<_>) =
            cases.iter().partition(|(number, _)| i32::try_from(*number).is_ok());
        for (number, case) in wide {
            let number = Location::fixed(self.program.statics.long(number));
            let order = self.compare_longs(selector, number);
            self.leave_if(Formula::Binary(order, Q::Equal, ZERO), case);
        }
        let (whole, low) = (self.approximate(selector), self.load(Stored::Long, selector));
        let narrowed = self.compute(Bank::Real, Formula::Value(low.into()));
        self.leave_if(Formula::Binary(whole, Q::NotEqual, narrowed.into()), default);
        self.dispatch(low.into(), &narrow, default);
    }

    fn check_long_bounds(&mut self, index: Location, length: Location, origin: Origin) {
        let order = self.compare_longs(index, length);
        let real = self.approximate(index);
        let values = [Some(self.pointer(index)), Some(self.pointer(length))];
        let trap = Trap { failure: Failure::IndexOutOfRange, values, long: true };
        self.check(Formula::Binary(real, Q::Less, Operand::Real(0)), trap, origin);
        self.check(Formula::Binary(order, Q::GreaterOrEqual, ZERO), trap, origin);
    }

    fn long_slot(&mut self) -> Location {
        if self.longs_in_use == self.long_slots.len() {
            let size = Scalar::Long.bytes().into();
            self.long_slots.push(self.routine.slot(Slot { size, addressed: true }));
        }
        self.longs_in_use += 1;
        Location::in_slot(self.long_slots[self.longs_in_use - 1]).within(Region::Private)
    }

    pub(super) fn need_longs(&mut self, origin: Origin) {
        if self.program.options.classic {
            self.refuse(classic::purpose(SystemCall::AddLong), origin);
        }
    }
}

/// Whether an expression is just the variable that `place` is.
fn is_variable(expr: &Expr, place: &Place) -> bool {
    let ExprKind::Load(loaded) = &expr.kind else { return false };
    match (&loaded.kind, &place.kind) {
        (PlaceKind::Local(one), PlaceKind::Local(other)) => one == other,
        (PlaceKind::Global(one), PlaceKind::Global(other)) => one == other,
        _ => false,
    }
}

fn system_call_for(op: BinaryOp) -> SystemCall {
    match op {
        BinaryOp::Add => SystemCall::AddLong,
        BinaryOp::Subtract => SystemCall::SubtractLong,
        BinaryOp::Multiply => SystemCall::MultiplyLong,
        BinaryOp::FloorDivide => SystemCall::DivideLong,
        BinaryOp::Modulo => SystemCall::ModuloLong,
        BinaryOp::Power => SystemCall::PowerLong,
        _ => unreachable!("the verifier allows no other operation on `Long`s"),
    }
}
