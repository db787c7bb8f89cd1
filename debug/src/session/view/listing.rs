//! Lines of source and instructions: `list`, `disassemble`, and IQ's `lf` and `le`.

use std::ops::{Range, RangeInclusive};

use pq_source::{FileId, phrase};

use crate::error::Result;
use crate::inspect::location;
use crate::session::context::Context;
use crate::session::screen::{Screen, Style};
use crate::state::shorten;
use crate::{Instruction, Line, Location, Program};

const PAGE: u32 = 10;
/// The most characters that are shown of a line.
const WIDEST: usize = 400;
/// A longer routine is disassembled only around the instruction of interest.
const LONGEST_ROUTINE: usize = 200;
const AROUND: usize = 10;

pub fn list(
    context: &mut Context,
    location: Option<&Location>,
    last: Option<u32>,
    screen: &mut Screen,
) -> Result {
    let (program, scope) = (context.program(), context.scope());
    let around = |line: Line| Line { number: line.number.saturating_sub(PAGE / 2).max(1), ..line };
    let wanted = match location {
        Some(Location::Line(path, number)) => {
            Some(location::find_line(scope, path.as_deref(), *number)?)
        }
        Some(location) => Some(program.line(context.inspect().locate(location)?[0])),
        None => None,
    };
    let first = match (wanted, last) {
        (Some(line), Some(_)) => line,
        (Some(line), None) => around(line),
        (None, _) => context.next_listed.unwrap_or_else(|| around(own_line(context))),
    };
    let end = program.last_line(first.file);
    if first.number > end {
        let path = program.path(first.file);
        screen.say(phrase!("That is all of {path}.", "Aquí termina {path}."));
        return Ok(());
    }
    let last = last.unwrap_or(first.number.saturating_add(PAGE - 1)).clamp(first.number, end);
    show_lines(context, first.file, first.number..=last, screen);
    context.next_listed = Some(Line { number: last + 1, ..first });
    Ok(())
}

pub fn list_file(context: &Context, screen: &mut Screen) {
    let file = own_line(context).file;
    show_lines(context, file, 1..=context.program().last_line(file), screen);
}

/// The line of the selected frame, or the top of the program if that is not the user's.
fn own_line(context: &Context) -> Line {
    match context.scope().frame.pc {
        pc if context.program().is_runtime(pc) => {
            Line { file: context.program().main_file(), number: 1 }
        }
        pc => context.program().line(pc),
    }
}

fn show_lines(context: &Context, file: FileId, numbers: RangeInclusive<u32>, screen: &mut Screen) {
    let scope = context.scope();
    let next =
        scope.machine.exit_status().is_none().then(|| context.program().line(scope.frame.pc));
    let stops: Vec<Line> = breakpoints(context).map(|pc| context.program().line(pc)).collect();
    for line in numbers.map(|number| Line { file, number }) {
        let text = shorten(context.program().text(line), WIDEST);
        let number = format!("{:>4} | ", line.number);
        let [stop, arrow] = margin(stops.contains(&line), next == Some(line));
        screen.row(&[stop, arrow, (Style::Faint, &number), (Style::Plain, &text)]);
        if screen.frontend.is_interrupted() {
            break;
        }
    }
}

pub fn disassemble(context: &Context, location: Option<&Location>, screen: &mut Screen) -> Result {
    let program = context.program();
    let pc = match location {
        Some(location) => context.inspect().locate(location)?[0],
        None => context.selected_frame().pc,
    };
    let routine = program.debug().routine(pc);
    let is_named = matches!(location, Some(Location::Name(_)));
    let code = match routine.map(|routine| routine.code.clone()) {
        Some(code) if is_named || code.len() <= LONGEST_ROUTINE => code,
        None if location.is_some() => pc..program.size().min(pc + 2 * AROUND),
        _ => pc.saturating_sub(AROUND)..program.size().min(pc + AROUND),
    };
    if let Some(routine) = routine {
        screen.row(&[(Style::Heading, &routine.name), (Style::Plain, ":")]);
    }
    show_code(context, code, screen);
    Ok(())
}

