//! Raw memory: `x`, and IQ's `vm`.

use std::ops::Range;

use pq_asm::debug::Form;
use pq_source::{Phrase, phrase};
use pq_vm::Machine;
use pq_vm::p::Cell;
use pq_vm::q::Type;

use crate::command::{Content, Layout, Radix};
use crate::datum::{Reader, quote};
use crate::debuggee::Debuggee;
use crate::expression::{Expression, Value};
use crate::mistake::Result;
use crate::scope::Place;
use crate::screen::{Paint, Screen};
use crate::site::{Site, integer, show_address};

const LONGEST_STRING: usize = 1000;
/// The most values that one `x` shows.
const MOST_VALUES: u64 = 1 << 16;
/// So many equal words in a row are shown as one.
const SHORTEST_RUN: i64 = 5;

impl Debuggee {
    pub fn examine(&self, address: &Expression, layout: Layout, screen: &mut Screen) -> Result {
        let (scope, count) = (self.scope(), layout.count.unwrap_or(1).min(MOST_VALUES));
        let (start, stored) = self.address_of(scope.evaluate(&address.tree)?)?;
        let ty = match (layout.content, layout.unit) {
            (Content::Instructions, _) => {
                let pc = self.program.instruction(start)?;
                self.show_code(pc..self.program.size().min(pc + count as usize), screen);
                return Ok(());
            }
            (Content::Strings, _) => return self.examine_strings(start, count, screen),
            (Content::Reals, Some(Type::Long)) => Type::Double,
            (Content::Reals, _) => stored.filter(|&ty| ty == Type::Double).unwrap_or(Type::Float),
            (_, None) if layout.radix == Some(Radix::Character) => Type::Byte,
            (_, unit) => unit.or(stored).unwrap_or(Type::Int),
        };
        let step = if self.program.is_q() { ty.size().into() } else { 1 };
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
    fn address_of(&self, value: Value) -> Result<(i64, Option<Type>)> {
        let scope = self.scope();
        let place = match scope.through(value.clone()) {
            Value::Place(place) if !matches!(scope.form(place), Some(Form::Pointer(_))) => place,
            _ => return Ok((scope.whole(&value)?, None)),
        };
        match scope.elements(place)?.map_or(place, |elements| elements.first).site {
            Site::Memory(address, ty) => Ok((address, Some(ty))),
            Site::Register(_) => Ok((scope.whole(&value)?, None)),
        }
    }

    fn examine_strings(&self, mut start: i64, count: u64, screen: &mut Screen) -> Result {
        let scope = self.scope();
        for _ in 0..count {
            scope.load(Site::Memory(start, Type::Byte))?;
            let byte = |address| integer(Site::Memory(address, Type::Byte).read(scope.machine)?);
            let bytes =
                (start..).map_while(byte).take_while(|&byte| byte != 0).take(LONGEST_STRING);
            let bytes: Vec<u8> = bytes.map(|byte| byte as u8).collect();
            screen.line(&format!("{}: {}", show_address(scope.machine, start), quote(&bytes)));
            start += bytes.len() as i64 + 1;
        }
        Ok(())
    }

    /// Shows all the memory that is in use, from the highest address down.
    pub fn dump(&self, screen: &mut Screen) {
        let (heap, stack) = (phrase!("Heap", "Montón"), phrase!("Stack", "Pila"));
        match self.timeline.machine() {
            Machine::P(machine) => {
                let registers = machine.registers();
                self.dump_part(heap, machine.heap(), screen);
                self.dump_part(stack, 0..registers.sp + 1, screen);
            }
            Machine::Q(machine) => {
                let (segments, start) = (machine.segments(), self.stack_start);
                let r7 = i64::from(machine.registers().integers[7]);
                let top = self.word_at(r7).map_or(r7.max(segments.low.into()), |_| r7);
                self.dump_part(heap, segments.hp.into()..segments.h.into(), screen);
                self.dump_part(
                    phrase!("Static data", "Datos estáticos"),
                    start..segments.z.into(),
                    screen,
                );
                self.dump_part(stack, top..start, screen);
            }
        }
    }

    fn dump_part(&self, title: Phrase, addresses: Range<i64>, screen: &mut Screen) {
        let (machine, title) = (self.timeline.machine(), screen.word(title));
        let nothing = addresses.is_empty().then(|| screen.word(phrase!(" nothing", " nada")));
        screen.row(&[
            (Paint::Heading, &title),
            (Paint::Plain, ":"),
            (Paint::Plain, &nothing.unwrap_or_default()),
        ]);
        let step = if self.program.is_q() { 4 } else { 1 };
        let mut end = addresses.end;
        while end > addresses.start && !screen.frontend.is_interrupted() {
            let word = |end: i64| self.word_at(end - step).filter(|_| end > addresses.start);
            let same =
                (1..).take_while(|n| word(end).is_some() && word(end - n * step) == word(end));
            let (more, address) = (same.count() as i64, end - step);
            let name = format!("{:>10}: ", show_address(machine, address));
            let paint = self.paint_of(&Site::Memory(address, Type::Int).name(machine));
            screen.row(&[(Paint::Faint, &name), (paint, &self.show_word(address))]);
            end -= step;
            if more + 1 >= SHORTEST_RUN {
                end -= more * step;
                let last = show_address(machine, end);
                screen.say_as(
                    Paint::Faint,
                    phrase!(
                        "            the same down to {last}",
                        "            igual hasta {last}"
                    ),
                );
            }
        }
    }

    /// The cell at an address, or the four bytes. Those that the program cannot reach count as 0.
    pub fn word_at(&self, address: i64) -> Option<Cell> {
        let read = |address, ty| Site::Memory(address, ty).read(self.timeline.machine());
        read(address, Type::Int).or_else(|| {
            let bytes = [0, 1, 2, 3]
                .map(|offset| read(address.checked_add(offset)?, Type::Byte).and_then(integer));
            let word = i32::from_be_bytes(bytes.map(|byte| byte.unwrap_or(0) as u8));
            let is_partly_there = self.program.is_q() && bytes.iter().any(Option::is_some);
            is_partly_there.then_some(Cell::Integer(word.into()))
        })
    }

    pub fn show_word(&self, address: i64) -> String {
        match self.word_at(address).unwrap_or(Cell::Undefined) {
            Cell::Integer(word) if self.program.is_q() => {
                format!("{:#010x} {word:>11}", word as u32)
            }
            cell => cell.to_string(),
        }
    }
}
