//! Makes a program of a Q file, its memory sizes and its project's library.

use pq_source::{
    Diagnostic, FileId, Files, MAX_DIAGNOSTICS, NoFiles, Severity, Sources, Span, keep_first,
    phrase,
};
use pq_vm::q::{Instruction, Layout, LoadError, Misplaced, Program, Value};
use rustc_hash::FxHashSet;

use super::c;
use super::errors::Error;
use super::parse::{Code, Parser};
use super::preprocess::{Library, Preprocessor};
use super::syntax::library_jumps;
use crate::debug::DebugInfo;
use crate::errors::AssemblyError;
use crate::report::missing_routine;
use crate::{Assembly, Header, Options};

pub(crate) fn load(
    file: FileId,
    sources: &mut Sources,
    files: &mut dyn Files,
    header: Option<(Header, Span)>,
    options: &Options,
) -> Result<Assembly, Vec<Diagnostic>> {
    let mut source = Preprocessor::new(file, sources, files, header.is_some());
    let mut code = Parser::new(&mut source).program();
    source.check()?;

    let macros = source.simple_macros();
    let labels = named_labels(&code, &macros);
    let begin = code.begin.unwrap_or(Span::new(file, 0, 0));
    let (layout, bad_layout) = layout(header, options, &source.library, begin);
    code.parts.layout = layout;
    let mut findings = c::Findings::default();
    if header.is_none() {
        code.parts.without_puts = source.library.without_puts;
        code.parts.without_get = source.library.without_get;
        if source.open_bindings(file).map_err(|error| vec![error])? {
            code.parts.bindings = Parser::new(&mut source).bindings();
            source.check()?;
        }
        findings = c::add_library(file, &mut source, &mut code)?;
    }

    let program = Program::new(code.parts).map_err(|error| {
        vec![match error {
            LoadError::NoStart => Diagnostic::error(begin, Error::NoStart),
            LoadError::Declaration(index, why) => misplaced(code.declaration_spans[index], why),
            _ => bad_layout,
        }]
    })?;
    let c::Findings { mut warnings, reasons: unsupported_c } = findings;
    warnings.extend(jumps_to_nothing(&program, &code.spans, &macros));
    let (program, spans, debug) = (program.into(), code.spans, DebugInfo::default());
    Ok(Assembly {
        program,
        spans,
        labels,
        undefined_labels: Vec::new(),
        macros,
        debug,
        warnings: keep_first(warnings),
        unsupported_c,
        main_program: Default::default(),
    })
}

/// A warning for the first jump to each label of the library that has no routine.
fn jumps_to_nothing(
    program: &Program,
    spans: &[Span],
    macros: &[(String, Value)],
) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    library_jumps(program.instructions())
        .filter(|&(_, label)| !program.has_routine(label) && seen.insert(label))
        .take(MAX_DIAGNOSTICS + 1)
        .map(|(pc, label)| missing_routine(Severity::Lint, spans[pc], label, macros))
        .collect()
}

pub(crate) fn read_instruction(
    file: FileId,
    sources: &mut Sources,
    within: &Assembly,
) -> Result<Instruction, Vec<Diagnostic>> {
    let whole = Span::new(file, 0, sources.file(file).text().len());
    let mut files = NoFiles;
    let mut source = Preprocessor::new(file, sources, &mut files, within.program.is_compiled());
    for (name, value) in &within.macros {
        source.define_value(name, *value);
    }
    let instruction = Parser::new(&mut source).lone_instruction();
    source.check()?;
    instruction.ok_or_else(|| vec![Diagnostic::error(whole, AssemblyError::NotOneInstruction)])
}

/// The labels whose macro stands for just their number.
fn named_labels(code: &Code, macros: &[(String, Value)]) -> Vec<(String, usize)> {
    let named = code.named_labels.iter().filter_map(|(name, which)| {
        let (label, index) = code.parts.labels[*which];
        let found = macros.binary_search_by(|(each, _)| each.cmp(name)).ok()?;
        (macros[found].1 == Value::Int(label.into())).then(|| (name.clone(), index))
    });
    named.collect()
}

/// The memory that is asked for, and what to say if there can be no such memory.
fn layout(
    header: Option<(Header, Span)>,
    options: &Options,
    library: &Library,
    begin: Span,
) -> (Layout, Diagnostic) {
    let (layout, span) = match (header, options.memory) {
        (Some((_, span)), Some(size)) => {
            (Layout::Compiled { stack: size / 2, heap: size / 2 }, span)
        }
        (Some((Header { stack, heap }, span)), None) => (Layout::Compiled { stack, heap }, span),
        (None, Some(size)) => (Layout::Resized(size), begin),
        (None, None) => {
            let [z, h] = library.bounds;
            let blamed = z.filter(|(z, _)| *z <= 0 || z % 4 != 0).or(h).or(z);
            let (z, h) = (z.map_or(Layout::Z, |z| z.0), h.map_or(Layout::H, |h| h.0));
            let error = Error::BadBounds { z: hexadecimal(z), h: hexadecimal(h) };
            let error = Diagnostic::error(blamed.map_or(begin, |(_, span)| span), error);
            return (Layout::Classic { z, h }, error);
        }
    };
    (layout, Diagnostic::error(span, Error::BadMemorySize))
}

fn hexadecimal(number: i64) -> String {
    if number < 0 { number.to_string() } else { format!("{number:#x}") }
}

fn misplaced(span: Span, why: Misplaced) -> Diagnostic {
    let error = |error| Diagnostic::error(span, error);
    match why {
        Misplaced::NegativeAddress(value) => error(Error::NegativeData {
            what: phrase!("address", "una dirección negativa"),
            value,
        }),
        Misplaced::NegativeSize(value) => {
            error(Error::NegativeData { what: phrase!("size", "un tamaño negativo"), value })
        }
        Misplaced::OutOfReach(_) => error(Error::DataOutOfReach),
        Misplaced::AboveZ { address, size, z } => {
            let (address, highest) = (hexadecimal(address), hexadecimal(i64::from(z) - size));
            let error = error(Error::DataAboveZ { address, size, z: hexadecimal(z.into()) });
            error.with_help(match size <= z.into() {
                true => phrase!(
                    "start it at {highest} or below (a string takes one more byte, for its final 0), or give more memory with `--memory`",
                    "empiézalos en {highest} o más abajo (una cadena ocupa un byte más, por su 0 final), o da más memoria con `--memory`"
                ),
                false => phrase!("give more memory with `--memory`", "da más memoria con `--memory`"),
            })
        }
    }
}
