//! Expressions, which leave their value on the operand stack.

use super::function::{FunctionWriter, ROOM};
use super::text::{constant, value_type};
use crate::ir::{
    Comparison, Expr, ExprKind, Failure, FunctionId, Origin, Scalar, SystemCall, is_real,
};

impl FunctionWriter<'_, '_> {
    pub fn value(&mut self, expr: &Expr) {
        let busy = self.busy.len();
        match &expr.kind {
            ExprKind::Constant(value) => self.line(constant(expr.ty, *value)),
            ExprKind::Load(place) => self.load(place, expr.ty),
            ExprKind::Address(place) => self.address(place),
            ExprKind::SizeOf(ty) => self.value(&Expr::int(self.shared.layout.size_of(ty))),
            ExprKind::Not(operand) => {
                self.value(operand);
                self.line("i32.eqz");
            }
            ExprKind::Negate(operand) => self.negate(operand),
            ExprKind::Binary(op, left, right, origin) => self.binary(*op, left, right, *origin),
            ExprKind::Compare(comparison, left, right) => self.compare(*comparison, left, right),
            ExprKind::Convert(operand) => {
                self.value(operand);
                self.convert(operand.ty, expr.ty);
            }
            ExprKind::Choose(condition, then, otherwise) => {
                self.value(condition);
                self.open(format_args!("if (result {})", value_type(expr.ty)));
                self.value(then);
                self.otherwise();
                self.value(otherwise);
                self.close("end");
            }
            ExprKind::InBounds { index, length, origin, .. } => {
                // Taken as unsigned, a negative index is too large.
                let [index, length] = self.operand_pair(index, length);
                let is_outside = format!("({}.ge_u {index} {length})", value_type(expr.ty));
                let about = (expr.ty, &[&*index, &*length][..]);
                self.fail_if(&is_outside, Failure::IndexOutOfRange, about, *origin);
                self.line(index);
            }
            ExprKind::NonNull(pointer, origin) => {
                let pointer = self.operand(pointer);
                self.check(&format!("(i32.eqz {pointer})"), Failure::NullPointer, *origin);
                self.line(pointer);
            }
            ExprKind::Call(callee, arguments, origin) => self.call(*callee, arguments, *origin),
            ExprKind::SystemCall(call, arguments, origin) => {
                self.system_call(*call, arguments, *origin)
            }
            ExprKind::Grow(size, origin) => {
                let size = self.operand(size);
                self.check(&format!("(i32.gt_u {size} {ROOM})"), Failure::HeapExhausted, *origin);
                self.line(format_args!(
                    "(global.set $pq:heap (i32.sub (global.get $pq:heap) {size}))"
                ));
                self.line("global.get $pq:heap");
            }
            ExprKind::Sequence(body, value) => {
                self.body(body);
                self.value(value);
            }
        }
        self.busy.truncate(busy);
    }

    /// Fails if a folded `condition` holds, with a message that shows no value.
    pub fn check(&mut self, condition: &str, failure: Failure, origin: Origin) {
        self.fail_if(condition, failure, (Scalar::Int, &[]), origin);
    }

    /// Branches to `label` if a condition has the value `when`. "And" and "or" become branches too.
    pub fn branch(&mut self, condition: &Expr, when: bool, label: &str) {
        match &condition.kind {
            ExprKind::Constant(_) if condition.as_integer() != Some(when.into()) => return,
            ExprKind::Not(operand) => return self.branch(operand, !when, label),
            ExprKind::Choose(first, then, otherwise) => {
                // If `first` is `decisive` the result is the constant, and otherwise it is `rest`.
                let parts = [(true, then, otherwise), (false, otherwise, then)]
                    .into_iter()
                    .find_map(|(decisive, constant, rest)| {
                        Some((decisive, constant.as_integer()? == 1, rest))
                    });
                if let Some((decisive, result, rest)) = parts {
                    if result == when {
                        self.branch(first, decisive, label);
                        return self.branch(rest, when, label);
                    }
                    let skip = self.new_label("skip");
                    self.open(format_args!("block {skip}"));
                    self.branch(first, decisive, &skip);
                    self.branch(rest, when, label);
                    return self.close("end");
                }
            }
            _ => {}
        }
        match &condition.kind {
            ExprKind::Compare(comparison, left, right) if !when && !is_real(left.ty) => {
                self.compare(comparison.opposite(), left, right);
            }
            _ => {
                self.value(condition);
                if !when {
                    self.line("i32.eqz");
                }
            }
        }
        self.line(format_args!("br_if {label}"));
    }

    fn compare(&mut self, comparison: Comparison, left: &Expr, right: &Expr) {
        let signed = if is_real(left.ty) { "" } else { "_s" };
        let (name, signed) = match comparison {
            Comparison::Equal => ("eq", ""),
            Comparison::NotEqual => ("ne", ""),
            Comparison::Less => ("lt", signed),
            Comparison::LessOrEqual => ("le", signed),
            Comparison::Greater => ("gt", signed),
            Comparison::GreaterOrEqual => ("ge", signed),
        };
        self.value(left);
        self.value(right);
        self.line(format_args!("{}.{name}{signed}", value_type(left.ty)));
    }

    /// Converts the value on top of the stack.
    pub fn convert(&mut self, from: Scalar, to: Scalar) {
        match (value_type(from), value_type(to)) {
            (from, to) if from == to => {}
            ("i64", "i32") => self.line("i32.wrap_i64"),
            ("i32", "i64") => self.line("i64.extend_i32_s"),
            ("f32", _) => self.line("f64.promote_f32"),
            ("f64", _) => self.line("f32.demote_f64"),
            (from, to) => self.line(format_args!("{to}.convert_{from}_s")),
        }
        if from.bytes() > 1 {
            self.wrap(to);
        }
    }

    pub fn call(&mut self, callee: FunctionId, arguments: &[Expr], origin: Origin) {
        let name = self.shared.functions[callee.0 as usize].clone();
        self.call_by_name(&name, arguments, origin);
    }

    pub fn system_call(&mut self, call: SystemCall, arguments: &[Expr], origin: Origin) {
        match (call, arguments) {
            (SystemCall::Copy, _) => {
                arguments.iter().for_each(|argument| self.value(argument));
                self.line("memory.copy");
            }
            (SystemCall::Fill, [address, count, byte]) => {
                let operands = self.operands(&[address, count, byte]);
                self.line(format_args!(
                    "(memory.fill {} {} {})",
                    operands[0], operands[2], operands[1]
                ));
            }
            _ => {
                let name = self.import(call);
                self.call_by_name(&name, arguments, origin);
            }
        }
    }

    fn call_by_name(&mut self, name: &str, arguments: &[Expr], origin: Origin) {
        arguments.iter().for_each(|argument| self.value(argument));
        self.set_site(origin);
        self.line(format_args!("call {name}"));
    }
}