/// Shows instructions, each run of them under the line that it comes from.
pub fn show_code(context: &Context, code: Range<usize>, screen: &mut Screen) {
    let (program, mut quoted) = (context.program(), None);
    for (pc, instruction) in code.filter_map(|pc| Some((pc, program.disassemble(pc)?))) {
        let line = instruction.line;
        if let Some(line) = line.filter(|_| std::mem::replace(&mut quoted, line) != line) {
            let text = format!("   {:>4} | {}", line.number, shorten(program.text(line), WIDEST));
            screen.row(&[(Style::Faint, &text)]);
        }
        // In hand-written code the line has just shown its labels.
        for label in instruction.labels.iter().filter(|_| program.has_source()) {
            screen.row(&[(Style::Name, &format!("{:12}{label}:", ""))]);
        }
        let is_stop = breakpoints(context).any(|it| it == pc);
        let [stop, arrow] = margin(is_stop, pc == context.machine().pc());
        let address = format!("{:>11}  ", format!("*{pc}"));
        screen.row(&[
            stop,
            arrow,
            (Style::Faint, &address),
            (Style::Plain, &with_target(&instruction)),
        ]);
        if screen.frontend.is_interrupted() {
            break;
        }
    }
}

/// Shows the line of the instruction at `pc`, with that instruction's part of it marked.
pub fn show_next_line(program: &Program, pc: usize, screen: &mut Screen) {
    let (span, line) = (program.span(pc), program.line(pc));
    let text = shorten(program.text(line), WIDEST);
    let before = program.sources.start(span).column as usize - 1;
    let start = text.char_indices().nth(before).map_or(text.len(), |(at, _)| at);
    let end = text.floor_char_boundary(start + span.end.saturating_sub(span.start) as usize);
    screen.row(&[
        (Style::Faint, &format!("{:>4} | ", line.number)),
        (Style::Plain, &text[..start]),
        (Style::Next, &text[start..end]),
        (Style::Plain, &text[end..]),
    ]);
}

/// Shows the instruction that runs next.
pub fn show_instruction(program: &Program, pc: usize, screen: &mut Screen) {
    let Some(instruction) = program.disassemble(pc) else {
        return screen.say(phrase!("No instruction is left.", "No quedan instrucciones."));
    };
    let runtime = program.debug().routine(pc).filter(|routine| !routine.user);
    let within =
        runtime.map(|it| &it.name).map(|it| screen.word(phrase!("  (in {it})", "  (en {it})")));
    screen.row(&[
        (Style::Next, "    => "),
        (Style::Faint, &format!("*{pc}  ")),
        (Style::Plain, &with_target(&instruction)),
        (Style::Faint, &within.unwrap_or_default()),
    ]);
}

pub fn list_code(context: &Context, screen: &mut Screen) {
    let program = context.program();
    for (pc, instruction) in (0..).map_while(|pc| Some((pc, program.disassemble(pc)?))) {
        let labels = instruction.labels.iter().filter(|it| !program.is_q() || it.starts_with("L "));
        screen.row(&[
            (Style::Faint, &format!("{:>4} | ", program.line(pc).number)),
            (Style::Name, &labels.map(|label| format!("{label}: ")).collect::<String>()),
            (Style::Plain, &instruction.text),
        ]);
        if screen.frontend.is_interrupted() {
            break;
        }
    }
}

fn with_target(Instruction { text, target, .. }: &Instruction) -> String {
    target.map_or(text.clone(), |name| format!("{text}  <{name}>"))
}

/// The instructions that have a breakpoint which is turned on.
fn breakpoints(context: &Context) -> impl Iterator<Item = usize> {
    context.debugger.breakpoints().iter().filter(|it| it.enabled).flat_map(|it| it.instructions())
}

fn margin(has_breakpoint: bool, is_next: bool) -> [(Style, &'static str); 2] {
    [
        if has_breakpoint { (Style::Breakpoint, "b") } else { (Style::Plain, " ") },
        if is_next { (Style::Next, "=>") } else { (Style::Plain, "  ") },
    ]
}
