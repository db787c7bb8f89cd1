//! `stack`: a drawing of the top of the stack, with its frames, links, variables and registers.
//!
//! What each cell is for goes beside it. On a terminal too narrow for that, it goes inside the box.

use pq_source::phrase;
use pq_vm::p::Cell;

use super::frames::frame_name;
use super::memory::{show_word, word_style};
use crate::session::context::Context;
use crate::session::screen::{Screen, Style, wrap};
use crate::state::{repeats, shorten, show_address};
use crate::{Program, Role, Stack, StackCell};

const DEFAULT_ROWS: u64 = 32;
const MOST_ROWS: usize = 1 << 16;
/// The columns before the box, and the fewest inside it.
const MARGIN: usize = 16;
const NARROWEST_BOX: usize = 11;

/// The text of one cell.
struct Row {
    /// The registers that point to it, as in `SP,MP >`.
    arrow: String,
    address: String,
    style: Style,
    /// Its value in full, and in one notation only.
    value: String,
    short_value: String,
    notes: String,
}

/// Each frame's name with its rows.
type Drawing = [(String, Vec<Row>)];

pub fn draw(context: &mut Context, rows: Option<u64>, screen: &mut Screen) {
    let rows = rows.unwrap_or(DEFAULT_ROWS).min(MOST_ROWS as u64) as usize;
    let Some(mut stack) = folded_rows(context, rows, screen) else {
        return screen.say_interrupted();
    };
    let drawn: usize = stack.frames.iter().flat_map(|it| &it.1).map(|cell| cell.repeats).sum();
    let more = stack.height.saturating_sub(drawn);
    let mut row = |cell: &StackCell| {
        let pointing = stack.registers.extract_if(.., |it| cell.addresses.contains(&it.1));
        Row::new(context, cell, pointing.map(|it| it.0.name()).collect(), screen)
    };
    let frames = stack.frames.iter().map(|(frame, cells)| {
        (frame_name(context.program(), *frame, screen), cells.iter().map(&mut row).collect())
    });
    let frames: Vec<_> = frames.collect();
    let bottom = draw_wide(&frames, screen).unwrap_or_else(|| draw_narrow(&frames, screen));
    match (stack.height, more) {
        (0, _) => screen.say(phrase!("The stack is empty.", "La pila está vacía.")),
        (_, 0) => screen.row(&[(Style::Faint, &bottom)]),
        _ => {
            let text = phrase!(
                "... and {more} more: `stack N` draws N rows",
                "... y {more} más: `stack N` dibuja N filas"
            );
            screen.wrapped(Style::Faint, &screen.word(text));
        }
    }
    if !stack.registers.is_empty() {
        let show = |it: &(crate::Register, i64)| {
            format!("{} = {}", it.0.name(), show_address(context.machine(), it.1))
        };
        screen.wrapped(
            Style::Plain,
            &stack.registers.iter().map(show).collect::<Vec<_>>().join(", "),
        );
    }
}

/// So many rows from the top, of which a run of equal cells takes one.
fn folded_rows(context: &mut Context, mut rows: usize, screen: &mut Screen) -> Option<Stack> {
    let mut depth = rows;
    let mut stack = loop {
        depth = depth.max(1) * 4;
        let mut stack = context.debugger.stack(0..depth, screen)?;
        stack.fold();
        let found: usize = stack.frames.iter().map(|it| it.1.len()).sum();
        if found > rows || depth >= stack.height.min(4 * MOST_ROWS) {
            break stack;
        }
    };
    stack.frames.retain_mut(|(_, cells)| {
        cells.truncate(rows);
        rows -= cells.len();
        !cells.is_empty()
    });
    Some(stack)
}

