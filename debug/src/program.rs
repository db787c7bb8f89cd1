//! A program with what the debugger works out about it once: its lines, calls and type sizes.

use pq_asm::Assembly;
use pq_asm::debug::{DebugInfo, Form, Routine, Scalar, ShapeId};
use pq_source::{FileId, Sources, Span};
use pq_vm::{p, q};
use rustc_hash::FxHashSet;

/// How far before a jump hand-written Q code may set up the label to come back to.
const LONGEST_CALL: usize = 100;

/// Types nest no deeper than this unless their notes are damaged.
const DEEPEST_TYPE: usize = 1100;

/// A line of one of the program's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    pub file: FileId,
    pub number: u32,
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
        let mut program =
            Program { assembly, sources, statements, calls, labels, sizes: Vec::new() };
        let count = (0..).take_while(|&id| program.debug().shape(ShapeId(id)).is_some()).count();
        let mut sizes = vec![None; count];
        (0..count).for_each(|id| _ = program.measure(ShapeId(id as u32), &mut sizes, 0));
        program.sizes = sizes;
        program
    }

    pub(crate) fn debug(&self) -> &DebugInfo {
        self.assembly.debug()
    }

    /// Whether it is followed by the lines of a source, and not by instructions.
    pub(crate) fn has_source(&self) -> bool {
        !self.statements.is_empty()
    }

    pub(crate) fn is_q(&self) -> bool {
        matches!(self.assembly.program(), pq_vm::Program::Q(_))
    }

    /// Whether nothing in the machine's state tells which calls are in progress.
    pub(crate) fn hides_calls(&self) -> bool {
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

    /// `FILE:LINE`
    pub(crate) fn cite(&self, line: Line) -> String {
        format!("{}:{}", self.path(line.file), line.number)
    }

    pub(crate) fn line_at(&self, span: Span) -> Line {
        Line { file: span.file, number: self.sources.file(span.file).line_number(span.start) }
    }

    /// The statements of a routine.
    pub(crate) fn statements_in(&self, routine: &Routine) -> &[usize] {
        let index = |pc| self.statements.partition_point(|&start| start < pc);
        &self.statements[index(routine.code.start)..index(routine.code.end)]
    }

    /// The text that the instruction at `pc` stands for. What opens a routine counts as part of its
    /// first statement, and what comes from nowhere as part of the statement before.
    pub(crate) fn span(&self, pc: usize) -> Span {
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

    pub(crate) fn line(&self, pc: usize) -> Line {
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
    pub(crate) fn returns(&self) -> Vec<usize> {
        self.calls.iter().map(|call| call + 1).collect()
    }

    /// Where the instruction at `pc` jumps or calls, if it says so itself.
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
        // A type that contains itself meets this.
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
        pq_vm::Program::Q(code) if debug.routines().is_empty() => find_q_calls(code),
        pq_vm::Program::Q(code) => {
            let starts = |pc| debug.routine(pc).is_some_and(|routine| routine.code.start == pc);
            all.filter(|&pc| q_target(code, code.instructions()[pc]).is_some_and(starts)).collect()
        }
    }
}

/// Q has no instruction for a call. A jump is taken for one if no jump names the label after it,
/// and that label was put in a register or in memory shortly before.
fn find_q_calls(code: &q::Program) -> Vec<usize> {
    use q::{Expr, Instruction, Value};
    let instructions = code.instructions();
    let named: FxHashSet<_> = instructions.iter().filter_map(|&it| q_target(code, it)).collect();
    let kept_label = |instruction: &Instruction| match *instruction {
        Instruction::Assign(_, Expr::Value(Value::Int(label)))
        | Instruction::Store(_, _, Value::Int(label)) => code.target(label.try_into().ok()?),
        _ => None,
    };
    let is_call = |&pc: &usize| {
        let before = &instructions[pc.saturating_sub(LONGEST_CALL)..pc];
        matches!(instructions[pc], Instruction::Jump(None, Value::Int(0..)))
            && !named.contains(&(pc + 1))
            && before.iter().rev().any(|instruction| kept_label(instruction) == Some(pc + 1))
    };
    (0..instructions.len()).filter(is_call).collect()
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
