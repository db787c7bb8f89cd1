//! A value as it was read at one moment, ready to be shown or compared with a later reading.

use std::fmt;
use std::ops::Range;

use pq_asm::debug::{Form, Scalar};
use pq_vm::p::Cell;
use pq_vm::q::Type;

use crate::command::Radix;
use crate::expression::Value;
use crate::scope::{Place, Scope};
use crate::site::{Site, integer, show_address};

/// How many references are followed one inside another. They may go round in a circle.
const DEEPEST_REFERENCE: usize = 3;
const DEEPEST_PART: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Datum {
    /// A number, a name or a string, as text.
    Atom(String),
    /// The same, for a variable whose memory is all zeros.
    Zero(String),
    Undefined,
    List(Vec<Datum>),
    Record(Vec<(String, Datum)>),
    /// What there was no room for.
    Omitted,
}

/// A part of a value that differs between two readings.
#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub name: String,
    /// There is none if it is not known.
    pub old: Option<String>,
    pub new: String,
}

impl Datum {
    /// Adds the smallest parts in which `new` is different.
    pub fn compare(&self, new: &Datum, name: &str, found: &mut Vec<Difference>) {
        match (self, new) {
            _ if self == new => {}
            // Compiled P-code starts with undefined cells where Q code starts with zeros.
            (Datum::Undefined, Datum::Zero(_)) => {}
            (Datum::List(old), Datum::List(new)) if old.len() == new.len() => {
                for (index, (old, new)) in
                    old.iter().zip(new).enumerate().filter(|(_, it)| it.0 != it.1)
                {
                    old.compare(new, &format!("{name}[{index}]"), found);
                }
            }
            (Datum::Record(old), Datum::Record(new)) => {
                for ((field, old), (_, new)) in old.iter().zip(new) {
                    old.compare(new, &format!("{name}.{field}"), found);
                }
            }
            _ => found.push(Difference {
                name: name.into(),
                old: Some(self.brief()),
                new: new.brief(),
            }),
        }
    }

    /// The text, cut short if it would not leave room for anything else on a line.
    pub fn brief(&self) -> String {
        shorten(&self.to_string(), 72)
    }
}

pub(crate) fn shorten(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<String> = match self {
            Datum::Atom(text) | Datum::Zero(text) => return f.write_str(text),
            Datum::Undefined => return Cell::Undefined.fmt(f),
            Datum::Omitted => return f.write_str("..."),
            Datum::List(items) => items.iter().map(Datum::to_string).collect(),
            Datum::Record(fields) => {
                fields.iter().map(|(name, it)| format!("{name} = {it}")).collect()
            }
        };
        let (open, close) = if let Datum::List(_) = self { ('[', ']') } else { ('{', '}') };
        write!(f, "{open}{}{close}", parts.join(", "))
    }
}

/// Reads values out of a machine.
pub(crate) struct Reader<'a> {
    scope: Scope<'a>,
    pub radix: Option<Radix>,
    /// How many more parts may be read.
    pub room: usize,
    /// The memory that has been read.
    pub extents: Vec<Range<u64>>,
}

