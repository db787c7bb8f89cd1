//! The debugger: whole sessions through the `pq` command, its core, the manual, and going back.

mod commands;
mod library;
mod manual;
mod reversal;
mod sessions;
#[cfg(unix)]
mod streams;
mod values;
mod why;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// `pq` with these arguments and pipes for its streams, in the folder of the test programs.
fn pq(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pq"));
    command.args(shlex::split(arguments).unwrap()).env("LC_ALL", "C").env_remove("COLUMNS");
    command.current_dir(Path::new(ROOT).join("tests/debugger/programs"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn feed(command: &mut Command, stdin: &str) -> Output {
    let mut child = command.spawn().unwrap();
    // It may have ended without reading.
    let _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
    child.wait_with_output().unwrap()
}

/// The stdout of a session that ends well and writes nothing to stderr.
#[track_caller]
fn transcript(command: &mut Command, stdin: &str) -> String {
    let Output { status, stdout, stderr } = feed(command, stdin);
    assert_eq!((status.code(), &*String::from_utf8_lossy(&stderr)), (Some(0), ""));
    String::from_utf8(stdout).unwrap()
}
