//! The commands that set breakpoints and watchpoints, and the words that describe one.

use pq_source::{Phrase, phrase};

use super::context::Context;
use super::screen::{Screen, Style};
use crate::error::Result;
use crate::{Access, Breakpoint, Expression, Location, Program};

/// The most places that are listed for one breakpoint.
const MOST_PLACES: usize = 3;

pub fn add_breakpoint(
    context: &mut Context,
    location: &Option<Location>,
    condition: &Option<Expression>,
    temporary: bool,
    screen: &mut Screen,
) -> Result {
    let (program, frame, pc) = (context.program(), context.caller(), context.inspect().frame().pc);
    let location = location.clone().unwrap_or_else(|| match program.line(pc) {
        here if program.has_source() => Location::Line(Some(program.path(here.file)), here.number),
        _ => Location::Instruction(pc),
    });
    let breakpoint = context.debugger.add_breakpoint(location, condition.clone(), frame)?.clone();
    let (id, place) =
        (breakpoint.id, screen.word(describe_location(context.program(), &breakpoint)));
    if temporary {
        context.debugger.make_temporary(id)?;
        screen.say(phrase!(
            "Temporary breakpoint {id} at {place}",
            "Punto de parada temporal {id} en {place}"
        ));
    } else {
        screen.say(phrase!("Breakpoint {id} at {place}", "Punto de parada {id} en {place}"));
    }
    Ok(())
}

pub fn add_watchpoint(
    context: &mut Context,
    place: &Expression,
    access: Access,
    condition: &Option<Expression>,
    screen: &mut Screen,
) -> Result {
    let (frame, text) = (context.caller(), &place.text);
    let id = context.debugger.add_access_watchpoint(place, access, condition.clone(), frame)?.id;
    screen.say(match access {
        Access::Change => phrase!("Watchpoint {id}: {text}", "Punto de vigilancia {id}: {text}"),
        Access::Read => {
            phrase!("Read watchpoint {id}: {text}", "Punto de vigilancia de lectura {id}: {text}")
        }
        Access::ReadOrChange => {
            phrase!("Access watchpoint {id}: {text}", "Punto de vigilancia de acceso {id}: {text}")
        }
    });
    Ok(())
}

pub fn set_condition(
    context: &mut Context,
    id: u64,
    condition: &Option<Expression>,
    screen: &mut Screen,
) -> Result {
    context.debugger.set_condition(id, condition.clone(), context.caller())?;
    screen.say(match condition.as_ref().map(Expression::text) {
        Some(text) => phrase!(
            "Point {id} now stops only if {text}.",
            "Ahora el punto {id} solo para si {text}."
        ),
        None => phrase!("Point {id} now has no condition.", "El punto {id} ya no tiene condición."),
    });
    Ok(())
}

pub fn ignore(context: &mut Context, id: u64, count: u64, screen: &mut Screen) -> Result {
    context.debugger.set_ignore_count(id, count)?;
    screen.say(match count {
        0 => {
            phrase!("Point {id} will stop at its next hit.", "El punto {id} parará la próxima vez.")
        }
        1 => phrase!(
            "Point {id} will ignore its next hit.",
            "El punto {id} se ignorará la próxima vez."
        ),
        _ => phrase!(
            "Point {id} will ignore its next {count} hits.",
            "El punto {id} se ignorará las próximas {count} veces."
        ),
    });
    Ok(())
}

/// `info breakpoints`
pub fn list(context: &Context, screen: &mut Screen) {
    if context.debugger.breakpoints().is_empty() {
        screen.say(phrase!(
            "There are no breakpoints or watchpoints.",
            "No hay puntos de parada ni de vigilancia."
        ));
    }
    for point in context.debugger.breakpoints() {
        let place = match point.watched() {
            Some(text) => text.into(),
            None => screen.word(describe_location(context.program(), point)),
        };
        let what = match point.access() {
            Some(Access::Change) => {
                phrase!("watchpoint on {place}", "punto de vigilancia de {place}")
            }
            Some(Access::Read) => {
                phrase!("read watchpoint on {place}", "punto de vigilancia de lectura de {place}")
            }
            Some(Access::ReadOrChange) => {
                phrase!("access watchpoint on {place}", "punto de vigilancia de acceso a {place}")
            }
            None if point.temporary => {
                phrase!("temporary breakpoint at {place}", "punto de parada temporal en {place}")
            }
            None => phrase!("breakpoint at {place}", "punto de parada en {place}"),
        };
        let condition = point.condition.as_ref().map(Expression::text);
        let condition = condition.map(|it| phrase!(" if {it}", " si {it}"));
        let hits = match point.hits {
            0 => None,
            1 => Some(phrase!(", hit once", ", alcanzado una vez")),
            hits => Some(phrase!(", hit {hits} times", ", alcanzado {hits} veces")),
        };
        let ignored = Some(point.ignore_count).filter(|&count| count > 0);
        let ignored = ignored.map(|it| phrase!(", {it} more to ignore", ", {it} más por ignorar"));
        let off = (!point.enabled).then(|| phrase!(", turned off", ", desactivado"));
        let parts = [Some(what), condition, hits, ignored, off];
        let text: String = parts.into_iter().flatten().map(|part| screen.word(part)).collect();
        screen.row(&[(Style::Breakpoint, &format!("{:<3}", point.id)), (Style::Plain, &text)]);
    }
}

/// Where a breakpoint is. Functions of several files may share a name, so it may be on several lines.
fn describe_location(program: &Program, breakpoint: &Breakpoint) -> Phrase {
    if let Some(name) = breakpoint.library_routine() {
        return phrase!("each call of {name}", "cada llamada a {name}");
    }
    let mut instructions: Vec<_> = breakpoint.instructions().collect();
    instructions.dedup_by_key(|&mut pc| program.line(pc));
    let describe = |&pc: &usize| match (program.cite(program.line(pc)), program.debug().routine(pc))
    {
        (place, Some(routine)) if program.starts_statement(pc) => {
            format!("{place} ({})", routine.name)
        }
        (place, _) => format!("{place} (*{pc})"),
    };
    let places = instructions.iter().take(MOST_PLACES).map(describe).collect::<Vec<_>>().join(", ");
    match instructions.len().saturating_sub(MOST_PLACES) {
        0 => phrase!("{places}", "{places}"),
        more => phrase!("{places} and {more} more", "{places} y {more} más"),
    }
}
