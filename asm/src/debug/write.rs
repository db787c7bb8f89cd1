//! Prints debug info as the text of comments. `read` is the inverse.

use super::{Form, Home, Note, Position, Scalar, Shape, ShapeId, Variable};
use crate::q::register_name;
use crate::text::{push_escaped, push_integer, push_quoted};

/// How each scalar is spelled.
pub(super) const SCALARS: [(Scalar, &str); 7] = [
    (Scalar::Bool, "bool"),
    (Scalar::Byte, "byte"),
    (Scalar::Int, "int"),
    (Scalar::Long, "long"),
    (Scalar::Float, "float"),
    (Scalar::Double, "double"),
    (Scalar::Pointer, "pointer"),
];

impl Note {
    /// Whether it goes at the end of the next instruction's line, and not on a line of its own.
    pub(crate) fn is_trailing(&self) -> bool {
        matches!(
            self,
            Note::Statement(_) | Note::At(_) | Note::Nowhere | Note::Within(_) | Note::Frame { .. }
        )
    }

    pub(crate) fn write(&self, out: &mut String) {
        match self {
            Note::File(path) => named(out, "@file", path),
            Note::Shape(shape) => write_shape(out, shape),
            Note::Source { file, line, text } => {
                write_line(out, *file, *line);
                out.push_str("| ");
                push_escaped(out, text);
            }
            Note::Routine { name, user: true } => named(out, "@routine", name),
            Note::Routine { name, user: false } => named(out, "@runtime", name),
            Note::Variable(variable) => write_variable(out, variable),
            Note::VariablesOf(file) => numbered(out, "@variables ", *file),
            Note::Import(import) => {
                numbered(out, "@import ", import.importer);
                numbered(out, " ", import.file);
                import.namespace.iter().for_each(|namespace| named(out, "", namespace));
            }
            Note::Result { shape, home } => {
                numbered(out, "@result #", shape.0);
                write_home(out, *home);
            }
            Note::Statement(position) => write_position(out, "@@", position),
            Note::At(position) => write_position(out, "@", position),
            Note::Nowhere => out.push_str("@-"),
            Note::Inlined(call) => {
                named(out, "@inlined", &call.routine);
                write_position(out, " ", &call.position);
                out.extend(call.within.map(|outer| format!(" in {outer}")));
            }
            Note::Within(None) => out.push_str("@in"),
            Note::Within(Some(call)) => numbered(out, "@in ", *call),
            Note::Frame { size, link } => {
                numbered(out, "@frame ", *size);
                write_home(out, *link);
            }
        }
    }
}

fn named(out: &mut String, keyword: &str, name: &str) {
    out.extend([keyword, " "]);
    push_quoted(out, name);
}

fn numbered(out: &mut String, prefix: &str, number: impl Into<i64>) {
    out.push_str(prefix);
    push_integer(out, number);
}

fn write_line(out: &mut String, file: u32, line: u32) {
    if file != 0 {
        push_integer(out, file);
        out.push('/');
    }
    push_integer(out, line);
}

fn write_position(out: &mut String, mark: &str, position: &Position) {
    out.push_str(mark);
    write_line(out, position.file, position.line);
    numbered(out, ":", position.column);
    numbered(out, "+", position.width);
}

fn write_home(out: &mut String, home: Home) {
    match home {
        Home::Address(address) => numbered(out, " at ", address),
        Home::Frame(offset) => numbered(out, " base ", offset),
        Home::Register(register) => out.extend([" in ", register_name(register)]),
        Home::Optimised => out.push_str(" gone"),
    }
}

fn write_variable(out: &mut String, variable: &Variable) {
    named(out, if variable.parameter { "@param" } else { "@var" }, &variable.name);
    numbered(out, " #", variable.shape.0);
    write_home(out, variable.home);
    numbered(out, " lines ", variable.lines.0);
    numbered(out, "-", variable.lines.1);
}

fn write_shape(out: &mut String, shape: &Shape) {
    named(out, "@type", &shape.name);
    let of_scalar = |out: &mut String, keyword, scalar: &Scalar| {
        out.push_str(keyword);
        out.extend(SCALARS.iter().filter(|(each, _)| each == scalar).map(|(_, name)| *name));
    };
    let of_shape = |out: &mut String, keyword, shape: &ShapeId| {
        out.push_str(keyword);
        numbered(out, " #", shape.0);
    };
    match &shape.form {
        Form::Number(scalar) => of_scalar(out, " number ", scalar),
        Form::Character(scalar) => of_scalar(out, " character ", scalar),
        Form::Named(scalar, names) => {
            of_scalar(out, " named ", scalar);
            names.iter().for_each(|name| named(out, "", name));
        }
        Form::Pointer(target) => of_shape(out, " pointer", target),
        Form::Reference(target) => of_shape(out, " reference", target),
        Form::Vector(element) => of_shape(out, " vector", element),
        Form::Array(element, length) => {
            of_shape(out, " array", element);
            numbered(out, " ", *length);
        }
        Form::Record(fields) => {
            out.push_str(" record");
            for (name, shape) in fields {
                named(out, "", name);
                numbered(out, " #", shape.0);
            }
        }
    }
}
