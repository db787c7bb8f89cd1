//! Runs a child process that may loop, flood its output or leave children of its own.
//!
//! Its output goes to temporary files. Unlike pipes, they need no thread to empty them, and a
//! grandchild that keeps them open holds nobody up.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::system;
use crate::watch::Watch;

/// What a child is allowed.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<'a> {
    pub time: Duration,
    /// The most bytes for each of stdout, stderr and `product`.
    pub bytes: u64,
    /// A file that it is expected to write.
    pub product: Option<&'a Path>,
}

/// How a child ended.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Exited(ExitStatus),
    TooSlow,
    TooMuchOutput,
    Interrupted,
}

/// What a child did.
#[derive(Debug)]
pub struct Finished {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

/// Runs `command` to its end or its bounds. No process of its group is left running.
pub fn run(
    command: &mut Command,
    input: Option<File>,
    bounds: Bounds,
    watch: &Watch,
) -> io::Result<Finished> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(input.map_or(Stdio::null(), Stdio::from));
    command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let overflows = || {
        let files = [stdout.metadata(), stderr.metadata()].into_iter();
        files.chain(bounds.product.map(fs::metadata)).flatten().any(|it| it.len() > bounds.bytes)
    };

    let mut child = system::start_group(command)?;
    let ending = wait(&mut child, bounds.time, overflows, watch);
    system::end_group(&mut child);
    child.wait()?;

    let stderr = String::from_utf8_lossy(&content(&stderr, bounds.bytes)?).into_owned();
    Ok(Finished { ending: ending?, stdout: content(&stdout, bounds.bytes)?, stderr })
}

fn wait(
    child: &mut Child,
    time: Duration,
    overflows: impl Fn() -> bool,
    watch: &Watch,
) -> io::Result<Ending> {
    let start = Instant::now();
    loop {
        return Ok(match child.try_wait()? {
            _ if overflows() => Ending::TooMuchOutput,
            Some(status) => Ending::Exited(status),
            None if watch.alarm().is_some() => Ending::Interrupted,
            None if start.elapsed() > time => Ending::TooSlow,
            None => {
                // Most cases take a few milliseconds, so the first looks come quickly.
                let (shortest, longest) = (Duration::from_micros(250), Duration::from_millis(5));
                thread::sleep((start.elapsed() / 8).clamp(shortest, longest));
                continue;
            }
        });
    }
}

fn content(mut file: &File, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}
