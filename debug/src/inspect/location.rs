//! Code locations: finds the instructions that a line, routine, label or address stands for.

use std::path::Path;

use pq_asm::debug::Routine;
use pq_source::{FileId, phrase};

use super::library::{self, LibraryCall};
use crate::error::{Error, Result, suggest};
use crate::expression::{self, Expression};
use crate::program::{Line, Program};
use crate::state::Scope;

/// A place in the code.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Location {
    /// A line, or the first after it that has code. Without a path, it is in the frame's file.
    Line(Option<String>, u32),
    /// A routine, a label, or the calls of a routine of the library.
    Name(String),
    /// An instruction, by its number.
    Instruction(usize),
    /// The instruction whose number an expression gives.
    Address(Expression),
}

impl Location {
    pub(crate) fn is_address(&self) -> bool {
        matches!(self, Location::Instruction(_) | Location::Address(_))
    }
}

/// An instruction to stop before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CodeAddress {
    pub pc: usize,
    /// Whether it counts only when control falls through to it. A routine that starts with a loop
    /// then stops once for each call, and not at each iteration.
    pub by_fall_through: bool,
    /// The call of the library that it stands for, if any.
    pub library: Option<LibraryCall>,
}

impl CodeAddress {
    fn at(pc: usize) -> CodeAddress {
        CodeAddress { pc, by_fall_through: false, library: None }
    }

    fn is_certain(&self) -> bool {
        self.library.is_none_or(|call| !call.is_computed)
    }
}

/// The instructions at these addresses. Jumps that only may lead to the library are left out,
/// unless there is nothing else.
pub(crate) fn instructions(addresses: &[CodeAddress]) -> impl Iterator<Item = usize> {
    let any_is_certain = addresses.iter().any(CodeAddress::is_certain);
    addresses.iter().filter(move |it| it.is_certain() == any_is_certain).map(|it| it.pc)
}

/// At least one address. There are more if the compiler has made copies of the code.
pub(crate) fn resolve(scope: Scope, location: &Location) -> Result<Vec<CodeAddress>> {
    let program = scope.program;
    let at_address = |address| Ok(vec![CodeAddress::at(program.check_address(address)?)]);
    match location {
        Location::Line(path, number) => {
            at_line(program, find_line(scope, path.as_deref(), *number)?)
        }
        Location::Name(name) => at_name(scope, name),
        Location::Instruction(pc) => at_address(*pc as i64),
        Location::Address(address) => {
            at_address(expression::evaluate_integer(scope, &address.tree)?)
        }
    }
}

/// A line that exists, by default in the file of this call.
pub(crate) fn find_line(scope: Scope, path: Option<&str>, number: u32) -> Result<Line> {
    let program = scope.program;
    let file = match path {
        Some(path) => find_file(program, path)?,
        // A program starts with the global variables of what it imports.
        None if program.is_runtime(scope.frame.pc) || program.has_source() && scope.is_main() => {
            program.main_file()
        }
        None => program.line(scope.frame.pc).file,
    };
    match program.last_line(file) {
        last if (1..=last).contains(&number) => Ok(Line { file, number }),
        last => Err(Error::NoLine { path: program.path(file), line: number, last }),
    }
}

fn find_file(program: &Program, path: &str) -> Result<FileId> {
    let mut files = program.debug().files().to_vec();
    for file in (0..=program.size()).map(|pc| program.assembly.span(pc).file) {
        if !files.contains(&file) {
            files.push(file);
        }
    }
    let wanted = Path::new(path.strip_prefix("./").unwrap_or(path));
    let with = |fits: &dyn Fn(&Path) -> bool| {
        files.iter().copied().find(|&file| fits(program.sources.file(file).path()))
    };
    let found = with(&|it| it == wanted)
        .or_else(|| with(&|it| it.ends_with(wanted) || wanted.ends_with(it)));
    found.ok_or_else(|| {
        let known: Vec<_> = files.iter().map(|&file| format!("`{}`", program.path(file))).collect();
        Error::UnknownFile { path: path.into(), known: known.join(", ") }
    })
}

