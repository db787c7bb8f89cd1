//! The syntax tree as `--emit ast` shows it.

use super::ast::{Class, Expr, ExprKind, Method, OPERATORS, Program, Stmt, StmtKind, sign};
use crate::front::{Name, Tree};

impl Program {
    pub fn tree(&self) -> Tree {
        let classes = self.classes.iter().map(|Class { name, fields }| {
            let field =
                |(name, value): &(Name, Expr)| Tree::new(format!("@{}", name.text), [value.tree()]);
            Tree::new(format!("class {}", name.text), fields.iter().map(field))
        });
        let methods = self.methods.iter().map(|Method { name, parameters, body }| {
            let parameters: Vec<_> = parameters.iter().map(|name| &*name.text).collect();
            sequence(&format!("def {}({})", name.text, parameters.join(", ")), &body.statements)
        });
        Tree::new(
            "program",
            classes.chain(methods).chain([sequence("main", &self.main.statements)]),
        )
    }
}

fn sequence(label: &str, statements: &[Stmt]) -> Tree {
    Tree::new(label, statements.iter().map(Stmt::tree))
}

impl Stmt {
    fn tree(&self) -> Tree {
        match &self.kind {
            StmtKind::Assign(target, value) => Tree::new("=", [target.tree(), value.tree()]),
            StmtKind::Evaluate(value) => value.tree(),
            StmtKind::Puts(value) => Tree::new("puts", [value.tree()]),
            StmtKind::Exit => Tree::leaf("exit"),
            StmtKind::If(test, yes, no) => {
                Tree::new("if", [test.tree(), sequence("then", yes), sequence("else", no)])
            }
            StmtKind::While(test, body) => Tree::new("while", [test.tree(), sequence("do", body)]),
            StmtKind::Each(array, block) => {
                let label = format!("do |{}|", block.parameter.text);
                Tree::new("each", [array.tree(), sequence(&label, &block.statements)])
            }
        }
    }
}

impl Expr {
    fn tree(&self) -> Tree {
        let (label, parts): (String, Vec<&Expr>) = match &self.kind {
            ExprKind::Integer(value) => (value.to_string(), vec![]),
            ExprKind::Float(value) => (format!("{value:?}"), vec![]),
            ExprKind::Char(value) => (format!("{:?}", char::from(*value)), vec![]),
            ExprKind::Boolean(value) => (value.to_string(), vec![]),
            ExprKind::Nil => ("nil".into(), vec![]),
            ExprKind::Text(text) => (format!("{text:?}"), vec![]),
            ExprKind::String(parts) => ("string".into(), parts.iter().collect()),
            ExprKind::Named(name) => (name.text.to_string(), vec![]),
            ExprKind::Call(name, parts) => (format!("call {}", name.text), parts.iter().collect()),
            ExprKind::Read(read) => (format!("read {read:?}"), vec![]),
            ExprKind::Array(elements) => ("array".into(), elements.iter().collect()),
            ExprKind::Filled(length, value) => ("Array.new".into(), vec![length, value]),
            ExprKind::New(class) => (format!("{}.new", class.text), vec![]),
            ExprKind::Index(array, index) => ("[]".into(), vec![array, index]),
            ExprKind::Field(object, name) => (format!(".{}", name.text), vec![object]),
            ExprKind::Sign { negative, operand } => (sign(*negative).into(), vec![operand]),
            ExprKind::Not(operand) => ("not".into(), vec![operand]),
            ExprKind::Binary(operator, _, left, right) => {
                (operator.spelling(OPERATORS).into(), vec![left, right])
            }
            ExprKind::Variable(_) => unreachable!("drawn before resolving"),
        };
        Tree::new(label, parts.into_iter().map(Expr::tree))
    }
}
