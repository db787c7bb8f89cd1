//! Files that an earlier pq built must still run, report and debug at source level.
//!
//! `fixtures/format-N` has a program for each machine in version N of built assembly. They are never
//! rebuilt, and their source is gone but for the lines that they quote.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Output, Stdio};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const FORMAT_1: [&str; 2] = ["format-1/notas.p", "format-1/notas.q.c"];

fn pq(arguments: &[&str], input: impl Into<Stdio>) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pq"));
    command.current_dir(FIXTURES).args(arguments).env("LC_ALL", "C");
    command.stdin(input).output().unwrap()
}

/// The wording around these parts is free to change.
#[track_caller]
fn assert_in_order(text: &[u8], parts: &[&str]) {
    let text = String::from_utf8_lossy(text);
    parts.iter().fold(&*text, |rest, part| match rest.split_once(part) {
        Some((_, after)) => after,
        None => panic!("{part:?} is missing or too early in:\n{text}"),
    });
}

#[test]
fn they_run() {
    for file in FORMAT_1 {
        for engine in ["interp", "jit"] {
            let input = File::open(Path::new(FIXTURES).join("format-1/notas.in")).unwrap();
            let ran = pq(&["run", file, "--engine", engine], input);
            assert_eq!((ran.status.code(), &ran.stdout[..]), (Some(0), &b"2\n7\n"[..]), "{ran:?}");
        }
    }
}

#[test]
fn their_errors_show_the_source() {
    for file in FORMAT_1 {
        let ran = pq(&["run", file], Stdio::null());
        assert_eq!((ran.status.code(), &ran.stdout[..]), (Some(70), &b"0\n"[..]), "{ran:?}");
        let place = ["run-division-by-zero", "notas.jaja:11:19", "devuelve suma / leidas;"];
        assert_in_order(&ran.stderr, &[&place[..], &["tronco", "notas.jaja:28:17"]].concat());
    }
}

#[test]
fn they_are_debugged_at_source_level() {
    for file in FORMAT_1 {
        let (script, input) = ("format-1/notas.script", "format-1/notas.in");
        let ran = pq(&["debug", file, "-x", script, "--input", input], Stdio::null());
        assert_eq!(ran.status.code(), Some(0), "{ran:?}");
        let stop = ["notas.jaja:6", "ent suma = 0;", "tronco", "notas.jaja:28", "leidas = 3"];
        let values = ["suma = 8", "(@lista).valor = 8", "tramos = [0, 1, 2]", "\n7\n"];
        assert_in_order(&ran.stdout, &[&stop[..], &values].concat());
    }
}

#[test]
fn the_current_format_has_its_fixtures() {
    let built = pq(&["build", "--lang", "luma", "--target", "p", "-"], Stdio::null());
    let text = String::from_utf8(built.stdout).unwrap();
    let version = text.split(['\n', ',']).next().and_then(|start| start.rsplit(' ').next());
    let folder = Path::new(FIXTURES).join(format!("format-{}", version.unwrap()));
    assert!(fs::exists(&folder).unwrap(), "{} is missing", folder.display());
}
