//! Values and lists of them: `print`, `whatis`, `display` and `info`.

use pq_asm::debug::Variable;
use pq_source::{Phrase, Wording, phrase};
use pq_vm::q;

use crate::command::{Radix, Subject};
use crate::datum::Reader;
use crate::debuggee::{Debuggee, Display};
use crate::expression::{Expression, Value};
use crate::locate::Spot;
use crate::mistake::{Mistake, Result};
use crate::points::Kind;
use crate::scope::scalar_of;
use crate::screen::{Paint, Screen};
use crate::site::{Register, Site, show_address};

/// How many parts of a value are shown when it is asked for, and when it is one of a list.
const IN_FULL: usize = 1000;
const IN_BRIEF: usize = 100;

impl Debuggee {
    pub fn print(
        &self,
        expression: &Expression,
        radix: Option<Radix>,
        screen: &mut Screen,
    ) -> Result {
        screen.equation(&expression.text, &self.value(expression, radix, IN_FULL)?);
        Ok(())
    }

    fn value(&self, expression: &Expression, radix: Option<Radix>, room: usize) -> Result<String> {
        let scope = self.scope();
        let value = scope.evaluate(&expression.tree)?;
        if let Value::Place(place) = value
            && scope.form(place).is_none_or(|form| scalar_of(form).is_some())
        {
            scope.load(place.site)?;
        }
        let mut reader = Reader::new(scope, room);
        reader.radix = radix;
        Ok(reader.value(&value).to_string())
    }

