//! The calls in progress: `backtrace` and `frame`.

use pq_source::phrase;

use crate::calls::Call;
use crate::datum::{Reader, shorten};
use crate::debuggee::Debuggee;
use crate::mistake::{Mistake, Result};
use crate::scope::Scope;
use crate::screen::{Paint, Screen};

/// How many calls a backtrace shows from the innermost on, and how many before the outermost.
const HEAD: usize = 16;
const TAIL: usize = 4;

impl Debuggee {
    pub fn backtrace(&mut self, limit: Option<u64>, screen: &mut Screen) {
        let Some(calls) = self.calls_or_say_why_not(screen) else { return };
        let hidden = match limit.map(|limit| usize::try_from(limit).unwrap_or(usize::MAX)) {
            Some(limit) => limit.min(calls.len())..calls.len(),
            None if calls.len() > HEAD + TAIL + 1 => HEAD..calls.len() - TAIL,
            None => calls.len()..calls.len(),
        };
        for number in 0..hidden.start {
            self.show_numbered(&calls, number, screen);
            if screen.frontend.is_interrupted() {
                return;
            }
        }
        if let more @ 1.. = hidden.len() {
            screen.say_as(Paint::Faint, phrase!("... and {more} more", "... y {more} más"));
        }
        (hidden.end..calls.len()).for_each(|number| self.show_numbered(&calls, number, screen));
    }

    /// Makes a call the one whose variables are seen.
    pub fn choose(&mut self, number: i64, screen: &mut Screen) -> Result {
        let Some(calls) = self.calls_or_say_why_not(screen) else { return Ok(()) };
        let index = usize::try_from(number).ok().filter(|&index| index < calls.len());
        let index = index.ok_or(Mistake::NoFrame { number, last: calls.len() - 1 })?;
        (self.chosen, self.unlisted) = (Some((index, calls[index])).filter(|_| index > 0), None);
        self.show_numbered(&calls, index, screen);
        self.show_next_line(calls[index].pc, screen);
        Ok(())
    }

    pub fn calls_or_say_why_not(&mut self, screen: &mut Screen) -> Option<Vec<Call>> {
        let calls = self.calls(screen);
        if calls.is_none() {
            screen.say(phrase!("Interrupted.", "Interrumpido."));
        }
        calls
    }

    fn show_numbered(&self, calls: &[Call], number: usize, screen: &mut Screen) {
        self.show_call(
            Some((number, calls.get(number + 1).map(|it| it.pc))),
            calls[number],
            screen,
        );
    }

    /// Shows a call with its arguments. In a list, it has a number and perhaps a caller.
    pub fn show_call(
        &self,
        listed: Option<(usize, Option<usize>)>,
        call: Call,
        screen: &mut Screen,
    ) {
        let program = &self.program;
        let number = listed.map(|(number, _)| format!("#{number:<2} ")).unwrap_or_default();
        let mut line = program.line(call.pc);
        // The optimiser may have put other routines' code in this one.
        let sites: Vec<_> = program.debug().calls_at(call.pc).collect();
        for pair in sites.windows(2) {
            let (name, place) = (pair[0].0, program.cite(line));
            let indent = " ".repeat(number.len());
            screen.say(phrase!(
                "{indent}{name} at {place}, inlined in",
                "{indent}{name} en {place}, integrada en"
            ));
            line = program
                .debug()
                .span(pair[1].1, &program.sources)
                .map_or(line, |it| program.line_at(it));
        }
        let (place, pc) = (program.cite(line), call.pc);
        let name = self.callee(call, listed.and_then(|(_, caller)| caller), screen);
        let rest = match program.has_source() {
            true => {
                let arguments = self.arguments(call);
                phrase!("({arguments}) at {place}", "({arguments}) en {place}")
            }
            false => phrase!(" at {place}, instruction {pc}", " en {place}, instrucción {pc}"),
        };
        screen.row(&[
            (Paint::Faint, &number),
            (Paint::Heading, &name),
            (Paint::Plain, &screen.word(rest)),
        ]);
    }

    /// The name of the routine or label that a call has entered, given the instruction that made it.
    pub fn callee(&self, call: Call, made_at: Option<usize>, screen: &Screen) -> String {
        let routine = self.program.debug().routine(call.pc).map(|routine| routine.name.as_str());
        match routine.or_else(|| self.program.labels_at(self.program.target(made_at?)?).next()) {
            Some(name) => name.into(),
            None if made_at.is_some() => screen.word(phrase!("a routine", "una rutina")),
            None => screen.word(phrase!("the main program", "el programa principal")),
        }
    }

    fn arguments(&self, call: Call) -> String {
        let scope = Scope::new(&self.program, self.timeline.machine(), call);
        let first = scope.routine().and_then(|it| self.program.statements_in(it).first());
        // Before the first statement, they may still be on their way to their places.
        let are_in_place = !self.program.is_q() || first.is_some_and(|&first| first <= call.pc);
        let parameters =
            scope.routine().into_iter().flat_map(|it| &it.variables).filter(|it| it.parameter);
        let shown = parameters.map(|parameter| {
            let place = scope.variable(parameter).ok().filter(|_| are_in_place);
            let value = place.map_or("?".into(), |it| Reader::new(scope, 48).place(it).to_string());
            format!("{}={}", parameter.name, shorten(&value, 40))
        });
        shown.collect::<Vec<_>>().join(", ")
    }
}
