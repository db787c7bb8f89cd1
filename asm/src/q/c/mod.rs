//! Reads a project's `Qlib.c`, and makes of each routine a binding that runs it.
//!
//! The preprocessor's tokens are cut into pieces by `outline`. Each piece is parsed by `parse`, and
//! compiled by `statements`, `variables` and `expressions` for the stack machine in
//! [`pq_vm::q::c`]. One that fails becomes an operation that says why, and `link` refuses the
//! program only if it may get there. `built_in` finds the routines that need not be run as C.

mod ast;
mod built_in;
mod emit;
mod errors;
mod expressions;
mod link;
mod outline;
mod parse;
mod statements;
mod types;
mod variables;

use pq_source::{Diagnostic, FileId, Severity, Span, escape, keep_first, phrase};
use pq_vm::q::c::{Code, Op};
use pq_vm::q::{Action, Binding, Operand, Value};
use rustc_hash::FxHashMap;

use self::built_in::{EXIT, NEW};
use self::emit::{Compiler, Helper};
use self::errors::Warning;
use self::outline::{Outline, Word};
use self::types::Type;
use super::lex::Kind;
use super::preprocess::Preprocessor;
use super::syntax::{LIBRARY_NAMES, library_jumps};
use crate::errors::repeated_label;
use crate::limits::{Limit, NESTING, TOKENS};

type Compiled<T> = Result<T, Diagnostic>;

/// The stock helpers that make a Q string readable. The machine has them, whatever their bodies say.
const STRING_HELPERS: [&str; 2] = ["inv_str", "reinv_str"];

/// More of the host's stack than one level of nesting takes, in the parser or the compiler.
const STACK_PER_LEVEL: usize = 32 << 10;

/// What there is to tell of a `Qlib.c` that has been joined to a program.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) warnings: Vec<Diagnostic>,
    /// Why each [`Op::Unsupported`] is there, for a program that reaches one by a computed jump.
    pub(super) reasons: Vec<Diagnostic>,
}

/// A compiled `Qlib.c`.
#[derive(Default)]
struct Library {
    code: Code,
    /// The routines that are to be run as C, by label.
    routines: FxHashMap<i32, Routine>,
    reasons: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

struct Routine {
    /// Its label as `Qlib.c` writes it.
    name: String,
    entry: usize,
}

/// An `L label:` of the library.
struct Heading {
    label: i32,
    name: String,
    span: Span,
    /// Which of the outline's routines it is in, and whether it is the first thing there.
    piece: usize,
    is_first: bool,
}

/// Adds the routines of the project's `Qlib.c`, if it has one, to those of its `Qlib.bind`.
pub(super) fn add_library(
    file: FileId,
    source: &mut Preprocessor,
    program: &mut super::parse::Code,
) -> Result<Findings, Vec<Diagnostic>> {
    let mut library = match read_words(file, source) {
        Ok(None) => return Ok(Findings::default()),
        Ok(Some(words)) => {
            let room = STACK_PER_LEVEL * words.len().clamp(16, NESTING);
            stacker::maybe_grow(room, room, || Library::compile(&outline::outline(&words), source))
        }
        Err(reason) => Library::unreadable(reason, program),
    };
    let parts = &mut program.parts;
    parts.bindings.iter().for_each(|entry| _ = library.routines.remove(&entry.label));
    parts.bindings.extend(library.routines.iter().map(|(&label, it)| binding(label, it.entry)));
    let refusals = library.refusals(program, source);
    if !refusals.is_empty() {
        return Err(keep_first(refusals));
    }
    for (&label, routine) in &library.routines {
        if let Op::Unsupported(reason) = library.code.ops[routine.entry] {
            library.reasons[reason] = link::with_entry(library.reasons[reason].clone(), label);
        }
    }
    program.parts.c_code = library.code;
    Ok(Findings { warnings: library.warnings, reasons: library.reasons })
}

/// The preprocessed `Qlib.c`, if there is one.
fn read_words(program: FileId, source: &mut Preprocessor) -> Compiled<Option<Vec<Word>>> {
    if !source.open_library_in_c(program)? {
        return Ok(None);
    }
    let mut words = Vec::new();
    loop {
        let token = source.next_token();
        let bytes = match token.kind {
            Kind::End => break,
            _ if words.len() == TOKENS => return Err(Diagnostic::error(token.span, Limit::Tokens)),
            Kind::Text | Kind::Character => source.literal_bytes(&token),
            _ => Vec::new(),
        };
        words.push(Word {
            kind: token.kind,
            text: source.spelling(&token).into(),
            bytes,
            span: token.span,
        });
    }
    source.check().map_err(|mut errors| errors.remove(0))?;
    // A copy of `Q.h` under another name would have turned every routine into something else.
    if let Some(first) = words.first().filter(|_| source.macro_names().any(|name| name == "L")) {
        let construct = phrase!(
            "a macro `L` that is not the one of `Q.h`",
            "una macro `L` que no es la de `Q.h`"
        );
        return Err(errors::unsupported(first.span, construct));
    }
    Ok(Some(words))
}

fn binding(label: i32, entry: usize) -> Binding {
    // The C says where it returns to.
    let returns_to = Operand::Value(Value::Int(0));
    Binding { label, returns_to, actions: vec![(None, Action::RunC(entry))] }
}

impl Library {
    /// With a file that cannot even be preprocessed, there is no telling what any routine does.
    fn unreadable(reason: Diagnostic, program: &super::parse::Code) -> Library {
        let jumped_to = library_jumps(&program.parts.instructions).map(|(_, label)| label);
        let labels =
            jumped_to.chain(LIBRARY_NAMES.map(|(_, label)| label)).filter(|&it| it <= EXIT);
        let routines = labels.map(|label| (label, Routine { name: label.to_string(), entry: 0 }));
        let mut library =
            Library { routines: routines.collect(), reasons: vec![reason], ..Library::default() };
        library.code.ops.push(Op::Unsupported(0));
        library
    }

