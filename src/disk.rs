//! The file system: reading includes and imports within their bounds, and replacing files safely.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use pq_source::{Files, FoundFile, ReadError};

use crate::console::Console;
use crate::problem::{Problem, reason};
use crate::status::{Outcome, Status};

/// Reads the files that a program includes or imports.
#[derive(Debug, Default)]
pub struct Disk {
    /// Canonical folders. A file must lie inside every one.
    confined_to: Vec<PathBuf>,
    /// A canonical folder whose files may be read all the same.
    exempt: Option<PathBuf>,
    /// The canonical path of each file that was read.
    pub visited: Vec<PathBuf>,
}

impl Disk {
    /// Refuses from now on what lies outside `folder`.
    pub fn confine(&mut self, folder: &Path) -> io::Result<()> {
        let folder = folder.canonicalize()?;
        if !folder.is_dir() {
            return Err(ErrorKind::NotADirectory.into());
        }
        self.confined_to.push(folder);
        Ok(())
    }

    /// Lets the files in `folder` be read whatever the confinement.
    pub fn exempt(&mut self, folder: &Path) {
        self.exempt = folder.canonicalize().ok();
    }

    fn allows(&self, canonical: &Path) -> bool {
        let inside = |folder: &PathBuf| canonical.starts_with(folder);
        self.confined_to.iter().all(inside) || self.exempt.iter().any(inside)
    }
}

impl Files for Disk {
    fn read(&mut self, path: &Path, limit: usize) -> Result<FoundFile, ReadError> {
        let refusal = |error: io::Error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => ReadError::NotFound,
            _ => ReadError::Refused(error.to_string()),
        };
        // The canonical path has no `..` and no symbolic link left to lead elsewhere.
        let canonical = path.canonicalize().map_err(refusal)?;
        if !self.allows(&canonical) {
            return Err(ReadError::Outside);
        }
        // This is asked first, as merely opening a pipe can wait for ever.
        if !canonical.is_file() {
            return Err(ReadError::NotRegular);
        }
        let bytes = read_file(&canonical, limit).map_err(refusal)?.ok_or(ReadError::TooLarge)?;
        self.visited.push(canonical.clone());
        Ok(FoundFile { canonical, bytes })
    }
}

/// The content of a file, or `None` if it has more than `limit` bytes.
pub fn read_file(path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let file = File::open(path)?;
    match file.metadata()?.len() {
        size if size > limit as u64 => Ok(None),
        size => read_stream(file, size as usize, limit),
    }
}

/// All of `stream`, or `None` if it has more than `limit` bytes.
pub fn read_stream(
    stream: impl Read,
    expected: usize,
    limit: usize,
) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::with_capacity(expected);
    stream.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then_some(bytes))
}

/// Writes a file, unless it is one of the program's `inputs` under any name.
pub fn save(path: &Path, bytes: &[u8], inputs: &[PathBuf], console: Console) -> Outcome<()> {
    let name = path.display().to_string();
    let existing = path.canonicalize().ok().filter(|path| path.is_file());
    if existing.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == existing) {
        return Err(console.fail(Status::USAGE, Problem::OutputIsInput { path: name }));
    }
    replace(path, bytes).map_err(|error| {
        console.fail(Status::FILE, Problem::Unwritable { path: name, reason: reason(&error) })
    })
}

/// Writes a file so that, whatever fails, it holds either all of `bytes` or what it held before.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|it| path.starts_with(it));
    if is_stream || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device, a pipe or a stream that the shell opened must not be replaced by a new file.
        return File::options().append(true).open(path)?.write_all(bytes);
    }
    // It is a symbolic link's target that is replaced, and not the link.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let create = |path: &Path| File::create_new(path);
    let folder = path.parent().unwrap_or(&path);
    let mut draft = tempfile::Builder::new().prefix(".pq-").make_in(folder, create)?;
    if let Some(metadata) = existing {
        if metadata.permissions().readonly() {
            return Err(ErrorKind::PermissionDenied.into());
        }
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    // Some file systems only now find out that they are full.
    draft.as_file().sync_data()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}
