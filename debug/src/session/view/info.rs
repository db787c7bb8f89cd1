//! `info`, which chooses among the other views.

use pq_source::phrase;

use super::frames;
use super::values::{show_display, show_registers, show_variables};
use crate::session::command::Subject;
use crate::session::context::Context;
use crate::session::points;
use crate::session::screen::Screen;

pub fn show(context: &mut Context, subject: Subject, screen: &mut Screen) {
    match subject {
        Subject::Breakpoints => points::list(context, screen),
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
