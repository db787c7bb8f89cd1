//! Lowers Space's expressions and places.

use pq_source::Span;

use super::{Lowerer, scalar};
use crate::front::Operator;
use crate::ir::{self, Comparison, Function, FunctionId, Scalar, StmtKind};
use crate::languages::space::typed::{Call, Expr, ExprKind, Place, Prefix};

impl Lowerer {
    /// The value of an expression that is not an array.
    pub(super) fn expression(&mut self, expr: &Expr) -> ir::Expr {
        let ty = || scalar(expr.ty.flatten().0);
        match &expr.kind {
            ExprKind::Literal(value) => ir::Expr::integer(ty(), *value),
            ExprKind::Place(place) => self.place(place).load(),
            ExprKind::Call(call) => ir::Expr::call(
                FunctionId(call.routine as u32),
                self.arguments(call),
                ty(),
                Some(call.span),
            ),
            ExprKind::Prefix(Prefix::Not, operand) => self.expression(operand).not(),
            ExprKind::Prefix(Prefix::Minus, operand) => self.expression(operand).negate(),
            ExprKind::Infix(operator, at, left, right) if left.ty.is_array() => {
                let equal = self.equal_arrays(left, right, *at);
                if *operator == Operator::Compare(Comparison::Equal) { equal } else { equal.not() }
            }
            ExprKind::Infix(operator, at, left, right) => {
                operator.apply(self.expression(left), self.expression(right), Some(*at))
            }
        }
    }

    pub(super) fn place(&mut self, place: &Place) -> ir::Place {
        let variable = self.places[place.variable].clone();
        place.indexes.iter().fold(variable, |array, (index, span)| {
            array.checked_element(self.expression(index), Some(*span))
        })
    }

    pub(super) fn array(&mut self, expr: &Expr) -> ir::Place {
        let ExprKind::Place(place) = &expr.kind else { unreachable!("only places are arrays") };
        self.place(place)
    }

    pub(super) fn arguments(&mut self, call: &Call) -> Vec<ir::Expr> {
        let pass = |argument: &Expr| {
            if argument.ty.is_array() {
                self.array(argument).address()
            } else {
                self.expression(argument)
            }
        };
        call.arguments.iter().map(pass).collect()
    }

    fn equal_arrays(&mut self, left: &Expr, right: &Expr, at: Span) -> ir::Expr {
        let (basic, sizes) = left.ty.flatten();
        let element = scalar(basic);
        let function = *self
            .comparers
            .entry(element)
            .or_insert_with(|| self.module.add_function(comparer(element)));
        let count = ir::Expr::int(sizes.iter().product::<u32>() as i32);
        let arguments = vec![self.array(left).address(), self.array(right).address(), count];
        self.module.call(function, arguments, Some(at))
    }
}

/// A function that tells whether two arrays of `count` elements are equal.
fn comparer(element: Scalar) -> Function {
    let mut function = Function::new("equal_arrays", Some(Scalar::Bool), None);
    let [left, right, count] =
        [("left", Scalar::Pointer), ("right", Scalar::Pointer), ("count", Scalar::Int)].map(
            |(name, ty)| {
                let local = function.add_parameter(name, ty, None);
                function.place(local).load()
            },
        );
    let index = function.temporary(Scalar::Int);
    let item = |run: ir::Expr| {
        run.target(ir::Type::array(element.into(), 0)).element(index.clone().load()).load()
    };
    let answer = |result| StmtKind::Return(Some(ir::Expr::bool(result))).at(None);
    let differ = ir::Expr::compare(Comparison::NotEqual, item(left), item(right));
    let test = StmtKind::If(differ, vec![answer(false)], Vec::new()).at(None);
    function.body.extend(index.count(ir::Expr::int(0), count, vec![test], None));
    function.body.push(answer(true));
    function
}
