//! The way that includes and imports reach the libraries, which have no file system of their own.

use std::fmt;
use std::path::{Path, PathBuf};

/// Supplies the files that a program includes or imports.
pub trait Files {
    /// Reads the regular file at `path`, unless it has more than `limit` bytes.
    fn read(&mut self, path: &Path, limit: usize) -> Result<FoundFile, ReadError>;
}

/// A file that [`Files::read`] found.
#[derive(Clone, Debug)]
pub struct FoundFile {
    /// A path that is the same however the file was reached.
    pub canonical: PathBuf,
    /// The content, not yet decoded.
    pub bytes: Vec<u8>,
}

/// Why a file could not be read. Only after [`ReadError::NotFound`] should a search go on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError {
    /// Nothing has that name.
    NotFound,
    /// It is a folder, a device or a pipe.
    NotRegular,
    /// It is larger than the limit.
    TooLarge,
    /// It lies outside the folder that the program is confined to.
    Outside,
    /// The system refused, for the reason given.
    Refused(String),
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            ReadError::NotFound => "there is no such file",
            ReadError::NotRegular => "it is not a regular file",
            ReadError::TooLarge => "the file is larger than the limit",
            ReadError::Outside => "it is outside the folder that the program is confined to",
            ReadError::Refused(reason) => reason,
        })
    }
}

impl std::error::Error for ReadError {}

/// A [`Files`] with nothing in it, for programs that stand alone.
#[derive(Clone, Copy, Debug)]
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&mut self, _: &Path, _: usize) -> Result<FoundFile, ReadError> {
        Err(ReadError::NotFound)
    }
}
