//! The syntax tree as `--emit ast` shows it.

use super::ast::{Expr, ExprKind, OPERATORS, Parameter, Program, Stmt, StmtKind, Type};
use crate::front::Tree;

impl Program {
    pub fn tree(&self) -> Tree {
        let functions = self.functions.iter().map(|function| {
            let parameters = function.parameters.iter().map(|Parameter { name, declared }| {
                let declared = declared.map_or("parameter", Type::name);
                Tree::leaf(format!("{declared} {}", name.text))
            });
            let body = block("body", &function.body.statements);
            Tree::new(format!("function {}", function.name.text), parameters.chain([body]))
        });
        Tree::new("program", functions.chain([block("main", &self.main.statements)]))
    }
}

fn block(label: &str, statements: &[Stmt]) -> Tree {
    let trees = statements.iter().map(|statement| match &statement.kind {
        StmtKind::Assign(target, value) => Tree::new("=", [target.tree(), value.tree()]),
        StmtKind::Evaluate(value) => value.tree(),
        StmtKind::Write(value) => Tree::new("escribe", [value.tree()]),
        StmtKind::Return(value) => Tree::new("devuelve", [value.tree()]),
        StmtKind::If(test, yes, no) => {
            Tree::new("si", [test.tree(), block("body", yes), block("sino", no)])
        }
        StmtKind::While(test, body) => Tree::new("mientras", [test.tree(), block("body", body)]),
    });
    Tree::new(label, trees)
}

impl Expr {
    fn tree(&self) -> Tree {
        match &self.kind {
            ExprKind::Integer(value) => Tree::leaf(value.to_string()),
            ExprKind::Real(value) => Tree::leaf(format!("{value:?}")),
            ExprKind::Character(value) => Tree::leaf(format!("{value:?}")),
            ExprKind::Boolean(value) => Tree::leaf(if *value { "verdadero" } else { "falso" }),
            ExprKind::Text(value) => Tree::leaf(format!("{value:?}")),
            ExprKind::Named(name, None) => Tree::leaf(&*name.text),
            ExprKind::Named(name, Some(arguments)) => {
                Tree::new(format!("call {}", name.text), arguments.iter().map(Expr::tree))
            }
            ExprKind::Read(ty) => Tree::leaf(format!("lee {}", ty.name())),
            ExprKind::Unary(prefix, operand) => Tree::new(prefix.spelling(), [operand.tree()]),
            ExprKind::Binary(operator, _, left, right) => {
                Tree::new(operator.spelling(OPERATORS), [left.tree(), right.tree()])
            }
            ExprKind::Variable(_) | ExprKind::Call(..) => unreachable!("drawn before resolving"),
        }
    }
}
