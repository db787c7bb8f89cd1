//! The code that finds, loads, stores, copies and clears places.

use super::function::FunctionWriter;
use super::storage::Location;
use super::text::{access, value_type};
use crate::ir::{Expr, Place, PlaceKind, Scalar, Type};

/// Up to this many bytes are copied or cleared by plain stores, as `memory.copy` is slow to start.
const SHORT_RUN: u64 = 64;

/// An address, as far as the code has computed it.
#[derive(Clone, Copy)]
struct Address {
    /// Whether a part of it has been pushed.
    is_pushed: bool,
    /// The part that is known now.
    offset: u64,
}

impl FunctionWriter<'_, '_> {
    fn location(&self, place: &Place) -> Option<&Location> {
        match place.kind {
            PlaceKind::Local(local) => Some(&self.locals[local.0 as usize]),
            PlaceKind::Global(global) => Some(&self.shared.globals[global.0 as usize]),
            _ => None,
        }
    }

    /// The instruction that does a `get` or a `set` of a place that is not in memory.
    fn variable_access(&self, verb: &str, place: &Place) -> Option<String> {
        match self.location(place)? {
            Location::Local(name) => Some(format!("local.{verb} {name}")),
            Location::Global(name) => Some(format!("global.{verb} {name}")),
            Location::Frame(_) | Location::Address(_) => None,
        }
    }

    pub fn load(&mut self, place: &Place, scalar: Scalar) {
        let get = self.variable_access("get", place);
        let instruction = get.unwrap_or_else(|| access("load", scalar, self.base(place)));
        self.line(instruction);
    }

    pub fn assign(&mut self, place: &Place, value: &Expr) {
        let set = self.variable_access("set", place);
        let instruction = set.unwrap_or_else(|| access("store", value.ty, self.base(place)));
        self.value(value);
        self.line(instruction);
    }

    /// Pushes a place's address.
    pub fn address(&mut self, place: &Place) {
        let Address { is_pushed, offset } = self.locate(place);
        if !is_pushed || offset > 0 {
            self.line(format_args!("i32.const {}", offset as u32));
        }
        if is_pushed && offset > 0 {
            self.line("i32.add");
        }
    }

    /// Pushes an address, and gives the offset of the place from it.
    fn base(&mut self, place: &Place) -> u64 {
        let Address { is_pushed, offset } = self.locate(place);
        if !is_pushed {
            self.line("i32.const 0");
        }
        // Only a type that is too large to be allocated has larger offsets.
        offset.min(i32::MAX as u64)
    }

    fn locate(&mut self, place: &Place) -> Address {
        let (whole, distance) = match (&place.kind, self.location(place)) {
            (_, Some(&Location::Address(offset))) => return Address { is_pushed: false, offset },
            (_, Some(&Location::Frame(offset))) => {
                self.line("local.get $:frame");
                return Address { is_pushed: true, offset };
            }
            (PlaceKind::Target(pointer), _) => {
                self.value(pointer);
                return Address { is_pushed: true, offset: 0 };
            }
            (PlaceKind::Field(whole, field), _) => {
                let Type::Record(record) = whole.ty else {
                    unreachable!("only records have fields")
                };
                (self.locate(whole), self.shared.layout.offset(record, *field))
            }
            (PlaceKind::Element(array, index), _) => {
                let (whole, size) = (self.locate(array), self.shared.layout.size(&place.ty));
                let Some(Ok(index)) = index.as_integer().map(u64::try_from) else {
                    self.scaled(index, size);
                    if whole.is_pushed {
                        self.line("i32.add");
                    }
                    return Address { is_pushed: true, ..whole };
                };
                (whole, index.saturating_mul(size))
            }
            _ => unreachable!("a variable whose address is needed is in memory"),
        };
        Address { offset: whole.offset.saturating_add(distance), ..whole }
    }

    /// Pushes `count * size`.
    fn scaled(&mut self, count: &Expr, size: u64) {
        self.value(count);
        if count.ty == Scalar::Long {
            self.line("i32.wrap_i64");
        }
        if size != 1 {
            self.line(format_args!("i32.const {}", size as u32));
            self.line("i32.mul");
        }
    }

    /// Copies `count` values from one place to another or, with no source, sets them to zero.
    pub fn copy(&mut self, to: &Place, from: Option<&Place>, count: &Expr) {
        let size = self.shared.layout.size(&to.ty);
        let known = count.as_integer().and_then(|count| size.checked_mul(count.try_into().ok()?));
        let Some(bytes) = known.filter(|&bytes| bytes <= SHORT_RUN) else {
            self.address(to);
            match from {
                Some(from) => self.address(from),
                None => self.line("i32.const 0"),
            }
            self.scaled(count, size);
            return self.line(if from.is_some() { "memory.copy" } else { "memory.fill" });
        };
        let mut find = |place| (self.base(place), self.save(Scalar::Pointer));
        let (to, from) = (find(to), from.map(find));
        let mut done = 0;
        for scalar in [Scalar::Long, Scalar::Int, Scalar::Byte] {
            while done + u64::from(scalar.bytes()) <= bytes {
                let value = match &from {
                    Some((offset, base)) => {
                        format!("{} {base}", access("load", scalar, offset + done))
                    }
                    None => format!("{}.const 0", value_type(scalar)),
                };
                let store = access("store", scalar, to.0 + done);
                self.line(format_args!("({store} {} ({value}))", to.1));
                done += u64::from(scalar.bytes());
            }
        }
    }
}
