//! Carries out the commands that need a program: each calls the [`Debugger`](crate::Debugger), and
//! hands its answer to a view.

use pq_source::phrase;

use super::command::{Action, Movement, Subject, first_word, unknown_command};
use super::context::{Context, Display, Granularity};
use super::points;
use super::screen::Screen;
use super::view::{frames, info, listing, memory, provenance, stack, stop, values};
use crate::error::{Error, Result};
use crate::expression::{self, Expression};
use crate::state::Value;
use crate::{Direction, Hit, Motion, Radix, Register, Site, Stop};

pub(super) fn act(context: &mut Context, action: &Action, screen: &mut Screen) -> Result {
    match action {
        Action::Run => {
            context.debugger.restart()?;
            go(context, Movement::Continue, Direction::Forward, 1, screen)?;
        }
        Action::Restart => context.debugger.restart().map(|()| start(context, screen))?,
        Action::Move(movement, direction, times) => {
            go(context, *movement, *direction, *times, screen)?
        }
        Action::Until(location) => {
            context.debugger.check_can_resume(Direction::Forward)?;
            let wanted = location.as_ref().map(|it| context.inspect().locate(it)).transpose()?;
            resume(
                context,
                wanted.map_or(Motion::PastLoop, Motion::RunTo),
                Direction::Forward,
                1,
                screen,
            )?;
        }
        Action::Break { location, condition, temporary } => {
            points::add_breakpoint(context, location, condition, *temporary, screen)?
        }
        Action::Watch(place, access, condition) => {
            points::add_watchpoint(context, place, *access, condition, screen)?
        }
        Action::Condition(id, condition) => points::set_condition(context, *id, condition, screen)?,
        Action::Ignore(id, count) => points::ignore(context, *id, *count, screen)?,
        Action::Delete(numbers) => delete(context, numbers, screen)?,
        Action::Enable(numbers, enabled) => {
            for id in breakpoint_ids(context, numbers)? {
                context.debugger.enable_breakpoint(id, *enabled)?;
            }
        }
        Action::Print(expression, radix) => values::print(context, expression, *radix, screen)?,
        Action::Why(place) => provenance::why(context, place, screen)?,
        Action::Origin(number) => provenance::origin(context, *number, screen)?,
        Action::Whatis(place) => values::whatis(context, place, screen)?,
        Action::Display(expression, radix) => add_display(context, expression, *radix, screen)?,
        Action::Undisplay(numbers) => {
            let all = context.displays.iter().map(|display| display.number);
            let chosen =
                choose(numbers, all.collect()).map_err(|number| Error::NoDisplay { number })?;
            context.displays.retain(|display| !chosen.contains(&display.number));
        }
        Action::Info(subject) => info::show(context, *subject, screen),
        Action::Backtrace { limit, full } => frames::backtrace(context, *limit, *full, screen),
        Action::Frame(number) => {
            frames::select(context, (*number).min(i64::MAX as u64) as i64, screen)?
        }
        Action::Up(count) => frames::select(context, context.frame_number() + count, screen)?,
        Action::List(location, last) => listing::list(context, location.as_ref(), *last, screen)?,
        Action::ListFile => listing::list_file(context, screen),
        Action::ListCode => listing::list_code(context, screen),
        Action::Disassemble(location) => listing::disassemble(context, location.as_ref(), screen)?,
        Action::Examine(address, layout) => memory::examine(context, address, *layout, screen)?,
        Action::Stack(rows) => stack::draw(context, *rows, screen),
        Action::View { registers } => {
            if *registers {
                info::show(context, Subject::Registers, screen);
            }
            memory::dump(context, screen);
        }
        Action::Set(place, value) => set(context, place, value, screen)?,
        Action::Jump(location) => {
            context.debugger.jump(location, context.caller())?;
            let is_line = context.program().has_source() && !location.is_address();
            arrive(
                context,
                if is_line { Granularity::Line } else { Granularity::Instruction },
                screen,
            );
        }
        Action::Execute(text) => execute(context, text, screen)?,
    }
    // These make it another run, in which the same steps may do other things.
    if matches!(
        action,
        Action::Run | Action::Restart | Action::Set(..) | Action::Jump(_) | Action::Execute(_)
    ) {
        context.origins.clear();
    }
    Ok(())
}

/// Shows the program before its first instruction.
pub(super) fn start(context: &mut Context, screen: &mut Screen) {
    context.arrive(Granularity::Line);
    let program = context.program();
    let is_imported = program.line(context.selected_frame().pc).file != program.main_file();
    stop::show_position(context, Granularity::Line, is_imported, screen);
}

fn arrive(context: &mut Context, granularity: Granularity, screen: &mut Screen) {
    context.arrive(granularity);
    stop::show_position(context, granularity, false, screen);
}

fn go(
    context: &mut Context,
    movement: Movement,
    direction: Direction,
    times: u64,
    screen: &mut Screen,
) -> Result {
    let (motion, times) = match movement {
        Movement::Continue => (Motion::Continue, times),
        Movement::Step if context.program().has_source() => (Motion::StepInto, times),
        Movement::Step | Movement::Stepi => (Motion::Instructions(times), 1),
        Movement::Next => (Motion::StepOver, times),
        Movement::Nexti => (Motion::InstructionOver, times),
        Movement::Finish => (Motion::Finish(context.selected_frame()), times),
    };
    resume(context, motion, direction, times, screen)
}

