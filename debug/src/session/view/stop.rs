//! What is shown when the program stops: why, what has changed, and what runs next.

use pq_source::phrase;

use super::frames::show_frame;
use super::listing::{show_instruction, show_next_line};
use super::values::show_display;
use crate::session::context::{Context, Granularity};
use crate::session::screen::{Screen, Style};
use crate::{Change, Direction, Hit, Observation, Program, Stop};

const MOST_CHANGES: usize = 8;

/// Shows where a motion has led from one state to another.
pub fn show_stop(
    context: &mut Context,
    stop: &Stop,
    (before, after): (&Observation, &Observation),
    granularity: Granularity,
    screen: &mut Screen,
) {
    let direction = if after.step < before.step { Direction::Backward } else { Direction::Forward };
    let mut shows_changes = false;
    match stop {
        Stop::Done => shows_changes = true,
        Stop::Hit(hits) => {
            hits.iter().for_each(|hit| show_hit(context, hit, direction, screen));
            shows_changes = !hits
                .iter()
                .any(|hit| matches!(hit, Hit::Watchpoint(..) | Hit::Read(..) | Hit::Finding(_)));
        }
        Stop::Ended(status) => return show_end(*status, screen),
        Stop::Fault(fault) => {
            let Program { assembly, sources, .. } = context.program();
            let advice =
                (assembly.debug().is_empty() && !context.debugger.is_sanitized()).then(|| {
                    phrase!(
                        "`pq debug --sanitize` may stop where this began",
                        "`pq debug --sanitize` puede detenerse donde empezó esto"
                    )
                });
            let error = assembly.report(context.machine(), fault, sources).with_note(advice);
            screen.report(&[error], sources);
            screen.say(phrase!(
                "Stopped before the instruction that failed. You can look around, change things or go back.",
                "Detenido ante la instrucción que ha fallado. Puedes examinar el estado, cambiarlo o retroceder."
            ));
        }
        // A front end gives no input only when its user interrupts the wait.
        Stop::Interrupted | Stop::WaitingForInput | Stop::BudgetSpent => {
            screen.say_as(Style::Heading, phrase!("Interrupted.", "Interrumpido."))
        }
        Stop::StartOfHistory => screen.say_as(
            Style::Heading,
            phrase!("This is the start of the program.", "Este es el principio del programa."),
        ),
    }
    if shows_changes && after.step != before.step {
        let changes = match granularity {
            Granularity::Line => before.changes(after),
            Granularity::Instruction => context.debugger.last_effects(direction),
        };
        show_changes(context, &changes, screen);
    }
    let names_frame = !matches!(stop, Stop::Done) || !before.has_frame_of(after);
    show_position(context, granularity, names_frame, screen);
}

fn show_hit(context: &mut Context, hit: &Hit, direction: Direction, screen: &mut Screen) {
    let heading = match hit {
        // Only a temporary one is gone by now.
        Hit::Breakpoint(id) if context.debugger.breakpoints().iter().all(|it| it.id != *id) => {
            phrase!("Temporary breakpoint {id}.", "Punto de parada temporal {id}.")
        }
        Hit::Breakpoint(id) => phrase!("Breakpoint {id}.", "Punto de parada {id}."),
        Hit::Watchpoint(id, _) if direction == Direction::Backward => phrase!(
            "Watchpoint {id}: the next instruction makes this change.",
            "Punto de vigilancia {id}: la próxima instrucción hace este cambio."
        ),
        Hit::Watchpoint(id, _) => {
            let line = context.debugger.last_line().number;
            phrase!(
                "Watchpoint {id}: line {line} has made this change.",
                "Punto de vigilancia {id}: la línea {line} ha hecho este cambio."
            )
        }
        Hit::Read(id, _) if direction == Direction::Backward => phrase!(
            "Watchpoint {id}: the next instruction reads this.",
            "Punto de vigilancia {id}: la próxima instrucción lee esto."
        ),
        Hit::Read(id, _) => {
            let line = context.debugger.last_line().number;
            phrase!(
                "Watchpoint {id}: line {line} has read this.",
                "Punto de vigilancia {id}: la línea {line} ha leído esto."
            )
        }
        Hit::BadCondition(id, _) => phrase!(
            "Stopped, as the condition of point {id} cannot be evaluated.",
            "Detenido, porque no se puede evaluar la condición del punto {id}."
        ),
        Hit::Finding(finding) => {
            let Program { assembly, sources, .. } = context.program();
            screen.report(&[finding.diagnostic(assembly, sources)], sources);
            phrase!(
                "Stopped by the sanitizer. `why PLACE` shows where a value came from.",
                "Detenido por un hallazgo. `why DATO` muestra de dónde viene un valor."
            )
        }
        Hit::BreakInstruction => phrase!("Stopped by GT(-1).", "Detenido por GT(-1)."),
    };
    screen.say_as(Style::Breakpoint, heading);
    match hit {
        Hit::Watchpoint(_, changes) => show_changes(context, changes, screen),
        Hit::Read(id, value) => {
            let point = context.debugger.breakpoints().iter().find(|it| it.id == *id);
            let name = point.and_then(|it| it.watched()).unwrap_or_default();
            screen.equation(&format!("       {name}"), value);
        }
        Hit::BadCondition(_, error) => screen.show_error(error),
        Hit::Breakpoint(_) | Hit::BreakInstruction | Hit::Finding(_) => {}
    }
}

pub fn show_changes(context: &mut Context, changes: &[Change], screen: &mut Screen) {
    context.changed = changes.iter().map(|change| change.name.clone()).collect();
    for Change { name, old, new } in changes.iter().take(MOST_CHANGES) {
        let old = old.as_ref().map_or(String::new(), |old| format!(": {old}"));
        screen.row(&[(Style::Plain, &format!("       {name}{old} -> ")), (Style::Changed, new)]);
    }
    if let more @ 1.. = changes.len().saturating_sub(MOST_CHANGES) {
        screen.say_as(Style::Faint, phrase!("       and {more} more", "       y {more} más"));
    }
}

pub fn show_end(status: u8, screen: &mut Screen) {
    let ended = phrase!(
        "The program has ended with status {status}.",
        "El programa ha terminado con el estado {status}."
    );
    screen.say_as(Style::Heading, ended);
}

/// Shows what runs next, and the displayed expressions.
pub fn show_position(
    context: &Context,
    granularity: Granularity,
    names_frame: bool,
    screen: &mut Screen,
) {
    let (program, frame, pc) =
        (context.program(), context.inspect().frame(), context.machine().pc());
    let in_source = program.has_source() && !program.is_runtime(frame.pc);
    if names_frame && in_source {
        show_frame(context, None, frame, screen);
    }
    if !program.is_runtime(frame.pc) {
        show_next_line(program, frame.pc, screen);
    }
    if !(granularity == Granularity::Line && in_source || line_is_instruction(program, pc)) {
        show_instruction(program, pc, screen);
    }
    context.displays.iter().for_each(|display| show_display(context, display, false, screen));
}

/// Whether the line at `pc` is one Q instruction, written just as it runs.
fn line_is_instruction(program: &Program, pc: usize) -> bool {
    let squeeze = |text: &str| text.replace(|it: char| it.is_whitespace() || it == ';', "");
    let code = program.text(program.line(pc)).split("//").next().unwrap_or_default();
    let code = code.rsplit_once(':').map_or(code, |(_, after_label)| after_label);
    program.is_q() && program.disassemble(pc).is_none_or(|it| squeeze(&it.text) == squeeze(code))
}
