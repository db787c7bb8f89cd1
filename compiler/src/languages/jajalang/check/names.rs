//! Name resolution: in the open scopes, then at the top level of the file, then among the
//! built-ins.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use pq_source::{Diagnostic, Phrase, Span, phrase};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker, ENTRY};
use crate::front::{At, Kind, Name};
use crate::languages::jajalang::ast::{Import, Path};
use crate::languages::jajalang::messages::{ImportError, Semantic};
use crate::languages::jajalang::syntax_errors::LEXICON;
use crate::languages::jajalang::types::Type;

#[derive(Clone, Copy)]
pub enum Symbol {
    Variable(usize),
    Function(usize),
    Type(Type),
    Truth(bool),
    /// A built-in that writes a value of this type.
    Write(Type),
    /// A built-in that reads one.
    Read(Type),
    Free,
}

const PREDECLARED: &[(&str, Symbol)] = &[
    ("entero", Symbol::Type(Type::INTEGER)),
    ("true", Symbol::Truth(true)),
    ("false", Symbol::Truth(false)),
    ("escribirEnt", Symbol::Write(Type::INTEGER)),
    ("escribirBin", Symbol::Write(Type::BOOLEAN)),
    ("leerEnt", Symbol::Read(Type::INTEGER)),
    ("leerBin", Symbol::Read(Type::BOOLEAN)),
    ("liberar", Symbol::Free),
];

impl Symbol {
    /// The error for `path`, which names this symbol where `wanted` is needed.
    pub fn misused(self, path: &Path, wanted: Phrase) -> Diagnostic {
        let is = match self {
            Symbol::Variable(_) => phrase!("a variable", "una variable"),
            Symbol::Type(_) => phrase!("a type", "un tipo"),
            Symbol::Truth(_) => phrase!("a constant", "una constante"),
            _ => phrase!("a function", "una función"),
        };
        Semantic::WrongKind { name: path.to_string(), is, wanted }.at(path.span())
    }
}

#[derive(Clone, Copy)]
struct Declaration<T> {
    symbol: T,
    span: Span,
    /// The offset in the file from which it is in scope.
    from: u32,
}

/// The names at the top of a file, those that it imports included.
#[derive(Default)]
pub struct TopLevel {
    names: FxHashMap<Rc<str>, Declaration<Symbol>>,
    /// The position of the file that each namespace stands for.
    namespaces: FxHashMap<Rc<str>, Declaration<usize>>,
    /// The files that have been imported without a namespace.
    joined: FxHashSet<usize>,
}

impl TopLevel {
    pub fn declare(&mut self, name: &Name, symbol: Symbol, from: u32) -> Checked<()> {
        let Some(other) =
            self.names.insert(name.text.clone(), Declaration { symbol, span: name.span, from })
        else {
            return Ok(());
        };
        // Functions are declared ahead of the rest, so the other one may be further down.
        if other.span.file == name.span.file && other.span > name.span {
            return Err(Name { span: other.span, ..name.clone() }.repeated(name.span));
        }
        Err(name.repeated(other.span))
    }

    pub fn import(&mut self, import: &Import, position: usize, file: &TopLevel) -> Checked<()> {
        let from = import.span.end;
        if let Some(name) = &import.namespace {
            let first = self.namespaces.entry(name.text.clone()).or_insert(Declaration {
                symbol: position,
                span: name.span,
                from,
            });
            return if first.symbol == position { Ok(()) } else { Err(name.repeated(first.span)) };
        }
        if !self.joined.insert(position) {
            return Ok(());
        }
        for (name, theirs) in file.names.iter().filter(|(name, _)| &***name != ENTRY) {
            match self.names.entry(name.clone()) {
                Entry::Vacant(entry) => drop(entry.insert(Declaration { from, ..*theirs })),
                Entry::Occupied(ours) if ours.get().span == theirs.span => {}
                Entry::Occupied(ours) => {
                    let error = ImportError::Clash { name: name.to_string() }.at(import.span);
                    let one = phrase!("one is declared here", "uno se declara aquí");
                    let other = phrase!("and the other here", "y el otro aquí");
                    return Err(error
                        .with_related(ours.get().span, one)
                        .with_related(theirs.span, other));
                }
            }
        }
        Ok(())
    }

    /// The position of the function or variable that this file declares under `name`.
    pub fn number(&self, name: &Name) -> usize {
        match self.names[&name.text].symbol {
            Symbol::Function(position) | Symbol::Variable(position) => position,
            _ => unreachable!("the name was declared as one of those"),
        }
    }

    pub fn function(&self, name: &str) -> Option<usize> {
        if let Symbol::Function(position) = self.names.get(name)?.symbol {
            Some(position)
        } else {
            None
        }
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(|name| &**name)
    }
}

impl Checker<'_> {
    /// Resolves `path`. If it is undeclared, the error says that a `kind` was expected.
    pub(super) fn find(&self, path: &Path, kind: Kind) -> Checked<Symbol> {
        self.lookup(path).ok_or_else(|| self.undeclared(path, kind))
    }

    pub(super) fn lookup(&self, Path { namespace, name }: &Path) -> Option<Symbol> {
        if let Some(namespace) = namespace {
            return Some(self.namespace(namespace)?.names.get(&name.text)?.symbol);
        }
        let top =
            || self.top.names.get(&name.text).filter(|declared| declared.from <= name.span.start);
        let predeclared = || PREDECLARED.iter().find(|(text, _)| **text == *name.text);
        let inner = self.scopes.find(&name.text).map(|binding| binding.symbol);
        inner.or_else(|| Some(top()?.symbol)).or_else(|| Some(predeclared()?.1))
    }

    fn namespace(&self, name: &Name) -> Option<&TopLevel> {
        let declared = self
            .top
            .namespaces
            .get(&name.text)
            .filter(|declared| declared.from <= name.span.start)?;
        Some(&self.finished[declared.symbol])
    }

    fn undeclared(&self, Path { namespace, name }: &Path, kind: Kind) -> Diagnostic {
        let written = name.text.to_string();
        if let Some(namespace) = namespace {
            let Some(file) = self.namespace(namespace) else {
                let name = namespace.text.to_string();
                let error = ImportError::UnknownNamespace { name }.at(namespace.span);
                return namespace.suggest(error, self.top.namespaces.keys().map(|name| &**name));
            };
            return name.undeclared(kind, file.names());
        }
        if let Some(later) = self.top.names.get(&name.text) {
            let error = Semantic::TooEarly { name: written }.at(name.span);
            return Name { span: later.span, ..name.clone() }.declared_here(error);
        }
        // `return x;` and `int x;` read as declarations, so they get this far.
        if let Some(error) = LEXICON.mistaken(&written, name.span) {
            return error;
        }
        let built_in =
            PREDECLARED.iter().map(|(text, _)| *text).chain(LEXICON.keywords.iter().copied());
        let error =
            name.undeclared(kind, self.scopes.names().chain(self.top.names()).chain(built_in));
        let offers = |(_, file): &(_, &Declaration<usize>)| {
            self.finished[file.symbol].names.contains_key(&name.text)
        };
        match self.top.namespaces.iter().find(offers) {
            Some((space, _)) => error.with_help(phrase!(
                "did you mean `{space}::{written}`?",
                "¿querías decir `{space}::{written}`?"
            )),
            None => error,
        }
    }
}
