//! Collects the top-level types, and resolves type expressions and aliases.

use pq_source::Span;

use super::{Checker, Symbol};
use crate::front::{Name, limits};
use crate::languages::npp::ast::{self, Item, TypeKind, TypeName};
use crate::languages::npp::messages::{Role, TypeError};
use crate::languages::npp::types::{Enum, Record, Type, TypeId};

/// A top-level alias, which is resolved when it is first needed.
#[derive(Clone, Copy)]
pub enum Alias<'a> {
    Waiting(&'a ast::Alias),
    Resolving,
    Resolved(TypeId),
}

impl<'a> Checker<'a> {
    pub(super) fn collect_types(&mut self, items: &'a [Item]) {
        let mut records = Vec::new();
        for item in items {
            match item {
                Item::Alias(alias) => {
                    self.declare(&alias.name, Symbol::Alias(self.aliases.len()));
                    self.aliases.push(Alias::Waiting(alias));
                }
                Item::Enum(name, constants) => self.enumeration(name, constants),
                Item::Record(record) => {
                    let ty = self.types.intern(Type::Record(records.len()));
                    self.declare(&record.name, Symbol::Type(ty));
                    self.types.records.push(Record {
                        name: record.name.clone(),
                        is_class: record.is_class,
                        fields: Vec::new(),
                        defaults: None,
                        default_constructor: None,
                    });
                    records.push(record);
                }
                Item::Function(ast::Function { name, .. })
                | Item::Variable(ast::Declaration { name, .. }) => {
                    self.later.entry(name.text.clone()).or_insert(name.span);
                }
            }
        }
        for position in 0..self.aliases.len() {
            if let Alias::Waiting(alias) = self.aliases[position] {
                self.alias(position, &alias.name, 0);
            }
        }
        self.collect_members(&records);
    }

    fn enumeration(&mut self, name: &Name, constants: &[Name]) {
        let ty = self.types.intern(Type::Enum(self.types.enums.len()));
        self.declare(name, Symbol::Type(ty));
        for (value, constant) in (0..).zip(constants) {
            self.declare(constant, Symbol::Constant(ty, value));
        }
        let constants = constants.iter().map(|constant| constant.text.to_string()).collect();
        self.types.enums.push(Enum { name: name.text.clone(), constants });
    }

    /// The type of the alias at `position`, which `name` mentions `depth` levels inside a type.
    fn alias(&mut self, position: usize, name: &Name, depth: usize) -> TypeId {
        match self.aliases[position] {
            Alias::Resolved(ty) => ty,
            Alias::Resolving => {
                let message = TypeError::CyclicAlias { name: name.text.to_string() };
                self.refuse_type(name.span, message)
            }
            Alias::Waiting(alias) => {
                self.aliases[position] = Alias::Resolving;
                let ty = self.value_type_at(&alias.ty, depth);
                self.aliases[position] = Alias::Resolved(ty);
                ty
            }
        }
    }

    /// Any type, `vacio` included.
    pub(super) fn resolve(&mut self, written: &TypeName) -> TypeId {
        match written.kind {
            TypeKind::Void => TypeId::VOID,
            _ => self.value_type(written),
        }
    }

    /// A type that has values.
    pub(super) fn value_type(&mut self, written: &TypeName) -> TypeId {
        self.value_type_at(written, 0)
    }

    fn value_type_at(&mut self, written: &TypeName, depth: usize) -> TypeId {
        if !self.is_shallow(depth, written.span) {
            return TypeId::UNKNOWN;
        }
        let ty = match &written.kind {
            TypeKind::Int => Type::Int,
            TypeKind::Float => Type::Float,
            TypeKind::Bool => Type::Bool,
            TypeKind::Void => return self.refuse_type(written.span, TypeError::VoidValue),
            TypeKind::Named(name) => return self.named_type(name, depth),
            TypeKind::Pointer(target) => Type::Pointer(self.value_type_at(target, depth + 1)),
            TypeKind::List(element, size) => {
                let element = self.value_type_at(element, depth + 1);
                if *size == 0 {
                    return self.refuse_type(written.span, TypeError::EmptyList);
                }
                Type::List(element, *size)
            }
        };
        let ty = self.types.intern(ty);
        if self.is_shallow(self.types.depth(ty), written.span) { ty } else { TypeId::UNKNOWN }
    }

    pub(super) fn named_type(&mut self, name: &Name, depth: usize) -> TypeId {
        match self.look_up(name, Role::Type) {
            Some(Symbol::Type(ty)) => ty,
            Some(Symbol::Alias(position)) => self.alias(position, name, depth + 1),
            _ => TypeId::UNKNOWN,
        }
    }

    /// Whether a type so deep is within the limit. If it is not, that is reported.
    pub(super) fn is_shallow(&mut self, depth: usize, span: Span) -> bool {
        self.type_errors.keep(limits::check_nesting(depth, span)).is_some()
    }

    fn refuse_type(&mut self, span: Span, message: TypeError) -> TypeId {
        self.type_errors.error(span, message);
        TypeId::UNKNOWN
    }
}
