//! The debug info tables: line table, routines, variables and types, ordered by instruction.

use std::ops::Range;

use pq_source::{FileId, LineColumn, Sources, Span};

use super::{Home, Import, InlinedCall, Position, Shape, ShapeId, Variable};

/// The most inlined calls that are shown for one frame.
const DEEPEST_INLINING: usize = 64;

/// The debug info of one program. It comes from comments that anyone may have edited, so types may
/// be missing or contain themselves, and locations may lie anywhere.
#[derive(Debug, Default)]
pub struct DebugInfo {
    pub(super) files: Vec<FileId>,
    pub(super) shapes: Vec<Shape>,
    pub(super) globals: Vec<Variable>,
    pub(super) global_files: Vec<Option<u32>>,
    pub(super) imports: Vec<Import>,
    /// The file of the variables that are being read.
    pub(super) declaring_file: Option<u32>,
    pub(super) routines: Vec<Routine>,
    pub(super) statements: Vec<(usize, Position)>,
    pub(super) positions: Changes<Position>,
    pub(super) inlined: Vec<InlinedCall>,
    pub(super) within: Changes<u32>,
    /// How far R7 is below the frame's base, and where the return label is.
    pub(super) frames: Changes<(u32, Home)>,
}

/// A function or procedure, or the main program.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Routine {
    /// Its name.
    pub name: String,
    /// Whether the user wrote it, and not the runtime.
    pub user: bool,
    /// Its instructions.
    pub code: Range<usize>,
    /// Its parameters and local variables.
    pub variables: Vec<Variable>,
    /// The number of the file that declares each of those, where the debug info says.
    pub variable_files: Vec<Option<u32>>,
    /// The type of its result, and where that is when its last instruction is about to run.
    pub result: Option<(ShapeId, Home)>,
}

/// A run-length encoded table: a value is stored only at the instructions where it changes.
#[derive(Debug)]
pub(super) struct Changes<Fact>(Vec<(u32, Option<Fact>)>);

impl<Fact> Default for Changes<Fact> {
    fn default() -> Self {
        Changes(Vec::new())
    }
}

impl<Fact: Copy> Changes<Fact> {
    pub(super) fn set(&mut self, pc: usize, fact: Option<Fact>) {
        self.0.pop_if(|(from, _)| *from as usize == pc);
        self.0.push((pc as u32, fact));
    }

    pub(super) fn at(&self, pc: usize) -> Option<Fact> {
        self.0[..self.0.partition_point(|(from, _)| *from as usize <= pc)].last()?.1
    }
}

impl DebugInfo {
    /// Whether the program says nothing of a source, as with hand-written code.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The source files, by number. One that was not in [`Sources`] when the program was assembled
    /// has just the lines that the assembly quotes.
    pub fn files(&self) -> &[FileId] {
        &self.files
    }

    /// The source file with this number.
    pub fn file(&self, number: u32) -> Option<FileId> {
        self.files.get(number as usize).copied()
    }

    /// The type with this number.
    pub fn shape(&self, id: ShapeId) -> Option<&Shape> {
        self.shapes.get(id.0 as usize)
    }

    /// The global variables.
    pub fn globals(&self) -> &[Variable] {
        &self.globals
    }

    /// The number of the file that declares each global variable, where the debug info says. It
    /// does not in a program of one file.
    pub fn global_files(&self) -> &[Option<u32>] {
        &self.global_files
    }

    /// The imports between the source files.
    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// The routines, in the order of the code.
    pub fn routines(&self) -> &[Routine] {
        &self.routines
    }

    /// The routine that has the instruction at `pc`.
    pub fn routine(&self, pc: usize) -> Option<&Routine> {
        self.routines[..self.routines.partition_point(|routine| routine.code.start <= pc)].last()
    }

    /// Every statement with its first instruction, in the order of the code.
    pub fn statements(&self) -> &[(usize, Position)] {
        &self.statements
    }

    /// The statement that starts at `pc`, if one does.
    pub fn statement(&self, pc: usize) -> Option<Position> {
        let until = self.statements.partition_point(|&(start, _)| start <= pc);
        self.statements[..until].last().filter(|(start, _)| *start == pc).map(|found| found.1)
    }

    /// Where in the source the instruction at `pc` comes from.
    pub fn position(&self, pc: usize) -> Option<Position> {
        self.positions.at(pc)
    }

    /// The routine and position of the instruction at `pc`, and then of each inlined call that it
    /// stands for.
    pub fn calls_at(&self, pc: usize) -> impl Iterator<Item = (&str, Position)> {
        let host = self.routine(pc).map_or("?", |routine| &routine.name);
        let mut next = self.position(pc).map(|position| (position, self.within.at(pc)));
        let calls = std::iter::from_fn(move || {
            let (position, within) = next?;
            let call = within.and_then(|number| self.inlined.get(number as usize));
            next = call.map(|call| (call.position, call.within));
            Some((call.map_or(host, |call| &call.routine), position))
        });
        calls.take(DEEPEST_INLINING)
    }

    /// The bytes of its file that a position covers.
    pub fn span(&self, position: Position, sources: &Sources) -> Option<Span> {
        let id = self.file(position.file)?;
        let offset = |column| sources.file(id).offset(LineColumn { line: position.line, column });
        let first = position.column.max(1);
        Some(Span::new(id, offset(first)?, offset(first.saturating_add(position.width))?))
    }
}
