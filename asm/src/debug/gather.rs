//! Builds the debug info tables from the comments of compiled code.
//!
//! This is a pass of its own, so the lexers can simply skip comments.

use std::path::Path;

use pq_source::{FileId, Sources, Span};

use super::read::{MOST_ENTRIES, notes};
use super::{DebugInfo, Form, InlinedCall, Note, Routine, Shape};
use crate::Format;

/// A source program has at most 8 MiB, so debug info with more lines than this is damaged.
const MOST_LINES: usize = 8 << 20;

/// A source file as far as the assembly quotes it.
struct Quoted {
    path: String,
    lines: Vec<(u32, String)>,
}

impl DebugInfo {
    /// Reads the debug info of `file`, whose instructions are at `spans`.
    pub(crate) fn read(
        format: Format,
        file: FileId,
        spans: &[Span],
        sources: &mut Sources,
    ) -> DebugInfo {
        let (mut info, mut quoted) = (DebugInfo::default(), Vec::new());
        let mut entries = 0;
        for (pc, comment) in comments(format, file, sources.file(file).text(), spans) {
            for note in notes(comment) {
                entries += match &note {
                    Note::Shape(Shape { form: Form::Record(fields), .. }) => 1 + fields.len(),
                    Note::Shape(Shape { form: Form::Named(_, names), .. }) => 1 + names.len(),
                    _ => usize::from(!note.is_trailing()),
                };
                if entries <= MOST_ENTRIES {
                    info.add(note, pc..spans.len(), &mut quoted);
                }
            }
        }
        if entries > MOST_ENTRIES {
            return DebugInfo::default();
        }
        let mut lines_left = MOST_LINES;
        for source in quoted {
            let known = source.find_before(file, sources);
            info.files.push(known.unwrap_or_else(|| source.rebuild(sources, &mut lines_left)));
        }
        info
    }

    /// Records a note that is followed by the instructions `code`.
    fn add(&mut self, note: Note, code: std::ops::Range<usize>, quoted: &mut Vec<Quoted>) {
        let pc = code.start;
        match note {
            Note::File(path) => quoted.push(Quoted { path, lines: Vec::new() }),
            Note::Shape(shape) => self.shapes.push(shape),
            Note::Source { file, line, text } => {
                if let Some(source) = quoted.get_mut(file as usize) {
                    source.lines.push((line, text));
                }
            }
            Note::Routine { name, user } => {
                if let Some(previous) = self.routines.last_mut() {
                    previous.code.end = pc;
                }
                let (variables, variable_files, result) = Default::default();
                self.routines.push(Routine { name, user, code, variables, variable_files, result });
                self.positions.set(pc, None);
                self.within.set(pc, None);
                self.frames.set(pc, None);
            }
            Note::Variable(variable) => {
                let (variables, files) = match self.routines.last_mut() {
                    Some(routine) => (&mut routine.variables, &mut routine.variable_files),
                    None => (&mut self.globals, &mut self.global_files),
                };
                variables.push(variable);
                files.push(self.declaring_file);
            }
            Note::VariablesOf(file) => self.declaring_file = Some(file),
            Note::Import(import) => self.imports.push(import),
            Note::Result { shape, home } => {
                if let Some(routine) = self.routines.last_mut() {
                    routine.result = Some((shape, home));
                }
            }
            Note::Statement(position) => {
                self.statements.push((pc, position));
                self.positions.set(pc, Some(position));
            }
            Note::At(position) => self.positions.set(pc, Some(position)),
            Note::Nowhere => self.positions.set(pc, None),
            Note::Inlined(call) => {
                // Only an earlier call can hold it, so that no chain of them is endless.
                let within = call.within.filter(|&outer| (outer as usize) < self.inlined.len());
                self.inlined.push(InlinedCall { within, ..call });
            }
            Note::Within(call) => self.within.set(pc, call),
            Note::Frame { size, link } => self.frames.set(pc, Some((size, link))),
        }
    }
}

/// Each comment that has a line to itself or ends the line of an instruction, with the index of
/// the instruction that it is about.
fn comments<'text>(
    format: Format,
    file: FileId,
    text: &'text str,
    spans: &[Span],
) -> impl Iterator<Item = (usize, &'text str)> {
    let (mut pc, mut next_line) = (0, 0);
    text.split('\n').filter_map(move |line| {
        let start = next_line;
        next_line += line.len() + 1;
        while spans.get(pc).is_some_and(|span| span.file != file || (span.start as usize) < start) {
            pc += 1;
        }
        let rest = match spans.get(pc).filter(|span| (span.start as usize) < next_line) {
            Some(span) => line.get((span.end as usize).checked_sub(start)?..)?,
            None => line,
        };
        let rest = rest.strip_prefix(';').unwrap_or(rest).trim_ascii_start();
        Some((pc, rest.strip_prefix(format.comment())?))
    })
}

impl Quoted {
    /// The real file, if the program has just been compiled from it.
    fn find_before(&self, assembly: FileId, sources: &Sources) -> Option<FileId> {
        (0..assembly.0).rev().map(FileId).find(|&id| {
            let file = sources.file(id);
            let agrees = |(line, text): &(u32, String)| {
                file.line(*line).is_some_and(|real| real.trim().starts_with(text.trim()))
            };
            Path::new(&*file.path().to_string_lossy()) == Path::new(&self.path)
                && self.lines.iter().all(agrees)
        })
    }

    /// Adds a file that has each quoted line in its place, and blank lines between.
    fn rebuild(mut self, sources: &mut Sources, lines_left: &mut usize) -> FileId {
        self.lines.sort_by_key(|(line, _)| *line);
        self.lines.dedup_by_key(|(line, _)| *line);
        let (mut text, mut current) = (String::new(), 1);
        for (line, quoted) in self.lines.iter().filter(|(line, _)| *line > 0) {
            let gap = (line - current) as usize;
            let Some(left) = lines_left.checked_sub(gap) else { break };
            text.extend(std::iter::repeat_n('\n', gap));
            text.push_str(&quoted.replace('\n', " "));
            (current, *lines_left) = (*line, left);
        }
        sources.add_text(self.path, text)
    }
}
