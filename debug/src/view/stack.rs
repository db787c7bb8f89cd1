//! `stack`: a drawing of the top of the stack, with its frames, links, variables and registers.
//!
//! On both machines the top of the stack is at the top of the drawing.

use std::collections::BTreeMap;

use pq_asm::debug::Home;
use pq_source::{Phrase, phrase};
use pq_vm::p::Cell;
use pq_vm::q::Type;
use pq_vm::{Machine, p, q};

use crate::calls::Call;
use crate::datum::{Reader, shorten};
use crate::debuggee::Debuggee;
use crate::scope::Scope;
use crate::screen::{Paint, Screen};
use crate::site::{Site, show_address};

const DEFAULT_ROWS: u64 = 32;
const MOST_ROWS: u64 = 1 << 16;
/// The most free cells that are drawn between `SP` and `EP`.
const MOST_SPARE: i64 = 12;
/// How far from a frame's base hand-written Q code is searched for the return label, in words.
const LABEL_REACH: i64 = 32;

/// What is known about the addresses that are drawn.
#[derive(Default)]
struct Drawing {
    /// From the top of the stack to its bottom, or as far as fits.
    addresses: Vec<i64>,
    /// How many of the first ones are free cells.
    spare: usize,
    /// How many more there are.
    hidden: i64,
    /// Each frame's name, by the index of its first row.
    frames: BTreeMap<usize, String>,
    notes: BTreeMap<i64, Vec<String>>,
    registers: Vec<(&'static str, i64)>,
}

impl Drawing {
    /// Room for `rows` of the `count` addresses from `top` on, which are `step` apart.
    fn new(top: i64, step: i64, count: i64, rows: u64) -> Drawing {
        let shown = count.clamp(0, rows as i64);
        let addresses = (0..shown).map(|row| top + row * step).collect();
        Drawing { addresses, hidden: count.max(0) - shown, ..Drawing::default() }
    }

    fn note(&mut self, address: i64, text: String) {
        self.notes.entry(address).or_default().push(text);
    }
}

impl Debuggee {
    pub fn draw_stack(&mut self, rows: Option<u64>, screen: &mut Screen) {
        let rows = rows.unwrap_or(DEFAULT_ROWS).min(MOST_ROWS);
        let calls = match self.program.hides_calls() {
            true => self.calls_or_say_why_not(screen),
            false => {
                Some(self.program.unwind(self.timeline.machine()).take(rows as usize + 2).collect())
            }
        };
        let Some(calls) = calls else { return };
        let mut drawing = match self.timeline.machine() {
            Machine::P(machine) => self.p_stack(machine, &calls, rows, screen),
            Machine::Q(machine) => self.q_stack(machine, &calls, rows, screen),
        };
        calls
            .iter()
            .take(rows as usize + 1)
            .for_each(|&call| self.note_variables(call, &mut drawing));
        self.draw(&drawing, screen);
    }

    fn p_stack(&self, machine: &p::Machine, calls: &[Call], rows: u64, screen: &Screen) -> Drawing {
        let p::Registers { sp, mp, ep, np, .. } = machine.registers();
        let first = if (sp..=sp + MOST_SPARE).contains(&ep) { ep } else { sp };
        let mut drawing = Drawing::new(first, -1, first + 1, rows);
        drawing.spare = (first - sp) as usize;
        drawing.registers = vec![("SP", sp), ("MP", mp), ("EP", ep), ("NP", np)];
        let mut top = first;
        for (index, call) in calls.iter().enumerate() {
            drawing.frames.insert(
                first.saturating_sub(top).max(0) as usize,
                self.frame_name(calls, index, screen),
            );
            top = call.base.saturating_sub(1);
            if index + 1 < calls.len() {
                let links = [
                    phrase!("result", "resultado"),
                    phrase!("static link", "enlace estático"),
                    phrase!("dynamic link: the caller's MP", "enlace dinámico: el MP del llamador"),
                    phrase!("the caller's EP", "el EP del llamador"),
                    self.returns_to(calls[index + 1].pc),
                ];
                (call.base..).zip(links).for_each(|(at, link)| drawing.note(at, screen.word(link)));
            }
        }
        drawing
    }

    fn q_stack(&self, machine: &q::Machine, calls: &[Call], rows: u64, screen: &Screen) -> Drawing {
        let [.., r6, r7] = machine.registers().integers.map(i64::from);
        let mut drawing = Drawing::new(r7, 4, (self.stack_start - r7 + 3).div_euclid(4), rows);
        drawing.registers = vec![("R7", r7), ("R6", r6)];
        if self.program.hides_calls() {
            self.note_saved_bases(r6, &mut drawing, screen);
        }
        let mut top = r7;
        for (index, call) in calls.iter().enumerate().take(rows as usize + 1) {
            drawing.frames.insert(
                ((top - r7 + 3).max(0) / 4) as usize,
                self.frame_name(calls, index, screen),
            );
            let words = match self.program.hides_calls() {
                // It may have been pushed by the caller or by the routine.
                true => (0..LABEL_REACH)
                    .flat_map(|n| [call.base + 4 * n, call.base - 4 * n - 4])
                    .collect(),
                false => Vec::new(),
            };
            let mut bottom = call.base;
            if let Some(caller) = calls.get(index + 1) {
                let leads_back = |&address: &i64| match self.word_at(address) {
                    Some(Cell::Integer(label)) => {
                        machine.program().target(label as i32) == Some(caller.pc + 1)
                    }
                    _ => false,
                };
                let words =
                    words.into_iter().chain((top..call.base).step_by(4).take(MOST_ROWS as usize));
                let mut free = words.filter(|at| *at >= r7 && !drawing.notes.contains_key(at));
                if let Some(address) = free.find(leads_back) {
                    drawing.note(address, screen.word(self.returns_to(caller.pc)));
                    bottom = bottom.max(address + 4);
                }
            }
            // A link that the caller pushed belongs with the frame that it leads out of.
            top = if drawing.notes.contains_key(&bottom) { bottom + 4 } else { bottom };
        }
        drawing
    }

