//! Implicit conversions in native code, for the dialect that coerces operands.
//!
//! The kind of each operand is known when it is compiled, or is guarded to be the one that was
//! seen. So the conversion is chosen once, here, and `ldc 5; ind` is still a plain variable.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::Emitter;
use super::cells::Typed;
use crate::native::profile::Seen;
use crate::native::slot::Area;
use crate::p::{Kind, Op};

impl Emitter<'_> {
    /// The operand at a depth, of the kind that it has been seen to have, or else of the usual one.
    pub(super) fn seen_operand(&mut self, depth: i64, usual: Kind) -> Typed {
        let likely = match self.site().operands.get(depth as usize) {
            Some(&Seen::Always(kind)) => kind,
            _ => usual,
        };
        self.cell(Area::Frame, self.state.top - depth, likely)
    }

    /// A cell's payload as one of another kind. The interpreter is left what cannot be converted.
    pub(super) fn coerce(&mut self, cell: Typed, kind: Kind) -> Value {
        let Typed { value, kind: found } = cell;
        match (found, kind) {
            _ if found == kind => value,
            (Kind::Real, Kind::Boolean) => {
                let (size, zero) = (self.ins().fabs(value), self.ins().f64const(0.0));
                let holds = self.ins().fcmp(FloatCC::GreaterThan, size, zero);
                self.boolean(holds).value
            }
            (Kind::Undefined, Kind::Boolean) => self.ins().iconst(types::I64, 0),
            (_, Kind::Boolean) => {
                let holds = self.truth(value);
                self.boolean(holds).value
            }
            (Kind::Real, _) => self.whole(value),
            _ => {
                if found == Kind::Undefined {
                    self.fail();
                }
                let to_real = kind == Kind::Real;
                if to_real { self.ins().fcvt_from_sint(types::F64, value) } else { value }
            }
        }
    }

    /// The integer that a real is guarded to be equal to.
    fn whole(&mut self, real: Value) -> Value {
        if let Some(number) = self.real_constant(real).filter(|&it| it as i64 as f64 == it) {
            return self.ins().iconst(types::I64, number as i64);
        }
        let integer = self.ins().fcvt_to_sint_sat(types::I64, real);
        let back = self.ins().fcvt_from_sint(types::F64, integer);
        let inexact = self.ins().fcmp(FloatCC::NotEqual, back, real);
        self.guard(inexact);
        integer
    }

    /// Whether an arithmetic operator or a comparison works on reals, or else on integers.
    pub(super) fn mixes_reals(&mut self, op: Op) -> bool {
        let count = op.stack_effect().pops();
        self.rules().flat
            || (0..count).any(|depth| self.seen_operand(depth, Kind::Integer).kind == Kind::Real)
    }
}