/// Carries out a motion so many times, and shows where that has led.
fn resume(
    context: &mut Context,
    motion: Motion,
    direction: Direction,
    times: u64,
    screen: &mut Screen,
) -> Result {
    let debugger = &mut context.debugger;
    let before = debugger.observe();
    let mut stop = debugger.resume(motion.clone(), direction, screen)?;
    for _ in 1..times {
        stop = match (&stop, &motion) {
            (Stop::Done, _) | (Stop::Hit(_), Motion::Continue)
                if screen.frontend.is_interrupted() =>
            {
                Stop::Interrupted
            }
            (Stop::Done, _) | (Stop::Hit(_), Motion::Continue) => {
                debugger.resume(motion.clone(), direction, screen)?
            }
            _ => break,
        };
    }
    let is_breakpoint = |hit: &Hit| matches!(hit, Hit::Breakpoint(_));
    let is_instruction = matches!(motion, Motion::Instructions(_) | Motion::InstructionOver)
        || !debugger.program().has_source()
        || matches!(&stop, Stop::Hit(hits) if hits.iter().any(is_breakpoint))
            && !debugger.program().starts_statement(debugger.machine().pc());
    let granularity = if is_instruction { Granularity::Instruction } else { Granularity::Line };
    // `next` never goes into a new call, which saves looking for one.
    let after = match (&motion, &stop) {
        (Motion::StepOver | Motion::InstructionOver, Stop::Done) => debugger.observe(),
        _ => debugger.observe_since(&before),
    };
    let has_returned = direction == Direction::Forward
        && matches!(motion, Motion::Finish(frame) if debugger.innermost_frame().level < frame.level);
    context.arrive(granularity);
    stop::show_stop(context, &stop, (&before, &after), granularity, screen);
    if has_returned {
        values::show_returned(context, screen);
    }
    Ok(())
}

fn delete(context: &mut Context, numbers: &[u64], screen: &mut Screen) -> Result {
    let ids = breakpoint_ids(context, numbers)?;
    ids.iter().try_for_each(|&id| context.debugger.remove_breakpoint(id))?;
    match ids.iter().map(u64::to_string).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => info::show(context, Subject::Breakpoints, screen),
        deleted => screen.say(phrase!("Deleted: {deleted}.", "Se ha borrado: {deleted}.")),
    }
    Ok(())
}

fn breakpoint_ids(context: &Context, numbers: &[u64]) -> Result<Vec<u64>> {
    let all = context.debugger.breakpoints().iter().map(|breakpoint| breakpoint.id);
    choose(numbers, all.collect()).map_err(|number| Error::NoBreakpoint { number })
}

/// Those of `all` that a command lists, or all if it lists none. It fails with an unknown number.
fn choose(listed: &[u64], mut all: Vec<u64>) -> std::result::Result<Vec<u64>, u64> {
    all.retain(|number| listed.is_empty() || listed.contains(number));
    listed.iter().find(|number| !all.contains(number)).map_or(Ok(all), |&unknown| Err(unknown))
}

fn add_display(
    context: &mut Context,
    expression: &Expression,
    radix: Option<Radix>,
    screen: &mut Screen,
) -> Result {
    // A variable of another routine is shown when the program gets there.
    match expression::check_names(context.scope(), expression) {
        Ok(()) | Err(Error::OutOfScope { .. }) => {}
        Err(error) => return Err(error),
    }
    context.displays_made += 1;
    let display = Display { number: context.displays_made, expression: expression.clone(), radix };
    values::show_display(context, &display, true, screen);
    context.displays.push(display);
    Ok(())
}

fn set(
    context: &mut Context,
    place: &Expression,
    value: &Expression,
    screen: &mut Screen,
) -> Result {
    let done = context.debugger.assign(place, value, context.caller(), screen)?;
    if done.site == Site::Register(Register::Pc) {
        arrive(context, Granularity::Instruction, screen);
        return Ok(());
    } else if done.undid_statement {
        context.selected = None;
        screen.say(phrase!(
            "The statement that failed has been undone, so that it runs again with the new value.",
            "Se ha deshecho la sentencia que falló, para que se repita con el nuevo valor."
        ));
    } else if let Site::Register(_) = done.site {
        context.select_innermost();
    }
    stop::show_changes(context, &[done.change], screen);
    Ok(())
}

fn execute(context: &mut Context, text: &str, screen: &mut Screen) -> Result {
    let typed = match context.debugger.program.read_instruction(text) {
        Ok(typed) => typed,
        Err(errors) => {
            check_was_meant_as_instruction(context, text)?;
            screen.report(&errors, context.program().sources());
            return Ok(());
        }
    };
    let position = |context: &Context| (context.machine().pc(), context.machine().exit_status());
    let (before, outcome) = (position(context), context.debugger.execute(typed, screen));
    let after = position(context);
    if after == before {
        context.select_innermost()
    } else {
        context.arrive(Granularity::Instruction)
    }
    stop::show_changes(context, &outcome?, screen);
    match after {
        _ if after == before => {}
        (_, Some(status)) => stop::show_end(status, screen),
        _ => stop::show_position(context, Granularity::Instruction, false, screen),
    }
    Ok(())
}

/// Fails with advice if a line that does not assemble looks like a mistyped command, or like an
/// assignment that `set` could make.
fn check_was_meant_as_instruction(context: &Context, text: &str) -> Result {
    let (word, is_q) = (first_word(text).0, context.program().is_q());
    if is_q && !text.contains(['=', '(']) && !matches!(word, "GT" | "IF") {
        return Err(unknown_command(word));
    }
    let can_set = match context.scope().look_up(word) {
        Ok(Value::Place(place)) => place.shape.is_some() || !is_q,
        _ => word == "S" && !is_q,
    };
    let advice = phrase!(
        "to change a value, write `set {text}`",
        "para cambiar un valor, escribe `set {text}`"
    );
    match can_set && text.contains('=') {
        true => Err(Error::UnknownCommand { word: word.into(), advice }),
        false => Ok(()),
    }
}
