//! The table of macros, and what each stands for.

use std::cell::Cell;
use std::rc::Rc;

use pq_source::{FileId, Span};
use pq_vm::q::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Preprocessor, SYNTHETIC, end_at};
use crate::q::lex::{Kind, Token};
use crate::q::print::write_value;
use crate::q::syntax::register_named;

/// How many macros that each just name the next are followed in search of a value.
const LONGEST_ALIAS: usize = 32;

#[derive(Default)]
pub(super) struct Macro {
    /// How many it takes, unless it is used without brackets.
    pub(super) parameters: Option<usize>,
    /// Whether its last parameter takes all the remaining arguments.
    pub(super) is_variadic: bool,
    pub(super) body: Vec<Part>,
    /// Its name in its definition, if it has one.
    pub(super) defined_at: Option<Span>,
    /// Whether its expansion is being read, during which its name is not expanded again.
    pub(super) is_active: Cell<bool>,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    Token(Token),
    /// The parameter with this index, and whether a blank comes before it.
    Parameter(usize, bool),
    /// `#parameter`, and whether a blank comes before it.
    Quoted(usize, bool),
    /// `##`
    Paste,
    /// `__VA_OPT__`: so many parts after this count only if there are variable arguments.
    Optional(usize),
    /// The whole body of a macro that no file defines.
    Predefined(Predefined),
}

#[derive(Clone, Copy)]
pub(super) enum Predefined {
    /// A number, as it is spelled.
    Constant(&'static str),
    Line,
    Counter,
    IncludeLevel,
    Pragma,
    /// `__has_include`, which is left for the condition that it is in.
    HasInclude,
    /// One whose value depends on the run, such as the time or the name of IQ's copy of the file.
    Unknowable,
    Unsupported,
}

pub(super) struct Macros {
    table: FxHashMap<Box<str>, Rc<Macro>>,
    /// For each first byte, a bit for each length that a macro's name has had. Most names of a
    /// program are registers and keywords, and this rules them out without hashing.
    lengths: [u64; 256],
    /// The next value of `__COUNTER__`.
    pub(super) counter: i64,
    /// The files that have said `#pragma once`. They are read again only into a new table.
    pub(super) read_once: FxHashSet<FileId>,
    /// What `#pragma push_macro` has saved of each name, newest last.
    saved: FxHashMap<Box<str>, Vec<Option<Rc<Macro>>>>,
}

impl Macros {
    pub(super) fn new() -> Macros {
        let (table, read_once, saved) = Default::default();
        Macros { table, lengths: [0; 256], counter: 0, read_once, saved }
    }

    pub(super) fn define(&mut self, name: Box<str>, definition: Macro) {
        self.lengths[usize::from(name.as_bytes()[0])] |= 1 << (name.len() % 64);
        self.table.insert(name, Rc::new(definition));
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.table.remove(name);
    }

    pub(super) fn save(&mut self, name: &str) {
        self.saved.entry(name.into()).or_default().push(self.table.get(name).cloned());
    }

    pub(super) fn restore(&mut self, name: &str) {
        match self.saved.get_mut(name).and_then(Vec::pop) {
            Some(Some(definition)) => _ = self.table.insert(name.into(), definition),
            Some(None) => self.remove(name),
            None => {}
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Rc<Macro>> {
        self.table.get(name)
    }

    /// Whether it is worth looking a token up.
    #[inline]
    pub(super) fn may_have(&self, token: &Token) -> bool {
        let (first, length) = (token.initial(), token.spelling.end - token.spelling.start);
        token.kind == Kind::Name
            && (first == 0 || self.lengths[usize::from(first)] >> (length % 64) & 1 == 1)
    }
}

impl Preprocessor<'_> {
    /// Defines a macro that stands for a constant or a register.
    pub(in crate::q) fn define_value(&mut self, name: &str, value: Value) {
        let mut text = String::new();
        write_value(&mut text, value);
        let tokens = self.make_all(&text, end_at(Span::new(SYNTHETIC, 0, 0)));
        let body = tokens.into_iter().map(Part::Token).collect();
        self.macros.define(name.into(), Macro { body, ..Macro::default() });
    }

    /// The constant or register that a macro stands for, if it is that simple.
    pub(super) fn value_of<'name>(&'name self, mut name: &'name str) -> Option<Value> {
        for _ in 0..LONGEST_ALIAS {
            let Some(found) = self.macros.get(name) else {
                return register_named(name).map(Value::Register);
            };
            match (found.parameters, &found.body[..]) {
                (None, [Part::Token(alias)]) if alias.kind == Kind::Name => {
                    name = self.spelling(alias);
                }
                (None, [Part::Token(literal)]) => return self.literal(literal),
                (None, [Part::Token(sign), Part::Token(literal)]) if sign.is_any(&["+", "-"]) => {
                    return self.signed_literal(literal, sign.is("-"));
                }
                _ => return None,
            }
        }
        None
    }

    /// The value of a literal after a sign.
    pub(in crate::q) fn signed_literal(&self, token: &Token, negative: bool) -> Option<Value> {
        Some(match self.literal(token)? {
            // Digits saturate before the sign applies, yet compiled code needs every 64-bit value.
            Value::Int(i64::MAX) if negative && self.compiled => {
                let is_beyond = self.spelling(token).parse::<i64>().is_err();
                Value::Int(if is_beyond { i64::MIN } else { -i64::MAX })
            }
            Value::Int(number) if negative => Value::Int(-number),
            Value::Real(real) if negative => Value::Real(-real),
            value => value,
        })
    }

    /// Every macro that stands for one constant or register, in order of name.
    pub(in crate::q) fn simple_macros(&self) -> Vec<(String, Value)> {
        let simple = |name: &str| Some((name.to_owned(), self.value_of(name)?));
        let mut macros: Vec<_> = self.macro_names().filter_map(simple).collect();
        macros.sort_unstable_by(|one, other| one.0.cmp(&other.0));
        macros
    }

    /// The names of the macros, less the predefined ones.
    pub(in crate::q) fn macro_names(&self) -> impl Iterator<Item = &str> {
        let table = self.macros.table.iter();
        table.filter(|(_, it)| !matches!(it.body[..], [Part::Predefined(_)])).map(|it| &**it.0)
    }
}
