//! Refuses what the original P-machine cannot do: input, output and real numbers.

use pq_source::{Diagnostic, FileId, Span, messages};

use super::blocks::Kinds;
use crate::ir::walk::Visit;
use crate::ir::{Expr, ExprKind, FunctionId, Module, Origin, Stmt, StmtKind, SystemCall, is_real};

messages! {
    enum Unfit {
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
    let seen = vec![false; module.functions.len()];
    let mut search = Search { kinds, seen, pending: Vec::new(), origin: None, found: None };
    search.call(module.entry.expect("a program has an entry"));
    while let Some((function, call)) = search.pending.pop() {
        let function = module.function(function);
        search.origin = function.origin.or(call);
        search.body(&function.body);
    }
    for global in module.globals.iter().filter(|global| kinds.has_reals(&global.ty)) {
        search.origin = global.source.map(|source| source.scope);
        search.refuse(Unfit::Real);
    }
    search.found.map_or(Ok(()), Err)
}

struct Search<'a> {
    kinds: &'a Kinds,
    seen: Vec<bool>,
    /// The functions still to search, each with a call that answers for it if it is the runtime's.
    pending: Vec<(FunctionId, Origin)>,
    origin: Origin,
    found: Option<Diagnostic>,
}

impl Search<'_> {
    fn call(&mut self, function: FunctionId) {
        if !std::mem::replace(&mut self.seen[function.0 as usize], true) {
            self.pending.push((function, self.origin));
        }
    }

    fn refuse(&mut self, unfit: Unfit) {
        let span = self.origin.unwrap_or(Span::new(FileId(0), 0, 0));
        self.found.get_or_insert_with(|| Diagnostic::error(span, unfit));
    }

    fn service(&mut self, service: SystemCall) {
        let writes = service.name().starts_with("put_");
        self.refuse(if writes { Unfit::Output } else { Unfit::Input });
    }
}

impl Visit for Search<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        self.origin = stmt.origin.or(self.origin);
        match &stmt.kind {
            StmtKind::Print(_) => self.refuse(Unfit::Output),
            StmtKind::SystemCall(service, ..) => self.service(*service),
            StmtKind::Clear { place, .. } if self.kinds.has_reals(&place.ty) => {
                self.refuse(Unfit::Real)
            }
            StmtKind::Call(callee, ..) => self.call(*callee),
            _ => {}
        }
        stmt.walk(self);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            _ if is_real(expr.ty) => self.refuse(Unfit::Real),
            ExprKind::SystemCall(service, ..) => self.service(*service),
            ExprKind::Call(callee, ..) => self.call(*callee),
            _ => {}
        }
        expr.walk(self);
    }
}
