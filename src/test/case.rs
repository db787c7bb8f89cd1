//! Test cases: a program, and beside it files of the same name that say what it should do.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use pq_driver::Format;
use pq_source::{Phrase, Sources, phrase};

use super::findings::{self, Finding};
use crate::load::{Refusal, format_of};
use crate::problem::reason;
use crate::status::Status;

/// The extensions of the files that go with a program.
const COMPANIONS: [&str; 7] = ["in", "args", "out", "exit", "fail", "trap", "finds"];

/// A program with expected results.
#[derive(Debug)]
pub struct Case {
    pub program: PathBuf,
    /// The folder that it was found under.
    pub root: PathBuf,
    /// The program's path without its extension.
    stem: PathBuf,
}

/// What a case's companions say.
#[derive(Debug)]
pub struct Expectation {
    pub arguments: Vec<String>,
    pub input: Option<PathBuf>,
    /// A case that only lists findings may write anything.
    pub output: Option<Vec<u8>>,
    pub status: Status,
    /// Whether the program should not get as far as running.
    pub refused: bool,
    /// The lines that the errors should point at.
    pub lines: Vec<u32>,
    /// All that the sanitizer should find, if the case is to run under it.
    pub findings: Option<Vec<Finding>>,
}

/// The cases at or under `path`, in order of name.
///
/// A file whose extension says nothing is a program too if no other has its name, and either its
/// content tells its format or `any_language` will do.
pub fn find(path: &Path, any_language: bool) -> Result<Vec<Case>, Refusal> {
    let metadata = fs::metadata(path).map_err(|error| Refusal::unreadable(path, &error))?;
    if !metadata.is_dir() {
        return Ok(Case::new(path.into(), folder_of(path)).into_iter().collect());
    }
    let (mut cases, mut folders) = (Vec::new(), vec![path.to_path_buf()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Refusal::unreadable(&folder, &error);
        let mut found = Vec::new();
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            // A link to a folder is not followed, as it could lead in a circle.
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else {
                found.extend(Case::new(entry.path(), path));
            }
        }
        let (known, mut unknown): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|case| Format::from_extension(&case.program).is_some());
        unknown.retain(|case| known.iter().all(|other| other.stem != case.stem));
        unknown.retain(|case| any_language || format_of(&case.program).is_some());
        cases.extend(known.into_iter().chain(unknown));
    }
    cases.sort_by(|one, other| one.program.cmp(&other.program));
    Ok(cases)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}

impl Case {
    fn new(program: PathBuf, root: &Path) -> Option<Case> {
        let extension = program.extension()?;
        if COMPANIONS.iter().any(|it| extension.eq_ignore_ascii_case(it)) || !program.is_file() {
            return None;
        }
        let case = Case { stem: Format::stem(&program), program, root: root.into() };
        ["out", "fail", "finds"].iter().any(|it| case.companion(it).is_some()).then_some(case)
    }

    /// The folder that the program runs in.
    pub fn folder(&self) -> &Path {
        folder_of(&self.program)
    }

    /// Reads the companions, or says which one is at fault.
    pub fn expectation(&self) -> Result<Expectation, Phrase> {
        let (refusal, trap) = (self.numbers::<u32>("fail")?, self.numbers::<u32>("trap")?);
        let status = match (&refusal, &trap, self.numbers::<u8>("exit")?.as_deref()) {
            (Some(_), ..) => Status::REFUSED,
            (_, Some(_), _) => Status::RUN_TIME_ERROR,
            (.., None | Some([])) => Status::SUCCESS,
            (.., Some([status])) => Status(*status),
            _ => return Err(malformed("exit")),
        };
        let parse = |words: Vec<_>| findings::parse(&words).ok_or_else(|| malformed("finds"));
        let findings = self.words("finds")?.map(parse).transpose()?;
        let is_flagged = status == Status::SUCCESS && findings.iter().any(|it| !it.is_empty());
        Ok(Expectation {
            arguments: self.words("args")?.unwrap_or_default(),
            input: self.companion("in"),
            output: self.read("out")?.or(findings.is_none().then(Vec::new)),
            status: if is_flagged { Status::RUN_TIME_ERROR } else { status },
            refused: refusal.is_some(),
            lines: refusal.or(trap).unwrap_or_default(),
            findings,
        })
    }

    fn companion(&self, extension: &str) -> Option<PathBuf> {
        let spellings = [extension.to_owned(), extension.to_uppercase()];
        spellings.iter().map(|it| self.stem.with_added_extension(it)).find(|path| path.is_file())
    }

    fn read(&self, extension: &str) -> Result<Option<Vec<u8>>, Phrase> {
        self.companion(extension).map(fs::read).transpose().map_err(|it| unreadable(extension, &it))
    }

    fn words(&self, extension: &str) -> Result<Option<Vec<String>>, Phrase> {
        let Some(bytes) = self.read(extension)? else { return Ok(None) };
        let text = decoded(&bytes).ok_or_else(|| malformed(extension))?;
        Ok(Some(text.split_whitespace().map(Into::into).collect()))
    }

    fn numbers<T: std::str::FromStr>(&self, extension: &str) -> Result<Option<Vec<T>>, Phrase> {
        let parse = |word: &String| word.parse().map_err(|_| malformed(extension));
        self.words(extension)?.map(|words| words.iter().map(parse).collect()).transpose()
    }
}

/// The text of a file, however it was saved, unless it is binary.
pub fn decoded(bytes: &[u8]) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add("", bytes.to_vec()).ok()?;
    Some(sources.file(file).text().to_owned())
}

fn malformed(extension: &str) -> Phrase {
    phrase!("its `.{extension}` file is malformed", "su archivo `.{extension}` está mal formado")
}

pub fn unreadable(extension: &str, error: &io::Error) -> Phrase {
    let heading = phrase!(
        "its `.{extension}` file cannot be read",
        "no se puede leer su archivo `.{extension}`"
    );
    super::because(&heading, &reason(error))
}
