//! What is known of a program before it runs: its line table, calls, labels and type sizes.

use pq_asm::debug::{CallSites, DebugInfo, Form, Routine, Scalar, ShapeId};
use pq_asm::{Assembly, Typed};
use pq_source::{Diagnostic, FileId, Sources, Span};
use pq_vm::{p, q};
use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::modules::Modules;

/// Types nest no deeper than this unless the debug info is damaged.
const DEEPEST_TYPE: usize = 1100;

/// A line of one of the program's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The file, among [`Program::sources`].
    pub file: FileId,
    /// The line, from 1.
    pub number: u32,
}

/// An instruction of a disassembly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction<'a> {
    /// Its text, with numbers in place of labels and macros.
    pub text: String,
    /// The labels that stand before it.
    pub labels: Vec<&'a str>,
    /// The name of the routine or label that it calls or jumps to.
    pub target: Option<&'a str>,
    /// The line that it comes from, unless it is the runtime's.
    pub line: Option<Line>,
}

/// A program that is ready to debug.
#[derive(Debug)]
pub struct Program {
    pub(crate) assembly: Assembly,
    pub(crate) sources: Sources,
    /// The first instruction of each statement that the user wrote, in order.
    pub(crate) statements: Vec<usize>,
    /// The instructions that call a routine, in order.
    pub(crate) calls: Vec<usize>,
    /// Every label as it is shown, in the order of the code.
    pub(crate) labels: Vec<(usize, String)>,
    pub(crate) modules: Modules,
    /// The size of each type, in cells or bytes.
    sizes: Vec<Option<i64>>,
}

impl Program {
    /// Joins an assembled program to the files that it was made from.
    pub fn new(assembly: Assembly, sources: Sources) -> Program {
        let debug = assembly.debug();
        let is_users = |&pc: &usize| {
            debug.routine(pc).is_some_and(|routine| routine.user)
                && assembly.source_span(pc, &sources).is_some()
        };
        let mut statements: Vec<_> =
            debug.statements().iter().map(|it| it.0).filter(is_users).collect();
        statements.dedup();
        let (calls, labels) = (find_calls(&assembly), find_labels(&assembly));
        let modules = Modules::new(&assembly, &sources);
        let mut program =
            Program { assembly, sources, statements, calls, labels, modules, sizes: Vec::new() };
        program.statements = program.without_hidden_loops();
        let count = (0..).take_while(|&id| program.debug().shape(ShapeId(id)).is_some()).count();
        let mut sizes = vec![None; count];
        (0..count).for_each(|id| _ = program.measure(ShapeId(id as u32), &mut sizes, 0));
        program.sizes = sizes;
        program
    }

    /// The statements, less the repeats that a loop of the compiler's own makes. To print an array,
    /// say, it writes several in a row at one position, and nothing outside jumps into them.
    fn without_hidden_loops(&self) -> Vec<usize> {
        let place = |pc| (self.routine_start(pc), self.debug().statement(pc));
        let runs: Vec<_> =
            self.statements.chunk_by(|&one, &next| place(one) == place(next)).collect();
        let run_at = |pc| runs.partition_point(|run| run[0] <= pc).checked_sub(1);
        let entered: FxHashSet<usize> = (0..self.size())
            .filter_map(|pc| {
                let target = self.target(pc).filter(|_| !self.is_call(pc))?;
                let run = run_at(target).filter(|&run| Some(run) != run_at(pc))?;
                (target != runs[run][0] && runs[run].last() >= Some(&target)).then_some(run)
            })
            .collect();
        let kept = runs.iter().enumerate();
        kept.flat_map(|(index, run)| if entered.contains(&index) { run } else { &run[..1] })
            .copied()
            .collect()
    }

    /// The assembled code, with its debug info.
    pub fn assembly(&self) -> &Assembly {
        &self.assembly
    }

