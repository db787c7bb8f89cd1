//! Holds every message to a snapshot, in both languages.
//!
//! Each program in a folder of `tests/diagnostics` is checked, and run if it passes the check.
//! `NAME.in` is its input. `NAME.args` has more flags for `pq run` or, if it starts with a command,
//! the whole command line but for the program. What pq says is compared with `NAME.EXT.snap`, which
//! `INSTA_UPDATE=always cargo test --test diagnostics` writes. Files that are only there to be
//! included go in a subfolder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The extensions of the files that are not programs.
const COMPANIONS: [&str; 6] = ["in", "args", "snap", "new", "h", "bind"];

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for folder in entries(&Path::new(ROOT).join("tests/diagnostics")) {
        for program in entries(&folder).into_iter().filter(|path| is_program(path)) {
            let name = format!("{}/{}", file_name(&folder), file_name(&program));
            trials.push(Trial::test(name, move || compare(&program)));
        }
    }
    // This comes last, to find the snapshots that the same run has written.
    trials.push(Trial::test("every code has a snapshot and one declaration", audit));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn is_program(path: &Path) -> bool {
    path.is_file() && !COMPANIONS.iter().any(|extension| has_extension(path, extension))
}

fn compare(program: &Path) -> Result<(), Failed> {
    let transcript = ["en", "es"].map(|locale| transcript(program, locale)).join("\n");
    if !transcript.contains("]: ") {
        return Err(format!("there is no diagnostic:\n{transcript}").into());
    }
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(program.with_file_name(""));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(file_name(program), transcript));
    Ok(())
}

/// The diagnostics for `program` in one language, each command's followed by its status.
fn transcript(program: &Path, locale: &str) -> String {
    let flags = fs::read_to_string(companion(program, "args")).unwrap_or_default();
    let flags = shlex::split(&flags).expect("the quotes are closed");
    let mut words: Vec<&str> = flags.iter().map(String::as_str).collect();
    if words.first().is_none_or(|word| word.starts_with('-')) {
        if words.is_empty() {
            let checked = pq(program, locale, &["check"]);
            if !checked.stderr.is_empty() {
                return record("check", &checked);
            }
        }
        words.splice(..0, ["run", "--timeout=60"]);
    }
    record(words[0], &pq(program, locale, &words))
}

fn pq(program: &Path, locale: &str, words: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_pq"))
        .current_dir(program.with_file_name(""))
        .args(["--locale", locale])
        .args(words)
        .arg(file_name(program))
        .stdin(File::open(companion(program, "in")).map_or(Stdio::null(), Stdio::from))
        .output()
        .expect("pq starts")
}

fn record(command: &str, output: &Output) -> String {
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(!stderr.contains("panicked"), "{stderr}");
    format!("{stderr}[pq {command}: status {}]\n", output.status.code().expect("pq exits"))
}

fn companion(program: &Path, extension: &str) -> PathBuf {
    let name = file_name(program);
    program.with_file_name(format!("{}.{extension}", name.split('.').next().unwrap_or_default()))
}

/// Checks the codes that `messages!` declares against each other and against all the snapshots.
fn audit() -> Result<(), Failed> {
    let (mut declared, mut snapshots) = (BTreeMap::<String, Vec<String>>::new(), String::new());
    let mut paths = entries(Path::new(ROOT));
    paths.retain(|path| !path.ends_with("target") && !file_name(path).starts_with('.'));
    while let Some(path) = paths.pop() {
        if path.is_dir() && !path.ends_with("target") {
            paths.extend(entries(&path));
        } else if has_extension(&path, "snap") {
            snapshots += &fs::read_to_string(&path)?;
        } else if has_extension(&path, "rs") {
            for code in codes(&fs::read_to_string(&path)?) {
                let place = path.strip_prefix(ROOT)?.display().to_string();
                declared.entry(code.into()).or_default().push(place);
            }
        }
    }
    assert!(declared.contains_key("binary-file"), "the declarations were not found");

    let fault = |(code, places): (&String, &Vec<String>)| {
        let fault = match snapshots.matches(&format!("[{code}]: ")).count() {
            _ if places.len() > 1 => "is declared twice",
            0 | 1 => "has no snapshot in both languages",
            _ => return None,
        };
        Some(format!("{}: `{code}` {fault}\n", places.join(", ")))
    };
    let mut faults: Vec<String> = declared.iter().filter_map(fault).collect();
    faults.sort();
    if faults.is_empty() { Ok(()) } else { Err(faults.concat().into()) }
}

/// The codes in a file of Rust: each stands between `= "` and `" { en:`. Tests and examples aside.
fn codes(rust: &str) -> impl Iterator<Item = &str> {
    let product = rust.split("#[cfg(test)]\nmod tests").next().unwrap_or_default();
    product.match_indices("= \"").filter_map(move |(at, opening)| {
        let (code, rest) = product[at + opening.len()..].split_once('"')?;
        let is_message = rest.trim_start().strip_prefix('{')?.trim_start().starts_with("en:");
        let is_comment = product[..at].lines().next_back()?.trim_start().starts_with("//");
        (is_message && !is_comment).then_some(code)
    })
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = listing.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found == extension)
}
