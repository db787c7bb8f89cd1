//! A tree-walking evaluator for expressions in a frame. It never changes the machine.

use pq_asm::debug::Form;
use pq_source::phrase;
use pq_vm::p::Cell;
use pq_vm::q::{BinaryOp, Type};

use super::convert::{dereference, describe, to_integer, to_truth, type_error};
use super::operators::{binary, unary};
use super::{Expr, Expression};
use crate::error::{Error, Result, suggest};
use crate::state::{Place, Scope, Site, Value};

pub fn evaluate(scope: Scope, expr: &Expr) -> Result<Value> {
    Ok(match expr {
        Expr::Integer(integer) => Value::Plain(Cell::Integer(*integer)),
        Expr::Real(real) => Value::Plain(Cell::Real(*real)),
        Expr::Character(character) => Value::Character(*character),
        Expr::Text(text) => Value::Text(text.clone()),
        Expr::Name(name) => scope.look_up(name)?,
        Expr::Global(index) => {
            Value::Place(scope.variable(&scope.program.debug().globals()[*index])?)
        }
        Expr::Repeat(first, count) => repeat(scope, first, evaluate_integer(scope, count)?)?,
        Expr::Memory(ty, address) if scope.program.is_q() => memory(scope, *ty, address)?,
        Expr::Memory(..) => return Err(Error::WrongMachine { notation: "S[5]" }),
        Expr::Index(array, index) => match &**array {
            Expr::Name(name) if name == "S" && scope.look_up(name).is_err() => {
                if scope.program.is_q() {
                    return Err(Error::WrongMachine { notation: "I(R7+4)" });
                }
                memory(scope, Type::Int, index)?
            }
            _ => select_element(scope, &evaluate(scope, array)?, evaluate_integer(scope, index)?)?,
        },
        Expr::Field(record, name) => select_field(scope, evaluate(scope, record)?, name)?,
        // In Ñ++, `@p.f` follows `p`, which selecting a field does anyway.
        Expr::At(part) if selects_through_pointer(scope, part) => evaluate(scope, part)?,
        Expr::Follow(pointer) | Expr::At(pointer) => {
            Value::Place(follow(scope, &evaluate(scope, pointer)?)?)
        }
        Expr::Address(place) => match dereference(scope, evaluate(scope, place)?) {
            Value::Place(Place { site: Site::Memory(address, _), shape, .. }) => {
                Value::Pointer(address, shape)
            }
            other => {
                return Err(type_error(
                    scope,
                    phrase!("a place in memory", "una posición de memoria"),
                    &other,
                ));
            }
        },
        Expr::Unary(op, operand) => unary(scope, *op, &evaluate(scope, operand)?)?,
        Expr::Binary(left, BinaryOp::And, right) => {
            Value::Plain(Cell::Boolean(holds(scope, left)? && holds(scope, right)?))
        }
        Expr::Binary(left, BinaryOp::Or, right) => {
            Value::Plain(Cell::Boolean(holds(scope, left)? || holds(scope, right)?))
        }
        Expr::Binary(left, op, right) => {
            binary(scope, &evaluate(scope, left)?, *op, &evaluate(scope, right)?)?
        }
    })
}

pub fn evaluate_integer(scope: Scope, expr: &Expr) -> Result<i64> {
    to_integer(scope, &evaluate(scope, expr)?)
}

pub fn holds(scope: Scope, condition: &Expr) -> Result<bool> {
    to_truth(scope, &evaluate(scope, condition)?)
}

/// The place that an expression names.
pub fn place(scope: Scope, expression: &Expression) -> Result<Place> {
    match evaluate(scope, &expression.tree)? {
        Value::Place(place) => Ok(place),
        _ => Err(Error::NotAPlace { text: expression.text.clone() }),
    }
}

/// Whether an expression is a chain of fields and indices that starts from a pointer variable.
fn selects_through_pointer(scope: Scope, expr: &Expr) -> bool {
    let (Expr::Field(start, _) | Expr::Index(start, _)) = expr else { return false };
    match &**start {
        Expr::Field(..) | Expr::Index(..) => selects_through_pointer(scope, start),
        start => evaluate(scope, start).is_ok_and(|value| match dereference(scope, value) {
            Value::Place(place) => matches!(scope.form(place), Some(Form::Pointer(_))),
            _ => false,
        }),
    }
}

