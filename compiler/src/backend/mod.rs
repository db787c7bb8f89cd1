//! The back ends: code generation from the IR to a target's text. They know nothing of languages.

mod debug_info;
mod p;
mod q;
pub mod wasm;

use pq_source::{Diagnostic, FileId, Sources, Span, messages};

use crate::course_host::CourseHost;
use crate::ir::layout::{Layout, Unit};
use crate::ir::{Module, Origin, SourceVariable, Type};
use crate::{Options, Target};

/// The most bytes that the globals, or the locals of one function, may take on any target.
const MAX_DATA_BYTES: u64 = 1 << 30;

messages! {
    enum Refusal {
        TooLarge { name: String, mebibytes: u64 } = "data-too-large" {
            en: "`{name}` does not fit in memory: with it, the variables take more than {mebibytes} MiB",
            es: "`{name}` no cabe en memoria: con ella, las variables ocupan más de {mebibytes} MiB",
            help: { en: "use smaller arrays", es: "usa arrays más pequeños" },
        }
    }
}

/// The text of a module for the target that `options` names. Classic WebAssembly is for `course`.
pub fn generate(
    module: &Module,
    sources: &Sources,
    options: &Options,
    course: Option<&CourseHost>,
) -> Result<String, Diagnostic> {
    match options.target {
        Target::P => p::generate(module, sources, options),
        Target::Q => q::generate(module, sources, options),
        Target::Wasm => wasm::generate(module, sources, options, course),
    }
}

/// Refuses variables that no machine could hold. It comes before the optimiser and counts bytes,
/// so that the answer is the same at every level and on every target.
pub fn check_sizes(module: &Module, program: Span) -> Result<(), Diagnostic> {
    let layout = Layout::new(module, Unit::Byte);
    let globals = module.globals.iter().map(|global| (&global.name, &global.ty, global.source));
    check_area(&layout, globals, None, program)?;
    module.functions.iter().try_for_each(|function| {
        let locals = function.locals.iter().map(|local| (&local.name, &local.ty, local.source));
        check_area(&layout, locals, function.origin.map(|span| (&function.name, span)), program)
    })
}

/// The place to report a refusal at: the origin, or else the start of the program.
fn blame(origin: Origin) -> Span {
    origin.unwrap_or(Span::new(FileId(0), 0, 0))
}

/// A variable that the user did not declare is blamed on its owner.
fn check_area<'a>(
    layout: &Layout,
    variables: impl Iterator<Item = (&'a String, &'a Type, Option<SourceVariable>)>,
    owner: Option<(&'a String, Span)>,
    program: Span,
) -> Result<(), Diagnostic> {
    let mut total = 0u64;
    for (name, ty, source) in variables {
        total = total.saturating_add(layout.size(ty));
        if total > MAX_DATA_BYTES {
            let declared = source.map(|source| (name, source.scope));
            let (name, scope) = declared.or(owner).unwrap_or((name, program));
            let refusal = Refusal::TooLarge { name: name.clone(), mebibytes: MAX_DATA_BYTES >> 20 };
            return Err(Diagnostic::error(scope, refusal));
        }
    }
    Ok(())
}
