//! Refuses what the original P-machine cannot do: input, output and real numbers.

use pq_source::{Diagnostic, messages};

use super::block_copy::Kinds;
use crate::backend::blame;
use crate::ir::walk::{self, Node};
use crate::ir::{Expr, ExprKind, FunctionId, Module, Stmt, StmtKind, is_real};

messages! {
    enum Unsupported {
        Output = "classic-p-output" {
            en: "the original P-machine has no output, so this cannot be printed",
            es: "la máquina P original no tiene salida, así que esto no se puede escribir",
            help: {
                en: "build without `--classic`, or leave the result in a variable and read it in the final dump",
                es: "compila sin `--classic`, o deja el resultado en una variable y míralo en el volcado final",
            },
        }
        Input = "classic-p-input" {
            en: "the original P-machine cannot read input, nor turn text into numbers",
            es: "la máquina P original no puede leer la entrada ni convertir texto en números",
            help: { en: "build without `--classic`", es: "compila sin `--classic`" },
        }
        Real = "classic-p-real" {
            en: "the original P-machine has no real numbers",
            es: "la máquina P original no tiene números reales",
            help: {
                en: "build without `--classic`, or use integers",
                es: "compila sin `--classic`, o usa enteros",
            },
        }
    }
}

/// The first construct that does not fit.
pub fn check(module: &Module, kinds: &Kinds) -> Result<(), Diagnostic> {
    let (mut seen, mut found) = (vec![false; module.functions.len()], None);
    // Each function to search, with a call to report at if the function is the runtime's.
    let mut pending = Vec::from_iter(module.entry.map(|entry| (entry, None)));
    while let Some((id, call)) = pending.pop() {
        let mut origin = module.function(id).origin.or(call);
        walk::each(&module.function(id).body, |node| {
            if let Node::Stmt(stmt) = node {
                origin = stmt.origin.or(origin);
            }
            found = found.take().or_else(|| Some((unsupported(node, kinds)?, origin)));
            let is_new = |id: &FunctionId| !std::mem::replace(&mut seen[id.0 as usize], true);
            pending.extend(node.callee().filter(is_new).map(|callee| (callee, origin)));
        });
    }
    let real = module.globals.iter().find(|global| kinds.has_reals(&global.ty));
    let found = found.or(real.map(|global| (Unsupported::Real, global.source.map(|it| it.scope))));
    found.map_or(Ok(()), |(refusal, origin)| Err(Diagnostic::error(blame(origin), refusal)))
}

fn unsupported(node: Node, kinds: &Kinds) -> Option<Unsupported> {
    match node {
        Node::Expr(expr) if is_real(expr.ty) => Some(Unsupported::Real),
        Node::Stmt(Stmt { kind: StmtKind::Clear { place, .. }, .. }) => {
            kinds.has_reals(&place.ty).then_some(Unsupported::Real)
        }
        Node::Stmt(Stmt { kind: StmtKind::Print(_), .. }) => Some(Unsupported::Output),
        Node::Stmt(Stmt { kind: StmtKind::SystemCall(call, ..), .. })
        | Node::Expr(Expr { kind: ExprKind::SystemCall(call, ..), .. }) => {
            Some(if call.name().starts_with("put_") {
                Unsupported::Output
            } else {
                Unsupported::Input
            })
        }
        _ => None,
    }
}
