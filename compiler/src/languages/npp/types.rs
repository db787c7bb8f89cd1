//! The types of a program. They are interned, so two are equal when their ids are.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::front::Name;
use crate::ir::FunctionId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeId(usize);

impl TypeId {
    pub const INT: TypeId = TypeId(0);
    pub const FLOAT: TypeId = TypeId(1);
    pub const BOOL: TypeId = TypeId(2);
    pub const VOID: TypeId = TypeId(3);
    pub const UNKNOWN: TypeId = TypeId(4);
    pub const LITERAL: TypeId = TypeId(5);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Float,
    Bool,
    Void,
    /// The error type. It is compatible with every other, so that errors do not cascade.
    Unknown,
    /// The type of a list literal until its context gives it one.
    Literal,
    /// By its position in [`Types::enums`].
    Enum(usize),
    /// By its position in [`Types::records`].
    Record(usize),
    Pointer(TypeId),
    List(TypeId, u32),
}

pub struct Enum {
    pub name: Rc<str>,
    pub constants: Vec<String>,
}

/// A structure or a class.
pub struct Record {
    pub name: Name,
    pub is_class: bool,
    pub fields: Vec<(Rc<str>, TypeId)>,
    /// Gives the fields of a zeroed value their defaults, if any of those is not zero.
    pub defaults: Option<FunctionId>,
    /// The constructor without parameters.
    pub default_constructor: Option<FunctionId>,
}

pub struct Types {
    /// Each type, with how many pointers and lists deep it is.
    all: Vec<(Type, usize)>,
    numbers: FxHashMap<Type, TypeId>,
    pub enums: Vec<Enum>,
    pub records: Vec<Record>,
}

impl Types {
    pub fn new() -> Types {
        let (all, numbers) = (Vec::new(), FxHashMap::default());
        let mut types = Types { all, numbers, enums: Vec::new(), records: Vec::new() };
        for ty in [Type::Int, Type::Float, Type::Bool, Type::Void, Type::Unknown, Type::Literal] {
            types.intern(ty);
        }
        types
    }

    pub fn intern(&mut self, ty: Type) -> TypeId {
        let depth = match ty {
            Type::Pointer(TypeId::UNKNOWN) | Type::List(TypeId::UNKNOWN, _) => {
                return TypeId::UNKNOWN;
            }
            Type::Pointer(inner) | Type::List(inner, _) => self.depth(inner) + 1,
            _ => 0,
        };
        *self.numbers.entry(ty).or_insert_with(|| {
            self.all.push((ty, depth));
            TypeId(self.all.len() - 1)
        })
    }

    pub fn get(&self, id: TypeId) -> Type {
        self.all[id.0].0
    }

    pub fn depth(&self, id: TypeId) -> usize {
        self.all[id.0].1
    }

    /// Whether it is a list, a structure or a class.
    pub fn is_aggregate(&self, id: TypeId) -> bool {
        matches!(self.get(id), Type::List(..) | Type::Record(_) | Type::Literal)
    }

    /// What a list holds, below all its dimensions, and how many of those. Any other type is one
    /// cell of itself.
    pub fn cells(&self, id: TypeId) -> (TypeId, u64) {
        let Type::List(element, size) = self.get(id) else { return (id, 1) };
        let (cell, count) = self.cells(element);
        (cell, count.saturating_mul(size.into()))
    }

    /// The function that turns a zeroed cell of this type into its default value, if that takes one.
    pub fn initialiser(&self, id: TypeId) -> Option<FunctionId> {
        let Type::Record(record) = self.get(self.cells(id).0) else { return None };
        self.records[record].default_constructor.or(self.records[record].defaults)
    }

    /// The type as a program writes it.
    pub fn spell(&self, id: TypeId) -> String {
        match self.get(id) {
            Type::Int => "entero".to_owned(),
            Type::Float => "flotante".to_owned(),
            Type::Bool => "buleano".to_owned(),
            Type::Void => "vacio".to_owned(),
            Type::Unknown => "?".to_owned(),
            Type::Literal => "{…}".to_owned(),
            Type::Enum(at) => self.enums[at].name.to_string(),
            Type::Record(at) => self.records[at].name.text.to_string(),
            Type::Pointer(target) => self.spell(target) + "*",
            Type::List(element, size) => format!("lista<{}>[{size}]", self.spell(element)),
        }
    }
}