    /// Follows the habit of keeping the caller's R6 in one of the two words that R6 points to.
    fn note_saved_bases(&self, mut base: i64, drawing: &mut Drawing, screen: &Screen) {
        let saved = |at: i64| match self.word_at(at)? {
            Cell::Integer(outer) if (at + 1..=self.stack_start).contains(&outer) => {
                Some((at, outer))
            }
            _ => None,
        };
        while let Some((at, outer)) = saved(base).or_else(|| saved(base + 4))
            && drawing.addresses.last().is_some_and(|&last| at <= last)
        {
            drawing.note(
                at,
                screen.word(phrase!(
                    "dynamic link: the caller's R6",
                    "enlace dinámico: el R6 del llamador"
                )),
            );
            base = outer;
        }
    }

    fn returns_to(&self, call: usize) -> Phrase {
        let line = self.program.line(call).number;
        match self.program.is_q() {
            true => {
                phrase!("return label: to line {line}", "etiqueta de retorno: a la línea {line}")
            }
            false => {
                phrase!("return address: to line {line}", "dirección de retorno: a la línea {line}")
            }
        }
    }

    fn frame_name(&self, calls: &[Call], index: usize, screen: &Screen) -> String {
        let caller = calls.get(index + 1).map(|caller| caller.pc);
        self.callee(calls[index], caller, screen)
    }

    fn note_variables(&self, call: Call, drawing: &mut Drawing) {
        let scope = Scope::new(&self.program, self.timeline.machine(), call);
        let globals = self.program.debug().globals().iter().filter(|_| call.inner == 0);
        for variable in scope.locals().into_iter().chain(globals) {
            if let (Home::Frame(_) | Home::Address(_), Ok(place)) =
                (variable.home, scope.variable(variable))
                && let Some(address) = place.site.address()
            {
                let value = shorten(&Reader::new(scope, 32).place(place).to_string(), 32);
                drawing.note(address, format!("{} = {value}", variable.name));
            }
        }
    }

    fn draw(&self, drawing: &Drawing, screen: &mut Screen) {
        let machine = self.timeline.machine();
        let width =
            drawing.addresses.iter().map(|&at| self.show_word(at).len()).fold(11, usize::max);
        let step = if self.program.is_q() { 4 } else { 1 };
        let rule =
            |ends: [char; 2]| format!("{:17}{}{}{}", "", ends[0], "─".repeat(width + 2), ends[1]);
        let mut unmarked = drawing.registers.clone();
        for (row, &address) in drawing.addresses.iter().enumerate() {
            if let Some(name) = drawing.frames.get(&row) {
                let rule = rule(if row == 0 { ['┌', '┐'] } else { ['├', '┤'] });
                screen.row(&[(Paint::Faint, &rule), (Paint::Plain, " "), (Paint::Heading, name)]);
            }
            let here = address..address + step;
            let marks: Vec<_> =
                unmarked.extract_if(.., |it| here.contains(&it.1)).map(|it| it.0).collect();
            let marks =
                if marks.is_empty() { String::new() } else { format!("{} >", marks.join(",")) };
            let name = show_address(machine, address);
            let word = if row < drawing.spare { String::new() } else { self.show_word(address) };
            let notes: Vec<_> =
                drawing.notes.range(here).flat_map(|(_, notes)| notes.clone()).collect();
            screen.row(&[
                (Paint::Next, &format!("{marks:>0$}", 15usize.saturating_sub(name.len()))),
                (Paint::Faint, &format!(" {name} │ ")),
                (
                    self.paint_of(&Site::Memory(address, Type::Int).name(machine)),
                    &format!("{word:>width$}"),
                ),
                (Paint::Faint, " │ "),
                (Paint::Plain, &notes.join(", ")),
            ]);
        }
        match (drawing.addresses.len(), drawing.hidden) {
            (0, 0) => screen.say(phrase!("The stack is empty.", "La pila está vacía.")),
            (_, 0) => screen.row(&[(Paint::Faint, &rule(['└', '┘']))]),
            (_, more) => {
                screen.say_as(
                    Paint::Faint,
                    phrase!(
                        "... and {more} more: `stack N` draws N rows",
                        "... y {more} más: `stack N` dibuja N filas"
                    ),
                );
            }
        }
        let elsewhere: Vec<_> = unmarked
            .iter()
            .map(|&(name, at)| format!("{name} = {}", show_address(machine, at)))
            .collect();
        if !elsewhere.is_empty() {
            screen.line(&elsewhere.join(", "));
        }
    }
}