    fn compile(outline: &Outline, source: &Preprocessor) -> Library {
        let (mut library, mut compiler) = (Library::default(), Compiler::new());
        compiler.file_scope(outline);
        let headings = library.headings(outline, source, &mut compiler);
        compiler.routines(outline, &headings);
        compiler.finish();
        for heading in &headings {
            let entry = compiler.target(compiler.entries[&heading.label]);
            let routine =
                entry.map(|entry| (heading.label, Routine { name: heading.name.clone(), entry }));
            library.routines.extend(routine);
        }
        library.leave_out_built_in(outline, &headings, &compiler);
        Library { code: compiler.code, reasons: compiler.reasons, ..library }
    }

    fn headings(
        &mut self,
        outline: &Outline,
        source: &Preprocessor,
        compiler: &mut Compiler,
    ) -> Vec<Heading> {
        let mut headings = Vec::new();
        for (piece, routine) in outline.routines.iter().enumerate() {
            for (index, words) in outline::labels(routine).enumerate() {
                let (first, last) = (words[0].span, words[words.len() - 1].span);
                let span = if first.file == last.file && first.end <= last.end {
                    first.to(last)
                } else {
                    first
                };
                let name = escape(source.text_at(span)).into_owned();
                let number = parse::label(words).and_then(|it| compiler.constant(&it, &Type::INT));
                match number.map(|it| it.to_int()) {
                    Ok(label @ ..=EXIT) => {
                        let is_first = index == 0 && routine[0].is("L");
                        headings.push(Heading { label, name, span, piece, is_first });
                    }
                    _ => self.warnings.push(Diagnostic::new(
                        Severity::Lint,
                        span,
                        Warning::UnknownLabel { name },
                    )),
                }
            }
        }
        headings
    }

