//! The syntax tree as `--emit ast` shows it.

use super::ast::{
    Basic, Block, Call, Expr, ExprKind, Header, OPERATORS, Place, Program, Routine, Stmt, StmtKind,
    Type,
};
use crate::front::Tree;

impl Program {
    pub fn tree(&self) -> Tree {
        let sections = [
            Tree::new("DECLARE", self.headers.iter().map(Header::tree)),
            Tree::new("DEFINE", self.routines.iter().map(Routine::tree)),
            self.main.tree("START"),
        ];
        Tree::new("program", sections)
    }
}

impl Header {
    fn tree(&self) -> Tree {
        let label = format!("{} {}", self.result.map_or("proc", Basic::spelling), self.name.text);
        Tree::new(label, self.parameters.iter().map(Type::tree))
    }
}

impl Routine {
    fn tree(&self) -> Tree {
        let parameters: Vec<_> = self.parameters.iter().map(|name| &*name.text).collect();
        let result = self.result.iter().map(|(_, value)| Tree::new("return", [value.tree()]));
        let label = format!("{}({})", self.name.text, parameters.join(", "));
        Tree::new(label, self.body.statements.iter().map(Stmt::tree).chain(result))
    }
}

impl Type {
    fn tree(&self) -> Tree {
        let label = self.basic.spelling().to_owned() + &"[]".repeat(self.sizes.len());
        Tree::new(label, self.sizes.iter().map(Expr::tree))
    }
}

impl Block {
    fn tree(&self, label: &str) -> Tree {
        Tree::new(label, self.statements.iter().map(Stmt::tree))
    }
}

impl Stmt {
    fn tree(&self) -> Tree {
        match &self.kind {
            StmtKind::Declare(ty, name) => Tree::new(format!("declare {}", name.text), [ty.tree()]),
            StmtKind::Assign { target, value, .. } => Tree::new("=", [target.tree(), value.tree()]),
            StmtKind::Call(call) => call.tree(),
            StmtKind::If(condition, then, otherwise) => {
                let otherwise = otherwise.iter().map(|block| block.tree("else"));
                Tree::new("if", [condition.tree(), then.tree("then")].into_iter().chain(otherwise))
            }
            StmtKind::While(condition, body) => {
                Tree::new("while", [condition.tree(), body.tree("do")])
            }
            StmtKind::Switch { selector, cases, default } => {
                let cases = cases
                    .iter()
                    .map(|case| Tree::new("case", [case.number.tree(), case.body.tree("do")]));
                Tree::new(
                    "switch",
                    [selector.tree()].into_iter().chain(cases).chain([default.tree("default")]),
                )
            }
        }
    }
}

impl Place {
    fn tree(&self) -> Tree {
        let variable = Tree::leaf(&*self.name.text);
        self.indexes.iter().fold(variable, |array, index| Tree::new("index", [array, index.tree()]))
    }
}

impl Call {
    fn tree(&self) -> Tree {
        Tree::new(format!("call {}", self.name.text), self.arguments.iter().map(Expr::tree))
    }
}

impl Expr {
    fn tree(&self) -> Tree {
        match &self.kind {
            ExprKind::Literal(Basic::Int, value) => Tree::leaf(value.to_string()),
            ExprKind::Literal(Basic::Float, value) => Tree::leaf(format!("{value}.")),
            ExprKind::Literal(Basic::Bool, value) => Tree::leaf((*value != 0).to_string()),
            ExprKind::Literal(Basic::Char, code) => {
                Tree::leaf(format!("{:?}", char::from(*code as u8)))
            }
            ExprKind::Place(place) => place.tree(),
            ExprKind::Call(call) => call.tree(),
            ExprKind::Prefix(operator, _, operand) => {
                Tree::new(operator.spelling(), [operand.tree()])
            }
            ExprKind::Infix(operator, _, left, right) => {
                Tree::new(operator.spelling(OPERATORS), [left.tree(), right.tree()])
            }
        }
    }
}
