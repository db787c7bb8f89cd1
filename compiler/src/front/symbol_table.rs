//! The symbol table: nested scopes, shadowing, and the errors of name resolution.
//!
//! All the declarations in scope are on one stack, and a hash map leads from each name to its
//! innermost one, so a lookup costs the same at any depth.

use std::rc::Rc;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::{At, Kind, SemanticError};

/// An identifier, with its place in the source.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl Name {
    /// The error for a use of this name with no declaration. It suggests the nearest of `known`.
    pub fn undeclared<'a>(&self, kind: Kind, known: impl Iterator<Item = &'a str>) -> Diagnostic {
        let message = SemanticError::Undeclared { kind, name: self.text.to_string() };
        self.suggest(message.at(self.span), known)
    }

    /// Adds to `error` the one of `known` that this name may be a misspelling of.
    pub fn suggest<'a>(
        &self,
        error: Diagnostic,
        known: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        let near = pq_source::nearest(&self.text, known);
        error.with_help(
            near.map(|near| phrase!("did you mean `{near}`?", "¿querías decir `{near}`?")),
        )
    }

    /// Adds to `error` a "declared here" label at this name.
    pub fn declared_here(&self, error: Diagnostic) -> Diagnostic {
        let name = &self.text;
        error.with_related(
            self.span,
            phrase!("`{name}` is declared here", "`{name}` se declara aquí"),
        )
    }

    /// The error for declaring this name again after `first`.
    pub fn repeated(&self, first: Span) -> Diagnostic {
        SemanticError::Repeated { name: self.text.to_string() }
            .at(self.span)
            .with_related(first, phrase!("first declared here", "la primera declaración está aquí"))
    }
}

/// One declaration, and what the language knows about it.
#[derive(Clone, Debug)]
pub struct Binding<T> {
    pub name: Name,
    pub symbol: T,
    /// Whether [`SymbolTable::read`] has found it.
    pub used: bool,
    /// The position of the declaration that this one shadows.
    hides: Option<usize>,
}

/// The declarations in scope, each with a `T`. The outermost scope is open from the start.
#[derive(Clone, Debug)]
pub struct SymbolTable<T> {
    bindings: Vec<Binding<T>>,
    innermost: FxHashMap<Rc<str>, usize>,
    /// Where each inner scope starts in `bindings`.
    starts: Vec<usize>,
}

impl<T> Default for SymbolTable<T> {
    fn default() -> SymbolTable<T> {
        SymbolTable { bindings: Vec::new(), innermost: FxHashMap::default(), starts: Vec::new() }
    }
}

impl<T> SymbolTable<T> {
    pub fn open(&mut self) {
        self.starts.push(self.bindings.len());
    }

    /// Ends the innermost scope and gives its declarations, in order.
    pub fn close(&mut self) -> Vec<Binding<T>> {
        let closed = self.bindings.split_off(self.starts.pop().unwrap_or(0));
        for binding in &closed {
            match binding.hides {
                Some(outer) => self.innermost.insert(binding.name.text.clone(), outer),
                None => self.innermost.remove(&binding.name.text),
            };
        }
        closed
    }

    /// Declares a name in the innermost scope, unless that scope has it already.
    pub fn declare(&mut self, name: &Name, symbol: T) -> Result<(), Diagnostic> {
        let hides = self.innermost.get(&name.text).copied();
        if let Some(first) = hides.filter(|at| at >= self.starts.last().unwrap_or(&0)) {
            return Err(name.repeated(self.bindings[first].name.span));
        }
        self.innermost.insert(name.text.clone(), self.bindings.len());
        self.bindings.push(Binding { name: name.clone(), symbol, used: false, hides });
        Ok(())
    }

    /// The innermost declaration of a name.
    pub fn find(&self, name: &str) -> Option<&Binding<T>> {
        self.innermost.get(name).map(|&at| &self.bindings[at])
    }

    /// Like `find`, and marks the declaration as used.
    pub fn read(&mut self, name: &str) -> Option<&Binding<T>> {
        let binding = &mut self.bindings[*self.innermost.get(name)?];
        binding.used = true;
        Some(binding)
    }

    /// Every name in scope, innermost first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.bindings.iter().rev().map(|binding| &*binding.name.text)
    }

    /// The error for a name that is not in scope, with the most similar one that is.
    pub fn undeclared(&self, kind: Kind, name: &Name) -> Diagnostic {
        name.undeclared(kind, self.names())
    }
}
