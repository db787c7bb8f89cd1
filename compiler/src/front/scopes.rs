//! Names, and the nested scopes that give them their meaning.
//!
//! All the declarations in sight are on one stack, and a map leads from each name to its innermost
//! one, so a look-up costs the same at any depth.

use std::rc::Rc;

use pq_source::{Diagnostic, Span, phrase};
use rustc_hash::FxHashMap;

use super::{Kind, Mistake};

/// A name where it is written.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl Name {
    /// The error for a use of this name with no declaration. It suggests the nearest of `known`.
    pub fn undeclared<'a>(&self, kind: Kind, known: impl Iterator<Item = &'a str>) -> Diagnostic {
        let message = Mistake::Undeclared { kind, name: self.text.to_string() };
        self.suggest(Diagnostic::error(self.span, message), known)
    }

    /// Adds to `error` the one of `known` that this name may be a misspelling of.
    pub fn suggest<'a>(
        &self,
        error: Diagnostic,
        known: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        match pq_source::nearest(&self.text, known) {
            Some(near) => {
                error.with_help(phrase!("did you mean `{near}`?", "¿querías decir `{near}`?"))
            }
            None => error,
        }
    }

    /// Points `error` at this name, as the declaration of what it is about.
    pub fn declared_here(&self, error: Diagnostic) -> Diagnostic {
        let name = &self.text;
        error.with_related(
            self.span,
            phrase!("`{name}` is declared here", "`{name}` se declara aquí"),
        )
    }

    /// The error for declaring this name again after `first`.
    pub fn repeated(&self, first: Span) -> Diagnostic {
        Diagnostic::error(self.span, Mistake::Repeated { name: self.text.to_string() })
            .with_related(first, phrase!("first declared here", "la primera declaración está aquí"))
    }
}

/// One declaration, and what the language knows about it.
#[derive(Clone, Debug)]
pub struct Binding<T> {
    pub name: Name,
    pub meaning: T,
    /// Whether [`Scopes::read`] has found it.
    pub used: bool,
    /// The position of the declaration that this one hides.
    hides: Option<usize>,
}

/// The declarations in sight. The outermost scope is open from the start.
#[derive(Clone, Debug)]
pub struct Scopes<T> {
    bindings: Vec<Binding<T>>,
    innermost: FxHashMap<Rc<str>, usize>,
    /// Where each inner scope starts in `bindings`.
    starts: Vec<usize>,
}

impl<T> Default for Scopes<T> {
    fn default() -> Scopes<T> {
        Scopes { bindings: Vec::new(), innermost: FxHashMap::default(), starts: Vec::new() }
    }
}

impl<T> Scopes<T> {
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
    pub fn declare(&mut self, name: &Name, meaning: T) -> Result<(), Diagnostic> {
        let hides = self.innermost.get(&name.text).copied();
        if let Some(first) = hides.filter(|at| at >= self.starts.last().unwrap_or(&0)) {
            return Err(name.repeated(self.bindings[first].name.span));
        }
        self.innermost.insert(name.text.clone(), self.bindings.len());
        self.bindings.push(Binding { name: name.clone(), meaning, used: false, hides });
        Ok(())
    }

    /// The innermost declaration of a name.
    pub fn find(&self, name: &str) -> Option<&Binding<T>> {
        self.innermost.get(name).map(|&at| &self.bindings[at])
    }

    /// The same, noting that its value is used.
    pub fn read(&mut self, name: &str) -> Option<&Binding<T>> {
        let binding = &mut self.bindings[*self.innermost.get(name)?];
        binding.used = true;
        Some(binding)
    }

    /// Every name in sight, innermost first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.bindings.iter().rev().map(|binding| &*binding.name.text)
    }

    /// The error for a name that is not in sight, with the nearest one that is.
    pub fn undeclared(&self, kind: Kind, name: &Name) -> Diagnostic {
        name.undeclared(kind, self.names())
    }
}
