//! String concatenation and interpolation: a list of parts is either printed directly, with no
//! string built, or joined into one.

use super::{Builder, Counted, Ownership, Value};
use crate::front::variables::Slot;
use crate::ir::{Body, Constant, Expr, Format, Piece, Place, Scalar, StmtKind, Type};
use crate::runtime;

/// The capacity reserved in a new string for each part of unknown length.
const TYPICAL_PART: usize = 12;

pub enum Part {
    Literal(Vec<u8>),
    /// A number or a character.
    Scalar(Format, Expr),
    String(Value),
}

impl Builder {
    /// A string that is never changed or freed.
    pub fn literal(&mut self, text: &[u8]) -> Value {
        let global = *self.literals.entry(text.to_vec()).or_insert_with(|| {
            let fields = [
                ("count".to_owned(), Scalar::Int.into()),
                ("length".to_owned(), Scalar::Int.into()),
                ("items".to_owned(), Type::array(Scalar::Byte.into(), text.len().max(1) as u32)),
            ];
            let record = self.module.add_record("Literal", fields.into());
            let global = self.module.add_global("literal", Type::Record(record), None);
            let scalars = [1, text.len() as i64].into_iter().chain(text.iter().map(|&b| b.into()));
            self.module.globals[global.0 as usize].initial =
                scalars.map(Constant::Integer).collect();
            global
        });
        let expr = self.module.place(global).address();
        Value { expr, ownership: Ownership::Borrowed(Counted::Vector) }
    }

    /// The text of a boolean, given the words for false and for true.
    pub fn truth(&mut self, value: Expr, words: [&str; 2]) -> Part {
        let [no, yes] = words.map(|word| self.literal(word.as_bytes()));
        Part::String(yes.map(|yes| Expr::choose(value, yes, no.expr)))
    }

    /// Evaluates the parts and then writes them. `calls` says whether any but the first makes
    /// calls.
    pub fn print(&mut self, body: &mut Body, parts: Vec<Part>, calls: bool) {
        let pieces = parts.into_iter().map(|part| match part {
            Part::Literal(text) => Piece::Text(text),
            Part::Scalar(format, value) => Piece::Value(format, value),
            Part::String(string) => {
                let string = self.borrow(string, calls);
                let (string, again) = self.duplicate(string);
                let bytes = runtime::elements(&mut self.module, string, Scalar::Byte.into());
                Piece::Bytes(bytes.address(), runtime::length(&mut self.module, again))
            }
        });
        let print = StmtKind::Print(pieces.collect());
        self.push(body, print);
    }

    /// A string with the text of the parts, which nothing else refers to.
    pub fn join(&mut self, parts: Vec<Part>) -> Value {
        let size =
            |part: &Part| if let Part::Literal(text) = part { text.len() } else { TYPICAL_PART };
        let (room, several) = (parts.iter().map(size).sum::<usize>(), parts.len() > 1);
        let mut parts = parts.into_iter().peekable();
        // Appending copies a string that has other owners, so the first part can be the start.
        let start = match parts.next_if(|first| several && matches!(first, Part::String(_))) {
            Some(Part::String(first)) => self.own(first),
            _ => self.call("string_new", vec![Expr::int(room as i32)]),
        };
        let mut body = Body::new();
        let string = self.store(&mut body, start);
        parts.for_each(|part| self.append(&mut body, &string, part));
        Value::fresh(Expr::sequence(body, string.load()), Some(Counted::Vector))
    }

    /// Appends to the string in a variable, in place if it has no other owner. If evaluating the
    /// parts may read or assign that variable, they are all evaluated before it changes.
    pub fn extend(&mut self, body: &mut Body, slot: Slot, mut parts: Vec<Part>, interfere: bool) {
        if interfere {
            let before = self.own(self.read(slot));
            let before = self.store(body, before).load();
            parts = parts.into_iter().map(|part| self.evaluate(body, part)).collect();
            self.assign(body, slot, Value::fresh(before, Some(Counted::Vector)), false);
        }
        let string = self.location(slot).place;
        parts.into_iter().for_each(|part| self.append(body, &string, part));
    }

    fn evaluate(&mut self, body: &mut Body, part: Part) -> Part {
        match part {
            Part::Literal(_) => part,
            Part::Scalar(format, value) => Part::Scalar(format, self.save(body, value)),
            Part::String(string) => {
                let expr = self.hold(body, string, Counted::Vector);
                Part::String(Value { expr, ownership: Ownership::Borrowed(Counted::Vector) })
            }
        }
    }

    fn append(&mut self, body: &mut Body, string: &Place, part: Part) {
        let (function, tail) = match part {
            Part::Literal(text) => match text[..] {
                [byte] => ("string_append_byte", Expr::integer(Scalar::Byte, byte.into())),
                _ => ("string_append", self.literal(&text).expr),
            },
            Part::String(tail) => ("string_append", self.borrow(tail, false)),
            Part::Scalar(Format::Decimal, number) => ("string_append_integer", number),
            Part::Scalar(Format::Byte, byte) => ("string_append_byte", byte),
            Part::Scalar(Format::Character, code) => ("string_append_character", code),
            Part::Scalar(_, real) if real.ty == Scalar::Float && self.classic => {
                ("string_append_single", real)
            }
            Part::Scalar(_, real) => ("string_append_real", real.convert(Scalar::Double)),
        };
        let longer = self.call(function, vec![string.clone().load(), tail]);
        self.push(body, string.clone().assign(longer));
    }
}
