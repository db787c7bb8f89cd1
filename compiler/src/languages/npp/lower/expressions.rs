//! Lowers expressions: scalars to values, and lvalues to places.

use super::storing::Destination;
use super::{Lowerer, address};
use crate::ir::{self, FunctionId, Place, SystemCall};
use crate::languages::npp::typed::{Expr, ExprKind};
use crate::languages::npp::types::Type;
use crate::runtime;

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> ir::Expr {
        let (ty, origin) = (self.scalar(expr.ty), Some(expr.span));
        match &expr.kind {
            ExprKind::Constant(value) => ir::Expr { kind: ir::ExprKind::Constant(*value), ty },
            ExprKind::Address(place) => address(self.place(place)),
            ExprKind::Negate(operand) => self.value(operand).negate(),
            ExprKind::Not(operand) => self.value(operand).not(),
            ExprKind::Binary(operator, at, left, right) => {
                operator.apply(self.value(left), self.value(right), Some(*at))
            }
            ExprKind::Read => ir::Expr::system_call(SystemCall::WordInt, Vec::new(), origin),
            ExprKind::Call(callee, arguments) => {
                ir::Expr::call(*callee, self.arguments(*callee, 0, arguments), ty, origin)
            }
            ExprKind::New(value) => self.new_value(expr, value.as_deref()),
            _ => self.place(expr).load(),
        }
    }

    /// The place that holds the expression's value. An rvalue is first built in a temporary.
    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        let origin = Some(expr.span);
        match &expr.kind {
            ExprKind::Local(local) if self.is_indirect(self.source, local.0 as usize) => {
                self.function.place(*local).load().target(self.layout(expr.ty))
            }
            ExprKind::Local(local) => self.function.place(*local),
            ExprKind::Global(global) => self.module.place(*global),
            ExprKind::Field(whole, field) => self.place(whole).field(*field, &self.module),
            ExprKind::Element(list, index) => {
                let (list, index) = (self.place(list), self.value(index));
                if let (ir::Type::Array(_, size), Some(known)) = (&list.ty, index.as_integer())
                    && (0..i64::from(*size)).contains(&known)
                {
                    list.element(index)
                } else {
                    list.checked_element(index, origin)
                }
            }
            ExprKind::Target(pointer) => {
                self.value(pointer).non_null(origin).target(self.layout(expr.ty))
            }
            _ => self.copy_of(expr).target(self.layout(expr.ty)),
        }
    }

    /// A pointer to a temporary that holds the value of a list or record.
    fn copy_of(&mut self, value: &Expr) -> ir::Expr {
        let layout = self.layout(value.ty);
        let (place, mut body) = (self.temporary(layout), Vec::new());
        self.store(Destination::new(place.clone(), value.ty, Some(value.span)), value, &mut body);
        ir::Expr::sequence(body, place.address())
    }

    /// `nuevo`, which gives the pointer `expr` to this value or to the default.
    fn new_value(&mut self, expr: &Expr, value: Option<&Expr>) -> ir::Expr {
        let Type::Pointer(ty) = self.program.types.get(expr.ty) else {
            unreachable!("`nuevo` gives a pointer")
        };
        let (layout, origin) = (self.layout(ty), Some(expr.span));
        let size = vec![ir::Expr::size_of(layout.clone())];
        let block = runtime::call(&mut self.module, "reserve", size, origin);
        let pointer = self.temporary(block.ty.into());
        let mut body = vec![pointer.clone().assign(block).at(origin)];
        let to = Destination::new(pointer.clone().load().target(layout), ty, origin);
        match value {
            Some(value) => self.store(to, value, &mut body),
            None => self.store_default(to, &mut body),
        }
        ir::Expr::sequence(body, pointer.load())
    }

    /// The arguments for a function's parameters from the `first` on.
    pub(super) fn arguments(
        &mut self,
        callee: FunctionId,
        first: usize,
        arguments: &[Expr],
    ) -> Vec<ir::Expr> {
        let functions = &self.program.functions;
        let callee = &functions[callee.0 as usize];
        let may_write = |kind: &ExprKind| match kind {
            ExprKind::Call(callee, _) => !functions[callee.0 as usize].only_reads,
            kind => matches!(kind, ExprKind::Construct(..) | ExprKind::New(_)),
        };
        // Computed only if it could save a copy, since calls may be nested deeply.
        let last_write = std::cell::LazyCell::new(|| {
            arguments.iter().rposition(|argument| argument.contains(&may_write))
        });
        let lower = |(position, argument): (usize, &Expr)| {
            if !self.is_indirect(callee, first + position) {
                self.value(argument)
            } else if callee.locals[first + position].by_reference
                || callee.only_reads && last_write.is_none_or(|last| last <= position)
            {
                address(self.place(argument))
            } else {
                self.copy_of(argument)
            }
        };
        arguments.iter().enumerate().map(lower).collect()
    }
}
