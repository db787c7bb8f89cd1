//! `#include`, and the search for a project's own `Qlib.h`, `Qlib.bind` and `Qlib.c`.

use std::path::{Path, PathBuf};

use pq_source::{Diagnostic, FileId, ReadError, Span, phrase};
use pq_vm::q::Value;
use rustc_hash::FxHashMap;

use super::errors::{Error, reason};
use super::{OpenFile, Preprocessor, predefined};
use crate::Format;
use crate::limits::{INCLUDE_DEPTH, Limit, MAX_ASSEMBLY_SIZE};
use crate::q::lex::{Kind, Token};
use crate::q::syntax::LIBRARY_NAMES;

/// The least that an include counts towards the size of the program, so that a few tiny files
/// cannot keep including each other for minutes.
const SMALLEST_INCLUDE: usize = 1024;

pub(super) struct Includes {
    /// What is at each path that has been tried.
    tried: FxHashMap<PathBuf, Result<FileId, ReadError>>,
    by_canonical_path: FxHashMap<PathBuf, FileId>,
    /// Where each file was first included.
    sites: FxHashMap<FileId, Span>,
    /// The size of the program so far.
    size: usize,
}

/// What the include of `Q.h` has settled.
#[derive(Default)]
pub(in crate::q) struct Library {
    /// The project's own `Qlib.h`.
    pub(in crate::q) file: Option<FileId>,
    /// Z and H where the program overrides them, each with its definition.
    pub(in crate::q) bounds: [Option<(i64, Span)>; 2],
    pub(in crate::q) without_puts: bool,
    pub(in crate::q) without_get: bool,
    /// Whether `Qlib.c` is being read. The headers that it includes need not be there.
    pub(super) in_c: bool,
}

impl Includes {
    pub(super) fn new(size: usize) -> Includes {
        let (tried, by_canonical_path, sites) = Default::default();
        Includes { tried, by_canonical_path, sites, size }
    }

    /// Adds to an error in an included file where that was included.
    pub(super) fn explain(&self, error: Diagnostic) -> Diagnostic {
        match self.sites.get(&error.span().file) {
            Some(&site) if site != error.span() => {
                error.with_related(site, phrase!("included here", "se incluye aquí"))
            }
            _ => error,
        }
    }
}

