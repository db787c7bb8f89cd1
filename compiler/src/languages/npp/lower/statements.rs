//! Lowers statements.

use super::Lowerer;
use super::storing::Destination;
use crate::ir::{self, Body, Format, Piece, Scalar};
use crate::languages::npp::typed::{Expr, ExprKind, Stmt, StmtKind};

impl Lowerer<'_> {
    pub(super) fn body(&mut self, statements: &[Stmt]) -> Body {
        let mut out = Body::with_capacity(statements.len());
        for stmt in statements {
            self.release_temporaries();
            self.statement(stmt, &mut out);
        }
        out
    }

    fn statement(&mut self, stmt: &Stmt, out: &mut Body) {
        let origin = Some(stmt.span);
        let kind = match &stmt.kind {
            StmtKind::Initialise { target, value, is_zeroed, is_observed } => {
                // Until some code has run, a constant initialiser can become static data unnoticed.
                if out.is_empty() && self.preset(target, value.as_ref()) {
                    return;
                }
                let place = self.place(target);
                let to = Destination { place, ty: target.ty, is_zeroed: *is_zeroed, origin };
                return match value {
                    None => self.store_default(to, out),
                    Some(value) if !is_observed => self.store(to, value, out),
                    Some(value) => {
                        to.zero(out);
                        self.assign(to.place, value, origin, out);
                    }
                };
            }
            StmtKind::Assign(target, value) => {
                let place = self.place(target);
                return self.assign(place, value, origin, out);
            }
            StmtKind::Call(Expr { kind: ExprKind::Call(callee, arguments), span, .. }) => {
                ir::StmtKind::Call(*callee, self.arguments(*callee, 0, arguments), Some(*span))
            }
            StmtKind::Call(_) => unreachable!("only a call stands as a statement"),
            StmtKind::Print(value) => {
                let value = self.value(value);
                let number = match value.ty {
                    Scalar::Float => Piece::Value(Format::Shortest, value),
                    _ => Piece::Value(Format::Decimal, value.convert(Scalar::Int)),
                };
                ir::StmtKind::Print(vec![number, Piece::Text(b"\n".to_vec())])
            }
            StmtKind::Return(value) => {
                ir::StmtKind::Return(value.as_ref().map(|value| self.value(value)))
            }
            StmtKind::If(condition, then, otherwise) => {
                ir::StmtKind::If(self.value(condition), self.body(then), self.body(otherwise))
            }
            StmtKind::While(condition, body) => {
                ir::StmtKind::While(self.value(condition), self.body(body))
            }
            StmtKind::Switch(selector, arms) => return self.switch(selector, arms, origin, out),
        };
        out.push(kind.at(origin));
    }

    /// Makes `value` part of the program's data, if `target` is a global and it is all constants.
    fn preset(&mut self, target: &Expr, value: Option<&Expr>) -> bool {
        let (ExprKind::Global(global), Some(value)) = (&target.kind, value) else { return false };
        let leaves = match &value.kind {
            ExprKind::List(leaves) => leaves,
            _ => std::slice::from_ref(value),
        };
        let constants: Option<Vec<_>> = leaves.iter().map(Expr::constant).collect();
        let Some(mut constants) = constants else { return false };
        let cells = self.program.types.cells(target.ty).1;
        constants.truncate(usize::try_from(cells).unwrap_or(usize::MAX));
        self.module.globals[global.0 as usize].initial = constants;
        true
    }
}
