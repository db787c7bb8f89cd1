//! Lines of source and instructions: `list`, `disassemble`, and IQ's `lf` and `le`.

use std::ops::{Range, RangeInclusive};

use pq_source::{FileId, phrase};

use crate::command::Location;
use crate::datum::shorten;
use crate::debuggee::Debuggee;
use crate::mistake::Result;
use crate::program::{Line, Program};
use crate::screen::{Paint, Screen};

const PAGE: u32 = 10;
/// The most characters that are shown of a line.
const WIDEST: usize = 400;
/// A longer routine is disassembled only around the instruction of interest.
const LONGEST_ROUTINE: usize = 200;
const AROUND: usize = 10;

impl Program {
    pub(crate) fn text(&self, line: Line) -> &str {
        self.sources.file(line.file).line(line.number).unwrap_or_default()
    }

    /// The instruction at `pc`, with the name of where it leads.
    pub(crate) fn instruction_text(&self, pc: usize) -> String {
        let text = self.assembly.show(pc).unwrap_or_default();
        let name = self.target(pc).and_then(|target| {
            let routine = self.debug().routine(target).filter(|it| it.code.start == target);
            let label = || self.labels_at(target).find(|name| !name.starts_with("L "));
            routine.map(|routine| routine.name.as_str()).or_else(label)
        });
        name.map_or(text.clone(), |name| format!("{text}  <{name}>"))
    }
}

impl Debuggee {
    pub fn list(
        &mut self,
        location: Option<&Location>,
        last: Option<u32>,
        screen: &mut Screen,
    ) -> Result {
        let (program, scope) = (&self.program, self.scope());
        let around =
            |line: Line| Line { number: line.number.saturating_sub(PAGE / 2).max(1), ..line };
        let wanted = match location {
            Some(Location::Line(path, number)) => Some(scope.find_line(path.as_deref(), *number)?),
            Some(location) => Some(program.line(scope.locate(location)?[0].pc)),
            None => None,
        };
        let first = match (wanted, last) {
            (Some(line), Some(_)) => line,
            (Some(line), None) => around(line),
            (None, _) => self.unlisted.unwrap_or_else(|| around(self.own_line())),
        };
        let end = program.last_line(first.file);
        if first.number > end {
            let path = program.path(first.file);
            screen.say(phrase!("That is all of {path}.", "Aquí termina {path}."));
            return Ok(());
        }
        let last = last.unwrap_or(first.number.saturating_add(PAGE - 1)).clamp(first.number, end);
        self.show_lines(first.file, first.number..=last, screen);
        self.unlisted = Some(Line { number: last + 1, ..first });
        Ok(())
    }

    pub fn list_file(&self, screen: &mut Screen) {
        let file = self.own_line().file;
        self.show_lines(file, 1..=self.program.last_line(file), screen);
    }

    /// The line of the chosen call, or the top of the program if that is not the user's.
    fn own_line(&self) -> Line {
        match self.scope().call.pc {
            pc if self.program.is_runtime(pc) => Line { file: self.program.main_file(), number: 1 },
            pc => self.program.line(pc),
        }
    }

    fn show_lines(&self, file: FileId, numbers: RangeInclusive<u32>, screen: &mut Screen) {
        let scope = self.scope();
        let next = scope.machine.exit_status().is_none().then(|| self.program.line(scope.call.pc));
        let stops: Vec<Line> = self.points.spots().map(|spot| self.program.line(spot.pc)).collect();
        for line in numbers.map(|number| Line { file, number }) {
            let text = shorten(self.program.text(line), WIDEST);
            let number = format!("{:>4} | ", line.number);
            let [stop, arrow] = margin(stops.contains(&line), next == Some(line));
            screen.row(&[stop, arrow, (Paint::Faint, &number), (Paint::Plain, &text)]);
            if screen.frontend.is_interrupted() {
                break;
            }
        }
    }

    /// Shows the line of the instruction at `pc`, with that instruction's part of it marked.
    pub fn show_next_line(&self, pc: usize, screen: &mut Screen) {
        let (span, line) = (self.program.span(pc), self.program.line(pc));
        let text = shorten(self.program.text(line), WIDEST);
        let before = self.program.sources.start(span).column as usize - 1;
        let start = text.char_indices().nth(before).map_or(text.len(), |(at, _)| at);
        let end = text.floor_char_boundary(start + span.end.saturating_sub(span.start) as usize);
        screen.row(&[
            (Paint::Faint, &format!("{:>4} | ", line.number)),
            (Paint::Plain, &text[..start]),
            (Paint::Next, &text[start..end]),
            (Paint::Plain, &text[end..]),
        ]);
    }

