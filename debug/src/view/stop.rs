//! What is shown when the program stops: why, what has changed, and what runs next.

use pq_source::phrase;

use super::changes::Observation;
use crate::debuggee::Debuggee;
use crate::points::Hit;
use crate::program::Program;
use crate::screen::{Paint, Screen};
use crate::travel::Reason;

/// How closely the user is following the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    Line,
    Instruction,
}

impl Debuggee {
    pub fn show_start(&mut self, screen: &mut Screen) {
        self.changed.clear();
        let is_imported = self.program.line(self.scope().call.pc).file != self.program.main_file();
        self.show_position(Detail::Line, is_imported, screen);
    }

    /// Shows where a motion has led from the state `before`.
    pub fn announce(
        &mut self,
        reason: Reason,
        before: &Observation,
        mut detail: Detail,
        screen: &mut Screen,
    ) {
        (self.is_new, self.chosen) = (false, None);
        self.changed.clear();
        self.count_hits(&reason);
        if !self.program.has_source() {
            detail = Detail::Instruction;
        }
        let mut shows_changes = matches!(reason, Reason::Done | Reason::Hits(_));
        match &reason {
            Reason::Done => {}
            Reason::Hits(hits) => {
                for hit in hits {
                    self.show_hit(hit, self.timeline.now() < before.time, screen);
                    shows_changes &= !matches!(hit, Hit::Watchpoint(..));
                    let is_statement =
                        self.program.statements.contains(&self.timeline.machine().pc());
                    if matches!(hit, Hit::Breakpoint(_)) && !is_statement {
                        detail = Detail::Instruction;
                    }
                }
            }
            Reason::Ended(status) => return self.show_end(*status, screen),
            Reason::Failed(fault) => {
                let Program { assembly, sources, .. } = &self.program;
                screen.report(&[assembly.report(self.timeline.machine(), fault, sources)], sources);
                screen.say(phrase!(
                    "Stopped before the instruction that failed. You can look around, change things or go back.",
                    "Detenido ante la instrucción que ha fallado. Puedes examinar el estado, cambiarlo o retroceder."
                ));
            }
            Reason::Interrupted => {
                screen.say_as(Paint::Heading, phrase!("Interrupted.", "Interrumpido."))
            }
            Reason::Beginning => screen.say_as(
                Paint::Heading,
                phrase!("This is the start of the program.", "Este es el principio del programa."),
            ),
        }
        if shows_changes {
            let changes = self.changes_since(before, detail);
            self.show_changes(&changes, screen);
        }
        let names_call = !matches!(reason, Reason::Done) || !self.is_in_call_of(before);
        self.show_position(detail, names_call, screen);
    }

    pub fn count_hits(&mut self, reason: &Reason) {
        let Reason::Hits(hits) = reason else { return };
        for point in &mut self.points.all {
            let is_its = |hit: &Hit| matches!(hit, Hit::Breakpoint(it) | Hit::Watchpoint(it, _) if *it == point.number);
            point.hits += u64::from(hits.iter().any(is_its));
        }
    }

    fn show_hit(&mut self, hit: &Hit, went_back: bool, screen: &mut Screen) {
        let heading = match hit {
            Hit::Breakpoint(number) => phrase!("Breakpoint {number}.", "Punto de parada {number}."),
            Hit::Watchpoint(number, _) if went_back => phrase!(
                "Watchpoint {number}: the next instruction makes this change.",
                "Punto de vigilancia {number}: la próxima instrucción hace este cambio."
            ),
            Hit::Watchpoint(number, _) => {
                let program = &self.program;
                let line = self.timeline.excursion(|timeline| {
                    timeline.seek(timeline.now() - 1);
                    program.line(program.current_call(timeline.machine()).pc).number
                });
                phrase!(
                    "Watchpoint {number}: line {line} has made this change.",
                    "Punto de vigilancia {number}: la línea {line} ha hecho este cambio."
                )
            }
            Hit::Doubt(number, _) => phrase!(
                "Stopped, as the condition of point {number} cannot be evaluated.",
                "Detenido, porque no se puede evaluar la condición del punto {number}."
            ),
            Hit::Break => phrase!("Stopped by GT(-1).", "Detenido por GT(-1)."),
        };
        screen.say_as(Paint::Breakpoint, heading);
        match hit {
            Hit::Watchpoint(_, changes) => self.show_changes(changes, screen),
            Hit::Doubt(_, mistake) => screen.complain(mistake),
            Hit::Breakpoint(_) | Hit::Break => {}
        }
    }

    pub fn show_end(&mut self, status: u8, screen: &mut Screen) {
        self.unlisted = None;
        screen.say_as(
            Paint::Heading,
            phrase!(
                "The program has ended with status {status}.",
                "El programa ha terminado con el estado {status}."
            ),
        );
    }

    /// Shows what runs next, and the displayed expressions.
    pub fn show_position(&mut self, detail: Detail, names_call: bool, screen: &mut Screen) {
        (self.detail, self.chosen, self.unlisted) = (detail, None, None);
        let (call, pc) = (self.scope().call, self.timeline.machine().pc());
        let in_users_code = !self.program.is_runtime(call.pc);
        if names_call && self.program.has_source() && in_users_code {
            self.show_call(None, call, screen);
        }
        if in_users_code {
            self.show_next_line(call.pc, screen);
        }
        let is_plain = detail == Detail::Line && self.program.has_source() && in_users_code;
        if !is_plain && !self.line_is_instruction(pc) {
            self.show_instruction(pc, screen);
        }
        for display in &self.displays {
            self.show_display(display, false, screen);
        }
    }

    /// Whether the line at `pc` is one Q instruction, written just as it runs.
    fn line_is_instruction(&self, pc: usize) -> bool {
        let squeeze = |text: &str| text.replace(|it: char| it.is_whitespace() || it == ';', "");
        let text = self.program.text(self.program.line(pc));
        let code = text.split("//").next().unwrap_or_default();
        let code = code.rsplit_once(':').map_or(code, |(_, after_label)| after_label);
        self.program.is_q()
            && self.program.assembly.show(pc).is_none_or(|it| squeeze(&it) == squeeze(code))
    }
}