impl Row {
    fn new(context: &Context, cell: &StackCell, pointing: Vec<&str>, screen: &Screen) -> Row {
        let program = context.program();
        let roles = cell.roles.iter().map(|role| describe(program, role, screen));
        let run = (cell.repeats > 1).then(|| screen.word(repeats(cell.repeats)));
        // A run is labelled with its first row, which on P has the highest address.
        let address = if program.is_q() { cell.addresses.start } else { cell.addresses.end - 1 };
        let short = |value| match value {
            Cell::Integer(word) if program.is_q() && word > u16::MAX.into() => format!("{word:#x}"),
            _ => value.to_string(),
        };
        Row {
            arrow: if pointing.is_empty() { String::new() } else { pointing.join(",") + " >" },
            address: show_address(context.machine(), address),
            style: word_style(context, address),
            value: cell.value.map(|it| show_word(program, it)).unwrap_or_default(),
            short_value: cell.value.map(short).unwrap_or_default(),
            notes: roles.chain(run).collect::<Vec<_>>().join(", "),
        }
    }

    /// The columns that it needs before the box.
    fn margin(&self) -> usize {
        self.arrow.len() + 1 + self.address.len()
    }

    /// The arrow, padded so that the address after it ends at column `margin`.
    fn padded_arrow(&self, margin: usize) -> String {
        format!("{:>1$} ", self.arrow, margin.saturating_sub(self.address.len() + 1))
    }
}

/// Draws the frames with their notes beside them, if that fits, and gives the bottom of the box.
fn draw_wide(frames: &Drawing, screen: &mut Screen) -> Option<String> {
    let rows = || frames.iter().flat_map(|it| &it.1);
    let width = rows().map(|row| row.value.len()).fold(NARROWEST_BOX, usize::max);
    let margin = rows().map(Row::margin).fold(MARGIN, usize::max);
    let beside = rows().map(|row| &row.notes).chain(frames.iter().map(|it| &it.0));
    if margin + width + 6 + beside.map(|it| it.chars().count()).max().unwrap_or(0)
        > screen.columns()
    {
        return None;
    }
    let rule = |left, right| format!("{:margin$} {left}{}{right}", "", "─".repeat(width + 2));
    for (index, (name, rows)) in frames.iter().enumerate() {
        let rule = if index == 0 { rule('┌', '┐') } else { rule('├', '┤') };
        screen.row(&[(Style::Faint, &rule), (Style::Plain, " "), (Style::Heading, name)]);
        for row in rows {
            screen.row(&[
                (Style::Next, &row.padded_arrow(margin)),
                (Style::Faint, &format!("{} │ ", row.address)),
                (row.style, &format!("{:>width$}", row.value)),
                (Style::Faint, " │ "),
                (Style::Plain, &row.notes),
            ]);
        }
    }
    Some(rule('└', '┘'))
}

/// Draws the frames with their names in the rules and their notes inside the box, likewise.
fn draw_narrow(frames: &Drawing, screen: &mut Screen) -> String {
    let margin = frames.iter().flat_map(|it| &it.1).map(Row::margin).max().unwrap_or(0);
    let width = screen.columns().saturating_sub(margin + 5).max(NARROWEST_BOX);
    for (index, (name, rows)) in frames.iter().enumerate() {
        let (left, right) = if index == 0 { ('┌', '┐') } else { ('├', '┤') };
        let name =
            if name.chars().count() > width { shorten(name, width - 3) } else { name.clone() };
        screen.row(&[
            (Style::Faint, &format!("{:margin$} {left} ", "")),
            (Style::Heading, &name),
            (Style::Faint, &format!(" {}{right}", "─".repeat(width - name.chars().count()))),
        ]);
        for row in rows {
            let text = format!("{}  {}", row.short_value, row.notes);
            for (index, line) in wrap(&text, width, "  ").into_iter().enumerate() {
                let (arrow, address) = match index {
                    0 => (row.padded_arrow(margin), row.address.as_str()),
                    _ => (" ".repeat(margin), ""),
                };
                screen.row(&[
                    (Style::Next, &arrow),
                    (Style::Faint, &format!("{address} │ ")),
                    (row.style, &format!("{line:width$}")),
                    (Style::Faint, " │"),
                ]);
            }
        }
    }
    format!("{:margin$} └{}┘", "", "─".repeat(width + 2))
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
