//! Conversions between the kinds of value, which is where an expression's types are checked.

use std::ops::RangeInclusive;

use pq_asm::debug::{Form, Scalar};
use pq_source::{Phrase, phrase};
use pq_vm::p::Cell;
use pq_vm::q::{self, Type};

use crate::error::{Error, Result};
use crate::state::{Place, Register, Scope, Site, Value, integer, scalar_of};

/// A value that is one number or truth value.
pub fn to_scalar(scope: Scope, value: &Value) -> Result<Cell> {
    let not_one = || type_error(scope, phrase!("a number", "un número"), value);
    match dereference(scope, value.clone()) {
        Value::Plain(cell) => Ok(cell),
        Value::Character(character) => Ok(Cell::Integer(u32::from(character).into())),
        Value::Named(number, _) | Value::Pointer(number, _) => Ok(Cell::Integer(number)),
        Value::Text(_) => Err(not_one()),
        Value::Place(place) => match scope.form(place) {
            Some(Form::Array(..) | Form::Record(_)) => Err(not_one()),
            _ => scope.load(place.site),
        },
    }
}

pub fn to_integer(scope: Scope, value: &Value) -> Result<i64> {
    let cell = to_scalar(scope, value)?;
    integer(cell)
        .ok_or_else(|| type_error(scope, phrase!("an integer", "un entero"), &Value::Plain(cell)))
}

pub fn to_real(scope: Scope, value: &Value) -> Result<f64> {
    match to_scalar(scope, value)? {
        Cell::Real(real) => Ok(real),
        cell => integer(cell).map(|integer| integer as f64).ok_or_else(|| {
            type_error(scope, phrase!("a number", "un número"), &Value::Plain(cell))
        }),
    }
}

pub fn to_truth(scope: Scope, value: &Value) -> Result<bool> {
    Ok(to_real(scope, value)? != 0.0)
}

/// The bytes of a value that is a string.
pub fn to_bytes(scope: Scope, value: &Value) -> Option<Vec<u8>> {
    match dereference(scope, value.clone()) {
        Value::Text(text) => Some(text.into()),
        Value::Place(place) => scope.string(&scope.elements(place).ok()??, usize::MAX),
        _ => None,
    }
}

/// What a reference refers to, or the value itself if it is none or is null.
pub fn dereference(scope: Scope, value: Value) -> Value {
    match value {
        Value::Place(place) => Value::Place(scope.referent(place)),
        other => other,
    }
}

/// What to store so that `place` holds `value`, if it can hold that.
pub fn to_stored(scope: Scope, value: &Value, place: Place) -> Option<Cell> {
    let cell = to_scalar(scope, value).ok()?;
    let within = |range: RangeInclusive<i64>| integer(cell).filter(|it| range.contains(it));
    // Raw memory and registers take a number with or without a sign.
    let bits = |bits: u32| within(-(1 << (bits - 1))..=(1 << bits) - 1);
    let real = || to_real(scope, value).ok();
    match (scope.form(place).and_then(scalar_of), place.site) {
        (Some(Scalar::Bool), _) => within(0..=1).map(|it| Cell::Boolean(it == 1)),
        (Some(Scalar::Byte), _) => within(0..=255).map(Cell::Integer),
        (Some(Scalar::Int), _) => within(i32::MIN.into()..=i32::MAX.into()).map(Cell::Integer),
        (Some(Scalar::Pointer), _) => within(0..=u32::MAX.into()).map(Cell::Integer),
        (Some(Scalar::Long), _) => integer(cell).map(Cell::Integer),
        (Some(Scalar::Float), _) => real().map(|it| Cell::Real((it as f32).into())),
        (Some(Scalar::Double), _) => real().map(Cell::Real),
        (None, Site::Memory(..)) if !scope.program.is_q() => {
            let has_reals = scope.program.assembly.program().is_compiled();
            Some(cell).filter(|cell| has_reals || !matches!(cell, Cell::Real(_)))
        }
        (
            None,
            Site::Memory(_, Type::Float | Type::Double | Type::Extended)
            | Site::Register(Register::Q(q::Register::Real(_))),
        ) => real().map(Cell::Real),
        (None, Site::Memory(_, ty)) if ty != Type::Long => bits(8 * ty.size()).map(Cell::Integer),
        (None, Site::Register(Register::Q(_))) => bits(32).map(Cell::Integer),
        (None, _) => integer(cell).map(Cell::Integer),
    }
}

/// The error that something else is needed in place of `found`.
pub fn type_error(scope: Scope, needed: Phrase, found: &Value) -> Error {
    Error::WrongKind { needed, found: describe(scope, found) }
}

pub fn describe(scope: Scope, value: &Value) -> Phrase {
    match value {
        Value::Place(Place { count: Some(_), .. }) => phrase!("an array", "un array"),
        Value::Place(Place { shape: Some(shape), .. }) | Value::Named(_, shape) => {
            let name = scope.program.debug().shape(*shape).map_or("?", |shape| &shape.name);
            phrase!("a value of type `{name}`", "un valor de tipo `{name}`")
        }
        Value::Place(Place { site: Site::Register(_), .. }) => {
            phrase!("a register", "un registro")
        }
        Value::Place(_) => phrase!("a place in memory", "una posición de memoria"),
        Value::Plain(Cell::Integer(_)) => phrase!("an integer", "un entero"),
        Value::Plain(Cell::Real(_)) => phrase!("a real", "un real"),
        Value::Plain(Cell::Boolean(_)) => phrase!("a truth value", "un valor lógico"),
        Value::Plain(_) => phrase!("an undefined value", "un valor sin definir"),
        Value::Character(_) => phrase!("a character", "un carácter"),
        Value::Text(_) => phrase!("a string", "una cadena"),
        Value::Pointer(..) => phrase!("a pointer", "un puntero"),
    }
}
