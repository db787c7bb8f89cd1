//! Parses debug info from the text of comments. `write` is the inverse.

use std::str::FromStr;

use super::write::SCALARS;
use super::{Form, Home, Import, InlinedCall, Note, Position, Shape, ShapeId, Variable};
use crate::q::register_named;
use crate::text::unescape;

/// With more files, types, variables and quoted lines than this, the debug info is ignored.
pub(super) const MOST_ENTRIES: usize = 3_000_000;

/// The notes in one comment, up to the first thing that is not one.
pub(crate) fn notes(comment: &str) -> impl Iterator<Item = Note> {
    let mut cursor = Cursor { rest: comment };
    std::iter::from_fn(move || cursor.note())
}

struct Cursor<'text> {
    rest: &'text str,
}

impl<'text> Cursor<'text> {
    fn note(&mut self) -> Option<Note> {
        if self.eat("@").is_none() {
            return self.source_line();
        }
        Some(match self.rest.as_bytes().first()? {
            b'@' => Note::Statement(self.eat("@")?.position()?),
            b'-' => self.eat("-").map(|_| Note::Nowhere)?,
            b'0'..=b'9' => Note::At(self.position()?),
            _ => match self.word() {
                // Files and types are numbered by their order, so a damaged one keeps its place.
                "file" => Note::File(self.quoted().unwrap_or_else(|| "?".to_owned())),
                "type" => Note::Shape(self.shape().unwrap_or_else(unknown_shape)),
                word @ ("routine" | "runtime") => {
                    Note::Routine { name: self.quoted()?, user: word == "routine" }
                }
                word @ ("var" | "param") => Note::Variable(self.variable(word == "param")?),
                "variables" => Note::VariablesOf(self.number()?),
                "import" => Note::Import(Import {
                    importer: self.number()?,
                    file: self.number()?,
                    namespace: self.quoted(),
                }),
                "result" => Note::Result { shape: self.shape_id()?, home: self.home()? },
                "inlined" => Note::Inlined(InlinedCall {
                    routine: self.quoted()?,
                    position: self.position()?,
                    within: self.eat("in").and_then(Self::number),
                }),
                "in" => Note::Within(self.number()),
                "frame" => Note::Frame { size: self.number()?, link: self.home()? },
                _ => return None,
            },
        })
    }

    fn source_line(&mut self) -> Option<Note> {
        let (file, line) = self.line()?;
        let text = std::mem::take(&mut self.eat("|")?.rest);
        let text = unescape(text.strip_prefix(' ').unwrap_or(text)).into_owned();
        Some(Note::Source { file, line, text })
    }

    fn line(&mut self) -> Option<(u32, u32)> {
        let first = self.number()?;
        Some(if self.eat("/").is_some() { (first, self.number()?) } else { (0, first) })
    }

    fn position(&mut self) -> Option<Position> {
        let (file, line) = self.line()?;
        let column = self.eat(":")?.number()?;
        Some(Position { file, line, column, width: self.eat("+")?.number()? })
    }

    fn variable(&mut self, parameter: bool) -> Option<Variable> {
        let (name, shape, home) = (self.quoted()?, self.shape_id()?, self.home()?);
        let lines = (self.eat("lines")?.number()?, self.eat("-")?.number()?);
        Some(Variable { name, shape, home, parameter, lines })
    }

    fn home(&mut self) -> Option<Home> {
        match self.word() {
            "at" => self.number().map(Home::Address),
            "base" => self.number().map(Home::Frame),
            "in" => register_named(self.word()).map(Home::Register),
            "gone" => Some(Home::Optimised),
            _ => None,
        }
    }

    fn shape(&mut self) -> Option<Shape> {
        let name = self.quoted()?;
        let form = match self.word() {
            "number" => Form::Number(self.scalar()?),
            "character" => Form::Character(self.scalar()?),
            "named" => Form::Named(self.scalar()?, list(|| self.quoted())),
            "pointer" => Form::Pointer(self.shape_id()?),
            "reference" => Form::Reference(self.shape_id()?),
            "vector" => Form::Vector(self.shape_id()?),
            "array" => Form::Array(self.shape_id()?, self.number()?),
            "record" => Form::Record(list(|| Some((self.quoted()?, self.shape_id()?)))),
            _ => return None,
        };
        Some(Shape { name, form })
    }

    fn scalar(&mut self) -> Option<super::Scalar> {
        let word = self.word();
        SCALARS.iter().find(|(_, name)| *name == word).map(|(scalar, _)| *scalar)
    }

    fn shape_id(&mut self) -> Option<ShapeId> {
        self.eat("#")?.number().map(ShapeId)
    }

    fn quoted(&mut self) -> Option<String> {
        let (text, rest) = self.eat("\"")?.rest.split_once('"')?;
        self.rest = rest;
        Some(unescape(text).into_owned())
    }

    fn number<Number: FromStr>(&mut self) -> Option<Number> {
        self.take(|at, byte| byte.is_ascii_digit() || (at == 0 && byte == b'-')).parse().ok()
    }

    fn word(&mut self) -> &'text str {
        self.take(|_, byte| byte.is_ascii_alphanumeric())
    }

    fn take(&mut self, belongs: impl Fn(usize, u8) -> bool) -> &'text str {
        let rest = self.rest.trim_ascii_start();
        let length = rest.bytes().enumerate().take_while(|&(at, byte)| belongs(at, byte)).count();
        self.rest = &rest[length..];
        &rest[..length]
    }

    #[inline]
    fn eat(&mut self, expected: &str) -> Option<&mut Self> {
        self.rest = self.rest.trim_ascii_start().strip_prefix(expected)?;
        Some(self)
    }
}

fn list<Part>(next: impl FnMut() -> Option<Part>) -> Vec<Part> {
    std::iter::from_fn(next).take(MOST_ENTRIES).collect()
}

fn unknown_shape() -> Shape {
    Shape { name: "?".to_owned(), form: Form::Record(Vec::new()) }
}