    pub fn whatis(&self, expression: &Expression, screen: &mut Screen) -> Result {
        let (scope, text) = (self.scope(), &expression.text);
        let place = scope.place(expression)?;
        let shape = place.shape.and_then(|shape| self.program.debug().shape(shape));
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
    pub fn show_display(&self, display: &Display, requested: bool, screen: &mut Screen) {
        let name = format!("{}: {}", display.number, display.expression.text);
        match self.value(&display.expression, display.radix, IN_BRIEF) {
            Ok(value) => screen.equation(&name, &value),
            Err(Mistake::OutOfScope { .. } | Mistake::UnknownName { .. }) if !requested => {}
            Err(mistake) => screen.equation(&name, &format!("<{}>", mistake.word(screen.locale))),
        }
    }

    pub fn info(&mut self, subject: Subject, screen: &mut Screen) {
        match subject {
            Subject::Breakpoints => self.show_points(screen),
            Subject::Registers => self.show_registers(screen),
            Subject::Locals | Subject::Arguments | Subject::Globals => {
                self.show_variables(subject, screen)
            }
            Subject::Displays if self.displays.is_empty() => {
                screen.say(phrase!(
                    "Nothing is being displayed.",
                    "No se está mostrando ninguna expresión."
                ));
            }
            Subject::Displays => {
                self.displays.iter().for_each(|it| self.show_display(it, true, screen))
            }
            Subject::Frame => _ = self.choose(self.chosen.map_or(0, |it| it.0 as i64), screen),
            Subject::History => {
                let (now, (checkpoints, bytes)) = (self.timeline.now(), self.timeline.footprint());
                let size = bytes.div_ceil(1024);
                screen.say(phrase!(
                    "Instructions run: {now}. Checkpoints: {checkpoints}, in {size} KiB.",
                    "Instrucciones ejecutadas: {now}. Estados guardados: {checkpoints}, en {size} KiB."
                ));
            }
        }
    }

    /// Where a breakpoint is.
    pub fn describe_spots(&self, spots: &[Spot]) -> String {
        let (program, pc) = (&self.program, spots[0].pc);
        let place = program.cite(program.line(pc));
        match program.debug().routine(pc) {
            Some(routine) if program.statements.contains(&pc) => {
                format!("{place} ({})", routine.name)
            }
            _ => format!("{place} (*{pc})"),
        }
    }

    fn show_points(&self, screen: &mut Screen) {
        if self.points.all.is_empty() {
            screen.say(phrase!(
                "There are no breakpoints or watchpoints.",
                "No hay puntos de parada ni de vigilancia."
            ));
        }
        for point in &self.points.all {
            let what = match &point.kind {
                Kind::Break(_, spots) => {
                    let place = self.describe_spots(spots);
                    phrase!("breakpoint at {place}", "punto de parada en {place}")
                }
                Kind::Watch(watch) => {
                    let text = &watch.text;
                    phrase!("watchpoint on {text}", "punto de vigilancia de {text}")
                }
            };
            let condition = point
                .condition
                .as_ref()
                .map(|it| &it.text)
                .map(|it| phrase!(" if {it}", " si {it}"));
            let hits = match point.hits {
                0 => None,
                1 => Some(phrase!(", hit once", ", alcanzado una vez")),
                hits => Some(phrase!(", hit {hits} times", ", alcanzado {hits} veces")),
            };
            let off = (!point.enabled).then(|| phrase!(", turned off", ", desactivado"));
            let parts: [Option<Phrase>; 4] = [Some(what), condition, hits, off];
            let text: String = parts.into_iter().flatten().map(|part| screen.word(part)).collect();
            screen.row(&[
                (Paint::Breakpoint, &format!("{:<3}", point.number)),
                (Paint::Plain, &text),
            ]);
        }
    }

    fn show_registers(&self, screen: &mut Screen) {
        let machine = self.timeline.machine();
        let is_real = |it: &Register| matches!(it, Register::Q(q::Register::Real(_)));
        let all = Register::all(machine);
        let width = if self.program.is_q() { 4 } else { all.len() };
        for row in
            all.chunk_by(|one, next| is_real(one) == is_real(next)).flat_map(|it| it.chunks(width))
        {
            let cells: Vec<_> =
                row.iter().map(|it| format!("{} = {}", it.name(), it.show(machine))).collect();
            let gaps: Vec<_> = cells
                .iter()
                .map(|it| " ".repeat(17usize.saturating_sub(it.len()).max(2)))
                .collect();
            let pieces = row.iter().zip(&cells).zip(&gaps).flat_map(|((register, cell), gap)| {
                [(self.paint_of(register.name()), cell.as_str()), (Paint::Plain, gap.as_str())]
            });
            screen.row(&pieces.collect::<Vec<_>>());
        }
    }

    /// The paint for a register or a place in memory, which stands out if it has just changed.
    pub fn paint_of(&self, name: &str) -> Paint {
        if self.changed.iter().any(|changed| changed == name) {
            Paint::Changed
        } else {
            Paint::Plain
        }
    }

    fn show_variables(&self, subject: Subject, screen: &mut Screen) {
        let scope = self.scope();
        let (locals, globals) = (scope.locals(), self.program.debug().globals().iter());
        let variables: Vec<&Variable> = match subject {
            Subject::Globals => globals.collect(),
            Subject::Arguments => locals.into_iter().filter(|it| it.parameter).collect(),
            // In a main program, users think of its variables alike wherever they are kept.
            _ if self.program.is_main(scope.call, scope.machine) => {
                locals.into_iter().chain(globals).collect()
            }
            _ => locals,
        };
        if !self.program.has_source() {
            screen.say(phrase!(
                "Hand-written code has no variables: try `stack` or `info registers`.",
                "El código escrito a mano no tiene variables: prueba con `stack` o `info registers`."
            ));
        } else if variables.is_empty() {
            screen.say(phrase!("There are none here.", "Aquí no hay ninguna."));
        }
        for variable in variables {
            let value = match scope.variable(variable) {
                Ok(place) => Reader::new(scope, IN_BRIEF).place(place).to_string(),
                Err(_) => screen.word(phrase!("<optimised away>", "<eliminada al optimizar>")),
            };
            screen.equation(&variable.name, &value);
        }
    }
}
