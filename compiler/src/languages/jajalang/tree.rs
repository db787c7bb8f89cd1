//! The syntax tree of a JajaLANG file, as `--emit ast` shows it.

use super::ast::{
    Base, Block, Call, Declarator, Expr, ExprKind, FieldGroup, Function, Item, OPERATORS, Stmt,
    StmtKind, Suffix, Type, assignment_sign,
};
use crate::front::Tree;

pub fn program(items: &[Item]) -> Tree {
    Tree::new("program", items.iter().map(item))
}

fn item(item: &Item) -> Tree {
    match item {
        Item::Import(import) => {
            let namespace =
                import.namespace.iter().map(|name| Tree::leaf(format!("como {}", name.text)));
            Tree::new(format!("#traficar {}", import.path), namespace)
        }
        Item::Function(definition) => function(definition),
        Item::Statement(inner) => statement(inner),
    }
}

fn function(function: &Function) -> Tree {
    let parameters = function.parameters.iter().map(|parameter| {
        let mark = if parameter.by_reference { "&" } else { "" };
        Tree::new(format!("parameter {mark}{}", parameter.name.text), [ty(&parameter.ty)])
    });
    let result = function.result.iter().map(|result| Tree::new("result", [ty(result)]));
    Tree::new(
        format!("diver {}", function.name.text),
        parameters.chain(result).chain([block(&function.body)]),
    )
}

fn ty(written: &Type) -> Tree {
    let base = match &written.base {
        Base::Integer => Tree::leaf("ent"),
        Base::Boolean => Tree::leaf("bin"),
        Base::Named(path) => Tree::leaf(path.to_string()),
        Base::NamedRecord(path) => Tree::leaf(format!("registro {path}")),
        Base::Vector(element, length) => Tree::new(format!("vector of {length}"), [ty(element)]),
        Base::Record(groups) => Tree::new("registro", groups.iter().map(fields)),
    };
    let label = |suffix| if suffix == Suffix::Pointer { "pointer to" } else { "array of" };
    written.suffixes.iter().fold(base, |inner, &suffix| Tree::new(label(suffix), [inner]))
}

fn fields(group: &FieldGroup) -> Tree {
    let names = group
        .fields
        .iter()
        .map(|(name, value)| Tree::new(&*name.text, value.iter().map(expression)));
    Tree::new("fields", names.chain([ty(&group.ty)]))
}

fn block(block: &Block) -> Tree {
    Tree::new("block", block.statements.iter().map(statement))
}

fn statement(statement: &Stmt) -> Tree {
    match &statement.kind {
        StmtKind::Block(inner) => block(inner),
        StmtKind::If(arms, otherwise) => {
            let arms = arms
                .iter()
                .map(|arm| Tree::new("when", [expression(&arm.condition), block(&arm.body)]));
            Tree::new(
                "si",
                arms.chain(otherwise.iter().map(|body| Tree::new("otherwise", [block(body)]))),
            )
        }
        StmtKind::While(condition, body) => {
            Tree::new("mientras", [expression(condition), block(body)])
        }
        StmtKind::For { counter, first, bound, body } => Tree::new(
            format!("para {}", counter.text),
            [expression(first), expression(bound), block(body)],
        ),
        StmtKind::Return(value) => Tree::new("devuelve", value.iter().map(expression)),
        StmtKind::Alias(name, meaning) => {
            Tree::new(format!("incognito {}", name.text), [ty(meaning)])
        }
        StmtKind::Declare(base, declarators) => {
            Tree::new("declare", [ty(base)].into_iter().chain(declarators.iter().map(declarator)))
        }
        StmtKind::Assign(target, operator, _, value) => {
            Tree::new(assignment_sign(*operator), [expression(target), expression(value)])
        }
        StmtKind::Call(inner) => call(inner),
    }
}

fn declarator(declarator: &Declarator) -> Tree {
    let label = declarator.name.text.to_string() + &"[]".repeat(declarator.dimensions);
    Tree::new(label, declarator.sizes.iter().chain(&declarator.value).map(expression))
}

fn call(call: &Call) -> Tree {
    Tree::new(format!("call {}", call.callee), call.arguments.iter().map(expression))
}

fn expression(expr: &Expr) -> Tree {
    match &expr.kind {
        ExprKind::Integer(value) => Tree::leaf(value.to_string()),
        ExprKind::Boolean(value) => Tree::leaf(if *value { "facto" } else { "fake" }),
        ExprKind::Null => Tree::leaf("nulo"),
        ExprKind::Path(path) => Tree::leaf(path.to_string()),
        ExprKind::Call(inner) => call(inner),
        ExprKind::Index(array, index) => Tree::new("index", [expression(array), expression(index)]),
        ExprKind::Field(record, name) => Tree::new(format!(".{}", name.text), [expression(record)]),
        ExprKind::Prefix(operator, _, operand) => {
            Tree::new(operator.spelling(), [expression(operand)])
        }
        ExprKind::Infix(operator, _, left, right) => {
            Tree::new(operator.spelling(OPERATORS), [expression(left), expression(right)])
        }
        ExprKind::Choose(condition, then, otherwise) => {
            Tree::new("?:", [condition, then, otherwise].map(|part| expression(part)))
        }
        ExprKind::New(target) => Tree::new("nuevo", [ty(target)]),
        ExprKind::Array(elements) => Tree::new("array", elements.iter().map(expression)),
        ExprKind::Record(fields) => Tree::new(
            "record",
            fields.iter().map(|(name, value)| Tree::new(&*name.text, [expression(value)])),
        ),
        ExprKind::Allocate(element, sizes) => {
            Tree::new("allocate", [ty(element)].into_iter().chain(sizes.iter().map(expression)))
        }
        ExprKind::BlankRecord(record) => ty(record),
    }
}
