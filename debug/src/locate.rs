//! Finds the instructions that a line, a routine, a label or an address stands for.

use std::path::Path;

use pq_asm::debug::Routine;
use pq_source::{FileId, phrase};

use crate::command::Location;
use crate::mistake::{Mistake, Result, suggest};
use crate::program::{Line, Program};
use crate::scope::Scope;

/// An instruction to stop before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spot {
    pub pc: usize,
    /// Whether only coming from the instruction before counts, so that a routine which starts with
    /// a loop is entered once.
    pub from_above: bool,
}

impl Spot {
    fn at(pc: usize) -> Spot {
        Spot { pc, from_above: false }
    }
}

impl Scope<'_> {
    /// At least one spot. There are more if the compiler has made copies of the code.
    pub fn locate(&self, location: &Location) -> Result<Vec<Spot>> {
        let program = self.program;
        match location {
            Location::Line(path, number) => {
                program.spots_from(self.find_line(path.as_deref(), *number)?)
            }
            Location::Name(name) => program.spots_named(name),
            Location::Address(address) => {
                Ok(vec![Spot::at(program.instruction(self.integer(address)?)?)])
            }
        }
    }

    /// A line that exists, by default in the file of this call.
    pub fn find_line(&self, path: Option<&str>, number: u32) -> Result<Line> {
        let program = self.program;
        let file = match path {
            Some(path) => program.find_file(path)?,
            // A program starts with the global variables of what it imports.
            None if program.is_runtime(self.call.pc)
                || program.has_source() && program.is_main(self.call, self.machine) =>
            {
                program.main_file()
            }
            None => program.line(self.call.pc).file,
        };
        match program.last_line(file) {
            last if (1..=last).contains(&number) => Ok(Line { file, number }),
            last => Err(Mistake::NoLine { path: program.path(file), line: number, last }),
        }
    }
}

impl Program {
    /// `address`, if there is an instruction there.
    pub(crate) fn instruction(&self, address: i64) -> Result<usize> {
        let pc = usize::try_from(address).ok().filter(|&pc| pc < self.size());
        pc.ok_or(Mistake::NoInstruction { address, last: self.size().saturating_sub(1) })
    }

    /// The names that [`Location::Name`] may have.
    pub(crate) fn place_names(&self) -> impl Iterator<Item = &str> {
        let routines = self.debug().routines().iter().filter(|routine| routine.user);
        let labels = self.assembly.labels().iter().map(|(name, _)| name.as_str());
        routines.map(|routine| routine.name.as_str()).chain(labels)
    }

    fn find_file(&self, path: &str) -> Result<FileId> {
        let mut files = self.debug().files().to_vec();
        for file in (0..=self.size()).map(|pc| self.assembly.span(pc).file) {
            if !files.contains(&file) {
                files.push(file);
            }
        }
        let wanted = Path::new(path.strip_prefix("./").unwrap_or(path));
        let with = |fits: &dyn Fn(&Path) -> bool| {
            files.iter().copied().find(|&file| fits(self.sources.file(file).path()))
        };
        let found = with(&|it| it == wanted)
            .or_else(|| with(&|it| it.ends_with(wanted) || wanted.ends_with(it)));
        found.ok_or_else(|| {
            let known: Vec<_> =
                files.iter().map(|&file| format!("`{}`", self.path(file))).collect();
            Mistake::UnknownFile { path: path.into(), known: known.join(", ") }
        })
    }

    /// Where the first line with code starts, from `line` on.
    fn spots_from(&self, line: Line) -> Result<Vec<Spot>> {
        let in_source = self.has_source() && self.debug().files().contains(&line.file);
        let starts: Vec<(usize, Line)> = match in_source {
            true => self.statements.iter().map(|&pc| (pc, self.line(pc))).collect(),
            false => {
                (0..self.size()).map(|pc| (pc, self.line_at(self.assembly.span(pc)))).collect()
            }
        };
        let later = starts
            .iter()
            .map(|it| it.1)
            .filter(|it| it.file == line.file && it.number >= line.number);
        let Some(first) = later.min_by_key(|it| it.number) else {
            return Err(Mistake::NoCode { path: self.path(line.file), line: line.number });
        };
        let routine = |pc| self.debug().routine(pc).map(|routine| routine.code.start);
        let runs =
            starts.chunk_by(|one, next| one.1 == next.1 && routine(one.0) == routine(next.0));
        Ok(runs.filter(|run| run[0].1 == first).map(|run| Spot::at(run[0].0)).collect())
    }

    fn spots_named(&self, name: &str) -> Result<Vec<Spot>> {
        let routines = |fits: &dyn Fn(&Routine) -> bool| -> Vec<Spot> {
            self.debug().routines().iter().filter(|it| fits(it)).map(|it| self.entry(it)).collect()
        };
        let numbered = name.strip_prefix('L').map(|number| format!("L {}", number.trim_start()));
        let label =
            |name: &str| self.labels.iter().find(|it| it.1 == name).map(|it| Spot::at(it.0));
        let choices = [
            routines(&|it| it.user && it.name == name),
            // A method may be named without its class.
            routines(&|it| it.user && it.name.rsplit(['.', '#', ':']).next() == Some(name)),
            routines(&|it| it.name == name),
            label(name).or_else(|| label(&numbered?)).into_iter().collect(),
        ];
        choices.into_iter().find(|spots| !spots.is_empty()).ok_or_else(|| {
            let otherwise = phrase!(
                "give a line, `FILE:LINE`, a routine, a label or `*ADDRESS`",
                "indica una línea, `ARCHIVO:LÍNEA`, una rutina, una etiqueta o `*DIRECCIÓN`"
            );
            Mistake::UnknownPlace {
                name: name.into(),
                advice: suggest(name, self.place_names(), otherwise),
            }
        })
    }

    /// The first statement of a routine, by when its parameters are in their places.
    fn entry(&self, routine: &Routine) -> Spot {
        match self.statements_in(routine).first() {
            Some(&pc) if pc > routine.code.start => {
                let loops = (pc..routine.code.end).any(|jump| self.target(jump) == Some(pc));
                Spot { pc, from_above: loops && !self.follows_call(pc) }
            }
            _ => Spot::at(routine.code.start),
        }
    }
}