    /// The files that lines and spans point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The instruction at `pc`, if there is one.
    pub fn disassemble(&self, pc: usize) -> Option<Instruction<'_>> {
        let text = self.assembly.show(pc)?;
        let target = self.target(pc).and_then(|target| {
            let routine = self.debug().routine(target).filter(|it| it.code.start == target);
            let label = || self.labels_at(target).find(|name| !name.starts_with("L "));
            routine.map(|routine| routine.name.as_str()).or_else(label)
        });
        let line = (!self.is_runtime(pc)).then(|| self.line(pc));
        Some(Instruction { text, labels: self.labels_at(pc).collect(), target, line })
    }

    /// The calls that the optimiser has inlined at `pc`, innermost first and each with the line
    /// that it is at, and then the line of the routine that they are in.
    pub fn inlined_calls(&self, pc: usize) -> (Vec<(&str, Line)>, Line) {
        let (calls, mut line) = (Vec::from_iter(self.debug().calls_at(pc)), self.line(pc));
        let inlined = calls.windows(2).map(|pair| {
            let outer =
                self.debug().span(pair[1].1, &self.sources).map_or(line, |it| self.line_at(it));
            (pair[0].0, std::mem::replace(&mut line, outer))
        });
        (inlined.collect(), line)
    }

    pub(crate) fn read_instruction(
        &mut self,
        text: &str,
    ) -> std::result::Result<Typed, Vec<Diagnostic>> {
        self.assembly.read_instruction(text, &mut self.sources)
    }

    /// Fails unless there is an instruction at `address`.
    pub(crate) fn check_address(&self, address: i64) -> Result<usize> {
        let pc = usize::try_from(address).ok().filter(|&pc| pc < self.size());
        pc.ok_or(Error::NoInstruction { address, last: self.size().saturating_sub(1) })
    }

    pub(crate) fn debug(&self) -> &DebugInfo {
        self.assembly.debug()
    }

    /// Whether it was compiled from a source, so that it can be stepped by lines.
    pub fn has_source(&self) -> bool {
        !self.statements.is_empty()
    }

    pub(crate) fn is_q(&self) -> bool {
        matches!(self.assembly.program(), pq_vm::Program::Q(_))
    }

    /// Whether nothing in the machine's state tells which calls are in progress.
    pub(crate) fn needs_shadow_stack(&self) -> bool {
        self.is_q() && self.debug().routines().is_empty()
    }

    pub(crate) fn size(&self) -> usize {
        self.assembly.program().size()
    }

    pub(crate) fn main_file(&self) -> FileId {
        let source = self.debug().file(0).filter(|_| self.has_source());
        source.unwrap_or(self.assembly.span(self.size()).file)
    }

    pub(crate) fn path(&self, file: FileId) -> String {
        self.sources.file(file).path().display().to_string()
    }

    pub(crate) fn last_line(&self, file: FileId) -> u32 {
        let file = self.sources.file(file);
        file.line_number(file.text().len().saturating_sub(1) as u32)
    }

    pub(crate) fn text(&self, line: Line) -> &str {
        self.sources.file(line.file).line(line.number).unwrap_or_default()
    }

    /// `FILE:LINE`
    pub(crate) fn cite(&self, line: Line) -> String {
        format!("{}:{}", self.path(line.file), line.number)
    }

    pub(crate) fn line_at(&self, span: Span) -> Line {
        Line { file: span.file, number: self.sources.file(span.file).line_number(span.start) }
    }

    pub(crate) fn starts_statement(&self, pc: usize) -> bool {
        self.statements.binary_search(&pc).is_ok()
    }

    /// The statements of the routine that `pc` is in.
    pub(crate) fn statements_around(&self, pc: usize) -> &[usize] {
        self.debug().routine(pc).map_or(&[], |routine| self.statements_in(routine))
    }

    /// The first instruction of the routine that `pc` is in, which identifies that routine.
    pub(crate) fn routine_start(&self, pc: usize) -> Option<usize> {
        self.debug().routine(pc).map(|routine| routine.code.start)
    }

    pub(crate) fn statements_in(&self, routine: &Routine) -> &[usize] {
        let index = |pc| self.statements.partition_point(|&start| start < pc);
        &self.statements[index(routine.code.start)..index(routine.code.end)]
    }

    /// The text that the instruction at `pc` stands for. A routine's prologue counts as part of
    /// its first statement, and an instruction with no position as part of the statement before.
    pub fn span(&self, pc: usize) -> Span {
        let in_source = || {
            let statements = self.statements_in(self.debug().routine(pc)?);
            let span = |pc| self.assembly.source_span(pc, &self.sources);
            match statements[..statements.partition_point(|&start| start <= pc)].last() {
                Some(&start) => span(pc).or_else(|| span(start)),
                None => span(*statements.first().unwrap_or(&pc)),
            }
        };
        in_source().unwrap_or(self.assembly.span(pc))
    }

    /// The line on which [`Program::span`] starts.
    pub fn line(&self, pc: usize) -> Line {
        self.line_at(self.span(pc))
    }

    /// Whether `pc` is in a routine that the compiler added.
    pub(crate) fn is_runtime(&self, pc: usize) -> bool {
        self.debug().routine(pc).is_some_and(|routine| !routine.user)
    }

    pub(crate) fn is_call(&self, pc: usize) -> bool {
        self.calls.binary_search(&pc).is_ok()
    }

    /// Whether a call comes back to `pc`.
    pub(crate) fn follows_call(&self, pc: usize) -> bool {
        pc.checked_sub(1).is_some_and(|call| self.is_call(call))
    }

    /// The instructions that calls come back to.
    pub(crate) fn return_addresses(&self) -> Vec<usize> {
        self.calls.iter().map(|call| call + 1).collect()
    }

    /// The entry call: the one from the start-up code to the main routine, if any. Its place in the
    /// source is that routine's name, on a line with no statement of the caller's.
    pub(crate) fn entry_call(&self) -> Option<usize> {
        let entry = self.debug().routines().first()?;
        let call = *self.calls.iter().rfind(|&&pc| {
            entry.code.contains(&pc) && self.target(pc).is_some_and(|it| !self.is_runtime(it))
        })?;
        let span = self.assembly.source_span(call, &self.sources)?;
        let text =
            self.sources.file(span.file).text().get(span.start as usize..span.end as usize)?;
        let has_statement =
            self.statements_in(entry).iter().any(|&pc| self.line(pc) == self.line(call));
        (text == self.debug().routine(self.target(call)?)?.name && !has_statement).then_some(call)
    }

    /// The number in the debug info of the file that the instruction at `pc` comes from.
    pub(crate) fn module_at(&self, pc: usize) -> u32 {
        self.modules.number(self.span(pc).file)
    }

    /// The routines and labels that a location may name.
    pub(crate) fn location_names(&self) -> impl Iterator<Item = &str> {
        let routines = self.debug().routines().iter().filter(|routine| routine.user);
        let labels = self.assembly.labels().iter().map(|(name, _)| name.as_str());
        routines.map(|routine| routine.name.as_str()).chain(labels)
    }

    /// Where the instruction at `pc` jumps or calls, unless that is computed at run time.
    pub(crate) fn target(&self, pc: usize) -> Option<usize> {
        match self.assembly.program() {
            pq_vm::Program::P(code) => match code.instructions().get(pc)?.op {
                p::Op::Ujp(to) | p::Op::Fjp(to) | p::Op::Cup(_, to) => to.try_into().ok(),
                _ => None,
            },
            pq_vm::Program::Q(code) => q_target(code, *code.instructions().get(pc)?),
        }
    }

    pub(crate) fn labels_at(&self, pc: usize) -> impl Iterator<Item = &str> {
        let from = &self.labels[self.labels.partition_point(|(at, _)| *at < pc)..];
        from.iter().take_while(move |(at, _)| *at == pc).map(|(_, name)| name.as_str())
    }

    pub(crate) fn form(&self, shape: ShapeId) -> Option<&Form> {
        self.debug().shape(shape).map(|shape| &shape.form)
    }

    /// How many cells or bytes a value of this type takes.
    pub(crate) fn size_of(&self, shape: ShapeId) -> i64 {
        self.sizes.get(shape.0 as usize).copied().flatten().unwrap_or(0)
    }

    pub(crate) fn size_of_scalar(&self, scalar: Scalar) -> i64 {
        if self.is_q() { scalar.bytes().into() } else { 1 }
    }

    /// Every list of names that a type has: the enums and the truth values.
    pub(crate) fn named_types(&self) -> impl Iterator<Item = (ShapeId, Scalar, &[String])> {
        (0..self.sizes.len() as u32).map(ShapeId).filter_map(|id| match self.form(id)? {
            Form::Named(scalar, names) => Some((id, *scalar, &names[..])),
            _ => None,
        })
    }

    fn measure(&self, shape: ShapeId, sizes: &mut [Option<i64>], depth: usize) -> i64 {
        let Some(form) = self.form(shape).filter(|_| depth < DEEPEST_TYPE) else { return 0 };
        if let Some(size) = sizes[shape.0 as usize] {
            return size;
        }
        // A type that contains itself finds this 0, which ends the recursion.
        sizes[shape.0 as usize] = Some(0);
        let mut part = |shape| self.measure(shape, sizes, depth + 1);
        let size = match form {
            Form::Number(scalar) | Form::Character(scalar) | Form::Named(scalar, _) => {
                self.size_of_scalar(*scalar)
            }
            Form::Array(element, length) => part(*element).saturating_mul((*length).into()),
            Form::Record(fields) => fields.iter().map(|it| part(it.1)).fold(0, i64::saturating_add),
            _ => self.size_of_scalar(Scalar::Pointer),
        };
        sizes[shape.0 as usize] = Some(size);
        size
    }
}

