//! Times commands against each other.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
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
        self.timed(command, &|output| output.status.success()).map(drop)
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
                match self.timed(command, course.is_right) {
                    Some(seconds) => times.push(seconds),
                    None => (*slot, *times) = (None, Vec::new()),
                }
            }
        }
        times.into_iter().map(median).collect()
    }

    /// The seconds that a command takes, if its result is right.
    fn timed(&self, command: &mut Command, is_right: &dyn Fn(&Output) -> bool) -> Option<f64> {
        let said = match self.run(command) {
            Ok((output, seconds)) if is_right(&output) => return Some(seconds),
            Ok((output, _)) => {
                format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr))
            }
            Err(error) => error.to_string(),
        };
        eprintln!("wrong result from {command:?}: {said}");
        self.failed.set(true);
        None
    }

    /// Output goes to a file, as a pipe would add the time of its reader.
    fn run(&self, command: &mut Command) -> io::Result<(Output, f64)> {
        let path = self.scratch("stdout");
        command.stdout(File::create(&path)?);
        let start = Instant::now();
        let output = command.output()?;
        let seconds = start.elapsed().as_secs_f64();
        Ok((Output { stdout: fs::read(path)?, ..output }, seconds))
    }

    pub fn had_failures(&self) -> bool {
        self.failed.get()
    }
}

fn median(mut times: Vec<f64>) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    Some((times.get(times.len() / 2)? + times[(times.len() - 1) / 2]) / 2.0)
}

/// What POSIX's `cksum` prints for these bytes.
pub fn checksum(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut child = Command::new("cksum").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    child.stdin.take().expect("its input is a pipe").write_all(bytes)?;
    Ok(child.wait_with_output()?.stdout)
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
