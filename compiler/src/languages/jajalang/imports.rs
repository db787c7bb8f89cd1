//! The module loader: finds and parses the files of a program, following its `#traficar` directives
//! depth first and detecting cycles.

use std::path::{Path, PathBuf};

use pq_source::{Diagnostic, FileId, FoundFile, ReadError, Span, phrase};
use rustc_hash::FxHashMap;

use super::ast::{Import, Item};
use super::messages::ImportError;
use super::{LEXICON, parse};
use crate::front::syntax::Input;
use crate::front::{At, Job, limits};

/// Saved as UTF-16, a file takes twice the bytes of its text.
const LARGEST_FILE: usize = 2 * limits::SOURCE_BYTES + 2;

pub struct File {
    pub items: Vec<Item>,
    /// For each directive, the position of the file that it names.
    pub imports: Vec<usize>,
    /// All of its text.
    pub span: Span,
}

/// The files in the order in which they run: each after its imports, and so the main one last.
pub fn load(job: &mut Job) -> Result<Vec<File>, Diagnostic> {
    let main = job.file;
    let mut loader = Loader {
        job,
        files: Vec::new(),
        states: FxHashMap::default(),
        trail: Vec::new(),
        bytes: 0,
    };
    loader.visit(main)?;
    Ok(loader.files)
}

#[derive(Clone, Copy)]
enum State {
    /// Its imports are being loaded, by the directive at this place in the trail.
    Open(usize),
    Loaded(usize),
}

struct Loader<'a, 'job> {
    job: &'a mut Job<'job>,
    files: Vec<File>,
    /// By canonical path, and by each other path that has led to a loaded file.
    states: FxHashMap<PathBuf, State>,
    /// The directives that lead from the main file to the current one.
    trail: Vec<Span>,
    bytes: usize,
}

impl Loader<'_, '_> {
    fn visit(&mut self, file: FileId) -> Result<usize, Diagnostic> {
        let text = self.job.sources.file(file).text();
        let span = Span::new(file, 0, text.len());
        self.bytes += text.len();
        if let Some(&directive) = self.trail.last().filter(|_| self.bytes > limits::SOURCE_BYTES) {
            return Err(limits::too_large(directive));
        }
        let items = parse::program(Input::new(file, text))?;
        let mut imports = Vec::new();
        for item in &items {
            if let Item::Import(import) = item {
                if self.trail.is_empty() && imports.is_empty() {
                    self.open_main();
                }
                self.trail.push(import.span);
                imports.push(self.import(import)?);
                self.trail.pop();
            }
        }
        self.files.push(File { items, imports, span });
        Ok(self.files.len() - 1)
    }

    /// Learns the main file's canonical path. It has none if it came from standard input.
    fn open_main(&mut self) {
        let path = self.job.sources.file(self.job.file).path();
        if let Ok(found) = self.job.files.read(path, LARGEST_FILE) {
            self.states.insert(found.canonical, State::Open(0));
        }
    }

    fn import(&mut self, import: &Import) -> Result<usize, Diagnostic> {
        let folder = |file| self.job.sources.file(file).path().parent().unwrap_or(Path::new(""));
        let folders = [folder(import.span.file), folder(self.job.file), Path::new("")];
        for path in folders.map(|folder| folder.join(&import.path)) {
            if let Some(&State::Loaded(position)) = self.states.get(&path) {
                return Ok(position);
            }
            let reason = match self.job.files.read(&path, LARGEST_FILE) {
                Ok(found) => return self.enter(import, path, found),
                Err(ReadError::NotFound) => continue,
                Err(ReadError::TooLarge) => return Err(limits::too_large(import.span)),
                Err(ReadError::Outside) => phrase!(
                    "it is outside the folder that the program is confined to",
                    "está fuera de la carpeta en la que está confinado el programa"
                ),
                Err(ReadError::Refused(why)) => phrase!("{why}", "{why}"),
                Err(_) => phrase!("it is not a regular file", "no es un archivo normal"),
            };
            return Err(
                ImportError::Unreadable { path: import.path.clone(), reason }.at(import.span)
            );
        }
        Err(ImportError::NotFound { path: import.path.clone() }.at(import.span))
    }

    fn enter(
        &mut self,
        import: &Import,
        path: PathBuf,
        found: FoundFile,
    ) -> Result<usize, Diagnostic> {
        let position = match self.states.get(&found.canonical) {
            Some(&State::Loaded(position)) => position,
            Some(&State::Open(start)) => return Err(self.cycle(import, start)),
            None if self.trail.len() > limits::IMPORT_DEPTH => {
                return Err(ImportError::TooDeep { limit: limits::IMPORT_DEPTH }.at(import.span));
            }
            None => {
                self.states.insert(found.canonical.clone(), State::Open(self.trail.len()));
                let file = self.job.sources.add(path.clone(), found.bytes)?;
                self.job.sources.clean(file, &LEXICON.delimiters());
                self.visit(file)?
            }
        };
        self.states.extend([path, found.canonical].map(|path| (path, State::Loaded(position))));
        Ok(position)
    }

    /// The error for a trail that has come back to the file of its directive at `start`.
    fn cycle(&self, import: &Import, start: usize) -> Diagnostic {
        let error = ImportError::Cycle { path: import.path.clone() }.at(import.span);
        self.trail.iter().enumerate().fold(error, |error, (position, &directive)| {
            let path = self.job.sources.file(directive.file).path().display();
            let line = self.job.sources.start(directive).line;
            error.with_note(if position < start {
                phrase!(
                    "the cycle is reached from {path}:{line}",
                    "al ciclo se llega desde {path}:{line}"
                )
            } else {
                phrase!("the cycle goes through {path}:{line}", "el ciclo pasa por {path}:{line}")
            })
        })
    }
}