impl<'a> Reader<'a> {
    pub fn new(scope: Scope<'a>, room: usize) -> Reader<'a> {
        Reader { scope, radix: None, room, extents: Vec::new() }
    }

    pub fn value(&mut self, value: &Value) -> Datum {
        let program = self.scope.program;
        Datum::Atom(match *value {
            Value::Place(place) => return self.place(place),
            Value::Text(ref text) => format!("{text:?}"),
            Value::Character(it) if self.radix.is_none() => format!("{it:?}"),
            Value::Character(it) => {
                self.scalar(Cell::Integer(u32::from(it).into()), None, Type::Int)
            }
            Value::Named(position, shape) => {
                self.scalar(Cell::Integer(position), program.form(shape), Type::Int)
            }
            Value::Pointer(address, _) => self.pointer(address),
            Value::Plain(Cell::Boolean(truth)) => {
                match program.named_types().find(|it| it.1 == Scalar::Bool && it.2.len() == 2) {
                    Some((.., names)) => names[usize::from(truth)].clone(),
                    None if program.is_q() && !program.has_source() => u8::from(truth).to_string(),
                    None => truth.to_string(),
                }
            }
            Value::Plain(cell) => self.scalar(cell, None, Type::Long),
        })
    }

    pub fn place(&mut self, place: Place) -> Datum {
        self.part(place, 0, 0)
    }

    fn part(&mut self, place: Place, depth: usize, references: usize) -> Datum {
        if self.room == 0 || depth > DEEPEST_PART || references > DEEPEST_REFERENCE {
            return Datum::Omitted;
        }
        self.room -= 1;
        let scope = self.scope;
        match scope.form(place) {
            Some(Form::Array(..)) => return self.list(place, depth, references),
            Some(Form::Record(_)) => {
                let field =
                    |(name, it): (&str, _)| (name.into(), self.part(it, depth + 1, references));
                return Datum::Record(scope.fields(place).into_iter().map(field).collect());
            }
            _ => self.note(place.site, 1),
        }
        let cell = place.site.read(scope.machine);
        let is_zero = cell.is_some_and(|it| integer(it) == Some(0) || it == Cell::Real(0.0));
        let datum = match (scope.form(place), cell, place.site) {
            (_, None | Some(Cell::Undefined), _) => Datum::Undefined,
            (Some(Form::Vector(_)), ..) => self.list(place, depth, references),
            (Some(&Form::Reference(target)), ..) => match scope.pointee(place.site) {
                Some(address) => self.part(scope.place_at(address, target), depth, references + 1),
                None => Datum::Atom(self.pointer(0)),
            },
            (form, Some(cell), Site::Memory(_, ty)) if scope.program.is_q() || form.is_some() => {
                Datum::Atom(self.scalar(cell, form, ty))
            }
            (form, Some(cell), _) if scope.program.is_q() => {
                Datum::Atom(self.scalar(cell, form, Type::Int))
            }
            (form, Some(cell), _) => Datum::Atom(self.scalar(cell, form, Type::Long)),
        };
        match datum {
            Datum::Atom(text) if is_zero && place.shape.is_some() => Datum::Zero(text),
            other => other,
        }
    }

    fn list(&mut self, place: Place, depth: usize, references: usize) -> Datum {
        let scope = self.scope;
        let Ok(Some(elements)) = scope.elements(place) else { return Datum::Undefined };
        elements.header.into_iter().for_each(|header| self.note(header, 1));
        if let Some(bytes) = scope.string(&elements, self.room).filter(|_| self.radix.is_none()) {
            self.note(elements.first.site, bytes.len() as u64);
            self.room -= bytes.len();
            let more = if (bytes.len() as i64) < elements.length { "..." } else { "" };
            return Datum::Atom(format!("{}{more}", quote(&bytes)));
        }
        if elements.header.is_none() && matches!(scope.form(place), Some(Form::Vector(_))) {
            return Datum::Atom(self.pointer(0));
        }
        let mut items = Vec::new();
        for index in 0..elements.length {
            items.push(self.part(scope.element(&elements, index), depth + 1, references));
            if items.last() == Some(&Datum::Omitted) {
                break;
            }
        }
        Datum::List(items)
    }

    /// Notes that so many values from `site` on have been read.
    fn note(&mut self, site: Site, count: u64) {
        let Some(Range { start, end }) = site.extent(self.scope.machine) else { return };
        let end = start.saturating_add((end - start) * count);
        match self.extents.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => self.extents.push(start..end),
        }
    }

    fn scalar(&self, cell: Cell, form: Option<&Form>, ty: Type) -> String {
        let Some(number) = integer(cell) else {
            return match cell {
                Cell::Real(real) if ty == Type::Float => format!("{:?}", real as f32),
                _ => cell.to_string(),
            };
        };
        let name = |names: &[String]| names.get(usize::try_from(number).ok()?).cloned();
        match (self.radix, form) {
            (Some(radix), _) => in_radix(number, radix, ty),
            (_, Some(Form::Character(_))) => in_radix(number, Radix::Character, ty),
            (_, Some(Form::Named(_, names))) => name(names).unwrap_or(number.to_string()),
            (_, Some(Form::Pointer(_))) => self.pointer(number),
            _ => cell.to_string(),
        }
    }

    fn pointer(&self, address: i64) -> String {
        match self.radix {
            Some(radix) => in_radix(address, radix, Type::Pointer),
            None if address == 0 && self.scope.program.has_source() => "null".into(),
            None => show_address(self.scope.machine, address),
        }
    }
}

/// An integer that is stored as `ty`, written in this way.
pub(crate) fn in_radix(number: i64, radix: Radix, ty: Type) -> String {
    let bits = number as u64 & u64::MAX >> (64 - 8 * ty.size().min(8));
    let character = u32::try_from(number).ok().and_then(char::from_u32);
    match (radix, character) {
        (Radix::Hexadecimal, _) => format!("{bits:#x}"),
        (Radix::Binary, _) => format!("{bits:#b}"),
        (Radix::Unsigned, _) => bits.to_string(),
        (Radix::Character, Some(character)) => format!("{character:?}"),
        _ => number.to_string(),
    }
}

/// A string between quotes. What is not UTF-8 is written in hexadecimal.
pub(crate) fn quote(bytes: &[u8]) -> String {
    let chunk = |chunk: std::str::Utf8Chunk| {
        let valid = format!("{:?}", chunk.valid());
        format!("{}{}", &valid[1..valid.len() - 1], chunk.invalid().escape_ascii())
    };
    format!("\"{}\"", bytes.utf8_chunks().map(chunk).collect::<String>())
}
