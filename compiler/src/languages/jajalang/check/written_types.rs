//! Resolves type expressions to nodes of [`Types`](crate::languages::jajalang::types::Types).

use pq_source::{Span, phrase};

use super::names::Symbol;
use super::{Checked, Checker};
use crate::front::{self, At, Name, limits};
use crate::languages::jajalang::ast::{self, Base, FieldGroup, Path, Suffix};
use crate::languages::jajalang::messages::Semantic;
use crate::languages::jajalang::types::{Kind, Type};

impl<'a> Checker<'a> {
    /// The type that `name` is defined as. If it is a record, its fields may point to it.
    pub(super) fn alias(&mut self, name: &Name, written: &'a ast::Type) -> Checked<Type> {
        let (Base::Record(groups), []) = (&written.base, written.suffixes.as_slice()) else {
            return self.resolve(written);
        };
        let record = self.program.types.start_record(name.text.clone());
        self.scopes.open();
        self.scopes.declare(name, Symbol::Type(record))?;
        self.unfinished_record = Some(record);
        let kind = self.record(groups)?;
        self.unfinished_record = None;
        self.scopes.close();
        self.program.types.complete(record, kind);
        limits::check_nesting(self.program.types.depth(record), name.span)?;
        Ok(record)
    }

    pub(super) fn resolve(&mut self, written: &'a ast::Type) -> Checked<Type> {
        let unfinished = self.unfinished_record;
        if written.suffixes.contains(&Suffix::Pointer) {
            self.unfinished_record = None;
        }
        let base = self.base(&written.base, written.span)?;
        self.unfinished_record = unfinished;
        written.suffixes.iter().try_fold(base, |inner, suffix| {
            let wrap = if *suffix == Suffix::Pointer { Kind::Pointer } else { Kind::Array };
            self.add_type(wrap(inner), written.span)
        })
    }

    fn base(&mut self, base: &'a Base, span: Span) -> Checked<Type> {
        let kind = match base {
            Base::Integer => return Ok(Type::INTEGER),
            Base::Boolean => return Ok(Type::BOOLEAN),
            Base::Named(path) => return self.named(path),
            Base::NamedRecord(path) => {
                let ty = self.named(path)?;
                let Kind::Record(_) = self.program.types.kind(ty) else {
                    return Err(Semantic::NotARecord { found: self.spell(ty) }.at(path.span()));
                };
                return Ok(ty);
            }
            Base::Vector(element, length) => Kind::Vector(self.resolve(element)?, *length),
            Base::Record(groups) => self.record(groups)?,
        };
        self.add_type(kind, span)
    }

    fn named(&self, path: &Path) -> Checked<Type> {
        match self.find(path, front::Kind::Type)? {
            Symbol::Type(ty) if self.unfinished_record == Some(ty) => {
                Err(Semantic::ContainsItself { name: path.to_string() }.at(path.span()))
            }
            Symbol::Type(ty) => Ok(ty),
            other @ (Symbol::Function(_) | Symbol::Write(_) | Symbol::Free) => {
                // `f x;` reads as a declaration.
                Err(other.misused(path, phrase!("a type", "un tipo")).with_help(phrase!(
                    "the arguments of a call go in parentheses: `{path}(...)`",
                    "los argumentos de una llamada van entre paréntesis: `{path}(...)`",
                )))
            }
            other => Err(other.misused(path, phrase!("a type", "un tipo"))),
        }
    }

    fn record(&mut self, groups: &'a [FieldGroup]) -> Checked<Kind> {
        let mut fields = Vec::new();
        for group in groups {
            let ty = self.resolve(&group.ty)?;
            for (name, value) in &group.fields {
                fields.push((name, ty));
                self.field_values.extend(value.as_ref().map(|value| (value, ty)));
            }
        }
        fields.sort_by_key(|&(name, _)| &name.text);
        if let Some(pair) = fields.windows(2).find(|pair| pair[0].0.text == pair[1].0.text) {
            return Err(pair[1].0.repeated(pair[0].0.span));
        }
        Ok(Kind::Record(fields.into_iter().map(|(name, ty)| (name.text.clone(), ty)).collect()))
    }

    /// Checks the values written on the fields of the records met so far. They never run.
    pub(super) fn check_field_values(&mut self) -> Checked<()> {
        while !self.field_values.is_empty() {
            for (value, ty) in std::mem::take(&mut self.field_values) {
                self.value(value, ty)?;
            }
        }
        Ok(())
    }

    /// `element` followed by `dimensions` pairs of `[]`.
    pub(super) fn arrays_of(
        &mut self,
        element: Type,
        dimensions: usize,
        span: Span,
    ) -> Checked<Type> {
        (0..dimensions).try_fold(element, |inner, _| self.add_type(Kind::Array(inner), span))
    }

    pub(super) fn add_type(&mut self, kind: Kind, span: Span) -> Checked<Type> {
        let ty = self.program.types.add(kind);
        limits::check_nesting(self.program.types.depth(ty), span)?;
        Ok(ty)
    }
}
