//! Strength reduction of squares, cubes and fourth powers: `x ** 3` becomes `x * x * x`.

use crate::ir::walk::VisitMut;
use crate::ir::{BinaryOp, Expr, ExprKind, Function};

pub fn run(function: &mut Function) {
    let mut body = std::mem::take(&mut function.body);
    Powers(function).body(&mut body);
    function.body = body;
}

struct Powers<'a>(&'a mut Function);

impl VisitMut for Powers<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        expr.walk_mut(self);
        let ExprKind::Binary(BinaryOp::Power, base, exponent, origin) = &mut expr.kind else {
            return;
        };
        let Some(exponent @ 2..=4) = exponent.as_integer() else { return };
        let (mut base, mut before) = (base.take(), Vec::new());
        if base.as_local().is_none() {
            let kept = self.0.temporary(base.ty);
            before.push(kept.clone().assign(base).at(*origin));
            base = kept.load();
        }
        let times_base = |product, _| Expr::binary(BinaryOp::Multiply, product, base.clone(), None);
        *expr = Expr::sequence(before, (1..exponent).fold(base.clone(), times_base));
    }
}
