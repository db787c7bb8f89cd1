//! Variables, registers and the values of expressions, as a tree that is read one level at a time.

use std::ops::Range;

use pq_asm::debug::{self, Form};
use pq_source::Locale;
use pq_vm::p::Cell;

use super::location::{self, Location};
use crate::error::Result;
use crate::expression::{self, Expression};
use crate::state::{Frame, Place, Radix, Reader, Register, Scope, Site, Value, scalar_of};

/// A variable, a part of one, a register or the value of an expression.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Variable {
    /// What it is called among its siblings: `total`, `[2]`, `next`, or `*` for a pointer's target.
    pub name: String,
    /// An expression for it, such as `list[2].next`.
    pub path: String,
    /// Its value as a literal, such as `[1, 2, ...]`. There is none if it is optimised away.
    pub value: Option<String>,
    /// Its value as the machine holds it, if it is a single one.
    pub scalar: Option<Cell>,
    /// Its type, as its source language writes it.
    pub type_name: Option<String>,
    /// Where it is kept.
    pub site: Option<Site>,
    /// Whether it is a parameter.
    pub is_parameter: bool,
    /// How many parts [`Inspector::children`] can give.
    pub children: usize,
    place: Option<Place>,
}

/// A view of a stopped program from one of its frames. It changes nothing.
#[derive(Clone, Copy)]
pub struct Inspector<'a> {
    pub(crate) scope: Scope<'a>,
    limit: usize,
    radix: Option<Radix>,
    folding: Option<Locale>,
}

impl<'a> Inspector<'a> {
    pub(crate) fn new(scope: Scope<'a>) -> Self {
        Inspector { scope, limit: 100, radix: None, folding: None }
    }

    /// Puts at most so many parts in each [`Variable::value`], in place of 100.
    pub fn with_limit(self, limit: usize) -> Self {
        Inspector { limit, ..self }
    }

    /// Writes integers in this way, or with `None` as their types do.
    pub fn with_radix(self, radix: Option<Radix>) -> Self {
        Inspector { radix, ..self }
    }

    /// Folds each run of more than ten equal elements, as `0 <repeats 30 times>` in this language.
    pub fn with_folding(self, locale: Locale) -> Self {
        Inspector { folding: Some(locale), ..self }
    }

    /// The frame that it looks from.
    pub fn frame(&self) -> Frame {
        self.scope.frame
    }

    /// The parameters and local variables that are in scope.
    pub fn locals(&self) -> Vec<Variable> {
        self.scope.locals().into_iter().map(|it| self.declared(it)).collect()
    }

    /// The global variables. Where files share a name, those of other files are called `m::name`.
    pub fn globals(&self) -> Vec<Variable> {
        let global = |(name, it): (String, _)| {
            self.read(&name, self.scope.variable(it).ok().map(Value::Place))
        };
        self.scope.globals().map(global).collect()
    }

    /// All the routine's parameters. On Q they have no value until its prologue has stored them.
    pub fn arguments(&self) -> Vec<Variable> {
        let Scope { program, frame, .. } = self.scope;
        let is_ready = !program.is_q()
            || program.statements_around(frame.pc).first().is_some_and(|&it| it <= frame.pc);
        let declared = self.scope.routine().into_iter().flat_map(|routine| &routine.variables);
        let arguments = declared.filter(|it| it.parameter).map(|it| self.declared(it));
        arguments
            .map(|it| if is_ready { it } else { Variable { value: None, scalar: None, ..it } })
            .collect()
    }

    /// The machine's registers, which are the same from every frame.
    pub fn registers(&self) -> Vec<Variable> {
        let machine = self.scope.machine;
        let read = |it: Register| Variable {
            value: Some(it.show(machine)),
            ..self.read(it.name(), Some(Value::Place(Place::raw(Site::Register(it)))))
        };
        Register::all(machine).into_iter().map(read).collect()
    }

    /// The value of an expression.
    pub fn evaluate(&self, expression: &Expression) -> Result<Variable> {
        let value = expression::evaluate(self.scope, &expression.tree)?;
        if let Value::Place(place) = value
            && self.is_scalar(place)
        {
            self.scope.load(place.site)?;
        }
        Ok(self.read(&expression.text, Some(value)))
    }

    /// Some of the elements or fields of a variable, or what it points to.
    pub fn children(&self, parent: &Variable, range: Range<usize>) -> Vec<Variable> {
        let operand = Expression::as_operand(&parent.path);
        let child = |(name, place): (String, Place)| {
            let path = match name.chars().next() {
                Some('*') => format!("*{operand}"),
                Some('[') => format!("{operand}{name}"),
                _ => format!("{operand}.{name}"),
            };
            Variable { path, ..self.read(&name, Some(Value::Place(place))) }
        };
        parent.place.into_iter().flat_map(|it| self.parts(it, range.clone()).1).map(child).collect()
    }

    /// The instructions at a location: at least one, and more if the compiler has copied the code.
    pub fn locate(&self, location: &Location) -> Result<Vec<usize>> {
        Ok(location::instructions(&location::resolve(self.scope, location)?).collect())
    }

    pub(crate) fn declared(&self, variable: &debug::Variable) -> Variable {
        let value = self.scope.variable(variable).ok().map(Value::Place);
        Variable { is_parameter: variable.parameter, ..self.read(&variable.name, value) }
    }

    pub(crate) fn read(&self, name: &str, value: Option<Value>) -> Variable {
        let (scope, mut reader) = (self.scope, Reader::new(self.scope, self.limit));
        (reader.radix, reader.folding) = (self.radix, self.folding);
        let place = if let Some(Value::Place(place)) = value { Some(place) } else { None };
        let is_scalar = place.is_none_or(|place| self.is_scalar(scope.referent(place)));
        Variable {
            name: name.into(),
            path: name.into(),
            value: value.as_ref().map(|value| reader.value(value).to_string()),
            scalar: value
                .filter(|_| is_scalar)
                .and_then(|it| expression::to_scalar(scope, &it).ok()),
            type_name: place.and_then(|place| scope.type_name(place)),
            site: place.map(|place| place.site),
            is_parameter: false,
            children: place.map_or(0, |place| self.parts(place, 0..0).0),
            place,
        }
    }

    fn is_scalar(&self, place: Place) -> bool {
        self.scope.form(place).is_none_or(|form| scalar_of(form).is_some())
    }

    /// How many parts a value has, and those in `range` with their names.
    fn parts(&self, place: Place, range: Range<usize>) -> (usize, Vec<(String, Place)>) {
        let (scope, place) = (self.scope, self.scope.referent(place));
        if let Ok(Some(elements)) = scope.elements(place) {
            let count = usize::try_from(elements.length).unwrap_or(usize::MAX);
            let element = |index| (format!("[{index}]"), scope.element(&elements, index as i64));
            return (count, (range.start..range.end.min(count)).map(element).collect());
        }
        let all = match (scope.form(place), scope.pointee(place.site)) {
            (Some(&Form::Pointer(shape)), Some(address)) => {
                vec![("*", scope.place_at(address, shape))]
            }
            _ => scope.fields(place),
        };
        let some = all.iter().take(range.end).skip(range.start);
        (all.len(), some.map(|&(name, place)| (name.into(), place)).collect())
    }
}