fn memory(scope: Scope, ty: Type, address: &Expr) -> Result<Value> {
    let address = evaluate_integer(scope, address)?;
    // On Q, an address is the low 32 bits.
    let address = if scope.program.is_q() { (address as u32).into() } else { address };
    Ok(Value::Place(Place::raw(Site::Memory(address, ty))))
}

/// gdb's artificial array: so many values from the place `first` on, whatever the memory holds.
fn repeat(scope: Scope, first: &Expr, count: i64) -> Result<Value> {
    // A parameter passed by reference stands for its target, but `v[0]` for a slot of `v`.
    let value = match first {
        Expr::Name(_) | Expr::Global(_) => dereference(scope, evaluate(scope, first)?),
        _ => evaluate(scope, first)?,
    };
    let Value::Place(first @ Place { site: Site::Memory(address, _), count: None, .. }) = value
    else {
        return Err(type_error(
            scope,
            phrase!("one place in memory", "una posición de memoria"),
            &value,
        ));
    };
    if count < 1 {
        let needed = phrase!("a count of 1 or more", "una cantidad de 1 o más");
        return Err(Error::WrongKind { needed, found: phrase!("{count}", "{count}") });
    }
    scope.load(Site::Memory(address, Type::Byte))?;
    Ok(Value::Place(Place { count: Some(count), ..first }))
}

fn follow(scope: Scope, pointer: &Value) -> Result<Place> {
    let target = match dereference(scope, pointer.clone()) {
        Value::Pointer(_, target) => target,
        Value::Place(place) => match scope.form(place) {
            Some(Form::Pointer(target)) => Some(*target),
            None => None,
            _ => return Err(type_error(scope, phrase!("a pointer", "un puntero"), pointer)),
        },
        _ => None,
    };
    match (to_integer(scope, pointer)?, target) {
        (0, Some(_)) => Err(Error::Null),
        (address, Some(shape)) => Ok(scope.place_at(address, shape)),
        (address, None) => Ok(Place::raw(Site::Memory(address, Type::Int))),
    }
}

/// The array or record that a value is, refers to or points to.
pub fn container(scope: Scope, value: &Value) -> Result<Option<Place>> {
    let place = match dereference(scope, value.clone()) {
        Value::Place(place) if !matches!(scope.form(place), Some(Form::Pointer(_))) => place,
        Value::Place(_) | Value::Pointer(..) => follow(scope, value)?,
        _ => return Ok(None),
    };
    match scope.form(place) {
        Some(Form::Reference(_)) => Err(Error::Null),
        _ => Ok(Some(place)),
    }
}

fn select_element(scope: Scope, array: &Value, index: i64) -> Result<Value> {
    let elements = container(scope, array)?.map(|it| scope.elements(it)).transpose()?.flatten();
    match elements {
        Some(elements) if (0..elements.length).contains(&index) => {
            Ok(Value::Place(scope.element(&elements, index)))
        }
        Some(elements) => Err(Error::OutOfRange { index, length: elements.length }),
        None => Err(type_error(scope, phrase!("an array", "un array"), array)),
    }
}

fn select_field(scope: Scope, record: Value, name: &str) -> Result<Value> {
    let place = container(scope, &record)?;
    let fields = place.map(|place| scope.fields(place)).unwrap_or_default();
    if let Some((_, field)) = fields.iter().find(|(each, _)| *each == name) {
        return Ok(Value::Place(*field));
    }
    let mut names: Vec<_> = fields.iter().map(|(name, _)| *name).collect();
    if let Some(elements) = place.map(|it| scope.elements(it)).transpose()?.flatten() {
        if name == "length" {
            return Ok(Value::Plain(Cell::Integer(elements.length)));
        }
        names.push("length");
    }
    let otherwise = match names.join("`, `") {
        all if all.is_empty() => phrase!("it has none at all", "no tiene ninguno"),
        all => phrase!("it has `{all}`", "tiene `{all}`"),
    };
    let owner = describe(scope, &place.map_or(record, Value::Place));
    Err(Error::UnknownField { name: name.into(), owner, advice: suggest(name, names, otherwise) })
}

/// Fails if the expression has a name that means nothing here.
pub fn check_names(scope: Scope, expression: &Expression) -> Result {
    expression.tree.names().into_iter().try_for_each(|name| match scope.look_up(name) {
        // A field of a method's object is known only while the method runs.
        Err(Error::UnknownName { .. }) if scope.receiver().is_some() => Ok(()),
        outcome => outcome.map(drop),
    })
}
