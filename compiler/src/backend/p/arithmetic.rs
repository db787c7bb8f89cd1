//! Operators and conversions.
//!
//! Without a suffix the machine computes in 64 bits, and with `i` in 32. Bytes and singles are
//! computed wide and then narrowed, as are 32-bit integers on the classic machine.

use pq_asm::p::{Cell, Op, Suffix};

use super::Generator;
use crate::ir::{BinaryOp, Expr, Origin, Scalar, is_real};

const ZERO: Op = Op::Ldc(Cell::Integer(0));

impl<'a> Generator<'a> {
    pub(super) fn binary(&mut self, op: BinaryOp, left: &'a Expr, right: &'a Expr, origin: Origin) {
        let ty = left.ty;
        self.value(left);
        match (op, right.as_integer().filter(|_| self.options.optimise)) {
            (BinaryOp::Add, Some(step)) => return self.arithmetic(Op::Inc(step), ty),
            (BinaryOp::Subtract, Some(step)) => return self.arithmetic(Op::Dec(step), ty),
            _ if left.as_local().is_some() && left.as_local() == right.as_local() => {
                self.code.typed(Op::Dpl, ty);
            }
            _ => self.value(right),
        }
        let op = match op {
            BinaryOp::And => return self.code.op(Op::And),
            BinaryOp::Or => return self.code.op(Op::Or),
            BinaryOp::Add => return self.arithmetic(Op::Add, ty),
            BinaryOp::Subtract => return self.arithmetic(Op::Sub, ty),
            BinaryOp::Multiply => return self.arithmetic(Op::Mul, ty),
            BinaryOp::Divide | BinaryOp::FloorDivide => Op::Div,
            BinaryOp::Remainder | BinaryOp::Modulo => Op::Mod,
            BinaryOp::Power => Op::Pow,
        };
        self.at(origin);
        if self.options.classic && ty == Scalar::Int && op != Op::Pow {
            self.divide_toward_zero(op);
        } else {
            self.arithmetic(op, ty);
        }
    }

    pub(super) fn arithmetic(&mut self, op: Op, ty: Scalar) {
        if ty == Scalar::Byte {
            self.code.op(op)
        } else {
            self.code.typed(op, ty)
        }
        match ty {
            Scalar::Byte => self.narrow(ty),
            Scalar::Float if op != Op::Neg => self.narrow(ty),
            Scalar::Int if self.options.classic => self.narrow(ty),
            _ => {}
        }
    }

    /// Wraps or rounds the top operand to a type.
    fn narrow(&mut self, ty: Scalar) {
        let modulus = |bits: u32| Op::Ldc(Cell::Integer(1 << bits));
        match ty {
            Scalar::Byte => self.code.ops([modulus(8), Op::Mod]),
            Scalar::Float => self.code.op(Op::Sng),
            _ if self.options.classic => {
                self.code.ops([Op::Inc(1 << 31), modulus(32), Op::Mod, Op::Dec(1 << 31)]);
            }
            _ => self.code.typed(Op::Inc(0), Scalar::Int),
        }
    }

    /// C's `div` or `mod`, from the classic machine's, which round down.
    fn divide_toward_zero(&mut self, op: Op) {
        let (x, y) = (Op::Lod(0, self.code.top() - 1), Op::Lod(0, self.code.top()));
        let exact = self.code.label("exact");
        self.code.ops([
            x,
            y,
            Op::Div,
            Op::Dpl,
            ZERO,
            Op::Les,
            x,
            y,
            Op::Mod,
            ZERO,
            Op::Neq,
            Op::And,
        ]);
        self.code.to(Op::Fjp(0), exact);
        self.code.op(Op::Inc(1));
        self.code.place(exact);
        self.code.ops(if op == Op::Div { [Op::Sli, Op::Sli] } else { [Op::Mul, Op::Sub] });
        self.narrow(Scalar::Int);
    }

    pub(super) fn convert(&mut self, from: Scalar, to: Scalar) {
        if from == Scalar::Bool {
            self.count_truth();
        }
        if is_real(to) && !is_real(from) {
            self.code.typed(Op::Conv(Suffix::Real), Scalar::Int);
        }
        match (from, to) {
            (Scalar::Bool | Scalar::Byte, _) => {}
            (_, Scalar::Byte | Scalar::Float) | (Scalar::Long, Scalar::Int) => self.narrow(to),
            _ => {}
        }
    }

    /// Replaces a boolean with 0 or 1.
    fn count_truth(&mut self) {
        if !self.options.classic {
            return self.code.typed(Op::Conv(Suffix::Integer), Scalar::Bool);
        }
        let end = self.code.label("end");
        self.code.ops([ZERO, Op::Lod(0, self.code.top())]);
        self.code.to(Op::Fjp(0), end);
        self.code.op(Op::Inc(1));
        self.code.place(end);
        self.code.op(Op::Sli);
    }
}
