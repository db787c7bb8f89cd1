//! Tells whether the files of a program have changed since it was loaded.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use crate::disk::read_file;

/// Each file with a hash of its content. Times would miss an edit made within a clock tick, and
/// would take a file that was only saved again for a new one.
#[derive(Default)]
pub struct Stamp(Vec<(PathBuf, Option<u64>)>);

impl Stamp {
    /// A pipe or a device cannot be read twice, and is left out.
    pub fn of(paths: impl Iterator<Item = PathBuf>) -> Stamp {
        let stamp = |path: PathBuf| {
            let hash = hash(&path);
            (path, hash)
        };
        Stamp(paths.filter(|path| path.is_file()).map(stamp).collect())
    }

    pub fn is_outdated(&self) -> bool {
        self.0.iter().any(|(path, known)| !path.is_file() || hash(path) != *known)
    }
}

fn hash(path: &Path) -> Option<u64> {
    let mut hasher = DefaultHasher::new();
    read_file(path, pq_asm::MAX_ASSEMBLY_SIZE).ok()??.hash(&mut hasher);
    Some(hasher.finish())
}
