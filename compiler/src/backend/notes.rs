//! Turns origins and source variables into the debug notes that every back end writes.
//!
//! A back end says where it is, and [`Notes`] answers with the notes that this calls for, which
//! are none if nothing has changed. Each source line is quoted before code that comes from it.

use pq_asm::debug::{self, Home, Note, Position, Variable};
use pq_source::{FileId, Sources, Span};

use crate::ir::{Function, InlinedCall, Module, Origin, SourceVariable};

/// A line longer than this is quoted once and not at each return to it.
const LONG_LINE: usize = 200;

/// How many bytes lie between two entries of [`FileIndex::characters`].
const STRIDE: usize = 64;

pub struct Notes<'a> {
    sources: &'a Sources,
    /// The files that code comes from, by their number in the notes.
    files: Vec<FileIndex<'a>>,
    /// The number of each file, by its [`FileId`].
    numbers: Vec<Option<u32>>,
    /// The module's inlined calls, each with its number in the notes once it has one.
    inlined: Vec<(InlinedCall, Option<u32>)>,
    inlined_count: u32,
    within: Option<u32>,
    pending: Vec<Note>,
    statement: Origin,
    at: Origin,
    last_quoted: Option<(u32, u32)>,
}

/// Finds lines and columns in a time that does not depend on the length of a line.
struct FileIndex<'a> {
    text: &'a str,
    line_starts: Vec<u32>,
    /// How many characters come before each multiple of [`STRIDE`] bytes.
    characters: Vec<u32>,
    quoted: Vec<bool>,
}

impl<'a> Notes<'a> {
    pub fn new(sources: &'a Sources) -> Notes<'a> {
        let (files, numbers, pending) = (Vec::new(), Vec::new(), Vec::new());
        Notes {
            sources,
            inlined: Vec::new(),
            inlined_count: 0,
            within: None,
            files,
            numbers,
            pending,
            statement: None,
            at: None,
            last_quoted: None,
        }
    }

    /// The notes that open a program: its files and its types.
    pub fn preamble(&mut self, module: &Module) -> impl Iterator<Item = Note> + '_ {
        let globals = module.globals.iter().filter_map(|global| Some(global.source?.scope));
        let functions = module.functions.iter().filter_map(|function| function.origin);
        let mut files: Vec<FileId> = functions.chain(globals).map(|span| span.file).collect();
        files.sort_unstable();
        for file in files {
            self.number(file);
        }
        self.inlined = module.inlined.iter().map(|call| (call.clone(), None)).collect();
        self.pending.extend(module.shapes.iter().cloned().map(Note::Shape));
        self.pending.drain(..)
    }

    /// The notes that open a routine. Its first instructions come from nowhere, so that a lack of
    /// stack is reported at the call.
    pub fn routine(&mut self, function: &Function) -> impl Iterator<Item = Note> + '_ {
        (self.statement, self.at, self.within) = (None, None, None);
        let (name, user) = (function.name.clone(), function.origin.is_some());
        self.pending.push(Note::Routine { name, user });
        if let Some(span) = function.origin {
            self.position(span);
        }
        self.pending.drain(..)
    }

    pub fn variable(
        &mut self,
        name: &str,
        source: SourceVariable,
        home: Home,
        parameter: bool,
    ) -> Note {
        let number = self.number(source.scope.file);
        let file = &self.files[number as usize];
        let lines = (file.line(source.scope.start), file.line(source.scope.end));
        Note::Variable(Variable { name: name.into(), shape: source.shape, home, parameter, lines })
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
        let number = self.number(span.file);
        let file = &mut self.files[number as usize];
        let line = file.line(span.start);
        let start = file.line_starts[line as usize - 1];
        let end = file.line_starts.get(line as usize).map_or(file.text.len() as u32, |at| at - 1);
        let text = &file.text[start as usize..end as usize];
        let again = std::mem::replace(&mut file.quoted[line as usize - 1], true);
        let moved = self.last_quoted.replace((number, line)) != Some((number, line));
        if moved && !(again && text.len() > LONG_LINE) {
            self.pending.push(Note::Source { file: number, line, text: text.into() });
        }
        let first = file.characters_before(span.start);
        let width = file.characters_before(span.end.min(end)).saturating_sub(first);
        Position { file: number, line, column: first - file.characters_before(start) + 1, width }
    }

    fn number(&mut self, file: FileId) -> u32 {
        let index = file.0 as usize;
        self.numbers.resize(self.numbers.len().max(index + 1), None);
        *self.numbers[index].get_or_insert_with(|| {
            let source = self.sources.file(file);
            self.pending.push(Note::File(source.path().display().to_string()));
            self.files.push(FileIndex::new(source.text()));
            self.files.len() as u32 - 1
        })
    }
}

impl FileIndex<'_> {
    fn new(text: &str) -> FileIndex<'_> {
        let later = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts: Vec<u32> = std::iter::once(0).chain(later).collect();
        let totals = text.as_bytes().chunks(STRIDE).scan(0, |total, chunk| {
            *total += count_characters(chunk);
            Some(*total)
        });
        let characters = std::iter::once(0).chain(totals).collect();
        FileIndex { text, quoted: vec![false; line_starts.len()], line_starts, characters }
    }

    fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    fn characters_before(&self, offset: u32) -> u32 {
        let offset = self.text.len().min(offset as usize);
        let rest = &self.text.as_bytes()[offset - offset % STRIDE..offset];
        self.characters[offset / STRIDE] + count_characters(rest)
    }
}

/// How many characters start in these bytes of UTF-8.
fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}
