//! A snapshot of a value: a copy of its parts, to write as a literal or compare with a later one.

use std::fmt;
use std::ops::Range;

use pq_asm::debug::{Form, Scalar};
use pq_source::{Locale, Phrase, Wording, phrase};
use pq_vm::p::Cell;
use pq_vm::q::Type;

use super::scope::{Elements, Place, Scope, Value};
use super::site::{Site, integer, show_address};

/// How many references are followed one inside another. They may go round in a circle.
const DEEPEST_REFERENCE: usize = 3;
const DEEPEST_PART: usize = 32;
/// As in gdb, a run of equal elements is folded if it is longer than this.
pub(crate) const LONGEST_UNFOLDED: usize = 10;
/// How many parts may be read in search of runs, for each that may be shown.
const SEARCHED_PER_PART: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Snapshot {
    /// A number, a name or a string, as text.
    Atom(String),
    /// The same, for a variable whose memory is all zeros.
    Zero(String),
    Undefined,
    List(Vec<Snapshot>),
    Record(Vec<(String, Snapshot)>),
    /// What was past the limit of parts.
    Omitted,
}

/// A register, a place in memory or a part of a variable that has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// An expression for it, such as `v[2]` or `R0`.
    pub name: String,
    /// What it held, as a literal, if that is known.
    pub old: Option<String>,
    /// What it holds now.
    pub new: String,
}

/// A way to write an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radix {
    /// `-1`
    Decimal,
    /// `4294967295`
    Unsigned,
    /// `0xff`
    Hexadecimal,
    /// `0b101`
    Binary,
    /// `'a'`
    Character,
}

impl Snapshot {
    /// Adds the smallest parts in which `new` is different.
    pub fn compare(&self, new: &Snapshot, name: &str, found: &mut Vec<Change>) {
        match (self, new) {
            _ if self == new => {}
            // Compiled P-code starts with undefined cells where Q code starts with zeros.
            (Snapshot::Undefined, Snapshot::Zero(_)) => {}
            // A null string and an empty one are the same value.
            (Snapshot::Zero(old), Snapshot::Atom(new))
            | (Snapshot::Atom(old), Snapshot::Zero(new))
                if old == new => {}
            (Snapshot::List(old), Snapshot::List(new)) if old.len() == new.len() => {
                for (index, (old, new)) in
                    old.iter().zip(new).enumerate().filter(|(_, it)| it.0 != it.1)
                {
                    old.compare(new, &format!("{name}[{index}]"), found);
                }
            }
            (Snapshot::Record(old), Snapshot::Record(new)) => {
                for ((field, old), (_, new)) in old.iter().zip(new) {
                    old.compare(new, &format!("{name}.{field}"), found);
                }
            }
            _ => {
                found.push(Change { name: name.into(), old: Some(self.brief()), new: new.brief() })
            }
        }
    }

    /// The text, cut short if it would crowd out anything else on a line.
    pub fn brief(&self) -> String {
        shorten(&self.to_string(), 72)
    }
}

/// What follows an element that stands for a run of equal ones.
pub(crate) fn repeats(count: usize) -> Phrase {
    phrase!("<repeats {count} times>", "<se repite {count} veces>")
}

pub(crate) fn shorten(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<String> = match self {
            Snapshot::Atom(text) | Snapshot::Zero(text) => return f.write_str(text),
            Snapshot::Undefined => return Cell::Undefined.fmt(f),
            Snapshot::Omitted => return f.write_str("..."),
            Snapshot::List(items) => items.iter().map(Snapshot::to_string).collect(),
            Snapshot::Record(fields) => {
                fields.iter().map(|(name, it)| format!("{name} = {it}")).collect()
            }
        };
        let (open, close) = if let Snapshot::List(_) = self { ('[', ']') } else { ('{', '}') };
        write!(f, "{open}{}{close}", parts.join(", "))
    }
}

/// Reads values out of a machine.
pub(crate) struct Reader<'a> {
    scope: Scope<'a>,
    pub radix: Option<Radix>,
    /// The language in which runs of equal elements are folded, if they are.
    pub folding: Option<Locale>,
    /// How many more parts may be read. A folded run counts as its first element.
    pub parts_left: usize,
    /// How many more may be read before runs are no longer looked for.
    search_left: usize,
    /// The memory that has been read.
    pub extents: Vec<Range<u64>>,
}