impl Preprocessor<'_> {
    pub(super) fn include(&mut self, word: &Token, rest: &[Token]) -> Result<(), Diagnostic> {
        let operands = self.expand_all(rest, word);
        if self.library.in_c && operands.first().is_some_and(|open| open.is("<")) {
            return Ok(());
        }
        let (name, path) = self.file_name(word, operands.first())?;
        let (folder, file) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        if let "Q.h" | "Qlib.h" = file {
            // IQ replaces an include of `Q.h`, folder and all, with one of `Qlib.h`.
            let mut names = ["Qlib.h".to_owned(), format!("{folder}Qlib.h")];
            names.rotate_left(usize::from(file == "Qlib.h"));
            return self.include_library(&names, name.span);
        }
        match self.search(&path, self.current.lexer.file, name.span)? {
            Some(file) => self.enter(file, name.span, false),
            None if self.library.in_c => Ok(()),
            None => Err(self.error(&name, Error::MissingInclude { path })),
        }
    }

    /// Whether `#include` would find the file that `__has_include` asks about.
    pub(super) fn has_include(
        &mut self,
        word: &Token,
        operand: &Token,
    ) -> Result<bool, Diagnostic> {
        let (name, path) = self.file_name(word, Some(operand))?;
        let is_library = matches!(path.rsplit('/').next(), Some("Q.h" | "Qlib.h"));
        Ok(is_library || self.search(&path, self.current.lexer.file, name.span)?.is_some())
    }

    /// The token that names a file to include, and its path.
    fn file_name(
        &self,
        word: &Token,
        operand: Option<&Token>,
    ) -> Result<(Token, String), Diagnostic> {
        match operand {
            Some(name) if name.kind == Kind::Text => {
                Ok((*name, self.spelling(name).trim_matches('"').replace('\\', "/")))
            }
            Some(open) if open.is("<") => Err(self.error(open, Error::SystemInclude)),
            found => {
                let wanted = phrase!(
                    "a file's name between straight double quotes, as in `\"Q.h\"`",
                    "un nombre de archivo entre comillas dobles rectas, como `\"Q.h\"`"
                );
                Err(self.malformed(word, found, wanted))
            }
        }
    }

    fn include_library(&mut self, names: &[String], site: Span) -> Result<(), Diagnostic> {
        if self.suspended.iter().chain([&self.current]).any(|open| open.is_library) {
            return Ok(());
        }
        let searches = !self.compiled;
        for name in names.iter().filter(|_| searches) {
            if let Some(file) = self.search(name, self.current.lexer.file, site)? {
                self.library.file = Some(file);
                return self.enter(file, site, true);
            }
        }
        self.count_include(0, site)?;
        self.define_library_names();
        self.settle_library();
        Ok(())
    }

    fn define_library_names(&mut self) {
        for (name, label) in LIBRARY_NAMES {
            self.define_value(name, Value::Int(label.into()));
        }
    }

    fn settle_library(&mut self) {
        self.library.bounds = ["Z", "H"].map(|name| match self.value_of(name)? {
            Value::Int(bound) => Some((bound, self.macros.get(name)?.defined_at?)),
            _ => None,
        });
        self.library.without_puts = self.value_of("puts_") != Some(Value::Int(-13));
        self.library.without_get = self.value_of("get_") != Some(Value::Int(-14));
    }

    /// Starts afresh on the project's `Qlib.bind`, with the macros of its `Qlib.h` alone. Says
    /// whether there is one.
    pub(in crate::q) fn open_bindings(&mut self, program: FileId) -> Result<bool, Diagnostic> {
        self.open_project_file("Qlib.bind", program)
    }

    /// The same for `Qlib.c`.
    pub(in crate::q) fn open_library_in_c(&mut self, program: FileId) -> Result<bool, Diagnostic> {
        self.library.in_c = true;
        self.open_project_file("Qlib.c", program)
    }

    fn open_project_file(&mut self, name: &str, program: FileId) -> Result<bool, Diagnostic> {
        let site = Span::new(program, 0, 0);
        let mut found = self.search(name, program, site)?;
        if let (None, Some(library)) = (found, self.library.file) {
            found = self.search(name, library, site)?;
        }
        let Some(file) = found else { return Ok(false) };
        (self.macros, self.current) = (predefined::table(), OpenFile::new(file, false));
        let site = Span::new(file, 0, 0);
        match self.library.file {
            Some(library) => self.enter(library, site, true)?,
            None => self.include_library(&["Qlib.h".to_owned()], site)?,
        }
        Ok(true)
    }

    /// Looks for a file beside another, and then in the current folder.
    fn search(
        &mut self,
        name: &str,
        beside: FileId,
        site: Span,
    ) -> Result<Option<FileId>, Diagnostic> {
        let folder = self.sources.file(beside).path().parent().unwrap_or(Path::new(""));
        for (path, is_fallback) in [(folder.join(name), false), (name.into(), true)] {
            match self.read(path)? {
                Ok(file) => return Ok(Some(file)),
                Err(ReadError::NotFound) => {}
                Err(ReadError::Outside) if is_fallback || name.starts_with("Qlib.") => {}
                Err(ReadError::TooLarge) => return Err(Diagnostic::error(site, Limit::Size)),
                Err(problem) => {
                    let error =
                        Error::Unreadable { path: name.to_owned(), reason: reason(problem) };
                    return Err(Diagnostic::error(site, error));
                }
            }
        }
        Ok(None)
    }

    /// The file at a path, read at most once. The outer error is for one that is not text.
    fn read(&mut self, path: PathBuf) -> Result<Result<FileId, ReadError>, Diagnostic> {
        if let Some(known) = self.includes.tried.get(&path) {
            return Ok(known.clone());
        }
        let room = MAX_ASSEMBLY_SIZE.saturating_sub(self.includes.size);
        let result = match self.files.read(&path, room) {
            Ok(found) => Ok(match self.includes.by_canonical_path.get(&found.canonical) {
                Some(&file) => file,
                None => {
                    let file = self.sources.add(&path, found.bytes)?;
                    self.sources.clean(file, &Format::Q.delimiters());
                    self.includes.by_canonical_path.insert(found.canonical, file);
                    file
                }
            }),
            Err(problem) => Err(problem),
        };
        self.includes.tried.insert(path, result.clone());
        Ok(result)
    }

    fn count_include(&mut self, size: usize, site: Span) -> Result<(), Diagnostic> {
        self.includes.size += size.max(SMALLEST_INCLUDE);
        match self.includes.size > MAX_ASSEMBLY_SIZE {
            true => Err(Diagnostic::error(site, Limit::Size)),
            false => Ok(()),
        }
    }

    fn enter(&mut self, file: FileId, site: Span, is_library: bool) -> Result<(), Diagnostic> {
        if self.macros.read_once.contains(&file) {
            return self.count_include(0, site);
        }
        if self.suspended.len() >= INCLUDE_DEPTH {
            return Err(Diagnostic::error(site, Limit::IncludeDepth));
        }
        self.count_include(self.sources.file(file).text().len(), site)?;
        self.includes.sites.entry(file).or_insert(site);
        self.suspended.push(std::mem::replace(&mut self.current, OpenFile::new(file, is_library)));
        Ok(())
    }

    /// Goes back to the file that included the current one. Says false if none did.
    pub(super) fn leave_file(&mut self) -> bool {
        if let Some(open) = self.current.conditionals.pop() {
            self.stop(open.opened_at, Error::UnclosedIf);
        }
        let Some(outer) = self.suspended.pop() else { return false };
        if std::mem::replace(&mut self.current, outer).is_library {
            self.settle_library();
        }
        true
    }
}
