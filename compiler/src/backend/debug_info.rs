//! Debug info: the line table, variables and inlined calls that every back end writes.
//!
//! It travels in comments of the assembly, one [`Note`] each. A back end says which source position
//! it is at, and [`DebugInfo`] gives the notes to write, which are none if nothing has changed.
//! Each source line is quoted before the code that comes from it.

use pq_asm::debug::{self, Home, Note, Position, Variable};
use pq_source::{FileId, LineColumn, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Function, Import, InlinedCall, Module, Origin, SourceVariable};

/// A line longer than this is quoted once and not at each return to it.
const LONG_LINE: usize = 200;

pub struct DebugInfo<'a> {
    sources: &'a Sources,
    /// The long lines that have been quoted, each with the number of its file.
    long_lines: FxHashSet<(u32, u32)>,
    /// The number in the notes of each file that code comes from.
    numbers: FxHashMap<FileId, u32>,
    /// The module's inlined calls, each with its number in the notes once it has one.
    inlined: Vec<(InlinedCall, Option<u32>)>,
    inlined_count: u32,
    within: Option<u32>,
    pending: Vec<Note>,
    statement: Origin,
    at: Origin,
    last_quoted: Option<(u32, u32)>,
    /// The file that the last variable was said to be of.
    declaring_file: Option<u32>,
}

impl<'a> DebugInfo<'a> {
    pub fn new(sources: &'a Sources) -> DebugInfo<'a> {
        DebugInfo {
            sources,
            inlined: Vec::new(),
            inlined_count: 0,
            within: None,
            long_lines: FxHashSet::default(),
            numbers: FxHashMap::default(),
            pending: Vec::new(),
            statement: None,
            at: None,
            last_quoted: None,
            declaring_file: None,
        }
    }

    /// The notes that open a program: its files, imports and types.
    pub fn preamble(&mut self, module: &Module) -> impl Iterator<Item = Note> + '_ {
        let globals = module.globals.iter().filter_map(|global| Some(global.source?.scope));
        let functions = module.functions.iter().filter_map(|function| function.origin);
        let mut files: Vec<FileId> = functions.chain(globals).map(|span| span.file).collect();
        files.extend(module.imports.iter().flat_map(|import| [import.importer, import.file]));
        files.sort_unstable();
        for file in files {
            self.number(file);
        }
        for Import { importer, file, namespace } in module.imports.iter().cloned() {
            let (importer, file) = (self.number(importer), self.number(file));
            self.pending.push(Note::Import(debug::Import { importer, file, namespace }));
        }
        self.inlined = module.inlined.iter().map(|call| (call.clone(), None)).collect();
        self.pending.extend(module.shapes.iter().cloned().map(Note::Shape));
        self.pending.drain(..)
    }

    /// The notes that open a routine. Its prologue has no position, so that a stack overflow is
    /// reported at the call.
    pub fn routine(&mut self, function: &Function) -> impl Iterator<Item = Note> + '_ {
        (self.statement, self.at, self.within) = (None, None, None);
        let (name, user) = (function.name.clone(), function.origin.is_some());
        self.pending.push(Note::Routine { name, user });
        if let Some(span) = function.origin {
            self.position(span);
        }
        self.pending.drain(..)
    }

    /// The notes that declare a variable. Its file is given only if the program has several.
    pub fn variable(
        &mut self,
        name: &str,
        source: SourceVariable,
        home: Home,
        parameter: bool,
    ) -> impl Iterator<Item = Note> + '_ {
        let number = self.number(source.scope.file);
        if self.numbers.len() > 1 && self.declaring_file.replace(number) != Some(number) {
            self.pending.push(Note::VariablesOf(number));
        }
        let file = self.sources.file(source.scope.file);
        let lines = (file.line_number(source.scope.start), file.line_number(source.scope.end));
        let variable = Variable { name: name.into(), shape: source.shape, home, parameter, lines };
        self.pending.push(Note::Variable(variable));
        self.pending.drain(..)
    }

    /// The notes before a statement's code. It continues the last statement if it has its origin.
    pub fn statement(&mut self, origin: Origin) -> impl Iterator<Item = Note> + '_ {
        match origin {
            Some(span) if origin != self.statement => {
                let position = self.enter(span);
                self.pending.push(Note::Statement(position));
                (self.statement, self.at) = (origin, origin);
            }
            _ => self.move_to(origin),
        }
        self.pending.drain(..)
    }

    /// Makes the next statement a new step whatever its origin, as a loop's test must be.
    pub fn end_statement(&mut self) {
        self.statement = None;
    }

    /// The notes before an instruction that may fail or call.
    pub fn at(&mut self, origin: Origin) -> impl Iterator<Item = Note> + '_ {
        self.move_to(origin);
        self.pending.drain(..)
    }

    fn move_to(&mut self, origin: Origin) {
        if origin != self.at {
            self.at = origin;
            let note = origin.map_or(Note::Nowhere, |span| Note::At(self.enter(span)));
            self.pending.push(note);
        }
    }

    /// Where a span is, after noting any change in the inlined call that the code stands for.
    fn enter(&mut self, span: Span) -> Position {
        let (position, within) = self.resolve(span);
        if std::mem::replace(&mut self.within, within) != within {
            self.pending.push(Note::Within(within));
        }
        position
    }

    /// Where a span is, and the number of the inlined call that it was copied for.
    fn resolve(&mut self, span: Span) -> (Position, Option<u32>) {
        let Some(index) = InlinedCall::index_of(span) else { return (self.position(span), None) };
        if let (InlinedCall { routine, call, .. }, None) = &self.inlined[index] {
            let (routine, (position, within)) = (routine.clone(), self.resolve(*call));
            self.pending.push(Note::Inlined(debug::InlinedCall { routine, position, within }));
            self.inlined[index].1 = Some(self.inlined_count);
            self.inlined_count += 1;
        }
        let (InlinedCall { file, .. }, number) = self.inlined[index];
        (self.position(Span { file, ..span }), number)
    }

    /// Where a span is. Its line is quoted too, unless that has just been done.
    fn position(&mut self, span: Span) -> Position {
        let (number, file) = (self.number(span.file), self.sources.file(span.file));
        let LineColumn { line, column } = self.sources.start(span);
        let text = file.line(line).unwrap_or_default();
        let moved = self.last_quoted.replace((number, line)) != Some((number, line));
        if moved && (text.len() <= LONG_LINE || self.long_lines.insert((number, line))) {
            self.pending.push(Note::Source { file: number, line, text: text.into() });
        }
        Position { file: number, line, column, width: file.width(span, line) }
    }

    fn number(&mut self, file: FileId) -> u32 {
        let next = self.numbers.len() as u32;
        *self.numbers.entry(file).or_insert_with(|| {
            self.pending.push(Note::File(self.sources.file(file).path().display().to_string()));
            next
        })
    }
}
