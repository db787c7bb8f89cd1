//! The call stack: `backtrace` and `frame`.

use pq_source::phrase;

use super::listing::show_next_line;
use super::values::show_locals;
use crate::error::{Error, Result};
use crate::session::context::Context;
use crate::session::screen::{Screen, Style};
use crate::state::shorten;
use crate::{Frame, Program};

/// How many frames a backtrace shows from the innermost on, and how many before the outermost.
const HEAD: usize = 16;
const TAIL: usize = 4;

pub fn backtrace(context: &mut Context, limit: Option<u64>, full: bool, screen: &mut Screen) {
    let Some(frames) = context.debugger.frames(screen) else { return screen.say_interrupted() };
    let hidden = match limit.map(|limit| usize::try_from(limit).unwrap_or(usize::MAX)) {
        Some(limit) => limit.min(frames.len())..frames.len(),
        None if frames.len() > HEAD + TAIL + 1 => HEAD..frames.len() - TAIL,
        None => frames.len()..frames.len(),
    };
    let show = |number: usize, screen: &mut Screen| {
        show_frame(context, Some(number), frames[number], screen);
        if full {
            show_locals(context, frames[number], screen);
        }
    };
    for number in 0..hidden.start {
        show(number, screen);
        if screen.frontend.is_interrupted() {
            return;
        }
    }
    if let more @ 1.. = hidden.len() {
        screen.say_as(Style::Faint, phrase!("... and {more} more", "... y {more} más"));
    }
    (hidden.end..frames.len()).for_each(|number| show(number, screen));
}

/// Selects the frame whose variables are seen.
pub fn select(context: &mut Context, number: i64, screen: &mut Screen) -> Result {
    let Some(frames) = context.debugger.frames(screen) else {
        screen.say_interrupted();
        return Ok(());
    };
    let index = usize::try_from(number).ok().filter(|&index| index < frames.len());
    let index = index.ok_or(Error::NoFrame { number, last: frames.len() - 1 })?;
    match index {
        0 => context.select_innermost(),
        _ => context.selected = Some((index, frames[index])),
    }
    context.next_listed = None;
    show_frame(context, Some(index), frames[index], screen);
    show_next_line(context.program(), frames[index].pc, screen);
    Ok(())
}

/// Shows a call with its arguments.
pub fn show_frame(context: &Context, number: Option<usize>, frame: Frame, screen: &mut Screen) {
    let (program, pc) = (context.program(), frame.pc);
    let number = number.map(|number| format!("#{number:<2} ")).unwrap_or_default();
    let (inlined, line) = program.inlined_calls(pc);
    for (name, line) in inlined {
        let (indent, place) = (" ".repeat(number.len()), program.cite(line));
        screen.say(phrase!(
            "{indent}{name} at {place}, inlined in",
            "{indent}{name} en {place}, integrada en"
        ));
    }
    let inspector =
        context.debugger.inspect(Some(frame)).with_limit(48).with_folding(screen.locale);
    let arguments = inspector
        .arguments()
        .into_iter()
        .map(|it| format!("{}={}", it.name, shorten(it.value.as_deref().unwrap_or("?"), 40)));
    let (arguments, place) = (arguments.collect::<Vec<_>>().join(", "), program.cite(line));
    let rest = screen.word(match program.has_source() {
        true => phrase!("({arguments}) at {place}", "({arguments}) en {place}"),
        false => phrase!(" at {place}, instruction {pc}", " en {place}, instrucción {pc}"),
    });
    let name = frame_name(program, frame, screen);
    screen.row(&[(Style::Faint, &number), (Style::Heading, &name), (Style::Plain, &rest)]);
}

pub fn frame_name(program: &Program, frame: Frame, screen: &Screen) -> String {
    match (frame.name(program), frame.call_site) {
        (Some(name), _) => name.into(),
        (None, Some(call)) => {
            screen.word(match program.target(call).map(|it| program.line(it).number) {
                Some(line) => phrase!("the routine of line {line}", "la rutina de la línea {line}"),
                None => phrase!("a routine", "una rutina"),
            })
        }
        (None, None) => screen.word(phrase!("the main program", "el programa principal")),
    }
}