/// Where the first line with code starts, from `line` on.
fn at_line(program: &Program, line: Line) -> Result<Vec<CodeAddress>> {
    let in_source = program.has_source() && program.debug().files().contains(&line.file);
    let starts: Vec<(usize, Line)> = match in_source {
        true => program.statements.iter().map(|&pc| (pc, program.line(pc))).collect(),
        false => {
            (0..program.size()).map(|pc| (pc, program.line_at(program.assembly.span(pc)))).collect()
        }
    };
    let later =
        starts.iter().map(|it| it.1).filter(|it| it.file == line.file && it.number >= line.number);
    let Some(first) = later.min_by_key(|it| it.number) else {
        return Err(Error::NoCode { path: program.path(line.file), line: line.number });
    };
    let runs = starts.chunk_by(|one, next| {
        one.1 == next.1 && program.routine_start(one.0) == program.routine_start(next.0)
    });
    Ok(runs.filter(|run| run[0].1 == first).map(|run| CodeAddress::at(run[0].0)).collect())
}

fn at_name(scope: Scope, name: &str) -> Result<Vec<CodeAddress>> {
    let program = scope.program;
    let in_module = name.split_once("::").map(|(namespace, name)| {
        (program.modules.files_of(namespace, program.module_at(scope.frame.pc)), name)
    });
    let routines = |fits: &dyn Fn(&Routine) -> bool| -> Vec<CodeAddress> {
        program
            .debug()
            .routines()
            .iter()
            .filter(|it| fits(it))
            .map(|it| after_prologue(program, it))
            .collect()
    };
    let numbered = name.strip_prefix('L').map(|number| format!("L {}", number.trim_start()));
    let label =
        |name: &str| program.labels.iter().find(|it| it.1 == name).map(|it| CodeAddress::at(it.0));
    let choices = [
        routines(&|it| it.user && it.name == name),
        routines(&|it| {
            let is_in = |files: &[u32]| files.contains(&program.module_at(it.code.start));
            in_module
                .as_ref()
                .is_some_and(|(files, name)| it.user && it.name == *name && is_in(files))
        }),
        // A method may be named without its class.
        routines(&|it| it.user && it.name.rsplit(['.', '#', ':']).next() == Some(name)),
        routines(&|it| it.name == name),
        label(name).or_else(|| label(&numbered?)).into_iter().collect(),
    ];
    choices.into_iter().find(|found| !found.is_empty()).map_or_else(|| in_library(scope, name), Ok)
}

/// The calls of a routine of the library, which is what a name means if it means nothing else.
fn in_library(scope: Scope, name: &str) -> Result<Vec<CodeAddress>> {
    let address = |(pc, call)| CodeAddress { library: Some(call), ..CodeAddress::at(pc) };
    let advice = match library::calls(scope.program, name) {
        Some(calls) if !calls.is_empty() => return Ok(calls.into_iter().map(address).collect()),
        Some(_) => phrase!(
            "the library has one, but the program never calls it",
            "la biblioteca tiene una, pero el programa nunca la llama"
        ),
        None => {
            let otherwise = phrase!(
                "give a line, `FILE:LINE`, a routine, a label or `*ADDRESS`",
                "indica una línea, `ARCHIVO:LÍNEA`, una rutina, una etiqueta o `*DIRECCIÓN`"
            );
            suggest(name, names(scope).iter().map(String::as_str), otherwise)
        }
    };
    Err(Error::UnknownLocation { name: name.into(), advice })
}

/// Every name that a location may have here.
pub(crate) fn names(scope: Scope) -> Vec<String> {
    let (program, here) = (scope.program, scope.program.module_at(scope.frame.pc));
    let qualified = program.debug().routines().iter().filter(|it| it.user).filter_map(|routine| {
        let file = Some(program.module_at(routine.code.start)).filter(|&file| file != here)?;
        Some(program.modules.qualify(&routine.name, file, here))
    });
    program
        .location_names()
        .chain(library::names(program))
        .map(String::from)
        .chain(qualified)
        .collect()
}

/// The first statement of a routine, by when its prologue has stored the parameters.
fn after_prologue(program: &Program, routine: &Routine) -> CodeAddress {
    match program.statements_in(routine).first() {
        Some(&pc) if pc > routine.code.start => {
            let loops = (pc..routine.code.end).any(|jump| program.target(jump) == Some(pc));
            CodeAddress {
                by_fall_through: loops && !program.follows_call(pc),
                ..CodeAddress::at(pc)
            }
        }
        _ => CodeAddress::at(routine.code.start),
    }
}
