//! The value of an expression in a frame. Evaluating one never changes the machine.

use pq_asm::debug::{Form, ShapeId};
use pq_source::{Phrase, phrase};
use pq_vm::p::Cell;
use pq_vm::q::Type;

use super::{Expr, Expression};
use crate::mistake::{Mistake, Result, suggest};
use crate::scope::{Place, Scope};
use crate::site::{Site, integer};

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Plain(Cell),
    Character(char),
    Text(String),
    /// A constant of an enum, by its position.
    Named(i64, ShapeId),
    /// An address, and the type of what is there.
    Pointer(i64, Option<ShapeId>),
    /// Whatever is kept there, which has not been read yet.
    Place(Place),
}

impl Scope<'_> {
    pub fn evaluate(&self, expr: &Expr) -> Result<Value> {
        Ok(match expr {
            Expr::Integer(integer) => Value::Plain(Cell::Integer(*integer)),
            Expr::Real(real) => Value::Plain(Cell::Real(*real)),
            Expr::Character(character) => Value::Character(*character),
            Expr::Text(text) => Value::Text(text.clone()),
            Expr::Name(name) => self.look_up(name)?,
            Expr::Memory(ty, address) if self.program.is_q() => self.memory(*ty, address)?,
            Expr::Memory(..) => return Err(Mistake::WrongMachine { notation: "S[5]" }),
            Expr::Index(array, index) => match &**array {
                Expr::Name(name) if name == "S" && self.look_up(name).is_err() => {
                    if self.program.is_q() {
                        return Err(Mistake::WrongMachine { notation: "I(R7+4)" });
                    }
                    self.memory(Type::Int, index)?
                }
                _ => self.index(&self.evaluate(array)?, self.integer(index)?)?,
            },
            Expr::Field(record, name) => self.field(self.evaluate(record)?, name)?,
            // In Ñ++, `@p.f` follows `p`, which selecting a field does anyway.
            Expr::At(part) if self.selects_through_pointer(part) => self.evaluate(part)?,
            Expr::Follow(pointer) | Expr::At(pointer) => {
                Value::Place(self.follow(&self.evaluate(pointer)?)?)
            }
            Expr::Address(place) => match self.through(self.evaluate(place)?) {
                Value::Place(Place { site: Site::Memory(address, _), shape, .. }) => {
                    Value::Pointer(address, shape)
                }
                other => {
                    return Err(
                        self.needs(phrase!("a place in memory", "una posición de memoria"), &other)
                    );
                }
            },
            Expr::Unary(op, operand) => self.unary(*op, &self.evaluate(operand)?)?,
            Expr::Binary(left, op, right) => self.binary(&self.evaluate(left)?, *op, right)?,
        })
    }

    pub fn integer(&self, expr: &Expr) -> Result<i64> {
        self.whole(&self.evaluate(expr)?)
    }

    pub fn holds(&self, condition: &Expr) -> Result<bool> {
        self.truth(&self.evaluate(condition)?)
    }

    /// The place that an expression names.
    pub fn place(&self, expression: &Expression) -> Result<Place> {
        match self.evaluate(&expression.tree)? {
            Value::Place(place) => Ok(place),
            _ => Err(Mistake::NotAPlace { text: expression.text.clone() }),
        }
    }

    /// A value that is one number or truth value.
    pub fn scalar(&self, value: &Value) -> Result<Cell> {
        let not_one = || self.needs(phrase!("a number", "un número"), value);
        match self.through(value.clone()) {
            Value::Plain(cell) => Ok(cell),
            Value::Character(character) => Ok(Cell::Integer(u32::from(character).into())),
            Value::Named(number, _) | Value::Pointer(number, _) => Ok(Cell::Integer(number)),
            Value::Text(_) => Err(not_one()),
            Value::Place(place) => match self.form(place) {
                Some(Form::Array(..) | Form::Record(_)) => Err(not_one()),
                _ => self.load(place.site),
            },
        }
    }

    pub fn whole(&self, value: &Value) -> Result<i64> {
        let cell = self.scalar(value)?;
        integer(cell)
            .ok_or_else(|| self.needs(phrase!("an integer", "un entero"), &Value::Plain(cell)))
    }

    /// What a reference refers to, or the value itself if it is none or is null.
    pub fn through(&self, value: Value) -> Value {
        match value {
            Value::Place(place) => Value::Place(self.referent(place)),
            other => other,
        }
    }

    /// The complaint that something else is needed in place of `found`.
    pub fn needs(&self, needed: Phrase, found: &Value) -> Mistake {
        Mistake::WrongKind { needed, found: self.describe(found) }
    }

    fn describe(&self, value: &Value) -> Phrase {
        match value {
            Value::Place(Place { shape: Some(shape), .. }) | Value::Named(_, shape) => {
                let name = self.program.debug().shape(*shape).map_or("?", |shape| &shape.name);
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

    /// Whether an expression is a chain of fields and indices that starts from a pointer variable.
    fn selects_through_pointer(&self, expr: &Expr) -> bool {
        let (Expr::Field(start, _) | Expr::Index(start, _)) = expr else { return false };
        match &**start {
            Expr::Field(..) | Expr::Index(..) => self.selects_through_pointer(start),
            start => self.evaluate(start).is_ok_and(|value| match self.through(value) {
                Value::Place(place) => matches!(self.form(place), Some(Form::Pointer(_))),
                _ => false,
            }),
        }
    }

    fn memory(&self, ty: Type, address: &Expr) -> Result<Value> {
        let address = self.integer(address)?;
        // On Q, an address is the low 32 bits.
        let address = if self.program.is_q() { (address as u32).into() } else { address };
        Ok(Value::Place(Place::raw(Site::Memory(address, ty))))
    }

    fn follow(&self, pointer: &Value) -> Result<Place> {
        let target = match self.through(pointer.clone()) {
            Value::Pointer(_, target) => target,
            Value::Place(place) => match self.form(place) {
                Some(Form::Pointer(target)) => Some(*target),
                None => None,
                _ => return Err(self.needs(phrase!("a pointer", "un puntero"), pointer)),
            },
            _ => None,
        };
        match (self.whole(pointer)?, target) {
            (0, Some(_)) => Err(Mistake::Null),
            (address, Some(shape)) => Ok(self.place_at(address, shape)),
            (address, None) => Ok(Place::raw(Site::Memory(address, Type::Int))),
        }
    }

    /// The array or record that a value is, refers to or points to.
    pub fn container(&self, value: &Value) -> Result<Option<Place>> {
        let place = match self.through(value.clone()) {
            Value::Place(place) if !matches!(self.form(place), Some(Form::Pointer(_))) => place,
            Value::Place(_) | Value::Pointer(..) => self.follow(value)?,
            _ => return Ok(None),
        };
        match self.form(place) {
            Some(Form::Reference(_)) => Err(Mistake::Null),
            _ => Ok(Some(place)),
        }
    }

    fn index(&self, array: &Value, index: i64) -> Result<Value> {
        let elements = self.container(array)?.map(|it| self.elements(it)).transpose()?.flatten();
        match elements {
            Some(elements) if (0..elements.length).contains(&index) => {
                Ok(Value::Place(self.element(&elements, index)))
            }
            Some(elements) => Err(Mistake::OutOfRange { index, length: elements.length }),
            None => Err(self.needs(phrase!("an array", "un array"), array)),
        }
    }

    fn field(&self, record: Value, name: &str) -> Result<Value> {
        let place = self.container(&record)?;
        let fields = place.map(|place| self.fields(place)).unwrap_or_default();
        if let Some((_, field)) = fields.iter().find(|(each, _)| *each == name) {
            return Ok(Value::Place(*field));
        }
        let mut names: Vec<_> = fields.iter().map(|(name, _)| *name).collect();
        if let Some(elements) = place.map(|it| self.elements(it)).transpose()?.flatten() {
            if name == "length" {
                return Ok(Value::Plain(Cell::Integer(elements.length)));
            }
            names.push("length");
        }
        let otherwise = match names.join("`, `") {
            all if all.is_empty() => phrase!("it has none at all", "no tiene ninguno"),
            all => phrase!("it has `{all}`", "tiene `{all}`"),
        };
        let owner = self.describe(&place.map_or(record, Value::Place));
        Err(Mistake::UnknownField {
            name: name.into(),
            owner,
            advice: suggest(name, names, otherwise),
        })
    }
}