    /// Shows the instruction that runs next.
    pub fn show_instruction(&self, pc: usize, screen: &mut Screen) {
        if pc == self.program.size() {
            return screen.say(phrase!("No instruction is left.", "No quedan instrucciones."));
        }
        let runtime = self.program.debug().routine(pc).filter(|routine| !routine.user);
        let within =
            runtime.map(|it| &it.name).map(|it| screen.word(phrase!("  (in {it})", "  (en {it})")));
        screen.row(&[
            (Paint::Next, "    => "),
            (Paint::Faint, &format!("*{pc}  ")),
            (Paint::Plain, &self.program.instruction_text(pc)),
            (Paint::Faint, &within.unwrap_or_default()),
        ]);
    }

    pub fn list_code(&self, screen: &mut Screen) {
        for pc in 0..self.program.size() {
            let line = self.program.line(pc).number;
            let labels = self
                .program
                .labels_at(pc)
                .filter(|it| !self.program.is_q() || it.starts_with("L "));
            screen.row(&[
                (Paint::Faint, &format!("{line:>4} | ")),
                (Paint::Name, &labels.map(|label| format!("{label}: ")).collect::<String>()),
                (Paint::Plain, &self.program.assembly.show(pc).unwrap_or_default()),
            ]);
            if screen.frontend.is_interrupted() {
                break;
            }
        }
    }

    pub fn disassemble(&self, location: Option<&Location>, screen: &mut Screen) -> Result {
        let (program, scope) = (&self.program, self.scope());
        let pc = match location {
            Some(location) => scope.locate(location)?[0].pc,
            None if self.chosen.is_none() && self.detail == super::Detail::Instruction => {
                scope.machine.pc()
            }
            None => scope.call.pc,
        };
        let routine = program.debug().routine(pc);
        let is_named = matches!(location, Some(Location::Name(_)));
        let code = match routine.map(|routine| routine.code.clone()) {
            Some(code) if is_named || code.len() <= LONGEST_ROUTINE => code,
            None if location.is_some() => pc..program.size().min(pc + 2 * AROUND),
            _ => pc.saturating_sub(AROUND)..program.size().min(pc + AROUND),
        };
        if let Some(routine) = routine {
            screen.row(&[(Paint::Heading, &routine.name), (Paint::Plain, ":")]);
        }
        self.show_code(code, screen);
        Ok(())
    }

    /// Shows instructions, each run of them under the line that it comes from.
    pub fn show_code(&self, code: Range<usize>, screen: &mut Screen) {
        let (program, mut quoted) = (&self.program, None);
        for pc in code {
            let line = Some(program.line(pc)).filter(|_| !program.is_runtime(pc));
            if let Some(line) = line.filter(|_| std::mem::replace(&mut quoted, line) != line) {
                let text =
                    format!("   {:>4} | {}", line.number, shorten(program.text(line), WIDEST));
                screen.row(&[(Paint::Faint, &text)]);
            }
            // In hand-written code the line has just shown its labels.
            for label in program.labels_at(pc).filter(|_| program.has_source()) {
                screen.row(&[(Paint::Name, &format!("{:12}{label}:", ""))]);
            }
            let is_stop = self.points.spots().any(|spot| spot.pc == pc);
            let [stop, arrow] = margin(is_stop, pc == self.timeline.machine().pc());
            let address = format!("{:>11}  ", format!("*{pc}"));
            screen.row(&[
                stop,
                arrow,
                (Paint::Faint, &address),
                (Paint::Plain, &program.instruction_text(pc)),
            ]);
            if screen.frontend.is_interrupted() {
                break;
            }
        }
    }
}

fn margin(has_breakpoint: bool, is_next: bool) -> [(Paint, &'static str); 2] {
    [
        if has_breakpoint { (Paint::Breakpoint, "b") } else { (Paint::Plain, " ") },
        if is_next { (Paint::Next, "=>") } else { (Paint::Plain, "  ") },
    ]
}
