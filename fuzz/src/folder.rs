//! One input as a folder of files, so that includes and imports have something to find.
//!
//! The main file comes first. A form feed starts each further file, whose first line is its name.

use std::path::Path;

use pq_source::{Diagnostic, Files, FoundFile, Locale, ReadError, Renderer, Severity, Sources};

pub struct Folder<'a>(&'a [u8]);

impl<'a> Folder<'a> {
    /// The folder and its main file.
    pub fn open(bytes: &'a [u8]) -> (Folder<'a>, &'a [u8]) {
        (Folder(bytes), Folder(bytes).files().next().unwrap_or_default())
    }

    fn files(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.0.split(|&byte| byte == b'\x0c')
    }
}

impl Files for Folder<'_> {
    fn read(&mut self, path: &Path, limit: usize) -> Result<FoundFile, ReadError> {
        let name = path.file_name().ok_or(ReadError::NotRegular)?;
        let heading = [name.as_encoded_bytes(), b"\n"].concat();
        let found = self.files().skip(1).find_map(|file| file.strip_prefix(&*heading));
        match found.ok_or(ReadError::NotFound)? {
            bytes if bytes.len() > limit => Err(ReadError::TooLarge),
            bytes => Ok(FoundFile { canonical: name.into(), bytes: bytes.to_vec() }),
        }
    }
}

/// Checks that a refusal gives a reason.
pub fn refuse(diagnostics: &[Diagnostic], sources: &Sources) {
    assert!(diagnostics.iter().any(|one| one.severity() == Severity::Error), "no error is given");
    show(diagnostics, sources);
}

/// Checks that each diagnostic marks whole characters of its file, and draws the first few.
pub fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        let related = diagnostic.related(Locale::English).map(|(span, _)| span);
        for span in related.chain([diagnostic.span()]) {
            let marked = sources.file(span.file).text().get(span.start as usize..span.end as usize);
            assert!(marked.is_some(), "{diagnostic:?} marks no text");
        }
    }
    let locales = [Locale::Spanish, Locale::English, Locale::Spanish];
    for (diagnostic, locale) in diagnostics.iter().zip(locales) {
        Renderer::new(locale, false).render(diagnostic, sources);
    }
}
