//! The seven formats of program, and the names that tell them.

use std::path::{Path, PathBuf};

use pq_compiler::{Language, Target};

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Source(Language),
    Assembly(MachineKind),
}

/// One of the two machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum MachineKind {
    P,
    Q,
}

impl Format {
    pub fn all() -> impl Iterator<Item = Format> {
        let assembly = [MachineKind::P, MachineKind::Q].map(Format::Assembly);
        Language::ALL.iter().copied().map(Format::Source).chain(assembly)
    }

    /// The value of `--lang` that asks for it.
    pub fn name(self) -> &'static str {
        match self {
            Format::Source(language) => language.name(),
            Format::Assembly(MachineKind::P) => "p",
            Format::Assembly(MachineKind::Q) => "q",
        }
    }

    /// Its files' extension, without the first dot.
    pub fn extension(self) -> &'static str {
        match self {
            Format::Source(language) => language.extension(),
            Format::Assembly(MachineKind::P) => "p",
            Format::Assembly(MachineKind::Q) => "q.c",
        }
    }

    /// The format that `path` has the extension of, in any letter case.
    pub fn from_extension(path: &Path) -> Option<Format> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        Format::all().find(|format| {
            name.strip_suffix(format.extension()).is_some_and(|stem| stem.ends_with('.'))
        })
    }

    /// `path` without its extension, which for Q code has two parts.
    pub fn stem(path: &Path) -> PathBuf {
        let parts = Format::from_extension(path).map_or(1, |it| it.extension().split('.').count());
        (0..parts).fold(path.into(), |stem: PathBuf, _| stem.with_extension(""))
    }

    /// The machine that it runs on unless `--target` says otherwise.
    pub fn default_machine(self) -> MachineKind {
        match self {
            Format::Assembly(machine) => machine,
            Format::Source(language) if language.default_target() == Target::P => MachineKind::P,
            Format::Source(_) => MachineKind::Q,
        }
    }
}

impl MachineKind {
    pub fn letter(self) -> char {
        match self {
            MachineKind::P => 'P',
            MachineKind::Q => 'Q',
        }
    }

    pub fn target(self) -> Target {
        match self {
            MachineKind::P => Target::P,
            MachineKind::Q => Target::Q,
        }
    }
}