impl<'a> Reader<'a> {
    pub fn new(scope: Scope<'a>, parts_left: usize) -> Reader<'a> {
        let search_left = parts_left.saturating_mul(SEARCHED_PER_PART);
        Reader { scope, radix: None, folding: None, parts_left, search_left, extents: Vec::new() }
    }

    pub fn value(&mut self, value: &Value) -> Snapshot {
        let program = self.scope.program;
        Snapshot::Atom(match *value {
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

    pub fn place(&mut self, place: Place) -> Snapshot {
        self.part(place, 0, 0)
    }

    fn part(&mut self, place: Place, depth: usize, references: usize) -> Snapshot {
        if self.parts_left == 0 || depth > DEEPEST_PART || references > DEEPEST_REFERENCE {
            return Snapshot::Omitted;
        }
        (self.parts_left, self.search_left) =
            (self.parts_left - 1, self.search_left.saturating_sub(1));
        let scope = self.scope;
        match scope.form(place) {
            Some(Form::Array(..)) => return self.list(place, depth, references),
            Some(Form::Record(_)) => {
                let field =
                    |(name, it): (&str, _)| (name.into(), self.part(it, depth + 1, references));
                return Snapshot::Record(scope.fields(place).into_iter().map(field).collect());
            }
            _ => self.record_read(place.site, 1),
        }
        let cell = place.site.read(scope.machine);
        let is_zero = cell.is_some_and(|it| integer(it) == Some(0) || it == Cell::Real(0.0));
        let snapshot = match (scope.form(place), cell, place.site) {
            (_, None | Some(Cell::Undefined), _) => Snapshot::Undefined,
            (Some(Form::Vector(_)), ..) => self.list(place, depth, references),
            (Some(&Form::Reference(target)), ..) => match scope.pointee(place.site) {
                Some(address) => self.part(scope.place_at(address, target), depth, references + 1),
                None => Snapshot::Atom(self.pointer(0)),
            },
            (form, Some(cell), Site::Memory(_, ty)) if scope.program.is_q() || form.is_some() => {
                Snapshot::Atom(self.scalar(cell, form, ty))
            }
            (form, Some(cell), _) if scope.program.is_q() => {
                Snapshot::Atom(self.scalar(cell, form, Type::Int))
            }
            (form, Some(cell), _) => Snapshot::Atom(self.scalar(cell, form, Type::Long)),
        };
        match snapshot {
            Snapshot::Atom(text) if is_zero && place.shape.is_some() => Snapshot::Zero(text),
            other => other,
        }
    }

    fn list(&mut self, place: Place, depth: usize, references: usize) -> Snapshot {
        let scope = self.scope;
        let Ok(Some(elements)) = scope.elements(place) else { return Snapshot::Undefined };
        elements.header.into_iter().for_each(|header| self.record_read(header, 1));
        if let Some(bytes) =
            scope.string(&elements, self.parts_left).filter(|_| self.radix.is_none())
        {
            self.record_read(elements.first.site, bytes.len() as u64);
            self.parts_left -= bytes.len();
            self.search_left = self.search_left.saturating_sub(bytes.len());
            let more = if (bytes.len() as i64) < elements.length { "..." } else { "" };
            return Snapshot::Atom(format!("{}{more}", quote(&bytes)));
        }
        if elements.header.is_none() && matches!(scope.form(place), Some(Form::Vector(_))) {
            return Snapshot::Atom(self.pointer(0));
        }
        let (mut items, mut index) = (Vec::new(), 0);
        while index < elements.length && items.last() != Some(&Snapshot::Omitted) {
            let (item, count) = self.run(&elements, index, depth + 1, references);
            items.push(item);
            index += count as i64;
        }
        Snapshot::List(items)
    }

    /// The element at `start`, and how many it stands for: `0 <repeats 30 times>`.
    fn run(
        &mut self,
        elements: &Elements,
        start: i64,
        depth: usize,
        references: usize,
    ) -> (Snapshot, usize) {
        let (scope, before) = (self.scope, self.parts_left);
        let first = self.part(scope.element(elements, start), depth, references);
        let after = self.parts_left;
        // An element that is cut short may differ from the next in what is left out.
        let Some(locale) = self.folding.filter(|_| after > 0 && first != Snapshot::Omitted) else {
            return (first, 1);
        };
        let is_same = |&index: &i64| {
            self.parts_left = before;
            self.search_left > 0
                && self.part(scope.element(elements, index), depth, references) == first
        };
        let count = 1 + (start + 1..elements.length).take_while(is_same).count();
        self.parts_left = after;
        match count > LONGEST_UNFOLDED {
            true => (Snapshot::Atom(format!("{first} {}", repeats(count).word(locale))), count),
            false => (first, 1),
        }
    }

    /// Records that so many values from `site` on have been read.
    fn record_read(&mut self, site: Site, count: u64) {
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
                Cell::Real(real)
                    if ty == Type::Float || form == Some(&Form::Number(Scalar::Float)) =>
                {
                    format!("{:?}", real as f32)
                }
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
fn in_radix(number: i64, radix: Radix, ty: Type) -> String {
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
