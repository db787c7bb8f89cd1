//! Times commands against each other.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Instant;

use tempfile::TempDir;

/// What all races share.
pub struct Track {
    pub pq: PathBuf,
    pub rounds: usize,
    scratch: TempDir,
    failed: Cell<bool>,
}

/// What one race asks of each of its commands.
pub struct Course<'a> {
    pub name: &'a str,
    pub input: Option<&'a Path>,
    pub rounds: usize,
    pub is_right: &'a dyn Fn(&Output) -> bool,
}

impl Track {
    pub fn new(pq: PathBuf, rounds: usize) -> Track {
        let scratch = tempfile::tempdir().expect("there is a temporary folder");
        Track { pq, rounds, scratch, failed: Cell::new(false) }
    }

    /// `pq` with these words, and then `file`.
    pub fn pq(&self, words: &str, file: &Path) -> Command {
        let mut command = Command::new(&self.pq);
        command.args(words.split_whitespace()).arg(file);
        command
    }

    /// A path in a folder that is removed at the end.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.scratch(name), text).expect("the temporary folder can be written");
        self.scratch(name)
    }

    /// Runs a step that is not timed, such as gcc's.
    pub fn prepare(&self, command: &mut Command) -> Option<()> {
        self.checked(command, &|output| output.status.success())
    }

    /// The median seconds of each command. One that is absent or goes wrong has none.
    pub fn race(&self, course: &Course, mut commands: Vec<Option<Command>>) -> Vec<Option<f64>> {
        eprintln!("measuring {}", course.name);
        let mut times = vec![Vec::new(); commands.len()];
        for _ in 0..course.rounds {
            for (slot, times) in commands.iter_mut().zip(&mut times) {
                let Some(command) = slot else { continue };
                let input = course.input.and_then(|path| File::open(path).ok());
                command.stdin(input.map_or(Stdio::null(), Stdio::from));
                let start = Instant::now();
                match self.checked(command, course.is_right) {
                    Some(()) => times.push(start.elapsed().as_secs_f64()),
                    None => (*slot, *times) = (None, Vec::new()),
                }
            }
        }
        times.into_iter().map(median).collect()
    }

    fn checked(&self, command: &mut Command, is_right: &dyn Fn(&Output) -> bool) -> Option<()> {
        let said = match command.output() {
            Ok(output) if is_right(&output) => return Some(()),
            Ok(output) => format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)),
            Err(error) => error.to_string(),
        };
        eprintln!("wrong result from {command:?}: {said}");
        self.failed.set(true);
        None
    }

    pub fn had_failures(&self) -> bool {
        self.failed.get()
    }
}

fn median(mut times: Vec<f64>) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    Some((times.get(times.len() / 2)? + times[(times.len() - 1) / 2]) / 2.0)
}

/// Whether a peer is installed. If not, this says so.
pub fn is_installed(program: &str) -> bool {
    let found = Command::new(program).arg("-v").output().is_ok();
    if !found {
        println!("`{program}` is not installed, and is skipped.\n");
    }
    found
}

pub fn command(program: impl AsRef<OsStr>, file: &Path) -> Command {
    let mut command = Command::new(program);
    command.arg(file);
    command
}
