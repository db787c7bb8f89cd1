//! The syntax tree as `--emit ast` shows it.

use std::iter::once;

use super::ast::*;
use crate::front::{Name, Tree};

impl Program {
    pub fn tree(&self) -> Tree {
        Tree::new("program", self.items.iter().map(item).chain([function("function", &self.main)]))
    }
}

fn named(what: &str, name: &Name, children: impl IntoIterator<Item = Tree>) -> Tree {
    Tree::new(format!("{what} {}", name.text), children)
}

fn item(item: &Item) -> Tree {
    match item {
        Item::Alias(alias) => named("alias", &alias.name, [type_name(&alias.ty)]),
        Item::Enum(name, constants) => {
            named("enum", name, constants.iter().map(|constant| Tree::leaf(&*constant.text)))
        }
        Item::Record(record) => {
            let what = if record.is_class { "clase" } else { "estructura" };
            named(what, &record.name, record.members.iter().map(member))
        }
        Item::Function(defined) => function("function", defined),
        Item::Variable(declared) => declaration("variable", declared),
    }
}

fn member(member: &Member) -> Tree {
    let access = if member.is_public { "publico" } else { "privado" };
    match &member.kind {
        MemberKind::Field(declared) => declaration(&format!("{access} field"), declared),
        MemberKind::Method(defined) => function(&format!("{access} method"), defined),
        MemberKind::Constructor(defined) => function(&format!("{access} constructor"), defined),
    }
}

fn function(what: &str, function: &Function) -> Tree {
    let parameters = function.parameters.iter().map(|parameter| {
        let what = if parameter.by_reference { "reference" } else { "parameter" };
        named(what, &parameter.name, [type_name(&parameter.ty)])
    });
    let result = function.result.iter().map(type_name);
    named(what, &function.name, result.chain(parameters).chain([block(&function.body)]))
}

fn declaration(what: &str, declared: &Declaration) -> Tree {
    let value = declared.value.iter().map(expression);
    named(what, &declared.name, once(type_name(&declared.ty)).chain(value))
}

fn type_name(ty: &TypeName) -> Tree {
    match &ty.kind {
        TypeKind::Int => Tree::leaf("entero"),
        TypeKind::Float => Tree::leaf("flotante"),
        TypeKind::Bool => Tree::leaf("buleano"),
        TypeKind::Void => Tree::leaf("vacio"),
        TypeKind::Named(name) => named("type", name, []),
        TypeKind::List(element, size) => Tree::new(format!("lista[{size}]"), [type_name(element)]),
        TypeKind::Pointer(target) => Tree::new("pointer", [type_name(target)]),
    }
}

fn block(block: &Block) -> Tree {
    Tree::new("block", block.statements.iter().map(statement))
}

fn statement(stmt: &Stmt) -> Tree {
    match &stmt.kind {
        StmtKind::Declare(declared) => declaration("variable", declared),
        StmtKind::Alias(alias) => named("alias", &alias.name, [type_name(&alias.ty)]),
        StmtKind::Block(inner) => block(inner),
        StmtKind::Assign(target, value) => Tree::new("=", [target, value].map(expression)),
        StmtKind::Call(call) => expression(call),
        StmtKind::Print(value) => Tree::new("imprime", [expression(value)]),
        StmtKind::Return(value) => Tree::new("devuelve", value.iter().map(expression)),
        StmtKind::If(condition, then, otherwise) => Tree::new(
            "si",
            once(expression(condition)).chain(once(then).chain(otherwise).map(block)),
        ),
        StmtKind::While(condition, body) => {
            Tree::new("mientras", [expression(condition), block(body)])
        }
        StmtKind::For { start, condition, step, body } => {
            let rest = [expression(condition), statement(step), block(body)];
            Tree::new("paraCada", start.as_deref().map(statement).into_iter().chain(rest))
        }
        StmtKind::Switch(selector, arms) => {
            Tree::new("selecciona", once(expression(selector)).chain(arms.iter().map(arm)))
        }
    }
}

fn arm(arm: &Arm) -> Tree {
    let parts = arm.label.iter().map(expression).chain([block(&arm.body)]);
    let what = if arm.label.is_some() { "caso" } else { "porDefecto" };
    Tree::new(what, parts.chain(arm.stops.then(|| Tree::leaf("¡para!"))))
}

fn expression(expr: &Expr) -> Tree {
    match &expr.kind {
        ExprKind::Int(value) => Tree::leaf(value.to_string()),
        ExprKind::Float(value) => Tree::leaf(format!("{value:?}")),
        ExprKind::Bool(value) => Tree::leaf(if *value { "verdad" } else { "mentira" }),
        ExprKind::Name(name) => Tree::leaf(&*name.text),
        ExprKind::List(elements) => Tree::new("list", elements.iter().map(expression)),
        ExprKind::Read => Tree::leaf("lee"),
        ExprKind::New(ty) => Tree::new("nuevo", [type_name(ty)]),
        ExprKind::Construct(name, arguments) => {
            named("nuevo", name, arguments.iter().map(expression))
        }
        ExprKind::Call(name, arguments) => named("call", name, arguments.iter().map(expression)),
        ExprKind::Method(receiver, name, arguments) => {
            named("method", name, once(&**receiver).chain(arguments).map(expression))
        }
        ExprKind::Field(record, name) => named("field", name, [expression(record)]),
        ExprKind::Element(list, index) => Tree::new("element", [&**list, index].map(expression)),
        ExprKind::Target(pointer) => Tree::new("@", [expression(pointer)]),
        ExprKind::Address(place) => Tree::new("address", [expression(place)]),
        ExprKind::Negate(operand) => Tree::new("-", [expression(operand)]),
        ExprKind::Not(operand) => Tree::new("no", [expression(operand)]),
        ExprKind::Binary(operator, _, left, right) => {
            Tree::new(operator.spelling(OPERATORS), [&**left, right].map(expression))
        }
    }
}
