//! The assembler's entry point, and its result: a program with the source map of its instructions.

use std::sync::OnceLock;

use pq_source::{Diagnostic, FileId, Files, Sources, Span};
use pq_vm::Program;

use crate::debug::DebugInfo;
use crate::limits::{Limit, MAX_ASSEMBLY_SIZE};
use crate::{Format, Header, p, q};

/// How to load a program. Start from the default and fill in the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The machine's whole memory, in place of the classic size or the header's: cells on P, and on
    /// Q bytes, half for the stack and half for the heap.
    pub memory: Option<u64>,
    /// The course that hand-written P-code comes from. By default it is told from the content.
    pub dialect: Option<p::Dialect>,
}

/// An instruction that is part of no program, as one typed at a debugger.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Typed {
    /// For the P-machine.
    P(p::Instruction),
    /// For the Q-machine.
    Q(q::Instruction),
}

/// A program that is ready to run, to report on and to debug.
#[derive(Debug)]
pub struct Assembly {
    pub(crate) program: Program,
    /// The place of each instruction, and then the place to blame for running past the last.
    pub(crate) spans: Vec<Span>,
    pub(crate) labels: Vec<(String, usize)>,
    /// The P instructions that jump to a label that nothing defines, in order, with its name.
    pub(crate) undefined_labels: Vec<(usize, String)>,
    pub(crate) macros: Vec<(String, q::Value)>,
    pub(crate) debug: DebugInfo,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Why each piece of a `Qlib.c` that pq cannot run was refused.
    pub(crate) unsupported_c: Vec<Diagnostic>,
    /// For each P instruction, whether the main program can reach it. Made on first use.
    pub(crate) main_program: OnceLock<Vec<bool>>,
}

/// Reads and loads `file`. Whatever else it needs comes from `files` and is added to `sources`.
pub fn assemble(
    format: Format,
    file: FileId,
    sources: &mut Sources,
    files: &mut dyn Files,
    options: &Options,
) -> Result<Assembly, Vec<Diagnostic>> {
    sources.clean(file, &format.delimiters());
    load(format, file, sources, files, options)
        .map_err(|errors| sources.blame_invisible(file, errors))
}

fn load(
    format: Format,
    file: FileId,
    sources: &mut Sources,
    files: &mut dyn Files,
    options: &Options,
) -> Result<Assembly, Vec<Diagnostic>> {
    let text = sources.file(file).text();
    if text.len() > MAX_ASSEMBLY_SIZE {
        return Err(vec![Diagnostic::error(Span::new(file, 0, 0), Limit::Size)]);
    }
    let header = Header::read(format, file, text).map_err(|error| vec![error])?;
    let mut assembly = match format {
        Format::P => p::load(file, text, header.map(|(header, _)| header), options)?,
        Format::Q => q::load(file, sources, files, header, options)?,
    };
    if header.is_some() {
        let instructions = &assembly.spans[..assembly.program.size()];
        assembly.debug = DebugInfo::read(format, file, instructions, sources);
    }
    Ok(assembly)
}

impl Assembly {
    /// The program, for a machine to run.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The warnings about the text, which do not keep it from running.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The debug info of compiled code. For hand-written code it is empty.
    pub fn debug(&self) -> &DebugInfo {
        &self.debug
    }

    /// Where the instruction at `pc` is in the assembly text. Past the last instruction this is
    /// `END` on Q, and that instruction on P.
    pub fn span(&self, pc: usize) -> Span {
        self.spans[pc.min(self.spans.len() - 1)]
    }

    /// The part of the source program that the instruction at `pc` was compiled from.
    pub fn source_span(&self, pc: usize, sources: &Sources) -> Option<Span> {
        self.debug.span(self.debug.position(pc)?, sources)
    }

    /// The instruction at `pc` as text, with numbers in place of labels and macros.
    pub fn show(&self, pc: usize) -> Option<String> {
        match &self.program {
            Program::P(program) => {
                let (instruction, label) =
                    (*program.instructions().get(pc)?, self.undefined_label(pc));
                Some(p::show_as_written(instruction, program.dialect(), label))
            }
            Program::Q(program) => program.instructions().get(pc).copied().map(q::show),
        }
    }

    /// The label that the instruction at `pc` jumps to, if nothing defines it.
    pub(crate) fn undefined_label(&self, pc: usize) -> Option<&str> {
        let found = self.undefined_labels.binary_search_by_key(&pc, |(pc, _)| *pc).ok()?;
        Some(&self.undefined_labels[found].1)
    }

    /// The labels that have names, each with the index of its instruction, in the order of the code.
    /// On Q these are the ones written with a macro, as in `L MAIN:`; the program has the numbers.
    pub fn labels(&self) -> &[(String, usize)] {
        &self.labels
    }

    /// The macros of a Q file that stand for one constant or register, in order of name.
    pub fn macros(&self) -> &[(String, q::Value)] {
        &self.macros
    }

    /// Reads one instruction, which may use the program's labels and [macros](Assembly::macros) and
    /// needs no semicolon. The text is added to `sources`, for errors to point into.
    pub fn read_instruction(
        &self,
        text: &str,
        sources: &mut Sources,
    ) -> Result<Typed, Vec<Diagnostic>> {
        let file = sources.add_text("<instruction>", text.to_owned());
        match &self.program {
            Program::P(program) => {
                p::read_instruction(file, text, program, &self.labels).map(Typed::P)
            }
            Program::Q(_) => q::read_instruction(file, sources, self).map(Typed::Q),
        }
    }
}
