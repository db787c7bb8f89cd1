//! The correct programs that the tests start from: the cases, and random ones.

use std::fs;
use std::path::{Path, PathBuf};

use pq_compiler::{Language, Options, Target};
use pq_source::{Files, FoundFile, ReadError, Sources};

use crate::dice;
use crate::grammar::Grammar;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Source {
    pub language: Language,
    pub path: PathBuf,
    pub text: Vec<u8>,
    pub input: Vec<u8>,
}

/// Every case and example in a source language that runs to its end and needs no flags.
pub fn cases() -> Vec<Source> {
    let mut sources = Vec::new();
    for &language in Language::ALL {
        for folder in ["tests/conformance", "tests/cases", "programs"] {
            let folder = Path::new(ROOT).join(folder).join(language.name());
            for entry in fs::read_dir(folder).into_iter().flatten() {
                let path = entry.unwrap().path();
                let has = |extension| path.with_extension(extension).exists();
                let is_program = path.extension().is_some_and(|it| it == language.extension());
                if is_program && has("out") && !has("trap") && !has("args") {
                    let input = fs::read(path.with_extension("in")).unwrap_or_default();
                    sources.push(Source { language, text: fs::read(&path).unwrap(), path, input });
                }
            }
        }
    }
    assert!(!sources.is_empty(), "there are no cases");
    sources.sort_by(|one, other| one.path.cmp(&other.path));
    sources
}

/// Random well-typed programs: `usual` in each language, or as many as `PQ_CASES` says.
pub fn random(usual: u64) -> Vec<Source> {
    let folder = Path::new(ROOT).join("tests/agreement/grammars");
    let read = |name| fs::read_to_string(folder.join(format!("{name}.txt"))).unwrap();
    let mut sources = Vec::new();
    for &language in Language::ALL {
        let grammar = Grammar::read(&(read("shared") + &read(language.name())));
        sources.extend(dice::seeds(usual).map(|seed| Source {
            language,
            path: format!("{seed}.{}", language.extension()).into(),
            text: grammar.write("Program", seed).into(),
            input: grammar.write("Input", seed).into(),
        }));
    }
    sources
}

impl Source {
    /// Its assembly text, unless it needs something that the classic machine lacks.
    pub fn build(&self, target: Target, optimise: bool, classic: bool) -> Option<String> {
        let (mut sources, mut options) = (Sources::default(), Options::new(target));
        (options.optimise, options.classic) = (optimise, classic);
        let file = sources.add(&self.path, self.text.clone()).expect("it is text");
        let built = pq_compiler::compile(self.language, file, &mut sources, &mut Disk, &options);
        assert!(built.is_ok() || classic, "{} does not compile", self.path.display());
        built.ok().map(|compiled| compiled.text)
    }
}

struct Disk;

impl Files for Disk {
    fn read(&mut self, path: &Path, _: usize) -> Result<FoundFile, ReadError> {
        let found = path
            .canonicalize()
            .and_then(|canonical| Ok(FoundFile { bytes: fs::read(&canonical)?, canonical }));
        found.map_err(|_| ReadError::NotFound)
    }
}
