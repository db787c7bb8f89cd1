//! The spelling of names, types, constants and strings in WebAssembly text.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::ir::{Constant, Scalar};

/// Gives out the identifiers of one name space. None has a `:`, which marks the back end's own.
#[derive(Default)]
pub struct Names {
    uses: FxHashMap<String, u32>,
}

impl Names {
    /// An identifier that is as like `name` as ASCII allows.
    pub fn unique(&mut self, name: &str) -> String {
        let plain: String = std::iter::once('$').chain(name.chars().map(plain)).collect();
        let uses = self.uses.entry(plain.clone()).or_default();
        *uses += 1;
        if *uses == 1 && !name.is_empty() { plain } else { format!("{plain}~{uses}") }
    }
}

fn plain(character: char) -> char {
    if character.is_ascii_alphanumeric() || matches!(character, '.' | '?' | '!' | '@') {
        return character;
    }
    let mut letters = "áéíóúüñÁÉÍÓÚÜÑ".chars().zip("aeiouunAEIOUUN".chars());
    letters.find(|letter| letter.0 == character).map_or('_', |letter| letter.1)
}

pub fn value_type(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Bool | Scalar::Byte | Scalar::Int | Scalar::Pointer => "i32",
        Scalar::Long => "i64",
        Scalar::Float => "f32",
        Scalar::Double => "f64",
    }
}

/// The instruction that pushes a constant.
pub fn constant(scalar: Scalar, value: Constant) -> String {
    let ty = value_type(scalar);
    match value {
        Constant::Integer(value) => format!("{ty}.const {value}"),
        Constant::Real(value) if value.is_nan() => format!("{ty}.const nan"),
        Constant::Real(value) if scalar == Scalar::Float => format!("f32.const {:?}", value as f32),
        Constant::Real(value) => format!("f64.const {value:?}"),
    }
}

/// The instruction that does a `load` or a `store` at an offset from an address.
pub fn access(verb: &str, scalar: Scalar, offset: u64) -> String {
    let width = match (scalar.bytes(), verb) {
        (1, "load") => "8_u",
        (1, _) => "8",
        _ => "",
    };
    let offset = if offset > 0 { format!(" offset={offset}") } else { String::new() };
    format!("{}.{verb}{width}{offset}", value_type(scalar))
}

/// A string literal with these bytes.
pub fn quote(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => text.extend(['\\', byte.into()]),
            b' '..=b'~' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:02x}"),
        }
    }
    text + "\""
}

/// A JSON string with this text.
pub fn json(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            ..' ' => _ = write!(json, "\\u{:04x}", u32::from(character)),
            _ => json.push(character),
        }
    }
    json + "\""
}

/// A text with nothing that would end a comment, or that assemblers refuse in one as misleading.
pub fn comment(text: &str) -> String {
    pq_source::escape(text.trim()).replace('\u{206c}', "\\u{206c}")
}