    /// Leaves to the machine the routines that it has built in.
    fn leave_out_built_in(&mut self, outline: &Outline, headings: &[Heading], compiler: &Compiler) {
        let only = |label| {
            let mut found = headings.iter().filter(move |it| it.label == label);
            found.next().filter(|it| it.is_first && found.next().is_none())
        };
        for heading in LIBRARY_NAMES.iter().filter_map(|&(_, label)| only(label)) {
            let (label, words) = (heading.label, outline.routines[heading.piece]);
            let Some(routine) = self.routines.get(&label) else { continue };
            let is_built_in = if built_in::looks_like_emerald(label, &heading.name, words) {
                built_in::acts_like_built_in(label, &compiler.code, routine.entry).unwrap_or_else(
                    || {
                        let (name, span) = (heading.name.clone(), heading.span);
                        let warning = Diagnostic::new(
                            Severity::Warning,
                            span,
                            Warning::TakenForEmerald { name },
                        );
                        self.warnings.push(warning);
                        true
                    },
                )
            } else {
                // The built-in `new_` goes on to the built-in `exit_`.
                let needs_own_exit = label == NEW && self.routines.contains_key(&EXIT);
                !needs_own_exit && built_in::is_stock(label, words, compiler)
            };
            if is_built_in {
                self.routines.remove(&label);
            }
        }
    }
}

impl Compiler {
    /// Compiles all that is outside `BEGINLIB` and `ENDLIB`.
    fn file_scope(&mut self, outline: &Outline) {
        for words in &outline.globals {
            match parse::globals(words) {
                Ok(variables) => variables.iter().for_each(|it| self.global(it)),
                // Unless it is a prototype, this starts a definition in the style of old C.
                Err(reason) if !matches!(words, [.., close, _] if close.is(")")) => {
                    self.unreadable_function(words, reason)
                }
                Err(_) => {}
            }
        }
        let mut functions = Vec::new();
        for words in &outline.functions {
            match parse::function(words) {
                Ok(function) if STRING_HELPERS.contains(&&*function.name.text) => {}
                Ok(function) => {
                    let parameters = function.parameters.iter().map(|(_, ty)| ty.clone()).collect();
                    let helper =
                        Helper { entry: self.label(), result: function.result.clone(), parameters };
                    self.helpers.insert(function.name.text.clone(), Ok(helper.clone()));
                    functions.push((function, helper.entry));
                }
                Err(reason) => self.unreadable_function(words, reason),
            }
        }
        functions.iter().for_each(|(function, entry)| self.function(function, *entry));
    }

    /// A variable that cannot be declared is left unknown, so that only its uses fail.
    fn global(&mut self, variable: &ast::Variable) {
        if self.declare(variable, true).is_err() {
            self.scopes[0].remove(&variable.name.text);
        }
    }

    fn unreadable_function(&mut self, words: &[Word], reason: Diagnostic) {
        let name = outline::function_name(words).filter(|it| !STRING_HELPERS.contains(&&*it.text));
        self.helpers.extend(name.map(|it| (it.text.clone(), Err(reason))));
    }

    fn routines(&mut self, outline: &Outline, headings: &[Heading]) {
        let (mut places, mut repeated) = (FxHashMap::default(), Vec::new());
        for heading in headings {
            let entry = self.label();
            self.entries.insert(heading.label, entry);
            repeated
                .extend(places.insert(heading.label, heading.span).map(|first| (heading, first)));
        }
        let mut rest = headings;
        for (piece, words) in outline.routines.iter().enumerate() {
            let own =
                rest.split_off(..rest.partition_point(|it| it.piece == piece)).unwrap_or_default();
            if let Some(first) = own.first().filter(|it| it.is_first) {
                // A routine that runs on into this one jumps to it, as it may be built in or bound.
                self.emit_all([Op::Push(first.label.into()), Op::Leave]);
            }
            let entries: Vec<_> = own.iter().map(|it| self.entries[&it.label]).collect();
            self.piece(&entries, |it| it.statements(&parse::routine(words)?));
        }
        self.emit(Op::EndOfLibrary);
        self.end_body();
        for (heading, first) in repeated {
            let error = repeated_label(&heading.name, heading.span, first);
            self.piece(&[self.entries[&heading.label]], |_| Err(error));
        }
    }
}
