//! What names stand for: in the open blocks, then at the top of the file, and then built in.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use pq_source::{Diagnostic, Phrase, Span, phrase};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker, TRUNK};
use crate::front::{Kind, Name};
use crate::languages::jajalang::ast::{Import, Path};
use crate::languages::jajalang::messages::{Importing, Meaning};
use crate::languages::jajalang::slips::LEXICON;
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
    /// The error for `path`, which stands for this, where `wanted` is needed.
    pub fn misused(self, path: &Path, wanted: Phrase) -> Diagnostic {
        let is = match self {
            Symbol::Variable(_) => phrase!("a variable", "una variable"),
            Symbol::Type(_) => phrase!("a type", "un tipo"),
            Symbol::Truth(_) => phrase!("a constant", "una constante"),
            _ => phrase!("a function", "una función"),
        };
        Diagnostic::error(path.span(), Meaning::WrongKind { name: path.to_string(), is, wanted })
    }
}

#[derive(Clone, Copy)]
struct Declaration<T> {
    meaning: T,
    span: Span,
    /// The offset in the file from which it is in sight.
    from: u32,
}

/// The names at the top of a file, those that it imports included.
#[derive(Default)]
pub struct TopLevel {
    names: FxHashMap<Rc<str>, Declaration<Symbol>>,
    /// The position of the file that each namespace stands for.
    namespaces: FxHashMap<Rc<str>, Declaration<usize>>,
    /// The files whose names have joined these.
    joined: FxHashSet<usize>,
}

impl TopLevel {
    pub fn declare(&mut self, name: &Name, meaning: Symbol, from: u32) -> Checked<()> {
        let Some(other) =
            self.names.insert(name.text.clone(), Declaration { meaning, span: name.span, from })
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
                meaning: position,
                span: name.span,
                from,
            });
            return if first.meaning == position { Ok(()) } else { Err(name.repeated(first.span)) };
        }
        if !self.joined.insert(position) {
            return Ok(());
        }
        for (name, theirs) in file.names.iter().filter(|(name, _)| &***name != TRUNK) {
            match self.names.entry(name.clone()) {
                Entry::Vacant(entry) => drop(entry.insert(Declaration { from, ..*theirs })),
                Entry::Occupied(ours) if ours.get().span == theirs.span => {}
                Entry::Occupied(ours) => {
                    return Err(Diagnostic::error(
                        import.span,
                        Importing::Clash { name: name.to_string() },
                    )
                    .with_related(
                        ours.get().span,
                        phrase!("one is declared here", "uno se declara aquí"),
                    )
                    .with_related(theirs.span, phrase!("and the other here", "y el otro aquí")));
                }
            }
        }
        Ok(())
    }

    /// The position of the function or variable that this file declares under `name`.
    pub fn number(&self, name: &Name) -> usize {
        match self.names[&name.text].meaning {
            Symbol::Function(position) | Symbol::Variable(position) => position,
            _ => unreachable!("the name was declared as one of those"),
        }
    }

    pub fn function(&self, name: &str) -> Option<usize> {
        if let Symbol::Function(position) = self.names.get(name)?.meaning {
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
    /// What `path` stands for. If that is nothing, the error says that a `kind` was wanted.
    pub(super) fn find(&self, path: &Path, kind: Kind) -> Checked<Symbol> {
        self.lookup(path).ok_or_else(|| self.undeclared(path, kind))
    }

    pub(super) fn lookup(&self, Path { namespace, name }: &Path) -> Option<Symbol> {
        if let Some(namespace) = namespace {
            return Some(self.namespace(namespace)?.names.get(&name.text)?.meaning);
        }
        let top =
            || self.top.names.get(&name.text).filter(|declared| declared.from <= name.span.start);
        let predeclared = || PREDECLARED.iter().find(|(text, _)| **text == *name.text);
        let inner = self.scopes.find(&name.text).map(|binding| binding.meaning);
        inner.or_else(|| Some(top()?.meaning)).or_else(|| Some(predeclared()?.1))
    }

    fn namespace(&self, name: &Name) -> Option<&TopLevel> {
        let declared = self
            .top
            .namespaces
            .get(&name.text)
            .filter(|declared| declared.from <= name.span.start)?;
        Some(&self.finished[declared.meaning])
    }

    fn undeclared(&self, Path { namespace, name }: &Path, kind: Kind) -> Diagnostic {
        let written = name.text.to_string();
        if let Some(namespace) = namespace {
            let Some(file) = self.namespace(namespace) else {
                let error = Diagnostic::error(
                    namespace.span,
                    Importing::UnknownNamespace { name: namespace.text.to_string() },
                );
                return namespace.suggest(error, self.top.namespaces.keys().map(|name| &**name));
            };
            return name.undeclared(kind, file.names());
        }
        if let Some(later) = self.top.names.get(&name.text) {
            let error = Diagnostic::error(name.span, Meaning::TooEarly { name: written });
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
            self.finished[file.meaning].names.contains_key(&name.text)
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
