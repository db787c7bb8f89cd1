//! Name resolution and data layout: what a name means in a frame, and where a value's parts are.

use pq_asm::debug::{Form, Home, Routine, Scalar, ShapeId, Variable};
use pq_source::phrase;
use pq_vm::Machine;
use pq_vm::p::Cell;
use pq_vm::q::{self, Type};

use super::frames::Frame;
use super::site::{Register, Site, integer, show_address};
use crate::error::{Error, Result, suggest};
use crate::program::Program;

/// The parameter that holds the object which a method was called on. Its fields need no prefix.
const RECEIVER: &str = "este";

/// Where a value is kept, with its type if it belongs to a source program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub site: Site,
    pub shape: Option<ShapeId>,
    pub owner: Option<Owner>,
    /// With a count it is an artificial array, as in `v[1]@3`: so many such values in a row.
    pub count: Option<i64>,
}

impl Place {
    pub fn raw(site: Site) -> Place {
        Place { site, shape: None, owner: None, count: None }
    }
}

/// What a name or an expression stands for.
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

/// The call that a local variable belongs to. Outside it, the same memory holds something else.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Owner {
    pub frame: Frame,
    pub lines: (u32, u32),
}

/// The elements of an array or string.
pub(crate) struct Elements {
    pub first: Place,
    pub length: i64,
    /// Where the length is kept, unless it is fixed.
    pub header: Option<Site>,
}

/// A machine, seen from one of its frames.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub program: &'a Program,
    pub machine: &'a Machine,
    pub frame: Frame,
    /// Whether a local variable can be named from anywhere in its routine.
    pub lenient: bool,
}

