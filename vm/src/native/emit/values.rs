//! Constant folding, value numbering and algebraic simplification, done while translating.
//!
//! Cranelift would fold constants by itself, but too late: the translation has to know now whether
//! an address is fixed or lies in the frame.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{
    Inst, InstBuilder, InstructionData, Opcode, Type, Value, ValueListPool, types,
};

use super::{Emitter, Translate};

impl<T: Translate> Emitter<'_, T> {
    fn definition(&self, value: Value) -> Option<InstructionData> {
        let graph = &self.builder.func.dfg;
        graph.value_def(value).inst().map(|instruction| graph.insts[instruction])
    }

    /// The instruction that computes `value`, if it is pure and so may be moved.
    pub(super) fn pure_instruction(&self, value: Value) -> Option<Inst> {
        use Opcode::*;
        let graph = &self.builder.func.dfg;
        graph.value_def(value).inst().filter(|&step| {
            let opcode = graph.insts[step].opcode();
            let flags = graph.insts[step].memflags().map(|flags| graph.mem_flags[flags]);
            flags.is_some_and(|flags| flags.can_move())
                || matches!(opcode, Iconst | Iadd | Isub | Imul | Ishl | Band | Bor | Smax | Icmp)
                || matches!(opcode, Uextend | Sextend | Ireduce | F64const | Fcmp)
        })
    }

    /// Whether two values are computed alike, and so are equal.
    pub(super) fn are_same(&self, x: Value, y: Value) -> bool {
        const DEEPEST_SEARCH: u32 = 7;
        self.are_same_within(x, y, DEEPEST_SEARCH)
    }

    fn are_same_within(&self, x: Value, y: Value, depth: u32) -> bool {
        let (Some(x_step), Some(y_step), true) =
            (self.pure_instruction(x), self.pure_instruction(y), x != y)
        else {
            return x == y;
        };
        let graph = &self.builder.func.dfg;
        let (first, mut second) = (graph.insts[x_step], graph.insts[y_step]);
        if depth == 0 || first.opcode() != second.opcode() || self.type_of(x) != self.type_of(y) {
            return false;
        }
        let mut pairs = graph.inst_args(x_step).iter().zip(graph.inst_args(y_step));
        // With the same operands, what is left to compare is a constant or a condition.
        second.arguments_mut(&mut ValueListPool::new()).copy_from_slice(graph.inst_args(x_step));
        first == second && pairs.all(|(&x, &y)| self.are_same_within(x, y, depth - 1))
    }

    /// The condition and the operands, if `value` is the result of comparing integers.
    pub(in crate::native) fn comparison(&self, value: Value) -> Option<(IntCC, Value, Value)> {
        match self.definition(value)? {
            InstructionData::IntCompare { cond, args: [x, y], .. } => Some((cond, x, y)),
            _ => None,
        }
    }

    /// The operand, if `value` is the result of a unary `op`.
    pub(in crate::native) fn operand_of(&self, value: Value, op: Opcode) -> Option<Value> {
        match self.definition(value)? {
            InstructionData::Unary { opcode, arg } if opcode == op => Some(arg),
            _ => None,
        }
    }

    /// The operands, if `value` is the result of a binary `op`.
    pub(in crate::native) fn operands_of(&self, value: Value, op: Opcode) -> Option<[Value; 2]> {
        match self.definition(value)? {
            InstructionData::Binary { opcode, args } if opcode == op => Some(args),
            _ => None,
        }
    }

    /// The signed integer that `value` always is.
    pub(in crate::native) fn constant(&self, value: Value) -> Option<i64> {
        let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = self.definition(value)?
        else {
            return None;
        };
        let unused = 64 - self.type_of(value).bits();
        Some(imm.bits() << unused >> unused)
    }

    /// The constant `number`, wrapped to the type of `model`.
    pub(in crate::native) fn constant_like(&mut self, model: Value, number: i64) -> Value {
        let value_type = self.type_of(model);
        let unused = 64 - value_type.bits();
        self.ins().iconst(value_type, ((number as u64) << unused >> unused) as i64)
    }

    /// Takes a value apart into a constant and whatever that is added to.
    pub(in crate::native) fn split(&self, value: Value) -> (Option<Value>, i64) {
        if let Some(number) = self.constant(value) {
            return (None, number);
        }
        let sum = self.operands_of(value, Opcode::Iadd);
        match sum.and_then(|[root, offset]| Some((root, self.constant(offset)?))) {
            Some((root, offset)) => (Some(root), offset),
            None => (Some(value), 0),
        }
    }

    pub(in crate::native) fn add_constant(&mut self, value: Value, number: i64) -> Value {
        let (root, offset) = self.split(value);
        let offset = self.constant_like(value, offset.wrapping_add(number));
        match root {
            None => offset,
            Some(root) if self.constant(offset) == Some(0) => root,
            Some(root) => self.ins().iadd(root, offset),
        }
    }

    /// `x + y`, with the constants of both gathered outermost.
    pub(in crate::native) fn add(&mut self, x: Value, y: Value) -> Value {
        match (self.split(x), self.split(y)) {
            (_, (None, number)) => self.add_constant(x, number),
            ((None, number), _) => self.add_constant(y, number),
            ((Some(x), left), (Some(y), right)) => {
                let sum = self.ins().iadd(x, y);
                self.add_constant(sum, left.wrapping_add(right))
            }
        }
    }

    pub(in crate::native) fn subtract(&mut self, x: Value, y: Value) -> Value {
        match self.constant(y) {
            Some(number) => self.add_constant(x, number.wrapping_neg()),
            None => self.ins().isub(x, y),
        }
    }

    pub(in crate::native) fn multiply(&mut self, x: Value, y: Value) -> Value {
        match (self.constant(x), self.constant(y)) {
            (Some(left), Some(right)) => self.constant_like(x, left.wrapping_mul(right)),
            (_, Some(1)) => x,
            _ => self.ins().imul(x, y),
        }
    }

    /// The low 32 bits of an integer.
    pub(in crate::native) fn narrow(&mut self, value: Value) -> Value {
        if let Some(number) = self.constant(value) {
            return self.ins().iconst(types::I32, i64::from(number as u32));
        }
        let unextended = [Opcode::Sextend, Opcode::Uextend].map(|op| self.operand_of(value, op));
        let mut forms = unextended.into_iter().flatten().chain([value]);
        let narrow = forms.find(|&form| self.type_of(form) == types::I32);
        narrow.unwrap_or_else(|| self.ins().ireduce(types::I32, value))
    }

    /// A signed integer in 64 bits.
    pub(in crate::native) fn widen(&mut self, value: Value) -> Value {
        match self.constant(value) {
            Some(number) => self.ins().iconst(types::I64, number),
            None if self.type_of(value) == types::I64 => value,
            None => self.ins().sextend(types::I64, value),
        }
    }

    pub(in crate::native) fn type_of(&self, value: Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    /// The condition that an integer is not zero.
    pub(in crate::native) fn truth(&mut self, value: Value) -> Value {
        let inner = self.operand_of(value, Opcode::Uextend);
        let opcode = inner.and_then(|inner| self.definition(inner)).map(|data| data.opcode());
        match (inner, opcode) {
            (Some(condition), Some(Opcode::Icmp | Opcode::Fcmp)) => condition,
            _ => self.ins().icmp_imm_s(IntCC::NotEqual, value, 0),
        }
    }

    pub(in crate::native) fn opposite(&mut self, condition: Value) -> Value {
        match self.definition(condition) {
            Some(InstructionData::IntCompare { cond, args: [x, y], .. }) => {
                self.ins().icmp(cond.complement(), x, y)
            }
            Some(InstructionData::FloatCompare { cond, args: [x, y], .. }) => {
                self.ins().fcmp(cond.complement(), x, y)
            }
            _ => self.ins().icmp_imm_s(IntCC::Equal, condition, 0),
        }
    }

    /// An address as a pointer and a displacement that fits an instruction.
    pub(in crate::native) fn displaced(&mut self, pointer: Value, by: i64) -> (Value, i32) {
        match i32::try_from(by) {
            Ok(displacement) => (pointer, displacement),
            Err(_) => (self.ins().iadd_imm_s(pointer, by), 0),
        }
    }

    /// Leaves the two divisors on which the host traps, 0 and -1, to the interpreter.
    pub(in crate::native) fn guard_divisor(&mut self, divisor: Value) {
        if self.constant(divisor).is_none_or(|number| number == 0 || number == -1) {
            let shifted = self.add_constant(divisor, 1);
            let awkward = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, shifted, 2);
            self.guard(awkward);
        }
    }

    /// The double that a value is, if it is a constant.
    pub(in crate::native) fn real_constant(&self, value: Value) -> Option<f64> {
        match self.definition(value)? {
            InstructionData::UnaryIeee64 { imm, .. } => Some(f64::from_bits(imm.bits())),
            _ => None,
        }
    }

    /// A double rounded to a single. Adding, subtracting, multiplying or dividing two singles as
    /// doubles and rounding the result is exactly the operation on singles, which is faster.
    pub(in crate::native) fn demote(&mut self, double: Value) -> Value {
        if let Some(single) = self.as_single(double) {
            return single;
        }
        if let Some(InstructionData::Binary { opcode, args: [x, y] }) = self.definition(double)
            && matches!(opcode, Opcode::Fadd | Opcode::Fsub | Opcode::Fmul | Opcode::Fdiv)
            && let (Some(x), Some(y)) = (self.as_single(x), self.as_single(y))
        {
            let (instruction, graph) = self.ins().Binary(opcode, types::F32, x, y);
            return graph.first_result(instruction);
        }
        self.ins().fdemote(types::F32, double)
    }

    fn as_single(&mut self, double: Value) -> Option<Value> {
        if let Some(number) = self.real_constant(double) {
            return (f64::from(number as f32) == number)
                .then(|| self.ins().f32const(number as f32));
        }
        self.operand_of(double, Opcode::Fpromote)
    }
}