fn q_target(code: &q::Program, instruction: q::Instruction) -> Option<usize> {
    let q::Instruction::Jump(_, q::Value::Int(label)) = instruction else { return None };
    code.target(label.try_into().ok()?)
}

fn find_calls(assembly: &Assembly) -> Vec<usize> {
    let (debug, all) = (assembly.debug(), 0..assembly.program().size());
    match assembly.program() {
        pq_vm::Program::P(code) => {
            let calls = |&pc: &usize| {
                matches!(code.instructions()[pc].op, p::Op::Cup(..) | p::Op::Cupi(..))
            };
            all.filter(calls).collect()
        }
        pq_vm::Program::Q(code) if debug.routines().is_empty() => {
            let sites = CallSites::new(code);
            all.filter(|&pc| sites.is_call(pc)).collect()
        }
        pq_vm::Program::Q(code) => {
            let starts = |pc| debug.routine(pc).is_some_and(|routine| routine.code.start == pc);
            all.filter(|&pc| q_target(code, code.instructions()[pc]).is_some_and(starts)).collect()
        }
    }
}

fn find_labels(assembly: &Assembly) -> Vec<(usize, String)> {
    let mut labels: Vec<_> =
        assembly.labels().iter().map(|(name, pc)| (*pc, name.clone())).collect();
    if let pq_vm::Program::Q(code) = assembly.program() {
        let mut numbered: Vec<_> = code.labels().collect();
        numbered.sort_unstable();
        labels.extend(numbered.into_iter().map(|(label, pc)| (pc, format!("L {label}"))));
    }
    labels.sort_by_key(|(pc, _)| *pc);
    labels
}
