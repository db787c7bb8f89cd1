//! The seven formats of program, and the names that tell them.

use std::path::{Path, PathBuf};

use pq_compiler::{Language, Target};

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One of the five languages.
    Source(Language),
    /// P-code or Q code.
    Assembly(MachineKind),
}

/// One of the two machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineKind {
    /// The stack machine.
    P,
    /// The register machine.
    Q,
}

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Format> {
        let assembly = MachineKind::ALL.map(Format::Assembly);
        Language::ALL.iter().copied().map(Format::Source).chain(assembly)
    }

    /// The value of `--lang` that asks for it.
    pub fn name(self) -> &'static str {
        match self {
            Format::Source(language) => language.name(),
            Format::Assembly(machine) => machine.name(),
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
    /// Both machines.
    pub const ALL: [MachineKind; 2] = [MachineKind::P, MachineKind::Q];

    /// The value of `--target` that asks for it.
    pub fn name(self) -> &'static str {
        match self {
            MachineKind::P => "p",
            MachineKind::Q => "q",
        }
    }

    /// The compiler's back end for it.
    pub fn target(self) -> Target {
        match self {
            MachineKind::P => Target::P,
            MachineKind::Q => Target::Q,
        }
    }
}
