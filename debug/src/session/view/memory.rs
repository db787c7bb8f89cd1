//! Raw memory: `x`, and IQ's `vm`.

use std::ops::Range;

use pq_asm::debug::Form;
use pq_source::{Phrase, phrase};
use pq_vm::Machine;
use pq_vm::p::Cell;
use pq_vm::q::Type;

use super::listing::show_code;
use super::values::style_of;
use crate::error::Result;
use crate::expression::{self, Expression};
use crate::program::Program;
use crate::session::command::{Content, Layout};
use crate::session::context::Context;
use crate::session::screen::{Screen, Style};
use crate::state::{Place, Radix, Reader, Site, Value, integer, quote, show_address, word_at};

const LONGEST_STRING: usize = 1000;
/// The most values that one `x` shows.
const MOST_VALUES: u64 = 1 << 16;
/// So many equal words in a row are shown as one.
const SHORTEST_RUN: i64 = 5;

pub fn examine(
    context: &Context,
    address: &Expression,
    layout: Layout,
    screen: &mut Screen,
) -> Result {
    let (scope, count) = (context.scope(), layout.count.unwrap_or(1).min(MOST_VALUES));
    let (start, stored) = address_of(context, expression::evaluate(scope, &address.tree)?)?;
    let ty = match (layout.content, layout.unit) {
        (Content::Instructions, _) => {
            let pc = context.program().check_address(start)?;
            show_code(context, pc..context.program().size().min(pc + count as usize), screen);
            return Ok(());
        }
        (Content::Strings, _) => return examine_strings(context, start, count, screen),
        (Content::Reals, Some(Type::Long)) => Type::Double,
        (Content::Reals, _) => stored.filter(|&ty| ty == Type::Double).unwrap_or(Type::Float),
        (_, None) if layout.radix == Some(Radix::Character) => Type::Byte,
        (_, unit) => unit.or(stored).unwrap_or(Type::Int),
    };
    let step = if context.program().is_q() { ty.size().into() } else { 1 };
    for index in 0..count as i64 {
        let site = Site::Memory(start.saturating_add(index * step), ty);
        scope.load(site)?;
        let mut reader = Reader::new(scope, 1);
        reader.radix = layout.radix;
        screen.equation(&site.name(scope.machine), &reader.place(Place::raw(site)).to_string());
    }
    Ok(())
}

/// The address that `x` takes a value for, and the type of what is there if that is known.
fn address_of(context: &Context, value: Value) -> Result<(i64, Option<Type>)> {
    let scope = context.scope();
    let place = match expression::dereference(scope, value.clone()) {
        Value::Place(place) if !matches!(scope.form(place), Some(Form::Pointer(_))) => place,
        _ => return Ok((expression::to_integer(scope, &value)?, None)),
    };
    match scope.elements(place)?.map_or(place, |elements| elements.first).site {
        Site::Memory(address, ty) => Ok((address, Some(ty))),
        Site::Register(_) => Ok((expression::to_integer(scope, &value)?, None)),
    }
}

fn examine_strings(context: &Context, mut start: i64, count: u64, screen: &mut Screen) -> Result {
    let scope = context.scope();
    for _ in 0..count {
        scope.load(Site::Memory(start, Type::Byte))?;
        let byte = |address| integer(Site::Memory(address, Type::Byte).read(scope.machine)?);
        let bytes = (start..).map_while(byte).take_while(|&byte| byte != 0).take(LONGEST_STRING);
        let bytes: Vec<u8> = bytes.map(|byte| byte as u8).collect();
        screen.line(&format!("{}: {}", show_address(scope.machine, start), quote(&bytes)));
        start += bytes.len() as i64 + 1;
    }
    Ok(())
}

/// Shows all the memory that is in use, from the highest address down.
pub fn dump(context: &Context, screen: &mut Screen) {
    let (heap, stack) = (phrase!("Heap", "Montón"), phrase!("Stack", "Pila"));
    match context.machine() {
        Machine::P(machine) => {
            let registers = machine.registers();
            dump_part(context, heap, machine.heap(), screen);
            dump_part(context, stack, 0..registers.sp + 1, screen);
        }
        Machine::Q(machine) => {
            let (segments, start) = (machine.segments(), context.debugger.stack_start);
            let r7 = i64::from(machine.registers().integers[7]);
            let top = word_at(context.machine(), r7).map_or(r7.max(segments.low.into()), |_| r7);
            dump_part(context, heap, segments.hp.into()..segments.h.into(), screen);
            dump_part(
                context,
                phrase!("Static data", "Datos estáticos"),
                start..segments.z.into(),
                screen,
            );
            dump_part(context, stack, top..start, screen);
        }
    }
}

fn dump_part(context: &Context, title: Phrase, addresses: Range<i64>, screen: &mut Screen) {
    let (machine, title) = (context.machine(), screen.word(title));
    let nothing = addresses.is_empty().then(|| screen.word(phrase!(" nothing", " nada")));
    screen.row(&[
        (Style::Heading, &title),
        (Style::Plain, ":"),
        (Style::Plain, &nothing.unwrap_or_default()),
    ]);
    let step = if context.program().is_q() { 4 } else { 1 };
    let mut end = addresses.end;
    while end > addresses.start && !screen.frontend.is_interrupted() {
        let word =
            |end: i64| word_at(context.machine(), end - step).filter(|_| end > addresses.start);
        let same = (1..).take_while(|n| word(end).is_some() && word(end - n * step) == word(end));
        let (more, address) = (same.count() as i64, end - step);
        let name = format!("{:>10}: ", show_address(machine, address));
        let style = word_style(context, address);
        screen.row(&[
            (Style::Faint, &name),
            (style, &show_word(context.program(), word(end).unwrap_or(Cell::Undefined))),
        ]);
        end -= step;
        if more + 1 >= SHORTEST_RUN {
            end -= more * step;
            let last = show_address(machine, end);
            screen.say_as(
                Style::Faint,
                phrase!("            the same down to {last}", "            igual hasta {last}"),
            );
        }
    }
}

/// A word of memory stands out if it has just changed.
pub fn word_style(context: &Context, address: i64) -> Style {
    style_of(context, &Site::Memory(address, Type::Int).name(context.machine()))
}

pub fn show_word(program: &Program, word: Cell) -> String {
    match word {
        Cell::Integer(word) if program.is_q() => format!("{:#010x} {word:>11}", word as u32),
        cell => cell.to_string(),
    }
}
