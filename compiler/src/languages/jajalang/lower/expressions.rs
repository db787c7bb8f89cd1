//! Lowers the expressions whose value is a scalar in the IR: an `ent`, a `bin`, a pointer or a
//! `T[]`.

use pq_source::Span;

use super::Lowerer;
use super::storage::Helper;

use crate::ir::{self, BinaryOp, Comparison, Failure, Scalar, StmtKind, SystemCall};
use crate::languages::jajalang::typed::{Expr, ExprKind, Operator};
use crate::languages::jajalang::types::Type;

impl Lowerer<'_> {
    /// The value of `expr`. A `T[]` is a new one, which whoever takes the value owns.
    pub(super) fn scalar(&mut self, expr: &Expr) -> ir::Expr {
        let (ty, span) = (expr.ty, expr.span);
        match &expr.kind {
            ExprKind::Constant(value) => ir::Expr::integer(self.scalar_type(ty), i64::from(*value)),
            ExprKind::Zero if self.types.is_array(ty) => self.empty_array(),
            ExprKind::Zero => ir::Expr::zero(self.scalar_type(ty)),
            ExprKind::Address(place) => self.place(place).address(),
            ExprKind::Negate(operand) => self.scalar(operand).negate(),
            ExprKind::Not(operand) => self.scalar(operand).not(),
            ExprKind::Infix(operator, left, right) => {
                let (left, right) = (self.scalar(left), self.scalar(right));
                self.operation(*operator, left, right, span)
            }
            ExprKind::Choose(condition, then, otherwise) => {
                ir::Expr::choose(self.scalar(condition), self.scalar(then), self.scalar(otherwise))
            }
            ExprKind::Call(call) => self.released_after(|this| this.call(call, ty)),
            ExprKind::Read => {
                let number =
                    ir::Expr::system_call(SystemCall::WordIntOrZero, Vec::new(), Some(span));
                if ty == Type::INTEGER {
                    number
                } else {
                    ir::Expr::compare(Comparison::NotEqual, number, ir::Expr::int(0))
                }
            }
            ExprKind::New => self.new_block(self.types.inner(ty), span),
            ExprKind::Array(elements) => self.array_literal(elements, ty),
            ExprKind::Allocate(sizes) => self.allocation(sizes, ty),
            _ => self.released_after(|this| {
                let value = this.place(expr).load();
                if this.types.is_array(ty) { this.copy_array(value, ty) } else { value }
            }),
        }
    }

    /// Evaluates what `lower` returns, and then releases the temporaries that it borrowed from.
    pub(super) fn released_after(&mut self, lower: impl FnOnce(&mut Self) -> ir::Expr) -> ir::Expr {
        let earlier = self.frame.temporaries.len();
        let value = lower(self);
        if self.frame.temporaries.len() == earlier {
            return value;
        }
        self.sequence(|this| {
            let value = this.save(value);
            this.release_temporaries(earlier);
            value
        })
    }

    pub(super) fn operation(
        &mut self,
        operator: Operator,
        left: ir::Expr,
        right: ir::Expr,
        span: Span,
    ) -> ir::Expr {
        let operation = match operator {
            Operator::Compare(comparison) => return ir::Expr::compare(comparison, left, right),
            Operator::Arithmetic(operation) => operation,
            // There is no short circuit.
            Operator::And => BinaryOp::And,
            Operator::Or => BinaryOp::Or,
        };
        if left.ty == Scalar::Pointer {
            let [left, right] =
                [left, right].map(|operand| StmtKind::Discard(operand).at(self.frame.origin));
            let fail = StmtKind::Fail(Failure::PointerArithmetic, Vec::new()).at(Some(span));
            return ir::Expr::sequence(vec![left, right, fail], ir::Expr::zero(Scalar::Pointer));
        }

        ir::Expr::binary(operation, left, right, Some(span))
    }

    fn array_literal(&mut self, elements: &[Expr], ty: Type) -> ir::Expr {
        if elements.is_empty() {
            return self.empty_array();
        }
        self.sequence(|this| {
            let array = this.new_array(ty, ir::Expr::int(elements.len() as i32));
            for (index, element) in (0..).zip(elements) {
                let place = this.array_element(array.clone(), ty, ir::Expr::int(index));
                this.build(place, element);
            }
            array
        })
    }

    fn allocation(&mut self, sizes: &[Expr], ty: Type) -> ir::Expr {
        if let [size] = sizes {
            let length = self.scalar(size);
            return self.rows(&[(length, size.span)], ty);
        }
        self.sequence(|this| {
            let mut lengths = Vec::new();
            for size in sizes {
                let length = this.scalar(size);
                lengths.push((this.save(length), size.span));
            }
            // An inner size is wrong even if there are no rows to give it to.
            for (length, span) in &lengths {
                let is_negative =
                    ir::Expr::compare(Comparison::Less, length.clone(), ir::Expr::int(0));
                this.fail_if(is_negative, Failure::NegativeSize, vec![length.clone()], *span);
            }
            this.rows(&lengths, ty)
        })
    }

    /// A new array of zeros with these lengths, from the outside in.
    fn rows(&mut self, lengths: &[(ir::Expr, Span)], ty: Type) -> ir::Expr {
        let ((length, span), inner) = (&lengths[0], &lengths[1..]);
        let zeros = self.helper(Helper::Zero, ty);
        let array = ir::Expr::call(zeros, vec![length.clone()], Scalar::Pointer, Some(*span));
        if inner.is_empty() {
            return array;
        }
        self.sequence(|this| {
            let array = this.save(array);
            this.emit_each(length.clone(), |this, index| {
                let place = this.array_element(array.clone(), ty, index);
                let row = this.rows(inner, this.types.inner(ty));
                this.emit(place.assign(row));
            });
            array
        })
    }
}
