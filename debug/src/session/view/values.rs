//! Values and lists of them: `print`, `whatis`, `display` and `info`.

use pq_source::{Phrase, Wording, phrase};
use pq_vm::p::Cell;

use super::frames;
use crate::error::{Error, Result};
use crate::expression::{self, Expression};
use crate::session::command::Subject;
use crate::session::context::{Context, Display};
use crate::session::screen::{Screen, Style};
use crate::state::show_address;
use crate::{Breakpoint, Program, Radix, Site, Variable};

/// How many parts of a value are shown when it is asked for, and when it is one of a list.
const IN_FULL: usize = 1000;
const IN_BRIEF: usize = 100;

pub fn print(
    context: &Context,
    expression: &Expression,
    radix: Option<Radix>,
    screen: &mut Screen,
) -> Result {
    screen.equation(&expression.text, &value(context, expression, radix, IN_FULL)?);
    Ok(())
}

fn value(
    context: &Context,
    expression: &Expression,
    radix: Option<Radix>,
    limit: usize,
) -> Result<String> {
    let inspector = context.inspect().with_radix(radix).with_limit(limit);
    Ok(inspector.evaluate(expression)?.value.unwrap_or_default())
}

pub fn whatis(context: &Context, expression: &Expression, screen: &mut Screen) -> Result {
    let (scope, text) = (context.scope(), &expression.text);
    let place = expression::place(scope, expression)?;
    let shape = place.shape.and_then(|shape| context.program().debug().shape(shape));
    let site = match (place.site, shape) {
        (Site::Memory(address, _), Some(_)) => {
            let address = show_address(scope.machine, address);
            screen.word(phrase!("address {address}", "la dirección {address}"))
        }
        (site, _) => site.name(scope.machine),
    };
    screen.say(match shape.map(|shape| &shape.name) {
        Some(name) => phrase!(
            "{text} has type {name} and is kept at {site}.",
            "{text} es de tipo {name} y se guarda en {site}."
        ),
        None => phrase!("{text} is {site}.", "{text} es {site}."),
    });
    Ok(())
}

/// Shows a displayed expression. One whose names mean nothing here is shown only on request.
pub fn show_display(context: &Context, display: &Display, requested: bool, screen: &mut Screen) {
    let name = format!("{}: {}", display.number, display.expression.text);
    match value(context, &display.expression, display.radix, IN_BRIEF) {
        Ok(value) => screen.equation(&name, &value),
        Err(Error::OutOfScope { .. } | Error::UnknownName { .. }) if !requested => {}
        Err(error) => screen.equation(&name, &format!("<{}>", error.word(screen.locale))),
    }
}

pub fn info(context: &mut Context, subject: Subject, screen: &mut Screen) {
    match subject {
        Subject::Breakpoints => show_breakpoints(context, screen),
        Subject::Registers => show_registers(context, screen),
        Subject::Locals | Subject::Arguments | Subject::Globals => {
            show_variables(context, subject, screen)
        }
        Subject::Displays if context.displays.is_empty() => {
            screen.say(phrase!(
                "Nothing is being displayed.",
                "No se está mostrando ninguna expresión."
            ));
        }
        Subject::Displays => {
            context.displays.iter().for_each(|it| show_display(context, it, true, screen))
        }
        Subject::Frame => _ = frames::select(context, context.frame_number(), screen),
        Subject::History => {
            let (now, (checkpoints, bytes)) =
                (context.machine().steps(), context.debugger.history_size());
            let size = bytes.div_ceil(1024);
            screen.say(phrase!(
                "Instructions run: {now}. Checkpoints: {checkpoints}, in {size} KiB.",
                "Instrucciones ejecutadas: {now}. Estados guardados: {checkpoints}, en {size} KiB."
            ));
        }
    }
}

fn show_breakpoints(context: &Context, screen: &mut Screen) {
    if context.debugger.breakpoints().is_empty() {
        screen.say(phrase!(
            "There are no breakpoints or watchpoints.",
            "No hay puntos de parada ni de vigilancia."
        ));
    }
    for point in context.debugger.breakpoints() {
        let what = match point.watched() {
            Some(text) => phrase!("watchpoint on {text}", "punto de vigilancia de {text}"),
            None => {
                let place = describe_location(context.program(), point);
                phrase!("breakpoint at {place}", "punto de parada en {place}")
            }
        };
        let condition = point.condition.as_ref().map(Expression::text);
        let condition = condition.map(|it| phrase!(" if {it}", " si {it}"));
        let hits = match point.hits {
            0 => None,
            1 => Some(phrase!(", hit once", ", alcanzado una vez")),
            hits => Some(phrase!(", hit {hits} times", ", alcanzado {hits} veces")),
        };
        let off = (!point.enabled).then(|| phrase!(", turned off", ", desactivado"));
        let parts: [Option<Phrase>; 4] = [Some(what), condition, hits, off];
        let text: String = parts.into_iter().flatten().map(|part| screen.word(part)).collect();
        screen.row(&[(Style::Breakpoint, &format!("{:<3}", point.id)), (Style::Plain, &text)]);
    }
}

fn show_registers(context: &Context, screen: &mut Screen) {
    let all = context.inspect().registers();
    let is_real = |it: &Variable| matches!(it.scalar, Some(Cell::Real(_)));
    let width = if context.program().is_q() { 4 } else { all.len() };
    for row in
        all.chunk_by(|one, next| is_real(one) == is_real(next)).flat_map(|it| it.chunks(width))
    {
        let cells = row.iter().flat_map(|Variable { name, value, .. }| {
            let cell = format!("{name} = {}", value.as_deref().unwrap_or_default());
            let gap = " ".repeat(17usize.saturating_sub(cell.len()).max(2));
            [(style_of(context, name), cell), (Style::Plain, gap)]
        });
        let cells: Vec<_> = cells.collect();
        screen.row(&cells.iter().map(|(style, text)| (*style, &**text)).collect::<Vec<_>>());
    }
}

fn show_variables(context: &Context, subject: Subject, screen: &mut Screen) {
    let inspector = context.inspect().with_limit(IN_BRIEF);
    let variables = match subject {
        Subject::Globals => inspector.globals(),
        Subject::Arguments => inspector.locals().into_iter().filter(|it| it.is_parameter).collect(),
        // To a user, the globals are the main program's own variables.
        _ if inspector.scope.is_main() => [inspector.locals(), inspector.globals()].concat(),
        _ => inspector.locals(),
    };
    if !context.program().has_source() {
        screen.say(phrase!(
            "Hand-written code has no variables: try `stack` or `info registers`.",
            "El código escrito a mano no tiene variables: prueba con `stack` o `info registers`."
        ));
    } else if variables.is_empty() {
        screen.say(phrase!("There are none here.", "Aquí no hay ninguna."));
    }
    let missing = screen.word(phrase!("<optimised away>", "<eliminada al optimizar>"));
    variables
        .iter()
        .for_each(|it| screen.equation(&it.name, it.value.as_ref().unwrap_or(&missing)));
}

/// Where a breakpoint is.
pub fn describe_location(program: &Program, breakpoint: &Breakpoint) -> String {
    let pc = breakpoint.instructions().next().unwrap_or_default();
    let place = program.cite(program.line(pc));
    match program.debug().routine(pc) {
        Some(routine) if program.starts_statement(pc) => format!("{place} ({})", routine.name),
        _ => format!("{place} (*{pc})"),
    }
}

/// The style of a register or a place in memory, which stands out if it has just changed.
pub fn style_of(context: &Context, name: &str) -> Style {
    if context.changed.iter().any(|it| it == name) { Style::Changed } else { Style::Plain }
}