impl<'a> Scope<'a> {
    pub fn new(program: &'a Program, machine: &'a Machine, frame: Frame) -> Scope<'a> {
        Scope { program, machine, frame, lenient: false }
    }

    /// The scope of the routine that is running.
    pub fn current(program: &'a Program, machine: &'a Machine) -> Scope<'a> {
        Scope::new(program, machine, Frame::current(program, machine))
    }

    /// Whether no routine of the user's has made this call.
    pub fn is_main(&self) -> bool {
        let mut callers = Frame::unwind(self.program, self.machine).skip(self.frame.inner + 1);
        callers.all(|caller| self.program.is_runtime(caller.pc))
    }

    pub fn routine(&self) -> Option<&'a Routine> {
        self.program.debug().routine(self.frame.pc)
    }

    /// The parameters and local variables that can be named here.
    pub fn locals(&self) -> Vec<&'a Variable> {
        let all = self.routine().map_or(&[][..], |routine| &routine.variables);
        let is_visible =
            |it: &&Variable| self.local(&it.name).is_some_and(|seen| std::ptr::eq(seen, *it));
        all.iter().filter(is_visible).collect()
    }

    /// Of the variables with this name, the one that was declared last.
    fn local(&self, name: &str) -> Option<&'a Variable> {
        // The start-up code has the top-level blocks of every file, whose line numbers overlap.
        let is_here = |file: u32| file == self.program.module_at(self.frame.pc);
        let routine = self.routine()?;
        let declared = routine.variables.iter().zip(&routine.variable_files);
        let named = declared.filter(|(it, file)| it.name == name && file.is_none_or(is_here));
        let mut named = named.map(|(variable, _)| variable).peekable();
        named.peek()?;
        let line = self.program.line(self.frame.pc).number;
        let visible =
            named.clone().filter(|it| it.parameter || (it.lines.0..=it.lines.1).contains(&line));
        let nearest = || named.min_by_key(|it| (it.lines.1 < line, it.lines.0.abs_diff(line)));
        visible.max_by_key(|it| it.lines.0).or_else(|| nearest().filter(|_| self.lenient))
    }

    /// The position among the globals of the one that `name` or `m::name` means here.
    fn global(&self, name: &str) -> Option<usize> {
        let (program, pc) = (self.program, self.frame.pc);
        program.modules.globals(name, program.module_at(pc)).into_iter().max_by_key(|&index| {
            let (first, last) = program.debug().globals()[index].lines;
            ((first..=last).contains(&program.line(pc).number), first)
        })
    }

    /// The same, unless a local variable or a field hides it.
    pub fn visible_global(&self, name: &str) -> Option<usize> {
        let is_hidden =
            self.local(name).is_some() || self.receiver_fields().iter().any(|it| it.0 == name);
        self.global(name).filter(|_| !is_hidden)
    }

    /// Every global variable, with what it is called here: `m::name`, where its own name may mean
    /// that of another file.
    pub fn globals(&self) -> impl Iterator<Item = (String, &'a Variable)> {
        let (modules, debug) = (&self.program.modules, self.program.debug());
        let here = self.program.module_at(self.frame.pc);
        debug.globals().iter().zip(&modules.files).map(move |(global, &file)| {
            match file != here && modules.is_shared(&global.name) {
                true => (modules.qualify(&global.name, file, here), global),
                false => (global.name.clone(), global),
            }
        })
    }

    /// Each global of another file as `m::name`.
    pub fn qualified_names(&self) -> Vec<String> {
        let (modules, here) = (&self.program.modules, self.program.module_at(self.frame.pc));
        let globals = self.program.debug().globals().iter().zip(&modules.files);
        let foreign = globals.filter(|(_, file)| **file != here);
        foreign.map(|(global, &file)| modules.qualify(&global.name, file, here)).collect()
    }

    /// Every name that means something here.
    pub fn names(&self) -> Vec<&'a str> {
        let program = self.program;
        let variables = self.locals().into_iter().chain(program.debug().globals());
        let mut names: Vec<&str> = variables.map(|variable| variable.name.as_str()).collect();
        names.extend(self.receiver_fields().into_iter().map(|(name, _)| name));
        names.extend(program.named_types().flat_map(|it| it.2).map(String::as_str));
        names.extend(Register::all(self.machine).into_iter().map(|it| -> &str { it.name() }));
        if !program.has_source() {
            names.extend(program.assembly.macros().iter().map(|(name, _)| name.as_str()));
            names.extend(program.location_names());
        }
        names
    }

    pub fn look_up(&self, name: &str) -> Result<Value> {
        if let Some(variable) = self.local(name) {
            return self.variable(variable).map(Value::Place);
        } else if let Some((_, field)) = self.receiver_fields().iter().find(|it| it.0 == name) {
            return Ok(Value::Place(*field));
        } else if let Some(index) = self.global(name) {
            return self.variable(&self.program.debug().globals()[index]).map(Value::Place);
        }
        let register = || Register::named(name.strip_prefix('$').unwrap_or(name), self.machine);
        let register = || register().map(|it| Value::Place(Place::raw(Site::Register(it))));
        self.constant(name).or_else(register).ok_or_else(|| self.unknown(name))
    }

    fn constant(&self, name: &str) -> Option<Value> {
        let (assembly, integer) = (&self.program.assembly, |it| Value::Plain(Cell::Integer(it)));
        for (shape, _, names) in self.program.named_types() {
            if let Some(position) = names.iter().position(|each| each == name) {
                return Some(Value::Named(position as i64, shape));
            }
        }
        if let Some((_, value)) = assembly.macros().iter().find(|(each, _)| each == name) {
            return Some(match *value {
                q::Value::Register(it) => Value::Place(Place::raw(Site::Register(Register::Q(it)))),
                q::Value::Int(value) => integer(value),
                q::Value::Real(real) => Value::Plain(Cell::Real(real)),
            });
        }
        match name {
            "true" | "false" => Some(Value::Plain(Cell::Boolean(name == "true"))),
            "null" | "nulo" | "nil" => Some(Value::Pointer(0, None)),
            _ if self.program.has_source() => None,
            _ => assembly.labels().iter().find(|it| it.0 == name).map(|it| integer(it.1 as i64)),
        }
    }

    fn unknown(&self, name: &str) -> Error {
        if self.program.modules.is_shared(name) {
            let all: Vec<_> =
                self.globals().filter(|it| it.1.name == name).map(|it| it.0).collect();
            let all = all.join("`, `");
            let advice = phrase!("say which file's: `{all}`", "indica de qué archivo: `{all}`");
            return Error::UnknownName { name: name.into(), advice };
        }
        for routine in self.routine().into_iter().chain(self.program.debug().routines()) {
            if let Some(variable) = routine.variables.iter().find(|it| it.name == name) {
                let (first, last) = variable.lines;
                return Error::OutOfScope {
                    name: name.into(),
                    routine: routine.name.clone(),
                    first,
                    last,
                };
            }
        }
        let otherwise = match self.program.has_source() {
            true => {
                phrase!("`info locals` lists the variables", "`info locals` enumera las variables")
            }
            false => phrase!(
                "`info registers` lists the registers",
                "`info registers` enumera los registros"
            ),
        };
        Error::UnknownName { name: name.into(), advice: suggest(name, self.names(), otherwise) }
    }

    /// The object that this call of a method is on.
    pub fn receiver(&self) -> Option<&'a Variable> {
        self.routine()?.variables.iter().find(|it| it.parameter && it.name == RECEIVER)
    }

    fn receiver_fields(&self) -> Vec<(&'a str, Place)> {
        let place = self.receiver().and_then(|receiver| self.variable(receiver).ok());
        place.map(|place| self.fields(self.referent(place))).unwrap_or_default()
    }

    pub fn variable(&self, variable: &Variable) -> Result<Place> {
        let owner = Some(Owner { frame: self.frame, lines: variable.lines });
        let owner = owner.filter(|_| !matches!(variable.home, Home::Address(_)));
        let place = self.place_in(variable.home, variable.shape).map(|it| Place { owner, ..it });
        place.ok_or_else(|| Error::Optimised { name: variable.name.clone() })
    }

    /// The place at a location of the debug info, unless nothing is there in this frame.
    pub fn place_in(&self, home: Home, shape: ShapeId) -> Option<Place> {
        match home {
            Home::Address(address) => Some(self.place_at(address, shape)),
            Home::Frame(offset) => {
                Some(self.place_at(self.frame.base.saturating_add(offset), shape))
            }
            Home::Register(register) if self.frame.inner == 0 => Some(Place {
                shape: Some(shape),
                ..Place::raw(Site::Register(Register::Q(register)))
            }),
            _ => None,
        }
    }

    pub fn place_at(&self, address: i64, shape: ShapeId) -> Place {
        let ty = match self.program.form(shape).and_then(scalar_of) {
            Some(Scalar::Bool | Scalar::Byte) => Type::Byte,
            Some(Scalar::Int) => Type::Int,
            Some(Scalar::Long) => Type::Long,
            Some(Scalar::Float) => Type::Float,
            Some(Scalar::Double) => Type::Double,
            Some(Scalar::Pointer) | None => Type::Pointer,
        };
        Place { site: Site::Memory(address, ty), shape: Some(shape), owner: None, count: None }
    }

    pub fn form(&self, place: Place) -> Option<&'a Form> {
        /// [`Scope::elements`] finds the real type and length in the place.
        static ARTIFICIAL_ARRAY: Form = Form::Array(ShapeId(u32::MAX), 0);
        if place.count.is_some() {
            Some(&ARTIFICIAL_ARRAY)
        } else {
            self.program.form(place.shape?)
        }
    }

    /// The type of a place, as its source language writes it.
    pub fn type_name(&self, place: Place) -> Option<String> {
        let name = &self.program.debug().shape(place.shape?)?.name;
        Some(place.count.map_or(name.clone(), |count| format!("{name}@{count}")))
    }

    pub fn load(&self, site: Site) -> Result<Cell> {
        site.read(self.machine).ok_or_else(|| self.unreachable(site))
    }

    pub fn unreachable(&self, site: Site) -> Error {
        Error::Unreachable { address: show_address(self.machine, site.address().unwrap_or(0)) }
    }

    /// The address in a pointer, unless it is null or has none yet.
    pub fn pointee(&self, pointer: Site) -> Option<i64> {
        pointer.read(self.machine).and_then(integer).filter(|&address| address != 0)
    }

    /// What a reference refers to, or the place itself if it is none or is null.
    pub fn referent(&self, mut place: Place) -> Place {
        // A parameter passed by reference may itself hold a reference.
        for _ in 0..2 {
            if let (Some(Form::Reference(target)), Some(address)) =
                (self.form(place), self.pointee(place.site))
            {
                place = self.place_at(address, *target);
            }
        }
        place
    }

    /// The fields of a record. Anything else has none.
    pub fn fields(&self, record: Place) -> Vec<(&'a str, Place)> {
        let (Some(Form::Record(fields)), Some(mut address)) =
            (self.form(record), record.site.address())
        else {
            return Vec::new();
        };
        let field = |(name, shape): &'a (String, ShapeId)| {
            let place = Place { owner: record.owner, ..self.place_at(address, *shape) };
            address = address.saturating_add(self.program.size_of(*shape));
            (name.as_str(), place)
        };
        fields.iter().map(field).collect()
    }

    /// The elements of an array or string. A null one has a length of 0.
    pub fn elements(&self, array: Place) -> Result<Option<Elements>> {
        if let Some(length) = array.count {
            return Ok(Some(Elements {
                first: Place { count: None, ..array },
                length,
                header: None,
            }));
        }
        Ok(match (self.form(array), array.site) {
            (Some(&Form::Array(shape, length)), Site::Memory(address, _)) => {
                let first = Place { owner: array.owner, ..self.place_at(address, shape) };
                Some(Elements { first, length: length.into(), header: None })
            }
            (Some(&Form::Vector(shape)), pointer) => {
                let (start, word) =
                    (self.pointee(pointer), self.program.size_of_scalar(Scalar::Int));
                let header = start.map(|start| Site::Memory(start.saturating_add(word), Type::Int));
                let length = header.map(|it| self.load(it)).transpose()?.and_then(integer);
                let first = self.place_at(start.unwrap_or(0).saturating_add(2 * word), shape);
                Some(Elements { first, length: length.unwrap_or(0).max(0), header })
            }
            _ => None,
        })
    }

    pub fn element(&self, elements: &Elements, index: i64) -> Place {
        let Site::Memory(start, ty) = elements.first.site else { return elements.first };
        let size = match elements.first.shape {
            Some(shape) => self.program.size_of(shape),
            None if self.program.is_q() => ty.size().into(),
            None => 1,
        };
        let address = start.saturating_add(index.saturating_mul(size));
        Place { site: Site::Memory(address, ty), ..elements.first }
    }

    /// At most so many bytes of a string, if that is what these elements are.
    pub fn string(&self, elements: &Elements, limit: usize) -> Option<Vec<u8>> {
        let Form::Character(Scalar::Byte) = self.form(elements.first)? else { return None };
        let byte =
            |index| Some(integer(self.element(elements, index).site.read(self.machine)?)? as u8);
        (0..elements.length).take(limit).map(byte).collect()
    }
}

/// How a value is stored, if it is a single one.
pub(crate) fn scalar_of(form: &Form) -> Option<Scalar> {
    match form {
        Form::Number(scalar) | Form::Character(scalar) | Form::Named(scalar, _) => Some(*scalar),
        Form::Pointer(_) => Some(Scalar::Pointer),
        _ => None,
    }
}
