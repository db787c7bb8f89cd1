//! `stack`: a drawing of the top of the stack, with its frames, links, variables and registers.

use pq_source::phrase;

use super::frames::frame_name;
use super::memory::{show_word, word_style};
use crate::session::context::Context;
use crate::session::screen::{Screen, Style};
use crate::state::{shorten, show_address};
use crate::{Program, Role, StackCell};

const DEFAULT_ROWS: u64 = 32;
const MOST_ROWS: u64 = 1 << 16;

pub fn draw(context: &mut Context, rows: Option<u64>, screen: &mut Screen) {
    let rows = rows.unwrap_or(DEFAULT_ROWS).min(MOST_ROWS) as usize;
    let Some(stack) = context.debugger.stack(0..rows, screen) else {
        return screen.say_interrupted();
    };
    let (program, machine, mut registers) = (context.program(), context.machine(), stack.registers);
    let word = |cell: &StackCell| cell.value.map_or(String::new(), |it| show_word(program, it));
    let width =
        stack.frames.iter().flat_map(|it| &it.1).map(|it| word(it).len()).fold(11, usize::max);
    let rule = |left, right| format!("{:17}{left}{}{right}", "", "─".repeat(width + 2));
    for (index, (frame, cells)) in stack.frames.iter().enumerate() {
        let rule = if index == 0 { rule('┌', '┐') } else { rule('├', '┤') };
        let name = frame_name(program, *frame, screen);
        screen.row(&[(Style::Faint, &rule), (Style::Plain, " "), (Style::Heading, &name)]);
        for cell in cells {
            let pointing = registers.extract_if(.., |it| cell.addresses.contains(&it.1));
            let pointing = pointing.map(|it| it.0.name()).collect::<Vec<_>>().join(",");
            let arrow = if pointing.is_empty() { pointing } else { pointing + " >" };
            let address = show_address(machine, cell.addresses.start);
            let roles: Vec<_> = cell.roles.iter().map(|it| describe(program, it, screen)).collect();
            screen.row(&[
                (Style::Next, &format!("{arrow:>0$}", 15usize.saturating_sub(address.len()))),
                (Style::Faint, &format!(" {address} │ ")),
                (word_style(context, cell.addresses.start), &format!("{:>width$}", word(cell))),
                (Style::Faint, " │ "),
                (Style::Plain, &roles.join(", ")),
            ]);
        }
    }
    match (stack.height, stack.height.saturating_sub(rows)) {
        (0, _) => screen.say(phrase!("The stack is empty.", "La pila está vacía.")),
        (_, 0) => screen.row(&[(Style::Faint, &rule('└', '┘'))]),
        (_, more) => screen.say_as(
            Style::Faint,
            phrase!(
                "... and {more} more: `stack N` draws N rows",
                "... y {more} más: `stack N` dibuja N filas"
            ),
        ),
    }
    if !registers.is_empty() {
        let rest =
            registers.iter().map(|it| format!("{} = {}", it.0.name(), show_address(machine, it.1)));
        screen.line(&rest.collect::<Vec<_>>().join(", "));
    }
}

fn describe(program: &Program, role: &Role, screen: &Screen) -> String {
    screen.word(match role {
        Role::Result => phrase!("result", "resultado"),
        Role::StaticLink => phrase!("static link", "enlace estático"),
        Role::DynamicLink => {
            let base = if program.is_q() { "R6" } else { "MP" };
            phrase!("dynamic link: the caller's {base}", "enlace dinámico: el {base} del llamador")
        }
        Role::SavedEp => phrase!("the caller's EP", "el EP del llamador"),
        Role::ReturnAddress(call) => match program.line(*call).number {
            line if program.is_q() => {
                phrase!("return label: to line {line}", "etiqueta de retorno: a la línea {line}")
            }
            line => {
                phrase!("return address: to line {line}", "dirección de retorno: a la línea {line}")
            }
        },
        Role::Variable(it) => {
            return format!("{} = {}", it.name, shorten(it.value.as_deref().unwrap_or("?"), 32));
        }
    })
}
